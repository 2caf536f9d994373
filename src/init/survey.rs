//! Asking a server what it offers, and putting the answers in a target file.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::InitError;
use super::checks::Checks;
use super::creates::Creates;
use super::draft::{Draft, Facts};
use super::options::Options;
use super::phases::active_phases;
use super::session::Session;
use super::zone::ZoneSurvey;
use super::zone_keys::zone_keys;
use crate::scenario::Library;
use crate::script::add_functions;
use crate::session::Greeting;
use crate::xml::{Edition, ns};

/// More would not make a test any sharper.
const MOST_NAMES_TRIED: u16 = 20;

const CLEARINGHOUSE: &str = r#"Marks, listed labels and notices come from a clearinghouse that the server also uses.
`eppspec tmch init tmch` makes one.
[clearinghouse]
dir = "tmch"
notice_window = "365 days""#;

const HOOKS: &str = r#"EPP cannot validate or allocate an application, so a run asks the operator.
[hooks]
set_status = "prompt""#;

const EXTENSION: &str = r#"XML that the registry wants in the <extension> of some commands.
[[extension]]
commands = ["domain:*", "host:*"]
xml = '<v:product xmlns:v="urn:example:vendor-1.0">{{ zone }}</v:product>'"#;

#[derive(Default)]
struct Survey {
    server: String,
    greeting: Arc<Greeting>,
    /// Why not every question was asked.
    ended: Option<String>,
    zones: Vec<ZoneSurvey>,
    names_per_check: Option<u16>,
    objects: Facts,
    registrar: Facts,
    leftovers: Vec<String>,
}

/// Without `--test-environment`, it sends nothing but a login, checks and a logout.
pub async fn survey(options: &Options) -> Result<Draft, InitError> {
    let mut survey = Survey::default();
    for name in options.zones.iter().cloned().map(Some) {
        if survey.zones.iter().all(|zone| zone.name != name) {
            survey.zones.push(ZoneSurvey {
                name,
                ..ZoneSurvey::default()
            });
        }
    }
    let library = Arc::new(Library::load(&[], add_functions)?);
    // To the guard, a check with a vendor's element in it may be a transform.
    let is_test = options
        .test_environment
        .then(|| toml::toml! { environment = "test" });
    let target = options.target(is_test.unwrap_or_default())?;
    let mut session = Session::open(target, library.clone()).await?;
    (survey.server, survey.greeting) = (session.server.clone(), session.greeting.clone());
    if options.registrar.is_some() {
        session.log_in().await?;
        survey.ask(&mut session).await;
    }
    survey.ended = session.ended.clone();
    session.close().await;
    // The 2011 draft has no names for its phases that could be tried.
    if options.test_environment && survey.offers(ns::LAUNCH) {
        let settings = survey.settings(options);
        let mut creates = Creates::start(options, settings, survey.edition().0, library).await?;
        let created = survey.create(&mut creates).await;
        creates.finish().await;
        created?;
        (survey.objects, survey.registrar) = (creates.objects, creates.registrar);
        survey.leftovers = creates.leftovers;
    }
    Ok(survey.draft(options))
}

async fn names_per_check(session: &mut Session, zone: &str) -> Option<u16> {
    let mut most = None;
    for count in 1..=MOST_NAMES_TRIED {
        let answer = session.check(zone, count).await;
        let data = answer
            .as_ref()
            .and_then(|reply| reply.find(ns::DOMAIN, "chkData"));
        if data.map(|data| data.children(ns::DOMAIN, "cd").count()) != Some(count.into()) {
            break;
        }
        most = Some(count);
    }
    most
}

impl Survey {
    async fn ask(&mut self, session: &mut Session) {
        let offers_launch = self.offers(ns::LAUNCH);
        for zone in self.zones.iter_mut().filter(|_| offers_launch) {
            zone.checks = Checks::ask(session, zone.name.as_deref().unwrap_or_default()).await;
            let proven = zone.checks.proven_phase();
            zone.tables
                .extend(proven.map(|phase| (phase, Facts::default())));
        }
        // Last, since a server may hang up on a check that is too long.
        if let Some(zone) = self.zones.first().and_then(|zone| zone.name.as_ref()) {
            self.names_per_check = names_per_check(session, zone).await;
        }
    }

    async fn create(&mut self, creates: &mut Creates<'_>) -> Result<(), InitError> {
        if let Some(zone) = self.zones.first().and_then(|zone| zone.name.as_deref()) {
            creates.refuse_unwanted_extension(zone).await?;
        }
        if !creates.make_contact().await? {
            return Ok(());
        }
        let offers_fees = self.offers(ns::FEE);
        for zone in &mut self.zones {
            let name = zone.name.as_deref().unwrap_or_default();
            zone.tables.clear();
            match active_phases(creates, name, &zone.checks).await? {
                Ok(phases) => {
                    for phase in phases {
                        zone.tables
                            .push((phase, zone_keys(creates, name, phase, offers_fees).await?));
                    }
                }
                Err(doubt) => zone.doubt = Some(doubt),
            }
        }
        let tables = self.zones.iter().flat_map(|zone| &zone.tables);
        let years = tables
            .filter_map(|(_, facts)| facts.get("minimum_years"))
            .next()
            .cloned();
        for (_, facts) in self.zones.iter_mut().flat_map(|zone| &mut zone.tables) {
            if let Some(years) = years.clone().filter(|_| facts.get("operations").is_none()) {
                let why =
                    "This could not be tried here. Another zone needs it, and it does no harm.";
                facts.set("minimum_years", years, why);
            }
        }
        Ok(())
    }

    /// Those that a create depends on.
    fn settings(&self, options: &Options) -> toml::Table {
        let (edition, contacts, hosts) = (
            self.edition().0.to_string(),
            self.contacts().1,
            self.hosts().1,
        );
        let mut settings = toml::toml! {
            environment = "test"
            edition = edition
            objects = { contacts = contacts, hosts = hosts }
        };
        if let Some(dir) = options
            .clearinghouse
            .as_ref()
            .map(|dir| dir.display().to_string())
        {
            settings.extend(toml::toml! { clearinghouse = { dir = dir } });
        }
        settings
    }

    fn offers(&self, namespace: &str) -> bool {
        let greeting = &self.greeting;
        greeting
            .objects
            .iter()
            .chain(&greeting.extensions)
            .any(|uri| uri == namespace)
    }

    fn edition(&self) -> (Edition, &'static str) {
        if self.zones.iter().any(|zone| zone.checks.suggest_2014()) {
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
            self.server
        ));
        if let Some(cause) = &self.ended {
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
            .set("environment", if options.test_environment { "test" } else { "production" });
        draft.comment(why).set("edition", edition.to_string());
        self.write_schemas(&mut draft);
        options.tls.write(&mut draft);
        self.write_registrars(&mut draft, options);
        if let Some(count) = self.names_per_check {
            draft
                .table("[limits]")
                .comment(&format!("The longest check that was answered; up to {MOST_NAMES_TRIED} names were tried."))
                .set("names_per_check", i64::from(count));
        }
        self.write_objects(&mut draft);
        if self.zones.is_empty() {
            ZoneSurvey::default().write(&mut draft, edition);
        }
        for zone in &self.zones {
            zone.write(&mut draft, edition);
        }
        match &options.clearinghouse {
            Some(dir) => draft.table("[clearinghouse]").path("dir", dir),
            None => draft.gap().comment(CLEARINGHOUSE),
        };
        draft.gap().comment(HOOKS);
        match options.extension() {
            Some(table) => (table.into_iter())
                .fold(draft.table("[[extension]]"), |draft, (key, value)| {
                    draft.set(&key, value)
                }),
            None => draft.gap().comment(EXTENSION),
        };
        draft
            .remarks
            .extend(self.objects.doubts().map(str::to_owned));
        draft.remarks.extend(self.zone_doubts());
        draft.remarks.extend(
            self.leftovers
                .iter()
                .map(|each| format!("left on the server: {each}")),
        );
        draft
    }

    /// Each once, with the zones that it holds for.
    fn zone_doubts(&self) -> impl Iterator<Item = String> {
        let mut doubts: Vec<(&str, BTreeSet<&str>)> = Vec::new();
        for zone in &self.zones {
            let name = zone.name.as_deref().unwrap_or_default();
            let of_tables = zone.tables.iter().flat_map(|(_, facts)| facts.doubts());
            for doubt in of_tables.chain(zone.doubt.as_deref()) {
                match doubts.iter_mut().find(|(known, _)| *known == doubt) {
                    Some((_, names)) => drop(names.insert(name)),
                    None => doubts.push((doubt, [name].into())),
                }
            }
        }
        let sentence = |(doubt, names)| format!("{}: {doubt}", Vec::from_iter(names).join(", "));
        doubts.into_iter().map(sentence)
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
            ns::FEE,
            ns::TOKEN,
            ns::CHANGE_POLL,
            ns::IDN,
        ];
        let offered = self.greeting.extensions.iter();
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

    fn contacts(&self) -> (&'static str, Vec<&'static str>) {
        match self.offers(ns::CONTACT) {
            true => (
                "The roles that a domain create fills; there is also \"billing\".",
                vec!["registrant", "admin", "tech"],
            ),
            false => ("The greeting offers no contact objects.", Vec::new()),
        }
    }

    /// RFC 5731 section 1.1 ties the model to the greeting.
    fn hosts(&self) -> (&'static str, &'static str) {
        match self.offers(ns::HOST) {
            true => ("The greeting offers host objects.", "objects"),
            false => ("The greeting offers no host objects.", "attributes"),
        }
    }

    fn write_objects(&self, draft: &mut Draft) {
        let (contacts, hosts) = (self.contacts(), self.hosts());
        self.objects.write(draft.table("[objects]"), "contacts");
        draft.comment(contacts.0).set("contacts", contacts.1);
        draft.comment(hosts.0).set("hosts", hosts.1);
        for (key, example) in [
            (
                "create_password",
                "If a create must not carry a password (RFC 9154).\ncreate_password = false",
            ),
            (
                "name_servers",
                "If every create needs name servers.\nname_servers = 2",
            ),
            (
                "contact_id_pattern",
                "If contact ids have a fixed form.\ncontact_id_pattern = \"[a-z]{6}[0-9]{4}-[0-9]{5}\"",
            ),
        ] {
            if !self.objects.write(draft, key) {
                draft.comment(example);
            }
        }
    }

    fn write_registrars(&self, draft: &mut Draft, options: &Options) {
        draft.table("[[registrar]]");
        match &options.registrar {
            Some(id) => draft.set("id", id.as_str()),
            None => draft.blank("id", "The client identifier of the account to test with."),
        };
        draft.set("password_env", options.password_env.as_str());
        if options.login_security {
            draft.set("login_security", true);
        }
        if !self.registrar.write(draft, "sponsor_id") {
            draft.comment("If objects show another id than the login's.\nsponsor_id = \"sponsor\"");
        }
        draft.gap().comment(
            "With a second account, a run also tests what one registrar may do to another's objects.\n\
             [[registrar]]\n\
             id = \"second\"\n\
             password_env = \"EPP_PASSWORD_TWO\"\n\
             certificate = \"second.pem\" # if the account has its own\n\
             key = \"second.key\"",
        );
    }
}
