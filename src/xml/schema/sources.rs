//! The schema documents: ours, and a vendor's with whatever they import.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};

use xsd_schema::{
    LocationRequest, LocationRewriter, SchemaLoader, SchemaResolver, SchemaResult, SchemaSet,
    SchemaSetBuilder, get_embedded_schema,
};

use super::{SchemaError, vendor};
use crate::lock::locked;
use crate::xml::{Edition, ns};

struct Embedded {
    namespace: &'static str,
    location: &'static str,
    text: &'static str,
}

macro_rules! embedded {
    ($namespace:expr, $file:literal) => {
        Embedded {
            namespace: $namespace,
            location: concat!("embedded://eppspec/", $file),
            text: include_str!(concat!("../schemas/", $file)),
        }
    };
}

const COMMON: &[Embedded] = &[
    embedded!(ns::EPPCOM, "eppcom.xsd"),
    embedded!(ns::EPP, "epp.xsd"),
    embedded!(ns::HOST, "host.xsd"),
    embedded!(ns::CONTACT, "contact.xsd"),
    embedded!(ns::DOMAIN, "domain.xsd"),
    embedded!(ns::MARK, "mark.xsd"),
    embedded!(ns::DSIG, "signature.xsd"),
    embedded!(ns::SMD, "signed-mark.xsd"),
    embedded!(ns::SECDNS, "secdns.xsd"),
    embedded!(ns::RGP, "rgp.xsd"),
    embedded!(ns::LOGINSEC, "login-security.xsd"),
    embedded!(ns::FEE, "fee.xsd"),
    embedded!(ns::TOKEN, "allocation-token.xsd"),
    embedded!(ns::CHANGE_POLL, "change-poll.xsd"),
    embedded!(ns::IDN, "idn.xsd"),
];
const LAUNCH: Embedded = embedded!(ns::LAUNCH, "launch.xsd");
const RFC_8334: &[Embedded] = &[LAUNCH, embedded!(ns::LAUNCH, "launch-rfc8334.xsd")];
const DRAFT_2014: &[Embedded] = &[LAUNCH, embedded!(ns::LAUNCH, "launch-draft-2014.xsd")];
const DRAFT_2011: &[Embedded] = &[embedded!(ns::LAUNCH_2011, "launch-draft-2011.xsd")];

fn embedded(edition: Edition) -> impl Iterator<Item = &'static Embedded> {
    COMMON.iter().chain(match edition {
        Edition::Rfc8334 => RFC_8334,
        Edition::Draft2014 => DRAFT_2014,
        Edition::Draft2011 => DRAFT_2011,
    })
}

#[derive(Clone, Debug)]
pub struct Sources {
    edition: Edition,
    /// The namespace and absolute path of each file that the user named.
    vendor: Vec<(String, String)>,
    /// Each file is read once, so that every thread compiles the same schemas.
    files: Arc<Mutex<BTreeMap<String, String>>>,
}

impl Sources {
    pub fn new(edition: Edition) -> Self {
        Self {
            edition,
            vendor: Vec::new(),
            files: Arc::default(),
        }
    }

    pub fn with_vendor(edition: Edition, paths: &[PathBuf]) -> Result<Self, SchemaError> {
        let mut sources = Self::new(edition);
        let ours: Vec<_> = embedded(edition).map(|schema| schema.text).collect();
        for file in vendor::files(paths, &ours)? {
            let location = file.location.to_string_lossy().into_owned();
            sources.files().insert(location.clone(), file.text);
            sources.vendor.push((file.namespace, location));
        }
        Ok(sources)
    }

    pub fn texts(&self) -> Vec<String> {
        let ours = embedded(self.edition).map(|schema| schema.text.to_owned());
        ours.chain(self.files().values().cloned()).collect()
    }

    pub fn compile(&self) -> Result<SchemaSet, SchemaError> {
        self.try_compile().map_err(|error| {
            SchemaError(format!(
                "the schemas cannot be compiled: {error}\n\
                 help: correct the schema, and name every file that it imports without a location"
            ))
        })
    }

    fn try_compile(&self) -> SchemaResult<SchemaSet> {
        let mut builder = SchemaSetBuilder::with_loader(Box::new(self.clone()));
        for schema in embedded(self.edition) {
            builder = builder.add_source(schema.text, schema.location)?;
        }
        for (_, location) in &self.vendor {
            builder.try_add(location)?;
        }
        builder.set_location_rewriter(self.clone());
        Ok(builder.compile()?.into_schema_set())
    }

    fn files(&self) -> MutexGuard<'_, BTreeMap<String, String>> {
        locked(&self.files)
    }
}

/// An import of a namespace that is already loaded gets that schema, whichever file it names.
impl LocationRewriter for Sources {
    fn rewrite(&self, request: &LocationRequest<'_>, _: &SchemaResolver) -> Option<String> {
        let wanted = request.namespace?;
        if let Some(ours) = embedded(self.edition).find(|schema| schema.namespace == wanted) {
            return Some(ours.location.to_owned());
        }
        let (_, location) = self
            .vendor
            .iter()
            .find(|(namespace, _)| namespace == wanted)?;
        Some(location.clone())
    }
}

/// Reads files only. Nothing is fetched from the network.
impl SchemaLoader for Sources {
    fn load(&self, location: &str) -> SchemaResult<String> {
        if location.starts_with("embedded://") {
            let xml = get_embedded_schema(ns::XML).unwrap_or_default();
            return Ok(String::from_utf8_lossy(xml).into_owned());
        }
        let mut files = self.files();
        if let Some(text) = files.get(location) {
            return Ok(text.clone());
        }
        let text =
            vendor::read(Path::new(location)).map_err(xsd_schema::SchemaError::resolution)?;
        files.insert(location.to_owned(), text.clone());
        Ok(text)
    }

    fn can_load(&self, _: &str) -> bool {
        true
    }
}
