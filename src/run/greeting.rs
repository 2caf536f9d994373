//! Whether the target file contradicts the server's greeting.

use super::case::creates_domain;
use super::planned::Planned;
use crate::rules::ids;
use crate::scenario::Profile;
use crate::session::Context;
use crate::target::HostModel;
use crate::xml::{Edition, ns};

/// The mistake in the file, if one of these cases would blame the server for it. A rehearsal
/// judges the greeting by ICANN's rules instead.
pub fn contradiction(context: &Context, planned: &[Planned]) -> Option<String> {
    let (target, offer) = (&context.target, &context.first_greeting()?.offer);
    let depends = |each: &Planned| {
        each.job.is_some()
            || each.case.covers.contains(ids::CORE_GREETING_SERVICES)
            || creates_domain(&context.library, &each.case.steps)
    };
    if !planned
        .iter()
        .any(|each| each.skip.is_none() && each.profile != Profile::Rst && depends(each))
    {
        return None;
    }
    let offers = |namespace: &str| {
        offer
            .objects
            .iter()
            .chain(&offer.extensions)
            .any(|uri| uri == namespace)
    };
    let other_edition = Edition::ALL
        .into_iter()
        .find(|each| offers(each.launch_namespace()));
    let (fact, remedy) = if !target.objects.contacts.is_empty() && !offers(ns::CONTACT) {
        (
            "offers no contacts",
            "`contacts = []` under [objects]".to_owned(),
        )
    } else if target.objects.hosts == HostModel::Objects && !offers(ns::HOST) {
        (
            "offers no host objects",
            "`hosts = \"attributes\"` under [objects]".to_owned(),
        )
    } else if !offers(target.edition.launch_namespace()) {
        (
            "offers another edition of the launch extension",
            format!("`edition = \"{}\"`", other_edition?),
        )
    } else if target.tables().any(|zone| zone.fee.is_some()) && !offers(ns::FEE) {
        (
            "does not offer fee-1.0",
            "the zones without `fee`".to_owned(),
        )
    } else if target.tables().any(|zone| !zone.token_commands.is_empty()) && !offers(ns::TOKEN) {
        (
            "offers no allocation tokens",
            "the zones without tokens".to_owned(),
        )
    } else {
        return None;
    };
    Some(format!(
        "the target file contradicts the server's greeting, which {fact}: write {remedy}"
    ))
}
