//! A connection on which every exchange is judged and recorded.

use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::{SignedDuration, Timestamp};

use super::engine::Engine;
use super::greeting::Greeting;
use super::log::{Entry, Log};
use super::record::StepRecord;
use super::request::Request;
use crate::rules::{Clock, Exchange, Finding, Frame, Judgement};
use crate::target::Registrar;
use crate::wire::{ConnectError, Connection, Pacing, ReadError, Security};
use crate::xml::{self, ns};

pub const FRAMING: &str = "tcp.frame.length";
pub const ANSWERED: &str = "core.command.answered";
pub const CLOSING: &str = "core.result.closes-connection";

/// How long a server that has been told goodbye is given to hang up.
const HANG_UP: Duration = Duration::from_millis(500);

/// A report keeps this much of a frame, so that a server cannot fill the memory.
const KEPT_FRAME_BYTES: usize = 256 * 1024;

#[derive(Clone)]
pub enum Reply {
    Frame(Arc<Frame>),
    Closed,
    Nothing,
    /// Bytes that are no data unit.
    Garbled,
}

impl Reply {
    pub fn frame(&self) -> Option<&Frame> {
        match self {
            Self::Frame(frame) => Some(frame),
            _ => None,
        }
    }

    pub fn document(&self) -> Option<&xml::Document> {
        self.frame()?.document()
    }

    pub fn code(&self) -> Option<u16> {
        self.frame()?.result_code()
    }

    pub fn succeeded(&self) -> bool {
        matches!(self.code(), Some(1000..2000))
    }

    /// The server's own words for its result.
    pub fn message(&self) -> String {
        let message = self
            .document()
            .and_then(|document| document.root().find(ns::EPP, "msg"));
        message
            .map(|message| message.token().chars().take(200).collect())
            .unwrap_or_default()
    }
}

#[derive(Clone)]
pub struct Answer {
    pub reply: Reply,
    pub entry: Entry,
    /// Why there is no frame.
    pub trouble: Option<String>,
}

pub struct Link {
    connection: Connection,
    registrar: String,
    pub greeting: Arc<Greeting>,
    pub logged_in: bool,
    /// The next bytes could not be trusted to answer the next command.
    pub spoiled: bool,
    /// Whether it has waited in the pool.
    pub reused: bool,
}

impl Link {
    /// Connects, and reads what the server says first.
    pub async fn open(
        engine: &Engine,
        registrar: &Registrar,
        log: &mut Log,
    ) -> Result<(Self, Answer), ConnectError> {
        let edition = engine.target.edition;
        let since = Moment::now();
        let mut link = Self {
            connection: Connection::open(&engine.target.endpoint(registrar)).await?,
            registrar: registrar.id.clone(),
            greeting: Arc::new(Greeting::read(None, edition)),
            logged_in: false,
            spoiled: false,
            reused: false,
        };
        let patience = engine.target.limits.connect_timeout;
        let answer = link
            .receive(engine, Awaited::lone("connect", since, patience), log)
            .await;
        link.greeting = Arc::new(Greeting::read(answer.reply.document(), edition));
        Ok((link, answer))
    }

    pub fn security(&self) -> Option<&Security> {
        self.connection.security()
    }

    /// Whether a command sent now would get its own answer.
    pub fn is_usable(&mut self) -> bool {
        !self.spoiled && self.connection.is_quiet()
    }

    /// Writes the requests at once, then reads an answer to each.
    pub async fn exchange(
        &mut self,
        engine: &Engine,
        requests: &[&Request],
        pacing: &Pacing,
        log: &mut Log,
    ) -> Vec<Answer> {
        let patience = engine.target.limits.response_timeout;
        engine.throttle.wait(requests.len()).await;
        let since = Moment::now();
        let bytes: Vec<u8> = requests
            .iter()
            .flat_map(|request| &request.bytes)
            .copied()
            .collect();
        self.connection.write(&bytes, pacing, patience).await;

        let mut answers = Vec::new();
        for (index, request) in requests.iter().enumerate() {
            // After a timeout, waiting again for each later answer would tell nothing new.
            let patience = if self.spoiled { HANG_UP } else { patience };
            let is_last = index + 1 == requests.len();
            let awaited = Awaited {
                title: &request.title,
                request: Some(request),
                since,
                patience,
                is_last,
            };
            answers.push(self.receive(engine, awaited, log).await);
        }
        answers
    }

    pub async fn ask(&mut self, engine: &Engine, request: &Request, log: &mut Log) -> Answer {
        let answer = self
            .exchange(engine, &[request], &Pacing::Whole, log)
            .await
            .pop();
        answer.unwrap_or_else(|| Answer {
            reply: Reply::Nothing,
            entry: log.remark(&request.title, "not sent"),
            trouble: None,
        })
    }

    /// Waits for what the server does unasked.
    pub async fn listen(&mut self, engine: &Engine, log: &mut Log) -> Answer {
        let patience = engine.target.limits.connect_timeout;
        self.receive(
            engine,
            Awaited::lone("listen", Moment::now(), patience),
            log,
        )
        .await
    }

    pub async fn close(self) {
        self.connection.close(HANG_UP).await;
    }

    async fn receive(&mut self, engine: &Engine, awaited: Awaited<'_>, log: &mut Log) -> Answer {
        let Awaited {
            title,
            request,
            since,
            patience,
            is_last,
        } = awaited;
        let read = self.connection.read(patience).await;
        let mut step = StepRecord {
            title: title.to_owned(),
            purpose: request.map(|request| request.purpose).unwrap_or_default(),
            registrar: Some(self.registrar.clone()),
            command: request.map(|request| shown(request.frame.bytes())),
            elapsed: since.instant.elapsed(),
            ..StepRecord::default()
        };
        let (reply, judgement) = match read {
            Ok(bytes) => {
                step.response = Some(shown(&bytes));
                let frame = Frame::new(bytes);
                let judgement = self.judge(engine, &frame, request, since, is_last).await;
                (Reply::Frame(Arc::new(frame)), judgement)
            }
            Err(error) => {
                self.spoiled = true;
                step.remark = Some(error.to_string());
                step.response = self.connection.unread().get(4..).map(shown);
                unanswered(&error)
            }
        };
        let trouble = step.remark.clone();
        Answer {
            reply,
            entry: log.push(step, judgement),
            trouble,
        }
    }

    async fn judge(
        &mut self,
        engine: &Engine,
        response: &Frame,
        request: Option<&Request>,
        since: Moment,
        is_last: bool,
    ) -> Judgement {
        if is_last && self.has_surplus() {
            // The document is cut short or followed by junk; its other faults would be this one's echo.
            self.spoiled = true;
            return framing(format!(
                "{} bytes follow the length that the header announced",
                self.connection.unread().len()
            ));
        }
        let skew = SignedDuration::try_from(engine.target.limits.clock_skew)
            .unwrap_or(SignedDuration::ZERO);
        let exchange = Exchange {
            command: request.map(|request| &request.frame),
            response,
            clock: Some(Clock {
                sent: since.time,
                received: Timestamp::now(),
                skew,
            }),
        };
        let mut judgement = engine.judge.exchange_as(&exchange, &self.registrar);
        judgement.checked.insert(FRAMING.into());
        judgement.checked.extend(request.map(|_| ANSWERED.into()));

        let code = response.result_code();
        if request.is_some_and(|request| request.is("login")) && matches!(code, Some(1000..2000)) {
            self.logged_in = true;
        }
        if request.is_some_and(|request| request.is("logout")) && matches!(code, Some(1000..2000)) {
            self.logged_in = false;
        }
        self.spoiled |= response.document().is_none();
        if let Some(code @ 2500..=2502) = code {
            self.expect_hang_up(engine, code, &mut judgement).await;
        }
        judgement
    }

    /// Whether bytes came that cannot start a data unit. A whole further one may be a farewell.
    fn has_surplus(&self) -> bool {
        !matches!(self.connection.unread(), [] | [0, ..])
    }

    async fn expect_hang_up(&mut self, engine: &Engine, code: u16, judgement: &mut Judgement) {
        self.spoiled = true;
        judgement.checked.insert(CLOSING.into());
        if let Err(ReadError::Silent(_)) = self
            .connection
            .read(engine.target.limits.connect_timeout)
            .await
        {
            let message = format!("the connection stays open after result {code}");
            judgement.findings.push(finding(
                CLOSING,
                message,
                "a closed connection",
                "an open one",
            ));
        }
    }
}

#[derive(Clone, Copy)]
struct Moment {
    time: Timestamp,
    instant: Instant,
}

impl Moment {
    fn now() -> Self {
        Self {
            time: Timestamp::now(),
            instant: Instant::now(),
        }
    }
}

struct Awaited<'a> {
    title: &'a str,
    request: Option<&'a Request>,
    since: Moment,
    patience: Duration,
    /// Whether nothing more is due after this answer.
    is_last: bool,
}

impl<'a> Awaited<'a> {
    fn lone(title: &'a str, since: Moment, patience: Duration) -> Self {
        Self {
            title,
            request: None,
            since,
            patience,
            is_last: true,
        }
    }
}

/// Whether a missing answer is a finding depends on the step, so only garbage is judged here.
fn unanswered(error: &ReadError) -> (Reply, Judgement) {
    match error {
        ReadError::Closed | ReadError::Tls(_) => (Reply::Closed, Judgement::default()),
        ReadError::Silent(_) => (Reply::Nothing, Judgement::default()),
        ReadError::Framing(cause) => (Reply::Garbled, framing(cause.to_string())),
    }
}

fn framing(actual: String) -> Judgement {
    let expected =
        "four bytes that give the length of the whole data unit in bytes, then one document";
    let finding = finding(
        FRAMING,
        "the length header does not match what the server sent",
        expected,
        actual,
    );
    Judgement {
        checked: [FRAMING.into()].into(),
        findings: vec![finding],
    }
}

pub fn finding(
    rule: &str,
    message: impl ToString,
    expected: impl ToString,
    actual: impl ToString,
) -> Finding {
    Finding {
        rule: rule.into(),
        message: message.to_string(),
        expected: Some(expected.to_string()),
        actual: Some(actual.to_string()),
        location: None,
    }
}

pub fn shown(frame: &[u8]) -> String {
    let mut text = xml::mask(&xml::decode_lossy(frame));
    if text.len() > KEPT_FRAME_BYTES {
        text = format!(
            "{}\n[{} bytes in all]",
            text.split_at(text.floor_char_boundary(KEPT_FRAME_BYTES)).0,
            frame.len()
        );
    }
    text
}
