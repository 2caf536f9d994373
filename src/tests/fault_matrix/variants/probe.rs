//! A bare client, which writes down what a reference registry sends it.

use std::num::NonZeroU32;
use std::time::Duration;

use tempfile::TempDir;
use tokio::io::AsyncBufReadExt;
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;

use super::super::bench::Bench;
use crate::reference::{Options, Server, Variant};
use crate::session::Socket;
use crate::target::{Registrar, Target, Tokens};
use crate::wire::{ReadError, data_unit};
use crate::xml::{self, Document, Edition, ns};

const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Clone)]
pub enum Move {
    /// A further connection, which the following moves use.
    Connect,
    /// A further connection, for the second registrar if there is one.
    ConnectAsOther,
    Login,
    WrongLogin,
    /// The content of a `<command>`. `{application}` and `{message}` are the latest ids,
    /// `{listed}` is a label on the claims list, and `{token}` is the first allocation token.
    Send(String),
    /// The operator gives the latest application for this name a status.
    Decide(&'static str, &'static str),
    /// Keeps silent until the server hangs up, if it has a deadline for logins.
    Dawdle,
    /// Connects anew, and notes how much the first TLS record holds.
    MeasureRecord,
    ReadTargetFile,
}

struct Probe {
    server: Server,
    target: Target,
    registrar: Registrar,
    connections: Vec<Socket>,
    has_deadline: bool,
    listed: String,
    token: String,
    application: String,
    message: String,
    transcript: String,
}

pub async fn transcript(variants: &[Variant], moves: &[Move]) -> String {
    let folder = TempDir::new().unwrap();
    let mut options = Options {
        dir: folder.path().to_owned(),
        ..Bench::shared().await.options(Edition::Rfc8334, variants)
    };
    // So that the test needs neither a fast machine nor ten seconds.
    let policy = &mut options.policy;
    policy.commands_per_second = policy.commands_per_second.and(Some(NonZeroU32::MIN));
    policy.login_deadline = policy.login_deadline.and(Some(Duration::from_millis(1)));
    let has_deadline = policy.login_deadline.is_some();
    let list = std::fs::read_to_string(options.tmch.as_ref().unwrap().join("dnl.csv")).unwrap();
    let listing = list.lines().nth(2).unwrap();

    let server = Server::start(options).await.unwrap();
    let target = Target::load(server.target_file()).unwrap();
    let mut tokens = target.zones.iter().filter_map(|zone| zone.tokens.as_ref());
    let token = tokens.next().map(|tokens| match tokens {
        Tokens::SingleUse(file) => file.tokens[0].clone(),
        Tokens::Reusable(token) => token.clone(),
    });
    let mut probe = Probe {
        token: token.unwrap_or_default(),
        server,
        registrar: target.main.clone(),
        target,
        connections: Vec::new(),
        has_deadline,
        listed: listing.split(',').next().unwrap().to_owned(),
        application: String::new(),
        message: String::new(),
        transcript: String::new(),
    };
    probe.connect().await;
    for step in moves {
        probe.make(step).await;
    }
    probe.transcript
}

impl Probe {
    async fn make(&mut self, step: &Move) {
        match step {
            Move::Connect => self.connect().await,
            Move::ConnectAsOther => {
                if let Some(other) = &self.target.other {
                    self.registrar = other.clone();
                }
                self.connect().await;
            }
            Move::Login => self.log_in(self.registrar.password.clone()).await,
            Move::WrongLogin => self.log_in("Wrong-1234".to_owned()).await,
            Move::Send(command) => self.send(command).await,
            Move::Decide(name, status) => {
                let operator = self.server.operator();
                let name = name.replace("{listed}", &self.listed);
                let result = operator.set_status(&name, Some(&self.application), status, None);
                self.transcript += &format!("[{result:?}]");
            }
            Move::Dawdle if self.has_deadline => self.read().await,
            Move::Dawdle => self.send("<poll op='req'/>").await,
            Move::MeasureRecord => self.measure_first_record().await,
            Move::ReadTargetFile => {
                self.transcript += &std::fs::read_to_string(self.server.target_file()).unwrap();
            }
        }
    }

    async fn connect(&mut self) {
        let mut endpoint = self.target.endpoint(&self.registrar);
        endpoint.connect_timeout = PATIENCE;
        let connection = Socket::open(&endpoint).await.unwrap();
        self.transcript += &format!("[{}]", connection.security().unwrap().version);
        self.connections.push(connection);
        self.read().await;
    }

    async fn measure_first_record(&mut self) {
        let (config, name) = self.target.endpoint(&self.registrar).tls.unwrap();
        let stream = TcpStream::connect(self.server.address()).await.unwrap();
        let mut stream = TlsConnector::from(config)
            .connect(name, stream)
            .await
            .unwrap();
        let length = stream.fill_buf().await.unwrap().len();
        self.transcript += &format!("[first write: {length} bytes]");
    }

    async fn log_in(&mut self, password: String) {
        let contacts = match self.target.objects.contacts.is_empty() {
            true => String::new(),
            false => format!("<objURI>{}</objURI>", ns::CONTACT),
        };
        let login = format!(
            "<login><clID>{}</clID><pw>{password}</pw>
             <options><version>1.0</version><lang>en</lang></options>
             <svcs><objURI>{}</objURI>{contacts}
             <svcExtension><extURI>{}</extURI><extURI>{}</extURI>
             <extURI>{}</extURI><extURI>{}</extURI></svcExtension></svcs></login>",
            self.registrar.id,
            ns::DOMAIN,
            ns::LAUNCH,
            ns::SECDNS,
            ns::FEE,
            ns::TOKEN
        );
        self.send(&login).await;
    }

    async fn send(&mut self, command: &str) {
        let command = command
            .replace("{application}", &xml::escape(&self.application))
            .replace("{message}", &xml::escape(&self.message))
            .replace("{token}", &self.token)
            .replace("{listed}", &self.listed);
        let frame = format!(
            "<epp xmlns='{}'><command>{command}</command></epp>",
            ns::EPP
        );
        let connection = self.connections.last_mut().unwrap();
        connection
            .write_unguarded(&data_unit(frame.as_bytes()), PATIENCE)
            .await;
        self.read().await;
    }

    async fn read(&mut self) {
        let bytes = match self.connections.last_mut().unwrap().read(PATIENCE).await {
            Ok(bytes) => bytes,
            Err(ReadError::Closed | ReadError::Tls(_)) => return self.transcript += "[closed]",
            Err(error) => panic!("{error}"),
        };
        self.transcript += &format!("[frame]{}[end]", String::from_utf8_lossy(&bytes));
        let document = Document::parse(&bytes).unwrap();
        assert!(
            self.target
                .schemas
                .validate(&document)
                .violations
                .is_empty(),
            "{}",
            document.text()
        );
        if (document.root().find(ns::EPP, "svDate")).is_some_and(|date| date.text().contains('.')) {
            self.transcript += "[fraction]";
        }
        if let Some(id) = document.root().find(ns::LAUNCH, "applicationID") {
            self.application = id.token();
        }
        if let Some(queue) = document.root().find(ns::EPP, "msgQ") {
            self.message = queue.attribute("id").unwrap().to_owned();
        }
    }
}
