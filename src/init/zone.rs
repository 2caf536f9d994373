//! What launch checks tell of a TLD, and its `[[zone]]` table.

use super::draft::Draft;
use super::session::{Phase, Session};
use crate::xml::Edition;

const PLAIN_PHASES: [Phase; 4] = [
    ("sunrise", None),
    ("landrush", None),
    ("claims", None),
    ("open", None),
];

/// How RFC 8334 section 2.3 names a claims period that lies over another phase.
const OVERLAPS: [Phase; 2] = [("claims", Some("landrush")), ("claims", Some("open"))];

const SUCCESS: u16 = 1000;
const SYNTAX_ERROR: u16 = 2001;
const UNIMPLEMENTED_SERVICE: u16 = 2307;

#[derive(Default)]
pub struct ZoneFacts {
    pub name: Option<String>,
    claims: Answers,
    avail: Answers,
    trademark: Option<u16>,
}

/// The result of one check form in each phase.
#[derive(Default)]
struct Answers(Vec<(Phase, Option<u16>)>);

impl Answers {
    async fn collect(session: &mut Session, zone: &str, form: &str) -> Self {
        let mut answers = Self::default();
        for phase in PLAIN_PHASES.into_iter().chain(OVERLAPS) {
            // Where plain `claims` is taken, a server that ignores names would take these too.
            if phase.1.is_none() || answers.code(("claims", None)) != Some(SUCCESS) {
                answers
                    .0
                    .push((phase, session.launch_check(zone, form, phase).await));
            }
        }
        answers
    }

    fn code(&self, wanted: Phase) -> Option<u16> {
        self.0.iter().find(|(phase, _)| *phase == wanted)?.1
    }

    /// Empty if the form takes every phase, since that tells nothing.
    fn accepted(&self) -> Vec<Phase> {
        if PLAIN_PHASES
            .iter()
            .all(|phase| self.code(*phase) == Some(SUCCESS))
        {
            return Vec::new();
        }
        let accepted = self.0.iter().filter(|(_, code)| *code == Some(SUCCESS));
        accepted.map(|(phase, _)| *phase).collect()
    }
}

impl ZoneFacts {
    pub fn named(name: &str) -> Self {
        Self {
            name: Some(name.to_owned()),
            ..Self::default()
        }
    }

    pub async fn learn(session: &mut Session, name: &str) -> Self {
        let facts = Self {
            name: Some(name.to_owned()),
            claims: Answers::collect(session, name, "claims").await,
            avail: Answers::collect(session, name, "avail").await,
            trademark: session.launch_check(name, "trademark", ("", None)).await,
        };
        // A phase that was not asked about may be active too.
        if session.ended.is_some() {
            Self::named(name)
        } else {
            facts
        }
    }

    /// The trademark form came after the 2014 draft, whose schema refuses it.
    pub fn suggests_2014(&self) -> bool {
        let mut others = self.claims.0.iter().chain(&self.avail.0);
        self.trademark == Some(SYNTAX_ERROR) && others.any(|(_, code)| *code != Some(SYNTAX_ERROR))
    }

    fn phases(&self) -> Vec<Phase> {
        let mut phases = [self.claims.accepted(), self.avail.accepted()].concat();
        phases.sort_unstable();
        phases.dedup();
        phases
    }

    /// `None` unless each form was either answered or refused as not offered.
    fn check_forms(&self, phase: Phase, edition: Edition) -> Option<Vec<&'static str>> {
        let mut codes = vec![
            ("claims", self.claims.code(phase)),
            ("avail", self.avail.code(phase)),
        ];
        if edition == Edition::Rfc8334 {
            codes.push(("trademark", self.trademark));
        }
        if !codes
            .iter()
            .all(|(_, code)| matches!(code, Some(SUCCESS | UNIMPLEMENTED_SERVICE)))
        {
            return None;
        }
        codes.retain(|(_, code)| *code == Some(SUCCESS));
        Some(codes.into_iter().map(|(form, _)| form).collect())
    }

    pub fn write(&self, draft: &mut Draft, edition: Edition) {
        draft.table("[[zone]]");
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
        let phase = self.write_phase(draft);
        let creates = "What a create makes: \"application\" or \"registration\". No query tells.";
        match phase {
            Some(("claims" | "open", None | Some("open"))) => {
                draft.comment(creates).set("creates", "registration")
            }
            _ => draft.blank("creates", creates),
        };
        match phase.and_then(|phase| self.check_forms(phase, edition)) {
            Some(forms) => draft
                .comment("These were answered, and any others got 2307.")
                .set("check_forms", forms),
            None => draft.comment(
                "List the check forms offered, to have them tested; the others must get 2307.\n\
                 check_forms = [\"claims\", \"avail\"]",
            ),
        };
        if matches!(phase, None | Some(("sunrise", _))) {
            draft.comment(
                "In sunrise, the evidence taken: code, mark, code-with-mark, signed-mark, encoded-signed-mark.\n\
                 mark_models = [\"encoded-signed-mark\"]",
            );
        }
    }

    fn write_phase(&self, draft: &mut Draft) -> Option<Phase> {
        let phases = self.phases();
        if let [(phase, sub_phase)] = phases[..] {
            draft
                .comment("The only phase for which checks were accepted.")
                .set("phase", phase);
            if let Some(sub_phase) = sub_phase {
                draft.set("sub_phase", sub_phase);
            }
            return Some((phase, sub_phase));
        }
        if !phases.is_empty() {
            let names: Vec<_> = phases.into_iter().map(describe).collect();
            draft.comment(&format!(
                "Checks were accepted for {}. Phases that are active together get a table each.",
                names.join(" and ")
            ));
        }
        draft.blank(
            "phase",
            "The active phase: sunrise, landrush, claims, open, or custom with a sub_phase.",
        );
        None
    }
}

fn describe(phase: Phase) -> String {
    match phase {
        (phase, Some(sub_phase)) => format!("{phase} (sub_phase {sub_phase})"),
        (phase, None) => phase.to_owned(),
    }
}
