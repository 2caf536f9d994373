//! The registry's description of itself, in the format of a target file.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::PathBuf;

use serde::Serialize;
use toml::ser::Error;

use super::{CA_FILE, Description, Folder, TOKEN_FILE, certificate_file, key_file};
use crate::reference::policy::{DataModel, Policy};
use crate::reference::settings::{LOGIN_TOKEN, Settings};
use crate::reference::switches::{Fault, Variant};
use crate::reference::variants::{CONTACT_ID_PATTERN, required_data, vendor};
use crate::reference::zone::{
    Creates, Fees, PREMIUM_CLASS, PREMIUM_LABELS, RESERVED_LABELS, Stage, Terms, Zone,
};
use crate::xml::Edition;

const HEADING: &str = "\
# Written by `eppspec serve` for its reference registry, and replaced each time that it starts.
# To change something, make a copy.
";

/// More than any case sends, and less than the registry takes.
const LARGE_COMMAND_BYTES: usize = 64 * 1024;

pub fn text(folder: &Folder, description: &Description<'_>) -> Result<String, Error> {
    let mut file = Writer(HEADING.to_owned());
    let edition = description.settings.edition;
    file.key("format", 1)?;
    file.key("address", reachable(description.address).to_string())?;
    file.key("environment", "test")?;
    file.key("edition", edition)?;
    let has_schema = description.settings.policy.has(Variant::VendorExtension);
    file.key_if(
        "schemas",
        has_schema.then(|| [folder.path(vendor::SCHEMA_FILE)]),
    )?;
    write_access(&mut file, folder, description)?;
    write_policy(&mut file, description)?;
    write_extensions(&mut file, &description.settings.policy)?;
    write_rst(&mut file, description)?;
    write_fees(&mut file, description)?;
    write_hooks(&mut file, folder, description)?;
    for zone in description.zones {
        write_zone(&mut file, zone, folder, description)?;
    }
    Ok(file.0)
}

struct Writer(String);

impl Writer {
    fn table(&mut self, header: &str, comment: &str) {
        self.0.push('\n');
        if !comment.is_empty() {
            self.0 += &format!("# {comment}.\n");
        }
        self.0 += &format!("{header}\n");
    }

    fn key(&mut self, key: &str, value: impl Serialize) -> Result<(), Error> {
        self.0 += &format!("{key} = {}\n", toml::Value::try_from(value)?);
        Ok(())
    }

    fn key_if(&mut self, key: &str, value: Option<impl Serialize>) -> Result<(), Error> {
        value.map_or(Ok(()), |value| self.key(key, value))
    }
}

/// A server that listens everywhere is reached on loopback.
fn reachable(mut address: SocketAddr) -> SocketAddr {
    match address.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
        _ => {}
    }
    address
}

fn write_access(
    file: &mut Writer,
    folder: &Folder,
    description: &Description<'_>,
) -> Result<(), Error> {
    let policy = &description.settings.policy;
    let has_tls = description.pki.is_some();
    if has_tls {
        file.table(
            "[tls]",
            "The CA signed the server's certificate and the registrars'",
        );
        file.key("ca", folder.path(CA_FILE))?;
        file.key("server_name", "localhost")?;
    } else {
        file.table("[tls]", "Started with --plain");
        file.key("enabled", false)?;
    }
    for (id, password) in description.credentials {
        file.table("[[registrar]]", "");
        file.key("id", id)?;
        file.key("password", password)?;
        file.key_if("sponsor_id", policy.sponsor_id(id))?;
        file.key_if("contact", policy.existing_contact(id))?;
        file.key_if(
            "login_security",
            policy.has(Variant::LoginSecurity).then_some(true),
        )?;
        file.key_if(
            "certificate",
            has_tls.then(|| folder.path(&certificate_file(id))),
        )?;
        file.key_if("key", has_tls.then(|| folder.path(&key_file(id))))?;
    }
    Ok(())
}

fn write_policy(file: &mut Writer, description: &Description<'_>) -> Result<(), Error> {
    let policy = &description.settings.policy;
    file.table(
        "[limits]",
        "A message is queued before the hook that causes it returns",
    );
    let is_declared = !policy.has(Variant::UndeclaredSessions);
    file.key_if(
        "sessions",
        is_declared.then_some(policy.sessions_per_registrar.min(8)),
    )?;
    file.key_if("commands_per_second", policy.commands_per_second)?;
    file.key("names_per_check", policy.names_per_check)?;
    file.key(
        "command_bytes",
        policy.command_bytes.unwrap_or(LARGE_COMMAND_BYTES),
    )?;
    file.key("poll_timeout", "1s")?;

    file.table("[objects]", "");
    let roles: &[&str] = match policy.data_model {
        DataModel::Minimum => &[],
        DataModel::Maximum | DataModel::PerRegistrar => &["registrant", "admin", "tech"],
    };
    file.key("contacts", roles)?;
    file.key("hosts", policy.hosts.to_string())?;
    file.key_if(
        "create_password",
        policy.has(Variant::NoCreatePassword).then_some(false),
    )?;
    file.key_if(
        "contact_id_pattern",
        policy
            .has(Variant::ContactIdPattern)
            .then_some(CONTACT_ID_PATTERN),
    )?;

    if let Some(dir) = description.clearinghouse {
        file.table(
            "[clearinghouse]",
            "The marks and labels that the registry trusts",
        );
        file.key("dir", dir)?;
        file.key(
            "notice_window",
            format!("{} hours", policy.notice_window.as_hours()),
        )?;
    }
    Ok(())
}

fn write_extensions(file: &mut Writer, policy: &Policy) -> Result<(), Error> {
    let variants = policy.variants.iter().copied();
    for extension in variants.filter_map(required_data::declaration) {
        file.table("[[extension]]", "");
        file.key("commands", extension.commands)?;
        file.key_if("when", extension.when)?;
        file.key("xml", extension.xml)?;
    }
    Ok(())
}

fn write_rst(file: &mut Writer, description: &Description<'_>) -> Result<(), Error> {
    let Settings { policy, faults, .. } = description.settings;
    file.table("[rst]", "For --profile rst");
    file.key("data_model", policy.data_model.to_string())?;
    file.key(
        "dnssec",
        if policy.takes_key_data {
            "key-data"
        } else {
            "ds-data"
        },
    )?;
    file.key(
        "contact_elements",
        [
            "org",
            "street",
            "sp",
            "pc",
            "voice",
            "voice:ext",
            "fax",
            "fax:ext",
        ],
    )?;
    file.key("postal_types", ["int", "loc"])?;
    let token = policy.login_token.as_ref();
    file.key_if(
        "login_extension",
        token.map(|token| {
            format!("<allocationToken xmlns='{LOGIN_TOKEN}'>{token}</allocationToken>")
        }),
    )?;
    let first =
        (!faults.has(Fault::PublishedAddressDead)).then_some(reachable(description.address));
    let addresses = first.into_iter().chain([description.second_address]);
    file.key(
        "addresses",
        Vec::from_iter(addresses.map(|address| address.to_string())),
    )?;
    let is_reserved = faults.has(Fault::RoidsOfIcann);
    file.key_if("test", is_reserved.then_some("pre-delegation"))?;
    let beyond_a_lab = [
        "port",
        "dns",
        "public-ca",
        "repository-id",
        "recommended-extensions",
    ];
    file.key_if(
        "out_of_scope",
        (!faults.has(Fault::LabInScope) && !is_reserved).then_some(beyond_a_lab),
    )
}

fn write_fees(file: &mut Writer, description: &Description<'_>) -> Result<(), Error> {
    if !description.settings.has_fees_and_tokens() {
        return Ok(());
    }
    file.table("[fees]", "");
    file.key("classes", [PREMIUM_CLASS])?;
    let quiet = description.zones.iter().find(|zone| zone.stages.is_empty());
    file.key_if("quiet_zone", quiet.map(|zone| &zone.name))
}

fn write_hooks(
    file: &mut Writer,
    folder: &Folder,
    description: &Description<'_>,
) -> Result<(), Error> {
    let program = std::env::current_exe().unwrap_or_else(|_| PathBuf::from("eppspec"));
    let hook = |arguments: &[&str]| {
        let start = [
            program.clone(),
            "operate".into(),
            "--dir".into(),
            folder.root().to_owned(),
        ];
        start
            .into_iter()
            .chain(arguments.iter().map(PathBuf::from))
            .collect::<Vec<_>>()
    };
    file.table(
        "[hooks]",
        "`eppspec operate` passes the operator's decisions to the running registry",
    );
    file.key(
        "set_status",
        hook(&[
            "status",
            "{domain}",
            "{status}",
            "--application={application}",
            "--name={status_name}",
        ]),
    )?;
    let issue_token = description
        .issues_tokens()
        .then(|| hook(&["token", "{domain}"]));
    file.key_if("issue_token", issue_token)?;
    file.key(
        "set_phase",
        hook(&["phase", "{zone}", "{phase}", "--sub-phase={sub_phase}"]),
    )
}

fn write_zone(
    file: &mut Writer,
    zone: &Zone,
    folder: &Folder,
    description: &Description<'_>,
) -> Result<(), Error> {
    let settings = description.settings;
    for (place, stage) in zone.stages.iter().enumerate() {
        if place > 0 && zone.is_sequential() {
            file.table("[[zone.next]]", "");
        } else {
            file.table("[[zone]]", zone.purpose);
            file.key("name", &zone.name)?;
        }
        write_stage(file, stage, settings.edition)?;
        write_varied(file, stage, &settings.policy)?;
        write_terms(file, stage.terms, folder, description)?;
    }
    Ok(())
}

fn write_terms(
    file: &mut Writer,
    terms: Terms,
    folder: &Folder,
    description: &Description<'_>,
) -> Result<(), Error> {
    if terms.fees != Fees::None {
        file.key("fee", terms.fees.to_string())?;
        file.key("premium_names", PREMIUM_LABELS)?;
        file.key("reserved_names", RESERVED_LABELS)?;
    }
    if !terms.needs_token {
        return Ok(());
    }
    let Settings { policy, tokens, .. } = description.settings;
    if description.has_token_file() {
        file.key("tokens", folder.path(TOKEN_FILE))?;
    } else {
        file.key_if("reusable_token", tokens.first())?;
    }
    file.key_if(
        "issued_tokens",
        description.issues_tokens().then_some("single-use"),
    )?;
    let on_transfer = !policy.has(Variant::TransfersWithoutTokens);
    file.key_if(
        "token_commands",
        on_transfer.then_some(["create", "transfer"]),
    )?;
    let shown_to = if policy.has(Variant::TokensNeverShown) {
        "nobody"
    } else {
        "sponsor"
    };
    file.key("token_info", shown_to)
}

/// What the registry's policy decides, and not the phase.
fn write_varied(file: &mut Writer, stage: &Stage, policy: &Policy) -> Result<(), Error> {
    let registers = stage.creates == Creates::Registration;
    let lacks_info =
        policy.has(Variant::NoLaunchInfo) || (registers && policy.has(Variant::NoRegistrationInfo));
    let mut operations = Vec::new();
    if !lacks_info {
        operations.push("info");
    }
    if !policy.has(Variant::ApplicationsFinal) {
        operations.extend(["update", "delete"]);
    }
    file.key("operations", operations)?;
    match policy.has(Variant::OneApplicationPerName) {
        _ if registers => {}
        true => file.key("applications_per_name", 1)?,
        false => file.key("applications_per_name", "unlimited")?,
    }
    let years = policy.min_period_months / 12;
    file.key_if("minimum_years", (years > 1).then_some(years))?;
    file.key_if(
        "create_extension",
        policy.has(Variant::VendorExtension).then(vendor::sample),
    )
}

fn write_stage(file: &mut Writer, stage: &Stage, edition: Edition) -> Result<(), Error> {
    let needs_mark = !stage.mark_models.is_empty();
    file.key("phase", &stage.phase.value)?;
    file.key_if("sub_phase", stage.phase.name.as_ref())?;
    file.key("creates", stage.creates)?;
    file.key_if(
        "check_forms",
        (edition != Edition::Draft2011).then_some(&stage.check_forms),
    )?;
    file.key_if("mark_models", needs_mark.then_some(&stage.mark_models))?;
    file.key_if(
        "marks_per_create",
        needs_mark.then_some(stage.marks_per_create),
    )?;
    file.key("general_form", !stage.refuses_general_form)?;
    let claims_check_phase = stage.claims_check_phase.as_ref();
    file.key_if(
        "claims_check_phase",
        claims_check_phase.map(|phase| &phase.value),
    )?;
    if edition == Edition::Draft2011 {
        // This registry asks no validation agent, so any code and any number of claims will do.
        file.key("pvrc", "PV-0001")?;
        file.key("marks_per_create", 2)?;
    }
    match stage.defers_notices {
        true => file.key("notices", "before-allocation")?,
        false => file.key("notices", stage.notices)?,
    }
    file.key_if(
        "validators",
        (stage.validators.len() > 1).then_some(&stage.validators),
    )?;
    file.key_if("idn", stage.idn.then_some(true))?;
    file.key_if("pending", stage.pending.then_some(true))?;
    file.key_if(
        "statuses",
        (!stage.statuses.is_empty()).then_some(&stage.statuses),
    )?;
    file.key_if("custom_status", stage.custom_status)?;
    file.key_if("sub_status", stage.sub_status)?;
    file.key_if("implicit_phase", stage.implicit_phase.then_some(true))
}
