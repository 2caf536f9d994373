//! The elements that an XPath is about, so that a finding can name them without the XPath.

/// What a simple path selects: `//domain:clID`, `//domain:status/@s`, or
/// `//domain:status[@s = 'ok']`. Paths that are joined by `|` have several elements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subject {
    /// With their prefixes. None for `//@avail`.
    pub elements: Vec<String>,
    pub attribute: Option<String>,
    /// Such as `s="ok"`.
    pub condition: Option<String>,
}

impl Subject {
    /// `None` if the query is not simple.
    pub fn of(query: &str) -> Option<Self> {
        let mut paths = query.split('|').map(|path| Self::of_path(path.trim()));
        let mut subject = paths.next()??;
        for path in paths {
            let path = path?;
            if (&path.attribute, &path.condition) != (&subject.attribute, &subject.condition) {
                return None;
            }
            subject.elements.extend(path.elements);
        }
        Some(subject)
    }

    fn of_path(path: &str) -> Option<Self> {
        let path = path.strip_prefix('/')?.replace("[1]", "");
        let mut steps: Vec<_> = path.split('/').filter(|step| !step.is_empty()).collect();
        let attribute = steps.pop_if(|step| step.strip_prefix('@').is_some_and(is_name));
        let (element, condition) = match steps.pop() {
            Some(last) => match last.strip_suffix("']").and_then(|it| it.split_once("[@")) {
                Some((element, test)) => (Some(element), Some(condition(test)?)),
                None => (Some(last), None),
            },
            None => (None, None),
        };
        let is_simple = steps.iter().chain(&element).all(|step| is_name(step));
        (is_simple && (element.is_some() || attribute.is_some())).then(|| Self {
            elements: Vec::from_iter(element.map(shown)),
            attribute: attribute.map(|name| name.trim_start_matches('@').to_owned()),
            condition,
        })
    }

    /// Such as `domain:hostObj or domain:hostName`, or `domain:status with s="ok"`.
    pub fn label(&self) -> String {
        let elements = match self.elements.is_empty() {
            true => "element".to_owned(),
            false => self.elements.join(" or "),
        };
        match &self.condition {
            Some(condition) => format!("{elements} with {condition}"),
            None => elements,
        }
    }
}

/// `s = 'ok`, without its last quote, as `s="ok"`.
fn condition(test: &str) -> Option<String> {
    let (name, value) = test.split_once('=')?;
    let (name, value) = (name.trim(), value.trim_start().strip_prefix('\'')?);
    (is_name(name) && !value.contains('\'')).then(|| format!("{name}=\"{value}\""))
}

fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || "-_:".contains(c)
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && !text.contains("::") && text.chars().all(is_name_char)
}

/// As paths and messages show a name.
fn shown(name: &str) -> String {
    name.strip_prefix("epp:").unwrap_or(name).to_owned()
}

/// Every element that any query names, once each and in order.
pub fn elements_named_in(query: &str) -> Vec<String> {
    let mut names = Vec::new();
    let unquoted = query.split(['\'', '"']).step_by(2);
    for word in unquoted.flat_map(|text| text.split(|c| !is_name_char(c))) {
        let name = word.rsplit("::").next().unwrap_or(word);
        if name.trim_matches(':').contains(':') && !names.contains(&shown(name)) {
            names.push(shown(name));
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_simple_path_has_a_subject() {
        let label = |query| Subject::of(query).map(|subject| subject.label());
        for (query, wanted) in [
            ("//epp:trID/epp:clTRID", "clTRID"),
            ("//a:b | //a:c", "a:b or a:c"),
            ("//a:b[@s = 'ok']", "a:b with s=\"ok\""),
            ("//a:b[1]/@s", "a:b"),
            ("//@avail", "element"),
        ] {
            assert_eq!(label(query).as_deref(), Some(wanted));
        }
        for query in [
            "count(//a:b)",
            "//a:b[@s != 'ok']",
            "//a:b[@s = 'x' or @s = 'y']",
            "//a:b[a:c = a:d]/a:e",
            "//a:b/@s > 1",
            "//a:b/*",
            "/",
        ] {
            assert_eq!(label(query), None, "{query}");
        }
        let named = elements_named_in("//a:b[self::a:c = 'urn:x']/epp:msg | //a:b/a:*");
        assert_eq!(named, ["a:b", "a:c", "msg"]);
    }
}
