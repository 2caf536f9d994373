//! A private clearinghouse on disk, which a registry loads once.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jiff::Timestamp;
use serde::de::IgnoredAny;

use super::days_from;
use super::issuer::{Pki, Standing};
use crate::input::{InputError, Source, parse_toml};

/// Labels on the sunrise list alone, and as many on the DNL alone. Other kinds get a tenth each.
pub const DEFAULT_LABELS: u32 = 2000;
pub const SECOND_VALIDATOR: &str = "eppspec";
pub(super) const ISSUER_ID: &str = "65534";
pub(super) const PRIVATE: &str = "private";
pub(super) const VALIDATORS: &str = "validators";
const MANIFEST: &str = "kit.toml";
const FORMAT: u32 = 1;

pub fn is_kit(dir: &Path) -> bool {
    dir.join(MANIFEST).is_file()
}

pub(super) fn check_format(dir: &Path) -> Result<(), InputError> {
    parse_toml::<IgnoredAny>(&Source::read(&dir.join(MANIFEST))?, FORMAT).map(drop)
}

pub(super) fn key_path(dir: &Path) -> PathBuf {
    dir.join(PRIVATE).join("validator.key")
}

pub(super) fn certificate_path(dir: &Path, standing: Standing) -> PathBuf {
    dir.join(PRIVATE).join(format!("validator-{standing}.crt"))
}

/// Makes a kit in a folder that is new or empty.
pub fn create_kit(dir: &Path, labels: u32, now: Timestamp) -> Result<(), InputError> {
    if fs::read_dir(dir).is_ok_and(|mut entries| entries.next().is_some()) {
        let cause = if is_kit(dir) {
            "already holds a kit"
        } else {
            "is not empty"
        };
        return Err(InputError::new(dir.display(), cause).remedy(
            "name a new folder: a kit is never overwritten, as registries may have loaded it",
        ));
    }
    let pki = Pki::generate(now).map_err(|error| {
        InputError::new(
            dir.display(),
            format!("no certificates could be made: {error}"),
        )
    })?;
    write_kit(dir, &pki, labels, now)
        .map_err(|error| InputError::new(dir.display(), format!("cannot be written: {error}")))
}

fn write_kit(dir: &Path, pki: &Pki, labels: u32, now: Timestamp) -> io::Result<()> {
    let lists = Lists::generate(labels, now)?;
    let second = dir.join(VALIDATORS).join(SECOND_VALIDATOR);
    fs::create_dir_all(&second)?;
    fs::create_dir(dir.join(PRIVATE))?;
    write(&key_path(dir), &pki.key.serialize_pem(), Access::Owner)?;
    for (standing, certificate) in &pki.validators {
        write(
            &certificate_path(dir, *standing),
            &certificate.pem(),
            Access::Everyone,
        )?;
    }
    write(&dir.join("ca.crt"), &pki.ca, Access::Everyone)?;
    write(&dir.join("ca.crl"), &pki.crl, Access::Everyone)?;
    write(&dir.join("smdrl.csv"), &lists.revoked, Access::Everyone)?;
    write(&dir.join("surl.csv"), &lists.sunrise, Access::Everyone)?;
    write(&dir.join("codes.csv"), &lists.codes, Access::Owner)?;
    write(&dir.join("dnl.csv"), &lists.claims, Access::Everyone)?;
    write(
        &second.join("dnl.csv"),
        &lists.second_claims,
        Access::Everyone,
    )?;
    // Last, so that a kit that was cut short is not taken for one.
    let manifest =
        format!("# Made by `eppspec tmch init`.\nformat = {FORMAT}\ncreated = {now:.0}\n");
    write(&dir.join(MANIFEST), &manifest, Access::Everyone)
}

#[derive(PartialEq)]
enum Access {
    Owner,
    Everyone,
}

fn write(path: &Path, text: &str, access: Access) -> io::Result<()> {
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    #[cfg(unix)]
    if access == Access::Owner {
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    options.open(path)?.write_all(text.as_bytes())
}

/// The text of each list.
struct Lists {
    revoked: String,
    sunrise: String,
    codes: String,
    claims: String,
    second_claims: String,
}

#[derive(Clone, Copy)]
enum On {
    Sunrise,
    Claims,
    SecondClaims,
}

impl Lists {
    fn generate(labels: u32, now: Timestamp) -> io::Result<Self> {
        // A label that was listed in the last 24 hours needs no notice.
        let listed = days_from(now, -30);
        let (since, day) = (
            format!("{listed:.1}"),
            listed.strftime("%Y%m%d00").to_string(),
        );
        let start = |header: &str| format!("1,{now:.1}\n{header}\n");
        let mut lists = Self {
            revoked: start("smd-id,insertion-datetime"),
            sunrise: start("DNL,insertion-datetime"),
            codes: start("DNL,code"),
            claims: start("DNL,lookup-key,insertion-datetime"),
            second_claims: start("DNL,lookup-key,insertion-datetime"),
        };
        for number in 1..=5 {
            lists.revoked += &format!("{number:022}-{ISSUER_ID},{since}\n");
        }
        for (number, (label, on)) in plan(labels).into_iter().enumerate() {
            let mut secret = [0; 18];
            aws_lc_rs::rand::fill(&mut secret).map_err(io::Error::other)?;
            let token = URL_SAFE_NO_PAD.encode(secret).replace(['-', '_'], "0");
            let claim = || format!("{label},{day}/e/5/c/{token}{number:010},{since}\n");
            match on {
                On::Claims => lists.claims += &claim(),
                On::SecondClaims => lists.second_claims += &claim(),
                On::Sunrise => {
                    lists.sunrise += &format!("{label},{since}\n");
                    lists.codes += &format!("{label},{}\n", token.to_ascii_uppercase());
                }
            }
        }
        Ok(lists)
    }
}

/// Each label, once for every list that it is on.
fn plan(labels: u32) -> Vec<(String, On)> {
    let few = labels.div_ceil(10);
    let kinds: [(&str, u32, &[On]); 7] = [
        ("sunrise", labels, &[On::Sunrise]),
        ("marqué", few, &[On::Sunrise]),
        ("claims", labels, &[On::Claims]),
        ("déposé", few, &[On::Claims]),
        ("second", few, &[On::SecondClaims]),
        ("both", few, &[On::Claims, On::SecondClaims]),
        ("mixed", few, &[On::Sunrise, On::Claims]),
    ];
    let mut plan = Vec::new();
    for (word, count, lists) in kinds {
        let labels = (1..=count)
            .filter_map(|number| super::label::to_ascii(&format!("eppspec-{word}-{number:04}")));
        for label in labels {
            plan.extend(lists.iter().map(|on| (label.clone(), *on)));
        }
    }
    plan
}
