//! Each case as a test of its own under `cargo test`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Arc, OnceLock};

use libtest_mimic::{Arguments, Failed, Trial};
use tokio::runtime::Runtime;

use crate::cli::{Exit, Failure};
use crate::outcome::{CaseRecord, CaseResult, CaseStatus, Ending, Gate, RunInfo};
use crate::report::case_text;
use crate::run::{Planned, Scheduler, finish, plan, run_case};
use crate::scenario::Profile;
use crate::script::Runner;
use crate::session::Left;
use crate::setup::{self, Subject};

/// Runs the suites as the `main` of a test target that has `harness = false`.
///
/// ```no_run
/// fn main() -> std::process::ExitCode {
///     eppspec::Harness::target("eppspec.toml").suite("tests/epp").run()
/// }
/// ```
#[derive(Debug)]
#[must_use]
pub struct Harness {
    subject: Subject,
    suites: Vec<PathBuf>,
}

impl Harness {
    /// Tests the server that a target file describes.
    pub fn target(file: impl Into<PathBuf>) -> Self {
        Self {
            subject: Subject::File(file.into()),
            suites: Vec::new(),
        }
    }

    /// Tests the reference registry, in this process.
    pub fn reference() -> Self {
        Self {
            subject: Subject::reference(),
            suites: Vec::new(),
        }
    }

    /// Adds a folder of scenarios to the built-in ones.
    pub fn suite(mut self, folder: impl Into<PathBuf>) -> Self {
        self.suites.push(folder.into());
        self
    }

    /// Reads the test runner's arguments, and lists or runs the cases. A skipped case is ignored.
    pub fn run(self) -> ExitCode {
        self.run_trials(&Arguments::from_args())
            .unwrap_or_else(|failure| failure.report().into())
    }

    fn run_trials(self, arguments: &Arguments) -> Result<ExitCode, Failure> {
        let runtime = Runtime::new()?;
        let library = setup::library(&self.suites)?;
        let (target, _lab) = runtime.block_on(self.subject.open())?;
        let planned = plan(&library, &target, Profile::Launch);
        let run = setup::run_info(&target, &library, Profile::Launch);
        let tests = Arc::new(TestRun {
            runtime,
            run,
            planned: planned.clone(),
            runner: Runner::new(target, library)?,
            scheduler: OnceLock::new(),
        });

        let trials = planned
            .into_iter()
            .map(|planned| tests.clone().trial(planned))
            .collect();
        let conclusion = libtest_mimic::run(arguments, trials);
        let mut own_records = Vec::new();
        if let Some(scheduler) = tests.scheduler.get() {
            tests.runtime.block_on(finish(scheduler, &mut own_records));
        }
        for (why, heading) in [
            (Left::Failed, "left behind"),
            (Left::Lawfully, "still there, as expected"),
        ] {
            for leftover in tests.runner.pools.left(&[why]) {
                anstream::eprintln!("{heading}: {}", crate::input::printable(&leftover));
            }
        }
        if let Some(failure) = own_records
            .into_iter()
            .find_map(|record| tests.verdict(record).err())
        {
            anstream::eprintln!("{}", failure.message().unwrap_or_default());
            return Ok(Exit::Broken.into());
        }
        Ok(conclusion.exit_code())
    }
}

struct TestRun {
    runtime: Runtime,
    run: RunInfo,
    planned: Vec<Planned>,
    runner: Arc<Runner>,
    /// Started by the first test that runs, so that listing them connects to nothing.
    scheduler: OnceLock<Arc<Scheduler>>,
}

impl TestRun {
    fn trial(self: Arc<Self>, planned: Planned) -> Trial {
        let is_skipped = matches!(
            planned.skip,
            Some(Ending::NotApplicable(_) | Ending::NotTested(_))
        );
        let trial = Trial::ignorable_test(planned.id.clone(), move || {
            let scheduler = self.scheduler.get_or_init(|| {
                self.runtime
                    .block_on(Scheduler::start(self.runner.clone(), &self.planned))
            });
            self.verdict(self.runtime.block_on(run_case(scheduler, &planned)))
        });
        trial.with_ignored_flag(is_skipped)
    }

    fn verdict(&self, record: CaseRecord) -> Result<libtest_mimic::Completion, Failed> {
        let case = CaseResult::new(
            record,
            &self.run,
            &self.runner.context.library.catalogue,
            &Gate::default(),
        );
        match (case.status, &case.unfinished) {
            (CaseStatus::Fail | CaseStatus::Error, _) => Err(case_text(&case, &self.run).into()),
            (CaseStatus::Skip, Some(unfinished)) => {
                Ok(libtest_mimic::Completion::ignored_with(&unfinished.reason))
            }
            _ => Ok(libtest_mimic::Completion::Completed),
        }
    }
}
