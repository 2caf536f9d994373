//! One connection's session: a frame goes in, and the answer to it comes out.

mod command;
mod greeting;
mod login;

use std::sync::Arc;

use jiff::Timestamp;
use tokio::sync::OwnedSemaphorePermit;

use self::command::Command;
use self::greeting::{LANGUAGE, greeting};
use crate::reference::faults;
use crate::reference::faults::races::{self, Glance};
use crate::reference::protocol::{
    Answer, Code, CommandKind, Fields, Outcome, Refusal, Reply, TransactionIds, response,
};
use crate::reference::registry::Registry;
use crate::reference::request::Request;
use crate::reference::switches::Fault;
use crate::reference::variants;
use crate::xml::{Document, Element};

pub struct Session {
    registry: Arc<Registry>,
    /// The registrar whose certificate the client showed. `None` without TLS.
    certified: Option<String>,
    login: Option<Login>,
    failed_logins: u32,
    glance: Option<Glance>,
    /// How many frames the client has sent.
    commands: u32,
}

struct Login {
    registrar: String,
    objects: Vec<String>,
    extensions: Vec<String>,
    /// Counts towards the registrar's session limit until the session ends.
    _seat: OwnedSemaphorePermit,
}

impl Session {
    pub fn new(registry: Arc<Registry>, certified: Option<String>) -> Self {
        Self {
            registry,
            certified,
            login: None,
            failed_logins: 0,
            glance: None,
            commands: 0,
        }
    }

    pub fn is_open(&self) -> bool {
        self.login.is_some()
    }

    pub fn commands(&self) -> u32 {
        self.commands
    }

    pub fn greet(&self) -> Answer {
        let settings = &self.registry.settings;
        Answer {
            document: faults::write(&settings.faults, greeting(settings), None),
            code: None,
        }
    }

    /// Does nothing unless a race fault is on.
    pub async fn hesitate(&mut self, frame: &[u8]) {
        self.glance = races::glance(&self.registry, frame).await;
    }

    pub fn answer(&mut self, frame: &[u8]) -> Answer {
        self.commands = self.commands.saturating_add(1);
        let parsed = Document::parse(frame);
        let document = parsed.as_ref().ok();
        let transaction = TransactionIds {
            client: document.and_then(command::client_id),
            server: self.registry.next_transaction_id(),
        };
        let limit = self.registry.settings.policy.command_bytes;
        let outcome = match &parsed {
            _ if limit.is_some_and(|limit| frame.len() > limit) => {
                Err(Code::FailedClosing.because("the command is too long"))
            }
            Ok(document) if command::is_hello(document) && self.takes_hello() => {
                return self.hello();
            }
            Ok(document) => faults::intercept(&self.registry.settings.faults, frame, document)
                .unwrap_or_else(|| self.execute(document, &transaction)),
            Err(_) if self.faulty(Fault::MalformedCommandSucceeds) => Ok(Reply::done()),
            Err(error) => Err(Code::Syntax.because(format!(
                "the XML is not well-formed at line {}, column {}",
                error.line, error.column
            ))),
        };
        let code = response::code(&outcome);
        if code == Code::Syntax && self.faulty(Fault::SyntaxErrorEndsLogin) {
            self.login = None;
        }
        let mut response = response::response(outcome, &transaction);
        let registrar = self.login.as_ref().map(|login| login.registrar.as_str());
        variants::reword(&self.registry, registrar, &mut response);
        let document = faults::write(&self.registry.settings.faults, response, document);
        Answer {
            document,
            code: Some(code),
        }
    }

    fn faulty(&self, fault: Fault) -> bool {
        self.registry.settings.faults.has(fault)
    }

    fn takes_hello(&self) -> bool {
        !self.faulty(match self.login {
            Some(_) => Fault::HelloRefusedInSession,
            None => Fault::HelloRefusedBeforeLogin,
        })
    }

    fn hello(&mut self) -> Answer {
        if self.faulty(Fault::HelloEndsLogin) {
            self.login = None;
        }
        self.greet()
    }

    fn execute(&mut self, document: &Document, transaction: &TransactionIds) -> Outcome {
        let Registry {
            settings, traffic, ..
        } = &*self.registry;
        traffic.admit(&settings.policy, self.commands)?;
        let command = Command::read(document, settings)?;
        match command.verb {
            CommandKind::Login => return self.log_in(&command),
            CommandKind::Logout => return self.log_out(),
            _ if self.faulty(Fault::CommandsBeforeLogin) && self.login.is_none() => {
                return self.dispatch(&self.anonymous_login()?, &command, document, transaction);
            }
            _ => {}
        }
        let login = self
            .login
            .as_ref()
            .ok_or_else(|| Code::Use.because("log in first"))?;
        self.dispatch(login, &command, document, transaction)
    }

    fn dispatch(
        &self,
        login: &Login,
        command: &Command<'_>,
        document: &Document,
        transaction: &TransactionIds,
    ) -> Outcome {
        let object = match command.verb {
            CommandKind::Poll => command.action,
            _ => object(login, command.action)?,
        };
        let request = Request {
            settings: &self.registry.settings,
            registrar: &login.registrar,
            session_extensions: &login.extensions,
            document,
            action: command.action,
            object,
            extensions: self.extensions(login, command)?,
            transaction,
            now: Timestamp::now(),
            stale_application_id: self.glance.as_ref().and_then(Glance::application_id),
        };
        let execute = |store: &mut _| {
            faults::execute(store, &request, &|store, request| {
                variants::execute(store, &self.registry.traffic, command.verb, request)
            })
        };
        match &self.glance {
            Some(glance) => glance.act(&mut self.registry.store(), request.registrar, execute),
            None => execute(&mut self.registry.store()),
        }
    }

    fn extensions<'a>(
        &self,
        login: &Login,
        command: &Command<'a>,
    ) -> Result<Vec<&'a Element>, Refusal> {
        let (chosen, others): (Vec<&Element>, Vec<&Element>) =
            command.extensions.iter().partition(|extension| {
                login
                    .extensions
                    .iter()
                    .any(|uri| uri == extension.namespace())
            });
        match others.first() {
            Some(other) if !self.faulty(Fault::UnknownExtensionIgnored) => {
                Err(Code::UnimplementedExtension
                    .because("not chosen at login")
                    .naming(other))
            }
            _ => Ok(chosen),
        }
    }

    fn log_in(&mut self, command: &Command<'_>) -> Outcome {
        if self.login.is_some() && !self.faulty(Fault::SecondLoginAccepted) {
            return Err(Code::Use.because("the session is already open"));
        }
        let credentials = login::credentials(command, &self.registry.settings)?;
        let login = command.action;
        let registrar = login.required("clID")?.token();
        if !self.is_authentic(&registrar, &credentials.password) || !credentials.has_token {
            return Err(self.refuse_login());
        }
        let language = login.required("options")?.required("lang")?;
        if !language.token().eq_ignore_ascii_case(LANGUAGE)
            && !self.faulty(Fault::LoginAnyLanguage)
            && !self.faulty(Fault::GreetingWithoutEnglish)
        {
            return Err(Code::UnimplementedOption
                .because("the language is en")
                .about(language));
        }
        let (objects, extensions) = self.services(login.required("svcs")?)?;
        let seat = self.registry.accounts.seat(&registrar)?;
        if let Some(password) = credentials.new_password {
            self.registry.accounts.set_password(&registrar, password);
        }
        if self.faulty(Fault::LoginOpensNoSession) {
            return Ok(Reply::done());
        }
        self.login = Some(Login {
            registrar,
            objects,
            extensions,
            _seat: seat,
        });
        Ok(Reply::done())
    }

    fn is_authentic(&self, registrar: &str, password: &str) -> bool {
        let Some(expected) = self.registry.accounts.password(registrar) else {
            return false;
        };
        let knows_password = password == expected
            || self.faulty(Fault::LoginAnyPassword)
            || (self.faulty(Fault::PasswordCaseIgnored)
                && password.eq_ignore_ascii_case(&expected));
        let owns_certificate = self
            .certified
            .as_ref()
            .is_none_or(|owner| owner == registrar);
        knows_password && owns_certificate
    }

    /// Failures count per connection, so no client can lock an account.
    fn refuse_login(&mut self) -> Refusal {
        if self.faulty(Fault::FailedLoginOpensSession) {
            self.login = self.anonymous_login().ok();
        }
        self.failed_logins = self.failed_logins.saturating_add(1);
        if self.failed_logins >= self.registry.settings.policy.login_attempts {
            return Code::AuthenticationClosing.because("too many failures");
        }
        Code::Authentication.because("identifier, password and certificate do not go together")
    }

    fn services(&self, services: &Element) -> Result<(Vec<String>, Vec<String>), Refusal> {
        let settings = &self.registry.settings;
        let choose = |uri: &Element, offered: &[&str], code: Code| {
            if offered.contains(&uri.token().as_str()) {
                return Ok(uri.token());
            }
            Err(code.because("not in the greeting").about(uri))
        };
        let objects = services
            .fields("objURI")
            .map(|uri| choose(uri, &settings.objects(), Code::UnimplementedService));
        let extensions = services
            .fields("svcExtension")
            .flat_map(Element::elements)
            .map(|uri| choose(uri, &settings.extensions(), Code::UnimplementedExtension));
        Ok((
            objects.collect::<Result<_, _>>()?,
            extensions.collect::<Result<_, _>>()?,
        ))
    }

    fn log_out(&mut self) -> Outcome {
        if self.login.is_none() && !self.faulty(Fault::LogoutBeforeLogin) {
            return Err(Code::Use.because("no session is open"));
        }
        if !self.faulty(Fault::LogoutKeepsSession) {
            self.login = None;
        }
        Ok(Reply::new(Code::Goodbye))
    }

    /// The session that a faulty server gives to a client that has not logged in.
    fn anonymous_login(&self) -> Result<Login, Refusal> {
        let Registry {
            settings, accounts, ..
        } = &*self.registry;
        let registrar = accounts.ids().next().unwrap_or_default();
        Ok(Login {
            registrar: registrar.to_owned(),
            objects: settings.objects().iter().map(ToString::to_string).collect(),
            extensions: settings
                .extensions()
                .iter()
                .map(ToString::to_string)
                .collect(),
            _seat: accounts.seat(registrar)?,
        })
    }
}

/// The object mapping's element inside the action, such as `<domain:check>`.
fn object<'a>(login: &Login, action: &'a Element) -> Result<&'a Element, Refusal> {
    let object = action
        .elements()
        .next()
        .ok_or_else(|| Code::Syntax.because("the command names no object"))?;
    if !login.objects.iter().any(|uri| uri == object.namespace()) {
        return Err(Code::UnimplementedService
            .because("not chosen at login")
            .naming(object));
    }
    if object.name() != action.name() {
        return Err(Code::Syntax
            .because("belongs to another command")
            .naming(object));
    }
    Ok(object)
}
