//! Ways of writing a command that leave its meaning as it is.

use strum::{EnumIter, IntoEnumIterator};

use super::tree::{Node, NodePath, Text};
use super::write::Style;
use crate::rules::ids;
use crate::xml::grammar::ValueRule;
use crate::xml::{ValueKind, ns};

pub const EQUIVALENT: &str = ids::CORE_XML_EQUIVALENT;
const ANY_PREFIX: &str = ids::CORE_XML_ANY_PREFIX;
const BYTE_ORDER_MARK: &str = ids::CORE_XML_BYTE_ORDER_MARK;
const REASSEMBLED: &str = ids::TCP_FRAME_REASSEMBLED;

/// Which of these a finding falls under is known only once the case is shrunk.
pub fn is_spelling_rule(rule: &str) -> bool {
    [EQUIVALENT, ANY_PREFIX, BYTE_ORDER_MARK, REASSEMBLED].contains(&rule)
}

#[derive(Clone, Debug)]
pub enum Spelling {
    Prefixes(Prefixes),
    Formatting(Formatting),
    Value(NodePath, Respelling),
    /// An attribute and its default.
    DefaultWritten(NodePath, String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, strum::Display)]
pub enum Prefixes {
    #[strum(to_string = "the prefixes are not the usual ones")]
    Short,
    #[strum(to_string = "no element has a prefix")]
    None,
    #[strum(to_string = "the prefixes hold a hyphen, a dot and an underscore")]
    Punctuated,
    #[strum(to_string = "the prefixes hold a letter outside ASCII")]
    OutsideAscii,
    #[strum(to_string = "the prefixes `domain` and `launch` are swapped")]
    Swapped,
    #[strum(to_string = "EPP's own elements have a prefix")]
    OnEnvelope,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, strum::Display)]
pub enum Formatting {
    #[strum(to_string = "every prefix is declared on the root")]
    DeclaredAtRoot,
    #[strum(to_string = "every element declares its namespace again")]
    DeclaredEverywhere,
    #[strum(to_string = "a namespace is declared and not used")]
    UnusedNamespace,
    #[strum(to_string = "the root has xsi:schemaLocation")]
    SchemaLocation,
    #[strum(to_string = "attributes come in the reverse order")]
    AttributesReversed,
    #[strum(to_string = "attributes are in single quotes")]
    SingleQuotes,
    #[strum(to_string = "tags hold spaces around = and before >")]
    SpaceInTags,
    #[strum(to_string = "empty elements have end tags")]
    EndTags,
    #[strum(to_string = "the command is on one line")]
    OneLine,
    #[strum(to_string = "comments stand between the elements")]
    Comments,
    #[strum(to_string = "a comment follows the root")]
    TrailingComment,
    #[strum(to_string = "the command holds a processing instruction")]
    Instruction,
    #[strum(to_string = "there is no XML declaration")]
    NoDeclaration,
    #[strum(to_string = "the command starts with a byte-order mark")]
    ByteOrderMark,
    #[strum(to_string = "the command arrives in several writes")]
    InPieces,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, strum::Display)]
pub enum Respelling {
    #[strum(to_string = "has white space around it")]
    Padded,
    #[strum(to_string = "is in a CDATA section")]
    Cdata,
    #[strum(to_string = "is written in decimal character references")]
    DecimalReferences,
    #[strum(to_string = "is written in hexadecimal character references")]
    HexReferences,
    #[strum(to_string = "has a comment inside it")]
    SplitByComment,
    #[strum(to_string = "is a digit, not a word")]
    Digit,
    #[strum(to_string = "has a leading zero")]
    LeadingZero,
    #[strum(to_string = "has one decimal of a second")]
    Tenths,
    #[strum(to_string = "has nine decimals of a second")]
    Nanoseconds,
}

impl Spelling {
    pub fn of_whole() -> impl Iterator<Item = Self> {
        let prefixes = Prefixes::iter().map(Self::Prefixes);
        prefixes.chain(Formatting::iter().map(Self::Formatting))
    }

    pub fn of_element(node: &Node) -> Vec<Self> {
        let mut spellings = Vec::new();
        // The text of an encoded mark is signed content.
        let values = node.values().into_iter();
        for (place, text, rule) in values.filter(|_| node.namespace != ns::SMD) {
            let ways = Respelling::iter().filter(|way| way.suits(node, &place, text, rule));
            spellings.extend(ways.map(|way| Self::Value(place.clone(), way)));
        }
        for rule in &node.rule.attributes {
            if let (Some(default), None) = (&rule.default, node.attribute(&rule.name)) {
                let place = NodePath::new(&node.path, Some(&rule.name));
                spellings.push(Self::DefaultWritten(place, default.clone()));
            }
        }
        spellings
    }

    /// Two spellings with the same slot cannot stand in one command.
    pub fn slot(&self) -> String {
        match self {
            Self::Prefixes(_) => "prefixes".into(),
            Self::Formatting(Formatting::DeclaredAtRoot | Formatting::DeclaredEverywhere) => {
                "declarations".into()
            }
            Self::Formatting(formatting) => formatting.to_string(),
            Self::Value(place, _) | Self::DefaultWritten(place, _) => place.key(),
        }
    }

    /// The spelling without its place, and the place.
    pub fn describe(&self) -> (String, Option<&NodePath>) {
        match self {
            Self::Prefixes(prefixes) => (prefixes.to_string(), None),
            Self::Formatting(formatting) => (formatting.to_string(), None),
            Self::Value(place, way) => (way.to_string(), Some(place)),
            Self::DefaultWritten(place, _) => ("spells out its default".into(), Some(place)),
        }
    }

    pub fn rule(&self) -> &'static str {
        match self {
            Self::Prefixes(_) => ANY_PREFIX,
            Self::Formatting(Formatting::ByteOrderMark) => BYTE_ORDER_MARK,
            Self::Formatting(Formatting::InPieces) => REASSEMBLED,
            _ => EQUIVALENT,
        }
    }

    /// `None` if the command has no place for it, or another spelling has taken the place.
    pub fn apply(&self, root: &mut Node, style: &mut Style) -> Option<()> {
        match self {
            Self::Prefixes(_) if style.prefixes.is_some() => return None,
            Self::Prefixes(Prefixes::Swapped) if !root.uses(ns::DOMAIN) => return None,
            Self::Prefixes(prefixes) => style.prefixes = Some(*prefixes),
            Self::Formatting(formatting) => style.formattings.push(*formatting),
            Self::Value(place, way) => {
                let node = root.at(&place.path)?;
                let values = node.values();
                let (_, text, rule) = values.iter().find(|(each, ..)| each == place)?;
                let source = way
                    .suits(node, place, text, rule)
                    .then(|| way.spell(text))?;
                *root.value_at(place)? = Text::Source(source);
            }
            Self::DefaultWritten(place, default) => {
                let (node, name) = (root.at(&place.path)?, place.attribute.as_ref()?);
                if node.attribute(name).is_some() {
                    return None;
                }
                (node.attributes).push((name.clone(), Text::Source(default.clone())));
            }
        }
        Some(())
    }
}

impl Respelling {
    fn suits(self, node: &Node, place: &NodePath, text: &Text, rule: &ValueRule) -> bool {
        let kind = node.has_published_schema().then_some(rule.kind);
        match self {
            _ if matches!(text, Text::Source(_)) || text.fixed() == Some("") => false,
            Self::Padded => !matches!(kind, None | Some(ValueKind::Text | ValueKind::Line)),
            Self::Cdata | Self::SplitByComment => place.attribute.is_none(),
            Self::DecimalReferences | Self::HexReferences => true,
            Self::Digit => kind == Some(ValueKind::Boolean),
            Self::LeadingZero => kind == Some(ValueKind::Integer),
            Self::Tenths | Self::Nanoseconds => kind == Some(ValueKind::DateTime),
        }
    }

    fn spell(self, text: &Text) -> String {
        let (source, operand) = (text.source(), text.operand());
        match self {
            Self::Padded => format!("\n\t {source} \n"),
            Self::Cdata => format!("<![CDATA[{{{{ {operand} | safe }}}}]]>"),
            Self::DecimalReferences => format!("{{{{ references({operand}, 10) }}}}"),
            Self::HexReferences => format!("{{{{ references({operand}, 16) }}}}"),
            Self::SplitByComment => {
                format!("{{{{ {operand}[:1] }}}}<!-- -->{{{{ {operand}[1:] }}}}")
            }
            Self::Digit => u8::from(source == "true").to_string(),
            Self::LeadingZero => format!("0{source}"),
            Self::Tenths => format!("{{{{ decimals({operand}, 1) }}}}"),
            Self::Nanoseconds => format!("{{{{ decimals({operand}, 9) }}}}"),
        }
    }
}
