//! `eppspec smd`: looking at signed marks without a server.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, Write};
use std::path::PathBuf;

use jiff::Timestamp;

use super::output::stdout;
use super::{Exit, Failure};
use crate::input::printable;
use crate::tmch::{
    Authorities, MarkFault, SignedMark, Trust, parse_label, parse_time, read_revocation_list,
};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Show what a signed mark says, without deciding whether to trust it
    Inspect {
        /// An .smd file, bare base64, or XML
        file: PathBuf,
    },
    /// Check a signed mark as a registry must
    Verify(Verify),
}

#[derive(clap::Args)]
struct Verify {
    /// An .smd file, bare base64, or XML
    file: PathBuf,
    /// The clearinghouse's CA certificate
    #[arg(long, value_name = "FILE", required = true)]
    ca: Vec<PathBuf>,
    /// The CA's certificate revocation list
    #[arg(long, value_name = "FILE")]
    crl: Vec<PathBuf>,
    /// An SMD revocation list; may be given more than once
    #[arg(long, value_name = "FILE")]
    smdrl: Vec<PathBuf>,
    /// Judge as of this time or UTC date [default: now]
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    at: Option<Timestamp>,
    /// A label that the mark must cover, or a domain name that starts with it
    #[arg(long, value_name = "L", value_parser = parse_label)]
    label: Option<String>,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    match args.action {
        Action::Inspect { file } => inspect(&SignedMark::read(&file)?),
        Action::Verify(args) => verify(&args),
    }
}

fn inspect(signed: &SignedMark) -> Result<Exit, Failure> {
    let mut lines = summary(signed);
    let fields = signed.mark.fields().into_iter();
    lines.extend(fields.map(|(path, value)| format!("{path}: {value}")));
    lines.extend(warnings(signed.problems()));
    print(&lines)?;
    Ok(Exit::Passed)
}

fn verify(args: &Verify) -> Result<Exit, Failure> {
    let now = args.at.unwrap_or_else(Timestamp::now);
    let signed = SignedMark::read(&args.file)?;
    let (trust, doubts) = trust(args, now)?;
    let faults = trust.check_signed_mark(&signed, args.label.as_deref(), now);

    let mut lines = vec![status(&faults).to_owned()];
    lines.extend(faults.values().map(|cause| format!("failed: {cause}")));
    lines.extend(summary(&signed));
    lines.push(format!(
        "labels: {}",
        signed.mark.labels().collect::<Vec<_>>().join(" ")
    ));
    lines.extend(warnings(doubts).chain(warnings(signed.problems())));
    match print(&lines) {
        // The status must survive `| head -1`.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ if faults.is_empty() => Ok(Exit::Passed),
        _ => Ok(Exit::Broken),
    }
}

/// What the arguments say to trust, and what that leaves in doubt.
fn trust(args: &Verify, now: Timestamp) -> Result<(Trust, Vec<String>), Failure> {
    let mut authorities = Authorities::default();
    args.ca
        .iter()
        .try_for_each(|path| authorities.add_certificates(path))?;
    args.crl
        .iter()
        .try_for_each(|path| authorities.add_revocations(path))?;
    let mut revoked = HashSet::new();
    for path in &args.smdrl {
        revoked.extend(read_revocation_list(path)?);
    }
    let mut doubts = authorities.warnings(now);
    for (is_missing, doubt) in [
        (authorities.is_empty(), "--ca holds no CA certificate"),
        (
            args.crl.is_empty(),
            "without --crl, the certificate may be revoked",
        ),
        (
            args.smdrl.is_empty(),
            "without --smdrl, the signed mark may be revoked",
        ),
    ] {
        doubts.extend(is_missing.then(|| doubt.to_owned()));
    }
    Ok((Trust::new(authorities, revoked), doubts))
}

/// The word for the gravest fault.
fn status(faults: &BTreeMap<MarkFault, String>) -> &'static str {
    let Some(fault) = faults.keys().next() else {
        return "valid";
    };
    match fault {
        MarkFault::Unsigned
        | MarkFault::SignatureValue
        | MarkFault::Digest
        | MarkFault::OtherNodeSigned => "bad-signature",
        MarkFault::Untrusted => "untrusted",
        MarkFault::CertificateRevoked => "certificate-revoked",
        MarkFault::CertificateExpired => "certificate-expired",
        MarkFault::Revoked => "revoked",
        MarkFault::Expired => "expired",
        MarkFault::NotYetValid | MarkFault::CertificateNotYetValid => "not-yet-valid",
        MarkFault::Label => "label-mismatch",
    }
}

fn summary(signed: &SignedMark) -> Vec<String> {
    let signature = signed.signature.faults.values().next();
    let mut lines = vec![
        format!("id: {}", signed.id),
        format!("issuer: {} ({})", signed.issuer, signed.issuer_id),
        format!("not before: {:.3}", signed.not_before),
        format!("not after: {:.3}", signed.not_after),
        format!("signature: {}", signature.map_or("intact", String::as_str)),
    ];
    if let Some(certificate) = signed.signature.certificates.first() {
        lines.push(format!("certificate: {}", certificate.subject));
        lines.push(format!("certificate issuer: {}", certificate.issuer));
        lines.push(format!(
            "certificate dates: {} to {}",
            certificate.not_before, certificate.not_after
        ));
    }
    lines
}

fn warnings(causes: Vec<String>) -> impl Iterator<Item = String> {
    causes.into_iter().map(|cause| format!("warning: {cause}"))
}

fn print(lines: &[String]) -> io::Result<()> {
    let mut out = stdout();
    // A line break in a certificate's name must not start a line of its own.
    lines
        .iter()
        .try_for_each(|line| writeln!(out, "{}", printable(line).replace('\n', " ")))
}
