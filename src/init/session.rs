//! One connection that can log in, check names and log out, and do nothing else.

use std::sync::Arc;
use std::time::Duration;

use minijinja::context;
use minijinja::value::Serde;

use super::InitError;
use crate::rules::Frame;
use crate::run::Greeting;
use crate::scenario::{Library, Scope};
use crate::target::Limits;
use crate::wire::{Connection, Endpoint, Pacing, ReadError, data_unit};
use crate::xml::{Edition, Element, ns};

const HANG_UP: Duration = Duration::from_millis(500);

/// The server's rate limit is not known yet.
const PAUSE: Duration = Duration::from_millis(20);

pub struct Session {
    pub greeting: Greeting,
    pub server: String,
    /// Why the server is asked nothing more.
    pub ended: Option<String>,
    connection: Connection,
    /// Loaded for the first command.
    library: Option<Arc<Library>>,
    scope: Scope,
}

/// A launch phase and its `name` attribute.
pub type Phase = (&'static str, Option<&'static str>);

impl Session {
    pub async fn open(endpoint: &Endpoint) -> Result<Self, InitError> {
        let failed = |cause: String| {
            InitError::Server(format!(
                "{}: {cause}\nhelp: `eppspec init --help` gives the option for each tls setting",
                endpoint.address
            ))
        };
        let mut connection = Connection::open(endpoint)
            .await
            .map_err(|cause| failed(cause.to_string()))?;
        let first = connection.read(endpoint.connect_timeout).await;
        let first = Frame::new(first.map_err(|cause| failed(no_greeting(&cause, endpoint)))?);
        let Some(document) = first.document().filter(|_| first.is_greeting()) else {
            return Err(InitError::Server(format!(
                "{} sends no EPP greeting but {}",
                endpoint.address,
                result(&first)
            )));
        };
        let greeting = Greeting::read(Some(document), Edition::default());
        let mut scope = Scope::default();
        scope.set("greeting", Serde(&greeting));
        scope.set("target", context! { launch_namespace => ns::LAUNCH });
        Ok(Self {
            server: document
                .root()
                .find(ns::EPP, "svID")
                .map(Element::token)
                .unwrap_or_default(),
            ended: None,
            greeting,
            connection,
            library: None,
            scope,
        })
    }

    /// Tried once, since failures can lock an account.
    pub async fn log_in(&mut self, id: &str, password: &str) -> Result<(), InitError> {
        let mut scope = self.scope.clone();
        scope.set(
            "registrar",
            context! { id, password, objects => (), extensions => () },
        );
        let cause = match self.ask("login", scope).await {
            Some(answer) if answer.result_code() == Some(1000) => return Ok(()),
            Some(answer) => format!("was answered with {}", result(&answer)),
            None => format!(
                "got no answer: {}",
                self.ended.as_deref().unwrap_or_default()
            ),
        };
        let cause = match password {
            "" => cause,
            _ => cause.replace(password, crate::xml::MASK),
        };
        Err(InitError::Server(format!(
            "the login of {id} {cause}\nhelp: check the id, the password and the client certificate"
        )))
    }

    /// A plain check of this many made-up names.
    pub async fn check(&mut self, zone: &str, count: u16) -> Option<Frame> {
        let mut scope = self.scope.clone();
        scope.set(
            "names",
            (0..count).map(|_| name_in(zone)).collect::<Vec<_>>(),
        );
        self.ask("domain/check", scope).await
    }

    pub async fn launch_check(&mut self, zone: &str, form: &str, phase: Phase) -> Option<u16> {
        let mut scope = self.scope.clone();
        scope.set("name", name_in(zone));
        scope.set("form", form);
        scope.set("phase", phase.0);
        scope.set("sub_phase", phase.1);
        self.ask("launch/check", scope).await?.result_code()
    }

    pub async fn log_out(&mut self) {
        let ended = self.ended.clone();
        self.ask("logout", self.scope.clone()).await;
        self.ended = ended;
    }

    pub async fn close(self) {
        self.connection.close(HANG_UP).await;
    }

    async fn ask(&mut self, template: &str, scope: Scope) -> Option<Frame> {
        if self.ended.is_some() {
            return None;
        }
        self.exchange(template, scope)
            .await
            .map_err(|cause| self.ended = Some(cause))
            .ok()
    }

    async fn exchange(&mut self, template: &str, mut scope: Scope) -> Result<Frame, String> {
        scope.set("trid", label());
        let library = match &mut self.library {
            Some(library) => library,
            empty => empty.insert(crate::setup::library(&[]).map_err(|cause| cause.to_string())?),
        };
        let command = library.templates.render(template, &scope);
        let command = data_unit(command.map_err(|cause| cause.to_string())?.as_bytes());
        let patience = Limits::default().response_timeout;
        tokio::time::sleep(PAUSE).await;
        self.connection
            .write(&command, &Pacing::Whole, patience)
            .await;
        let answer = self.connection.read(patience).await;
        answer.map(Frame::new).map_err(|cause| cause.to_string())
    }
}

fn no_greeting(cause: &ReadError, endpoint: &Endpoint) -> String {
    let hint = match (cause, &endpoint.tls) {
        (ReadError::Tls(_), _) => "",
        (_, None) => "; if the server speaks TLS, leave out --plain",
        (ReadError::Closed, Some(_)) => "; it may not know this client certificate or address",
        (_, Some(_)) => "; check that this is the EPP port",
    };
    format!("no greeting: {cause}{hint}")
}

fn result(frame: &Frame) -> String {
    let message = frame
        .document()
        .and_then(|document| document.root().find(ns::EPP, "msg"));
    match frame.result_code() {
        Some(code) => format!(
            "{code} ({})",
            message.map(Element::token).unwrap_or_default()
        ),
        None => "something that is not an EPP response".to_owned(),
    }
}

fn label() -> String {
    let random = std::iter::repeat_with(fastrand::lowercase).take(12);
    "eppspec".chars().chain(random).collect()
}

fn name_in(zone: &str) -> String {
    format!("{}.{zone}", label())
}
