//! `eppspec serve`

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

use super::output::stdout;
use super::{Exit, Failure};
use crate::input::printable;
use crate::reference::{Fault, Options, Policy, Server, StartError, Variant};
use crate::xml::Edition;

#[derive(clap::Args)]
pub struct Args {
    /// Where to write eppspec.toml, the certificates and the clearinghouse kit
    #[arg(long, required_unless_present_any = ["list_faults", "list_variants"])]
    dir: Option<PathBuf>,

    /// Address and port to listen on; port 0 takes a free one
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:7700", value_parser = address)]
    listen: SocketAddr,

    /// Speak plain TCP, without TLS
    #[arg(long)]
    plain: bool,

    /// The edition of the launch mapping
    #[arg(long, value_enum, default_value_t)]
    edition: Edition,

    /// Another right way to run the registry; may be repeated
    #[arg(
        long = "variant",
        value_enum,
        value_name = "ID",
        hide_possible_values = true
    )]
    variants: Vec<Variant>,

    /// Switch a defect on; may be repeated
    #[arg(long = "fault", value_name = "ID")]
    faults: Vec<Fault>,

    /// Trust this kit, or this folder of ICANN's test files, instead of making a kit
    #[arg(long, value_name = "DIR")]
    tmch: Option<PathBuf>,

    /// Print every fault with what it does, and exit
    #[arg(long)]
    list_faults: bool,

    /// Print every variant with what it changes, and exit
    #[arg(long, conflicts_with = "list_faults")]
    list_variants: bool,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    if args.list_variants {
        return list(Variant::all().map(|variant| (variant.to_string(), variant.description())));
    }
    let Some(dir) = args.dir.filter(|_| !args.list_faults) else {
        return list(Fault::all().map(|fault| (fault.id().to_owned(), fault.description())));
    };
    let options = Options {
        listen: args.listen,
        plain: args.plain,
        edition: args.edition,
        faults: args.faults,
        tmch: args.tmch,
        policy: Policy::with(&args.variants),
        ..Options::new(dir)
    };
    tokio::runtime::Runtime::new()?.block_on(serve(options))
}

async fn serve(options: Options) -> Result<Exit, Failure> {
    let server = Server::start(options).await.map_err(|error| match error {
        StartError::Input(error) => Failure::from(error),
        other => Failure::incomplete(other),
    })?;
    writeln!(stdout(), "listening on {}", server.address())?;
    if io::stderr().is_terminal() {
        let target = server.target_file().to_string_lossy();
        writeln!(
            io::stderr(),
            "its target file is {}; Ctrl-C stops it",
            printable(&target)
        )?;
    }
    tokio::signal::ctrl_c().await?;
    Ok(Exit::Passed)
}

fn list(rows: impl Iterator<Item = (String, impl Display)>) -> Result<Exit, Failure> {
    let rows = Vec::from_iter(rows);
    let width = rows
        .iter()
        .map(|(id, _)| id.len())
        .max()
        .unwrap_or_default();
    let mut out = stdout();
    for (id, description) in rows {
        writeln!(out, "{id:width$}  {description}")?;
    }
    Ok(Exit::Passed)
}

fn address(text: &str) -> Result<SocketAddr, String> {
    let found = text
        .to_socket_addrs()
        .ok()
        .and_then(|addresses| addresses.min());
    found.ok_or_else(|| "expected an address and a port, such as 127.0.0.1:7700".to_owned())
}
