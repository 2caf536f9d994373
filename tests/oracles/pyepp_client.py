"""Drives a registry with pyepp, and prints what pyepp made of each answer.

Usage: pyepp_client.py PORT DIR REGISTRAR, with EPP_PASSWORD set and the CA in SSL_CERT_FILE.
"""

import os
import sys

from bs4 import BeautifulSoup
from pyepp import (
    AddressData,
    Contact,
    ContactData,
    Domain,
    DomainData,
    EppCommunicator,
    PostalInfoData,
)

CONTACT = "holdings-1"
REGISTERED = "wanted.zz--example"
APPLIED = "wanted.landrush.example"

# pyepp has no launch mapping, so it carries these as they are.
LAUNCH = """<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><command>
  <{verb}><{verb} xmlns="urn:ietf:params:xml:ns:domain-1.0">
    <name>{name}</name>{body}
  </{verb}></{verb}>
  <extension><{verb} xmlns="urn:ietf:params:xml:ns:launch-1.0">
    <phase>landrush</phase>{extension}
  </{verb}></extension>
</command></epp>"""


def launch(epp, verb, body="", extension=""):
    result = epp.execute(LAUNCH.format(verb=verb, name=APPLIED, body=body, extension=extension))
    return result.code, BeautifulSoup(result.raw_response, "xml").find("extension")


def register(epp):
    contacts, domains = Contact(epp), Domain(epp)
    print("available", domains.check([REGISTERED]).result_data[REGISTERED]["avail"])

    address = AddressData(street_1="1 Example Road", city="Zürich", country_code="CH")
    postal = PostalInfoData("Domain Administrator", "Example Holdings", address)
    contact = ContactData(CONTACT, "admin@example.net", postal, phone="+41.445550100")
    print("contact create", contacts.create(contact).code)
    print("city", contacts.info(CONTACT).result_data.postal_info.address.city)

    domain = DomainData(REGISTERED, period=2, registrant=CONTACT, admin=CONTACT, tech=CONTACT)
    print("domain create", domains.create(domain).code)
    found = domains.info(REGISTERED).result_data
    print("registrant", found.registrant, "sponsor", found.sponsoring_client_id)
    print("available", domains.check([REGISTERED]).result_data[REGISTERED]["avail"])


def apply(epp):
    code, created = launch(epp, "create", body="<authInfo><pw>Transfer-1</pw></authInfo>")
    print("launch create", code)
    application = f"<applicationID>{created.find('applicationID').text}</applicationID>"
    code, shown = launch(epp, "info", extension=application)
    print("launch info", code, shown.find("status")["s"])


def main(port, folder, registrar):
    identity = os.path.join(folder, registrar)
    epp = EppCommunicator("localhost", port, f"{identity}.pem", f"{identity}.key")
    epp.connect()
    print("login", epp.login(registrar, os.environ["EPP_PASSWORD"], ["launch-1.0"]).code)
    register(epp)
    apply(epp)
    print("logout", epp.logout().code)


main(*sys.argv[1:])
