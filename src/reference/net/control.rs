//! The loopback port through which `eppspec operate` reaches a running registry.
//!
//! A connection carries one line of JSON each way. The token is in a file that only the user who
//! started the registry can read.

use std::io::{self, BufRead, Read, Write};
use std::net::SocketAddr;
use std::path::Path;
use std::time::Duration;

use aws_lc_rs::constant_time::verify_slices_are_equal;
use serde::{Deserialize, Serialize};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

use crate::input::{InputError, read_text};
use crate::reference::folder::Folder;
use crate::reference::launch::OperatorError;
use crate::reference::operator::Operator;

pub const FILE: &str = "control.json";
const FORMAT: u32 = 1;
const MAX_LINE_BYTES: u64 = 16 * 1024;
const TIMEOUT: Duration = Duration::from_secs(20);

/// With what the order gives, if anything.
type Answer = Result<Option<String>, OperatorError>;

/// The content of the control file.
#[derive(Clone, Serialize, Deserialize)]
pub struct Access {
    format: u32,
    address: SocketAddr,
    token: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Order {
    Status {
        domain: String,
        application: Option<String>,
        status: String,
        name: Option<String>,
    },
    Phase {
        zone: String,
        phase: String,
        sub_phase: Option<String>,
    },
    Token {
        domain: String,
    },
}

#[derive(Serialize, Deserialize)]
struct Line {
    token: String,
    order: Order,
}

impl Access {
    pub fn new(address: SocketAddr, token: String) -> Self {
        Self {
            format: FORMAT,
            address,
            token,
        }
    }

    fn read(dir: &Path) -> Result<Self, InputError> {
        let path = dir.join(FILE);
        let remedy = "name the folder of a running `eppspec serve`";
        let text = read_text(&path).map_err(|error| error.remedy(remedy))?;
        serde_json::from_str::<Self>(&text)
            .ok()
            .filter(|access| access.format == FORMAT && access.address.ip().is_loopback())
            .ok_or_else(|| {
                InputError::new(path.display(), "was not written by this version of eppspec")
                    .remedy(remedy)
            })
    }
}

pub async fn serve(listener: TcpListener, access: Access, operator: Operator) {
    super::accept_each(listener, |stream| {
        let exchange = tokio::time::timeout(
            TIMEOUT,
            obey(stream, access.token.clone(), operator.clone()),
        );
        // A client that goes away has only itself to tell.
        async { drop(exchange.await) }
    })
    .await;
}

async fn obey(mut stream: TcpStream, token: String, operator: Operator) -> io::Result<()> {
    let mut text = String::new();
    BufReader::new((&mut stream).take(MAX_LINE_BYTES))
        .read_line(&mut text)
        .await?;
    let line = serde_json::from_str::<Line>(&text)
        .ok()
        .filter(|line| verify_slices_are_equal(line.token.as_bytes(), token.as_bytes()).is_ok());
    let answer: Answer = match line.map(|line| line.order) {
        None => Err(OperatorError::Failed(
            "the registry does not accept the control token".to_owned(),
        )),
        Some(Order::Status {
            domain,
            application,
            status,
            name,
        }) => operator
            .set_status(&domain, application.as_deref(), &status, name.as_deref())
            .map(|()| None),
        Some(Order::Phase {
            zone,
            phase,
            sub_phase,
        }) => operator
            .set_phase(&zone, &phase, sub_phase.as_deref())
            .map(|()| None),
        Some(Order::Token { domain }) => operator.issue_token(&domain).map(Some),
    };
    stream
        .write_all(format!("{}\n", serde_json::to_string(&answer)?).as_bytes())
        .await
}

/// Gives an order to the registry that serves from `dir`. The outer error means it was not reached.
pub fn send_order(dir: &Path, order: Order) -> Result<io::Result<Answer>, InputError> {
    let Access { address, token, .. } = Access::read(dir)?;
    // Its port may belong to another program by now.
    if Folder::is_abandoned(dir) {
        return Ok(Err(io::Error::other("it has stopped")));
    }
    Ok(exchange(address, &Line { token, order }))
}

fn exchange(address: SocketAddr, line: &Line) -> io::Result<Answer> {
    let mut stream = std::net::TcpStream::connect_timeout(&address, TIMEOUT)?;
    stream.set_read_timeout(Some(TIMEOUT))?;
    stream.write_all(format!("{}\n", serde_json::to_string(line)?).as_bytes())?;
    let mut answer = String::new();
    io::BufReader::new(stream.take(2 * MAX_LINE_BYTES)).read_line(&mut answer)?;
    Ok(serde_json::from_str(&answer)?)
}
