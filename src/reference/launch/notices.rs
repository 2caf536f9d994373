//! Claims notices (RFC 8334 section 3.3.2, with the checks of RFC 9361).

use jiff::{SignedDuration, Timestamp};

use crate::reference::objects::Name;
use crate::reference::protocol::{Code, Fields, Refusal};
use crate::reference::request::Request;
use crate::reference::switches::Fault;
use crate::reference::zone::Stage;
use crate::tmch::{Claim, DEFAULT_VALIDATOR, Notice, NoticeFault};
use crate::xml::{Element, value};

/// A registrar may not yet know of a label that was listed this recently.
const NEW_LISTING: SignedDuration = SignedDuration::from_hours(24);

/// The claims of the stage's validators on a name.
pub fn listed<'a>(request: &Request<'a>, name: &Name, stage: &Stage) -> Vec<Claim<'a>> {
    let mut claims = request.settings.trust.claims(name.label());
    claims.retain(|claim| stage.validators.iter().any(|id| id == claim.validator));
    claims
}

/// The claims for which a create has to carry a notice.
pub fn needed<'a>(request: &Request<'a>, name: &Name, stage: &Stage) -> Vec<Claim<'a>> {
    let mut claims = listed(request, name, stage);
    let applies = stage.notices || request.faulty(Fault::NoticeNeededOutsideClaims);
    claims.retain(|claim| applies && request.now.duration_since(claim.listed) >= NEW_LISTING);
    claims
}

pub fn verify(
    request: &Request<'_>,
    launch: Option<&Element>,
    name: &Name,
    stage: &Stage,
) -> Result<(), Refusal> {
    let notices: Vec<&Element> = launch
        .iter()
        .flat_map(|launch| launch.fields("notice"))
        .collect();
    let mut validators = Vec::new();
    for (place, notice) in notices.iter().enumerate() {
        let is_overlap = stage.phase.name.is_some();
        if !stage.notices || (is_overlap && request.faulty(Fault::NoticeRefusedInOverlap)) {
            return Err(Code::Policy
                .because("this phase takes no notice")
                .naming(notice));
        }
        if place > 0 && request.faulty(Fault::SecondNoticeRefused) {
            return Err(Code::Policy
                .because("one notice is the limit")
                .naming(notice));
        }
        validators.push(validator(request, notice, stage)?);
        if place == 0 || !request.faulty(Fault::OnlyFirstNoticeChecked) {
            verify_one(request, notice, name)?;
        }
    }

    let is_acknowledged = |claim: &Claim<'_>| validators.iter().any(|id| id == claim.validator);
    let excused = match (launch, notices.is_empty()) {
        (None, _) => request.faulty(Fault::PlainCreateSkipsNotice),
        (_, true) if request.faulty(Fault::MixedFormSkipsNotice) => !stage.mark_models.is_empty(),
        (_, true) => request.faulty(Fault::NoticeNotRequired),
        (_, false) => request.faulty(Fault::OneNoticeCoversAllValidators),
    };
    let lacks_notice = !needed(request, name, stage).iter().all(is_acknowledged)
        || (stage.notices
            && notices.is_empty()
            && request.faulty(Fault::NoticeNeededForCleanLabel));
    if lacks_notice && !excused {
        return Err(Code::Missing.because("each claim on the label needs a notice"));
    }
    Ok(())
}

fn validator(request: &Request<'_>, notice: &Element, stage: &Stage) -> Result<String, Refusal> {
    let id = notice.required("noticeID")?;
    match id.token_attribute("validatorID") {
        None if request.faulty(Fault::NoticeNeedsValidatorId) => {
            Err(Code::Missing.because("validatorID"))
        }
        None => Ok(DEFAULT_VALIDATOR.to_owned()),
        Some(validator) if stage.validators.contains(&validator) => Ok(validator),
        Some(_) if request.faulty(Fault::NoticeAnyValidator) => Ok(DEFAULT_VALIDATOR.to_owned()),
        Some(_) => Err(Code::Policy
            .because("the validator is not supported")
            .about(id)),
    }
}

fn verify_one(request: &Request<'_>, element: &Element, name: &Name) -> Result<(), Refusal> {
    let notice = Notice {
        id: element.required("noticeID")?.token(),
        not_after: instant(request, element.required("notAfter")?)?,
        accepted: instant(request, element.required("acceptedDate")?)?,
    };
    let window = if request.faulty(Fault::NoticeWindowTooShort) {
        SignedDuration::from_hours(48)
    } else {
        request.settings.policy.notice_window
    };
    for failed in notice.check(name.label(), request.now, window) {
        let (overlooked, code, field, reason) = match failed {
            NoticeFault::MalformedId => (
                Fault::NoticeIdNotParsed,
                Code::ValueSyntax,
                "noticeID",
                "not a notice id",
            ),
            NoticeFault::Checksum => (
                Fault::NoticeChecksumIgnored,
                Code::Policy,
                "noticeID",
                "wrong checksum",
            ),
            NoticeFault::Expired => (
                Fault::ExpiredNoticeAccepted,
                Code::Policy,
                "notAfter",
                "expired",
            ),
            NoticeFault::TooOld => (
                Fault::OldNoticeAccepted,
                Code::Policy,
                "acceptedDate",
                "too long ago",
            ),
            NoticeFault::Future => (
                Fault::FutureNoticeAccepted,
                Code::Policy,
                "acceptedDate",
                "in the future",
            ),
        };
        if !request.faulty(overlooked) {
            return Err(code.because(reason).about(element.required(field)?));
        }
    }
    Ok(())
}

fn instant(request: &Request<'_>, element: &Element) -> Result<Timestamp, Refusal> {
    let text = element.token();
    let fraction = text
        .split_once('.')
        .map(|(_, fraction)| fraction.trim_end_matches('Z'));
    let misread = match fraction {
        None => request.faulty(Fault::NoticeDateNeedsFraction),
        Some(digits) => digits.len() > 3 && request.faulty(Fault::NoticeDateLongFractionRefused),
    };
    value::date_time(&text).filter(|_| !misread).ok_or_else(|| {
        Code::ValueSyntax
            .because("not a date and time")
            .about(element)
    })
}
