//! Evidence of a right: the four validation models (RFC 8334 section 2.6), and the 2011 claims.

use crate::reference::objects::Name;
use crate::reference::protocol::{Code, Fields, Refusal};
use crate::reference::request::Request;
use crate::reference::switches::Fault;
use crate::reference::zone::{MarkModel, Stage};
use crate::tmch::{CodeFault, DEFAULT_VALIDATOR, Mark, MarkFault, SignedMark, SmdError};
use crate::xml::{Element, ns, value};

/// Checks every piece of evidence, and gives the marks to keep.
pub fn verify(
    request: &Request<'_>,
    launch: &Element,
    name: &Name,
    stage: &Stage,
) -> Result<Vec<Element>, Refusal> {
    let mut pieces: Vec<&Element> = launch
        .elements()
        .filter(|piece| piece.is(ns::LAUNCH, "codeMark") || piece.namespace() == ns::SMD)
        .collect();
    if pieces.is_empty() && !stage.mark_models.is_empty() && !request.faulty(Fault::MarkNotRequired)
    {
        return Err(Code::Missing.because("this phase needs a mark"));
    }
    let limit = if request.faulty(Fault::SecondMarkRefused) {
        1
    } else {
        stage.marks_per_create
    };
    if request.faulty(Fault::ExtraMarkIgnored) {
        pieces.truncate(limit);
    }
    if let Some(extra) = pieces.get(limit) {
        return Err(Code::Policy
            .because(format!("a create holds {limit} marks at most"))
            .naming(extra));
    }

    let mut marks = Vec::new();
    for (place, piece) in pieces.into_iter().enumerate() {
        let verified = match model(piece)? {
            model if !stage.mark_models.contains(&model) => Err(Code::Policy
                .because("this phase does not take such evidence")
                .naming(piece)),
            MarkModel::SignedMark | MarkModel::EncodedSignedMark => {
                signed_mark(request, piece, name)
            }
            _ => code_mark(request, piece, name, stage),
        };
        match verified {
            Ok(mark) => marks.extend(mark),
            Err(_) if place > 0 && request.faulty(Fault::OnlyFirstMarkChecked) => {}
            Err(refusal) => return Err(refusal),
        }
    }
    Ok(marks)
}

/// The 2011 draft's claims, which the operator judges later.
pub fn claims(request: &Request<'_>, launch: &Element) -> Result<Vec<Element>, Refusal> {
    for claim in launch.fields("claim") {
        let is_pre_validated =
            claim.attribute("preValidated").and_then(value::boolean) == Some(true);
        if is_pre_validated && !request.faulty(Fault::PreValidatedWithoutCode) {
            claim.required("pvrc")?;
        }
    }
    Ok(launch.fields("claim").cloned().collect())
}

fn model(piece: &Element) -> Result<MarkModel, Refusal> {
    match (
        piece.name(),
        piece.field("code"),
        piece.child(ns::MARK, "mark"),
    ) {
        ("signedMark", ..) => Ok(MarkModel::SignedMark),
        ("encodedSignedMark", ..) => Ok(MarkModel::EncodedSignedMark),
        (_, Some(_), Some(_)) => Ok(MarkModel::CodeWithMark),
        (_, Some(_), None) => Ok(MarkModel::Code),
        (_, None, Some(_)) => Ok(MarkModel::Mark),
        (_, None, None) => Err(Code::Missing
            .because("needs a code or a mark")
            .naming(piece)),
    }
}

fn code_mark(
    request: &Request<'_>,
    piece: &Element,
    name: &Name,
    stage: &Stage,
) -> Result<Option<Element>, Refusal> {
    let mark = piece.child(ns::MARK, "mark").and_then(Mark::new);
    let code_skipped = mark.is_some() && request.faulty(Fault::CodeIgnoredBesideMark);
    if let Some(code) = piece.field("code").filter(|_| !code_skipped) {
        verify_code(request, code, name, stage)?;
    }
    let Some(mark) = mark else {
        return Ok(None);
    };
    if let Some(problem) = mark
        .problems()
        .first()
        .filter(|_| !request.faulty(Fault::MarkRulesIgnored))
    {
        return Err(Code::Policy.because(problem).naming(mark.element()));
    }
    if !mark.has_label(name.label()) && !request.faulty(Fault::PlainMarkAnyLabel) {
        return Err(Code::Policy
            .because("the mark does not have the label")
            .naming(mark.element()));
    }
    Ok(Some(mark.element().clone()))
}

fn verify_code(
    request: &Request<'_>,
    code: &Element,
    name: &Name,
    stage: &Stage,
) -> Result<(), Refusal> {
    let validator = code
        .token_attribute("validatorID")
        .unwrap_or_else(|| DEFAULT_VALIDATOR.to_owned());
    if !stage.validators.contains(&validator) && !request.faulty(Fault::CodeAnyValidator) {
        return Err(Code::Policy
            .because("the validator is not supported")
            .naming(code));
    }
    let overlooked = match request
        .settings
        .trust
        .check_code(&code.token(), name.label())
    {
        None => return Ok(()),
        Some(CodeFault::Unknown) => Fault::UnknownCodeAccepted,
        Some(CodeFault::OtherLabel) => Fault::CodeOfOtherLabelAccepted,
    };
    if request.faulty(overlooked) {
        return Ok(());
    }
    Err(Code::Policy
        .because("not the code of this label")
        .naming(code))
}

fn signed_mark(
    request: &Request<'_>,
    piece: &Element,
    name: &Name,
) -> Result<Option<Element>, Refusal> {
    let signed = match read_signed_mark(request, piece) {
        Ok(signed) => signed,
        Err(SmdError::Base64(_)) if request.faulty(Fault::BrokenBase64Accepted) => return Ok(None),
        Err(error) => return Err(Code::ValueSyntax.because(error).naming(piece)),
    };
    let is_inline = piece.name() == "signedMark";
    let failures =
        request
            .settings
            .trust
            .check_signed_mark(&signed, Some(name.label()), request.now);
    let mut causes = failures
        .into_iter()
        .filter(|(failure, _)| !overlooks(request, *failure, &signed, name))
        .filter(|_| !(is_inline && request.faulty(Fault::InlineMarkNotVerified)))
        .map(|(_, cause)| cause);
    // What is kept is sent back by info, so it has to be valid however well it was signed.
    let problem = || signed.problems().pop().filter(|_| !overlooks_form(request));
    match causes.next().or_else(problem) {
        Some(cause) => Err(Code::Policy.because(cause).naming(piece)),
        None => Ok(Some(signed.mark.element().clone())),
    }
}

fn read_signed_mark(request: &Request<'_>, piece: &Element) -> Result<SignedMark, SmdError> {
    let signed = match SignedMark::from_element(request.document, piece) {
        Err(SmdError::UnknownEncoding(_)) if request.faulty(Fault::UnknownEncodingAccepted) => {
            SignedMark::decode(&piece.text())?
        }
        read => read?,
    };
    let is_misread = match piece.name() {
        "signedMark" => request.faulty(Fault::InlineMarkRefused),
        _ if piece.token().contains(' ') => request.faulty(Fault::WrappedBase64Refused),
        _ => request.faulty(Fault::UnwrappedBase64Refused),
    };
    let has = |kind| signed.mark.element().field(kind).is_some();
    if is_misread
        || request.faulty(Fault::ValidSignedMarkRefused)
        || (request.faulty(Fault::CourtMarkRefused) && has("court"))
        || (request.faulty(Fault::TreatyMarkRefused) && has("treatyOrStatute"))
    {
        return Err(SmdError::Malformed(
            "the signed mark cannot be read".to_owned(),
        ));
    }
    if request.faulty(Fault::WhitespaceNormalisedBeforeSignature) {
        return SignedMark::from_text(&value::collapse(&signed.xml));
    }
    Ok(signed)
}

fn overlooks(request: &Request<'_>, failure: MarkFault, signed: &SignedMark, name: &Name) -> bool {
    let is_similar = |label: String| label.contains(name.label()) || name.label().contains(&label);
    let fault = match failure {
        MarkFault::Unsigned => Fault::UnsignedMarkAccepted,
        MarkFault::SignatureValue => Fault::SignatureValueIgnored,
        MarkFault::Digest => Fault::DigestIgnored,
        MarkFault::OtherNodeSigned => Fault::OtherNodeSignedAccepted,
        MarkFault::Untrusted => Fault::UnknownCaAccepted,
        MarkFault::CertificateRevoked => Fault::RevokedCertificateAccepted,
        MarkFault::CertificateExpired => Fault::ExpiredCertificateAccepted,
        MarkFault::CertificateNotYetValid => Fault::EarlyCertificateAccepted,
        MarkFault::Revoked => Fault::RevokedMarkAccepted,
        MarkFault::Expired => Fault::ExpiredMarkAccepted,
        MarkFault::NotYetValid => Fault::EarlyMarkAccepted,
        MarkFault::Label if request.faulty(Fault::SimilarLabelAccepted) => {
            return signed.mark.labels().any(is_similar);
        }
        MarkFault::Label if request.faulty(Fault::MarkWithoutLabelsAccepted) => {
            return signed.mark.labels().count() == 0;
        }
        MarkFault::Label => Fault::SignedMarkAnyLabel,
    };
    request.faulty(fault)
}

/// A server that takes a mark with no signature, or a misplaced one, has not validated it either.
fn overlooks_form(request: &Request<'_>) -> bool {
    [
        Fault::UnsignedMarkAccepted,
        Fault::OtherNodeSignedAccepted,
        Fault::MarkRulesIgnored,
    ]
    .into_iter()
    .any(|fault| request.faulty(fault))
}
