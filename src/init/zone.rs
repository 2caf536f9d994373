//! A `[[zone]]` table: what was learned, why the rest is not known, and the keys that commonly matter.

use super::checks::{Checks, PLAIN_CLAIMS, describe};
use super::draft::{Draft, Facts};
use super::session::Phase;
use crate::xml::Edition;

#[derive(Default)]
pub struct ZoneSurvey {
    pub name: Option<String>,
    pub checks: Checks,
    /// A table for each active phase. Without any, the user has to name the phase.
    pub tables: Vec<(Phase, Facts)>,
    /// Why creates did not tell the phase.
    pub doubt: Option<String>,
}

/// Each with an example and its meaning. They are shown as comments where they were not learned.
const COMMON_KEYS: [(&str, &str, &str); 11] = [
    (
        "check_forms",
        r#"["claims", "avail"]"#,
        "All the check forms offered. The others must get 2307.",
    ),
    (
        "mark_models",
        r#"["encoded-signed-mark"]"#,
        "The evidence taken: code, mark, code-with-mark, signed-mark, encoded-signed-mark. This is the default in sunrise.",
    ),
    (
        "notices",
        "true",
        "Whether a listed label needs a claims notice, as it does by default in claims. Only a create with --clearinghouse tells.",
    ),
    (
        "operations",
        r#"["info", "update", "delete"]"#,
        "The launch commands offered.",
    ),
    (
        "pending",
        "true",
        "Whether a registration waits for a decision.",
    ),
    (
        "applications_per_name",
        "1",
        "How many applications a name can have, or \"unlimited\".",
    ),
    ("minimum_years", "2", "The shortest period of a create."),
    (
        "fee",
        r#""required""#,
        "Whether a create has to agree to its price (RFC 8748).",
    ),
    (
        "tokens",
        r#""tokens.txt""#,
        "A file of allocation tokens, if every create needs one (RFC 8495).",
    ),
    (
        "idn",
        "true",
        "Whether the zone takes internationalised labels.",
    ),
    (
        "statuses",
        r#"["allocated", "rejected"]"#,
        "The launch statuses that the hook set_status can set.",
    ),
];

impl ZoneSurvey {
    pub fn write(&self, draft: &mut Draft, edition: Edition) {
        if self.tables.is_empty() {
            self.write_table(draft, edition, None, Facts::default());
        }
        for (phase, facts) in &self.tables {
            self.write_table(draft, edition, Some(*phase), facts.clone());
        }
    }

    fn write_table(
        &self,
        draft: &mut Draft,
        edition: Edition,
        phase: Option<Phase>,
        mut facts: Facts,
    ) {
        draft.table("[[zone]]");
        facts.write(draft, "name");
        match &self.name {
            Some(name) => draft.set("name", name.as_str()),
            None => draft.blank("name", "The TLD. Add a table for each further one."),
        };
        if edition == Edition::Draft2011 {
            draft.blank(
                "phase",
                "The server's name for the active phase, or \"\" if it has none.",
            );
            return;
        }
        match phase {
            Some(phase) => self.write_phase(draft, edition, phase, &mut facts),
            None => self.write_unknown_phase(draft),
        }
        let creates =
            "What a create makes: \"application\" or \"registration\". Only a create tells.";
        match (facts.write(draft, "creates"), phase) {
            (true, _) => &mut *draft,
            // The default suits these phases almost everywhere.
            (false, Some(("claims" | "open", None | Some("open")))) => {
                draft.comment(creates).comment("creates = \"registration\"")
            }
            (false, _) => draft.blank("creates", creates),
        };
        for key in ["general_form", "claims_check_phase"] {
            facts.write(draft, key);
        }
        for (key, example, meaning) in COMMON_KEYS {
            if !facts.write(draft, key) {
                draft.comment(&format!("{meaning}\n{key} = {example}"));
            }
        }
    }

    fn write_phase(&self, draft: &mut Draft, edition: Edition, phase: Phase, facts: &mut Facts) {
        draft
            .comment("Other phases were refused.")
            .set("phase", phase.0);
        if let Some(sub_phase) = phase.1 {
            draft.set("sub_phase", sub_phase);
        }
        let is_claims_active = self
            .tables
            .iter()
            .any(|(active, _)| *active == PLAIN_CLAIMS);
        let mut claims_phase = phase;
        if self.checks.need_plain_claims(phase) && !is_claims_active {
            claims_phase = PLAIN_CLAIMS;
            facts.set(
                "claims_check_phase",
                "claims",
                "A claims check was accepted only with this phase.",
            );
        }
        if let Some(forms) = self.checks.forms(phase, claims_phase, edition) {
            facts.set(
                "check_forms",
                forms,
                "These were answered, and any others got 2307.",
            );
        }
    }

    fn write_unknown_phase(&self, draft: &mut Draft) {
        match &self.checks.possible_phases()[..] {
            [] => draft.comment("Checks did not tell the phase."),
            [_] => draft.comment("Claims checks were accepted with the phase claims, but some registries do that in every phase."),
            phases => draft.comment(&format!(
                "Checks were accepted for {}. Phases that are active together get a table each.",
                Vec::from_iter(phases.iter().copied().map(describe)).join(" and ")
            )),
        };
        draft.comment(self.doubt.as_deref().unwrap_or_default());
        draft.blank(
            "phase",
            "The active phase: sunrise, landrush, claims, open, or custom with a sub_phase.",
        );
    }
}
