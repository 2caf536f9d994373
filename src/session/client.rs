//! One thread of work against the target: its connection, what it made, and its log.

use std::sync::Arc;

use crate::rules::Finding;
use crate::scenario::{ConnectionChoice, Scope};
use crate::session::connection::{ANSWERED, finding};
use crate::session::context::Engine;
use crate::session::ledger::{Ledger, Made, Subject};
use crate::session::log::Log;
use crate::session::pool::{Lease, Want};
use crate::session::reply::{Answer, Reply};
use crate::session::request::Request;
use crate::session::stop::{INTERNAL_ERROR, MAX_INTERNAL_ERRORS, Stop};
use crate::target::{Environment, Role};
use crate::wire::Pacing;
use crate::xml::{Document, Location, ns};

/// Outside a race it holds at most one connection, so that no two actors can wait for each other.
pub struct Actor {
    pub engine: Arc<Engine>,
    pub log: Log,
    pub ledger: Ledger,
    /// Take only new connections, after an old one was ended under us.
    pub wary: bool,
    /// Whether the case exists for ICANN's tests alone, where a 2400 is always an error.
    pub rehearses: bool,
    kept: Option<(Lease, ConnectionChoice)>,
}

impl Actor {
    pub fn new(engine: Arc<Engine>) -> Self {
        Self {
            engine,
            log: Log::default(),
            ledger: Ledger::default(),
            wary: false,
            rehearses: false,
            kept: None,
        }
    }

    /// Chooses the connection for the steps that follow. Gives its greeting if it is new.
    pub async fn connect(
        &mut self,
        role: Role,
        choice: ConnectionChoice,
    ) -> Result<Option<Answer>, Stop> {
        self.let_go().await;
        let want = match choice {
            ConnectionChoice::Pool => return Ok(None),
            ConnectionChoice::Own => self.logged_in(),
            ConnectionChoice::New => Want::Anonymous,
            ConnectionChoice::Uncertified
            | ConnectionChoice::SelfCertified
            | ConnectionChoice::BorrowedCertificate => {
                let (lease, greeting) = self
                    .engine
                    .pool(role)?
                    .take_uncertified(&self.engine, choice, &mut self.log)
                    .await?;
                self.kept = lease.map(|lease| (lease, ConnectionChoice::New));
                return Ok(Some(greeting));
            }
        };
        let (lease, greeting) = self
            .engine
            .pool(role)?
            .take(&self.engine, want, &mut self.log)
            .await?;
        self.kept = Some((lease, choice));
        Ok(greeting)
    }

    /// Whether a connection is kept, and is still in step with the server.
    pub fn is_connected(&self) -> bool {
        self.kept.as_ref().is_some_and(|(lease, _)| !lease.spoiled)
    }

    pub async fn let_go(&mut self) {
        let Some((lease, choice)) = self.kept.take() else {
            return;
        };
        match (self.engine.pool(lease.role), choice) {
            (Ok(pool), ConnectionChoice::New) => {
                pool.discard(&self.engine, lease, &mut self.log).await
            }
            (Ok(pool), _) => pool.give_back(&self.engine, lease, &mut self.log).await,
            (Err(_), _) => {}
        }
    }

    pub async fn listen(&mut self) -> Result<Answer, Stop> {
        let Some((lease, _)) = &mut self.kept else {
            return Err(Stop::Error(
                "`listen` needs `connection = \"own\"` or \"new\" in this step or before it".into(),
            ));
        };
        Ok(lease.listen(&self.engine, &mut self.log).await)
    }

    /// Sends the requests in one write. A missing answer is the caller's to judge.
    pub async fn send(
        &mut self,
        role: Role,
        requests: &[&Request],
        pacing: &Pacing,
    ) -> Result<Vec<Answer>, Stop> {
        let engine = self.engine.clone();
        requests
            .iter()
            .try_for_each(|request| permit(&engine, role, request))?;
        if self
            .kept
            .as_ref()
            .is_some_and(|(lease, _)| lease.role != role)
        {
            self.let_go().await;
        }
        let pool = engine.pool(role)?;
        let (mut lease, choice) = match self.kept.take() {
            Some(kept) => kept,
            None => (
                pool.take(&engine, self.logged_in(), &mut self.log).await?.0,
                ConnectionChoice::Pool,
            ),
        };

        let stem = engine.names.stem();
        self.write_journal(
            requests
                .iter()
                .filter_map(|request| Made::perhaps(role, request, &engine.target, &stem)),
        );
        let answers = lease
            .exchange(&engine, requests, pacing, &mut self.log)
            .await;
        for (request, answer) in requests.iter().zip(&answers) {
            engine
                .patience
                .note(request, &answer.reply, !lease.is_aged());
            self.observe(role, request, &answer.reply);
        }
        self.write_journal([]);
        let setback = answers.iter().find_map(|each| lease.setback(&each.reply));
        self.kept = Some((lease, choice));
        if choice == ConnectionChoice::Pool || setback.is_some() {
            self.let_go().await;
        }
        setback.map_or(Ok(answers), |setback| Err(Stop::Again(setback)))
    }

    /// Sends a built-in template outside the script, and again after a 2400, which changed nothing.
    pub async fn ask(&mut self, role: Role, template: &str, scope: &Scope) -> Result<Answer, Stop> {
        for _ in 0..MAX_INTERNAL_ERRORS {
            let answer = self.ask_once(role, template, scope).await?;
            if answer.reply.code() != Some(INTERNAL_ERROR) {
                return Ok(answer);
            }
        }
        self.ask_once(role, template, scope).await
    }

    /// A query whose connection had been ended is asked again; a transform is not.
    async fn ask_once(
        &mut self,
        role: Role,
        template: &str,
        scope: &Scope,
    ) -> Result<Answer, Stop> {
        let was_wary = self.wary;
        let mut request = self.engine.request(template, scope.clone())?;
        let mut answers = self.send(role, &[&request], &Pacing::Whole).await;
        if matches!(answers, Err(Stop::Again(_))) && !request.may_write() {
            self.let_go().await;
            self.wary = true;
            request = self.engine.request(template, scope.clone())?;
            answers = self.send(role, &[&request], &Pacing::Whole).await;
        }
        self.wary = was_wary;
        answers?.pop().ok_or(Stop::Derailed)
    }

    /// Records that a command got no answer, if that is so.
    pub fn require_answer(&mut self, title: &str, answer: &Answer) -> Result<(), Stop> {
        let message = match answer.reply {
            Reply::Closed => "the server hangs up without answering",
            Reply::Nothing => "the server does not answer",
            Reply::Garbled => return Err(Stop::Derailed),
            Reply::Frame(_) => return Ok(()),
        };
        let actual = answer.trouble.as_deref().unwrap_or_default();
        let finding = Finding {
            location: self
                .log
                .step(answer.entry)
                .and_then(|step| place_of(step.command.as_deref()?)),
            ..finding(
                ANSWERED,
                format!("{title}: {message}"),
                "a response",
                actual,
            )
        };
        self.log.add_finding(answer.entry, finding);
        Err(Stop::Derailed)
    }

    /// Brings the journal up to date with the ledger, and with objects that are about to be made.
    pub fn write_journal(&mut self, coming: impl IntoIterator<Item = Made>) {
        let mut coming = coming.into_iter().peekable();
        if coming.peek().is_none() && self.ledger.made == self.ledger.journaled {
            return;
        }
        let state: Vec<_> = self.ledger.made.iter().cloned().chain(coming).collect();
        if let Some(journal) = self.engine.journal.get()
            && let Err(error) = journal.record(&self.ledger.journaled, &state, &self.engine.target)
        {
            self.engine
                .halt(&format!("the journal cannot be written: {error}"));
        }
        self.ledger.journaled = state;
    }

    pub(crate) fn logged_in(&self) -> Want {
        if self.wary {
            Want::Fresh
        } else {
            Want::LoggedIn
        }
    }

    pub(crate) fn observe(&mut self, role: Role, request: &Request, reply: &Reply) {
        let engine = &self.engine;
        if request.is("create")
            && reply.succeeded()
            && let Some(subject) = Subject::of(request, &engine.target)
        {
            engine.mail.expect_about(&subject.name);
        }
        if request.is("poll") {
            engine.mail.observe(role, reply);
        }
        self.ledger
            .observe(role, request, reply, &engine.target, &engine.names.stem());
    }
}

/// With no response to point into, the kind of command tells one unanswered command from another.
fn place_of(command: &str) -> Option<Location> {
    let document = Document::parse_str(command).ok()?;
    let verb = document
        .root()
        .child(ns::EPP, "command")?
        .elements()
        .next()?;
    Some(Location {
        path: document.locate(verb).path,
        ..Location::default()
    })
}

/// The target is someone's system: these hold whatever a scenario says.
pub(crate) fn permit(engine: &Engine, role: Role, request: &Request) -> Result<(), Stop> {
    if request.changes_password() {
        return Err(Stop::Error("eppspec never changes a password".into()));
    }
    if request.may_write() && engine.target.environment != Environment::Test {
        return Err(Stop::NotTested(Environment::HELD_BACK.into()));
    }
    if request.is("login") && engine.target.environment != Environment::Test {
        let registrar = engine.pool(role)?.registrar();
        if request.invalid || !request.logs_in_as(&registrar.id, &registrar.password) {
            return Err(Stop::NotTested(
                "failed logins could lock the account, so it needs `environment = \"test\"` and no --read-only".into(),
            ));
        }
    }
    if engine.patience.is_exhausted(request) {
        return Err(Stop::Error(
            "not sent: the server has stopped answering commands of this kind".into(),
        ));
    }
    engine.mail.permit(role, request)
}
