//! Stand-ins for the values that differ from run to run. One value keeps one stand-in.

use std::collections::{HashMap, HashSet};
use std::fmt;

use crate::xml::{Element, ns, value};

/// A shorter prefix turns up in ordinary words, so only words that a command held are replaced.
const TELLING_PREFIX_CHARS: usize = 5;

/// A shorter id turns up in messages by chance.
const TELLING_ID_CHARS: usize = 4;

/// How the text of an element is normalised.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// A domain or host name.
    Name,
    Id(&'static str),
    /// A whole mark, whose shape depends on the one that the run was dealt.
    Mark,
    /// The same in every run.
    Literal,
    /// It may quote any of the others.
    Prose,
}

impl Kind {
    pub fn of(element: &Element) -> Self {
        match (element.namespace(), element.name()) {
            (ns::DOMAIN, "name" | "hostObj" | "hostName" | "host")
            | (ns::HOST | ns::LAUNCH, "name") => Self::Name,
            (ns::DOMAIN, "registrant" | "contact") | (ns::CONTACT, "id") => Self::Id("contact"),
            (ns::MARK | ns::SMD | ns::DSIG, _) => Self::Mark,
            (_, "roid") => Self::Id("roid"),
            (_, "applicationID") => Self::Id("application"),
            (_, "claimKey") => Self::Id("key"),
            (_, "noticeID") => Self::Id("notice"),
            (_, "clTRID") => Self::Id("clTRID"),
            (_, "svTRID") => Self::Id("svTRID"),
            (_, "clID" | "crID" | "upID" | "reID" | "acID" | "svID") => Self::Literal,
            _ => Self::Prose,
        }
    }
}

/// Such as `[name-2]`.
#[derive(Clone, Copy)]
pub(super) struct Placeholder<'a> {
    pub series: &'a str,
    pub number: usize,
}

impl fmt::Display for Placeholder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}-{}]", self.series, self.number)
    }
}

/// The pieces of a normalised text, each with the numbered placeholder that follows it.
pub(super) fn numbered(text: &str) -> impl Iterator<Item = (&str, Option<Placeholder<'_>>)> {
    fn split(piece: &str) -> Option<(&str, Option<Placeholder<'_>>)> {
        let (before, inside) = piece.strip_suffix(']')?.rsplit_once('[')?;
        let (series, number) = inside.split_once('-')?;
        let number = number.parse().ok()?;
        // Other text in square brackets, such as `[0-9]`, is the server's own.
        let is_series = series.len() > 1 && series.chars().all(|each| each.is_ascii_alphabetic());
        is_series.then_some((before, Some(Placeholder { series, number })))
    }
    let pieces = text.split_inclusive(']');
    pieces.map(|piece| split(piece).unwrap_or((piece, None)))
}

pub(super) fn placeholders_in(text: &str) -> impl Iterator<Item = Placeholder<'_>> {
    numbered(text).filter_map(|(_, placeholder)| placeholder)
}

/// `[name-2]` becomes `[name]`.
pub(super) fn unnumbered(text: &str) -> String {
    let pieces = numbered(text).flat_map(|(before, placeholder)| match placeholder {
        Some(Placeholder { series, .. }) => [before, "[", series, "]"],
        None => [before, "", "", ""],
    });
    pieces.collect()
}

/// The stand-ins of one case, numbered in the order of first use.
#[derive(Clone)]
pub(super) struct Placeholders<'a> {
    prefix: &'a str,
    /// The case's own zone, and all of the target's.
    zone: Option<&'a str>,
    zones: &'a [String],
    numbers: HashMap<String, HashMap<String, usize>>,
    /// The values to look for in prose, in lower case.
    quotable: HashMap<String, String>,
    sent: HashSet<String>,
}

impl<'a> Placeholders<'a> {
    pub fn new(prefix: &'a str, zone: Option<&'a str>, zones: &'a [String]) -> Self {
        Self {
            prefix,
            zone,
            zones,
            numbers: HashMap::new(),
            quotable: HashMap::new(),
            sent: HashSet::new(),
        }
    }

    pub fn remember_sent(&mut self, command: &str) {
        let words = command.split(|character| !is_in_word(character));
        self.sent.extend(
            words
                .filter(|word| word.contains(self.prefix))
                .map(str::to_lowercase),
        );
    }

    /// Numbers the names and ids under an element, so that prose ahead of them can quote them.
    pub fn learn(&mut self, root: &Element) {
        for element in root.descendants() {
            let kind = Kind::of(element);
            if matches!(kind, Kind::Name | Kind::Id(_)) {
                self.replace(kind, &element.token());
            }
        }
    }

    pub fn replace(&mut self, kind: Kind, text: &str) -> String {
        match kind {
            _ if text.is_empty() => String::new(),
            Kind::Name => self.name(text),
            Kind::Id(series) => self.id(series, text),
            Kind::Mark => "[mark]".to_owned(),
            Kind::Literal => text.to_owned(),
            Kind::Prose => self.prose(text),
        }
    }

    /// The position of a value among those of its series, from 1.
    pub fn number(&mut self, series: &str, text: &str) -> usize {
        let values = self.numbers.entry(series.to_owned()).or_default();
        let next = values.len() + 1;
        *values.entry(text.to_owned()).or_insert(next)
    }

    pub fn has(&self, placeholder: Placeholder) -> bool {
        let values = self.numbers.get(placeholder.series);
        values.is_some_and(|values| placeholder.number <= values.len())
    }

    pub fn is_made_up(&self, name: &str) -> bool {
        name.to_lowercase().contains(self.prefix)
    }

    /// Whether the case has met a label of this name before.
    pub fn knows(&self, name: &str) -> bool {
        name.split('.')
            .any(|label| self.quotable.contains_key(&label.to_lowercase()))
    }

    /// What a value sorts by: the same in every run, as long as a command named it.
    pub fn sort_key(&self, text: &str) -> String {
        let words = text.split(|character| !is_in_word(character));
        let known = words.map(|word| {
            self.quotable
                .get(&word.to_lowercase())
                .map_or(word, |known| known)
        });
        known.collect::<Vec<_>>().join(" ")
    }

    fn id(&mut self, series: &str, text: &str) -> String {
        let placeholder = format!("[{series}-{}]", self.number(series, text));
        if text.len() >= TELLING_ID_CHARS {
            self.quotable
                .entry(text.to_lowercase())
                .or_insert_with(|| placeholder.clone());
        }
        placeholder
    }

    fn name(&mut self, name: &str) -> String {
        let lowercase = name.to_lowercase();
        let below = |zone: &'a String| {
            let rooted = lowercase.strip_suffix('.').unwrap_or(&lowercase);
            Some((rooted.strip_suffix(zone.as_str())?.strip_suffix('.')?, zone))
        };
        let Some((front, zone)) = self
            .zones
            .iter()
            .filter_map(below)
            .max_by_key(|(_, zone)| zone.len())
        else {
            return self.prose(name);
        };
        let (hosts, label) = front.split_at(front.rfind('.').map_or(0, |dot| dot + 1));
        let zone = if self.zone == Some(zone) {
            "[zone]"
        } else {
            zone
        };
        let root = if name.ends_with('.') { "." } else { "" };
        format!(
            "{}{}.{zone}{root}",
            self.prose(hosts),
            self.id("name", label)
        )
    }

    fn prose(&mut self, text: &str) -> String {
        let before = [""].into_iter().chain(text.split(' '));
        let chunks: Vec<_> = (text.split(' ').zip(before))
            .map(|(chunk, before)| position(chunk, before).unwrap_or_else(|| self.chunk(chunk)))
            .collect();
        let prose = chunks.join(" ");
        match self.zone {
            Some(zone) => prose.replace(&format!("].{zone}"), "].[zone]"),
            None => prose,
        }
    }

    /// Dates, keys and some ids hold characters that end a word, so they are tried whole first.
    fn chunk(&mut self, chunk: &str) -> String {
        let core = chunk.trim_matches(|character| "\"'`.,;:()[]<>".contains(character));
        if value::date_time(core).is_some() {
            return chunk.replacen(core, "[date]", 1);
        }
        if let Some(placeholder) = self.quotable.get(&core.to_lowercase()) {
            return chunk.replacen(core, placeholder, 1);
        }
        let mut replaced = String::new();
        for piece in chunk.split_inclusive(|character| !is_in_word(character)) {
            let word = piece.trim_end_matches(|character| !is_in_word(character));
            replaced += &self.word(word);
            replaced += piece.strip_prefix(word).unwrap_or_default();
        }
        replaced
    }

    fn word(&mut self, word: &str) -> String {
        let lowercase = word.to_lowercase();
        if let Some(placeholder) = self.quotable.get(&lowercase) {
            return placeholder.clone();
        }
        let is_telling =
            self.prefix.len() >= TELLING_PREFIX_CHARS || self.sent.contains(&lowercase);
        if is_telling && lowercase.contains(self.prefix) && lowercase != self.prefix {
            return self.id("word", &lowercase);
        }
        word.to_owned()
    }
}

/// Where in a command a parser stopped depends on the lengths of the run's names and marks.
fn position(chunk: &str, before: &str) -> Option<String> {
    let rest = chunk.trim_start_matches(|character: char| character.is_ascii_digit());
    let is_number = rest.len() < chunk.len() && !rest.starts_with(is_in_word);
    let is_position = || {
        let before = before.to_lowercase();
        ["column", "offset", "position"]
            .iter()
            .any(|word| before.contains(word))
    };
    (is_number && is_position()).then(|| format!("[number]{rest}"))
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '-' | '_')
}
