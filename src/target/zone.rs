//! A TLD in one launch phase, as scenarios see it.

use serde::{Deserialize, Serialize};

use super::fees::FeePolicy;
use super::setting::Setting;
use super::tokens::{IssuedTokens, TokenCommand, TokenInfo, Tokens};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize, strum::Display)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Creates {
    Application,
    #[default]
    Registration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum CheckForm {
    Claims,
    Avail,
    Trademark,
}

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Deserialize,
    Serialize,
    strum::Display,
    strum::EnumString,
    strum::VariantNames,
)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum MarkModel {
    Code,
    Mark,
    CodeWithMark,
    SignedMark,
    EncodedSignedMark,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Operation {
    Info,
    Update,
    Delete,
}

/// Whether a create of the 2011 draft carries claims of a prior right.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum ClaimPolicy {
    #[default]
    Optional,
    Required,
    Refused,
}

/// How another registrar's info for an application is answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum ForeignInfo {
    Refused,
    Filtered,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Zone {
    /// What follows `@` in a case id.
    pub id: String,
    pub name: String,
    pub phase: String,
    pub sub_phase: Option<String>,
    pub creates: Creates,
    /// Whether a create without marks or notices carries the extension.
    pub general_form: bool,
    pub check_forms: Vec<CheckForm>,
    /// Empty unless the file lists the forms: not knowing is no reason to expect a refusal.
    pub refused_check_forms: Vec<CheckForm>,
    /// The phase of a claims check, where it is not that of a create.
    pub claims_check_phase: Option<String>,
    pub mark_models: Vec<MarkModel>,
    pub deferred_models: Vec<MarkModel>,
    pub needs_mark: bool,
    pub marks_per_create: u8,
    pub notices: bool,
    /// Whether notices are checked before allocation, and not at the create.
    pub defers_notices: bool,
    pub validators: Vec<String>,
    pub idn: bool,
    pub operations: Vec<Operation>,
    /// `None`: no limit is known.
    pub applications_per_name: Option<u16>,
    pub minimum_years: Option<u8>,
    /// True of every application.
    pub pending: bool,
    pub statuses: Vec<String>,
    pub custom_status: Option<String>,
    pub sub_status: Option<String>,
    pub implicit_phase: bool,
    pub claims: ClaimPolicy,
    pub pvrc: Option<String>,
    pub foreign_info: Option<ForeignInfo>,
    pub create_extension: Option<String>,
    /// Whether a create carries an extension that a check lacks. The server may then call every
    /// name unavailable, as RFC 8748 section 4 has it for fees.
    pub extends_create_only: bool,
    /// The same for a check that carries the name's token.
    pub extends_create_beyond_token: bool,
    pub fee: Option<FeePolicy>,
    /// Labels, as are `reserved_names`.
    pub premium_names: Vec<String>,
    pub reserved_names: Vec<String>,
    #[serde(skip)]
    pub tokens: Option<Tokens>,
    /// Whether `tokens` is a file of single-use ones.
    pub listed_tokens: bool,
    /// `None` too without the hook that issues them.
    pub issued_tokens: Option<IssuedTokens>,
    /// Empty in a zone without tokens.
    pub token_commands: Vec<TokenCommand>,
    /// Whether a create does.
    pub needs_token: bool,
    pub token_info: Option<TokenInfo>,
    pub next: Vec<Zone>,
    /// Whether the zone is kept for the case that changes its phase.
    pub moves: bool,
    /// The other tables of the same TLD.
    pub simultaneous: Vec<Zone>,
    /// Whether the TLD takes applications in any of its phases.
    pub has_applications: bool,
    /// A phase that no reading of the TLD's tables makes active.
    pub wrong_phase: Option<String>,
    /// The settings that the file leaves out, and whose default a correct server need not fit.
    /// What fails because of one of them is not tested.
    pub assumed: Vec<Setting>,
}

impl Zone {
    pub fn needs_fee(&self) -> bool {
        self.fee == Some(FeePolicy::Required)
    }

    /// Whether some command needs a fee or a token.
    pub fn has_terms(&self) -> bool {
        self.needs_fee() || !self.token_commands.is_empty()
    }

    /// The values of a hook's placeholders.
    pub fn hook_values(&self) -> Vec<(&'static str, String)> {
        vec![
            ("zone", self.name.clone()),
            ("phase", self.phase.clone()),
            ("sub_phase", self.sub_phase.clone().unwrap_or_default()),
            ("creates", self.creates.to_string()),
        ]
    }

    pub fn key(&self) -> (&str, &str, Option<&str>) {
        (&self.name, &self.phase, self.sub_phase.as_deref())
    }

    /// Fills in what depends on the TLD's other tables.
    pub(super) fn among(&self, zones: &[Zone]) -> Zone {
        let tld = || zones.iter().filter(|zone| zone.name == self.name);
        let simultaneous: Vec<_> = tld()
            .filter(|zone| zone.key() != self.key())
            .cloned()
            .collect();
        let id = match &self.sub_phase {
            _ if simultaneous.is_empty() => self.name.clone(),
            Some(sub_phase) => format!("{}:{}-{sub_phase}", self.name, self.phase),
            None => format!("{}:{}", self.name, self.phase),
        };
        // A claims period lies over another phase, most often the open one. Sunrise comes last
        // because a create without a mark has a second thing wrong with it there.
        let is_active = |phase: &str| {
            tld().any(|zone| {
                zone.phase == phase
                    || zone.sub_phase.as_deref() == Some(phase)
                    || (zone.notices && phase == "open")
            })
        };
        let wrong_phase = ["landrush", "open", "sunrise"]
            .into_iter()
            .find(|phase| !is_active(phase));
        Zone {
            id,
            has_applications: tld().any(|zone| zone.has_applications),
            wrong_phase: wrong_phase.map(str::to_owned),
            simultaneous,
            ..self.clone()
        }
    }
}
