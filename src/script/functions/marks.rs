//! Evidence of a right in each of the validation models (RFC 8334 §2.6).

use jiff::Timestamp;
use minijinja::value::Kwargs;
use minijinja::{Error, State, Value};
use strum::VariantNames;

use super::inputs::{InZone, label_of, unknown, word};
use crate::session::Stop;
use crate::target::MarkModel;
use crate::tmch::{DEFAULT_VALIDATOR, LabelKind, MarkFlaw, MarkShape, encode};
use crate::xml::{Document, Edition, XPath, XPathValue, escape, ns};

/// The models in the order in which a case that names none tries them.
const PREFERRED: [MarkModel; 5] = [
    MarkModel::EncodedSignedMark,
    MarkModel::SignedMark,
    MarkModel::CodeWithMark,
    MarkModel::Code,
    MarkModel::Mark,
];

/// A flaw in what surrounds a mark.
#[derive(Clone, Copy, PartialEq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "kebab-case")]
enum WrapperFlaw {
    BrokenBase64,
    UnknownEncoding,
    UnknownCode,
    OtherCode,
    UnknownValidator,
}

#[derive(Clone, Copy, Default, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "kebab-case")]
enum Lines {
    #[default]
    Wrapped,
    Crlf,
    Indented,
    Unwrapped,
}

#[derive(Default)]
struct Options {
    shape: Option<MarkShape>,
    flaw: Option<MarkFlaw>,
    wrapper_flaw: Option<WrapperFlaw>,
    lines: Lines,
}

impl Options {
    fn read(arguments: &Kwargs) -> Result<Self, Error> {
        let mut options = Self {
            shape: shape(arguments)?,
            ..Self::default()
        };
        if let Some(lines) = arguments.get::<Option<&str>>("lines")? {
            options.lines = word(lines, "layout of base64")?;
        }
        if let Some(flaw) = arguments.get::<Option<&str>>("flaw")? {
            (options.flaw, options.wrapper_flaw) = (flaw.parse().ok(), flaw.parse().ok());
            if !options.is_flawed() {
                return Err(unknown(
                    flaw,
                    "flaw",
                    &[MarkFlaw::VARIANTS, WrapperFlaw::VARIANTS].concat(),
                )
                .into());
            }
        }
        Ok(options)
    }

    fn is_flawed(&self) -> bool {
        self.flaw.is_some() || self.wrapper_flaw.is_some()
    }

    /// Whether the model has the part that the flaw spoils. If not, a refusal would be expected of
    /// sound evidence.
    fn fit(&self, model: MarkModel) -> bool {
        use MarkModel::{Code, CodeWithMark, EncodedSignedMark, SignedMark};
        let mark_fits = match self.flaw {
            None => true,
            Some(MarkFlaw::OtherLabel | MarkFlaw::SimilarLabel | MarkFlaw::NoLabels) => {
                model != Code
            }
            Some(_) => matches!(model, SignedMark | EncodedSignedMark),
        };
        let wrapper_fits = match self.wrapper_flaw {
            None => true,
            Some(WrapperFlaw::BrokenBase64 | WrapperFlaw::UnknownEncoding) => {
                model == EncodedSignedMark
            }
            Some(_) => matches!(model, Code | CodeWithMark),
        };
        mark_fits && wrapper_fits
    }
}

fn shape(arguments: &Kwargs) -> Result<Option<MarkShape>, Error> {
    let shape = arguments.get::<Option<&str>>("shape")?;
    Ok(shape
        .map(|shape| word(shape, "shape of mark"))
        .transpose()?)
}

/// One piece of evidence for a name.
pub fn mark(state: &State, name: &str, arguments: Kwargs) -> Result<Value, Error> {
    let call = InZone::of(state)?;
    let options = Options::read(&arguments)?;
    let model = match arguments.get::<Option<&str>>("model")? {
        Some(model) => word(model, "mark model")?,
        None => preferred(call.zone().mark_models.as_slice()),
    };
    arguments.assert_all_used()?;
    if !options.fit(model) {
        return Err(Stop::Error(format!("the model `{model}` cannot have this flaw")).into());
    }
    if options.is_flawed() && call.zone().deferred_models.contains(&model) {
        let reason = format!("`deferred_models` says that `{model}` is validated after the create");
        return Err(Stop::NotTested(reason).into());
    }
    Ok(Value::from_safe_string(piece(
        &call,
        &label_of(name),
        model,
        &options,
    )?))
}

/// An inline signed mark in its encoded form.
pub fn encoded_mark(signed: &str) -> Value {
    Value::from_safe_string(encoded(signed, &Options::default()))
}

/// Sound evidence, or nothing in a zone that asks for none.
pub fn needed(call: &InZone, name: &str) -> Result<String, Stop> {
    match call.zone().mark_models.as_slice() {
        [] => Ok(String::new()),
        models => piece(
            call,
            &label_of(name),
            preferred(models),
            &Options::default(),
        ),
    }
}

/// What an XPath selects in the `<mark:mark>` that `mark` sends for a name.
pub fn mark_values(
    state: &State,
    name: &str,
    xpath: &str,
    arguments: Kwargs,
) -> Result<Vec<String>, Error> {
    let xml = InZone::of(state)?
        .clearinghouse()?
        .mark(&label_of(name), shape(&arguments)?, None)
        .map_err(Stop::from)?;
    arguments.assert_all_used()?;
    let select = || -> Result<XPathValue, Box<dyn std::error::Error>> {
        Ok(XPath::unchecked(xpath.into(), Edition::default())
            .evaluate(&Document::parse_str(&xml)?)?)
    };
    match select().map_err(|error| Stop::Error(error.to_string()))? {
        XPathValue::Nodes(nodes) => Ok(nodes.into_iter().map(|node| node.text).collect()),
        _ => Err(Stop::Error(format!("`{xpath}` does not select nodes")).into()),
    }
}

fn preferred(models: &[MarkModel]) -> MarkModel {
    let taken = PREFERRED.into_iter().find(|model| models.contains(model));
    taken.unwrap_or(MarkModel::EncodedSignedMark)
}

fn piece(call: &InZone, label: &str, model: MarkModel, options: &Options) -> Result<String, Stop> {
    let clearinghouse = call.clearinghouse()?;
    let signed = || clearinghouse.signed_mark(label, options.shape, options.flaw, Timestamp::now());
    let plain = || clearinghouse.mark(label, options.shape, options.flaw);
    let content = match model {
        MarkModel::SignedMark => return Ok(signed()?),
        MarkModel::EncodedSignedMark => return Ok(encoded(&signed()?, options)),
        MarkModel::Code => code(call, label, options.wrapper_flaw)?,
        MarkModel::Mark => plain()?,
        MarkModel::CodeWithMark => code(call, label, options.wrapper_flaw)? + &plain()?,
    };
    Ok(format!("<launch:codeMark>{content}</launch:codeMark>"))
}

fn encoded(signed: &str, options: &Options) -> String {
    let mut text = match options.lines {
        Lines::Wrapped => encode(signed, "\n"),
        Lines::Crlf => encode(signed, "&#13;\n"),
        Lines::Indented => format!("\n          {}\n        ", encode(signed, "\n          ")),
        Lines::Unwrapped => encode(signed, ""),
    };
    // RFC 2045 has decoders skip stray characters, so one must also be lost for nothing to be read.
    if options.wrapper_flaw == Some(WrapperFlaw::BrokenBase64) {
        text = text.replacen('A', "*", 1);
    }
    let attribute = match (options.wrapper_flaw, options.lines) {
        (Some(WrapperFlaw::UnknownEncoding), _) => r#" encoding="no-such-encoding""#,
        (_, Lines::Indented) => r#" encoding="base64""#,
        _ => "",
    };
    format!(
        r#"<smd:encodedSignedMark xmlns:smd="{}"{attribute}>{text}</smd:encodedSignedMark>"#,
        ns::SMD
    )
}

fn code(call: &InZone, label: &str, flaw: Option<WrapperFlaw>) -> Result<String, Stop> {
    let clearinghouse = call.clearinghouse()?;
    let own = clearinghouse.code(label)?;
    let code = match flaw {
        Some(WrapperFlaw::UnknownCode) => own.chars().rev().collect(),
        Some(WrapperFlaw::OtherCode) => {
            let other = clearinghouse
                .labels(LabelKind::Sunrise)?
                .iter()
                .find(|other| *other != label);
            clearinghouse
                .code(other.map_or("", String::as_str))?
                .to_owned()
        }
        _ => own.to_owned(),
    };
    let attribute = match call.validators() {
        _ if flaw == Some(WrapperFlaw::UnknownValidator) => {
            r#" validatorID="no-such-validator""#.to_owned()
        }
        // With ICANN's clearinghouse alone, RFC 8334 §2.2 asks for no identifier.
        (DEFAULT_VALIDATOR, None) => String::new(),
        (validator, _) => format!(r#" validatorID="{}""#, escape(validator)),
    };
    Ok(format!(
        "<launch:code{attribute}>{}</launch:code>",
        escape(&code)
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tmch::{SignedMark, SmdError};

    #[test]
    fn a_flaw_fits_only_the_models_that_it_can_spoil() {
        let fitting = |options: Options| PREFERRED.map(|model| options.fit(model));
        let in_mark = |flaw| {
            fitting(Options {
                flaw: Some(flaw),
                ..Options::default()
            })
        };
        let around = |flaw| {
            fitting(Options {
                wrapper_flaw: Some(flaw),
                ..Options::default()
            })
        };
        assert_eq!(
            in_mark(MarkFlaw::Revoked),
            [true, true, false, false, false]
        );
        assert_eq!(
            in_mark(MarkFlaw::OtherLabel),
            [true, true, true, false, true]
        );
        assert_eq!(
            around(WrapperFlaw::BrokenBase64),
            [true, false, false, false, false]
        );
        assert_eq!(
            around(WrapperFlaw::OtherCode),
            [false, false, true, true, false]
        );
    }

    #[test]
    fn broken_base64_defeats_a_decoder_that_skips_stray_characters() {
        let options = Options {
            wrapper_flaw: Some(WrapperFlaw::BrokenBase64),
            ..Options::default()
        };
        let broken = encoded(
            &format!("<signedMark xmlns='{}' id='a'/>", ns::SMD),
            &options,
        );
        for text in [broken.clone(), broken.replace('*', "")] {
            assert!(matches!(
                SignedMark::from_text(&text),
                Err(SmdError::Base64(_))
            ));
        }
    }
}
