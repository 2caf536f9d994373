//! Changes that make a valid command invalid in one way.

use strum::{EnumIter, IntoEnumIterator};

use super::tree::{Body, Node, NodePath, Text};
use crate::xml::grammar::{Content, ValueRule};
use crate::xml::{ValueKind, ns};

/// As in `/epp/command/info/host:info/host:name`.
const IDENTIFIER_DEPTH: usize = 5;

#[derive(Clone, Debug)]
pub enum Flaw {
    Structure(NodePath, StructureFlaw),
    /// The site, the bad value, and what is wrong with it.
    Value(NodePath, Text, &'static str),
    AttributeDropped(NodePath),
    IllFormed(NodePath, SyntaxFlaw),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, strum::Display)]
pub enum StructureFlaw {
    #[strum(to_string = "is missing")]
    Dropped,
    #[strum(to_string = "occurs once too often")]
    Repeated,
    #[strum(to_string = "comes before the element that it should follow")]
    Early,
    #[strum(to_string = "is in the wrong namespace")]
    WrongNamespace,
    #[strum(to_string = "has an attribute that the schema lacks")]
    UnknownAttribute,
    #[strum(to_string = "has a child that the schema lacks")]
    UnknownChild,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, strum::Display)]
pub enum SyntaxFlaw {
    #[strum(to_string = "has an end tag of another name")]
    WrongEndTag,
    #[strum(to_string = "declares a prefix twice")]
    RepeatedAttribute,
    #[strum(to_string = "has an attribute without quotes")]
    UnquotedAttribute,
    #[strum(to_string = "has an attribute with an undeclared prefix")]
    UndeclaredPrefix,
    #[strum(to_string = "holds a bare ampersand")]
    BareAmpersand,
    #[strum(to_string = "holds an entity that XML lacks")]
    UnknownEntity,
    #[strum(to_string = "refers to a character that XML forbids")]
    ForbiddenCharacter,
    #[strum(to_string = "holds a comment with two hyphens inside")]
    BrokenComment,
}

impl Flaw {
    /// The flaws that an element, its values and the order of its children can have.
    pub fn of_element(node: &Node) -> Vec<Self> {
        if !node.has_published_schema() {
            return Vec::new();
        }
        let own = NodePath::new(&node.path, None);
        let ways = StructureFlaw::iter().filter(|way| way.suits(node));
        let mut flaws: Vec<_> = ways.map(|way| Self::Structure(own.clone(), way)).collect();
        if let Some(date) = node.text().filter(|_| node.name == "curExpDate") {
            let with_time = Text::Computed(format!("{} ~ 'T00:00:00Z'", date.operand()));
            flaws.push(Self::Value(own.clone(), with_time, "has a time"));
        }
        for (place, text, rule) in node.values() {
            let bad = bad_values(text, rule).into_iter();
            flaws.extend(bad.map(|(text, wrong)| Self::Value(place.clone(), text, wrong)));
        }
        let required = node.rule.attributes.iter().filter(|rule| rule.is_required);
        let places = required.map(|rule| NodePath::new(&node.path, Some(&rule.name)));
        flaws.extend(places.map(Self::AttributeDropped));
        // A parser trips the same way wherever the place, so one is enough.
        let is_identifier = matches!(node.name.as_str(), "name" | "id");
        if is_identifier && node.path.matches('/').count() == IDENTIFIER_DEPTH {
            flaws.extend(SyntaxFlaw::iter().map(|way| Self::IllFormed(own.clone(), way)));
        }
        flaws
    }

    /// The flaw without its place, and the place.
    pub fn describe(&self) -> (String, &NodePath) {
        match self {
            Self::Structure(place, way) => (way.to_string(), place),
            Self::Value(place, _, wrong) => ((*wrong).to_owned(), place),
            Self::AttributeDropped(place) => (StructureFlaw::Dropped.to_string(), place),
            Self::IllFormed(place, way) => (way.to_string(), place),
        }
    }

    pub fn is_ill_formed(&self) -> bool {
        matches!(self, Self::IllFormed(..))
    }

    /// `None` if the command has no place for it, or would stay valid.
    pub fn apply(&self, root: &mut Node) -> Option<()> {
        match self {
            Self::Structure(place, way) => return way.apply(root, &place.path),
            Self::Value(place, bad, _) => *root.value_at(place)? = bad.clone(),
            Self::AttributeDropped(place) => {
                let attributes = &mut root.at(&place.path)?.attributes;
                attributes.retain(|(name, _)| Some(name) != place.attribute.as_ref());
            }
            Self::IllFormed(place, way) => return way.apply(root.at(&place.path)?),
        }
        Some(())
    }
}

impl StructureFlaw {
    fn suits(self, node: &Node) -> bool {
        let content = &node.rule.content;
        match self {
            Self::Dropped => node.occurrence.is_needed,
            Self::Repeated => node.occurrence.is_at_limit,
            Self::Early => !node.occurrence.fills_wildcard,
            Self::WrongNamespace => true,
            Self::UnknownAttribute => !matches!(content, Content::Open),
            Self::UnknownChild => matches!(content, Content::Elements(_)),
        }
    }

    fn apply(self, root: &mut Node, path: &str) -> Option<()> {
        let node = root.at(path).filter(|node| self.suits(node))?;
        match self {
            Self::WrongNamespace if node.namespace == ns::EPP => node.namespace = ns::DOMAIN.into(),
            Self::WrongNamespace => node.namespace = ns::EPP.into(),
            Self::UnknownAttribute => {
                (node.attributes).push(("surplus".into(), Text::Fixed("1".into())))
            }
            Self::UnknownChild => {
                let mut surplus = Node::new(&node.rule, path, Body::Children(Vec::new()));
                surplus.name = "surplus".into();
                children_of(node)?.push(surplus);
            }
            Self::Dropped | Self::Repeated | Self::Early => {
                let siblings = children_of(root.at(path.rsplit_once('/')?.0)?)?;
                let place = siblings.iter().position(|each| each.path == path)?;
                match self {
                    Self::Dropped => drop(siblings.remove(place)),
                    Self::Repeated => siblings.insert(place, siblings.get(place)?.clone()),
                    _ => siblings.swap(place.checked_sub(1)?, place),
                }
            }
        }
        Some(())
    }
}

fn children_of(node: &mut Node) -> Option<&mut Vec<Node>> {
    match &mut node.body {
        Body::Children(children) => Some(children),
        Body::Text(_) | Body::Opaque(_) => None,
    }
}

impl SyntaxFlaw {
    fn apply(self, node: &mut Node) -> Option<()> {
        let mut append = |markup: &str| {
            node.body = Body::Text(Text::Source(node.text()?.source() + markup));
            Some(())
        };
        match self {
            Self::BareAmpersand => append(" & ")?,
            Self::UnknownEntity => append("&nbsp;")?,
            Self::ForbiddenCharacter => append("&#12;")?,
            Self::BrokenComment => append("<!-- a -- b -->")?,
            Self::WrongEndTag => node.end_name = Some("other".into()),
            Self::RepeatedAttribute => {
                node.raw_attributes = r#" xmlns:x="urn:example:x""#.repeat(2)
            }
            Self::UnquotedAttribute => node.raw_attributes = " xmlns:x=x".into(),
            Self::UndeclaredPrefix => node.raw_attributes = r#" undeclared:x="1""#.into(),
        }
        Some(())
    }
}

/// Values that the type forbids, each as near to the good one as it can be.
fn bad_values(good: &Text, rule: &ValueRule) -> Vec<(Text, &'static str)> {
    let operand = good.operand();
    let fixed = |text: &str| Text::Fixed(text.to_owned());
    let changed = |how: &str| Text::Computed(format!("{operand}{how}"));
    let mut bad = match rule.kind {
        _ if !rule.enumeration.is_empty() => vec![
            (fixed("unlisted"), "is not in its enumeration"),
            (changed(" | upper"), "is in capitals"),
        ],
        ValueKind::Boolean => vec![
            (fixed("yes"), "is not a boolean"),
            (fixed("TRUE"), "is in capitals"),
        ],
        ValueKind::Integer => vec![(changed(" ~ '.0'"), "is not an integer")],
        ValueKind::DateTime => vec![
            (changed(" | replace('T', ' ')"), "has a space for its T"),
            (changed("[:10]"), "has no time"),
            (fixed("2021-02-30T00:00:00Z"), "is a day that never was"),
        ],
        ValueKind::Language => vec![(fixed("en_US"), "is not a language tag")],
        _ if rule.has_pattern => vec![(changed(" ~ '!'"), "breaks its pattern")],
        _ => Vec::new(),
    };
    let below = rule.min.and_then(|least| least.checked_sub(1));
    let above = rule.max.and_then(|most| most.checked_add(1));
    bad.extend(below.map(|number| (fixed(&number.to_string()), "is below its range")));
    bad.extend(above.map(|number| (fixed(&number.to_string()), "is above its range")));
    let shorter = rule.min_length.and_then(|length| length.checked_sub(1));
    bad.extend(shorter.map(|length| (changed(&format!("[:{length}]")), "is too short")));
    bad.extend(rule.max_length.map(|length| length + 1).map(|length| {
        let longer = format!("({operand} ~ 'x' * {length})[:{length}]");
        (Text::Computed(longer), "is too long")
    }));
    bad
}
