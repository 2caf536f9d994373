//! Reading and checking the `[[zone]]` tables.

use std::ops::Range;
use std::path::PathBuf;

use serde::Deserialize;

use super::fees::{self, FeePolicy};
use super::file::Origin;
use super::hooks::{Hook, Hooks};
use super::setting::Setting;
use super::tokens::{IssuedTokens, TokenCommand, TokenInfo, Tokens};
use super::zone::{CheckForm, ClaimPolicy, Creates, ForeignInfo, MarkModel, Operation, Zone};
use crate::input::{InputError, Source, Spanned};
use crate::xml::{Document, Edition};

const PHASES: [&str; 5] = ["sunrise", "landrush", "claims", "open", "custom"];
const MOST_YEARS: u8 = 10;
const STATUSES: [&str; 7] = [
    "pendingValidation",
    "validated",
    "invalid",
    "pendingAllocation",
    "allocated",
    "rejected",
    "custom",
];
const STATUSES_2011: [&str; 5] = ["pending", "validated", "invalid", "allocated", "rejected"];

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct ZoneTable {
    /// The TLD; left out in `next`.
    name: Option<Spanned<String>>,
    /// The active phase; any text in draft-2011.
    #[cfg_attr(test, schemars(extend("examples" = PHASES)))]
    phase: Spanned<String>,
    /// The phase's name attribute.
    sub_phase: Option<String>,
    /// What a create makes.
    creates: Option<Spanned<Creates>>,
    /// Whether a create without marks or notices carries the launch extension.
    general_form: Option<bool>,
    /// All the forms offered.
    check_forms: Option<Spanned<Vec<CheckForm>>>,
    /// The phase of a claims check, where it is not that of a create.
    claims_check_phase: Option<Spanned<String>>,
    /// The evidence taken.
    mark_models: Option<Vec<MarkModel>>,
    /// Models that are validated after the create.
    #[serde(default)]
    deferred_models: Vec<MarkModel>,
    /// The most marks in one create.
    marks_per_create: Option<std::num::NonZeroU8>,
    /// Whether a listed label needs a claims notice, and when that is checked.
    notices: Option<Spanned<Notices>>,
    /// The validator identifiers supported.
    validators: Option<Vec<String>>,
    /// Whether internationalised labels are taken.
    #[serde(default)]
    idn: bool,
    /// The launch commands offered.
    operations: Option<Vec<Operation>>,
    /// How many applications one name may have.
    applications_per_name: Option<ApplicationLimit>,
    /// The shortest period of a create or a renewal.
    #[cfg_attr(test, schemars(range(min = 1, max = MOST_YEARS)))]
    minimum_years: Option<Spanned<u8>>,
    /// Whether registrations wait for a decision.
    #[serde(default)]
    pending: bool,
    /// The launch statuses that set_status can set.
    #[serde(default)]
    statuses: Vec<Spanned<String>>,
    /// A name that set_status can set with `custom`.
    custom_status: Option<String>,
    /// A name that set_status can set with `validated`.
    sub_status: Option<String>,
    /// draft-2011: whether commands may leave the phase out.
    #[serde(default)]
    implicit_phase: bool,
    /// draft-2011: whether a create carries a claim of a prior right.
    #[serde(default)]
    claims: ClaimPolicy,
    /// draft-2011: a pre-validation result code that the server takes.
    pvrc: Option<String>,
    /// How another registrar's info for an application is answered.
    foreign_info: Option<ForeignInfo>,
    /// Whether a TLD that now creates registrations still holds applications.
    #[serde(default)]
    has_applications: bool,
    /// XML added to every domain create.
    create_extension: Option<Spanned<String>>,
    /// Whether a create has to agree to its fee (RFC 8748).
    fee: Option<FeePolicy>,
    /// Free names with a price of their own.
    #[serde(default)]
    premium_names: Vec<Spanned<String>>,
    /// Names that are not for sale.
    #[serde(default)]
    reserved_names: Vec<Spanned<String>>,
    /// A file of single-use allocation tokens for any name, one on each line (RFC 8495).
    tokens: Option<Spanned<PathBuf>>,
    /// One token for any name, any number of times.
    reusable_token: Option<Spanned<String>>,
    /// The variable that holds the reusable token.
    reusable_token_env: Option<Spanned<String>>,
    /// The issue_token hook gives a token for a name; this says how often it can be used.
    issued_tokens: Option<IssuedTokens>,
    /// The commands that need a token. Default: create.
    token_commands: Option<Spanned<Vec<TokenCommand>>>,
    /// Which registrars may ask an info for the token of a name.
    token_info: Option<TokenInfo>,
    /// Later phases, for the set_phase hook.
    #[serde(default)]
    next: Vec<ZoneTable>,
}

#[derive(Clone, Copy, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged, expecting = "write true, false or \"before-allocation\"")]
enum Notices {
    AtCreate(bool),
    Deferred(BeforeAllocation),
}

#[derive(Clone, Copy, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
enum BeforeAllocation {
    BeforeAllocation,
}

#[derive(Clone, Copy, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged, expecting = "write a number from 1, or \"unlimited\"")]
enum ApplicationLimit {
    Most(std::num::NonZeroU16),
    Unlimited(Unlimited),
}

#[derive(Clone, Copy, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
enum Unlimited {
    Unlimited,
}

/// `assumed`: the settings outside these tables that the file leaves open.
pub(super) fn read_all(
    tables: &[Spanned<ZoneTable>],
    edition: Edition,
    assumed: &[Setting],
    hooks: &Hooks,
    origin: Origin,
) -> Result<Vec<Zone>, InputError> {
    let source = origin.source;
    if tables.is_empty() {
        return Err(source
            .error(0..0, "there is no zone")
            .remedy("add a [[zone]] table with `name` and `phase` for each TLD"));
    }
    let mut zones: Vec<Zone> = Vec::new();
    for table in tables {
        let name = table.get_ref().name(table.span(), source)?;
        let zone = table
            .get_ref()
            .read(name, edition, assumed, hooks, origin)?;
        if zones.iter().any(|earlier| earlier.key() == zone.key()) {
            return Err(source
                .error(
                    table.span(),
                    format!("{} is listed twice in this phase", zone.name),
                )
                .remedy("remove one of the two tables"));
        }
        zones.push(zone);
    }
    Ok(zones.iter().map(|zone| zone.among(&zones)).collect())
}

impl ZoneTable {
    fn name(&self, table: Range<usize>, source: &Source) -> Result<String, InputError> {
        let Some(written) = &self.name else {
            return Err(source
                .error(table, "a zone needs a name")
                .remedy("add `name = \"example\"`"));
        };
        // Not the strict conversion: ICANN's test TLDs have hyphens in the third and fourth place.
        let name =
            idna::domain_to_ascii(written.get_ref().trim().trim_matches('.')).unwrap_or_default();
        let is_label = |label: &str| {
            (1..=63).contains(&label.len())
                && label
                    .bytes()
                    .all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
        };
        if !name.split('.').all(is_label) {
            return Err(source
                .error(written.span(), "this is not a domain name")
                .remedy("write the TLD with letters, digits and hyphens"));
        }
        Ok(name)
    }

    fn read(
        &self,
        name: String,
        edition: Edition,
        assumed: &[Setting],
        hooks: &Hooks,
        origin: Origin,
    ) -> Result<Zone, InputError> {
        let source = origin.source;
        self.check(edition, source)?;
        let early = edition == Edition::Draft2011;
        let phase = self.phase.get_ref().as_str();
        let creates = match &self.creates {
            _ if early => Creates::Application,
            written => written
                .as_ref()
                .map(|creates| *creates.get_ref())
                .unwrap_or_default(),
        };
        let pending = self.pending || creates == Creates::Application;
        let (notices, defers_notices) = match self
            .notices
            .as_ref()
            .map(|each| (each, each.get_ref()))
        {
            _ if early => (false, false),
            None => (phase == "claims", false),
            Some((_, Notices::AtCreate(notices))) => (*notices, false),
            Some((_, Notices::Deferred(_))) if pending => (true, true),
            Some((written, Notices::Deferred(_))) => {
                return Err(source
                    .error(written.span(), "a create in this zone allocates the name at once")
                    .remedy("write `notices = true`, or add `creates = \"application\"` or `pending = true`"));
            }
        };
        let (check_forms, refused_check_forms) = match &self.check_forms {
            Some(listed) => check_forms(edition)
                .iter()
                .partition(|form| listed.get_ref().contains(form)),
            None => (
                Vec::from_iter(
                    (notices || (!early && self.claims_check_phase.is_some()))
                        .then_some(CheckForm::Claims),
                ),
                Vec::new(),
            ),
        };
        let mark_models = match &self.mark_models {
            _ if early => Vec::new(),
            Some(models) => models.clone(),
            None => Vec::from_iter((phase == "sunrise").then_some(MarkModel::EncodedSignedMark)),
        };
        let next = self.next.iter().map(|stage| {
            let stage = stage.read(name.clone(), edition, assumed, hooks, origin)?;
            Ok(stage.among(std::slice::from_ref(&stage)))
        });
        let mut zone = Zone {
            phase: phase.to_owned(),
            sub_phase: self.sub_phase.clone(),
            creates,
            general_form: self.general_form.unwrap_or(early || phase != "open")
                || creates == Creates::Application,
            check_forms,
            refused_check_forms,
            claims_check_phase: (self.claims_check_phase.as_ref())
                .map(|written| written.get_ref().clone())
                .filter(|written| written != phase || self.sub_phase.is_some()),
            needs_mark: !mark_models.is_empty(),
            mark_models,
            deferred_models: self.deferred_models.clone(),
            marks_per_create: self.marks_per_create.map_or(1, Into::into),
            notices,
            defers_notices,
            validators: self
                .validators
                .clone()
                .unwrap_or_else(|| vec!["tmch".into()]),
            idn: self.idn,
            operations: (self.operations.clone())
                .unwrap_or_else(|| vec![Operation::Info, Operation::Update, Operation::Delete]),
            applications_per_name: match self.applications_per_name {
                Some(ApplicationLimit::Most(most)) => Some(most.get()),
                Some(ApplicationLimit::Unlimited(_)) | None => None,
            },
            minimum_years: self.minimum_years.as_ref().map(|years| *years.get_ref()),
            pending,
            statuses: self
                .statuses
                .iter()
                .map(|status| status.get_ref().clone())
                .collect(),
            custom_status: self.custom_status.clone(),
            sub_status: self.sub_status.clone(),
            implicit_phase: self.implicit_phase || phase.is_empty(),
            create_extension: self
                .create_extension
                .as_ref()
                .map(|xml| xml.get_ref().clone()),
            claims: self.claims,
            pvrc: self.pvrc.clone(),
            foreign_info: self.foreign_info,
            has_applications: self.has_applications || creates == Creates::Application,
            fee: self.fee,
            premium_names: fees::labels(&self.premium_names, &name, source)?,
            reserved_names: fees::labels(&self.reserved_names, &name, source)?,
            moves: !self.next.is_empty(),
            next: next.collect::<Result<_, InputError>>()?,
            name,
            ..Zone::default()
        };
        zone.assumed = self
            .left_open(&zone)
            .chain(assumed.iter().copied())
            .collect();
        self.read_tokens(&mut zone, hooks, origin)?;
        Ok(zone)
    }

    fn read_tokens(
        &self,
        zone: &mut Zone,
        hooks: &Hooks,
        origin: Origin,
    ) -> Result<(), InputError> {
        let source = origin.source;
        zone.tokens = Tokens::read(
            self.tokens.as_ref(),
            self.reusable_token.as_ref(),
            self.reusable_token_env.as_ref(),
            origin,
        )?;
        zone.listed_tokens = self.tokens.is_some();
        let has_hook = !matches!(hooks.issue_token, None | Some(Hook::Wait));
        zone.issued_tokens = self.issued_tokens.filter(|_| has_hook);
        let has_tokens = zone.tokens.is_some() || self.issued_tokens.is_some();
        zone.token_commands = match &self.token_commands {
            Some(listed) if !has_tokens && !listed.get_ref().is_empty() => {
                return Err(source
                    .error(listed.span(), "the zone has no tokens to send")
                    .remedy("add `tokens`, `issued_tokens` or `reusable_token`"));
            }
            Some(listed) => listed.get_ref().clone(),
            None => Vec::from_iter(has_tokens.then_some(TokenCommand::Create)),
        };
        zone.needs_token = zone.token_commands.contains(&TokenCommand::Create);
        zone.token_info = self.token_info;
        Ok(())
    }

    /// The keys that the table leaves out, where the specifications let a server differ from the default.
    fn left_open(&self, zone: &Zone) -> impl Iterator<Item = Setting> {
        let applies = zone.creates == Creates::Application;
        // A claims phase that allocates at once has no choice about notices.
        let may_choose_notices = !zone.notices || zone.pending;
        let keys = [
            (
                Setting::ApplicationsPerName,
                self.applications_per_name.is_none() && applies,
            ),
            (Setting::CheckForms, self.check_forms.is_none()),
            (
                Setting::GeneralForm,
                self.general_form.is_none() && !applies && !zone.needs_mark,
            ),
            (
                Setting::Notices,
                self.notices.is_none() && may_choose_notices,
            ),
            (Setting::Operations, self.operations.is_none()),
        ];
        keys.into_iter()
            .filter_map(|(setting, is_open)| is_open.then_some(setting))
    }

    /// Refuses what the edition does not have.
    fn check(&self, edition: Edition, source: &Source) -> Result<(), InputError> {
        let one_of = |word: &Spanned<String>, what: &str, known: &[&str]| {
            if known.contains(&word.get_ref().as_str()) {
                return Ok(());
            }
            Err(source
                .error(
                    word.span(),
                    format!("`{}` is not a {what} in {edition}", word.get_ref()),
                )
                .suggest(
                    word.get_ref(),
                    known.iter().copied(),
                    format!("use one of {}", known.join(", ")),
                ))
        };
        let early = edition == Edition::Draft2011;
        let statuses: &[&str] = if early { &STATUSES_2011 } else { &STATUSES };
        self.statuses
            .iter()
            .try_for_each(|status| one_of(status, "status", statuses))?;
        if !early {
            one_of(&self.phase, "phase", &PHASES)?;
        }
        if let Some(phase) = &self.claims_check_phase {
            let named = PHASES.into_iter().filter(|phase| *phase != "custom");
            one_of(phase, "phase without a name", &Vec::from_iter(named))?;
        }
        let is_no_period = |years: &&Spanned<u8>| !(1..=MOST_YEARS).contains(years.get_ref());
        if let Some(years) = self.minimum_years.as_ref().filter(is_no_period) {
            return Err(source
                .error(years.span(), "this is not a period that registries take")
                .remedy(format!("give 1 to {MOST_YEARS} years")));
        }
        if !early && self.phase.get_ref() == "custom" && self.sub_phase.is_none() {
            return Err(source
                .error(self.phase.span(), "a custom phase needs a name")
                .remedy("add `sub_phase` with the phase's name"));
        }
        if let Some(creates) = self
            .creates
            .as_ref()
            .filter(|creates| early && *creates.get_ref() == Creates::Registration)
        {
            return Err(source
                .error(creates.span(), "draft-2011 has applications only")
                .remedy("remove `creates`"));
        }
        if let Some(forms) = &self.check_forms
            && forms
                .get_ref()
                .iter()
                .any(|form| !check_forms(edition).contains(form))
        {
            return Err(source
                .error(
                    forms.span(),
                    format!("{edition} does not have all of these check forms"),
                )
                .remedy("draft-2014 has claims and avail, and draft-2011 has none"));
        }
        if let Some(xml) = &self.create_extension
            && let Err(error) =
                Document::parse_str(&format!("<extension>{}</extension>", xml.get_ref()))
        {
            return Err(source
                .error(
                    xml.span(),
                    format!("this is not well-formed XML: {}", error.message),
                )
                .remedy("give whole elements, each declaring its namespace"));
        }
        Ok(())
    }
}

fn check_forms(edition: Edition) -> &'static [CheckForm] {
    match edition {
        Edition::Rfc8334 => &[CheckForm::Claims, CheckForm::Avail, CheckForm::Trademark],
        Edition::Draft2014 => &[CheckForm::Claims, CheckForm::Avail],
        Edition::Draft2011 => &[],
    }
}
