//! Each case as a test of its own under `cargo test`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Arc, OnceLock};

use libtest_mimic::{Arguments, Failed, Trial};
use tokio::runtime::Runtime;

use crate::cli::{Exit, Failure};
use crate::outcome::{CaseRecord, CaseResult, CaseStatus, Ending, Gate, RunInfo};
use crate::report::case_text;
use crate::run::plan::{Planned, plan};
use crate::run::{Engine, Execution};
use crate::scenario::Profile;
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
        let bench = Arc::new(Bench {
            runtime,
            run,
            engine: Engine::new(target, library)?,
            execution: OnceLock::new(),
        });

        let trials = planned
            .into_iter()
            .map(|planned| bench.clone().trial(planned))
            .collect();
        let conclusion = libtest_mimic::run(arguments, trials);
        let housekeeping = bench
            .execution
            .get()
            .and_then(|execution| bench.runtime.block_on(execution.finish()));
        for leftover in bench.engine.leftovers() {
            anstream::eprintln!("left behind: {}", crate::input::printable(&leftover));
        }
        if let Some(Err(failure)) = housekeeping.map(|record| bench.verdict(record)) {
            anstream::eprintln!("{}", failure.message().unwrap_or_default());
            return Ok(Exit::Broken.into());
        }
        Ok(conclusion.exit_code())
    }
}

struct Bench {
    runtime: Runtime,
    run: RunInfo,
    engine: Arc<Engine>,
    /// Started by the first test that runs, so that listing them connects to nothing.
    execution: OnceLock<Arc<Execution>>,
}

impl Bench {
    fn trial(self: Arc<Self>, planned: Planned) -> Trial {
        let is_skipped = matches!(
            planned.skip,
            Some(Ending::NotApplicable(_) | Ending::NotTested(_))
        );
        let trial = Trial::ignorable_test(planned.id.clone(), move || {
            let execution = self
                .execution
                .get_or_init(|| self.runtime.block_on(Execution::start(self.engine.clone())));
            self.verdict(self.runtime.block_on(execution.case(&planned)))
        });
        trial.with_ignored_flag(is_skipped)
    }

    fn verdict(&self, record: CaseRecord) -> Result<libtest_mimic::Completion, Failed> {
        let case = CaseResult::new(
            record,
            &self.run,
            &self.engine.library.catalogue,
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
