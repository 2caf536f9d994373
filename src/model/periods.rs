//! Holding a domain's expiry date to the periods that were asked for.

use super::dates::{Cause, Expiry, Stated, add_months, date_in};
use super::exchange::Observed;
use super::findings::Findings;
use super::object::Object;
use crate::rules::ids;
use crate::xml::Element;

/// An allocated domain is seen for the first time.
pub fn start(object: &mut Object, observed: &Observed) {
    let end = (object.months).and_then(|months| add_months(observed.received, months));
    object.expiry = end.map(|date| Expiry::After(Cause::Allocation, date));
}

/// For the data of an info, a create or a renew.
pub fn expiry(object: &mut Object, data: &Element, observed: &Observed, findings: &mut Findings) {
    // A server may show the date that a pending transfer will bring.
    let Some(date) = date_in(data, "exDate").filter(|_| !object.is_in_transfer()) else {
        return;
    };
    let shown = match data.name() {
        "infData" => Stated::by_query(date),
        _ => Stated::by_transform(date),
    };
    let Some(known) = object.expiry.replace(Expiry::Told(shown)) else {
        return;
    };
    let wrong_period =
        |cause| format!("the server did not give the period that was asked for at the {cause}");
    let (rule, message) = match (known, object.blame()) {
        (Expiry::After(cause @ Cause::Create, _), _) => (ids::DATA_PERIOD, wrong_period(cause)),
        // A launch may start all its registrations on one day.
        (Expiry::After(cause @ Cause::Allocation, _), _) => (ids::DATA_KEPT, wrong_period(cause)),
        (Expiry::After(..) | Expiry::Beyond(_), _) => {
            (ids::DOMAIN_RENEW_EXTENDS, wrong_period(Cause::Renew))
        }
        (Expiry::Told(_), Some((rule, cause))) => (
            rule,
            format!("the server changed the domain's expiry date after {cause}"),
        ),
        (Expiry::Told(_), None) => (
            ids::DOMAIN_STORED,
            "the server showed another expiry date than it gave before".to_owned(),
        ),
    };
    findings.applied(rule);
    if matches!(known, Expiry::After(..)) {
        findings.applied(ids::DATA_EXACT_DAY);
    }
    let rule = match known.admits(shown, observed.allowance()) {
        false => rule,
        true if known.is_days_off(date) => ids::DATA_EXACT_DAY,
        true => return,
    };
    let values = Some((known.worded(), date.to_string()));
    findings.report(rule, (data, "exDate"), message, values);
}
