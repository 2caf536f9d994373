//! Running one scripted case, and cleaning up whatever happened.

use std::time::Instant;

use super::planned::Planned;
use crate::outcome::{CaseRecord, Ending};
use crate::scenario::Profile;
use crate::script::{Runner, Script, play};
use crate::session::{Log, Stop};

pub async fn run_script(runner: &Runner, planned: &Planned) -> CaseRecord {
    let started = Instant::now();
    let is_rehearsal = planned.case.profiles == [Profile::Rst];
    let halt = match runner.context.halted() {
        Some(cause) if !is_rehearsal => Some(Stop::error(cause)),
        _ => runner.permit_steps(&planned.case.steps).err(),
    };
    if let Some(ending) = planned.skip.clone().or(halt.map(Ending::from)) {
        return planned.record(ending, Log::default(), started.elapsed());
    }
    let script = Script {
        scope: planned.scope(runner.context.scope()),
        variables: &planned.variables(),
        steps: &planned.case.steps,
        is_rehearsal,
    };
    let attempt = play(runner, &script).await;
    let ending = attempt
        .result
        .clone()
        .map_or_else(Ending::from, |()| Ending::Judged);
    let log = attempt.clean_up().await.log;
    (runner.context.redactor).case(planned.record(ending, log, started.elapsed()))
}
