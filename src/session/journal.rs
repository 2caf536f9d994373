//! A file of what a run has made and removed, written as it happens, so that it survives a kill.

use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::path::Path;
use std::sync::Mutex;

use serde::{Deserialize, Serialize};

use super::ledger::{Created, Kind};
use crate::input::{InputError, Source};
use crate::lock::locked;
use crate::target::{Role, Target};

pub const FILE_NAME: &str = "journal.jsonl";
const FORMAT: u32 = 1;

/// One line. A file that is used again gets a further `run` line, and loses nothing.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Line {
    Run {
        format: u32,
        address: String,
        stem: String,
    },
    Made(Object),
    Gone(Object),
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Object {
    registrar: String,
    name: String,
    #[serde(flatten)]
    kind: Kind,
}

pub struct Journal(Mutex<File>);

impl Journal {
    /// `stem` starts the names that the run makes up.
    pub fn open(path: &Path, target: &Target, stem: &str) -> io::Result<Self> {
        let mut file = OpenOptions::new().create(true).append(true).open(path)?;
        // The last writer may have died in the middle of a line.
        if file.metadata()?.len() > 0 {
            file.write_all(b"\n")?;
        }
        let journal = Self(Mutex::new(file));
        journal.write(&Line::Run {
            format: FORMAT,
            address: target.transport.address.to_string(),
            stem: stem.to_owned(),
        })?;
        Ok(journal)
    }

    /// Writes the difference between two states of a ledger.
    pub(super) fn record(
        &self,
        before: &[Created],
        after: &[Created],
        target: &Target,
    ) -> io::Result<()> {
        let object = |made: &Created| Object {
            registrar: target
                .registrar(made.role)
                .map(|registrar| registrar.id.clone())
                .unwrap_or_default(),
            name: made.name.clone(),
            kind: made.kind.clone(),
        };
        let mut gone: Vec<_> = before.iter().collect();
        for made in after {
            match gone.iter().position(|earlier| *earlier == made) {
                Some(index) => drop(gone.remove(index)),
                None => self.write(&Line::Made(object(made)))?,
            }
        }
        gone.into_iter()
            .try_for_each(|made| self.write(&Line::Gone(object(made))))
    }

    fn write(&self, line: &Line) -> io::Result<()> {
        let mut bytes = serde_json::to_vec(line)?;
        bytes.push(b'\n');
        locked(&self.0).write_all(&bytes)
    }
}

/// What a journal says is still on a server.
#[derive(Debug, Default)]
pub struct Outstanding {
    pub objects: Vec<Created>,
    pub stems: Vec<String>,
}

impl Outstanding {
    pub fn read(source: &Source, target: &Target) -> Result<Self, InputError> {
        let address = target.transport.address.to_string();
        let (mut objects, mut stems, mut others) = (Vec::new(), Vec::new(), Vec::new());
        let mut is_ours = false;
        let mut offset = 0;
        for text in source.text.split_inclusive('\n') {
            let span = offset..offset + text.len();
            offset = span.end;
            match serde_json::from_str(text) {
                Ok(Line::Run {
                    format: FORMAT,
                    address: written,
                    stem,
                }) => {
                    is_ours = written == address;
                    if is_ours {
                        stems.push(stem)
                    } else {
                        others.push(written)
                    }
                }
                Ok(Line::Run { format, .. }) => {
                    return Err(source
                        .error(
                            span,
                            format!("format {format} is not one that this eppspec reads"),
                        )
                        .remedy("upgrade eppspec"));
                }
                Ok(Line::Made(object)) if is_ours => objects.push((object, span)),
                Ok(Line::Gone(object)) if is_ours => {
                    // From the end, where what was just made is.
                    if let Some(index) = objects.iter().rposition(|(made, _)| *made == object) {
                        objects.remove(index);
                    }
                }
                Ok(_) => {}
                Err(_) if is_cut_short(text) => {}
                Err(error) => {
                    return Err(source
                        .error(span, format!("this is not a line of a journal: {error}"))
                        .remedy(format!("name a run's folder or its {FILE_NAME}")));
                }
            }
        }
        if stems.is_empty() {
            let cause = others.first().map_or_else(
                || "holds no run".into(),
                |other| format!("is of a run against {other}, not {address}"),
            );
            return Err(InputError::new(&source.name, cause)
                .remedy("give the run's own --target and --address"));
        }

        let made = objects.into_iter().map(|(object, span): (Object, _)| {
            let Object {
                registrar,
                name,
                kind,
            } = object;
            let has_id = |role: &Role| {
                target
                    .registrar(*role)
                    .is_some_and(|known| known.id == registrar)
            };
            let role = [Role::Main, Role::Other]
                .into_iter()
                .find(has_id)
                .ok_or_else(|| {
                    let cause = format!("the target file has no registrar {registrar}");
                    source
                        .error(span, cause)
                        .remedy("give the run's own target file")
                })?;
            Ok(Created { role, name, kind })
        });
        Ok(Self {
            objects: made.collect::<Result<_, InputError>>()?,
            stems,
        })
    }
}

/// Blank, or the start of a line whose writer was killed or ran out of disk.
fn is_cut_short(line: &str) -> bool {
    serde_json::from_str::<serde::de::IgnoredAny>(line.trim_end())
        .is_err_and(|error| error.is_eof())
}
