//! What reports keep of frames and messages: no secret, no local path, and a bounded amount.

use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering};

use super::guard::LOGIN_SECURITY;
use super::reply::Reply;
use super::request::Request;
use super::secrets::Secrets;
use crate::lock::locked;
use crate::outcome::{CaseRecord, Ending, StepRecord};
use crate::rules::Frame;
use crate::target::Target;
use crate::xml::{self, Element};

/// Longer than any answer that a working server gives to our commands.
const LONG_BYTES: usize = 32 * 1024;

/// A run keeps much of its first long responses, and only the start of the others.
const LONG_RESPONSES: u32 = 32;
const MUCH_BYTES: usize = 128 * 1024;
const START_BYTES: usize = 4 * 1024;

/// Masked beyond the cut, so that a secret which the cut divides is still recognised.
const MARGIN_BYTES: usize = 4 * 1024;

pub struct Redactor {
    secrets: Mutex<Secrets>,
    /// A registry's own login extension may hold a secret under any name.
    login_extension: Option<String>,
    /// Absolute paths that end in a separator, in the order in which they are taken out.
    folders: Mutex<Vec<String>>,
    long_responses: AtomicU32,
}

impl Redactor {
    pub fn new(target: &Target) -> Self {
        let redactor = Self {
            secrets: Mutex::new(Secrets::new(target.secrets().iter().map(String::as_str))),
            login_extension: target.rst.login_extension.clone(),
            folders: Mutex::default(),
            long_responses: AtomicU32::new(0),
        };
        redactor.hide_folder(Path::new("."));
        target
            .folders()
            .for_each(|folder| redactor.hide_folder(folder));
        redactor
    }

    /// Shows what is in this folder without the way to it. The current folder goes first, so that
    /// a path below it stays usable.
    pub fn hide_folder(&self, folder: &Path) {
        let spellings = [std::path::absolute(folder), folder.canonicalize()];
        let below_root = spellings
            .into_iter()
            .flatten()
            .filter(|path| path.parent().is_some());
        locked(&self.folders).extend(below_root.map(|path| path.join("").display().to_string()));
    }

    pub(super) fn learn_secret(&self, value: &str) {
        locked(&self.secrets).learn(value);
    }

    /// Remembers the secrets in a command, so that they are masked wherever they turn up.
    pub(super) fn learn_from_command(&self, command: &Frame) {
        match command.document() {
            Some(document) => self.learn(document.root(), xml::is_secret),
            None => {
                let mut secrets = locked(&self.secrets);
                let text = xml::decode_lossy(command.bytes());
                xml::secrets_in(&text)
                    .into_iter()
                    .for_each(|value| secrets.learn(value));
            }
        }
    }

    /// In a response, names such as `code` may hold ordinary words.
    pub(super) fn learn_from_response(&self, response: &Frame) {
        if let Some(document) = response.document() {
            self.learn(document.root(), |name| {
                matches!(name, "pw" | "allocationToken")
            });
        }
    }

    fn learn(&self, root: &Element, is_secret: fn(&str) -> bool) {
        let holders = root.descendants().filter(|each| is_secret(each.name()));
        let values = holders.flat_map(Element::descendants).map(Element::token);
        for value in values.filter(|value| value != LOGIN_SECURITY) {
            locked(&self.secrets).learn(&value);
        }
    }

    /// Puts the frames of an exchange in its step.
    pub fn add_frames(&self, step: &mut StepRecord, request: Option<&Request>, reply: &Reply) {
        step.command = request.map(|request| {
            let text = xml::decode_lossy(request.frame().bytes());
            let text = match self
                .login_extension
                .as_ref()
                .filter(|_| request.is("login"))
            {
                Some(extension) => text.replace(extension, "<!-- not shown -->"),
                None => text,
            };
            self.excerpt(&text, request.frame().bytes().len(), MUCH_BYTES)
        });
        if let Some(frame) = reply.frame() {
            step.response = Some(self.response(frame.bytes()));
        }
        if step.response.is_some() {
            step.operation = request.and_then(Request::operation);
        }
    }

    pub(super) fn response(&self, frame: &[u8]) -> String {
        let is_one_too_many = frame.len() > LONG_BYTES
            && self.long_responses.fetch_add(1, Ordering::Relaxed) >= LONG_RESPONSES;
        let most = if is_one_too_many {
            START_BYTES
        } else {
            MUCH_BYTES
        };
        self.excerpt(&xml::decode_lossy(frame), frame.len(), most)
    }

    fn excerpt(&self, text: &str, bytes_in_all: usize, most: usize) -> String {
        let start = |text: &str, bytes| text.floor_char_boundary(bytes);
        let read = &text[..start(text, most + MARGIN_BYTES)];
        let mut masked = locked(&self.secrets).mask(read);
        masked = xml::mask(&masked);
        if read.len() < text.len() {
            masked.truncate(start(&masked, masked.len().saturating_sub(MARGIN_BYTES)));
            masked += &format!("\n[{bytes_in_all} bytes in all]");
        }
        masked
    }

    /// For any text but a frame.
    pub fn text(&self, text: &str) -> String {
        let masked = locked(&self.secrets).mask(text);
        let folders = locked(&self.folders);
        folders
            .iter()
            .fold(masked, |text, folder| text.replace(folder, ""))
    }

    /// Redacts all that a case says in words. Its frames were redacted as they came.
    pub fn case(&self, mut record: CaseRecord) -> CaseRecord {
        let redact = |text: &mut String| *text = self.text(text);
        if let Ending::NotApplicable(text)
        | Ending::NotTested(text)
        | Ending::Error(text)
        | Ending::Blocked(text) = &mut record.ending
        {
            redact(text);
        }
        for step in &mut record.steps {
            step.remark
                .iter_mut()
                .chain(&mut step.symptom)
                .for_each(redact);
            for finding in &mut step.findings {
                let values = finding.expected.iter_mut().chain(&mut finding.actual);
                values.chain([&mut finding.message]).for_each(redact);
            }
        }
        record
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn redactor() -> Redactor {
        Redactor {
            secrets: Mutex::new(Secrets::new(["zzzzzzzy"])),
            login_extension: None,
            folders: Mutex::default(),
            long_responses: AtomicU32::new(0),
        }
    }

    #[test]
    fn long_responses_are_kept_short_once_there_are_many() {
        let (redactor, long, ordinary) = (redactor(), "é".repeat(100_000), "x".repeat(LONG_BYTES));
        let kept = |frame: &str| redactor.response(frame.as_bytes());
        for _ in 0..LONG_RESPONSES {
            assert_eq!(kept(&long), "é".repeat(65_536) + "\n[200000 bytes in all]");
        }
        assert_eq!(kept(&long), "é".repeat(2048) + "\n[200000 bytes in all]");
        assert_eq!(kept(&ordinary), ordinary);
    }

    #[test]
    fn no_cut_shows_a_part_of_a_secret() {
        for secret in ["<pw>zzzzzzzz</pw>", "<a>pw>zzzzzzzz</pw>", "zzzzzzzy"] {
            for before in (80..110).chain(MARGIN_BYTES + 80..MARGIN_BYTES + 110) {
                let frame = "<b/>".repeat(before / 4) + &" ".repeat(before % 4) + secret;
                let kept = redactor().excerpt(&(frame + &" ".repeat(9000)), 0, 100);
                assert!(kept.starts_with("<b/>") && !kept.contains('z'), "{kept}");
            }
        }
    }
}
