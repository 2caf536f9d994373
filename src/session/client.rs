//! One thread of work against the target: its connection, what it has created, and its log.

use std::sync::Arc;

use super::context::Context;
use super::guard::Permitted;
use super::ledger::{Created, Ledger};
use super::leftovers::Left;
use super::log::{Log, finding};
use super::modelling::hold_to_model;
use super::object_ref::ObjectRef;
use super::pool::{Lease, Want};
use super::pools::Pools;
use super::reply::{Answer, Reply};
use super::request::Request;
use super::retry::{Retries, after_hang_up};
use super::stop::Stop;
use crate::lock::shared_unless;
use crate::model::Model;
use crate::rules::ids;
use crate::scenario::{ConnectionChoice, Scope};
use crate::target::Role;
use crate::wire::Pacing;
use crate::xml::{Document, Location, ns};

/// Outside a race it holds at most one connection, so that no two clients wait for each other.
pub struct Client {
    pub pools: Arc<Pools>,
    pub context: Arc<Context>,
    pub log: Log,
    pub ledger: Ledger,
    /// The names that a hook has decided, each with its final status.
    pub decided: Vec<(String, String)>,
    pub model: Model,
    pub retries: Retries,
    kept: Option<(Lease, ConnectionChoice)>,
}

impl Client {
    pub fn new(pools: &Arc<Pools>) -> Self {
        Self {
            pools: pools.clone(),
            context: pools.context.clone(),
            log: Log::default(),
            ledger: Ledger::default(),
            decided: Vec::new(),
            model: Model::default(),
            retries: Retries::default(),
            kept: None,
        }
    }

    /// Chooses the connection for the commands that follow. Gives its greeting if it is new.
    pub async fn connect(
        &mut self,
        role: Role,
        choice: ConnectionChoice,
    ) -> Result<Option<Answer>, Stop> {
        self.release().await;
        let pool = self.pools.of(role)?;
        let want = match choice {
            ConnectionChoice::Pool => return Ok(None),
            ConnectionChoice::Own => self.logged_in(),
            ConnectionChoice::New => Want::NoLogin,
            _ => {
                let (lease, greeting) = pool.take_uncertified(choice, &mut self.log).await?;
                self.kept = lease.map(|lease| (lease, ConnectionChoice::New));
                return Ok(Some(greeting));
            }
        };
        let (lease, greeting) = pool.take(want, &mut self.log).await?;
        self.kept = Some((lease, choice));
        Ok(greeting)
    }

    /// Whether a connection is kept, and is still in step with the server.
    pub fn is_connected(&self) -> bool {
        matches!(&self.kept, Some((lease, _)) if !lease.connection.is_out_of_step)
    }

    /// Whether the next command goes out logged in. On a new connection that is up to the scenario.
    pub(super) fn manages_login(&self) -> bool {
        !matches!(self.kept, Some((_, ConnectionChoice::New)))
    }

    /// Gives the kept connection back.
    pub async fn release(&mut self) {
        if let Some((lease, choice)) = self.kept.take()
            && let Ok(pool) = self.pools.of(lease.connection.role)
        {
            let is_shared = choice != ConnectionChoice::New;
            pool.give_back(lease, is_shared, &mut self.log).await;
        }
    }

    pub fn keeps_connection(&self) -> bool {
        self.kept.is_some()
    }

    pub async fn listen(&mut self) -> Result<Answer, Stop> {
        let needs = "`listen` needs `connection = \"own\"` or \"new\" in this step or before it";
        let (lease, _) = self.kept.as_mut().ok_or_else(|| Stop::error(needs))?;
        Ok(lease.connection.listen(&mut self.log).await)
    }

    /// Sends the requests in one write. A missing answer is the caller's to judge.
    pub async fn send(
        &mut self,
        role: Role,
        requests: &[&Request],
        pacing: &Pacing,
    ) -> Result<Vec<Answer>, Stop> {
        let permitted = self.permit(role, requests)?;
        if matches!(&self.kept, Some((lease, _)) if lease.connection.role != role) {
            self.release().await;
        }
        let (mut lease, choice) = match self.kept.take() {
            Some(kept) => kept,
            None => {
                let taken = self.pools.of(role)?.take(self.logged_in(), &mut self.log);
                (taken.await?.0, ConnectionChoice::Pool)
            }
        };
        self.journal_before(requests.iter().map(|request| (role, *request)));
        let context = self.context.clone();
        context.rate_limit.wait(requests.len()).await;
        let is_last_try = requests.iter().any(|it| self.retries.is_last_try(role, it));
        let in_flight = shared_unless(is_last_try, &context.in_flight).await;
        let written = lease.connection.write(&permitted, pacing).await;
        // The server may have read a part of it.
        let awaited = written.inspect_err(|_| self.model = Model::default())?;
        let answers = lease.connection.collect(awaited, &mut self.log).await;
        drop(in_flight);
        let mut exchanges = requests.iter().zip(answers.iter().map(|each| &each.reply));
        for (request, reply) in exchanges.clone() {
            self.observe(role, request, reply);
        }
        for (request, answer) in requests.iter().zip(&answers) {
            let (model, log) = (&mut self.model, &mut self.log);
            let has_usual_login = choice != ConnectionChoice::New;
            hold_to_model(
                &self.context,
                model,
                log,
                role,
                request,
                answer,
                has_usual_login,
            );
        }
        self.write_journal();

        let ended = answers
            .iter()
            .find_map(|each| after_hang_up(&lease.connection, &each.reply));
        self.kept = Some((lease, choice));
        if choice == ConnectionChoice::Pool || ended.is_some() {
            self.release().await;
        }
        let failed = || {
            exchanges.find_map(|(request, reply)| self.retries.after_result(role, request, reply))
        };
        match ended.or_else(failed) {
            Some(cause) => Err(Stop::Retry(cause)),
            None => Ok(answers),
        }
    }

    /// Sends a template outside any scenario, and again where that is safe and may help.
    pub async fn ask(&mut self, role: Role, template: &str, scope: &Scope) -> Result<Answer, Stop> {
        let of_case = std::mem::take(&mut self.retries);
        let answers = self.send_with_retries(role, template, scope).await;
        self.retries = of_case;
        answers?.pop().ok_or(Stop::Failed)
    }

    async fn send_with_retries(
        &mut self,
        role: Role,
        template: &str,
        scope: &Scope,
    ) -> Result<Vec<Answer>, Stop> {
        loop {
            let request = self.context.request(template, role, scope.clone())?;
            match self.send(role, &[&request], &Pacing::Whole).await {
                Err(Stop::Retry(cause)) if self.retries.may_resend(&request, cause) => {
                    self.log.remark("send again", cause);
                }
                answers => return answers,
            }
        }
    }

    /// Records that a command got no answer, if that is so.
    /// `command` is a noun phrase, such as "a fee check".
    pub fn require_answer(&mut self, command: &str, answer: &Answer) -> Result<(), Stop> {
        let message = match answer.reply {
            Reply::Closed => format!("the server hung up without answering {command}"),
            Reply::Nothing => format!("the server did not answer {command}"),
            Reply::Garbled => return Err(Stop::Failed),
            Reply::Frame(_) => return Ok(()),
        };
        let actual = answer.trouble.as_deref().unwrap_or_default();
        let mut unanswered = finding(ids::CORE_COMMAND_ANSWERED, message, "a response", actual);
        let step = self.log.step(answer.entry);
        unanswered.location = step.and_then(|step| place_of(step.command.as_deref()?));
        self.log.add_finding(answer.entry, unanswered);
        Err(Stop::Failed)
    }

    /// Brings the journal up to date with the ledger.
    pub fn write_journal(&mut self) {
        self.journal_before([]);
    }

    /// Also notes what these requests may create, in case the run is killed before their answers.
    pub(super) fn journal_before<'a>(
        &mut self,
        requests: impl IntoIterator<Item = (Role, &'a Request)>,
    ) {
        let context = &self.context;
        let coming = requests
            .into_iter()
            .filter_map(|(role, request)| Created::perhaps(role, request, context));
        let state: Vec<_> = self.ledger.objects.iter().cloned().chain(coming).collect();
        if let Some(journal) = self.pools.journal.get()
            && let Err(error) = journal.record(&self.ledger.journaled, &state, &context.target)
        {
            context.halt(&format!("the journal cannot be written: {error}"));
        }
        self.ledger.journaled = state;
    }

    pub(super) fn permit<'r>(
        &self,
        role: Role,
        requests: &'r [&'r Request],
    ) -> Result<Permitted<'r>, Stop> {
        let permitted = self.context.guard().permit(role, requests)?;
        for request in requests {
            self.context.circuit_breaker.permit(request)?;
        }
        Ok(permitted)
    }

    pub(super) fn logged_in(&self) -> Want {
        match self.retries.needs_new_connection {
            true => Want::NewSession,
            false => Want::AnySession,
        }
    }

    pub(super) fn observe(&mut self, role: Role, request: &Request, reply: &Reply) {
        if request.is("create")
            && reply.succeeded()
            && let Some(object) = ObjectRef::of(request, &self.context.target)
        {
            self.context.own_messages.add_object(&object.name);
        }
        if request.is("delete")
            && reply.code() == Some(1001)
            && let Some(object) = ObjectRef::of(request, &self.context.target)
        {
            let pending = format!("{}: its deletion is pending", object.name);
            self.pools.note_leftover(Left::Pending, &pending);
        }
        self.ledger.observe(role, request, reply, &self.context);
    }
}

/// With no response to point into, the kind of command tells one unanswered command from another.
fn place_of(command: &str) -> Option<Location> {
    let document = Document::parse_str(command).ok()?;
    let command = document.root().child(ns::EPP, "command")?;
    Some(Location {
        path: document.locate(command.elements().next()?).path,
        ..Location::default()
    })
}
