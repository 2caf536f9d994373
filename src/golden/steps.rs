//! Comparing a case step by step, when the suites have changed since its snapshot was recorded.

use std::collections::HashSet;

use super::comparison::unified_diff;
use super::placeholders::{placeholders_in, unnumbered};
use super::renumbering::Renumbering;
use super::snapshot::Answer;

/// The kinds of placeholder that name an object. A host outside the zones is a `word`.
const OBJECTS: [&str; 3] = ["name", "contact", "word"];

#[derive(Debug, Default)]
pub(super) struct StepComparison {
    /// A diff of each step that is the same and is answered differently.
    pub drift: Vec<String>,
    /// The titles of this run's steps that could not be compared.
    pub new_steps: Vec<String>,
    /// The titles of the snapshot's steps that this run does not have.
    pub removed_steps: Vec<String>,
}

/// `is_same_command` is asked about a step of the snapshot and one of this run.
pub(super) fn compare_steps(
    old: &[Answer],
    new: &[Answer],
    is_same_command: impl Fn(&Answer, &Answer) -> bool,
) -> StepComparison {
    let [old_outlines, new_outlines] = [old, new].map(|answers| {
        let outlines = answers.iter().map(|answer| unnumbered(&answer.outline));
        outlines.collect::<Vec<_>>()
    });
    // A title says more than a response, which is the very thing that may have changed.
    let likeness = |at_old: usize, at_new: usize| {
        let (one, other) = (old.get(at_old)?, new.get(at_new)?);
        let same_title = unnumbered(&one.title) == unnumbered(&other.title);
        let same_response = old_outlines.get(at_old) == new_outlines.get(at_new);
        is_same_command(one, other)
            .then_some(1 + 4 * usize::from(same_title) + usize::from(same_response))
    };
    // A new step beside one that looks the same may be the first or the second of the two.
    let [early, late] = [false, true].map(|prefers_late| {
        let pairs = align(old.len(), new.len(), likeness, prefers_late);
        compare_pairs(old, new, &pairs)
    });
    std::cmp::min_by_key(early, late, |each| (each.drift.len(), each.new_steps.len()))
}

/// Every step of both sides, in order, paired so that the sum of the likenesses is greatest.
fn align(
    old: usize,
    new: usize,
    likeness: impl Fn(usize, usize) -> Option<usize>,
    prefers_late: bool,
) -> Vec<(Option<usize>, Option<usize>)> {
    let width = new + 1;
    // The greatest sum for the steps from each pair of positions on.
    let mut sums = vec![0; (old + 1) * width];
    let sum = |sums: &[usize], o: usize, n: usize| sums.get(o * width + n).copied().unwrap_or(0);
    let paired = |sums: &[usize], o, n| Some(likeness(o, n)? + sum(sums, o + 1, n + 1));
    for (o, n) in (0..old)
        .rev()
        .flat_map(|o| (0..new).rev().map(move |n| (o, n)))
    {
        let unpaired = sum(&sums, o + 1, n).max(sum(&sums, o, n + 1));
        let best = paired(&sums, o, n).unwrap_or(0).max(unpaired);
        if let Some(cell) = sums.get_mut(o * width + n) {
            *cell = best;
        }
    }
    let (mut o, mut n, mut pairs) = (0, 0, Vec::new());
    while o < old || n < new {
        let best = sum(&sums, o, n);
        let can_skip_old = o < old && sum(&sums, o + 1, n) == best;
        let can_skip_new = n < new && sum(&sums, o, n + 1) == best;
        let skips = prefers_late && (can_skip_old || can_skip_new);
        let pair = match paired(&sums, o, n) {
            Some(sum) if sum == best && !skips => (Some(o), Some(n)),
            _ if can_skip_old => (Some(o), None),
            _ => (None, Some(n)),
        };
        o += usize::from(pair.0.is_some());
        n += usize::from(pair.1.is_some());
        pairs.push(pair);
    }
    pairs
}

fn compare_pairs(
    old: &[Answer],
    new: &[Answer],
    pairs: &[(Option<usize>, Option<usize>)],
) -> StepComparison {
    let mut comparison = StepComparison::default();
    let mut renumbering = Renumbering::default();
    let (mut old_effects, mut new_effects) = (Effects::default(), Effects::default());
    for (at_old, at_new) in pairs {
        let old = at_old.and_then(|at| old.get(at));
        let new = at_new.and_then(|at| new.get(at));
        if let Some((old, new)) = old.zip(new)
            && (old.command.as_ref().zip(new.command.as_ref())).is_none_or(|(one, other)| {
                renumbering.pair_commands(&one.placeholders, &other.placeholders)
            })
        {
            if renumbering.pair_responses(&old.outline, &new.outline) {
                continue;
            }
            if !old_effects.reach(old) && !new_effects.reach(new) {
                let diff = unified_diff(&old.outline, &new.outline);
                comparison.drift.push(format!("## {}\n{diff}", new.title));
                continue;
            }
        }
        if let Some(old) = old {
            old_effects.add(old);
            comparison.removed_steps.push(old.title.clone());
        }
        if let Some(new) = new {
            new_effects.add(new);
            comparison.new_steps.push(new.title.clone());
        }
    }
    comparison
}

/// What was changed on the server by steps that only one side has. A later step about the same
/// objects may rightly get another answer.
#[derive(Default)]
struct Effects {
    changed: HashSet<String>,
    /// Objects that those steps only refer to, such as a host that is now linked.
    referred_to: HashSet<String>,
    /// A step named no object: it is a login, or its command was not recorded.
    is_unbounded: bool,
}

impl Effects {
    fn add(&mut self, step: &Answer) {
        let succeeded = step.outline.starts_with("result code=\"10")
            || step.outline.starts_with("result code=\"15");
        let is_query = step.outline.contains("chkData") || step.outline.contains("infData");
        if succeeded && !is_query {
            let mut objects = objects(step).into_iter();
            let subject = objects.next();
            self.is_unbounded |= subject.is_none();
            self.changed.extend(subject);
            self.referred_to.extend(objects);
        }
    }

    fn reach(&self, step: &Answer) -> bool {
        let objects = objects(step);
        self.is_unbounded
            || objects.iter().any(|object| self.changed.contains(object))
            || (objects.first()).is_some_and(|subject| self.referred_to.contains(subject))
    }
}

/// The objects that a step names. The first is the one that it is about.
fn objects(step: &Answer) -> Vec<String> {
    let sent = step
        .command
        .iter()
        .flat_map(|command| &command.placeholders);
    let all = sent
        .chain([&step.outline])
        .flat_map(|text| placeholders_in(text));
    let objects = all.filter(|placeholder| OBJECTS.contains(&placeholder.series));
    objects.map(|placeholder| placeholder.to_string()).collect()
}
