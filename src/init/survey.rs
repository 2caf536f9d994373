//! Asking a server what it offers, and putting the answers in a target file.

use super::InitError;
use super::draft::Draft;
use super::options::Options;
use super::session::Session;
use super::zone::ZoneFacts;
use crate::xml::{Edition, ns};

/// More would not make a test any sharper.
const MOST_NAMES_TRIED: u16 = 20;

const OPTIONAL_TABLES: &str = r#"Marks, listed labels and notices come from a clearinghouse that the server also uses.
`eppspec tmch init tmch` makes one.
[clearinghouse]
dir = "tmch"

EPP cannot validate or allocate an application, so a run asks the operator.
[hooks]
set_status = "prompt""#;

struct Survey {
    session: Session,
    zones: Vec<ZoneFacts>,
    names_per_check: Option<u16>,
}

/// Sends nothing but a login, checks and a logout.
pub async fn survey(options: &Options) -> Result<Draft, InitError> {
    let mut zones: Vec<&str> = Vec::new();
    for zone in &options.zones {
        if !zones.contains(&zone.as_str()) {
            zones.push(zone);
        }
    }
    let mut survey = Survey {
        session: Session::open(options.target()?).await?,
        zones: zones.iter().map(|name| ZoneFacts::named(name)).collect(),
        names_per_check: None,
    };
    if options.registrar.is_some() {
        survey.session.log_in().await?;
        survey.probe(&zones).await;
    }
    let draft = survey.draft(options);
    survey.session.close().await;
    Ok(draft)
}

impl Survey {
    async fn probe(&mut self, zones: &[&str]) {
        if self.offers(ns::LAUNCH) {
            for (facts, name) in self.zones.iter_mut().zip(zones) {
                *facts = ZoneFacts::learn(&mut self.session, name).await;
            }
        }
        // Last, since a server may hang up on a check that is too long.
        if let Some(zone) = zones.first() {
            self.names_per_check = self.names_per_check(zone).await;
        }
    }

    async fn names_per_check(&mut self, zone: &str) -> Option<u16> {
        let mut most = None;
        for count in 1..=MOST_NAMES_TRIED {
            let answer = self.session.check(zone, count).await;
            let results = answer
                .as_ref()
                .and_then(|answer| answer.document())
                .map(|document| {
                    let elements = document.root().descendants();
                    elements
                        .filter(|element| element.is(ns::DOMAIN, "cd"))
                        .count()
                });
            if results != Some(count.into()) {
                break;
            }
            most = Some(count);
        }
        most
    }

    fn offers(&self, namespace: &str) -> bool {
        let greeting = &self.session.greeting;
        greeting
            .objects
            .iter()
            .chain(&greeting.extensions)
            .any(|uri| uri == namespace)
    }

    fn edition(&self) -> (Edition, &'static str) {
        if self.zones.iter().any(ZoneFacts::suggests_2014) {
            let why = "The trademark check form got a syntax error, as it does before RFC 8334.\n\
                       If the server is meant to follow the RFC, write \"rfc8334\".";
            return (Edition::Draft2014, why);
        }
        if self.offers(ns::LAUNCH) {
            return (
                Edition::Rfc8334,
                "The greeting offers launch-1.0, which \"draft-2014\" also uses.",
            );
        }
        if self.offers(ns::LAUNCH_2011) {
            return (
                Edition::Draft2011,
                "The greeting offers the namespace of the 2011 draft.",
            );
        }
        (
            Edition::Rfc8334,
            "The greeting offers no launch extension, so the launch cases cannot pass.",
        )
    }

    fn draft(&self, options: &Options) -> Draft {
        let (edition, why) = self.edition();
        let mut draft = Draft::default();
        draft.comment(&format!(
            "The eppspec target file for {}.\n\
             What is here is what the server did. Change it to what the server should do.",
            self.session.server
        ));
        if let Some(cause) = &self.session.ended {
            draft.comment(&format!("Not every question was asked: {cause}."));
        }
        draft.set("format", 1).set(
            "address",
            options
                .address
                .iter()
                .map(ToString::to_string)
                .collect::<String>(),
        );
        draft
            .comment("Only with \"test\" does a run create, change and delete objects. Most cases need that.")
            .set("environment", "production");
        draft.comment(why).set("edition", edition.to_string());
        self.write_schemas(&mut draft);
        options.tls.write(&mut draft);
        write_registrars(&mut draft, options);
        if let Some(count) = self.names_per_check {
            draft
                .table("[limits]")
                .comment(&format!("The longest check that was answered; up to {MOST_NAMES_TRIED} names were tried."))
                .set("names_per_check", i64::from(count));
        }
        self.write_objects(&mut draft);
        if self.zones.is_empty() {
            ZoneFacts::default().write(&mut draft, edition);
        }
        for zone in &self.zones {
            zone.write(&mut draft, edition);
        }
        draft.gap().comment(OPTIONAL_TABLES);
        draft
    }

    fn write_schemas(&self, draft: &mut Draft) {
        let built_in = [
            ns::LAUNCH,
            ns::LAUNCH_2011,
            ns::SECDNS,
            ns::RGP,
            ns::LOGINSEC,
            ns::MARK,
            ns::SMD,
        ];
        let offered = self.session.greeting.extensions.iter();
        let others: Vec<_> = offered
            .map(String::as_str)
            .filter(|uri| !built_in.contains(uri))
            .collect();
        if !others.is_empty() {
            draft.comment(&format!(
                "Name the schemas of these extensions, to have them validated:\n  {}\nschemas = [\"xsd\"]",
                others.join("\n  ")
            ));
        }
    }

    fn write_objects(&self, draft: &mut Draft) {
        let (why, contacts) = if self.offers(ns::CONTACT) {
            (
                "The roles that a domain must fill; there is also \"billing\".",
                vec!["registrant", "admin", "tech"],
            )
        } else {
            ("The greeting offers no contact objects.", Vec::new())
        };
        draft
            .table("[objects]")
            .comment(why)
            .set("contacts", contacts);
        // RFC 5731 section 1.1 ties the model to the greeting.
        let (why, hosts) = if self.offers(ns::HOST) {
            ("The greeting offers host objects.", "objects")
        } else {
            ("The greeting offers no host objects.", "attributes")
        };
        draft.comment(why).set("hosts", hosts);
    }
}

fn write_registrars(draft: &mut Draft, options: &Options) {
    draft.table("[[registrar]]");
    match &options.registrar {
        Some(id) => draft.set("id", id.as_str()),
        None => draft.blank("id", "The client identifier of the account to test with."),
    };
    draft.set("password_env", options.password_env.as_str()).gap().comment(
        "With a second account, a run also tests what one registrar may do to another's objects.\n\
         [[registrar]]\n\
         id = \"second\"\n\
         password_env = \"EPP_PASSWORD_TWO\"",
    );
}
