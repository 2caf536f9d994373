//! From what the user asked for to a target and a plan. The command line and the harness share it.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use aws_lc_rs::digest::{Context, SHA256};
use jiff::Timestamp;
use tempfile::TempDir;

use crate::input::InputError;
use crate::outcome::{Binding, RunInfo, Tls};
use crate::reference::{self, Operator, OperatorError, Server, StartError};
use crate::scenario::{Library, Profile};
use crate::script::add_functions;
use crate::session::{Left, Pools};
use crate::target::{Hook, HookCall, HookOutcome, Target};

/// Which server to test.
#[derive(Clone, Debug)]
pub enum Subject {
    File(PathBuf),
    /// A reference registry in this process. Its `dir` is replaced by a temporary folder.
    Reference(Box<reference::Options>),
}

#[derive(Debug, thiserror::Error)]
pub enum SetupError {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error("the reference registry cannot start: {0}")]
    Reference(String),
}

/// Keeps a reference registry running until it is dropped.
pub struct Lab {
    _server: Server,
    _folder: TempDir,
}

impl Subject {
    pub fn reference() -> Self {
        Self::Reference(Box::new(reference::Options::new("")))
    }

    pub async fn open(self) -> Result<(Target, Option<Lab>), SetupError> {
        let options = match self {
            Self::File(path) => return Ok((Target::load(&path)?, None)),
            Self::Reference(options) => *options,
        };
        let folder = TempDir::new().map_err(|error| SetupError::Reference(error.to_string()))?;
        let options = reference::Options {
            dir: folder.path().to_owned(),
            ..options
        };
        let server = Server::start(options).await.map_err(|error| match error {
            StartError::Input(error) => SetupError::Input(error),
            other => SetupError::Reference(other.to_string()),
        })?;

        let mut target = Target::load(server.target_file())?;
        call_hooks_in_process(&mut target, &server);
        Ok((
            target,
            Some(Lab {
                _server: server,
                _folder: folder,
            }),
        ))
    }
}

/// The file's hooks run this program, which may be a test binary that has no `operate`.
pub fn call_hooks_in_process(target: &mut Target, server: &Server) {
    let hook = |call: fn(&Operator, &HookCall) -> Result<String, OperatorError>| {
        let operator = server.operator();
        Hook::Function(Arc::new(move |request| outcome(call(&operator, request))))
    };
    target.hooks.set_status = target.hooks.set_status.take().map(|_| hook(set_status));
    target.hooks.set_phase = target.hooks.set_phase.take().map(|_| hook(set_phase));
    target.hooks.issue_token = target.hooks.issue_token.take().map(|_| hook(issue_token));
}

fn set_status(operator: &Operator, call: &HookCall) -> Result<String, OperatorError> {
    let [domain, status] = ["domain", "status"].map(|name| call.value(name).unwrap_or_default());
    operator.set_status(
        domain,
        call.value("application"),
        status,
        call.value("status_name"),
    )?;
    Ok(String::new())
}

fn set_phase(operator: &Operator, call: &HookCall) -> Result<String, OperatorError> {
    let [zone, phase] = ["zone", "phase"].map(|name| call.value(name).unwrap_or_default());
    operator.set_phase(zone, phase, call.value("sub_phase"))?;
    Ok(String::new())
}

fn issue_token(operator: &Operator, call: &HookCall) -> Result<String, OperatorError> {
    operator.issue_token(call.value("domain").unwrap_or_default())
}

fn outcome(result: Result<String, OperatorError>) -> HookOutcome {
    match result {
        Ok(said) => HookOutcome::Done(said),
        Err(OperatorError::NotAllowed(_)) => HookOutcome::NotAllowed,
        Err(OperatorError::Failed(cause)) => HookOutcome::Failed(cause),
    }
}

pub fn library(suites: &[PathBuf]) -> Result<Arc<Library>, InputError> {
    let library = Library::load(suites, add_functions)?;
    for cause in &library.passed_over {
        // Not `eprintln`, which panics when nobody reads.
        let _ = writeln!(
            std::io::stderr(),
            "warning: {}",
            crate::input::printable(cause)
        );
    }
    Ok(Arc::new(library))
}

/// What is known of a run before it starts.
pub fn run_info(target: &Target, library: &Library, profile: Profile) -> RunInfo {
    RunInfo {
        tool_version: env!("CARGO_PKG_VERSION").to_owned(),
        address: target.transport.address.to_string(),
        edition: target.edition,
        profile: profile.to_string(),
        started: Timestamp::now(),
        digest: digest(target, library),
        configuration: target.masked.clone(),
        binding: Binding {
            clearinghouse: target
                .clearinghouse
                .as_ref()
                .is_none_or(|settings| settings.binding),
            rst: profile == Profile::Rst,
        },
        ..RunInfo::default()
    }
}

/// Adds what the run has learnt.
pub fn finish_run_info(run: RunInfo, pools: &Pools) -> RunInfo {
    let context = &pools.context;
    let first = context.first_greeting();
    let security = first.and_then(|first| first.security.as_ref());
    let redact = |text: &String| context.redactor.text(text);
    RunInfo {
        duration: Timestamp::now().duration_since(run.started).unsigned_abs(),
        greeting: first.map(|first| first.frame.clone()),
        rerun: run.rerun.iter().map(redact).collect(),
        configuration: redact(&run.configuration),
        tls: security.map(|security| Tls::new(security, context.target.transport.verifies())),
        problems: Vec::from_iter(context.halted().map(str::to_owned)),
        leftovers: pools.left(&[Left::Failed]),
        retained: pools.left(&[Left::Lawfully, Left::Pending]),
        learned: context.learned(),
        ..run
    }
}

fn digest(target: &Target, library: &Library) -> String {
    let schemas = target.schemas.sources();
    let suites = library
        .files
        .iter()
        .flat_map(|file| [&file.path, &file.source.text]);
    let mut context = Context::new(&SHA256);
    for text in suites.chain(&schemas) {
        context.update(text.as_bytes());
        context.update(&[0]);
    }
    hex::encode(context.finish())
}
