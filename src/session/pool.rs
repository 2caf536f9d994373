//! One registrar's connections: never more than the cap, and logged in only as often as needed.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use futures_util::future::join_all;
use minijinja::value::Serde;
use rustls::ClientConfig;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};

use crate::lock::locked;
use crate::probe::stranger;
use crate::scenario::ConnectionChoice;
use crate::script::functions::registrar_value;
use crate::session::connection::Link;
use crate::session::context::Engine;
use crate::session::log::Log;
use crate::session::reply::{Answer, Reply};
use crate::session::stop::Stop;
use crate::target::{Registrar, Role};
use crate::wire::ConnectError;
use crate::wire::tls::client_config;

/// The waits before each new try at a server that has worked and now takes no connection.
const BACKOFF: [Duration; 3] = [
    Duration::from_millis(250),
    Duration::from_secs(1),
    Duration::from_secs(3),
];

pub struct Pool {
    role: Role,
    registrar: Registrar,
    /// One for each connection that may be in use. Idle connections count against those left.
    permits: Arc<Semaphore>,
    cap: watch::Sender<usize>,
    /// Held by whoever waits for a connection while holding another.
    pub gathering: tokio::sync::Mutex<()>,
    idle: Mutex<Vec<Link>>,
    has_worked: AtomicBool,
    /// Once set, nothing connects again: a refused password is not retried.
    failure: OnceLock<String>,
    refused_login: OnceLock<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Want {
    LoggedIn,
    /// Logged in just now, so that a hang-up cannot be put down to its age.
    Fresh,
    Anonymous,
}

/// A connection in use. Dropping it hangs up; [`Pool::give_back`] is the polite way.
pub struct Lease {
    pub role: Role,
    link: Link,
    permit: OwnedSemaphorePermit,
}

enum Refusal {
    /// A limit on connections would look like this.
    Passing(String),
    Final(String),
}

impl Pool {
    pub fn new(role: Role, registrar: &Registrar, cap: usize) -> Self {
        Self {
            role,
            registrar: registrar.clone(),
            permits: Arc::new(Semaphore::new(cap)),
            cap: watch::Sender::new(cap),
            gathering: Default::default(),
            idle: Mutex::default(),
            has_worked: AtomicBool::new(false),
            failure: OnceLock::new(),
            refused_login: OnceLock::new(),
        }
    }

    pub fn registrar(&self) -> &Registrar {
        &self.registrar
    }

    /// Ends once no more than this many connections are allowed, which the server may bring about.
    pub async fn capped_at(&self, connections: usize) {
        // The sender is ours, so the wait cannot fail.
        let _ = self
            .cap
            .subscribe()
            .wait_for(|cap| *cap <= connections)
            .await;
    }

    /// Why nothing connects any more.
    pub fn failure(&self) -> Option<&str> {
        self.failure.get().map(String::as_str)
    }

    /// What the server said, if it turned the credentials down.
    pub fn refused_login(&self) -> Option<&str> {
        self.refused_login.get().map(String::as_str)
    }

    /// Gives the greeting too when the connection is new.
    pub async fn take(
        &self,
        engine: &Engine,
        want: Want,
        log: &mut Log,
    ) -> Result<(Lease, Option<Answer>), Stop> {
        let mut backoff = BACKOFF.iter();
        loop {
            let permit = self
                .permits
                .clone()
                .acquire_owned()
                .await
                .map_err(|error| Stop::Error(error.to_string()))?;
            if want == Want::LoggedIn
                && let Some(link) = self.usable_idle()
            {
                return Ok((
                    Lease {
                        role: self.role,
                        link,
                        permit,
                    },
                    None,
                ));
            }
            if let Some(cause) = self.failure.get() {
                return Err(Stop::Error(cause.clone()));
            }
            while let Some(link) = self.idle_over_cap() {
                self.retire(engine, link, log).await;
            }
            let cause = match self.connect(engine, want, log).await {
                Ok((link, greeting)) => {
                    return Ok((
                        Lease {
                            role: self.role,
                            link,
                            permit,
                        },
                        Some(greeting),
                    ));
                }
                Err(Refusal::Passing(cause)) if self.has_worked.load(Ordering::Relaxed) => {
                    if self.shrink(permit) {
                        continue;
                    }
                    if let Some(wait) = backoff.next() {
                        tokio::time::sleep(*wait).await;
                        continue;
                    }
                    cause
                }
                Err(Refusal::Passing(cause) | Refusal::Final(cause)) => cause,
            };
            let cause = self
                .failure
                .get_or_init(|| format!("{}: {cause}", engine.target.transport.address));
            engine.halt(cause);
            return Err(Stop::Error(cause.clone()));
        }
    }

    /// Connects without the registrar's own certificate. Being turned away is an answer here, not a failure.
    pub async fn take_uncertified(
        &self,
        engine: &Engine,
        choice: ConnectionChoice,
        log: &mut Log,
    ) -> Result<(Option<Lease>, Answer), Stop> {
        let failed = |error: &dyn ToString| Stop::Error(error.to_string());
        let permit = self
            .permits
            .clone()
            .acquire_owned()
            .await
            .map_err(|error| failed(&error))?;
        while let Some(link) = self.idle_over_cap() {
            self.retire(engine, link, log).await;
        }
        let registrar = Registrar {
            tls: self.wrong_identity(engine, choice)?,
            ..self.registrar.clone()
        };
        match Link::open(engine, &registrar, log).await {
            Ok((link, greeting)) => Ok((
                Some(Lease {
                    role: self.role,
                    link,
                    permit,
                }),
                greeting,
            )),
            Err(error @ ConnectError::Handshake(_)) => Ok((
                None,
                Answer {
                    reply: Reply::Closed,
                    entry: log.remark("connect", error.to_string()),
                    trouble: Some(error.to_string()),
                },
            )),
            Err(error) => Err(failed(&error)),
        }
    }

    fn wrong_identity(
        &self,
        engine: &Engine,
        choice: ConnectionChoice,
    ) -> Result<Option<Arc<ClientConfig>>, Stop> {
        let Some((trust, own)) =
            (engine.target.transport.trust.as_ref()).zip(self.registrar.tls.as_ref())
        else {
            return Ok(None);
        };
        match (choice, self.role) {
            (ConnectionChoice::SelfCertified, _) => stranger(own, &self.registrar.id).map(Some),
            (ConnectionChoice::BorrowedCertificate, Role::Main) => {
                Ok(engine.pool(Role::Other)?.registrar.tls.clone())
            }
            (ConnectionChoice::BorrowedCertificate, Role::Other) => {
                Ok(engine.target.main.tls.clone())
            }
            _ => client_config(trust, None)
                .map(Some)
                .map_err(|error| Stop::Error(error.to_string())),
        }
    }

    pub async fn give_back(&self, engine: &Engine, mut lease: Lease, log: &mut Log) {
        if lease.logged_in && lease.is_usable() {
            lease.reused = true;
            locked(&self.idle).push(lease.link);
        } else {
            self.discard(engine, lease, log).await;
        }
    }

    /// Ends a connection. If the server had no room for it, one fewer is opened from now on.
    pub async fn discard(&self, engine: &Engine, lease: Lease, log: &mut Log) {
        let is_over_limit = lease.is_over_limit;
        self.retire(engine, lease.link, log).await;
        if is_over_limit {
            self.shrink(lease.permit);
        }
    }

    pub async fn close(&self, engine: &Engine, log: &mut Log) {
        let idle = std::mem::take(&mut *locked(&self.idle));
        let retire = |link| async {
            let mut own = Log::default();
            self.retire(engine, link, &mut own).await;
            own
        };
        for own in join_all(idle.into_iter().map(retire)).await {
            log.append(own);
        }
    }

    fn usable_idle(&self) -> Option<Link> {
        let mut idle = locked(&self.idle);
        std::iter::from_fn(|| idle.pop()).find_map(|mut link| link.is_usable().then_some(link))
    }

    fn idle_over_cap(&self) -> Option<Link> {
        let mut idle = locked(&self.idle);
        (idle.len() > self.permits.available_permits()).then(|| idle.remove(0))
    }

    fn shrink(&self, permit: OwnedSemaphorePermit) -> bool {
        let shrunk = self.cap.send_if_modified(|cap| {
            let can_shrink = *cap > 1;
            *cap -= usize::from(can_shrink);
            can_shrink
        });
        if shrunk {
            permit.forget();
        }
        shrunk
    }

    async fn connect(
        &self,
        engine: &Engine,
        want: Want,
        log: &mut Log,
    ) -> Result<(Link, Answer), Refusal> {
        let opened = Link::open(engine, &self.registrar, log).await;
        let (mut link, greeting) = opened.map_err(|error| Refusal::Passing(error.to_string()))?;
        if matches!(greeting.reply, Reply::Nothing) && !self.has_worked.load(Ordering::Relaxed) {
            link.ask_for_greeting(engine, greeting.entry, log).await;
        }
        if greeting.reply.frame().is_none() || matches!(greeting.reply.code(), Some(2500..=2502)) {
            return Err(Refusal::Passing(no_greeting(
                &greeting,
                link.security().is_some(),
            )));
        }
        engine.note_greeting(&link, &greeting);
        // A garbled greeting has been reported, and the login may work all the same.
        link.spoiled = false;
        if want != Want::Anonymous {
            self.log_in(engine, &mut link, log).await?;
            self.has_worked.store(true, Ordering::Relaxed);
        }
        Ok((link, greeting))
    }

    async fn log_in(&self, engine: &Engine, link: &mut Link, log: &mut Log) -> Result<(), Refusal> {
        let id = &self.registrar.id;
        let mut scope = engine.scope();
        scope.set("registrar", registrar_value(self.role, &self.registrar));
        scope.set("greeting", Serde(&*link.greeting));
        let login = engine
            .request("login", scope)
            .map_err(|stop| Refusal::Final(format!("cannot log in as {id}: {stop}")))?;
        let answer = link.ask(engine, &login, log).await;
        let refused = |code| {
            format!(
                "the login of {id} was refused with {code} ({})",
                answer.reply.message()
            )
        };
        match (answer.reply.code(), &answer.trouble) {
            (Some(1000..2000), _) => Ok(()),
            (Some(code @ (2400 | 2500 | 2502)), _) => Err(Refusal::Passing(refused(code))),
            (Some(code), _) => Err(Refusal::Final(format!(
                "{}; check its id, password and client certificate",
                self.refused_login.get_or_init(|| refused(code))
            ))),
            (None, Some(trouble)) => Err(Refusal::Passing(format!(
                "the login of {id} got no answer: {trouble}"
            ))),
            (None, None) => Err(Refusal::Final(format!(
                "the answer to the login of {id} has no result"
            ))),
        }
    }

    pub async fn retire(&self, engine: &Engine, mut link: Link, log: &mut Log) {
        if link.logged_in
            && link.is_usable()
            && let Ok(logout) = engine.request("logout", engine.scope())
            && !engine.patience.is_exhausted(&logout)
        {
            let answer = link.ask(engine, &logout, log).await;
            engine.patience.note(&logout, &answer.reply, false);
        }
        link.close().await;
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
    format!("no greeting: {trouble}{hint}")
}

impl Deref for Lease {
    type Target = Link;

    fn deref(&self) -> &Link {
        &self.link
    }
}

impl DerefMut for Lease {
    fn deref_mut(&mut self) -> &mut Link {
        &mut self.link
    }
}
