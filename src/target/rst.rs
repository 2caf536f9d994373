//! The `[rst]` table: what ICANN's input parameters say about a registry.

mod icann_client;

use std::collections::BTreeMap;

pub use icann_client::{SetAside, Symptom, as_icann_knows};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

use super::{Objects, Zone};
use crate::input::{InputError, Source, Spanned};
use crate::wire::Address;
use crate::xml::{Document, ns};

#[derive(Clone, Debug, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct RstSettings {
    /// Which of ICANN's tests is rehearsed.
    pub test: Option<Test>,
    /// The TLDs that ICANN is given. Default: all.
    pub zones: Vec<String>,
    /// Which registrars send contacts.
    /// Follows `objects.contacts` where the file leaves it out.
    pub data_model: Option<DataModel>,
    /// The interface of RFC 5910.
    pub dnssec: DnssecInterface,
    /// `narrow` skips epp-26.
    pub glue_policy: GluePolicy,
    /// The optional elements that the server supports.
    pub contact_elements: Vec<ContactElement>,
    /// Those of them that it requires.
    pub required_contact_elements: Vec<ContactElement>,
    /// The forms of postal address that it takes.
    pub postal_types: Vec<PostalType>,
    /// For name servers outside the registry.
    pub external_domain: String,
    /// Domains that exist.
    pub registered_names: Vec<String>,
    /// Hosts that exist.
    pub registered_hosts: Vec<String>,
    /// Contacts that exist.
    pub registered_contacts: Vec<String>,
    /// XML for the extension of every login.
    pub login_extension: Option<String>,
    #[serde(skip_deserializing)]
    pub login_namespaces: Vec<String>,
    /// HOST:PORT of each address, in place of the DNS.
    #[serde(skip_serializing, deserialize_with = "addresses")]
    #[cfg_attr(test, schemars(with = "Vec<String>"))]
    pub addresses: Vec<Address>,
    /// The identifier in which ROIDs end.
    pub repository_id: Option<String>,
    /// By TLD, for those that have another.
    pub repository_ids: BTreeMap<String, String>,
    /// What shows as not tested.
    pub out_of_scope: Vec<Subject>,
    /// Whether the target is as ICANN's client knows it.
    #[serde(skip_deserializing)]
    pub is_rehearsed: bool,
    #[serde(skip)]
    pub set_aside: Vec<SetAside>,
}

impl Default for RstSettings {
    fn default() -> Self {
        use ContactElement::{Org, Pc, Sp, Street, Voice};
        Self {
            test: None,
            zones: Vec::new(),
            data_model: None,
            dnssec: DnssecInterface::DsData,
            glue_policy: GluePolicy::Wide,
            contact_elements: vec![Org, Street, Sp, Pc, Voice],
            required_contact_elements: Vec::new(),
            postal_types: vec![PostalType::Int],
            external_domain: "rehearsal.icann".into(),
            registered_names: Vec::new(),
            registered_hosts: Vec::new(),
            registered_contacts: Vec::new(),
            login_extension: None,
            login_namespaces: Vec::new(),
            addresses: Vec::new(),
            repository_id: None,
            repository_ids: BTreeMap::new(),
            out_of_scope: Vec::new(),
            is_rehearsed: false,
            set_aside: Vec::new(),
        }
    }
}

impl RstSettings {
    /// Why the rehearsed test does not have these cases of ICANN's, if it does not.
    pub fn leaves_out(&self, ids: &[String]) -> Option<&'static str> {
        let is_production = self.test.is_some_and(|test| test != Test::RspEvaluation);
        let is_launch = ids.iter().any(|id| id.starts_with("minimumRPMs"));
        (self.is_rehearsed && is_production && is_launch)
            .then_some("only the evaluation of a provider has it")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Test {
    /// The evaluation of a registry service provider.
    RspEvaluation,
    PreDelegation,
    /// The move of a delegated TLD to another provider.
    RspChange,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum DataModel {
    Minimum,
    Maximum,
    /// The first registrar sends contacts, and the second does not.
    PerRegistrar,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum DnssecInterface {
    DsData,
    KeyData,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum GluePolicy {
    Narrow,
    Wide,
}

/// The parts of a contact that RFC 5733 makes optional.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum ContactElement {
    Org,
    Street,
    Sp,
    Pc,
    Voice,
    #[serde(rename = "voice:ext")]
    VoiceExt,
    Fax,
    #[serde(rename = "fax:ext")]
    FaxExt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum PostalType {
    Int,
    Loc,
}

/// What a lab may be unable to meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Subject {
    Port,
    Dns,
    PublicCa,
    RepositoryId,
    RecommendedExtensions,
}

pub(super) fn read(
    table: Option<Spanned<RstSettings>>,
    objects: &Objects,
    zones: &[Zone],
    source: &Source,
) -> Result<RstSettings, InputError> {
    let span = table.as_ref().map_or(0..0, Spanned::span);
    let wrong = |cause: &str, remedy: &str| source.error(span.clone(), cause).remedy(remedy);
    let mut settings = table.map(Spanned::into_inner).unwrap_or_default();

    let is_thin = objects.contacts.is_empty();
    let usual = if is_thin {
        DataModel::Minimum
    } else {
        DataModel::Maximum
    };
    if (*settings.data_model.get_or_insert(usual) == DataModel::Minimum) != is_thin {
        return Err(wrong(
            "`data_model` contradicts `objects.contacts`",
            "the model is \"minimum\" exactly when `objects.contacts` is []",
        ));
    }
    let mut named = settings.zones.iter().chain(settings.repository_ids.keys());
    if let Some(unknown) = named.find(|name| !zones.iter().any(|zone| zone.name == **name)) {
        return Err(wrong(
            &format!("`[rst]` names the TLD {unknown}, which has no [[zone]] table"),
            "write it as in the ids of cases: in lower case, and as an A-label",
        ));
    }
    if settings.postal_types.is_empty() {
        return Err(wrong(
            "`postal_types` is empty",
            "list \"int\", \"loc\" or both",
        ));
    }
    let is_supported = |element| settings.contact_elements.contains(element);
    if !settings.required_contact_elements.iter().all(is_supported) {
        return Err(wrong(
            "a required contact element is not supported",
            "list it in `contact_elements` too",
        ));
    }
    if let Some(xml) = &settings.login_extension {
        settings.login_namespaces = namespaces(xml).ok_or_else(|| {
            wrong(
                "`login_extension` is not well-formed XML in namespaces of its own",
                "give the elements that go inside <extension>, each with its xmlns",
            )
        })?;
    }
    Ok(settings)
}

fn namespaces(xml: &str) -> Option<Vec<String>> {
    let wrapped = format!("<extension xmlns='{}'>{xml}</extension>", ns::EPP);
    let document = Document::parse_str(&wrapped).ok()?;
    let elements = document.root().elements();
    let found: Vec<_> = elements.map(|each| each.namespace().to_owned()).collect();
    let is_foreign = |namespace: &String| !namespace.is_empty() && namespace != ns::EPP;
    (!found.is_empty() && found.iter().all(is_foreign)).then_some(found)
}

fn addresses<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Address>, D::Error> {
    Vec::<String>::deserialize(deserializer)?
        .iter()
        .map(|text| text.parse().map_err(D::Error::custom))
        .collect()
}
