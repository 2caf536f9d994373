//! One connection: the greeting, then one answer for each data unit, in order.

use std::sync::Arc;
use std::time::Duration;

use bytes::BytesMut;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::time::timeout;
use tokio_util::codec::Decoder;

use crate::reference::faults::transport;
use crate::reference::policy::Policy;
use crate::reference::protocol::{Answer, Code};
use crate::reference::registry::Registry;
use crate::reference::session::Session;
use crate::reference::switches::{Fault, Faults, Variant};
use crate::reference::traffic;
use crate::reference::variants;
use crate::wire::FrameCodec;

const READ_BYTES: usize = 64 * 1024;

/// How long the last answer gets to arrive. Closing with input unread would reset the connection.
const LINGER: Duration = Duration::from_secs(2);

pub async fn converse<S>(stream: S, registry: Arc<Registry>, certified: Option<String>)
where
    S: AsyncRead + AsyncWrite + Unpin,
{
    let settings = &registry.settings;
    let mut connection = Connection {
        stream,
        buffer: BytesMut::new(),
        faults: &settings.faults,
        policy: &settings.policy,
    };
    if let Ok(_line) = registry
        .traffic
        .connect(&settings.policy, certified.as_deref())
    {
        connection
            .run(Session::new(registry.clone(), certified))
            .await;
    }
    // The peer may be gone already, and then there is nothing left to do.
    let _ = timeout(LINGER, connection.close()).await;
}

struct Connection<'a, S> {
    stream: S,
    buffer: BytesMut,
    faults: &'a Faults,
    policy: &'a Policy,
}

impl<S: AsyncRead + AsyncWrite + Unpin> Connection<'_, S> {
    /// Returns when the connection is to be closed, whatever the reason.
    async fn run(&mut self, mut session: Session) -> Option<()> {
        if !self.faults.has(Fault::GreetingMissing) {
            self.send(&session.greet()).await?;
        }
        loop {
            let deadline = self.policy.login_deadline.filter(|_| !session.is_open());
            let patience = deadline.unwrap_or(self.policy.idle_timeout);
            let frame = timeout(patience, self.receive()).await.ok()??;
            if transport::drops_command(self.faults, &frame)
                || traffic::ends_connection(self.policy, session.commands())
            {
                return None;
            }
            if self.faults.has(Fault::PipelinedCommandsLost) {
                self.buffer.clear();
            }
            if self.faults.has(Fault::PipelinedAnswersSwapped)
                && let Ok(Some(next)) = FrameCodec.decode(&mut self.buffer)
            {
                self.send(&session.answer(&next)).await?;
            }
            session.hesitate(&frame).await;
            let answer = session.answer(&frame);
            self.send(&answer).await?;
            let is_turned_away = answer.code == Some(Code::Authentication)
                && self.policy.has(Variant::FailedLoginHangsUp);
            if transport::closes(self.faults, answer.code) || is_turned_away {
                return None;
            }
        }
    }

    /// After a header that cannot be right, the next data unit cannot be found: that ends it too.
    async fn receive(&mut self) -> Option<Vec<u8>> {
        loop {
            if let Some(frame) = FrameCodec.decode(&mut self.buffer).ok()? {
                return Some(frame);
            }
            if transport::gives_up_on_part(self.faults, &self.buffer) {
                return None;
            }
            self.buffer.reserve(READ_BYTES);
            self.stream
                .read_buf(&mut self.buffer)
                .await
                .ok()
                .filter(|read| *read > 0)?;
        }
    }

    async fn send(&mut self, answer: &Answer) -> Option<()> {
        let policy = self.policy;
        let unit = variants::respell(policy, &answer.document)
            .unwrap_or_else(|| transport::frame(self.faults, answer));
        let write = async {
            for piece in variants::pieces(policy, &unit) {
                self.stream.write_all(piece).await?;
                self.stream.flush().await?;
            }
            std::io::Result::Ok(())
        };
        timeout(policy.idle_timeout, write).await.ok()?.ok()
    }

    async fn close(&mut self) -> std::io::Result<u64> {
        self.stream.shutdown().await?;
        tokio::io::copy(&mut self.stream, &mut tokio::io::sink()).await
    }
}
