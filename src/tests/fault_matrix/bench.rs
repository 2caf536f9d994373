//! Running a few cases against a new reference registry, with what every such run can share.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use tempfile::TempDir;
use tokio::sync::OnceCell;

use crate::input::Source;
use crate::outcome::{Binding, CaseRecord, Gate, Outcome, RunInfo};
use crate::reference::{Fault, Options, Policy, Server, Variant};
use crate::run::{Planned, plan, run_cases, select};
use crate::scenario::{Library, Profile};
use crate::script::Runner;
use crate::setup::{self, Lab, Subject};
use crate::target::Target;
use crate::target::rst::{ContactElement, as_icann_knows};
use crate::tmch::create_kit;
use crate::xml::Edition;

/// Each registry and each run reads the lists, so they are short.
const KIT_LABELS: u32 = 100;

/// How long a faulty registry's silence is waited out.
const SILENCE: Duration = Duration::from_secs(5);

pub struct Bench {
    kit: TempDir,
    library: Arc<Library>,
    plans: BTreeMap<Edition, Vec<Planned>>,
}

impl Bench {
    pub async fn shared() -> &'static Self {
        static BENCH: OnceCell<Bench> = OnceCell::const_new();
        BENCH.get_or_init(Self::new).await
    }

    async fn new() -> Self {
        let mut bench = Self {
            kit: TempDir::new().unwrap(),
            library: setup::library(&[]).unwrap(),
            plans: BTreeMap::new(),
        };
        create_kit(bench.kit.path(), KIT_LABELS, Timestamp::now()).unwrap();
        for edition in Edition::ALL {
            let (target, _lab) = bench.start(edition, &[]).await;
            bench
                .plans
                .insert(edition, plan(&bench.library, &target, Profile::Launch));
        }
        bench
    }

    async fn start(&self, edition: Edition, faults: &[Fault]) -> (Target, Option<Lab>) {
        self.start_as(edition, faults, &[]).await
    }

    async fn start_as(
        &self,
        edition: Edition,
        faults: &[Fault],
        variants: &[Variant],
    ) -> (Target, Option<Lab>) {
        let options = Options {
            faults: faults.to_vec(),
            ..self.options(edition, variants)
        };
        Subject::Reference(Box::new(options)).open().await.unwrap()
    }

    pub fn options(&self, edition: Edition, variants: &[Variant]) -> Options {
        Options {
            edition,
            tmch: Some(self.kit.path().to_owned()),
            policy: Policy::with(variants),
            ..Options::new("")
        }
    }

    /// A run of some cases of the profile `launch` against a correct registry.
    pub async fn vary(
        &self,
        edition: Edition,
        variants: &[Variant],
        choose: impl FnOnce(Vec<Planned>) -> Vec<Planned>,
    ) -> Outcome {
        let (target, _lab) = self.start_as(edition, &[], variants).await;
        let planned = choose(plan(&self.library, &target, Profile::Launch));
        self.outcome(target, Profile::Launch, planned).await
    }

    /// A run of the profile `rst`, as its report has it. No filter means every case.
    pub async fn rehearse(
        &self,
        variants: &[Variant],
        fault: Option<Fault>,
        cases: &[&str],
    ) -> Result<Outcome, String> {
        self.rehearse_edited(variants, fault, cases, |_| {}).await
    }

    /// The same, as if the target file had other settings.
    pub async fn rehearse_edited(
        &self,
        variants: &[Variant],
        fault: Option<Fault>,
        cases: &[&str],
        edit: impl FnOnce(&mut Target),
    ) -> Result<Outcome, String> {
        let (mut target, _lab) = self
            .start_as(Edition::default(), fault.as_slice(), variants)
            .await;
        edit(&mut target);
        let wait = target.limits.poll_timeout;
        let mut target = as_icann_knows(target);
        // This registry acts at once, so ICANN's two minutes would only be waited out.
        target.limits.poll_timeout = wait;
        // The registry refuses an empty fax number, which is asked only where one is required.
        target.rst.required_contact_elements = vec![ContactElement::Fax];
        let filters: Vec<_> = cases.iter().map(ToString::to_string).collect();
        let planned = select(plan(&self.library, &target, Profile::Rst), &filters)?;
        Ok(self.outcome(target, Profile::Rst, planned).await)
    }

    /// A run of the cases that match `filters`, against a registry whose target file is edited.
    pub async fn run_edited(
        &self,
        options: Options,
        edit: impl Fn(&str) -> String,
        filters: &[&str],
    ) -> Outcome {
        let folder = TempDir::new().unwrap();
        let dir = folder.path().to_owned();
        let server = Server::start(Options { dir, ..options }).await.unwrap();
        let edited = folder.path().join("edited.toml");
        let text = std::fs::read_to_string(server.target_file()).unwrap();
        std::fs::write(&edited, edit(&text)).unwrap();
        let mut target = Target::load(&edited).unwrap();
        setup::call_hooks_in_process(&mut target, &server);
        let filters: Vec<_> = filters.iter().map(ToString::to_string).collect();
        let planned = select(plan(&self.library, &target, Profile::Launch), &filters).unwrap();
        self.outcome(target, Profile::Launch, planned).await
    }

    async fn outcome(&self, target: Target, profile: Profile, planned: Vec<Planned>) -> Outcome {
        let run = setup::run_info(&target, &self.library, profile);
        let runner = Runner::new(target, self.library.clone()).unwrap();
        let records = run_cases(&runner, planned, |_| {}).await;
        let run = setup::finish_run_info(run, &runner.pools);
        Outcome::new(run, records, &self.library.catalogue, &Gate::default())
    }

    /// `cases` are filters, as `eppspec run` takes them.
    pub async fn run(
        &self,
        edition: Edition,
        fault: Option<Fault>,
        cases: &[&str],
    ) -> Result<Vec<CaseRecord>, String> {
        let filters: Vec<_> = cases.iter().map(ToString::to_string).collect();
        let planned = select(self.plan(edition), &filters)?;
        let (mut target, _lab) = self.start(edition, fault.as_slice()).await;
        if fault.is_some() {
            target.limits.response_timeout = SILENCE;
        }
        Ok(self.execute_on(target, planned).await)
    }

    /// What a report would say of these records.
    pub fn conclude(&self, edition: Edition, records: &[CaseRecord]) -> Outcome {
        let binding = Binding {
            clearinghouse: true,
            rst: false,
        };
        let run = RunInfo {
            edition,
            binding,
            ..RunInfo::default()
        };
        Outcome::new(
            run,
            records.to_vec(),
            &self.library.catalogue,
            &Gate::default(),
        )
    }

    pub fn plan(&self, edition: Edition) -> Vec<Planned> {
        self.plans[&edition].clone()
    }

    /// Runs the text of a scenario file in the zone that it names.
    pub async fn replay(&self, scenario: &str, faults: &[Fault]) -> Vec<CaseRecord> {
        let edition = Edition::default();
        let case = self
            .library
            .lone_case(&Source::new("saved", scenario).into())
            .unwrap();
        let mut planned = self.plan(edition);
        let (_, zones) = &case.zone.as_ref().unwrap()[0];
        let suffix = format!("@{}", zones[0].as_str().unwrap());
        planned.retain(|each| each.id.ends_with(&suffix));
        let saved = Planned {
            case: case.into(),
            row: None,
            skip: None,
            ..planned.remove(0)
        };
        self.execute(edition, faults, vec![saved]).await
    }

    pub async fn execute(
        &self,
        edition: Edition,
        faults: &[Fault],
        planned: Vec<Planned>,
    ) -> Vec<CaseRecord> {
        let (target, _lab) = self.start(edition, faults).await;
        self.execute_on(target, planned).await
    }

    async fn execute_on(&self, target: Target, planned: Vec<Planned>) -> Vec<CaseRecord> {
        let runner = Runner::new(target, self.library.clone()).unwrap();
        run_cases(&runner, planned, |_| {}).await
    }
}

/// The requirements that were found broken.
pub fn findings(records: &[CaseRecord]) -> BTreeSet<&str> {
    let steps = records.iter().flat_map(|record| &record.steps);
    steps
        .flat_map(|step| &step.findings)
        .map(|finding| finding.rule.as_str())
        .collect()
}
