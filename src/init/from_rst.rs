//! A target file from the input parameters that a vendor gives to ICANN's tests.

use std::path::Path;

use serde::Deserialize;

use super::draft::Draft;
use crate::input::{InputError, read_text};
use crate::wire::Address;
use crate::xml::{Document, ns};

/// Parameters of ICANN's other test suites may stand beside these.
#[derive(Deserialize)]
struct Parameters {
    #[serde(rename = "epp.hostName")]
    host_name: String,
    #[serde(rename = "epp.clid01")]
    first_id: String,
    #[serde(rename = "epp.clid02")]
    second_id: String,
    #[serde(rename = "epp.clid01DataModel")]
    first_model: Option<DataModel>,
    #[serde(rename = "epp.clid02DataModel")]
    second_model: Option<DataModel>,
    #[serde(rename = "general.registryDataModel")]
    data_model: DataModel,
    #[serde(rename = "epp.hostModel")]
    host_model: HostModel,
    #[serde(rename = "epp.secDNSInterfaces")]
    dnssec: Dnssec,
    #[serde(rename = "dns.gluePolicy")]
    glue_policy: Option<GluePolicy>,
    #[serde(rename = "epp.registeredNames")]
    names: Vec<String>,
    #[serde(rename = "epp.registeredNameservers")]
    hosts: Option<Vec<String>>,
    #[serde(rename = "epp.registeredContacts")]
    contacts: Option<Vec<String>>,
    #[serde(rename = "epp.requiredContactTypes")]
    contact_types: Option<Vec<String>>,
    #[serde(rename = "epp.supportedContactElements")]
    contact_elements: Option<Vec<String>>,
    #[serde(rename = "epp.requiredContactElements")]
    required_elements: Option<Vec<String>>,
    #[serde(rename = "epp.supportedContactPostalInfoTypes")]
    postal_types: Option<PostalTypes>,
    #[serde(rename = "epp.loginExtension")]
    login_extension: Option<String>,
    #[serde(rename = "minimumRPMS.sunriseModel")]
    sunrise_model: Option<SunriseModel>,
    #[serde(rename = "minimumRPMS.sunriseTLD")]
    sunrise_zone: Option<String>,
    #[serde(rename = "minimumRPMS.claimsTLD")]
    claims_zone: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, strum::Display)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
enum DataModel {
    Minimum,
    Maximum,
    PerRegistrar,
}

#[derive(Deserialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
enum HostModel {
    Objects,
    Attributes,
}

#[derive(Deserialize, strum::Display)]
#[serde(rename_all = "camelCase")]
#[strum(serialize_all = "kebab-case")]
enum Dnssec {
    DsData,
    KeyData,
}

#[derive(Deserialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
enum GluePolicy {
    Narrow,
    Wide,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum PostalTypes {
    Int,
    Loc,
    Both,
}

#[derive(PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum SunriseModel {
    StartDate,
    EndDate,
}

/// Sends nothing, and leaves the passwords out of the file.
pub fn from_rst(file: &Path) -> Result<Draft, InputError> {
    let wrong = |cause: String| {
        InputError::new(file.display(), cause)
            .remedy("give one JSON object with ICANN's input parameters, such as \"epp.hostName\", as its keys")
    };
    let parameters: Parameters =
        serde_json::from_str(&read_text(file)?).map_err(|error| wrong(error.to_string()))?;
    parameters.draft().map_err(wrong)
}

impl Parameters {
    fn draft(&self) -> Result<Draft, String> {
        let address: Address = self.host_name.parse()?;
        let mut draft = Draft::default();
        draft
            .comment("From ICANN's input parameters. Run it with: eppspec run --profile rst")
            .set("format", 1)
            .set("address", address.to_string())
            .comment(
                "The rehearsal creates, transfers and deletes objects. Only \"test\" allows that.",
            )
            .set("environment", "production")
            .table("[tls]")
            .comment(
                "ca = \"ca.pem\"   # unless a public authority signed the server's certificate",
            );
        self.write_registrars(&mut draft)?;
        draft
            .table("[limits]")
            .comment("As long as ICANN waits for a transfer to show.")
            .set("poll_timeout", "120s");

        let mut roles = Vec::new();
        if self.data_model != DataModel::Minimum {
            roles.push("registrant".to_owned());
            roles.extend(self.contact_types.iter().flatten().cloned());
        }
        draft
            .table("[objects]")
            .set("contacts", roles)
            .set("hosts", self.host_model.to_string());
        self.write_rst(&mut draft)?;
        self.write_zones(&mut draft)?;
        draft
            .gap()
            .comment("For minimumRPMs-01 to 03: the clearinghouse's test files that the server has loaded.")
            .comment("[clearinghouse]\ndir = \"tmch\"");
        Ok(draft)
    }

    /// The registrar that sends contacts comes first.
    fn write_registrars(&self, draft: &mut Draft) -> Result<(), String> {
        use DataModel::{Maximum, Minimum, PerRegistrar};
        let mut registrars = [(&self.first_id, "01"), (&self.second_id, "02")];
        match (self.data_model, self.first_model, self.second_model) {
            (PerRegistrar, Some(Minimum), Some(Maximum)) => registrars.reverse(),
            (PerRegistrar, Some(Maximum), Some(Minimum)) | (Minimum | Maximum, ..) => {}
            (PerRegistrar, ..) => {
                return Err("with per-registrar, one of epp.clid01DataModel and epp.clid02DataModel is minimum and the other maximum".into());
            }
        }
        for (id, number) in registrars {
            draft
                .table("[[registrar]]")
                .set("id", id.as_str())
                .comment(&format!("Export epp.pwd{number} in this variable."))
                .set("password_env", format!("EPP_PASSWORD_{number}"))
                .comment(
                    "A certificate of your own for this registrar: ICANN keeps the key of its one.",
                )
                .comment(&format!(
                    "certificate = \"client{number}.pem\"\nkey = \"client{number}.key\""
                ));
        }
        Ok(())
    }

    fn write_rst(&self, draft: &mut Draft) -> Result<(), String> {
        draft
            .table("[rst]")
            .set("data_model", self.data_model.to_string())
            .set("dnssec", self.dnssec.to_string());
        if let Some(policy) = &self.glue_policy {
            draft.set("glue_policy", policy.to_string());
        }
        let postal_types = match self.postal_types {
            None | Some(PostalTypes::Int) => vec!["int"],
            Some(PostalTypes::Loc) => vec!["loc"],
            Some(PostalTypes::Both) => vec!["int", "loc"],
        };
        draft
            .set("postal_types", postal_types)
            .set("registered_names", self.names.clone());
        for (key, list) in [
            ("registered_hosts", &self.hosts),
            ("registered_contacts", &self.contacts),
            ("contact_elements", &self.contact_elements),
            ("required_contact_elements", &self.required_elements),
        ] {
            draft.set(key, list.clone().unwrap_or_default());
        }
        if let Some(xml) = self
            .login_extension
            .as_ref()
            .filter(|xml| !xml.trim().is_empty())
        {
            draft.set("login_extension", extension_content(xml)?);
        }
        draft
            .comment("The test that you have booked: rsp-evaluation, pre-delegation or rsp-change.\ntest = \"pre-delegation\"")
            .comment("Your identifier in IANA's registry of EPP repositories.\nrepository_id = \"EXAMPLE\"")
            .comment("What a lab cannot meet shows as not tested if it is listed here.")
            .comment("out_of_scope = [\"port\", \"dns\", \"public-ca\", \"repository-id\"]");
        Ok(())
    }

    fn write_zones(&self, draft: &mut Draft) -> Result<(), String> {
        let canonical = |name: &str| name.trim().trim_matches('.').to_ascii_lowercase();
        let [sunrise, claims] =
            [&self.sunrise_zone, &self.claims_zone].map(|zone| zone.as_deref().map(canonical));
        let mut open = Vec::new();
        for name in &self.names {
            let Some(zone) = canonical(name)
                .split_once('.')
                .map(|(_, zone)| zone.to_owned())
            else {
                return Err(format!(
                    "`{name}` in epp.registeredNames is not a domain name"
                ));
            };
            if !open
                .iter()
                .chain(&sunrise)
                .chain(&claims)
                .any(|known| *known == zone)
            {
                open.push(zone);
            }
        }
        for zone in open {
            draft
                .table("[[zone]]")
                .set("name", zone)
                .set("phase", "open");
        }
        if let Some(zone) = sunrise {
            let creates = match self.sunrise_model {
                Some(SunriseModel::EndDate) => "application",
                Some(SunriseModel::StartDate) | None => "registration",
            };
            draft
                .table("[[zone]]")
                .set("name", zone)
                .set("phase", "sunrise")
                .set("creates", creates);
        }
        if let Some(zone) = claims {
            draft
                .table("[[zone]]")
                .set("name", zone)
                .set("phase", "claims");
        }
        Ok(())
    }
}

/// The children of an `<extension>`, each with the namespaces that it needs.
fn extension_content(xml: &str) -> Result<String, String> {
    let document = Document::parse_str(xml)
        .map_err(|error| format!("epp.loginExtension is not well-formed: {}", error.message))?;
    let root = document.root();
    if !root.is(ns::EPP, "extension") {
        return Err("epp.loginExtension is not an EPP <extension> element".into());
    }
    Ok(root
        .elements()
        .map(|child| child.to_xml().trim().to_owned())
        .collect())
}
