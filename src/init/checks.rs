//! What launch checks tell of a TLD.

use super::session::{Phase, Session};
use crate::xml::Edition;

pub const PLAIN_CLAIMS: Phase = ("claims", None);
const PLAIN_PHASES: [Phase; 4] = [
    ("sunrise", None),
    ("landrush", None),
    PLAIN_CLAIMS,
    ("open", None),
];

/// How RFC 8334 section 2.3 names a claims period that lies over another phase.
const OVERLAPS: [Phase; 2] = [("claims", Some("landrush")), ("claims", Some("open"))];

const SUCCESS: u16 = 1000;
const SYNTAX_ERROR: u16 = 2001;
/// For a wrong phase or `type`, among others.
pub const AGAINST_POLICY: u16 = 2306;
const UNIMPLEMENTED_SERVICE: u16 = 2307;

pub fn every_phase() -> Vec<Phase> {
    [&PLAIN_PHASES[..], &OVERLAPS].concat()
}

pub fn describe(phase: Phase) -> String {
    match phase {
        (phase, Some(sub_phase)) => format!("{phase} (sub_phase {sub_phase})"),
        (phase, None) => phase.to_owned(),
    }
}

#[derive(Default)]
pub struct Checks {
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
        for phase in every_phase() {
            // Where plain `claims` is taken, a server that ignores names would take these too.
            if phase.1.is_none() || answers.code(PLAIN_CLAIMS) != Some(SUCCESS) {
                let code = session.launch_check(zone, form, phase).await;
                answers.0.push((phase, code));
            }
        }
        answers
    }

    fn code(&self, wanted: Phase) -> Option<u16> {
        self.0.iter().find(|(phase, _)| *phase == wanted)?.1
    }

    /// Empty if the form takes every phase, since that tells nothing.
    fn accepted(&self) -> Vec<Phase> {
        let is_accepted = |phase: &Phase| self.code(*phase) == Some(SUCCESS);
        match PLAIN_PHASES.iter().all(is_accepted) {
            true => Vec::new(),
            false => every_phase().into_iter().filter(is_accepted).collect(),
        }
    }
}

impl Checks {
    pub async fn ask(session: &mut Session, name: &str) -> Self {
        let checks = Self {
            claims: Answers::collect(session, name, "claims").await,
            avail: Answers::collect(session, name, "avail").await,
            trademark: session.launch_check(name, "trademark", ("", None)).await,
        };
        // A phase that was not asked about may be active too.
        match session.ended {
            Some(_) => Self::default(),
            None => checks,
        }
    }

    /// The trademark form came after the 2014 draft, whose schema refuses it.
    pub fn suggest_2014(&self) -> bool {
        let mut others = self.claims.0.iter().chain(&self.avail.0);
        self.trademark == Some(SYNTAX_ERROR) && others.any(|(_, code)| *code != Some(SYNTAX_ERROR))
    }

    /// The phases for which a check was accepted, and none refused as a wrong phase.
    pub fn possible_phases(&self) -> Vec<Phase> {
        let mut phases = [self.claims.accepted(), self.avail.accepted()].concat();
        phases.retain(|phase| {
            self.avail.code(*phase) != Some(AGAINST_POLICY) || self.avail.accepted().is_empty()
        });
        phases.sort_unstable();
        phases.dedup();
        phases
    }

    /// Some registries take a claims check with the plain phase `claims` in every phase, so that
    /// alone proves nothing.
    pub fn proven_phase(&self) -> Option<Phase> {
        match self.possible_phases()[..] {
            [PLAIN_CLAIMS] if self.avail.accepted().is_empty() => None,
            [only] => Some(only),
            _ => None,
        }
    }

    /// Whether a claims check has to name the plain phase `claims`, and not that of a create.
    pub fn need_plain_claims(&self, phase: Phase) -> bool {
        self.claims.code(phase) != Some(SUCCESS) && self.claims.accepted() == [PLAIN_CLAIMS]
    }

    /// `None` unless each form was either answered or refused as not offered.
    pub fn forms(
        &self,
        phase: Phase,
        claims_phase: Phase,
        edition: Edition,
    ) -> Option<Vec<&'static str>> {
        let mut codes = vec![
            ("claims", self.claims.code(claims_phase)),
            ("avail", self.avail.code(phase)),
        ];
        codes.extend((edition == Edition::Rfc8334).then_some(("trademark", self.trademark)));
        let is_clear = |(_, code): &(_, _)| matches!(code, Some(SUCCESS | UNIMPLEMENTED_SERVICE));
        let answered = codes.iter().filter(|(_, code)| *code == Some(SUCCESS));
        codes
            .iter()
            .all(is_clear)
            .then(|| answered.map(|(form, _)| *form).collect())
    }
}
