//! Finds where frames start and end in a text that may hold anything else too.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Speaker {
    Client,
    Server,
}

pub struct Span {
    pub range: Range<usize>,
    /// Who sent it, where a `C:` or an `S:` says.
    pub speaker: Option<Speaker>,
    /// Whether a transcript's `#` comment came before it, which ends any exchange under way.
    pub starts_afresh: bool,
    /// Only the end tag of a frame was found.
    pub lacks_start: bool,
    is_closed: bool,
}

/// The frames of the text, in order. One without an end tag stops before the next.
pub fn spans(text: &str) -> Vec<Span> {
    let is_transcript = text.lines().any(|line| {
        let line = line.trim_start();
        line.starts_with("C:") || line.starts_with("S:")
    });
    let mut scan = Scan {
        text,
        ..Scan::default()
    };
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        if is_transcript && line.starts_with('#') {
            scan.abandon();
            scan.after_comment = true;
        } else {
            scan.line(start, line);
        }
        start += line.len();
    }
    scan.spans
}

/// In our own transcripts, each turn of a speaker is exactly what was sent, even if it is not XML.
pub fn turns(text: &str) -> Option<Vec<Span>> {
    text.strip_prefix("# eppspec transcript")?;
    let mut spans: Vec<Span> = Vec::new();
    let (mut start, mut after_comment) = (0, false);
    let mut continues = None;
    for line in text.split('\n') {
        let (label, words) = line.split_at_checked(2).unwrap_or_default();
        let (speaker, end) = (speaker(label), start + line.len());
        after_comment |= line.starts_with('#');
        start = end + 1;
        match spans.last_mut() {
            _ if words.trim().is_empty() && speaker.is_some() => continue,
            _ if speaker.is_none() => {}
            Some(span) if speaker == continues => span.range.end = end,
            _ => spans.push(Span {
                range: end - words.trim_start().len()..end,
                speaker,
                starts_afresh: std::mem::take(&mut after_comment),
                lacks_start: false,
                is_closed: true,
            }),
        }
        continues = speaker;
    }
    Some(spans)
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Outside,
    /// After a declaration, and before the root.
    Prolog,
    /// In XML that a speaker sent, and whose root is not `<epp>`.
    OtherRoot,
}

#[derive(Default)]
struct Scan<'a> {
    text: &'a str,
    spans: Vec<Span>,
    /// The spans whose `<epp>` is open. An inner one is quoted by the outer if that is closed too.
    open: Vec<usize>,
    state: State,
    speaker: Option<Speaker>,
    after_comment: bool,
    last_end_tag: &'a str,
    /// The frame stands in a CDATA section, so it can have none itself.
    is_in_cdata: bool,
    /// The end of the comment or CDATA section that is being passed over.
    resume: usize,
    /// The ends of such sections that the rest of the text is known to lack.
    missing: Vec<&'static str>,
}

impl<'a> Scan<'a> {
    fn line(&mut self, start: usize, line: &'a str) {
        let before_tags = line.split('<').next().unwrap_or_default();
        if self.state == State::OtherRoot && speaker(before_tags).is_none() {
            self.abandon();
        }
        let mut previous = 0;
        for (column, _) in line.match_indices('<') {
            let before = line.get(previous..column).unwrap_or_default();
            let rest = line.get(column + 1..).unwrap_or_default();
            let tag = rest.split('<').next().unwrap_or_default();
            if start + column >= self.resume {
                self.tag(
                    start + column,
                    before,
                    tag,
                    start + line.trim_end_matches('\n').len(),
                );
            }
            previous = column;
        }
    }

    /// `tag` is what follows a `<`, up to the next one or to the end of the line.
    fn tag(&mut self, at: usize, before: &str, tag: &'a str, line_end: usize) {
        let speaker = speaker(before);
        if speaker.is_some() && speaker != self.speaker {
            self.abandon();
            self.speaker = speaker;
        }
        let is_outside = self.open.is_empty() && self.state == State::Outside;
        let name = local_name(tag.trim_start_matches('/'));
        let is_declaration =
            (tag.strip_prefix("?xml")).is_some_and(|rest| rest.starts_with([' ', '\t', '\n']));
        if name == "epp" && tag.starts_with(['/', '\\']) {
            return self.close(at, before, tag);
        }
        if is_mention(before, tag) && (is_outside || is_declaration || name == "epp") {
            return;
        }
        if is_declaration || (is_outside && tag.starts_with("!DOCTYPE epp")) {
            self.abandon();
            self.start(at, speaker);
            self.state = State::Prolog;
        } else if name == "epp" && (self.open.is_empty() || !is_empty_element(tag)) {
            if self.state != State::Prolog {
                self.start(at, speaker);
            }
            self.open.push(self.spans.len().saturating_sub(1));
            self.state = State::Outside;
        } else if tag.starts_with(char::is_alphabetic) && self.open.is_empty() {
            self.other_element(at, speaker);
        } else if tag.starts_with('/') {
            self.last_end_tag = name;
        } else if !is_outside && !self.is_in_cdata {
            self.pass_over_section(at, tag);
        }
        let is_inside = !self.open.is_empty() || self.state != State::Outside;
        if let Some(span) = self
            .spans
            .last_mut()
            .filter(|it| is_inside && !it.is_closed)
        {
            span.range.end = line_end;
        }
    }

    fn start(&mut self, at: usize, speaker: Option<Speaker>) {
        if let Some(earlier) = self.spans.last_mut() {
            earlier.range.end = earlier.range.end.min(at);
        }
        let before = self.text.get(..at).unwrap_or_default();
        self.is_in_cdata = before.trim_end().ends_with("<![CDATA[");
        self.spans.push(Span {
            range: at..at,
            speaker,
            starts_afresh: std::mem::take(&mut self.after_comment),
            lacks_start: false,
            is_closed: false,
        });
    }

    /// Other XML is a frame only where the file says that the client or the server sent it.
    fn other_element(&mut self, at: usize, speaker: Option<Speaker>) {
        let is_spoken = self.spans.last().is_some_and(|span| span.speaker.is_some());
        self.state = match self.state {
            State::Prolog if !is_spoken => {
                self.spans.pop();
                State::Outside
            }
            State::Outside if speaker.is_none() => State::Outside,
            State::Outside => {
                self.start(at, speaker);
                State::OtherRoot
            }
            State::Prolog | State::OtherRoot => State::OtherRoot,
        };
    }

    fn close(&mut self, at: usize, before: &str, tag: &str) {
        let follows_body = ["command", "response", "greeting"].contains(&self.last_end_tag);
        self.last_end_tag = "";
        let lacks_start = self.open.is_empty() && self.state == State::Outside;
        if let Some(index) = self.open.pop() {
            self.spans.truncate(index + 1);
        } else if lacks_start && follows_body && !is_mention(before, tag) {
            self.start(at, None);
        } else if lacks_start {
            return;
        }
        self.state = State::Outside;
        if let Some(span) = self.spans.last_mut() {
            // The `>` may be on the next line.
            let rest = self.text.get(at + 1..).unwrap_or_default();
            let end = rest
                .find(['<', '>'])
                .filter(|end| rest.as_bytes().get(*end) == Some(&b'>'));
            span.range.end = at + 1 + end.map_or(tag.trim_end().len(), |end| end + 1);
            span.is_closed = true;
            span.lacks_start = lacks_start;
        }
    }

    /// A frame may quote another in a comment or a CDATA section.
    fn pass_over_section(&mut self, at: usize, tag: &str) {
        let sections = [("!--", "-->"), ("![CDATA[", "]]>")];
        let Some((_, end)) = sections.into_iter().find(|(it, _)| tag.starts_with(it)) else {
            return;
        };
        if !self.missing.contains(&end) {
            match self.text.get(at..).and_then(|rest| rest.find(end)) {
                Some(length) => self.resume = at + length,
                None => self.missing.push(end),
            }
        }
    }

    fn abandon(&mut self) {
        self.open.clear();
        self.state = State::Outside;
    }
}

/// Who speaks, if the text before a tag ends with `C:` or `S:`.
fn speaker(before: &str) -> Option<Speaker> {
    let label = before.trim_end().strip_suffix(':')?;
    let (rest, speaker) = match label.strip_suffix('C') {
        Some(rest) => (rest, Speaker::Client),
        None => (label.strip_suffix('S')?, Speaker::Server),
    };
    (rest.is_empty() || rest.ends_with(char::is_whitespace)).then_some(speaker)
}

/// Empty for what only looks like a tag, such as `<epp@example.com>`.
fn local_name(tag: &str) -> &str {
    // JSON may write `<\/epp>`.
    let tag = tag.strip_prefix("\\/").unwrap_or(tag);
    let is_in_name = |c: char| c.is_alphanumeric() || matches!(c, ':' | '-' | '_' | '.');
    let (name, rest) = tag.split_at(tag.find(|c| !is_in_name(c)).unwrap_or(tag.len()));
    match rest.starts_with('@') {
        true => "",
        false => name.rsplit(':').next().unwrap_or_default(),
    }
}

fn is_empty_element(tag: &str) -> bool {
    (tag.split_once('>')).is_some_and(|(inside, _)| inside.ends_with('/'))
}

/// Whether a sentence speaks of the tag, as in "the <epp> element".
fn is_mention(before: &str, tag: &str) -> bool {
    let Some((inside, after)) = tag.split_once('>') else {
        return false;
    };
    let follows_word =
        (before.strip_suffix(' ')).is_some_and(|it| it.ends_with(char::is_alphabetic));
    let precedes_word =
        (after.strip_prefix(' ')).is_some_and(|it| it.starts_with(char::is_alphabetic));
    let is_bare = !inside.contains(' ') && !after.is_empty();
    after.starts_with('`') || (follows_word && (precedes_word || is_bare))
}
