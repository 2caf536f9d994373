//! The reference registry's answers, from the baseline that is built into the program.

use include_dir::{Dir, include_dir};

use super::ReferenceAnswer;
use super::name::without_zone;
use super::placeholders::unnumbered;
use super::snapshot::{Answer, Snapshot};

static BASELINE: Dir = include_dir!("$CARGO_MANIFEST_DIR/golden/reference");

/// The reference registry's snapshots, to set beside another server's.
pub struct ReferenceBaseline(Vec<Snapshot>);

impl ReferenceBaseline {
    pub fn embedded() -> Self {
        let files = BASELINE
            .files()
            .filter(|file| file.path().extension().is_some_and(|end| end == "snap"));
        Self(
            files
                .filter_map(|file| Snapshot::from_file(file.contents_utf8()?).ok())
                .collect(),
        )
    }

    /// The steps of a case, in all of the reference registry's zones.
    pub(super) fn steps_of(&self, case: &str) -> impl Iterator<Item = &Answer> {
        let is_same = move |other: &&Snapshot| without_zone(&other.case) == without_zone(case);
        self.0.iter().filter(is_same).flat_map(|each| &each.answers)
    }

    /// One answer of a snapshot, and the reference registry's at the same step.
    pub fn beside(&self, snapshot: &Snapshot, step: usize) -> Option<ReferenceAnswer> {
        let own = snapshot.answers.get(step)?;
        let is_namesake = |answer: &&Answer| answer.title == own.title;
        let earlier = snapshot
            .answers
            .iter()
            .take(step)
            .filter(is_namesake)
            .count();
        let same_case = self
            .0
            .iter()
            .filter(|other| without_zone(&other.case) == without_zone(&snapshot.case));
        let (other, answer) = same_case
            .filter_map(|other| {
                Some((
                    other,
                    other.answers.iter().filter(is_namesake).nth(earlier)?,
                ))
            })
            // Zones have other names there, so take the one that answered most alike.
            .max_by_key(|(other, _)| (other.case == snapshot.case, likeness(snapshot, other)))?;
        // Two servers need different fixtures, and so number their placeholders differently.
        let (target, reference) = (unnumbered(&own.outline), unnumbered(&answer.outline));
        (target != reference).then(|| ReferenceAnswer {
            case: other.case.clone(),
            target,
            reference,
        })
    }
}

fn likeness(snapshot: &Snapshot, other: &Snapshot) -> usize {
    let [ours, theirs] = [snapshot, other].map(|each| unnumbered(&each.responses()));
    ours.lines()
        .filter(|line| theirs.lines().any(|other| other == *line))
        .count()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn snapshot(case: &str, answers: &[(&str, &str)]) -> Snapshot {
        let answer = |(title, outline): &(&str, &str)| Answer {
            title: (*title).to_owned(),
            command: None,
            outline: format!("{outline}\n"),
        };
        Snapshot {
            case: case.to_owned(),
            answers: answers.iter().map(answer).collect(),
        }
    }

    #[test]
    fn the_same_step_is_taken_from_the_zone_that_is_most_alike() {
        let baseline = ReferenceBaseline(vec![
            snapshot(
                "a/b@sunrise.example",
                &[("info", "sunrise"), ("info", "ok [name-1]")],
            ),
            snapshot("a/b@open.example", &[("info", "open"), ("info", "other")]),
            snapshot("a/c@zz", &[("info", "sunrise"), ("info", "another case")]),
        ]);
        let own = snapshot(
            "a/b@zz",
            &[("host", "x"), ("info", "sunrise"), ("info", "bad [name-2]")],
        );
        let expected = ReferenceAnswer {
            case: "a/b@sunrise.example".to_owned(),
            target: "bad [name]\n".to_owned(),
            reference: "ok [name]\n".to_owned(),
        };
        assert_eq!(baseline.beside(&own, 2), Some(expected));
        assert_eq!(
            baseline.beside(&own, 1),
            None,
            "an equal answer shows nothing"
        );
        assert_eq!(baseline.beside(&own, 0), None);
    }
}
