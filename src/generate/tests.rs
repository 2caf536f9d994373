use std::collections::BTreeSet;

use super::form::DomainCommand;
use super::*;
use crate::input::Source;
use crate::target::{Environment, Target};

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
    for property in PROPERTIES {
        let cases = scenarios(property, &target, 1, 12);
        assert_eq!(cases, scenarios(property, &target, 1, 12));
        assert_ne!(cases, scenarios(property, &target, 2, 12), "{property:?}");
    }
}

#[test]
fn every_mutation_is_tried_before_any_is_repeated_at_random() {
    let target = target();
    let of_one_command = |property: &Property| !matches!(property, Property::Sequence(_));
    for property in PROPERTIES.into_iter().filter(of_one_command) {
        let space = Space::new(property, &target, &target.zones).unwrap();
        let mut left = space.extent();
        for sample in Samples::new(&space, 3).take(left.len()) {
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
    for property in PROPERTIES {
        for text in scenarios(property, &target, 4, 15) {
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
    let mut fitting = PROPERTIES.to_vec();
    fitting.retain(|property| property.fits(&target).is_ok());
    let checks = [Property::Valid, Property::Spelling].map(|family| family(DomainCommand::Check));
    assert_eq!(fitting, checks);
}

#[test]
fn shrinking_keeps_only_what_the_failure_needs() {
    let whole = Sample {
        region: 0,
        mutations: vec![5, 1, 9, 4, 7],
    };
    let mut smallest = whole.clone();
    let mut shrinker = Shrinker::new(whole).unwrap();
    while let Some(smaller) = shrinker.smaller() {
        if smaller.mutations.contains(&1) && smaller.mutations.contains(&4) {
            smallest = smaller;
        } else {
            shrinker.put_back();
        }
    }
    assert_eq!(smallest.mutations, [1, 4]);
}
