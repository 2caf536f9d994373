//! Whether a failure of an expectation would say what the server did. Built-in ones must.

use super::{Action, Check, CodeMatch, Expectation, Predicate, Step, Title};

/// Whether a `message` is a whole statement. Any other is put after the step's title.
pub fn stands_alone(message: &str) -> bool {
    message.contains("the server")
}

/// What the step's expectations lack.
pub(super) fn vague_points(step: &Step) -> impl Iterator<Item = String> {
    let ruled = step.expectations.iter().filter(|it| it.rule.is_some());
    ruled.filter_map(move |expectation| {
        let (origin, title) = (&step.origin, &step.title);
        Some(format!("{origin} ({title}): {}", lack(step, expectation)?))
    })
}

fn lack(step: &Step, expectation: &Expectation) -> Option<&'static str> {
    let Expectation {
        message,
        expected,
        actual,
        check,
        ..
    } = expectation;
    if message.as_deref().is_some_and(|it| !stands_alone(it)) {
        return Some("the `message` must be a statement about \"the server\"");
    }
    // Of a command that should be refused, a reader must learn what is wrong with it.
    let is_named = !matches!(step.action, Action::Send(_))
        || step.what.is_some()
        || Title::read(&step.title) != Title::Other;
    let is_error = |code: &CodeMatch| matches!(code, CodeMatch::Error | CodeMatch::Exactly(2000..));
    match check {
        Check::Code(codes) if codes.iter().any(is_error) && !is_named => {
            let needs_no_name = codes.contains(&CodeMatch::Error)
                && (message.is_some() || codes.contains(&CodeMatch::Success));
            (!needs_no_name).then_some("the title does not describe the command, so give `what`")
        }
        Check::Code(_) | Check::NotCode(_) => None,
        Check::XPath(query, _) if query.subject().is_some() => None,
        Check::XPath(_, Predicate::Exists(_)) if message.is_none() || expected.is_none() => {
            Some("an XPath that is no simple path needs `message` and `expected`")
        }
        Check::XPath(..) => {
            (message.is_none()).then_some("an XPath that is no simple path needs a `message`")
        }
        Check::Assert(_) => (message.is_none() || expected.is_none() || actual.is_none())
            .then_some("an `assert` needs `message`, `expected` and `actual`"),
    }
}
