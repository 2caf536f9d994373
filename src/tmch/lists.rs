//! The clearinghouse's CSV lists (RFC 9361 §6), however a spreadsheet saved them.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use csv::{ReaderBuilder, StringRecord};
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;

use super::label;
use crate::input::{InputError, Source};

/// How far down a file its header may be.
const HEADER_LINES: usize = 20;

/// A label's entry on a domain name label list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listing {
    pub key: String,
    pub since: Timestamp,
}

/// One file, known by its header.
#[derive(Debug, PartialEq, Eq)]
pub enum List {
    /// The DNL: labels that need a claims notice.
    Claims(HashMap<String, Listing>),
    /// The SURL: labels that are eligible for sunrise.
    Sunrise(HashSet<String>),
    /// The SMDRL: ids of revoked signed marks.
    Revoked(HashSet<String>),
    /// A kit's sunrise code for each label.
    Codes(HashMap<String, String>),
}

/// Reads a file that must be an SMD revocation list.
pub fn read_revocation_list(path: &Path) -> Result<HashSet<String>, InputError> {
    match List::parse(&Source::read(path)?)? {
        List::Revoked(ids) => Ok(ids),
        _ => Err(InputError::new(
            path.display(),
            "is a list of labels, not an SMD revocation list",
        )
        .remedy("use the file whose header is `smd-id,insertion-datetime`")),
    }
}

impl List {
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        let table = Table::find(source)?;
        if let Some(id) = table.column("smdid") {
            let mut ids = HashSet::new();
            table.each_row(|row| {
                ids.insert(smd_id(cell(row, id, "SMD id")?)?);
                Ok(())
            })?;
            return Ok(Self::Revoked(ids));
        }
        if let Some(key) = table.column("lookupkey") {
            let since = table.column("insertiondatetime").unwrap_or(usize::MAX);
            let listing = |row: &StringRecord| {
                Ok(Listing {
                    key: cell(row, key, "lookup key")?.to_owned(),
                    since: parse_time(cell(row, since, "insertion time")?)?,
                })
            };
            return table.by_label(listing).map(Self::Claims);
        }
        if let Some(code) = table.column("code") {
            return table
                .by_label(|row| Ok(cell(row, code, "code")?.to_owned()))
                .map(Self::Codes);
        }
        Ok(Self::Sunrise(
            table.by_label(|_| Ok(()))?.into_keys().collect(),
        ))
    }
}

struct Table<'a> {
    source: &'a Source,
    delimiter: u8,
    /// Column names in lower case, without punctuation.
    header: Vec<String>,
    /// Where the line after the header starts.
    body: usize,
}

impl<'a> Table<'a> {
    fn find(source: &'a Source) -> Result<Self, InputError> {
        let mut start = 0;
        for line in source.text.split_inclusive('\n').take(HEADER_LINES) {
            let delimiter = [b',', b';', b'\t', b'|']
                .into_iter()
                .find(|byte| line.as_bytes().contains(byte));
            let delimiter = delimiter.unwrap_or(b',');
            let cells: Vec<&str> = line.split(char::from(delimiter)).collect();
            let body = start + line.len();
            let header = cells.iter().map(|cell| column_name(cell)).collect();
            let table = Self {
                source,
                delimiter,
                header,
                body,
            };
            if table.column("dnl").or(table.column("smdid")).is_some() {
                return Ok(table);
            }
            let version = cells
                .first()
                .map(|cell| cell.trim().trim_matches('"').parse::<u16>());
            if let Some(Ok(version @ (0 | 2..))) = version {
                let message = format!("version {version} of this list is not known; only 1 is");
                return Err(source.error(start..body, message));
            }
            start = body;
        }
        Err(InputError::new(
            &source.name,
            "is not a clearinghouse list: it has no header",
        )
        .remedy("the second line names the columns, starting with `DNL` or `smd-id`"))
    }

    fn column(&self, name: &str) -> Option<usize> {
        self.header.iter().position(|column| column == name)
    }

    fn by_label<T: PartialEq>(
        &self,
        value: impl Fn(&StringRecord) -> Result<T, String>,
    ) -> Result<HashMap<String, T>, InputError> {
        let column = self.column("dnl").unwrap_or_default();
        let mut values = HashMap::new();
        self.each_row(|row| {
            let (label, value) = (domain_label(cell(row, column, "label")?)?, value(row)?);
            if values.get(&label).is_some_and(|earlier| *earlier != value) {
                return Err(format!("`{label}` is listed twice, with different values"));
            }
            values.insert(label, value);
            Ok(())
        })?;
        Ok(values)
    }

    fn each_row(
        &self,
        mut read: impl FnMut(&StringRecord) -> Result<(), String>,
    ) -> Result<(), InputError> {
        let body = self.source.text.get(self.body..).unwrap_or_default();
        let mut reader = ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(self.delimiter)
            .from_reader(body.as_bytes());
        let mut row = StringRecord::new();
        loop {
            let start = usize::try_from(reader.position().byte()).unwrap_or_default();
            let outcome = match reader.read_record(&mut row) {
                Ok(false) => return Ok(()),
                Ok(true) if row.as_slice().trim().is_empty() => Ok(()),
                // An open quote would otherwise swallow the rest of the list.
                Ok(true) if row.as_slice().contains('\n') => {
                    Err("a quote is not closed on this line".to_owned())
                }
                Ok(true) => read(&row),
                Err(error) => Err(error.to_string()),
            };
            if let Err(cause) = outcome {
                let rest = body
                    .get(start..)
                    .unwrap_or_default()
                    .trim_start_matches('\n');
                let offset = self.source.text.len() - rest.len();
                return Err(self.source.error(offset..offset, cause));
            }
        }
    }
}

fn column_name(cell: &str) -> String {
    cell.chars()
        .filter(char::is_ascii_alphanumeric)
        .collect::<String>()
        .to_ascii_lowercase()
}

fn cell<'a>(row: &'a StringRecord, column: usize, what: &str) -> Result<&'a str, String> {
    row.get(column)
        .map(|cell| cell.trim().trim_matches('"'))
        .filter(|cell| !cell.is_empty())
        .ok_or_else(|| format!("the {what} is missing"))
}

fn domain_label(text: &str) -> Result<String, String> {
    if text.contains('.') {
        return Err(format!("`{text}` is not a domain label: it has a dot"));
    }
    label::parse_label(text)
}

fn smd_id(text: &str) -> Result<String, String> {
    let is_number = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    match text.split_once('-') {
        Some((local, issuer)) if is_number(local) && is_number(issuer) => Ok(text.to_owned()),
        _ => Err(format!(
            "`{text}` is not an SMD id: digits, a hyphen and digits"
        )),
    }
}

/// The lists are in UTC, so a time that lost its zone is still unambiguous.
pub fn parse_time(text: &str) -> Result<Timestamp, String> {
    text.parse()
        .or_else(|_| TimeZone::UTC.to_timestamp(text.parse::<DateTime>()?))
        .map_err(|_: jiff::Error| format!("`{text}` is not a time like 2024-09-13T02:21:12Z"))
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEAD: &str = "1,2026-01-02T03:04:05.0Z\nDNL,lookup-key,insertion-datetime\n";

    fn parse(text: &str) -> Result<List, String> {
        List::parse(&Source::new("l.csv", text)).map_err(|error| error.to_string())
    }

    #[test]
    fn every_way_of_saving_gives_the_same_list() {
        let listing = Listing {
            key: "k/1".into(),
            since: "2026-01-02T03:04:05Z".parse().unwrap(),
        };
        let expected = List::Claims([("xn--bcher-kva".to_owned(), listing)].into());
        for text in [
            &format!("{HEAD}xn--bcher-kva,k/1,2026-01-02T03:04:05.0Z"),
            &format!("Exported list\n\n{HEAD}\n,,\n Bücher , \"k/1\" ,2026-01-02 03:04:05,,\n\n"),
            "sep=;\n1;x;\n\"dnl\";\"Lookup Key\";\"INSERTION_DATETIME\"\nXN--BCHER-KVA;k/1;2026-01-02T04:04:05+01:00",
            "lookup-key\tinsertion-datetime\tDNL\nk/1\t2026-01-02T03:04:05Z\txn--bcher-kva\n",
        ] {
            assert_eq!(parse(text).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn a_broken_list_names_its_line_and_cause() {
        for (text, start) in [
            (
                format!("{HEAD}\na b,k,2026-01-02"),
                "l.csv:4:1: `a b` is not a domain label",
            ),
            (
                format!("{HEAD}a,,2026-01-02"),
                "l.csv:3:1: the lookup key is missing",
            ),
            (
                format!("{HEAD}a,k,01/02/2026"),
                "l.csv:3:1: `01/02/2026` is not a time",
            ),
            (
                format!("{HEAD}a,k,2026-01-02\nA,j,2026-01-02"),
                "l.csv:4:1: `a` is listed twice",
            ),
            (
                "smd-id,t\n1.76E+18,x".into(),
                "l.csv:2:1: `1.76E+18` is not an SMD id",
            ),
            (
                "smd-id,t\n1-1,\"x\n2-1,x".into(),
                "l.csv:2:1: a quote is not closed",
            ),
            ("2,x\nsmd-id,t".into(), "l.csv:1:1: version 2"),
            (String::new(), "l.csv: is not a clearinghouse list"),
        ] {
            let error = parse(&text).unwrap_err();
            assert!(error.starts_with(start), "{error}");
        }
    }
}
