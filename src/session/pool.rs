//! One registrar's connections: never more than the cap, and logged in only as often as needed.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use futures_util::future::join_all;
use minijinja::value::Serde;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};

use super::connection::Connection;
use super::context::Context;
use super::identity::wrong_identity;
use super::log::Log;
use super::reply::{Answer, Reply};
use super::retry::{RECONNECT_WAITS, is_transient_refusal};
use super::stop::Stop;
use crate::lock::locked;
use crate::scenario::{ConnectionChoice, registrar_value};
use crate::target::{Registrar, Role};
use crate::wire::{ConnectError, NO_HTTPS};

pub struct Pool {
    context: Arc<Context>,
    pub role: Role,
    pub registrar: Registrar,
    /// One for each connection that may be in use. Idle connections count against those left.
    slots: Arc<Semaphore>,
    cap: watch::Sender<usize>,
    /// Held by whoever waits for a connection while holding another.
    pub(super) gathering: tokio::sync::Mutex<()>,
    idle: Mutex<Vec<Connection>>,
    has_worked: AtomicBool,
    /// Once set, nothing connects again: a refused password is not retried.
    pub failure: OnceLock<String>,
    /// What the server said, if it turned the credentials down.
    pub refused_login: OnceLock<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Want {
    AnySession,
    NewSession,
    NoLogin,
}

/// A connection in use. Dropping it hangs up; [`Pool::give_back`] is the polite way.
pub struct Lease {
    pub connection: Connection,
    slot: OwnedSemaphorePermit,
}

#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    /// A limit on connections would look like this.
    #[error("{0}")]
    Transient(String),
    #[error("{0}")]
    Final(String),
}

impl Pool {
    pub(super) fn new(context: &Arc<Context>, role: Role) -> Option<Self> {
        let cap = context.target.limits.sessions.get().into();
        Some(Self {
            context: context.clone(),
            role,
            registrar: context.target.registrar(role)?.clone(),
            slots: Arc::new(Semaphore::new(cap)),
            cap: watch::Sender::new(cap),
            gathering: Default::default(),
            idle: Mutex::default(),
            has_worked: AtomicBool::new(false),
            failure: OnceLock::new(),
            refused_login: OnceLock::new(),
        })
    }

    /// Ends once no more than this many connections are allowed, which the server may bring about.
    pub async fn capped_at(&self, connections: usize) {
        let mut cap = self.cap.subscribe();
        // The sender is ours, so the wait cannot fail.
        let _ = cap.wait_for(|cap| *cap <= connections).await;
    }

    /// Gives the greeting too when the connection is new.
    pub(super) async fn take(
        &self,
        want: Want,
        log: &mut Log,
    ) -> Result<(Lease, Option<Answer>), Stop> {
        let mut waits = RECONNECT_WAITS.iter();
        let cause = loop {
            let slot = self
                .slots
                .clone()
                .acquire_owned()
                .await
                .map_err(Stop::error)?;
            if want == Want::AnySession
                && let Some(connection) = self.usable_idle()
            {
                return Ok((Lease { connection, slot }, None));
            }
            if let Some(cause) = self.failure.get() {
                return Err(Stop::error(cause));
            }
            match self.connect(want, log).await {
                Ok((connection, greeting)) => {
                    return Ok((Lease { connection, slot }, Some(greeting)));
                }
                Err(Refusal::Transient(cause)) if self.has_worked.load(Ordering::Relaxed) => {
                    if !self.shrink(slot) {
                        let Some(wait) = waits.next() else {
                            break cause;
                        };
                        tokio::time::sleep(*wait).await;
                    }
                }
                Err(Refusal::Transient(cause) | Refusal::Final(cause)) => break cause,
            }
        };
        let cause = format!("{}: {cause}", self.context.target.transport.address);
        let cause = self
            .failure
            .get_or_init(|| self.context.redactor.text(&cause));
        self.context.halt(cause);
        Err(Stop::error(cause))
    }

    /// Connects without the registrar's own certificate. Being turned away is an answer here.
    pub(super) async fn take_uncertified(
        &self,
        choice: ConnectionChoice,
        log: &mut Log,
    ) -> Result<(Option<Lease>, Answer), Stop> {
        let slot = self
            .slots
            .clone()
            .acquire_owned()
            .await
            .map_err(Stop::error)?;
        let registrar = Registrar {
            tls: wrong_identity(&self.context.target, self.role, choice)?,
            ..self.registrar.clone()
        };
        match self.open(&registrar, log).await {
            Ok((connection, greeting)) => Ok((Some(Lease { connection, slot }), greeting)),
            Err(error @ ConnectError::Handshake(_)) => {
                Ok((None, Answer::missing(Reply::Closed, "connect", error, log)))
            }
            Err(error) => Err(Stop::error(error)),
        }
    }

    /// Keeps the connection for others if `is_shared`. If the server had no room for it, one fewer
    /// is opened from now on.
    pub(super) async fn give_back(&self, lease: Lease, is_shared: bool, log: &mut Log) {
        let Lease {
            mut connection,
            slot,
        } = lease;
        if is_shared && connection.is_logged_in && connection.is_usable() {
            connection.is_reused = true;
            return locked(&self.idle).push(connection);
        }
        let is_over_limit = connection.is_over_limit;
        connection.close(log).await;
        if is_over_limit {
            self.shrink(slot);
        }
    }

    pub async fn close_idle(&self, log: &mut Log) {
        let idle = std::mem::take(&mut *locked(&self.idle));
        let close = |connection: Connection| async {
            let mut own = Log::default();
            connection.close(&mut own).await;
            own
        };
        for own in join_all(idle.into_iter().map(close)).await {
            log.append(own);
        }
    }

    /// No variable of a scenario reaches this login.
    pub async fn log_in(&self, connection: &mut Connection, log: &mut Log) -> Result<(), Refusal> {
        let id = &self.registrar.id;
        let mut scope = self.context.scope();
        scope.set("registrar", registrar_value(self.role, &self.registrar));
        scope.set("greeting", Serde(&*connection.greeting));
        let unsent = |stop| Refusal::Final(format!("cannot log in as {id}: {stop}"));
        let login = self
            .context
            .request("login", self.role, scope)
            .map_err(unsent)?;
        if !login.is("login") {
            return Err(unsent(Stop::error(
                "the template `login` holds another command",
            )));
        }
        let answer = connection.ask(&login, log).await.map_err(unsent)?;
        let refused = |code| {
            format!(
                "the login of {id} was refused with {code} ({})",
                answer.reply.message()
            )
        };
        Err(match (answer.reply.code(), &answer.trouble) {
            (Some(1000..2000), _) => return Ok(()),
            (Some(code), _) if is_transient_refusal(code) => Refusal::Transient(refused(code)),
            (Some(code), _) => {
                let refusal = self.refused_login.get_or_init(|| refused(code));
                Refusal::Final(format!(
                    "{refusal}; check its id, password and client certificate"
                ))
            }
            (None, Some(cause)) => {
                Refusal::Transient(format!("the login of {id} got no answer: {cause}"))
            }
            (None, None) => {
                Refusal::Final(format!("the answer to the login of {id} has no result"))
            }
        })
    }

    fn usable_idle(&self) -> Option<Connection> {
        let mut idle = locked(&self.idle);
        std::iter::from_fn(|| idle.pop()).find_map(|mut each| each.is_usable().then_some(each))
    }

    fn idle_over_cap(&self) -> Option<Connection> {
        let mut idle = locked(&self.idle);
        (idle.len() > self.slots.available_permits()).then(|| idle.remove(0))
    }

    fn shrink(&self, slot: OwnedSemaphorePermit) -> bool {
        let shrunk = self.cap.send_if_modified(|cap| {
            let can_shrink = *cap > 1;
            *cap -= usize::from(can_shrink);
            can_shrink
        });
        if shrunk {
            slot.forget();
        }
        shrunk
    }

    async fn open(
        &self,
        registrar: &Registrar,
        log: &mut Log,
    ) -> Result<(Connection, Answer), ConnectError> {
        while let Some(connection) = self.idle_over_cap() {
            connection.close(log).await;
        }
        let endpoint = self.context.target.endpoint(registrar);
        Connection::open(&self.context, self.role, &endpoint, log).await
    }

    async fn connect(&self, want: Want, log: &mut Log) -> Result<(Connection, Answer), Refusal> {
        let opened = self.open(&self.registrar, log).await;
        let (mut connection, greeting) =
            opened.map_err(|error| Refusal::Transient(error.to_string()))?;
        if matches!(greeting.reply, Reply::Nothing) && !self.has_worked.load(Ordering::Relaxed) {
            // The silence is reported whether or not a hello can be sent.
            let _ = connection.ask_for_greeting(greeting.entry, log).await;
        }
        let is_refusal = matches!(greeting.reply.code(), Some(2500..=2502));
        let Some(frame) = greeting.reply.frame().filter(|_| !is_refusal) else {
            return Err(Refusal::Transient(no_greeting(
                &greeting,
                connection.security().is_some(),
            )));
        };
        self.context
            .note_greeting(frame, &connection.greeting, connection.security());
        // A garbled greeting has been reported, and the login may work all the same.
        connection.is_out_of_step = false;
        if want != Want::NoLogin {
            self.log_in(&mut connection, log).await?;
            self.has_worked.store(true, Ordering::Relaxed);
        }
        Ok((connection, greeting))
    }
}

fn no_greeting(answer: &Answer, is_tls: bool) -> String {
    let trouble = answer
        .trouble
        .clone()
        .unwrap_or_else(|| answer.reply.message());
    let hint = match answer.reply {
        Reply::Nothing | Reply::Garbled if !is_tls => {
            "; if the server speaks TLS, remove tls.enabled = false"
        }
        _ => "",
    };
    match answer.reply {
        Reply::Nothing => {
            format!("no greeting: {trouble}{hint}; a web server waits like this, and {NO_HTTPS}")
        }
        _ => format!("no greeting: {trouble}{hint}"),
    }
}
