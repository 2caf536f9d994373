//! One connection on which `init` asks its questions.

use std::sync::Arc;

use super::InitError;
use crate::scenario::{Library, Scope};
use crate::session::{Connection, Context, Greeting, Log, Pools, Reply};
use crate::target::{Role, Target};
use crate::wire::NO_HTTPS;
use crate::xml::{Element, ns};

pub struct Session {
    pub greeting: Arc<Greeting>,
    pub server: String,
    /// Why the server is asked nothing more.
    pub ended: Option<String>,
    context: Arc<Context>,
    connection: Connection,
    log: Log,
}

/// A launch phase and its `name` attribute.
pub type Phase = (&'static str, Option<&'static str>);

impl Session {
    pub async fn open(target: Target, library: Arc<Library>) -> Result<Self, InitError> {
        let endpoint = target.endpoint(&target.main);
        let address = &endpoint.address;
        let failed = |cause: String| {
            InitError::Server(format!(
                "{address}: {cause}\nhelp: `eppspec init --help` gives the option for each tls setting"
            ))
        };
        let context = Context::new(target, library);
        let mut log = Log::default();
        let opened = Connection::open(&context, Role::Main, &endpoint, &mut log).await;
        let (connection, first) = opened.map_err(|cause| failed(cause.to_string()))?;
        if let Some(cause) = first.trouble {
            let web = match first.reply {
                Reply::Nothing => format!("; a web server waits like this, and {NO_HTTPS}"),
                _ => String::new(),
            };
            let hint = match (first.reply, &endpoint.tls) {
                (_, None) => "; if the server speaks TLS, leave out --plain",
                _ if cause.starts_with("TLS") => "",
                (Reply::Closed, _) => "; it may not know this client certificate or address",
                _ => "; check that this is the EPP port",
            };
            return Err(failed(format!("no greeting: {cause}{hint}{web}")));
        }
        if !first.reply.frame().is_some_and(|frame| frame.is_greeting()) {
            let said = match first.reply.code() {
                Some(code) => format!("{code} ({})", first.reply.message()),
                None => "something that is not an EPP response".to_owned(),
            };
            return Err(InitError::Server(format!(
                "{address} sends no EPP greeting but {said}"
            )));
        }
        let server = first.reply.find(ns::EPP, "svID").map(Element::token);
        Ok(Self {
            greeting: connection.greeting.clone(),
            server: server.unwrap_or_default(),
            ended: None,
            context,
            connection,
            log,
        })
    }

    /// Tried once, since failures can lock an account.
    pub async fn log_in(&mut self) -> Result<(), InitError> {
        let pools = Pools::new(self.context.clone());
        let pool = pools
            .of(Role::Main)
            .map_err(|stop| InitError::Usage(stop.to_string()))?;
        let login = pool.log_in(&mut self.connection, &mut self.log).await;
        login.map_err(|refusal| InitError::Server(self.context.redactor.text(&refusal.to_string())))
    }

    /// A plain check of this many made-up names.
    pub async fn check(&mut self, zone: &str, count: u16) -> Option<Reply> {
        let mut scope = self.context.scope();
        scope.set(
            "names",
            Vec::from_iter((0..count).map(|_| self.name_in(zone))),
        );
        self.ask("domain/check", scope).await
    }

    pub async fn launch_check(&mut self, zone: &str, form: &str, phase: Phase) -> Option<u16> {
        let mut scope = self.context.scope();
        scope.set("name", self.name_in(zone));
        scope.set("form", form);
        scope.set("phase", phase.0);
        scope.set("sub_phase", phase.1);
        self.ask("launch/check", scope).await?.code()
    }

    pub async fn close(mut self) {
        self.connection.close(&mut self.log).await;
    }

    fn name_in(&self, zone: &str) -> String {
        format!("{}.{zone}", self.context.names.label())
    }

    async fn ask(&mut self, template: &str, scope: Scope) -> Option<Reply> {
        if self.ended.is_some() {
            return None;
        }
        let asked = async {
            let request = self.context.request(template, Role::Main, scope)?;
            self.connection.ask(&request, &mut self.log).await
        };
        match asked.await {
            Ok(answer) if answer.trouble.is_none() => return Some(answer.reply),
            Ok(answer) => self.ended = answer.trouble,
            Err(stop) => self.ended = Some(stop.to_string()),
        }
        None
    }
}
