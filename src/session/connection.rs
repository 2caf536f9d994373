//! A connection on which every exchange is judged, redacted and recorded.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::{SignedDuration, Timestamp};

use super::context::Context;
use super::greeting::Greeting;
use super::guard::Permitted;
use super::internal_errors::INTERNAL_ERROR;
use super::log::{Entry, Log, finding};
use super::reply::{Answer, Reply};
use super::request::Request;
use super::socket::Socket;
use super::stop::Stop;
use crate::outcome::StepRecord;
use crate::rules::{Clock, Exchange, Frame, Judgement, RuleId, ids};
use crate::target::Role;
use crate::wire::{ConnectError, Endpoint, Pacing, ReadError, Security};
use crate::xml::{Element, ns};

/// How long a server that has been told goodbye is given to hang up.
const HANG_UP: Duration = Duration::from_millis(500);

/// More than any scenario needs on a connection of its own.
const YOUNG_RESPONSES: u32 = 6;

pub struct Connection {
    context: Arc<Context>,
    socket: Socket,
    pub role: Role,
    pub greeting: Arc<Greeting>,
    pub(super) is_logged_in: bool,
    /// The next bytes could not be trusted to answer the next command.
    pub(super) is_out_of_step: bool,
    /// The server has said that it has no room for this connection.
    pub(super) is_over_limit: bool,
    /// Whether it has waited in the pool.
    pub(super) is_reused: bool,
    responses: u32,
}

/// What a read is for, and since when.
pub(super) struct Awaited<'a> {
    title: &'a str,
    request: Option<&'a Request>,
    time: Timestamp,
    instant: Instant,
}

impl<'a> Awaited<'a> {
    fn now(title: &'a str, request: Option<&'a Request>) -> Self {
        Self {
            title,
            request,
            time: Timestamp::now(),
            instant: Instant::now(),
        }
    }
}

impl Connection {
    /// Connects, and reads what the server says first.
    pub async fn open(
        context: &Arc<Context>,
        role: Role,
        endpoint: &Endpoint,
        log: &mut Log,
    ) -> Result<(Self, Answer), ConnectError> {
        let awaited = Awaited::now("connect", None);
        let mut connection = Self {
            context: context.clone(),
            socket: Socket::open(endpoint).await?,
            role,
            greeting: Arc::default(),
            is_logged_in: false,
            is_out_of_step: false,
            is_over_limit: false,
            is_reused: false,
            responses: 0,
        };
        let read = connection.read(endpoint.connect_timeout).await;
        let answer = connection.record(awaited, read, true, log).await;
        connection.greeting = Arc::new(Greeting::read(
            answer.reply.document(),
            context.target.edition,
        ));
        Ok((connection, answer))
    }

    pub fn security(&self) -> Option<&Security> {
        self.socket.security()
    }

    /// Whether the server may have ended it for its age, as it may, rather than for a command.
    pub(super) fn is_aged(&self) -> bool {
        self.is_reused || self.responses > YOUNG_RESPONSES
    }

    /// Whether a command sent now would get its own answer.
    pub(super) fn is_usable(&mut self) -> bool {
        !self.is_out_of_step && self.socket.is_quiet()
    }

    /// One exchange, if the guard permits it.
    pub async fn ask(&mut self, request: &Request, log: &mut Log) -> Result<Answer, Stop> {
        let requests = [request];
        let permitted = self.context.guard().permit(self.role, &requests)?;
        self.context.rate_limit.wait(1).await;
        let awaited = self.write(&permitted, &Pacing::Whole).await?;
        self.collect(awaited, log).await.pop().ok_or(Stop::Failed)
    }

    /// The first half of an exchange. The caller has waited for the rate limit.
    pub(super) async fn write<'a>(
        &mut self,
        permitted: &Permitted<'a>,
        pacing: &Pacing,
    ) -> Result<Vec<Awaited<'a>>, Stop> {
        let requests = permitted.requests().iter();
        let awaited = requests
            .map(|request| Awaited::now(&request.title, Some(request)))
            .collect();
        let timeout = self.context.target.limits.response_timeout;
        self.socket.write(permitted, pacing, timeout).await?;
        Ok(awaited)
    }

    /// The second half of an exchange. Gives the answers in the order of the requests.
    pub(super) async fn collect(
        &mut self,
        awaited: Vec<Awaited<'_>>,
        log: &mut Log,
    ) -> Vec<Answer> {
        let timeout = self.context.target.limits.response_timeout;
        let mut waiting: Vec<_> = awaited.into_iter().enumerate().collect();
        let mut answers = BTreeMap::new();
        while !waiting.is_empty() {
            // After a timeout, waiting again for each later answer would tell nothing new.
            let timeout = if self.is_out_of_step {
                HANG_UP
            } else {
                timeout
            };
            let read = self.read(timeout).await;
            let place = read
                .as_ref()
                .map_or(0, |response| place_of(response, &waiting));
            let (index, awaited) = waiting.remove(place);
            let answer = self.record(awaited, read, waiting.is_empty(), log).await;
            if place > 0 {
                let message =
                    "the server answered a pipelined command before one that was sent earlier";
                let wrong = finding(
                    ids::TCP_PIPELINING,
                    message,
                    "responses in the order of the commands",
                    "a response with a later command's clTRID",
                );
                log.add_finding(answer.entry, wrong);
            }
            answers.insert(index, answer);
        }
        answers.into_values().collect()
    }

    /// Waits for what the server does unasked.
    pub(super) async fn listen(&mut self, log: &mut Log) -> Answer {
        let awaited = Awaited::now("listen", None);
        let read = self.read(self.context.target.limits.connect_timeout).await;
        self.record(awaited, read, true, log).await
    }

    /// Silence may be a wrong port or a slow server, whose greeting is followed by that for the
    /// hello. One greeting alone, in answer to a hello, shows that it was withheld.
    pub(super) async fn ask_for_greeting(
        &mut self,
        silence: Entry,
        log: &mut Log,
    ) -> Result<(), Stop> {
        let hello = self
            .context
            .request("hello", self.role, self.context.scope())?;
        let requests = [&hello];
        let permitted = self.context.guard().permit(self.role, &requests)?;
        self.socket
            .write(&permitted, &Pacing::Whole, HANG_UP)
            .await?;
        let first = self.read(2 * HANG_UP).await;
        if first.is_ok_and(|frame| frame.is_greeting()) && self.stays_silent().await {
            let message = "the server greets only in answer to a hello";
            log.add_finding(
                silence,
                finding(
                    ids::CORE_GREETING_ON_CONNECT,
                    message,
                    "a greeting as soon as the client connects",
                    "silence until the client sent a hello",
                ),
            );
        }
        Ok(())
    }

    /// Logs out if that is still possible, and hangs up.
    pub async fn close(mut self, log: &mut Log) {
        if self.is_logged_in
            && self.is_usable()
            && let Err(stop) = self.log_out(log).await
        {
            log.remark("logout", stop);
        }
        self.socket.close(HANG_UP).await;
    }

    async fn log_out(&mut self, log: &mut Log) -> Result<Answer, Stop> {
        let logout = self
            .context
            .request("logout", self.role, self.context.scope())?;
        if !logout.is("logout") {
            return Err(Stop::error(
                "not sent: the template `logout` holds another command",
            ));
        }
        self.context.circuit_breaker.permit(&logout)?;
        self.ask(&logout, log).await
    }

    async fn read(&mut self, timeout: Duration) -> Result<Frame, ReadError> {
        self.socket.read(timeout).await.map(Frame::new)
    }

    async fn stays_silent(&mut self) -> bool {
        let read = self.read(self.context.target.limits.connect_timeout).await;
        matches!(read, Err(ReadError::Silent(_)))
    }

    /// `is_last`: nothing more is due after this answer.
    async fn record(
        &mut self,
        awaited: Awaited<'_>,
        read: Result<Frame, ReadError>,
        is_last: bool,
        log: &mut Log,
    ) -> Answer {
        let context = self.context.clone();
        let registrar = context.target.registrar(self.role);
        let mut step = StepRecord {
            title: awaited.title.to_owned(),
            registrar: registrar.map(|registrar| registrar.id.clone()),
            elapsed: awaited.instant.elapsed(),
            ..StepRecord::default()
        };
        let (reply, mut judgement) = match read {
            // The document is cut short or followed by junk, which explains its other faults.
            Ok(frame) if is_last && !matches!(self.socket.unread(), [] | [0, ..]) => {
                self.is_out_of_step = true;
                let surplus = self.socket.unread().len();
                let actual = format!("{surplus} bytes follow the length that the header announced");
                (Reply::Frame(frame.into()), wrong_length(actual))
            }
            Ok(frame) => {
                let client = step.registrar.as_deref().unwrap_or_default();
                let judgement = self.judge(&frame, &awaited, client).await;
                (Reply::Frame(frame.into()), judgement)
            }
            Err(error) => {
                self.is_out_of_step = true;
                step.remark = Some(error.to_string());
                let part = self.socket.unread().get(4..);
                step.response = part.map(|part| context.redactor.response(part));
                unanswered(&error)
            }
        };
        if let Some(request) = awaited.request {
            step.symptom = context
                .circuit_breaker
                .note(request, &reply, self.is_aged());
            if request.is("poll") {
                context.own_messages.observe(self.role, &reply);
            }
        }
        if !log.omits_sound_frames || reply.frame().is_none() || !judgement.findings.is_empty() {
            reply
                .frame()
                .inspect(|frame| context.redactor.learn_from_response(frame));
            context
                .redactor
                .add_frames(&mut step, awaited.request, &reply);
        }
        // A load counts its refusals itself, and a rehearsal has ICANN's rule for a 2400.
        let is_counted = !log.omits_sound_frames && !context.target.rst.is_rehearsed;
        if let Some(request) = awaited.request.filter(|_| is_counted) {
            let rule = RuleId::from_static(ids::CORE_RESULT_NO_INTERNAL_ERROR);
            judgement.checked.extend(reply.code().map(|_| rule));
            if reply.code() == Some(INTERNAL_ERROR) {
                context.internal_errors.note(request, &step);
            }
        }
        Answer {
            reply,
            trouble: step.remark.clone(),
            entry: log.push(step, judgement),
        }
    }

    async fn judge(&mut self, response: &Frame, awaited: &Awaited<'_>, client: &str) -> Judgement {
        let skew = SignedDuration::try_from(self.context.target.limits.clock_skew);
        let exchange = Exchange {
            command: awaited.request.map(Request::frame),
            response,
            clock: Some(Clock {
                sent: awaited.time,
                received: Timestamp::now(),
                skew: skew.unwrap_or_default(),
            }),
        };
        let mut judgement = self.context.judge.exchange_as(&exchange, client);
        let answered = awaited.request.map(|_| ids::CORE_COMMAND_ANSWERED);
        let checked = answered.into_iter().chain([ids::TCP_FRAME_LENGTH]);
        judgement.checked.extend(checked.map(RuleId::from_static));
        self.responses = self.responses.saturating_add(1);
        self.is_out_of_step |= response.document().is_none();

        match (response.result_code(), awaited.request) {
            (Some(1000..2000), Some(request)) if request.is("login") => self.is_logged_in = true,
            (Some(1000..2000), Some(request)) if request.is("logout") => self.is_logged_in = false,
            (Some(code @ 2500..=2502), _) => {
                self.is_out_of_step = true;
                self.is_over_limit |= code == 2502;
                let rule = ids::CORE_RESULT_CLOSES_CONNECTION;
                judgement.checked.insert(rule.into());
                if self.stays_silent().await {
                    let message =
                        format!("the server kept the connection open after result {code}");
                    let open = finding(rule, message, "a closed connection", "an open one");
                    judgement.findings.push(open);
                }
            }
            _ => {}
        }
        judgement
    }
}

/// Which of the waiting commands a response is for: the first, unless it names another.
fn place_of(response: &Frame, waiting: &[(usize, Awaited)]) -> usize {
    let id_in = |parent: Option<&Element>| parent?.child(ns::EPP, "clTRID").map(Element::token);
    let body = response.body("response").filter(|_| waiting.len() > 1);
    let echoed = id_in(body.and_then(|body| body.child(ns::EPP, "trID")));
    let is_named = |(_, awaited): &(usize, Awaited)| {
        echoed.is_some() && id_in(awaited.request.and_then(Request::command)) == echoed
    };
    waiting.iter().position(is_named).unwrap_or(0)
}

/// Whether a missing answer is a finding depends on the step, so only garbage is judged here.
fn unanswered(error: &ReadError) -> (Reply, Judgement) {
    match error {
        ReadError::Closed | ReadError::Tls(_) => (Reply::Closed, Judgement::default()),
        ReadError::Silent(_) => (Reply::Nothing, Judgement::default()),
        ReadError::Framing(cause) => (Reply::Garbled, wrong_length(cause.to_string())),
    }
}

fn wrong_length(actual: String) -> Judgement {
    let message = "the length header does not match what the server sent";
    let expected =
        "four bytes that give the length of the whole data unit in bytes, then one document";
    Judgement::of(finding(ids::TCP_FRAME_LENGTH, message, expected, actual))
}
