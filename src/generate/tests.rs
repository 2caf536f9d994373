use std::collections::BTreeSet;
use std::sync::Arc;

use super::form::{Commands, Verb};
use super::*;
use crate::input::Source;
use crate::target::{Creates, Environment, Hook, HookOutcome, Target};

const TARGET: &str = r#"
address = "127.0.0.1:1"
environment = "test"
registrar = [{ id = "one", password = "first-Secret1" }, { id = "two", password = "other-Secret2" }]
zone = [
  { name = "landrush.example", phase = "landrush", creates = "application", check_forms = ["avail"] },
  { name = "open.example", phase = "open" },
]
"#;

fn target() -> Target {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("eppspec.toml");
    std::fs::write(&file, TARGET).unwrap();
    Target::load(&file).unwrap()
}

fn scenarios(property: Property, target: &Target, seed: u64, count: usize) -> Vec<String> {
    let space = Space::new(property, target, &target.zones).unwrap();
    let samples = Samples::new(&space, seed).take(count);
    samples
        .map(|sample| space.scenario(&sample).unwrap().text)
        .collect()
}

#[test]
fn a_seed_decides_the_cases() {
    let target = target();
    for property in Property::all() {
        let cases = scenarios(property, &target, 1, 5);
        assert_eq!(cases, scenarios(property, &target, 1, 5));
        assert_ne!(cases, scenarios(property, &target, 2, 5), "{property:?}");
    }
}

#[test]
fn every_mutation_is_tried_before_any_is_repeated_at_random() {
    let target = target();
    let of_one_command = |property: &Property| !matches!(property, Property::Sequence(_));
    for property in Property::all().filter(of_one_command) {
        let space = Space::new(property, &target, &target.zones).unwrap();
        let mut left = space.extent();
        let mut samples = Samples::new(&space, 3).take(left.len());
        while let Some(sample) = samples.next().filter(|_| !left.is_empty()) {
            for key in space.keys(&space.scenario(&sample).unwrap().sample) {
                left.remove(key);
            }
        }
        assert_eq!(left, BTreeSet::new(), "{property:?}");
    }
}

#[test]
fn a_case_is_a_scenario_that_holds_no_secret_and_sets_no_obstacle_to_clean_up() {
    let target = target();
    let library = crate::setup::library(&[]).unwrap();
    for property in Property::all() {
        for text in scenarios(property, &target, 4, 8) {
            library
                .lone_case(&Source::new("case", &text).into())
                .unwrap();
            for forbidden in ["Secret", "newPW", "DeleteProhibited", "UpdateProhibited"] {
                assert!(!text.contains(forbidden), "{text}");
            }
        }
    }
}

#[test]
fn a_production_system_gets_only_valid_checks() {
    let mut target = target();
    target.environment = Environment::Production;
    let mut fitting = Vec::from_iter(Property::all());
    fitting.retain(|property| property.fits(&target).is_ok());
    let checks =
        [Property::Valid, Property::Spelling].map(|family| family(Commands::Domain(Verb::Check)));
    assert_eq!(fitting, checks);
}

#[test]
fn only_a_hook_that_needs_no_person_is_asked_for_decisions() {
    let mut target = target();
    target.zones[0].statuses = vec!["allocated".into(), "rejected".into()];
    let program = Hook::Function(Arc::new(|_| HookOutcome::NotAllowed));
    for (hook, is_asked) in [(Hook::Prompt, false), (Hook::Wait, false), (program, true)] {
        target.hooks.set_status = Some(hook);
        let texts = scenarios(Property::Sequence(Creates::Application), &target, 1, 2).concat();
        assert_eq!(texts.contains("set_status"), is_asked);
        assert!(!texts.contains("validated"), "the zone lacks this status");
    }
}

/// Gives the smallest case that has all of `needed`, and the number of tries.
fn shrink(mutations: Vec<usize>, needed: &[usize]) -> (Vec<usize>, usize) {
    let mut smallest = mutations.clone();
    let mut shrinker = Shrinker::new(Sample {
        region: 0,
        mutations,
    });
    let mut tries = 0;
    while let Some(smaller) = shrinker.smaller() {
        tries += 1;
        match needed.iter().all(|each| smaller.mutations.contains(each)) {
            true => smallest = smaller.mutations,
            false => shrinker.put_back(),
        }
    }
    (smallest, tries)
}

#[test]
fn shrinking_keeps_only_what_the_failure_needs_and_takes_few_tries() {
    assert_eq!(shrink(vec![5, 1, 9, 4, 7], &[1, 4]).0, [1, 4]);
    assert_eq!(shrink((0..80).collect(), &[]), (vec![], 1));
    for needed in 0..80 {
        let (smallest, tries) = shrink((0..80).collect(), &[needed]);
        assert_eq!(smallest, [needed]);
        assert!(tries <= 16, "{tries} tries for {needed}");
    }
}
