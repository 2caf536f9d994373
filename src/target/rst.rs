//! The `[rst]` table: what ICANN's input parameters say about a registry.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};
use toml::Spanned;

use super::Objects;
use crate::input::{InputError, Source};
use crate::wire::Address;
use crate::xml::{Document, ns};

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct RstSettings {
    /// Follows `objects.contacts` where the file leaves it out.
    pub data_model: Option<DataModel>,
    pub dnssec: DnssecInterface,
    pub glue_policy: GluePolicy,
    pub contact_elements: Vec<ContactElement>,
    pub required_contact_elements: Vec<ContactElement>,
    pub postal_types: Vec<PostalType>,
    pub external_domain: String,
    pub registered_names: Vec<String>,
    pub registered_hosts: Vec<String>,
    pub registered_contacts: Vec<String>,
    pub login_extension: Option<String>,
    #[serde(skip_deserializing)]
    pub login_namespaces: Vec<String>,
    #[serde(skip_serializing, deserialize_with = "addresses")]
    pub addresses: Vec<Address>,
    pub repository_id: String,
    pub out_of_scope: Vec<Subject>,
}

impl Default for RstSettings {
    fn default() -> Self {
        use ContactElement::{Org, Pc, Sp, Street, Voice};
        Self {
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
            repository_id: "ICANNRST".into(),
            out_of_scope: Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum DataModel {
    Minimum,
    Maximum,
    /// The first registrar sends contacts, and the second does not.
    PerRegistrar,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum DnssecInterface {
    DsData,
    KeyData,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum GluePolicy {
    Narrow,
    Wide,
}

/// The parts of a contact that RFC 5733 makes optional.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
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
#[serde(rename_all = "kebab-case")]
pub enum PostalType {
    Int,
    Loc,
}

/// What a lab may be unable to meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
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
