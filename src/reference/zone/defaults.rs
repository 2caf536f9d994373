//! The zones that the registry starts with. Each case runs in every zone that suits it, so they
//! are few, and each differs from the others in several ways.

use super::CheckForm::{Avail, Claims, Trademark};
use super::{Creates, Fees, ForeignInfo, MarkModel, Phase, Stage, Status, Terms, Zone};
use crate::tmch::{DEFAULT_VALIDATOR, Trust};
use crate::xml::Edition;

const DECISIONS: [Status; 2] = [Status::Allocated, Status::Rejected];
const LIFE_CYCLE: [Status; 6] = [
    Status::PendingValidation,
    Status::Validated,
    Status::Invalid,
    Status::PendingAllocation,
    Status::Allocated,
    Status::Rejected,
];

pub fn default_zones(edition: Edition, trust: &Trust) -> Vec<Zone> {
    if edition == Edition::Draft2011 {
        return zones_of_2011();
    }
    let validators = trust.validators().into_iter().map(str::to_owned).collect();
    let mut zones = zones(validators);
    for stage in zones.iter_mut().flat_map(|zone| &mut zone.stages) {
        if !trust.has_codes() {
            stage
                .mark_models
                .retain(|model| !matches!(model, MarkModel::Code | MarkModel::CodeWithMark));
        }
        if edition == Edition::Draft2014 {
            narrow_to_2014(stage);
        }
    }
    zones
}

fn zones(validators: Vec<String>) -> Vec<Zone> {
    let single = |name, purpose, stage| Zone::simultaneous(name, purpose, vec![stage]);
    vec![
        single(
            "sunrise.example",
            "Sunrise applications with every kind of evidence",
            Stage {
                check_forms: vec![Avail, Trademark],
                mark_models: vec![
                    MarkModel::Code,
                    MarkModel::Mark,
                    MarkModel::CodeWithMark,
                    MarkModel::SignedMark,
                    MarkModel::EncodedSignedMark,
                ],
                marks_per_create: 3,
                idn: true,
                statuses: [LIFE_CYCLE.as_slice(), &[Status::Custom]].concat(),
                custom_status: Some("underAppeal"),
                sub_status: Some("markChecked"),
                ..sunrise()
            },
        ),
        single(
            "first-come.example",
            "Sunrise registrations that wait for a decision",
            Stage {
                creates: Creates::Registration,
                check_forms: vec![Claims, Avail],
                mark_models: vec![MarkModel::SignedMark, MarkModel::EncodedSignedMark],
                pending: true,
                statuses: LIFE_CYCLE.to_vec(),
                ..sunrise()
            },
        ),
        single(
            "landrush.example",
            "Landrush applications, which others see filtered",
            Stage {
                statuses: LIFE_CYCLE.to_vec(),
                foreign_info: ForeignInfo::Filtered,
                ..landrush()
            },
        ),
        single(
            "claims.example",
            "Claims registrations with every validator",
            Stage {
                check_forms: vec![Claims, Avail, Trademark],
                validators,
                idn: true,
                ..claims()
            },
        ),
        single(
            "overlap.example",
            "Landrush applications during the claims period",
            Stage {
                phase: Phase::new("claims", Some("landrush")),
                creates: Creates::Application,
                check_forms: vec![Claims],
                statuses: DECISIONS.to_vec(),
                ..claims()
            },
        ),
        single(
            "zz--example",
            "The steady state, under a name like those of ICANN's test TLDs",
            Stage {
                check_forms: vec![Claims, Avail, Trademark],
                ..stage("open")
            },
        ),
        single(
            "mixed.example",
            "A custom phase that takes a mark and a notice together",
            Stage {
                phase: Phase::new("custom", Some("founders")),
                check_forms: vec![Claims, Avail],
                notices: true,
                ..sunrise()
            },
        ),
        Zone::simultaneous(
            "both.example",
            "One of two simultaneous phases",
            vec![landrush(), claims()],
        ),
        Zone::sequential(
            "moving.example",
            "A whole launch, driven by the set_phase hook",
            vec![sunrise(), landrush(), claims(), stage("open")],
        ),
    ]
}

/// The zones that need a fee or a token, and one in a quiet period.
pub fn zones_with_terms() -> Vec<Zone> {
    let paid = Terms {
        fees: Fees::Required,
        ..Terms::default()
    };
    let early_access = Stage {
        phase: Phase::new("custom", Some("early-access")),
        terms: Terms {
            early_access: true,
            ..paid
        },
        ..stage("custom")
    };
    let auction = Stage {
        phase: Phase::new("custom", Some("auction")),
        terms: paid,
        ..sunrise()
    };
    let by_token = Stage {
        phase: Phase::new("claims", Some("invited")),
        terms: Terms {
            fees: Fees::Optional,
            needs_token: true,
            ..Terms::default()
        },
        ..claims()
    };
    vec![
        Zone::simultaneous(
            "early.example",
            "Early access beside an auction for mark holders; both need a fee",
            vec![early_access, auction],
        ),
        Zone::simultaneous(
            "token.example",
            "Claims registrations that need a token; premium names need a fee too",
            vec![by_token],
        ),
        Zone::simultaneous("quiet.example", "A quiet period", Vec::new()),
    ]
}

fn stage(phase: &str) -> Stage {
    Stage {
        phase: Phase::new(phase, None),
        check_forms: vec![Avail],
        marks_per_create: 1,
        validators: vec![DEFAULT_VALIDATOR.to_owned()],
        ..Stage::default()
    }
}

fn applications(phase: &str) -> Stage {
    Stage {
        creates: Creates::Application,
        statuses: DECISIONS.to_vec(),
        ..stage(phase)
    }
}

fn sunrise() -> Stage {
    Stage {
        mark_models: vec![MarkModel::EncodedSignedMark],
        ..applications("sunrise")
    }
}

fn landrush() -> Stage {
    applications("landrush")
}

fn claims() -> Stage {
    Stage {
        check_forms: vec![Claims, Avail],
        notices: true,
        ..stage("claims")
    }
}

/// That draft has no trademark check and one notice per create, asks for the claims form in the
/// claims phase only, and advises against the custom status.
fn narrow_to_2014(stage: &mut Stage) {
    let is_claims = stage.phase.value == "claims";
    stage
        .check_forms
        .retain(|form| *form == Avail || (*form == Claims && is_claims));
    stage.validators.truncate(1);
    stage.statuses.retain(|status| *status != Status::Custom);
    stage.custom_status = None;
}

fn zones_of_2011() -> Vec<Zone> {
    let stage = |phase| Stage {
        check_forms: Vec::new(),
        statuses: vec![
            Status::Pending,
            Status::Validated,
            Status::Invalid,
            Status::Allocated,
            Status::Rejected,
        ],
        ..applications(phase)
    };
    let single = |name, purpose, stage| Zone::simultaneous(name, purpose, vec![stage]);
    vec![
        single(
            "sunrise.example",
            "A phase that every create has to name",
            Stage {
                idn: true,
                ..stage("phase1")
            },
        ),
        single(
            "landrush.example",
            "An implicit phase; others see applications filtered",
            Stage {
                implicit_phase: true,
                foreign_info: ForeignInfo::Filtered,
                ..stage("Land Rush")
            },
        ),
        single(
            "zz--example",
            "No phases; applications are hidden from others, and purged later",
            Stage {
                implicit_phase: true,
                foreign_info: ForeignInfo::Hidden,
                purges_later: true,
                ..stage("")
            },
        ),
        Zone::simultaneous(
            "both.example",
            "One of two simultaneous phases",
            vec![stage("local"), stage("global")],
        ),
    ]
}
