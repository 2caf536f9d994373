//! What the data of a domain, host or contact may say (RFC 5731 to 5733, §2 and §3.1.2).

use std::net::Ipv6Addr;

use super::Context;
use super::dates::with_instant;
use crate::rules::ids;
use crate::rules::memory::digest;
use crate::rules::message::{Reply, Verb, folded, own_child, own_children, statuses, token};
use crate::rules::review::{Review, fault};
use crate::xml::{Element, ns};

pub fn check(review: &mut Review, context: &Context, reply: &Reply) {
    for data in reply.objects() {
        if !matches!(data.name(), "infData" | "creData") {
            continue;
        }
        status_combinations(review, data);
        authorization(review, context, data);
        match data.namespace() {
            ns::CONTACT => postal_info(review, data),
            _ => {
                expiry(review, context, reply, data);
                addresses(review, data);
            }
        }
    }
}

fn status_combinations(review: &mut Review, data: &Element) {
    // The schemas allow 11 statuses at most, and pairs of more would be slow to no purpose.
    let all = statuses(data).take(11);
    let is_sound = own_children(data, "status").all(|status| review.is_sound(status));
    if all.clone().next().is_none() || !is_sound {
        return;
    }
    let mut pairs = all.clone().flat_map(|a| all.clone().map(move |b| (a, b)));
    let forbidden = pairs.find(|(a, b)| a != b && excludes(a, b));
    review.check(ids::DATA_STATUSES, data, forbidden.is_none(), || {
        let (a, b) = forbidden.unwrap_or_default();
        fault(format!("the status {a} is combined with {b}"))
            .actual(all.clone().collect::<Vec<_>>().join(", "))
    });
}

fn excludes(status: &str, other: &str) -> bool {
    let Some(action) = status.strip_prefix("pending") else {
        return status == "ok" && other != "linked";
    };
    let setter = other
        .strip_prefix("client")
        .or(other.strip_prefix("server"));
    let prohibited = setter.and_then(|rest| rest.strip_suffix("Prohibited"));
    other.starts_with("pending") || prohibited == Some(action)
}

fn authorization(review: &mut Review, context: &Context, data: &Element) {
    let info = context.request.filter(|request| request.verb == Verb::Info);
    let (Some(command), Some(client), Some(sponsor)) = (
        info.and_then(|request| request.object()),
        context.client,
        own_child(data, "clID").map(folded),
    ) else {
        return;
    };
    // A registrar may log in under another id than it sponsors with. So the sponsor is surely
    // someone else only if it is another of our own logins.
    let is_foreign = !sponsor.eq_ignore_ascii_case(client)
        && context.memory().clients.contains(&digest(&sponsor));
    // Whoever supplied the secret learns nothing from seeing it.
    if !is_foreign || data.namespace() == ns::HOST || own_child(command, "authInfo").is_some() {
        return;
    }
    let has_value = |auth: &&Element| auth.descendants().any(|part| !part.token().is_empty());
    let shown = own_child(data, "authInfo").filter(has_value);
    review.check(
        ids::DATA_AUTH_INFO,
        shown.unwrap_or(data),
        shown.is_none(),
        || {
            fault(format!(
                "{} shows authInfo to a client that is not the sponsor",
                data.tag()
            ))
        },
    );
}

fn expiry(review: &mut Review, context: &Context, reply: &Reply, data: &Element) {
    let date = |name| own_child(data, name).and_then(with_instant);
    let (Some((_, created)), Some((element, expires))) = (date("crDate"), date("exDate")) else {
        return;
    };
    // The period of a domain that is not yet allocated need not have begun.
    let is_pending = reply.code == Some(1001) || statuses(data).any(|s| s == "pendingCreate");
    // An application may get 1000, and only its id tells it from a registration.
    let launch_data = reply.extension.into_iter().flat_map(Element::elements);
    let may_be_application = context.launch_command(Verb::Create).is_some()
        || launch_data
            .filter(|data| data.namespace() == context.launch_namespace())
            .any(|data| own_child(data, "applicationID").is_some());
    let holds = expires > created || ((is_pending || may_be_application) && expires == created);
    review.check(ids::DATA_EXPIRY, element, holds, || {
        fault("<domain:exDate> is not after <domain:crDate>")
            .expected(format!("after {created}"))
            .actual(expires)
    });
}

fn addresses(review: &mut Review, data: &Element) {
    let is_address = |part: &&Element| part.is(ns::HOST, "addr") || part.is(ns::DOMAIN, "hostAddr");
    for address in data.descendants().filter(is_address) {
        let text = address.token();
        let version = token(address, "ip").unwrap_or("v4");
        let holds = match version {
            "v6" => text.parse::<Ipv6Addr>().is_ok(),
            // The standard library would refuse leading zeros, which RFC 791 does not.
            _ => text.split('.').count() == 4 && text.split('.').all(|n| n.parse::<u8>().is_ok()),
        };
        review.check(ids::DATA_ADDRESS, address, holds, || {
            fault(format!("{} is not an IP{version} address", address.tag())).actual(&text)
        });
    }
}

fn postal_info(review: &mut Review, data: &Element) {
    let forms = own_children(data, "postalInfo");
    let international = forms.filter(|form| token(form, "type") == Some("int"));
    for line in international.flat_map(Element::descendants) {
        let text = line.token();
        review.check(ids::DATA_POSTAL_ASCII, line, text.is_ascii(), || {
            fault("postal information of type int is not all US-ASCII").actual(&text)
        });
    }
}
