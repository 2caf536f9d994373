//! A check that is rendered and validated once, and then only has its name and `clTRID` filled in.

use super::workload::Workload;
use crate::run::Engine;
use crate::scenario::Encoding;
use crate::script::functions::ZoneValue;
use crate::session::request::Request;
use crate::session::stop::Stop;
use crate::xml::escape;

const LABEL: &str = "label-goes-here";
const TRANSACTION: &str = "transaction-goes-here";

pub struct Stencil {
    title: &'static str,
    /// The text before the label, between it and the transaction id, and after that.
    parts: [String; 3],
}

impl Stencil {
    pub fn new(engine: &Engine, workload: &Workload) -> Result<Self, Stop> {
        let zone = &workload.check_zone;
        let mut scope = engine.scope();
        scope.set("zone", ZoneValue::wrap(zone));
        scope.set("name", format!("{LABEL}.{}", zone.name));
        scope.set("form", "claims");
        scope.set("trid", TRANSACTION);
        let (template, title) = if workload.checks_claims() {
            ("launch/check", "claims check")
        } else {
            ("domain/check", "domain check")
        };
        let text = engine.library.templates.render(template, &scope)?;
        let text: String = text.lines().map(str::trim).collect();
        Request::new(title, &text, Encoding::Utf8, false, &engine.judge)?;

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

    pub fn fill(&self, label: &str, transaction: &str) -> Request {
        let [start, middle, end] = &self.parts;
        let text = [start, &*escape(label), middle, transaction, end].concat();
        Request::known_valid(self.title, text)
    }
}
