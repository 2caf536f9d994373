//! A scenario file as it is written. Positions are kept for error messages.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;

use serde::Deserialize;
use toml::{Spanned, Value};

use super::{ConnectionChoice, Encoding, HookName, Probe, Profile};
use crate::target::Role;
use crate::xml::Edition;

pub const FORMAT: u32 = 1;

pub type Text = Spanned<String>;
pub type Table = BTreeMap<Text, Spanned<Value>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    #[serde(rename = "format")]
    _format: Option<u32>,
    pub editions: Option<Vec<Edition>>,
    pub profiles: Option<Vec<Profile>>,
    #[serde(default)]
    pub rst: Vec<String>,
    pub zone: Option<Table>,
    #[serde(default)]
    pub once: bool,
    #[serde(default)]
    pub applies: Vec<Condition>,
    #[serde(default)]
    pub given: Vec<Text>,
    #[serde(default)]
    pub fixture: Vec<Fixture>,
    #[serde(default)]
    pub case: Vec<Case>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Case {
    pub name: Text,
    pub title: String,
    pub editions: Option<Vec<Edition>>,
    pub profiles: Option<Vec<Profile>>,
    #[serde(default)]
    pub rst: Vec<String>,
    pub zone: Option<Table>,
    #[serde(default)]
    pub once: Option<bool>,
    #[serde(default)]
    pub alone: bool,
    #[serde(default)]
    pub fails_login: bool,
    #[serde(default)]
    pub applies: Vec<Condition>,
    #[serde(default)]
    pub needs: Vec<Condition>,
    #[serde(default)]
    pub covers: Vec<Text>,
    #[serde(default)]
    pub rows: Vec<Spanned<toml::Table>>,
    #[serde(default, rename = "let")]
    pub variables: Table,
    #[serde(default)]
    pub given: Vec<Text>,
    #[serde(default)]
    pub step: Vec<Spanned<StepTable>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Condition {
    pub when: Text,
    pub otherwise: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fixture {
    pub name: Text,
    #[serde(default)]
    pub shared: bool,
    #[serde(default)]
    pub defaults: Table,
    #[serde(default)]
    pub given: Vec<Text>,
    pub step: Vec<Spanned<StepTable>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StepTable {
    pub title: Option<String>,
    pub when: Option<Text>,
    #[serde(rename = "as")]
    pub role: Option<Role>,
    pub connection: Option<ConnectionChoice>,
    #[serde(default, rename = "let")]
    pub variables: Table,
    #[serde(default)]
    pub with: Table,

    pub send: Option<Text>,
    pub xml: Option<Text>,
    pub raw: Option<Text>,
    #[serde(default)]
    pub listen: bool,
    #[serde(rename = "use")]
    pub fixture: Option<Text>,
    pub hook: Option<HookName>,
    pub poll: Option<Text>,
    pub probe: Option<Probe>,

    #[serde(default)]
    pub edit: Vec<(Spanned<Value>, Spanned<Value>)>,
    #[serde(default)]
    pub invalid: bool,
    pub invalid_when: Option<Text>,
    pub encoding: Option<Encoding>,
    pub pieces: Option<Vec<NonZeroUsize>>,
    #[serde(default)]
    pub pipeline: bool,
    #[serde(default)]
    pub race: bool,
    pub until: Option<Text>,
    pub control: Option<Text>,

    #[serde(default)]
    pub capture: BTreeMap<String, Text>,
    #[serde(default)]
    pub expect: Vec<Spanned<Expect>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Expect {
    pub when: Option<Text>,
    pub rule: Option<Text>,
    pub message: Option<String>,
    pub rst: Option<Spanned<Value>>,

    pub code: Option<Spanned<Value>>,
    pub not_code: Option<Spanned<Value>>,
    pub xpath: Option<Text>,
    pub assert: Option<Text>,

    pub exists: Option<bool>,
    pub count: Option<Spanned<Value>>,
    pub equals: Option<Spanned<Value>>,
    pub one_of: Option<Spanned<Value>>,
    pub includes: Option<Spanned<Value>>,
    pub excludes: Option<Spanned<Value>>,
    pub values: Option<Spanned<Value>>,
}
