//! The `[rst]` table: what ICANN's input parameters say about a registry.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

use super::Objects;
use crate::input::{InputError, Source, Spanned};
use crate::wire::Address;
use crate::xml::{Document, ns};

#[derive(Clone, Debug, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct RstSettings {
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
    pub repository_id: String,
    /// What shows as not tested.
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
