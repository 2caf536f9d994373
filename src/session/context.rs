//! What all the cases of a run share.

use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use minijinja::value::Serde;
use minijinja::{Value, context};

use crate::input::InputError;
use crate::lock::locked;
use crate::rules::{Judge, RuleId};
use crate::run::plan::{self, NO_OTHER_REGISTRAR};
use crate::scenario::{Action, Encoding, HookName, Library, Scope, Step};
use crate::script::evidence::open_clearinghouse;
use crate::script::functions::target_value;
use crate::script::shared::Shared;
use crate::session::circuit_breaker::Patience;
use crate::session::connection::Link;
use crate::session::journal::Journal;
use crate::session::names::Names;
use crate::session::poll_queue::Mail;
use crate::session::pool::Pool;
use crate::session::rate_limit::Throttle;
use crate::session::redact::Excerpts;
use crate::session::reply::Answer;
use crate::session::request::Request;
use crate::session::stop::Stop;
use crate::target::{Hook, Role, Target};
use crate::tmch::Clearinghouse;
use crate::wire::Security;

pub struct Engine {
    pub target: Target,
    pub library: Arc<Library>,
    pub judge: Judge,
    pub names: Arc<Names>,
    pub throttle: Throttle,
    pub patience: Patience,
    pub excerpts: Excerpts,
    pub mail: Mail,
    pub shared: Shared,
    pub clearinghouse: Option<Clearinghouse>,
    pub journal: OnceLock<Journal>,
    main: Pool,
    other: Option<Pool>,
    scope: Scope,
    first_contact: OnceLock<FirstContact>,
    halted: OnceLock<String>,
    leftovers: Mutex<Vec<String>>,
}

/// What the server showed on the run's first connection.
pub struct FirstContact {
    pub greeting: String,
    pub security: Option<Security>,
    offer: Value,
}

impl Engine {
    pub fn new(target: Target, library: Arc<Library>) -> Result<Arc<Self>, InputError> {
        let names = Arc::new(Names::new(&target.name_prefix));
        let pool =
            |role, registrar| Pool::new(role, registrar, target.limits.sessions.get().into());
        let mut scope = Scope::default();
        scope.set("target", target_value(&target));
        let other = target.other.as_ref().map(|other| other.id.clone());
        scope.set(
            "registrars",
            context! { main => target.main.id.clone(), other, main_sponsor => target.main.sponsor_id.clone(), other_sponsor => target.other.as_ref().map(|other| other.sponsor_id.clone()) },
        );
        Ok(Arc::new(Self {
            judge: Judge::new(target.edition, target.schemas.clone()),
            throttle: Throttle::new(target.limits.commands_per_second),
            patience: Patience::default(),
            excerpts: Excerpts::default(),
            mail: Mail::new(names.stem(), target.poll.acknowledge_foreign),
            shared: Shared::new(&library),
            clearinghouse: open_clearinghouse(&target)?,
            main: pool(Role::Main, &target.main),
            other: target.other.as_ref().map(|other| pool(Role::Other, other)),
            journal: OnceLock::new(),
            first_contact: OnceLock::new(),
            halted: OnceLock::new(),
            leftovers: Mutex::default(),
            scope,
            names,
            library,
            target,
        }))
    }

    /// Records from now on what the run makes and removes.
    pub fn keep_journal(&self, path: &Path) -> Result<(), String> {
        let journal = Journal::open(path, &self.target, self.names.stem());
        let journal =
            journal.map_err(|error| format!("cannot write {}: {error}", path.display()))?;
        self.journal.get_or_init(|| journal);
        Ok(())
    }

    pub fn pool(&self, role: Role) -> Result<&Pool, Stop> {
        match role {
            Role::Main => Ok(&self.main),
            Role::Other => self
                .other
                .as_ref()
                .ok_or_else(|| Stop::NotTested(NO_OTHER_REGISTRAR.into())),
        }
    }

    pub fn hook(&self, name: HookName) -> Result<&Hook, Stop> {
        plan::hook(&self.target, name).map_err(Stop::NotTested)
    }

    /// Whether a requirement is part of the target's edition.
    pub fn binds(&self, rule: &RuleId) -> bool {
        let requirement = self.library.catalogue.get(rule);
        requirement.is_some_and(|requirement| requirement.citation(self.target.edition).is_some())
    }

    /// The variables that every case starts with.
    pub fn scope(&self) -> Scope {
        let mut scope = self.scope.clone();
        if let Some(contact) = self.first_contact() {
            scope.set("greeting", &contact.offer);
        }
        scope
    }

    /// A valid command from a template, with a new transaction id.
    pub fn request(&self, template: &str, mut scope: Scope) -> Result<Request, Stop> {
        scope.set("trid", self.names.transaction());
        let text = self.library.templates.render(template, &scope)?;
        Request::new(
            &template.replace('/', " "),
            &text,
            Encoding::Utf8,
            false,
            &self.judge,
        )
        .map(|request| request.hiding_login_extension(&self.target))
    }

    pub fn note_greeting(&self, link: &Link, answer: &Answer) {
        self.first_contact.get_or_init(|| FirstContact {
            greeting: answer
                .reply
                .frame()
                .map(|frame| self.excerpts.of_response(frame.bytes()))
                .unwrap_or_default(),
            security: link.security().cloned(),
            offer: Serde(&*link.greeting).into(),
        });
    }

    pub fn first_contact(&self) -> Option<&FirstContact> {
        self.first_contact.get()
    }

    /// Ends the run early: cases stop at their next step, and then clean up.
    pub fn halt(&self, cause: &str) {
        self.halted.get_or_init(|| cause.to_owned());
    }

    pub fn halted(&self) -> Option<&str> {
        self.halted.get().map(String::as_str)
    }

    /// A halted run goes no further, but probes need no session and may tell why there is none.
    pub fn permit_steps(&self, steps: &[Step]) -> Result<(), Stop> {
        let Some(cause) = self.halted() else {
            return Ok(());
        };
        let mut pools = std::iter::once(&self.main).chain(&self.other);
        let is_locked_out = pools.any(|pool| pool.failure() == Some(cause));
        let is_probe = |step: &Step| matches!(step.action, Action::Probe(_));
        if is_locked_out && steps.iter().all(is_probe) {
            return Ok(());
        }
        Err(Stop::Error(cause.to_owned()))
    }

    pub fn note_leftovers(&self, leftovers: impl IntoIterator<Item = String>) {
        locked(&self.leftovers).extend(leftovers);
    }

    pub fn leftovers(&self) -> Vec<String> {
        locked(&self.leftovers).clone()
    }
}
