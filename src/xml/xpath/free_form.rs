//! Which free-form content a query sees.
//!
//! A server may put any XML into `<value>` and into the `<msg>` of `<msgQ>`, often a copy of what
//! the client sent. `//domain:name` must not take that for the server's own data.

use crate::xml::Element;
use crate::xml::chars::continues_name;

/// Whether the elements inside each are visible. Their text always is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FreeForm {
    value: bool,
    message: bool,
}

impl FreeForm {
    pub const ALL: Self = Self {
        value: true,
        message: true,
    };

    /// A query asks for the content by naming its element, or by searching below a parent of it.
    pub fn asked_for_by(query: &str) -> Self {
        let asks = |name, parents: &[&str]| {
            let is_searched = |parent| after_name(query, parent).any(|rest| rest.starts_with("//"));
            after_name(query, name).next().is_some() || parents.iter().copied().any(is_searched)
        };
        Self {
            value: asks("value", &["result", "extValue"]),
            message: asks("msg", &["msgQ"]),
        }
    }

    pub fn hides_inside(self, element: &Element) -> bool {
        let is_visible = match element.name() {
            "value" => self.value,
            _ => self.message,
        };
        element.is_free_form() && !is_visible
    }
}

/// What follows each place where the query names this element of EPP.
fn after_name<'a>(query: &'a str, name: &'a str) -> impl Iterator<Item = &'a str> {
    query.match_indices(name).filter_map(|(start, _)| {
        let (before, after) = (query.get(..start)?, query.get(start + name.len()..)?);
        let before = before.strip_suffix("epp:").unwrap_or(before);
        let is_other = |c| continues_name(c) || matches!(c, '$' | '@' | ':');
        let starts_here = before.ends_with("::") || !before.ends_with(is_other);
        (starts_here && !after.starts_with(continues_name)).then_some(after)
    })
}
