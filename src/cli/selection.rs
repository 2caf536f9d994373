//! The arguments that choose a server and its cases.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use tokio::task::spawn_blocking;

use super::Failure;
use crate::reference::{self, Fault, Policy, Variant};
use crate::run::{Planned, plan, select};
use crate::scenario::{Library, Profile};
use crate::setup::{self, Lab, Subject};
use crate::target::rst::as_icann_knows;
use crate::target::{Environment, Target};
use crate::xml::Edition;

const DEFAULT_TARGET: &str = "eppspec.toml";

#[derive(clap::Args)]
pub struct Selection {
    /// Only the cases whose id contains one of these
    #[arg(value_name = "FILTER")]
    pub filters: Vec<String>,

    #[command(flatten)]
    pub server: Server,

    /// The set of suites
    #[arg(long, value_enum, default_value_t)]
    pub profile: Profile,

    /// A folder of your own scenarios; may be repeated
    #[arg(long = "suite", value_name = "DIR")]
    pub suites: Vec<PathBuf>,

    /// Only the cases in `suites`, which are single files.
    #[arg(skip)]
    pub is_replay: bool,
}

#[derive(clap::Args)]
pub struct Server {
    /// The target file [default: eppspec.toml]
    #[arg(long, value_name = "FILE", conflicts_with = "reference")]
    pub target: Option<PathBuf>,

    /// Use the built-in reference registry as the target
    #[arg(long)]
    pub reference: bool,

    /// The reference registry's edition
    #[arg(long, value_enum, requires = "reference", conflicts_with = "target")]
    pub edition: Option<Edition>,

    /// Switch on a defect of the reference registry; may be repeated
    #[arg(
        long = "fault",
        value_name = "ID",
        requires = "reference",
        conflicts_with = "target"
    )]
    pub faults: Vec<Fault>,

    /// Another right way to run the reference registry (see `serve --list-variants`); may be repeated
    #[arg(
        long = "variant",
        value_enum,
        value_name = "ID",
        hide_possible_values = true,
        requires = "reference",
        conflicts_with = "target"
    )]
    pub variants: Vec<Variant>,

    /// Treat the target as production whatever its file says: queries only, and no hooks
    #[arg(long)]
    pub read_only: bool,
}

pub struct Selected {
    pub target: Target,
    pub library: Arc<Library>,
    pub planned: Vec<Planned>,
    pub lab: Option<Lab>,
}

impl Selection {
    pub async fn open(&self) -> Result<Selected, Failure> {
        // Loaded while the reference registry makes its keys.
        let suites = self.suites.clone();
        let library = spawn_blocking(move || setup::library(&suites));
        let opened = async { Ok::<_, Failure>(self.subject()?.open().await?) }.await;
        let library = library.await.map_err(Failure::incomplete)??;
        let (mut target, lab) = opened?;
        if self.server.read_only {
            target.environment = Environment::Production;
        }
        if self.profile == Profile::Rst {
            target = as_icann_knows(target);
        }
        let mut planned = select(plan(&library, &target, self.profile), &self.filters)
            .map_err(Failure::bad_input)?;
        planned.retain(|each| !self.is_replay || self.names_file_of(&each.case.id));
        Ok(Selected {
            target,
            library,
            planned,
            lab,
        })
    }

    fn names_file_of(&self, case: &str) -> bool {
        let file = case.rsplit_once('/').map(|(file, _)| file.into());
        let mut stems = self.suites.iter().map(|suite| suite.file_stem());
        stems.any(|stem| stem.map(|stem| stem.to_string_lossy()) == file)
    }

    /// Whether there is no target file to read and none was named.
    pub fn lacks_target(&self) -> bool {
        !self.server.reference
            && self.server.target.is_none()
            && !Path::new(DEFAULT_TARGET).exists()
    }

    fn subject(&self) -> Result<Subject, Failure> {
        if self.lacks_target() {
            return Err(Failure::bad_input(format!(
                "there is no {DEFAULT_TARGET} here\nhelp: name a target file with --target FILE, or try --reference"
            )));
        }
        if !self.server.reference {
            return Ok(Subject::File(
                self.server
                    .target
                    .clone()
                    .unwrap_or_else(|| DEFAULT_TARGET.into()),
            ));
        }
        Ok(Subject::Reference(Box::new(reference::Options {
            edition: self.server.edition.unwrap_or_default(),
            faults: self.server.faults.clone(),
            policy: Policy::with(&self.server.variants),
            ..reference::Options::new("")
        })))
    }

    /// The same choice without the filters, as arguments.
    pub fn words(&self) -> Vec<String> {
        let server = &self.server;
        let path = |path: &PathBuf| path.display().to_string();
        let options = (server.target.iter().map(|file| ("--target", path(file))))
            .chain(
                server
                    .edition
                    .map(|edition| ("--edition", edition.to_string())),
            )
            .chain(
                server
                    .faults
                    .iter()
                    .map(|fault| ("--fault", fault.id().to_owned())),
            )
            .chain(
                (self.profile != Profile::default())
                    .then(|| ("--profile", self.profile.to_string())),
            )
            .chain(
                server
                    .variants
                    .iter()
                    .map(|variant| ("--variant", variant.to_string())),
            )
            .chain(self.suites.iter().map(|suite| ("--suite", path(suite))));
        let options = options.flat_map(|(flag, value)| [flag.to_owned(), value]);
        server
            .reference
            .then(|| "--reference".to_owned())
            .into_iter()
            .chain(server.read_only.then(|| "--read-only".to_owned()))
            .chain(options)
            .collect()
    }
}
