//! A connection on which every exchange is judged and recorded.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::{SignedDuration, Timestamp};

use crate::outcome::StepRecord;
use crate::rules::{Clock, Exchange, Finding, Frame, Judgement, RuleId};
use crate::session::context::Engine;
use crate::session::greeting::Greeting;
use crate::session::log::{Entry, Log};
use crate::session::reply::{Answer, Reply};
use crate::session::request::Request;
use crate::session::stop::Setback;
use crate::target::Registrar;
use crate::wire::{Address, ConnectError, Connection, Endpoint, Pacing, ReadError, Security};
use crate::xml::{Element, ns};

pub const FRAMING: &str = "tcp.frame.length";
pub const ANSWERED: &str = "core.command.answered";
const GREETED: &str = "core.greeting.on-connect";
const ORDER: &str = "tcp.pipelining";
pub const CLOSING: &str = "core.result.closes-connection";

/// How long a server that has been told goodbye is given to hang up.
const HANG_UP: Duration = Duration::from_millis(500);

/// More than any scenario needs on a connection of its own.
const YOUNG_RESPONSES: u32 = 6;

pub struct Link {
    connection: Connection,
    registrar: String,
    pub greeting: Arc<Greeting>,
    pub logged_in: bool,
    /// The next bytes could not be trusted to answer the next command.
    pub spoiled: bool,
    /// The server has said that it has no room for it.
    pub is_over_limit: bool,
    /// Whether it has waited in the pool.
    pub reused: bool,
    responses: u32,
}

impl Link {
    /// Connects, and reads what the server says first.
    pub async fn open(
        engine: &Engine,
        registrar: &Registrar,
        log: &mut Log,
    ) -> Result<(Self, Answer), ConnectError> {
        Self::open_at(engine, registrar, &engine.target.transport.address, log).await
    }

    pub async fn open_at(
        engine: &Engine,
        registrar: &Registrar,
        address: &Address,
        log: &mut Log,
    ) -> Result<(Self, Answer), ConnectError> {
        let endpoint = Endpoint {
            address: address.clone(),
            ..engine.target.endpoint(registrar)
        };
        let edition = engine.target.edition;
        let since = Moment::now();
        let mut link = Self {
            connection: Connection::open(&endpoint).await?,
            registrar: registrar.id.clone(),
            greeting: Arc::new(Greeting::read(None, edition)),
            logged_in: false,
            spoiled: false,
            is_over_limit: false,
            reused: false,
            responses: 0,
        };
        let read = link.read(engine.target.limits.connect_timeout).await;
        let answer = link
            .record(engine, Awaited::lone("connect", since), read, log)
            .await;
        link.greeting = Arc::new(Greeting::read(answer.reply.document(), edition));
        Ok((link, answer))
    }

    pub fn security(&self) -> Option<&Security> {
        self.connection.security()
    }

    /// Whether the server may have ended it for its age, as it may, rather than for a command.
    pub fn is_aged(&self) -> bool {
        self.reused || self.responses > YOUNG_RESPONSES
    }

    /// Why a case must start over after this reply, if the server ended the connection as it may.
    pub fn setback(&self, reply: &Reply) -> Option<Setback> {
        let has_ended = matches!(reply, Reply::Closed) || reply.code() == Some(2500);
        match self.is_over_limit {
            true => Some(Setback::SessionLimit),
            false => (has_ended && self.is_aged()).then_some(Setback::ConnectionEnded),
        }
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
        engine.throttle.wait(requests.len()).await;
        let since = self.write(engine, requests, pacing).await;
        self.collect(engine, requests, since, log).await
    }

    /// The first half of an exchange. The caller has waited for the throttle.
    pub async fn write(
        &mut self,
        engine: &Engine,
        requests: &[&Request],
        pacing: &Pacing,
    ) -> Moment {
        let patience = engine.target.limits.response_timeout;
        let parts: Vec<&[u8]> = requests.iter().map(|request| &*request.bytes).collect();
        let since = Moment::now();
        self.connection
            .write(&parts.concat(), pacing, patience)
            .await;
        since
    }

    /// The second half of an exchange.
    pub async fn collect(
        &mut self,
        engine: &Engine,
        requests: &[&Request],
        since: Moment,
        log: &mut Log,
    ) -> Vec<Answer> {
        let patience = engine.target.limits.response_timeout;
        let mut waiting: Vec<_> = requests.iter().copied().enumerate().collect();
        let mut answers = BTreeMap::new();
        while !waiting.is_empty() {
            // After a timeout, waiting again for each later answer would tell nothing new.
            let read = self
                .read(if self.spoiled { HANG_UP } else { patience })
                .await;
            let place = read
                .as_ref()
                .map_or(0, |response| place_of(response, &waiting));
            let (index, request) = waiting.remove(place);
            let awaited = Awaited {
                title: &request.title,
                request: Some(request),
                since,
                is_last: waiting.is_empty(),
            };
            let answer = self.record(engine, awaited, read, log).await;
            if place > 0 {
                let message = "a pipelined command is answered before one that was sent earlier";
                log.add_finding(
                    answer.entry,
                    finding(ORDER, message, "the order of the commands", "another"),
                );
            }
            answers.insert(index, answer);
        }
        answers.into_values().collect()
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
        let awaited = Awaited::lone("listen", Moment::now());
        let read = self.read(engine.target.limits.connect_timeout).await;
        self.record(engine, awaited, read, log).await
    }

    /// Silence may be a wrong port or a slow server, whose greeting is followed by that for the
    /// hello. One greeting alone, in answer to a hello, shows that it was withheld.
    pub async fn ask_for_greeting(&mut self, engine: &Engine, silence: Entry, log: &mut Log) {
        let Ok(hello) = engine.request("hello", engine.scope()) else {
            return;
        };
        self.connection
            .write(&hello.bytes, &Pacing::Whole, HANG_UP)
            .await;
        let first = self.connection.read(2 * HANG_UP).await;
        if first.is_ok_and(|bytes| Frame::new(bytes).is_greeting())
            && let Err(ReadError::Silent(_)) = self
                .connection
                .read(engine.target.limits.connect_timeout)
                .await
        {
            log.add_finding(
                silence,
                finding(
                    GREETED,
                    "the server greets only in answer to a hello",
                    "a greeting",
                    "nothing",
                ),
            );
        }
    }

    pub async fn close(self) {
        self.connection.close(HANG_UP).await;
    }

    async fn read(&mut self, patience: Duration) -> Result<Frame, ReadError> {
        self.connection.read(patience).await.map(Frame::new)
    }

    async fn record(
        &mut self,
        engine: &Engine,
        awaited: Awaited<'_>,
        read: Result<Frame, ReadError>,
        log: &mut Log,
    ) -> Answer {
        let Awaited {
            title,
            request,
            since,
            is_last,
        } = awaited;
        let mut step = StepRecord {
            title: title.to_owned(),
            purpose: request.map(|request| request.purpose).unwrap_or_default(),
            registrar: Some(self.registrar.clone()),
            elapsed: since.instant.elapsed(),
            ..StepRecord::default()
        };
        let (reply, judgement) = match read {
            Ok(frame) => {
                let judgement = self.judge(engine, &frame, request, since, is_last).await;
                (Reply::Frame(Arc::new(frame)), judgement)
            }
            Err(error) => {
                self.spoiled = true;
                step.remark = Some(error.to_string());
                let part = self.connection.unread().get(4..);
                step.response = part.map(|part| engine.excerpts.of_response(part));
                unanswered(&error)
            }
        };
        if !log.omits_sound_frames || reply.frame().is_none() || !judgement.findings.is_empty() {
            engine.excerpts.add_to(&mut step, request, &reply);
        }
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
        judgement.checked.insert(RuleId::from_static(FRAMING));
        judgement
            .checked
            .extend(request.map(|_| RuleId::from_static(ANSWERED)));

        let code = response.result_code();
        if request.is_some_and(|request| request.is("login")) && matches!(code, Some(1000..2000)) {
            self.logged_in = true;
        }
        if request.is_some_and(|request| request.is("logout")) && matches!(code, Some(1000..2000)) {
            self.logged_in = false;
        }
        self.responses = self.responses.saturating_add(1);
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
        self.is_over_limit |= code == 2502;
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
pub struct Moment {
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
    /// Whether nothing more is due after this answer.
    is_last: bool,
}

impl<'a> Awaited<'a> {
    fn lone(title: &'a str, since: Moment) -> Self {
        Self {
            title,
            request: None,
            since,
            is_last: true,
        }
    }
}

/// Which of the waiting commands a response is for: the first, unless it names another.
fn place_of(response: &Frame, waiting: &[(usize, &Request)]) -> usize {
    let id_in = |parent: Option<&Element>| parent?.child(ns::EPP, "clTRID").map(Element::token);
    let echoed = id_in(
        response
            .body("response")
            .and_then(|response| response.child(ns::EPP, "trID")),
    );
    let is_named =
        |(_, request): &(usize, &Request)| echoed.is_some() && id_in(request.command()) == echoed;
    waiting.iter().position(is_named).unwrap_or(0)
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
