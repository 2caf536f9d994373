//! The top level of the file, and the checks that span its tables.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::extension::{self, ExtensionTable};
use super::golden::GoldenTable;
use super::hooks::HooksTable;
use super::known_failure::KnownFailureTable;
use super::registrar::RegistrarTable;
use super::rst::{self, RstSettings};
use super::transport::TlsTable;
use super::zone_table::{self, ZoneTable};
use super::{
    ClearinghouseSettings, Environment, FeeSettings, Limits, Objects, PollSettings, Setting,
    Target, Transport,
};
use crate::input::{InputError, Source, Spanned, parse_toml};
use crate::xml::{Edition, Schemas};

const FORMAT: u32 = 1;

/// A contact id holds 16 characters: this many, and those that make it unique.
const MAX_PREFIX_CHARS: usize = 7;

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[cfg_attr(test, schemars(title = "eppspec target file", extend("required" = ["address", "registrar", "zone"])))]
#[serde(deny_unknown_fields)]
pub struct TargetFile {
    /// Version of this file format.
    #[serde(rename = "format")]
    #[cfg_attr(test, schemars(extend("const" = FORMAT)))]
    _format: Option<u32>,
    /// HOST or HOST:PORT; the port defaults to 700.
    address: Spanned<String>,
    /// Only with "test" is anything created, changed or deleted.
    #[serde(default)]
    environment: Environment,
    /// The launch specification.
    #[serde(default)]
    edition: Edition,
    /// XSD files, or folders of them, for the vendor's own namespaces.
    schemas: Option<Spanned<Vec<PathBuf>>>,
    /// Starts the name of every object that a run makes up.
    #[cfg_attr(test, schemars(extend("pattern" = "^[a-z0-9]{1,7}$")))]
    name_prefix: Option<Spanned<String>>,
    /// How the server and the client prove who they are.
    #[serde(default)]
    tls: TlsTable,
    /// The first creates the objects.
    #[serde(default)]
    #[cfg_attr(test, schemars(length(min = 1, max = 2)))]
    registrar: Vec<Spanned<RegistrarTable>>,
    /// What the server allows, and how long to wait for it.
    #[serde(default)]
    limits: Limits,
    /// What a domain create needs.
    #[serde(default)]
    objects: Objects,
    /// What ICANN's input parameters say about the registry.
    rst: Option<Spanned<RstSettings>>,
    /// One for each TLD and active phase.
    #[serde(default)]
    #[cfg_attr(test, schemars(length(min = 1)))]
    zone: Vec<Spanned<ZoneTable>>,
    /// XML that the registry wants in some commands.
    #[serde(default)]
    extension: Vec<ExtensionTable>,
    /// Prefixes for a vendor's namespaces, in scenarios and in golden masks.
    #[serde(default)]
    namespaces: BTreeMap<String, Spanned<String>>,
    /// Where marks and claims notices come from.
    clearinghouse: Option<ClearinghouseSettings>,
    /// What the registry says about its fees.
    #[serde(default)]
    fees: FeeSettings,
    /// How to ask the operator for what EPP cannot do.
    #[serde(default)]
    hooks: HooksTable,
    /// What may be done with the poll queue.
    #[serde(default)]
    poll: PollSettings,
    /// What snapshots leave out.
    #[serde(default)]
    golden: GoldenTable,
    /// Failures that are reported but do not fail the run.
    #[serde(default)]
    known_failure: Vec<Spanned<KnownFailureTable>>,
}

/// The file being read, and the folder that its paths start from.
#[derive(Clone, Copy)]
pub(super) struct Origin<'a> {
    pub source: &'a Source,
    pub folder: &'a Path,
}

impl Origin<'_> {
    /// Reads a file that the target file names, and blames the line that names it.
    pub fn load<T>(
        self,
        path: &Spanned<PathBuf>,
        read: impl FnOnce(&Path) -> Result<T, InputError>,
    ) -> Result<T, InputError> {
        let resolved = self.folder.join(path.get_ref());
        read(&resolved).map_err(|cause| {
            let error = self.source.error(path.span(), cause.summary());
            error.remedy(
                cause
                    .advice()
                    .unwrap_or("check the path, which is relative to the target file"),
            )
        })
    }
}

pub(super) fn read(source: &Source, folder: &Path) -> Result<Target, InputError> {
    super::unfilled::refuse(source)?;
    let file: TargetFile = parse_toml(source, FORMAT)?;
    let written: toml::Table = toml::from_str(&source.text).unwrap_or_default();
    let origin = Origin { source, folder };
    let transport = Transport::read(&file.address, &file.tls, origin)?;

    let (main, other) = match file.registrar.as_slice() {
        [main] => (main, None),
        [main, other] if main.get_ref().id() == other.get_ref().id() => {
            return Err(source
                .error(other.span(), "both registrars have the same id")
                .remedy("name a second account, or remove this table"));
        }
        [main, other] => (main, Some(other)),
        [] => {
            return Err(source
                .error(0..0, "there is no registrar")
                .remedy("add a [[registrar]] table with `id` and `password`"));
        }
        [_, _, third, ..] => {
            return Err(source
                .error(third.span(), "a run uses at most two registrars")
                .remedy("remove this table"));
        }
    };
    let registrar = |table| RegistrarTable::read(table, &transport, &file.tls, origin);
    let hooks = file.hooks.read(origin)?;
    let mut zones = zone_table::read_all(
        &file.zone,
        file.edition,
        &Setting::assumed_by(&written),
        &hooks,
        origin,
    )?;
    let extensions = file
        .extension
        .iter()
        .map(|table| table.read(&zones, source));
    let extensions = extensions.collect::<Result<Vec<_>, _>>()?;
    extension::mark_zones(&mut zones, &extensions);
    let namespaces = super::namespaces::read(&file.namespaces, source)?;

    Ok(Target {
        main: registrar(main)?,
        other: other.map(registrar).transpose()?,
        environment: file.environment,
        edition: file.edition,
        schemas: schemas(&file, origin)?,
        name_prefix: name_prefix(file.name_prefix, source)?,
        rst: rst::read(file.rst, &file.objects, &zones, source)?,
        zones,
        extensions,
        hooks,
        fees: file.fees,
        clearinghouse: file.clearinghouse.map(|settings| ClearinghouseSettings {
            dir: folder.join(settings.dir),
            ..settings
        }),
        limits: file.limits,
        objects: file.objects,
        poll: file.poll,
        golden: file.golden.read(file.edition, &namespaces, source)?,
        namespaces,
        known_failures: KnownFailureTable::read_all(&file.known_failure, source)?,
        masked: masked(written),
        folder: folder.to_owned(),
        transport,
    })
}

fn schemas(file: &TargetFile, origin: Origin) -> Result<Schemas, InputError> {
    let Some(listed) = &file.schemas else {
        return Ok(Schemas::embedded(file.edition));
    };
    let paths: Vec<_> = listed
        .get_ref()
        .iter()
        .map(|path| origin.folder.join(path))
        .collect();
    Schemas::new(file.edition, &paths).map_err(|error| {
        let remedy = "list XSD files, with paths relative to the target file";
        origin.source.error(listed.span(), error).remedy(remedy)
    })
}

fn name_prefix(written: Option<Spanned<String>>, source: &Source) -> Result<String, InputError> {
    let Some(written) = written else {
        return Ok("eppspec".into());
    };
    let prefix = written.get_ref();
    let plain = prefix
        .bytes()
        .all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit());
    if !plain || !(1..=MAX_PREFIX_CHARS).contains(&prefix.len()) {
        return Err(source
            .error(
                written.span(),
                "this prefix cannot start a contact id and a domain name",
            )
            .remedy(format!(
                "use 1 to {MAX_PREFIX_CHARS} lower-case letters or digits"
            )));
    }
    Ok(written.into_inner())
}

/// The settings written out again. Comments go, since people keep old passwords in them, and so do
/// the arguments of hooks, which may hold tokens.
fn masked(written: toml::Table) -> String {
    fn mask(key: &str, value: &mut toml::Value) {
        match value {
            toml::Value::Boolean(_) => {}
            _ if key.ends_with("password")
                || matches!(key, "pvrc" | "login_extension" | "reusable_token") =>
            {
                *value = "********".into()
            }
            toml::Value::Array(_)
                if ["set_", "find_", "issue_"]
                    .iter()
                    .any(|verb| key.starts_with(verb)) =>
            {
                *value = "(a program)".into()
            }
            toml::Value::String(xml) if key.ends_with("extension") || key == "xml" => {
                *xml = crate::xml::mask(xml)
            }
            toml::Value::String(path) if Path::new(path).is_absolute() => {
                let name = Path::new(path).file_name().unwrap_or_default();
                *path = format!(".../{}", name.display());
            }
            toml::Value::Array(items) => items.iter_mut().for_each(|item| mask(key, item)),
            toml::Value::Table(table) => {
                let commands = table
                    .get("commands")
                    .map(ToString::to_string)
                    .unwrap_or_default();
                let is_for_login =
                    commands.to_lowercase().contains("login") || commands.contains("\"*\"");
                for (key, value) in table {
                    mask(
                        if is_for_login && key == "xml" {
                            "login_extension"
                        } else {
                            key
                        },
                        value,
                    );
                }
            }
            _ => {}
        }
    }
    let mut settings = toml::Value::Table(written);
    mask("", &mut settings);
    toml::to_string(&settings).unwrap_or_default()
}
