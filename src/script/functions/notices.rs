//! Claims on a name, and the notices that answer them (RFC 8334 §3.3.2).

use jiff::{SignedDuration, Timestamp};
use minijinja::value::Kwargs;
use minijinja::{Error, State, Value, context};

use super::inputs::{InZone, label_of, word};
use crate::session::Stop;
use crate::tmch::{Notice, NoticeFlaw};
use crate::xml::{Edition, escape};

/// An unusual form of a notice's id.
#[derive(Clone, Copy, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "kebab-case")]
enum Id {
    Large,
    UpperCase,
}

/// How a notice's dates are written.
#[derive(Clone, Copy, Default, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "kebab-case")]
enum Dates {
    Seconds,
    /// As in the examples of every edition, and so the likeliest to work in a control.
    #[default]
    Tenths,
    Milliseconds,
    Microseconds,
    Padded,
}

impl Dates {
    fn spell(self, time: Timestamp) -> String {
        match self {
            Self::Seconds => format!("{time:.0}"),
            Self::Tenths => format!("{time:.1}"),
            Self::Milliseconds => format!("{time:.3}"),
            Self::Microseconds => format!("{time:.6}"),
            Self::Padded => format!("\n          {time:.1}\n        "),
        }
    }
}

/// The `name`, `validator` and `key` of each claim on these names.
pub fn claims(state: &State, names: Vec<String>) -> Result<Vec<Value>, Error> {
    let call = InZone::of(state)?;
    let mut claims = Vec::new();
    for name in names {
        let name = name.to_ascii_lowercase();
        let own = claims_on(&call, &name)?.into_iter();
        claims
            .extend(own.map(|(validator, key)| context! { name => name.as_str(), validator, key }));
    }
    Ok(claims)
}

/// One notice for a name.
pub fn notice(state: &State, name: &str, arguments: Kwargs) -> Result<Value, Error> {
    let call = InZone::of(state)?;
    let text = |name| arguments.get::<Option<&str>>(name);
    let flaw = text("flaw")?.map(|flaw| word(flaw, "flaw")).transpose()?;
    let dates = text("dates")?
        .map(|dates| word(dates, "spelling of dates"))
        .transpose()?;
    let validator = text("validator")?.unwrap_or(call.validators().0);
    let mut notice = mint(&call, name, flaw)?;
    if arguments.get::<Option<bool>>("aged")? == Some(true) {
        let age = SignedDuration::from_secs(window(&call).as_secs() / 10 * 9);
        notice.accepted = Timestamp::now()
            .saturating_sub(age)
            .unwrap_or(notice.accepted);
    }
    match text("id")?.map(|id| word(id, "form of id")).transpose()? {
        Some(Id::Large) if flaw.is_none() => notice.take_large_number(&label_of(name)),
        Some(Id::Large) => return Err(Stop::error("a large id cannot have a flaw").into()),
        Some(Id::UpperCase) => notice.id.make_ascii_uppercase(),
        None => {}
    }
    arguments.assert_all_used()?;
    Ok(Value::from_safe_string(written(
        &notice,
        validator,
        dates.unwrap_or_default(),
    )))
}

pub fn notices(state: &State, name: &str) -> Result<Value, Error> {
    Ok(Value::from_safe_string(needed(&InZone::of(state)?, name)?))
}

/// A sound notice for each claim that the zone wants answered; most often none.
pub fn needed(call: &InZone, name: &str) -> Result<String, Stop> {
    if !call.zone().notices || call.clearinghouse().is_err() {
        return Ok(String::new());
    }
    let answer = |(validator, _)| {
        Ok(written(
            &mint(call, name, None)?,
            validator,
            Dates::default(),
        ))
    };
    claims_on(call, name)?.into_iter().map(answer).collect()
}

/// Each claim's validator, as the zone calls it, and key.
fn claims_on<'a>(call: &'a InZone, name: &str) -> Result<Vec<(&'a str, &'a str)>, Stop> {
    let trust = call.clearinghouse()?.trust();
    let (main, second) = call.validators();
    let claims = trust.claims(&label_of(name));
    let claim_of = |(list, validator): (&str, &'a str)| {
        let claim = claims.iter().find(|claim| claim.validator == list)?;
        Some((validator, claim.key))
    };
    let lists = trust
        .validators()
        .into_iter()
        .zip([main].into_iter().chain(second));
    // The 2014 draft has room for one key and one notice.
    let room = match call.inputs.context.target.edition {
        Edition::Rfc8334 => usize::MAX,
        Edition::Draft2014 | Edition::Draft2011 => 1,
    };
    Ok(lists.filter_map(claim_of).take(room).collect())
}

fn mint(call: &InZone, name: &str, flaw: Option<NoticeFlaw>) -> Result<Notice, Stop> {
    call.clearinghouse()?;
    Ok(Notice::mint(
        &label_of(name),
        flaw,
        Timestamp::now(),
        window(call),
    ))
}

fn window(call: &InZone) -> SignedDuration {
    let settings = call.inputs.context.target.clearinghouse.as_ref();
    let window = settings
        .map(|settings| settings.notice_window)
        .unwrap_or_default();
    window.try_into().unwrap_or(SignedDuration::MAX)
}

/// An empty `validator` leaves the attribute out.
fn written(notice: &Notice, validator: &str, dates: Dates) -> String {
    let attribute = match validator {
        "" => String::new(),
        id => format!(r#" validatorID="{}""#, escape(id)),
    };
    format!(
        "<launch:notice><launch:noticeID{attribute}>{}</launch:noticeID>\
         <launch:notAfter>{}</launch:notAfter><launch:acceptedDate>{}</launch:acceptedDate></launch:notice>",
        notice.id,
        dates.spell(notice.not_after),
        dates.spell(notice.accepted)
    )
}
