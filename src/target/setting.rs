//! The keys of the target file that a finding can rest on.

use serde::{Deserialize, Serialize};

/// Written as in the file, with its table unless that is `[[zone]]` or `[[registrar]]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Setting {
    ApplicationsPerName,
    CheckForms,
    Claims,
    ClaimsCheckPhase,
    Creates,
    Fee,
    ForeignInfo,
    GeneralForm,
    HasApplications,
    Idn,
    ImplicitPhase,
    IssuedTokens,
    MarkModels,
    MarksPerCreate,
    Notices,
    Operations,
    Pending,
    Phase,
    SponsorId,
    TokenCommands,
    TokenInfo,
    Tokens,
    Validators,
    #[serde(rename = "clearinghouse.notice_window")]
    NoticeWindow,
    #[serde(rename = "fees.classes")]
    FeeClasses,
    #[serde(rename = "fees.quiet_zone")]
    QuietZone,
    #[serde(rename = "limits.command_bytes")]
    CommandBytes,
    #[serde(rename = "limits.names_per_check")]
    NamesPerCheck,
}

impl std::fmt::Display for Setting {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(formatter)
    }
}

impl Setting {
    /// Those outside `[[zone]]` that a file leaves out, and for which no default suits every server.
    pub(super) fn assumed_by(file: &toml::Table) -> Vec<Self> {
        let is_silent = |setting: &Self| {
            let key = setting.to_string();
            let written = key
                .split_once('.')
                .and_then(|(table, key)| file.get(table)?.get(key));
            written.is_none()
        };
        let open = [Self::NoticeWindow, Self::CommandBytes, Self::NamesPerCheck];
        open.into_iter().filter(is_silent).collect()
    }
}
