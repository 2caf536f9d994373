//! Learning whether a zone takes the general create form, where the target file does not say.

use super::runner::Runner;
use super::steps::{Script, play};
use crate::scenario::{Action, Step, ZoneValue};
use crate::target::{Environment, Setting, Zone};

/// The zone as the server has it. The first call for a zone creates and deletes a domain.
pub async fn learned(runner: &Runner, zone: &Zone) -> Zone {
    let is_open = zone.assumed.contains(&Setting::GeneralForm);
    // A zone that moves may be in any of its phases.
    if !is_open || zone.moves || runner.context.target.environment != Environment::Test {
        return zone.clone();
    }
    let cell = runner.learned_zones.cell(&zone.id);
    cell.get_or_init(|| learn(runner, zone)).await.clone()
}

async fn learn(runner: &Runner, assumed: &Zone) -> Zone {
    let mut usual = assumed.clone();
    usual
        .assumed
        .retain(|setting| *setting != Setting::GeneralForm);
    let other = Zone {
        general_form: !usual.general_form,
        ..usual.clone()
    };
    // If neither works, the form is not the cause, and the cases judge the refusal.
    if takes_create(runner, &usual).await != Some(false)
        || takes_create(runner, &other).await != Some(true)
    {
        return usual;
    }
    let (taken, refused) = match other.general_form {
        true => ("with", "without"),
        false => ("without", "with"),
    };
    runner.context.note_learned(format!(
        "{} takes a create {taken} the launch extension and refuses one {refused} it, \
         so the run used `general_form = {}`.",
        other.id, other.general_form
    ));
    other
}

/// `None` if the create got no answer, or was not sent.
async fn takes_create(runner: &Runner, zone: &Zone) -> Option<bool> {
    let mut scope = runner.context.scope();
    scope.set("zone", ZoneValue::wrap(zone));
    let create = Step {
        action: Action::Use("create-tried".into()),
        ..Step::default()
    };
    let script = Script {
        scope,
        variables: &[],
        steps: &[create],
        is_rehearsal: false,
    };
    let attempt = play(runner, &script).await;
    let succeeded = attempt.scope.get("succeeded").map(|value| value.is_true());
    let succeeded = succeeded.filter(|_| attempt.result.is_ok());
    runner.take_over(attempt.clean_up().await).await;
    succeeded
}
