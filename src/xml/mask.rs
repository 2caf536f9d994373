//! Hides secrets by the element that holds them. It scans text, since a frame may be ill-formed.

use super::chars::{continues_name, is_blank, is_space};

/// What stands in a secret's place. It is a valid password, so a masked frame still validates.
pub const MASK: &str = "********";

/// Local names, under any prefix and in any case. Login security reuses `pw` and `newPW`.
const SECRETS: &[&str] = &[
    "pw",
    "newPW",
    "authInfo",
    "code",
    "pvrc",
    "allocationToken",
    "password",
    "privateKey",
    "privKey",
];

/// Whether all that an element of this local name holds is secret.
pub fn is_secret(name: &str) -> bool {
    SECRETS.iter().any(|known| known.eq_ignore_ascii_case(name))
}

/// The text with every secret replaced. Each line keeps its number.
pub fn mask(text: &str) -> String {
    if !may_name_secret(text) {
        return mask_private_keys(text.to_owned());
    }
    let mut masked = mask_elements(text, "<", &mut Vec::new());
    // A server may quote our command inside a message. The quote ends where that element does.
    if masked.contains("&lt;") {
        let quotes = masked.split("</");
        let quotes = quotes.map(|quote| mask_elements(quote, "&lt;", &mut Vec::new()));
        masked = Vec::from_iter(quotes).join("</");
    }
    mask_private_keys(masked)
}

/// Whether a secret's name stands where a tag's name could start. In most frames none does.
fn may_name_secret(text: &str) -> bool {
    let bytes = text.as_bytes();
    let is_at = |start: usize, name: &str| {
        let here = bytes.get(start..start + name.len());
        here.is_some_and(|here| here.eq_ignore_ascii_case(name.as_bytes()))
    };
    let mut places = bytes.iter().zip(1..);
    places.any(|(byte, next)| {
        matches!(byte, b'<' | b'/' | b':' | b';') && SECRETS.iter().any(|name| is_at(next, name))
    })
}

/// The content of each element that holds a secret, as it is written.
pub fn secrets_in(text: &str) -> Vec<&str> {
    let mut secrets = Vec::new();
    mask_elements(text, "<", &mut secrets);
    secrets
}

fn mask_elements<'a>(text: &'a str, opening: &str, secrets: &mut Vec<&'a str>) -> String {
    let mut masked = String::with_capacity(text.len());
    let mut rest = text;
    // The parts of `authInfo` stay visible, since which of them is there is no secret.
    let mut in_auth_info = false;
    while let Some((before, tag)) = next_tag(rest, opening) {
        let is_auth_info = tag.local_name().eq_ignore_ascii_case("authInfo");
        let guards_secret = in_auth_info || is_secret(tag.local_name());
        // An end tag of a secret is met here only when its start tag was damaged.
        if in_auth_info || (guards_secret && tag.kind == Kind::End) {
            hide(&mut masked, before);
        } else {
            masked.push_str(before);
        }
        masked.push_str(tag.source);
        rest = tag.after;

        if is_auth_info {
            in_auth_info = tag.kind == Kind::Start;
        } else if guards_secret && tag.kind == Kind::Start {
            let (content, end_tag, after) = split_at_end_tag(rest, tag.name, opening);
            secrets.push(content);
            match is_balanced(content, opening) && !end_tag.is_empty() {
                true => hide_values(&mut masked, content, opening),
                false => hide(&mut masked, content),
            }
            masked.push_str(end_tag);
            rest = after;
        }
    }
    if in_auth_info {
        hide(&mut masked, rest);
    } else {
        masked.push_str(rest);
    }
    masked
}

/// Whether the tags in a secret's content are markup, and not a password that was left unescaped.
fn is_balanced(mut content: &str, opening: &str) -> bool {
    let mut open = Vec::new();
    while let Some((before, tag)) = next_tag(content, opening) {
        let has_assignments =
            !tag.attributes().contains(|c: char| !is_space(c)) || tag.attributes().contains('=');
        match tag.kind {
            _ if before.contains(opening) || !has_assignments => return false,
            Kind::Start => open.push(tag.name),
            Kind::End if open.pop() != Some(tag.name) => return false,
            Kind::End | Kind::Empty => {}
        }
        content = tag.after;
    }
    open.is_empty()
}

/// Keeps the names of the elements and attributes, and the namespaces.
fn hide_values(masked: &mut String, mut content: &str, opening: &str) {
    while let Some((before, tag)) = next_tag(content, opening) {
        hide(masked, before);
        let mut rest = tag.source;
        while let Some(start) = rest.find(['"', '\'']) {
            let (head, tail) = rest.split_at(start + 1);
            let (value, after) = tail.split_at(tail.find(&head[start..]).unwrap_or(tail.len()));
            masked.push_str(head);
            match head.contains("xmlns") {
                true => masked.push_str(value),
                false => hide(masked, value),
            }
            let (quote, after) = after.split_at(after.len().min(1));
            masked.push_str(quote);
            rest = after;
        }
        masked.push_str(rest);
        content = tag.after;
    }
    hide(masked, content);
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Start,
    End,
    Empty,
}

struct Tag<'a> {
    kind: Kind,
    name: &'a str,
    source: &'a str,
    after: &'a str,
}

impl<'a> Tag<'a> {
    /// Reads the tag that `text` starts with. A secret's tag counts even if it is never closed.
    fn read(text: &'a str, opening: &str) -> Option<Self> {
        let inside = text.strip_prefix(opening)?;
        let named = inside.strip_prefix('/').unwrap_or(inside);
        let after_name = named.trim_start_matches(|c| c == ':' || continues_name(c));
        let name = without_suffix(named, after_name);
        let closed = after_closing(after_name, opening);
        let after = closed.unwrap_or(after_name);
        let source = without_suffix(text, after);
        let kind = if inside.starts_with('/') {
            Kind::End
        } else if source.ends_with("/>") || source.ends_with("/&gt;") {
            Kind::Empty
        } else {
            Kind::Start
        };
        let tag = Self {
            kind,
            name,
            source,
            after,
        };
        (!name.is_empty() && (closed.is_some() || is_secret(tag.local_name()))).then_some(tag)
    }

    fn attributes(&self) -> &str {
        let (_, after_name) = self.source.split_once(self.name).unwrap_or_default();
        after_name
            .trim_end_matches("&gt;")
            .trim_end_matches(['/', '>'])
    }

    fn local_name(&self) -> &str {
        self.name.rsplit(':').next().unwrap_or_default()
    }
}

/// What follows the `>` of a tag, unless another tag starts first.
fn after_closing<'a>(text: &'a str, opening: &str) -> Option<&'a str> {
    let mut quote = None;
    let is_markup = |(_, byte): &(usize, u8)| matches!(byte, b'<' | b'>' | b'&' | b'"' | b'\'');
    for (offset, byte) in text.bytes().enumerate().filter(is_markup) {
        let here = text.get(offset..)?;
        match (quote, byte) {
            _ if here.starts_with(opening) => return None,
            (None, b'>') => return here.strip_prefix('>'),
            (None, b'&') if here.starts_with("&gt;") => return here.strip_prefix("&gt;"),
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
    }
    None
}

fn next_tag<'a>(text: &'a str, opening: &str) -> Option<(&'a str, Tag<'a>)> {
    // A search for one character needs no preparation.
    let first = opening.chars().next()?;
    text.match_indices(first).find_map(|(offset, _)| {
        let (before, here) = text.split_at(offset);
        Some((before, Tag::read(here, opening)?))
    })
}

/// An element's content, its end tag and what follows. With no end tag, all of it is content.
fn split_at_end_tag<'a>(text: &'a str, name: &str, opening: &str) -> (&'a str, &'a str, &'a str) {
    let mut rest = text;
    while let Some(here) = rest.find(opening).and_then(|offset| rest.get(offset..)) {
        let tag = Tag::read(here, opening).filter(|tag| tag.kind == Kind::End && tag.name == name);
        if let Some(tag) = tag {
            return (without_suffix(text, here), tag.source, tag.after);
        }
        let skip_past = match here {
            _ if here.starts_with("<![CDATA[") => "]]>",
            _ if here.starts_with("<!--") => "-->",
            _ => opening,
        };
        rest = here.split_once(skip_past).map_or("", |(_, after)| after);
    }
    (text, "", "")
}

fn mask_private_keys(text: String) -> String {
    const LABEL_END: &str = "PRIVATE KEY-----";
    if !text.contains(LABEL_END) {
        return text;
    }
    let mut masked = String::with_capacity(text.len());
    let mut rest = text.as_str();
    while let Some((before, after)) = rest.split_once(LABEL_END) {
        let (key, tail) = after.split_at(after.find("-----END").unwrap_or(after.len()));
        masked.extend([before, LABEL_END]);
        hide(&mut masked, key);
        rest = tail.split_once(LABEL_END).map_or(tail, |(_, after)| after);
        masked.push_str(without_suffix(tail, rest));
    }
    masked + rest
}

fn hide(masked: &mut String, secret: &str) {
    if is_blank(secret) {
        masked.push_str(secret);
        return;
    }
    let from_first_word = secret.trim_start_matches(is_space);
    if secret.contains('\n') {
        masked.push_str(without_suffix(secret, from_first_word));
    }
    masked.push_str(MASK);
    masked.extend(from_first_word.matches('\n'));
}

fn without_suffix<'a>(text: &'a str, suffix: &str) -> &'a str {
    text.get(..text.len().saturating_sub(suffix.len()))
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_secret_changes() {
        let frame = "<result code='1000'/><d:authInfo>\n <d:pw roid='a>b'>hunter2</d:pw>\n\
                     </d:authInfo><pw/><pw></pw><authInfo><null/></authInfo><pwx>kept</pwx>";
        assert_eq!(mask(frame), frame.replace("hunter2", MASK));
    }

    #[test]
    fn a_message_that_names_a_secret_element_keeps_the_rest_of_the_frame() {
        let frame = "<msg>a request needs &lt;authInfo&gt;</msg><svTRID>S-1</svTRID>";
        assert_eq!(mask(frame), frame);
    }

    #[test]
    fn the_elements_inside_a_secret_stay_visible() {
        for frame in [
            "<pw><a>hunter2</a><b/></pw>",
            "<authInfo><ext><v:t xmlns:v='urn:v' k=\"hunter2\">hunter2</v:t></ext></authInfo>",
            "<msg>&lt;pw&gt;&lt;a k='hunter2'/&gt;&lt;/pw&gt;</msg>",
        ] {
            assert_eq!(mask(frame), frame.replace("hunter2", MASK));
        }
    }

    #[test]
    fn no_spelling_or_damage_lets_a_secret_through() {
        for frame in [
            "<newPW >hunter2</newPW>",
            "<loginSec:pw>a\nhunter2\n</loginSec:pw>",
            "<l:code validatorID='x'>hunter2</l:code>",
            "<pvrc>hunter2</pvrc>",
            "<PW>hunter2</PW>",
            "<:pw>hunter2</:pw>",
            "<pw><![CDATA[</pw>hunter2]]></pw>",
            "<pw>a<!--</pw>-->hunter2</pw>",
            "<pw>a<hunter2></pw>",
            "<pw>a</b>hunter2</pw>",
            "<pw>a<b hunter2/></pw>",
            "<pw><![CDATA[<hunter2/>]]></pw>",
            "<pw>hunter2",
            "<pw><![CDATA[hunter2",
            "<pw hunter2</pw>",
            "<pw a='>hunter2</pw>",
            "<a>pw>hunter2</pw>",
            "<authInfo>hunter2</authInfo>",
            "<authInfo>a<hunter2</authInfo>",
            "<authInfo><ext><v:t k='hunter2'/></ext></authInfo>",
            "<authInfo><![CDATA[hunter2",
            "<msg><![CDATA[bad: <pw>hunter2</pw>]]></msg>",
            "<msg>bad: &lt;d:pw&gt;hunter2&lt;/d:pw&gt;</msg>",
            "<!-- <pw>hunter2</pw> -->",
            "-----BEGIN EC PRIVATE KEY-----\nhunter2\n-----END EC PRIVATE KEY-----\n",
        ] {
            let masked = mask(frame);
            assert!(!masked.contains("hunter2"), "{masked}");
            assert_eq!(masked.lines().count(), frame.lines().count(), "{masked}");
        }
    }
}
