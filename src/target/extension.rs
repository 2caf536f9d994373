//! `[[extension]]`: XML that a registry wants in the `<extension>` of some commands.

use std::sync::LazyLock;

use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use serde::{Deserialize, Serialize};

use super::zone::Zone;
use crate::input::{InputError, Source, Spanned};
use crate::xml::{self, Document, Element};

const OBJECTS: [&str; 3] = ["domain", "host", "contact"];
const VERBS: [&str; 7] = [
    "check", "info", "create", "update", "delete", "renew", "transfer",
];
const SESSION_COMMANDS: [&str; 3] = ["login", "logout", "poll"];

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct ExtensionTable {
    /// OBJECT:VERB, such as "contact:create" or "domain:*"; or "login", "logout" or "poll".
    commands: Spanned<Vec<Spanned<String>>>,
    /// Only for names in these zones.
    zones: Option<Vec<Spanned<String>>>,
    /// A condition on the command's values, such as "idn".
    when: Option<Spanned<String>>,
    /// Whole elements. They may hold the command's values, as in {{ name }}.
    xml: Spanned<String>,
}

#[derive(Clone, Debug)]
pub struct Extension {
    commands: Vec<String>,
    zones: Option<Vec<String>>,
    when: Option<String>,
    xml: String,
}

/// What an extension's condition and XML can read of a command. An absent value is empty text.
#[derive(Clone, Debug, Default, Serialize)]
pub struct CommandValues {
    /// Such as `domain:create` or `login`.
    pub command: String,
    /// Of a transfer or a poll.
    pub op: String,
    /// The first of `names`: domains, hosts or contact ids.
    pub name: String,
    pub names: Vec<String>,
    /// Whether a name has an internationalised label below its zone.
    pub idn: bool,
    /// One year where the command has no period.
    pub period: u32,
    pub unit: String,
    pub years: u32,
    pub zone: String,
    pub phase: String,
    pub sub_phase: String,
    pub registrar: String,
}

impl CommandValues {
    /// The plainest command of this kind.
    pub(super) fn plain(command: &str, zone: &Zone) -> Self {
        let name = format!("name.{}", zone.name);
        Self {
            command: command.to_owned(),
            names: vec![name.clone()],
            name,
            period: 1,
            unit: "y".into(),
            years: 1,
            zone: zone.name.clone(),
            phase: zone.phase.clone(),
            sub_phase: zone.sub_phase.clone().unwrap_or_default(),
            ..Self::default()
        }
    }
}

static ENVIRONMENT: LazyLock<Environment> = LazyLock::new(|| {
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.set_formatter(|output, _, value| {
        // XML spells its booleans in lower case.
        let text = bool::try_from(value.clone())
            .map_or_else(|_| value.to_string(), |flag| flag.to_string());
        Ok(output.write_str(&xml::escape(&text))?)
    });
    environment
});

impl Extension {
    /// Whether the extension goes with this command. A contact or an external host is in no zone,
    /// so `zones` does not leave it out.
    pub fn applies_to(&self, values: &CommandValues) -> Result<bool, minijinja::Error> {
        let is_zoned = !values.zone.is_empty() || values.command.starts_with("domain:");
        let is_in_zones = |zones: &Vec<String>| !is_zoned || zones.contains(&values.zone);
        if !self.commands.contains(&values.command) || !self.zones.as_ref().is_none_or(is_in_zones)
        {
            return Ok(false);
        }
        let condition = ENVIRONMENT.compile_expression(self.when.as_deref().unwrap_or("true"))?;
        Ok(condition.eval(Serde(values))?.is_true())
    }

    pub fn xml(&self, values: &CommandValues) -> Result<String, minijinja::Error> {
        ENVIRONMENT.render_str(self.xml.trim(), Serde(values))
    }

    /// `command` is such as `domain:create`.
    pub fn is_for(&self, command: &str) -> bool {
        self.commands.iter().any(|each| each == command)
    }

    pub fn is_for_some_zones(&self) -> bool {
        self.zones.is_some()
    }

    /// A login's extension may hold a secret under any name.
    pub(super) fn login_xml(&self) -> Option<String> {
        let values = CommandValues::plain("login", &Zone::default());
        self.xml(&values)
            .ok()
            .filter(|_| self.commands.contains(&values.command))
    }
}

impl ExtensionTable {
    pub fn read(&self, zones: &[Zone], source: &Source) -> Result<Extension, InputError> {
        let mut commands = Vec::new();
        for pattern in self.commands.get_ref() {
            commands.extend(commands_matching(pattern, source)?);
        }
        let Some(first) = commands.first() else {
            let error = source.error(self.commands.span(), "the extension is for no command");
            return Err(error.remedy("list some, as in [\"domain:create\"]"));
        };
        let values = CommandValues::plain(first, zones.first().unwrap_or(&Zone::default()));
        let zone_name = |written| zone_name(written, zones, source);
        let extension = Extension {
            commands,
            zones: (self.zones.as_ref())
                .map(|names| names.iter().map(zone_name).collect())
                .transpose()?,
            when: self.when.as_ref().map(|when| when.get_ref().clone()),
            xml: self.xml.get_ref().clone(),
        };
        if let Some(when) = &self.when {
            let condition = ENVIRONMENT.compile_expression(when.get_ref());
            check_reads(
                condition.map(|each| each.undeclared_variables(false)),
                when,
                source,
            )?;
        }
        let template = ENVIRONMENT.template_from_str(self.xml.get_ref());
        check_reads(
            template.map(|each| each.undeclared_variables(false)),
            &self.xml,
            source,
        )?;
        let rendered = extension.xml(&values).map_err(|cause| cause.to_string());
        rendered.and_then(|xml| elements(&xml)).map_err(|cause| {
            let error = source.error(self.xml.span(), cause);
            error.remedy("give whole elements, each declaring its namespace")
        })?;
        Ok(extension)
    }
}

/// Works out `extends_create_only` and `extends_create_beyond_token`.
pub(super) fn mark_zones(zones: &mut [Zone], extensions: &[Extension]) {
    for zone in zones {
        let applies = |extension: &Extension, command| {
            extension
                .applies_to(&CommandValues::plain(command, zone))
                .unwrap_or(false)
        };
        let is_create_only =
            |each| applies(each, "domain:create") && !applies(each, "domain:check");
        zone.extends_create_beyond_token = zone.create_extension.is_some()
            || zone.needs_fee()
            || extensions.iter().any(is_create_only);
        zone.extends_create_only = zone.extends_create_beyond_token || zone.needs_token;
        mark_zones(&mut zone.next, extensions);
        mark_zones(&mut zone.simultaneous, extensions);
    }
}

/// Parses the content of an `<extension>`.
pub fn elements(xml: &str) -> Result<Document, String> {
    let parsed = Document::parse_str(&format!("<extension>{xml}</extension>"));
    let document =
        parsed.map_err(|error| format!("this is not well-formed XML: {}", error.message))?;
    let is_qualified = |element: &Element| !element.namespace().is_empty();
    if !document.root().token().is_empty() || !document.root().elements().all(is_qualified) {
        return Err("this is not a list of elements that have a namespace".into());
    }
    Ok(document)
}

fn commands_matching(
    pattern: &Spanned<String>,
    source: &Source,
) -> Result<Vec<String>, InputError> {
    let of_objects = OBJECTS
        .iter()
        .flat_map(|object| VERBS.map(|verb| format!("{object}:{verb}")));
    let known: Vec<_> = of_objects
        .chain(SESSION_COMMANDS.map(String::from))
        .collect();
    let written = pattern.get_ref().trim();
    let wanted = wildmatch::WildMatch::new_case_insensitive(written);
    let matching: Vec<_> = known
        .iter()
        .filter(|command| wanted.matches(command))
        .cloned()
        .collect();
    if matching.is_empty() {
        let remedy = "write OBJECT:VERB, such as \"contact:create\" or \"domain:*\", or \"login\"";
        let error = source.error(pattern.span(), format!("`{written}` is not a command"));
        return Err(error.suggest(written, known.iter().map(String::as_str), remedy));
    }
    Ok(matching)
}

fn zone_name(
    written: &Spanned<String>,
    zones: &[Zone],
    source: &Source,
) -> Result<String, InputError> {
    let name =
        idna::domain_to_ascii(written.get_ref().trim().trim_matches('.')).unwrap_or_default();
    let known = zones.iter().map(|zone| zone.name.as_str());
    if known.clone().any(|known| known == name) {
        return Ok(name);
    }
    let error = source.error(
        written.span(),
        format!("no [[zone]] has the name `{}`", written.get_ref()),
    );
    Err(error.suggest(&name, known, "give the `name` of a zone"))
}

/// Refuses a mistake in the syntax, and a value that no command has.
fn check_reads(
    reads: Result<std::collections::HashSet<String>, minijinja::Error>,
    written: &Spanned<String>,
    source: &Source,
) -> Result<(), InputError> {
    let reads = reads.map_err(|cause| {
        let error = source.error(written.span(), cause.detail().unwrap_or("syntax error"));
        error.remedy("expressions are written as in Jinja")
    })?;
    let values = toml::Table::try_from(CommandValues::default()).unwrap_or_default();
    let known: Vec<_> = values.keys().map(String::as_str).collect();
    let is_function = |name: &str| ENVIRONMENT.globals().any(|(global, _)| global == name);
    let Some(unknown) = reads
        .iter()
        .filter(|name| !values.contains_key(*name) && !is_function(name))
        .min()
    else {
        return Ok(());
    };
    let error = source.error(
        written.span(),
        format!("a command has no value `{unknown}`"),
    );
    let remedy = format!("use one of {}", known.join(", "));
    Err(error.suggest(unknown, known, remedy))
}
