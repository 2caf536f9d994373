//! The envelope of a command: what is asked, and whether it is asked in valid EPP.

use super::greeting::VERSION;
use crate::reference::faults::overlooks;
use crate::reference::protocol::{Code, CommandKind, Fields, Refusal};
use crate::reference::settings::Settings;
use crate::reference::switches::Fault;
use crate::xml::{Document, Element, ns};

pub struct Command<'a> {
    pub verb: CommandKind,
    /// The element that names the verb, such as `<check>`.
    pub action: &'a Element,
    pub extensions: Vec<&'a Element>,
}

pub fn is_hello(document: &Document) -> bool {
    let root = document.root();
    root.is(ns::EPP, "epp") && root.elements().count() == 1 && root.field("hello").is_some()
}

/// The client's transaction id, if there is one that a valid response can repeat.
pub fn client_id(document: &Document) -> Option<String> {
    let id = document
        .root()
        .child(ns::EPP, "command")?
        .token_of("clTRID")?;
    (3..=64).contains(&id.chars().count()).then_some(id)
}

impl<'a> Command<'a> {
    pub fn read(document: &'a Document, settings: &Settings) -> Result<Self, Refusal> {
        let root = document.root();
        if !root.is(ns::EPP, "epp") {
            return Err(Code::Syntax.because("the document is not an EPP instance"));
        }
        if root.field("extension").is_some() {
            validate(document, settings)?;
            return Err(Code::UnknownCommand.because("no protocol extension is offered"));
        }
        let command = root
            .field("command")
            .ok_or_else(|| Code::Syntax.because("a client sends <hello> or <command>"))?;
        let (verb, action) = verb(command)?;

        // The schema allows one version only, so 2100 has to be found before it is applied.
        if verb == CommandKind::Login && asks_other_version(action) {
            if settings.faults.has(Fault::LoginAnyVersion) {
                return Ok(Self {
                    verb,
                    action,
                    extensions: Vec::new(),
                });
            }
            return Err(Code::UnimplementedVersion.because("the version is 1.0"));
        }
        validate(document, settings)?;
        let extensions = command
            .fields("extension")
            .flat_map(Element::elements)
            .collect();
        Ok(Self {
            verb,
            action,
            extensions,
        })
    }
}

fn verb(command: &Element) -> Result<(CommandKind, &Element), Refusal> {
    let action = command
        .elements()
        .find(|child| !child.is(ns::EPP, "extension") && !child.is(ns::EPP, "clTRID"))
        .ok_or_else(|| Code::Syntax.because("the command is empty"))?;
    match action.name().parse() {
        Ok(verb) => Ok((verb, action)),
        Err(_) => Err(Code::UnknownCommand
            .because("EPP has no such command")
            .naming(action)),
    }
}

fn asks_other_version(login: &Element) -> bool {
    let is_version = |text: &str| {
        text.split_once('.')
            .is_some_and(|(major, minor)| major.parse::<u32>().and(minor.parse::<u32>()).is_ok())
    };
    login
        .field("options")
        .and_then(|options| options.token_of("version"))
        .is_some_and(|version| version != VERSION && is_version(&version))
}

fn validate(document: &Document, settings: &Settings) -> Result<(), Refusal> {
    if settings.faults.has(Fault::InvalidCommandAccepted) {
        return Ok(());
    }
    let validation = settings.schemas.validate(document);
    let overlooked = |path: &str| {
        (settings.faults.has(Fault::InvalidExtensionAccepted) && path.contains("/extension/"))
            || overlooks(&settings.faults, path, document)
    };
    // The validator's own message may quote a password, so only the place is given.
    match validation
        .violations
        .iter()
        .find(|found| !overlooked(&found.location.path))
    {
        None => Ok(()),
        Some(violation) => Err(Code::Syntax.because(format!(
            "line {}: {} does not follow the schema",
            violation.location.line, violation.location.path
        ))),
    }
}
