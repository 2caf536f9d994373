//! The values of elements and attributes.

use std::borrow::Cow;

use super::{Alternative, FieldValue, Vocabulary, parent_and_name};
use crate::generate::build::Variable;
use crate::generate::form::{Shape, Verb};
use crate::generate::tree::Text;
use crate::target::CheckForm;
use crate::xml::ValueKind;
use crate::xml::grammar::{AttributeRule, ValueRule};

/// `None` leaves an attribute out.
pub(super) type FieldValues = Vec<Alternative<Option<FieldValue>>>;

const DEFAULT_VALIDATOR: &str = "tmch";
pub(super) const AWKWARD_TEXT: &str = "Société & Fils <\"例\">";

/// The statuses that a client may set and that do not stand in the way of a delete.
const HARMLESS_STATUSES: [&str; 3] = [
    "clientTransferProhibited",
    "clientRenewProhibited",
    "clientHold",
];

fn field_value(text: Text, variable: Option<Variable>) -> Option<FieldValue> {
    Some(FieldValue { text, variable })
}

pub(super) fn fixed(text: impl ToString) -> Alternative<Option<FieldValue>> {
    let text = text.to_string();
    let meaning = format!("is \"{text}\"");
    Alternative::new(field_value(Text::Fixed(text), None), meaning)
}

pub(super) fn computed(
    expression: impl Into<String>,
    meaning: impl Into<Cow<'static, str>>,
) -> Alternative<Option<FieldValue>> {
    Alternative::new(
        field_value(Text::Computed(expression.into()), None),
        meaning,
    )
}

/// A value that later steps need again, and so comes from a variable.
pub(super) fn kept(
    name: &'static str,
    expression: &str,
    meaning: &'static str,
) -> Alternative<Option<FieldValue>> {
    let variable = Some((name, expression.to_owned()));
    Alternative::new(field_value(Text::Computed(name.into()), variable), meaning)
}

/// A part of the markup that a function gives.
fn part_of(name: &'static str, expression: &str, part: &str) -> FieldValues {
    let text = Text::Computed(format!("text_in({name}, '{part}')"));
    let variable = Some((name, expression.to_owned()));
    vec![Alternative::new(field_value(text, variable), "")]
}

pub(super) fn absent() -> Alternative<Option<FieldValue>> {
    Alternative::new(None, "is left out")
}

pub(super) fn only(expression: impl Into<String>) -> FieldValues {
    vec![computed(expression, "")]
}

impl Vocabulary<'_> {
    /// `index`: which repeat the element is, or is part of.
    pub fn text(&self, path: &str, rule: &ValueRule, index: usize) -> FieldValues {
        match parent_and_name(path) {
            (_, "clTRID") => transaction_ids(rule),
            (_, "domain:pw" | "contact:pw") => self.passwords(),
            (_, "domain:status" | "contact:status") => vec![fixed(""), fixed(AWKWARD_TEXT)],
            (_, name) if name.starts_with("contact:") => self.contact_text(path, rule, index),
            (_, name) if name.starts_with("host:") => self.host_text(path, index),
            (_, "domain:curExpDate") => only("expiry[:10]"),
            (_, "domain:name") if index > 0 => vec![Alternative::new(
                field_value(
                    Text::Computed(format!("others[{}]", index - 1)),
                    Some(("others", "domains(target.names_per_check)".into())),
                ),
                "",
            )],
            (_, "domain:name") => self.names(),
            (_, "domain:period") => periods(rule, self.form.zone.minimum_years),
            (_, "domain:hostObj" | "domain:hostName") => only(format!("spare_hosts[{index}]")),
            (_, "domain:hostAddr") => vec![fixed("192.0.2.53")],
            ("domain:chg", "domain:registrant") => {
                vec![computed("contacts.main", ""), fixed("").in_own_case()]
            }
            (_, "domain:registrant" | "domain:contact" | "launch:claimIssuer") => {
                only("contacts.main")
            }
            (_, "launch:phase") => self.phases(rule),
            (_, "launch:applicationID") => only("application"),
            (_, "launch:code") => part_of("code", "mark(name, model='code')", "code"),
            (_, "smd:encodedSignedMark") => part_of(
                "signed",
                "mark(name, model='encoded-signed-mark')",
                "encodedSignedMark",
            ),
            ("launch:notice", name) => part_of(
                "accepted",
                "notice(name)",
                name.trim_start_matches("launch:"),
            ),
            (_, name) => evidence_text(name, rule),
        }
    }

    pub fn attribute(&self, path: &str, rule: &AttributeRule, index: usize) -> FieldValues {
        let zone = &self.form.zone;
        match (parent_and_name(path).1, rule.name.as_str()) {
            ("transfer", "op") => match self.form.shape {
                Shape::Transfer(op) => vec![fixed(op)],
                _ => Vec::new(),
            },
            ("contact:status", "s") => vec![fixed("clientTransferProhibited")],
            (name, "type") if name.starts_with("contact:") => self.postal_type(index),
            ("host:addr", "ip") if index > 0 => vec![fixed("v6")],
            ("host:addr", "ip") => vec![absent(), fixed("v4")],
            ("domain:period", "unit") => vec![fixed("y"), fixed("m").in_own_case()],
            ("domain:contact", "type") => self.roles(index),
            ("domain:status", "s") => {
                let from_own = HARMLESS_STATUSES.iter().skip(index);
                // The second status is the plainest there, so the first must not be.
                let own = from_own.step_by(2).map(fixed);
                own.collect()
            }
            (_, "lang") => vec![absent(), fixed("fr-CA").in_own_case()],
            ("domain:pw" | "contact:pw" | "domain:hostAddr", _) | (_, "encoding") => vec![absent()],
            ("launch:phase", "name") if self.claims_check_phase().is_some() => vec![absent()],
            ("launch:phase", "name") if zone.sub_phase.is_some() => only("zone.sub_phase"),
            ("launch:phase", "name") => vec![absent()],
            ("launch:check", "type") => match self.form.shape {
                Shape::Check(Some(CheckForm::Avail)) => vec![fixed("avail")],
                Shape::Check(Some(CheckForm::Trademark)) => vec![fixed("trademark")],
                _ => vec![absent(), fixed("claims")],
            },
            ("launch:create", "type") => {
                let own = zone.creates.to_string();
                let others = rule.value.enumeration.iter().filter(|each| **each != own);
                let others = others.map(|each| fixed(each).in_own_case());
                [absent(), fixed(&own)].into_iter().chain(others).collect()
            }
            (_, "validatorID") => match zone.validators.as_slice() {
                [sole] if sole == DEFAULT_VALIDATOR => vec![absent(), fixed(sole)],
                all if all.iter().any(|id| id == DEFAULT_VALIDATOR) => {
                    vec![fixed(DEFAULT_VALIDATOR)]
                }
                all => all.iter().take(1).map(fixed).collect(),
            },
            // A claim that says it was validated needs a code that the server knows.
            (_, "preValidated") => vec![absent(), fixed(false)],
            (_, "x") => vec![absent(), fixed("1234")],
            _ => {
                let optional = (!rule.is_required).then(absent);
                optional.into_iter().chain(by_schema(&rule.value)).collect()
            }
        }
    }

    fn names(&self) -> FieldValues {
        let zone = &self.form.zone;
        let name = |expression: &str, meaning| kept("name", expression, meaning);
        let in_zone = |label: &str, meaning| name(&format!("{label} ~ '.' ~ zone.name"), meaning);
        let is_check = self.form.verb() == Verb::Check;
        match (self.has_notice(), zone.needs_mark && !is_check) {
            (true, true) => return vec![name("listed('mixed')", "")],
            (true, false) => return vec![name("listed('claims')", "")],
            (false, true) => return vec![name("registrable()", "")],
            (false, false) => {}
        }
        let mut names = vec![name("domain()", "")];
        if !matches!(self.form.verb(), Verb::Check | Verb::Create) {
            return names;
        }
        names.extend([
            in_zone("(label() ~ 'x' * 63)[:63]", "has a label of 63 characters").in_own_case(),
            in_zone("label() ~ '-0-1'", "has hyphens and ends in a digit"),
        ]);
        if zone.idn {
            names.push(in_zone("a_label(label() ~ 'é')", "is internationalised").in_own_case());
        }
        if is_check && zone.notices && self.target.clearinghouse.is_some() {
            // Another case may register it at any moment, so no two answers can be compared.
            names.push(name("batch('claims', 1)[0]", "is on the claims list").in_own_case());
        }
        names
    }

    fn passwords(&self) -> FieldValues {
        let variable = match self.form.verb() {
            Verb::Create if !self.target.objects.create_password => {
                return vec![fixed("")];
            }
            Verb::Create => "auth_info",
            Verb::Update => "new_auth_info",
            _ => return vec![kept("auth_info", "secret()", "")],
        };
        let password = |expression, meaning| kept(variable, expression, meaning);
        vec![
            password("secret()", ""),
            password("secret()[:12] ~ '<&>'", "holds markup characters").in_own_case(),
            password("secret()[:8] ~ '  ' ~ secret()[4:10]", "holds two spaces").in_own_case(),
            password("secret()[:12] ~ 'é'", "holds a letter outside ASCII").in_own_case(),
            password("secret() * 4", "has 64 characters").in_own_case(),
        ]
    }

    /// Only a check tries phases that are not the zone's: nothing can be left behind in them.
    fn phases(&self, rule: &ValueRule) -> FieldValues {
        let zone = &self.form.zone;
        let (own, fact) = match self.claims_check_phase() {
            Some(phase) => (phase, "zone.claims_check_phase"),
            None => (zone.phase.as_str(), "zone.phase"),
        };
        let is_other = |phase: &&String| ![own, "custom"].contains(&phase.as_str());
        let others = rule.enumeration.iter().filter(is_other);
        let others = others.filter(|_| self.form.verb() == Verb::Check);
        let mut phases = only(fact);
        phases.extend(others.map(|phase| fixed(phase).in_own_case()));
        phases
    }

    fn claims_check_phase(&self) -> Option<&str> {
        let is_claims_check = self.form.shape == Shape::Check(Some(CheckForm::Claims));
        (self.form.zone.claims_check_phase.as_deref()).filter(|_| is_claims_check)
    }

    /// The roles that the target needs come first, in order.
    fn roles(&self, index: usize) -> FieldValues {
        let mut roles = self.contact_roles();
        let rest = ["admin", "tech", "billing"].map(str::to_owned);
        let rest: Vec<_> = (rest.into_iter())
            .filter(|role| !roles.contains(role))
            .collect();
        roles.extend(rest);
        if self.form.verb() == Verb::Create {
            let own = roles.get(index).map(fixed);
            return own.into_iter().chain([absent().in_own_case()]).collect();
        }
        roles.iter().map(fixed).collect()
    }
}

/// None is short: some servers refuse an id that any client has ever used.
fn transaction_ids(rule: &ValueRule) -> FieldValues {
    let longest = rule.max_length.map(|length| {
        computed(
            format!("(trid ~ '-' * {length})[:{length}]"),
            format!("has {length} characters"),
        )
    });
    let usual = [
        computed("trid", ""),
        computed("trid ~ '-é例'", "holds characters outside ASCII"),
    ];
    usual.into_iter().chain(longest).collect()
}

fn periods(rule: &ValueRule, minimum_years: Option<u8>) -> FieldValues {
    let bounds = [rule.min, Some(12), rule.max].into_iter().flatten();
    let mut periods: FieldValues = bounds.map(|each| fixed(each).in_own_case()).collect();
    periods.insert(0, fixed(minimum_years.unwrap_or_default().max(2)));
    periods
}

/// The parts of an unsigned mark, and of a claim in the 2011 draft.
fn evidence_text(name: &str, rule: &ValueRule) -> FieldValues {
    let usual = match name.split_once(':').map_or(name, |(_, local)| local) {
        "label" => return only("name | split('.') | first"),
        "pvrc" => return only("label()"),
        "markName" | "claimName" | "org" => {
            return vec![fixed("Example Holdings"), fixed(AWKWARD_TEXT)];
        }
        "goodsAndServices" => {
            let long = computed("'Goods and services;' * 100", "has 1,900 characters");
            return vec![fixed("Software"), long.in_own_case()];
        }
        "id" => "7848-65535",
        "name" => "Domain Administrator",
        "cc" | "jurisdiction" | "ruling" | "claimCountry" => "US",
        "voice" | "fax" => "+1.3035550100",
        "email" => "marks@example.com",
        "class" => "9",
        "claimType" => "trademark",
        "claimEntitlement" => "owner",
        "claimRegDate" => "2009-02-17",
        "claimExDate" => "2049-02-16",
        "exDate" => "2049-02-16T00:00:00Z",
        _ => return by_schema(rule),
    };
    vec![fixed(usual)]
}

fn by_schema(rule: &ValueRule) -> FieldValues {
    match rule.kind {
        _ if !rule.enumeration.is_empty() => rule.enumeration.iter().map(fixed).collect(),
        ValueKind::Boolean => vec![fixed(true), fixed(false)],
        ValueKind::DateTime => vec![fixed("2011-02-07T09:30:00Z")],
        _ => {
            let longest = rule.max_length.map(|length| fixed("9".repeat(length)));
            [fixed("Example")].into_iter().chain(longest).collect()
        }
    }
}
