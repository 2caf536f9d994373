//! A command that is ready for the wire.

use std::borrow::Cow;

use crate::outcome::Purpose;
use crate::rules::{Frame, Judge};
use crate::scenario::Encoding;
use crate::session::stop::Stop;
use crate::target::Target;
use crate::wire::data_unit;
use crate::xml::{Element, ns, value};

pub struct Request {
    pub title: String,
    pub purpose: Purpose,
    /// For raw bytes, what follows the first four.
    pub frame: Frame,
    pub bytes: Vec<u8>,
    pub invalid: bool,
    /// Markup that no report may show, under whatever names it has.
    pub secret: Option<String>,
}

impl Request {
    /// Fails if the text is not what it is meant to be, valid or invalid: a wrong command would
    /// make a right answer look wrong.
    pub fn new(
        title: &str,
        text: &str,
        encoding: Encoding,
        invalid: bool,
        judge: &Judge,
    ) -> Result<Self, Stop> {
        let frame = Frame::new(encode(text, encoding));
        let judgement = judge.command(&frame);
        let flaw = judgement.findings.iter().find(|finding| {
            matches!(
                finding.rule.as_str(),
                "xml.schema" | "xml.well-formed" | "frame.root"
            )
        });
        match (flaw, invalid) {
            (Some(flaw), false) => {
                let place = flaw
                    .location
                    .as_ref()
                    .map(|at| format!(" at {}", at.path))
                    .unwrap_or_default();
                return Err(Stop::Error(format!(
                    "the command was not sent, being invalid{place}: {}",
                    flaw.message
                )));
            }
            (None, true) => {
                return Err(Stop::Error(
                    "the command is marked `invalid` but is valid".into(),
                ));
            }
            _ => {}
        }
        Ok(Self::framed(title, frame, invalid))
    }

    /// For text that differs from a validated command in a label or a transaction id only.
    pub fn known_valid(title: &str, text: String) -> Self {
        Self::framed(title, Frame::from_text(text), false)
    }

    fn framed(title: &str, frame: Frame, invalid: bool) -> Self {
        Self {
            title: title.to_owned(),
            purpose: Purpose::Housekeeping,
            bytes: data_unit(frame.bytes()),
            frame,
            invalid,
            secret: None,
        }
    }

    pub fn raw(title: &str, bytes: &[u8]) -> Self {
        let frame = Frame::new(bytes.get(4..).unwrap_or_default().to_vec());
        Self {
            title: title.to_owned(),
            purpose: Purpose::Housekeeping,
            frame,
            bytes: bytes.to_vec(),
            invalid: true,
            secret: None,
        }
    }

    pub fn without_secret(&self) -> Cow<'_, [u8]> {
        match (&self.secret, self.frame.document()) {
            (Some(secret), Some(command)) => command
                .text()
                .replace(secret, "<!-- not shown -->")
                .into_bytes()
                .into(),
            _ => self.frame.bytes().into(),
        }
    }

    /// A registry's own login extension may hold a secret.
    pub fn hiding_login_extension(mut self, target: &Target) -> Self {
        if self.is("login") {
            self.secret.clone_from(&target.rst.login_extension);
        }
        self
    }

    pub fn command(&self) -> Option<&Element> {
        self.frame.document()?.root().child(ns::EPP, "command")
    }

    /// The element that names the command, such as `<create>`.
    pub fn verb(&self) -> Option<&Element> {
        self.command()?.elements().next()
    }

    pub fn is(&self, verb: &str) -> bool {
        self.verb().is_some_and(|element| element.is(ns::EPP, verb))
    }

    /// Its name in the table of latencies, such as `domain:create`.
    pub fn operation(&self) -> Option<String> {
        if self.frame.body("hello").is_some() {
            return Some("hello".to_owned());
        }
        let verb = self.verb()?;
        let name = verb.name();
        if matches!(name, "login" | "logout" | "poll") {
            return Some(name.to_owned());
        }
        let object = verb.elements().find(|object| object.name() == name)?;
        matches!(object.namespace(), ns::DOMAIN | ns::CONTACT | ns::HOST)
            .then(|| ns::display_name(object.namespace(), name))
    }

    /// Whether the server might change something on reading this. What we cannot read, it might.
    pub fn may_write(&self) -> bool {
        let Some(document) = self.frame.document() else {
            return true;
        };
        let only_reads = |verb: &Element| match verb.name() {
            "check" | "info" | "login" | "logout" | "extension" | "clTRID" => true,
            "poll" | "transfer" => matches!(verb.attribute("op"), Some("req" | "query")),
            _ => false,
        };
        document
            .root()
            .elements()
            .any(|message| match message.name() {
                "hello" => false,
                "command" => !message.elements().all(only_reads),
                _ => true,
            })
    }

    pub fn logs_in_as(&self, id: &str, password: &str) -> bool {
        let field = |namespace, name| Some(self.command()?.find(namespace, name)?.token());
        let given = field(ns::LOGINSEC, "pw").or_else(|| field(ns::EPP, "pw"));
        field(ns::EPP, "clID").as_deref() == Some(id) && given == Some(value::collapse(password))
    }

    pub fn changes_password(&self) -> bool {
        self.command().is_some_and(|command| {
            command
                .descendants()
                .any(|element| element.name() == "newPW")
        })
    }

    /// The same for commands that a server most likely handles with the same code.
    pub fn kind(&self) -> String {
        let extension = self
            .command()
            .and_then(|command| command.child(ns::EPP, "extension"));
        let parts = self
            .verb()
            .into_iter()
            .chain(extension)
            .flat_map(Element::elements);
        let namespaces: String = parts.map(Element::namespace).collect();
        format!(
            "{} {} {namespaces}",
            self.invalid,
            self.verb().map(Element::name).unwrap_or_default()
        )
    }
}

fn encode(text: &str, encoding: Encoding) -> Vec<u8> {
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        let declared = text.replacen("encoding=\"UTF-8\"", "encoding=\"UTF-16\"", 1);
        format!("\u{feff}{declared}")
            .encode_utf16()
            .flat_map(unit)
            .collect()
    };
    match encoding {
        Encoding::Utf8 => text.into(),
        Encoding::Utf8Bom => format!("\u{feff}{text}").into(),
        Encoding::Utf16Le => utf16(u16::to_le_bytes),
        Encoding::Utf16Be => utf16(u16::to_be_bytes),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn may_write(inside: &str) -> bool {
        Request::raw(
            "",
            &data_unit(format!("<epp xmlns='{}'>{inside}</epp>", ns::EPP).as_bytes()),
        )
        .may_write()
    }

    #[test]
    fn only_what_is_known_to_be_a_query_is_harmless() {
        for query in [
            "<hello/>",
            "<command><check/><clTRID/></command>",
            "<command><poll op='req'/></command>",
        ] {
            assert!(!may_write(query), "{query}");
        }
        for other in [
            "<command><poll op='ack'/></command>",
            "<command><transfer op='request'/></command>",
            "<command><check/><delete/></command>",
            "<extension/>",
            "<command>",
        ] {
            assert!(may_write(other), "{other}");
        }
    }
}
