//! `eppspec operate`

use std::io::Write;
use std::path::PathBuf;

use super::{Exit, Failure, output};
use crate::reference::{OperatorError, Order, send_order};

#[derive(clap::Args)]
pub struct Args {
    /// The folder of the running `eppspec serve`
    #[arg(long)]
    dir: PathBuf,

    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Set the launch status of an application or a pending registration
    Status {
        domain: String,
        /// Such as validated, allocated or rejected; in draft-2011, also two with a comma between
        status: String,
        /// The application's identifier; left out for a registration
        #[arg(long, value_name = "ID")]
        application: Option<String>,
        /// The sub-status, or the name of a custom status
        #[arg(long)]
        name: Option<String>,
    },
    /// Move a zone to another of its phases
    Phase {
        zone: String,
        phase: String,
        /// The sub-phase, or the name of a custom phase
        #[arg(long, value_name = "NAME")]
        sub_phase: Option<String>,
    },
    /// Print a new allocation token for a name
    Token { domain: String },
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let order = match args.action {
        Action::Status {
            domain,
            status,
            application,
            name,
        } => Order::Status {
            domain,
            application,
            status,
            name,
        },
        Action::Phase {
            zone,
            phase,
            sub_phase,
        } => Order::Phase {
            zone,
            phase,
            sub_phase,
        },
        Action::Token { domain } => Order::Token { domain },
    };
    let answer = send_order(&args.dir, order)?.map_err(|error| {
        Failure::incomplete(format!(
            "the registry of {} does not answer: {error}",
            args.dir.display()
        ))
    })?;
    match answer {
        Ok(None) => Ok(Exit::Passed),
        Ok(Some(token)) => {
            writeln!(output::stdout(), "{token}")?;
            Ok(Exit::Passed)
        }
        Err(error @ OperatorError::NotAllowed(_)) => Err(Failure::NotAllowed(error.to_string())),
        Err(error @ OperatorError::Failed(_)) => Err(Failure::bad_input(error)),
    }
}
