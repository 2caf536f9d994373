//! A check that is rendered and validated once, and then only has its name and `clTRID` filled in.

use std::borrow::Cow;

use super::workload::Workload;
use crate::scenario::{Encoding, ZoneValue};
use crate::session::{Context, Request, Stop, extend};
use crate::target::Role;
use crate::xml::escape;

const LABEL: &str = "label-goes-here";
const TRANSACTION: &str = "transaction-goes-here";

pub struct CheckTemplate {
    title: &'static str,
    /// The text before the label, between it and the transaction id, and after that.
    parts: [String; 3],
}

impl CheckTemplate {
    pub fn new(context: &Context, workload: &Workload) -> Result<Self, Stop> {
        let zone = &workload.check_zone;
        let mut scope = context.scope();
        scope.set("zone", ZoneValue::wrap(zone));
        scope.set("name", format!("{LABEL}.{}", zone.name));
        scope.set("form", "claims");
        scope.set("trid", TRANSACTION);
        let (template, title) = if workload.checks_claims() {
            ("launch/check", "claims check")
        } else {
            ("domain/check", "domain check")
        };
        let text = context.library.templates.render(template, &scope)?;
        let text: String = text.lines().map(str::trim).collect();
        context.compose(title, &text, Encoding::Utf8, true)?;

        let parts = text.split_once(LABEL).and_then(|(start, rest)| {
            let (middle, end) = rest.rsplit_once(TRANSACTION)?;
            Some([start, middle, end].map(str::to_owned))
        });
        let lacks = || {
            Stop::Error(format!(
                "the template `{template}` lacks the name or `trid`"
            ))
        };
        Ok(Self {
            title,
            parts: parts.ok_or_else(lacks)?,
        })
    }

    pub fn fill(&self, context: &Context, label: &str) -> Result<Request, Stop> {
        let transaction = &context.names.transaction();
        let [start, middle, end] = &self.parts;
        let text = [start, &*escape(label), middle, transaction, end].concat();
        Ok(match extend(&context.target, Role::Main, &text)? {
            Cow::Owned(extended) => context.compose(self.title, &extended, Encoding::Utf8, true)?,
            Cow::Borrowed(_) => Request::known_valid(self.title, text),
        })
    }
}
