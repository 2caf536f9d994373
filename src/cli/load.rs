//! `eppspec load`

use std::num::{NonZeroU16, NonZeroU32, NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use jiff::SignedDuration;

use super::run::output_folder;
use super::signals::halt_on_signal;
use super::{Exit, Failure};
use crate::load::{Extent, Limits, Load, Workload};
use crate::outcome::RunInfo;
use crate::outcome::load::Mix;
use crate::report;
use crate::scenario::Profile;
use crate::script::Runner;
use crate::session::journal;
use crate::setup;
use crate::target::{Environment, Target};
use crate::wire::Address;

const LONGEST: Duration = Duration::from_hours(24);

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("bound").required(true).multiple(true))]
pub struct Args {
    /// The target file; it must say environment = "test"
    #[arg(long, value_name = "FILE", default_value = "eppspec.toml")]
    target: PathBuf,

    /// Connect here instead of to the target file's address
    #[arg(long, value_name = "HOST:PORT")]
    address: Option<Address>,

    /// Connections of the first registrar [default: the target file's limits.sessions]
    #[arg(long, value_name = "N")]
    sessions: Option<NonZeroU16>,

    /// Stop after this many commands in all
    #[arg(long, value_name = "N", group = "bound")]
    commands: Option<NonZeroU64>,

    /// Stop after this long, such as 30s or 10m
    #[arg(long, value_name = "TIME", group = "bound", value_parser = time)]
    duration: Option<Duration>,

    /// Commands a second, timed from when each is due [default: flat out]
    #[arg(long, value_name = "N")]
    rate: Option<NonZeroU32>,

    /// What to send
    #[arg(long, value_enum, default_value_t)]
    mix: Mix,

    /// Send everything to this zone
    #[arg(long, value_name = "NAME")]
    zone: Option<String>,

    /// Where the reports go [default: a new folder under reports/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits (the defaults are the gTLD registry agreement's)")]
struct LimitArgs {
    /// The share of each class's commands that must succeed within its limit
    #[arg(long, value_name = "N", default_value_t = 90, value_parser = clap::value_parser!(u8).range(1..=100))]
    percent: u8,

    /// For logins and logouts
    #[arg(long, value_name = "TIME", default_value = "4000ms", value_parser = time)]
    session_limit: Duration,

    /// For checks and infos
    #[arg(long, value_name = "TIME", default_value = "2000ms", value_parser = time)]
    query_limit: Duration,

    /// For creates and deletes
    #[arg(long, value_name = "TIME", default_value = "4000ms", value_parser = time)]
    transform_limit: Duration,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let mut target = args.target()?;
    let workload = Workload::new(&target, args.mix, args.zone.as_deref());
    let workload = workload.map_err(Failure::bad_input)?;
    // The workload has the few labels that it needs; the whole lists could be large.
    target.clearinghouse = None;
    let library = setup::library(&[])?;
    let run = RunInfo {
        profile: "load".into(),
        ..setup::run_info(&target, &library, Profile::default())
    };
    let runner = Runner::new(target, library)?;
    let load = Load::new(runner.clone(), workload, args.extent(), args.limits.into());
    let load = load.map_err(Failure::incomplete)?;
    let out = output_folder(args.out)?;
    runner
        .pools
        .keep_journal(&out.join(journal::FILE_NAME))
        .map_err(Failure::bad_input)?;

    // A thread without a session of its own would only be woken for nothing.
    let sessions = NonZeroUsize::from(runner.context.target.limits.sessions);
    let threads = std::thread::available_parallelism().map_or(1, |cores| cores.min(sessions).get());
    let mut runtime = match threads {
        1 => tokio::runtime::Builder::new_current_thread(),
        _ => tokio::runtime::Builder::new_multi_thread(),
    };
    let runtime = runtime.worker_threads(threads).enable_all().build()?;
    runtime.block_on(send(&runner, &load, args.commands))?;
    let outcome = load.outcome(setup::finish_run_info(run, &runner.pools));
    let written = report::load::write(&outcome, &out);
    report::load::console(&outcome, written.is_ok().then_some(&out))?;
    written?;
    Ok(outcome.verdict.into())
}

async fn send(runner: &Runner, load: &Arc<Load>, total: Option<NonZeroU64>) -> Result<(), Failure> {
    halt_on_signal(runner.context.clone())?;
    tokio::select! {
        () = load.run() => Ok(()),
        never = report::load::progress(total, || load.sent()) => match never {},
    }
}

impl Args {
    fn target(&self) -> Result<Target, Failure> {
        let mut target = Target::load(&self.target)?;
        if target.environment != Environment::Test {
            return Err(Failure::bad_input(
                "load is for test systems only\nhelp: the target file must say environment = \"test\"",
            ));
        }
        if let Some((rate, most)) = self.rate.zip(target.limits.commands_per_second)
            && rate > most
        {
            return Err(Failure::bad_input(format!(
                "--rate {rate} is over the target's limit of {most}\nhelp: lower it, or raise limits.commands_per_second"
            )));
        }
        target.transport.address = self.address.clone().unwrap_or(target.transport.address);
        target.limits.sessions = self.sessions.unwrap_or(target.limits.sessions);
        target.other = None;
        Ok(target)
    }

    fn extent(&self) -> Extent {
        Extent {
            commands: self.commands,
            duration: self.duration,
            rate: self.rate,
        }
    }
}

impl From<LimitArgs> for Limits {
    fn from(args: LimitArgs) -> Self {
        Self {
            percent: args.percent,
            session: args.session_limit,
            query: args.query_limit,
            transform: args.transform_limit,
        }
    }
}

fn time(text: &str) -> Result<Duration, &'static str> {
    let parsed = text
        .trim()
        .parse::<SignedDuration>()
        .and_then(Duration::try_from);
    parsed
        .ok()
        .filter(|time| !time.is_zero() && *time <= LONGEST)
        .ok_or("expected a number and a unit, such as 500ms, 30s or 10m, up to 24h")
}
