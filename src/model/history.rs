//! Holding the dates of creation, modification and transfer in an info to what has happened.

use jiff::Timestamp;

use super::dates::{Sighting, Stated, date_in};
use super::findings::Findings;
use super::object::{Object, Stage};
use super::values::{own_ids, rival_ids};
use super::view::View;
use crate::rules::ids;
use crate::rules::message::{folded, own_child};
use crate::target::Role;

pub fn hold(object: &mut Object, view: &View, findings: &mut Findings) {
    if object.stage == Stage::Undecided || view.shows_servers_work() || is_operators_update(view) {
        object.touch();
    }
    findings.applied(ids::DATA_HISTORY);
    let mut info = Info { view, findings };
    info.creation(object);
    info.modification(object);
    info.transfer(object);
}

/// Whether the info says that somebody other than the registrars changed the object since its create.
fn is_operators_update(view: &View) -> bool {
    let (data, target) = (view.data, view.exchange.observed.target);
    let id = |name| own_child(data, name).map(folded);
    let mut registrars = &own_ids(Role::Main, target) | &own_ids(Role::Other, target);
    registrars.extend(id("clID").into_iter().chain(id("crID")));
    let dates = date_in(data, "crDate").zip(date_in(data, "upDate"));
    dates.is_some_and(|(created, updated)| updated > created)
        && id("upID").is_some_and(|by| !registrars.contains(&by))
}

struct Info<'a, 'b> {
    view: &'a View<'a>,
    findings: &'a mut Findings<'b>,
}

impl Info<'_, '_> {
    fn has(&self, name: &str) -> bool {
        own_child(self.view.data, name).is_some()
    }

    fn report(&mut self, rule: &'static str, name: &str, what: String, expected: String) {
        let data = self.view.data;
        let actual = own_child(data, name).map_or_else(|| format!("no {name}"), |it| it.token());
        let message = format!("the server {what}");
        (self.findings).report(rule, (data, name), message, Some((expected, actual)));
    }

    fn creation(&mut self, object: &mut Object) {
        let Some(shown) = date_in(self.view.data, "crDate").map(Stated::by_query) else {
            return;
        };
        if let Some(known) = object.created.replace(shown)
            && !known.admits(shown, self.view.exchange.observed.allowance())
        {
            let what = format!("changed the {}'s date of creation", object.key);
            self.report(object.stored_rule(), "crDate", what, known.date.to_string());
        }
    }

    fn modification(&mut self, object: &mut Object) {
        let (kind, data) = (object.key.to_string(), self.view.data);
        let shown = date_in(data, "upDate");
        let earlier = object.history.last_change;
        if let Some(name) = ["upID", "upDate"].into_iter().find(|name| self.has(name))
            && !std::mem::replace(&mut object.history.is_touched, true)
        {
            let what = format!("showed a modification, though the {kind} was never modified");
            self.report(ids::DATA_HISTORY, name, what, "no upID or upDate".into());
        } else if let (Some(shown), Some(earlier), Some((_, cause))) =
            (shown, earlier, object.blame())
            && shown != earlier.date
            && !object.history.is_touched_anew
        {
            let what = format!("moved the {kind}'s date of modification after {cause}");
            self.report(ids::DATA_KEPT, "upDate", what, earlier.date.to_string());
        }
        object.history.is_touched_anew = false;
        object.history.last_change = self.sighting(shown, earlier);

        let Some((role, sent)) = object.history.updated.take() else {
            return;
        };
        let rivals = rival_ids(role, self.view.exchange.observed.target);
        let by = own_child(data, "upID").map(folded);
        if let Some(rival) = by.filter(|id| rivals.contains(id)) {
            let what = format!("named a registrar that did not make the {kind}'s last update");
            self.report(ids::DATA_HISTORY, "upID", what, format!("not {rival}"));
        }
        self.event(object, ("upDate", "update"), sent, earlier);
        if self.has("crID") && self.has("upDate") && !self.has("upID") {
            let what = format!("showed who created the {kind}, but not who updated it");
            self.report(ids::DATA_KEPT, "upID", what, "the registrar's id".into());
        }
    }

    fn transfer(&mut self, object: &mut Object) {
        let history = &mut object.history;
        if self.has("trDate") && !std::mem::replace(&mut history.may_be_transferred, true) {
            let kind = &object.key;
            let what = format!("showed a transfer, though the {kind} was never transferred");
            self.report(ids::DATA_HISTORY, "trDate", what, "no trDate".into());
        }
        let earlier = history.last_transfer;
        history.last_transfer = self.sighting(date_in(self.view.data, "trDate"), earlier);
        if let Some(sent) = history.approved.take() {
            self.event(object, ("trDate", "transfer"), sent, earlier);
        }
    }

    /// Holds the date in the element `name` to the command that caused it.
    fn event(
        &mut self,
        object: &Object,
        (name, event): (&str, &str),
        sent: Timestamp,
        earlier: Option<Sighting>,
    ) {
        let kind = &object.key;
        let earliest = (object.history.clock_offset).and_then(|it| sent.checked_add(it).ok());
        let expected = format!("{:.0} or later", earliest.unwrap_or(sent));
        if self.has("crDate") && !self.has(name) {
            let what = format!("showed when the {kind} was created, but not its {event}");
            return self.report(ids::DATA_KEPT, name, what, expected);
        }
        let Some(shown) = date_in(self.view.data, name) else {
            return;
        };
        let allowance = self.view.exchange.observed.allowance();
        if earliest.is_some_and(|earliest| earliest.duration_since(shown) > allowance) {
            let what = format!("dated the {kind}'s last {event} before it happened");
            self.report(ids::DATA_HISTORY, name, what, expected);
        } else if earlier.is_some_and(|earlier| earlier.is_repeated(shown, sent)) {
            let what = format!("gave the {kind}'s last {event} the date of an earlier event");
            // Two machines whose clocks differ may well give the same whole second.
            let rule = match shown.subsec_nanosecond() {
                0 => ids::DATA_KEPT,
                _ => ids::DATA_HISTORY,
            };
            self.report(rule, name, what, format!("after {shown}"));
        }
    }

    fn sighting(&self, shown: Option<Timestamp>, earlier: Option<Sighting>) -> Option<Sighting> {
        let at = self.view.exchange.observed.received;
        let new = shown.filter(|date| earlier.is_none_or(|earlier| earlier.date != *date));
        new.map(|date| Sighting { date, at }).or(earlier)
    }
}
