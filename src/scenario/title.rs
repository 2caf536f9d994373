//! What a step's title says about its command, so that a finding can name the command.

/// After one of these, the rest of a title says how the command differs from a plain one.
const PREPOSITIONS: [&str; 14] = [
    "with", "without", "for", "by", "of", "in", "before", "after", "despite", "while", "that",
    "as", "to", "on",
];

/// Words for a command that its operation, such as `domain create`, replaces.
const COMMANDS: [&str; 10] = [
    "create", "update", "delete", "info", "check", "renew", "renewal", "login", "logout", "poll",
];

/// Words for a command that say more than its operation does.
const KINDS: [(&str, &str); 7] = [
    ("request", "transfer request"),
    ("approve", "transfer approval"),
    ("reject", "transfer rejection"),
    ("cancel", "transfer cancellation"),
    ("query", "transfer query"),
    ("rename", "host rename"),
    ("apply", "application"),
];

/// Further verbs with which a title gives an order.
const ORDERS: [&str; 10] = [
    "add",
    "remove",
    "change",
    "replace",
    "set",
    "withdraw",
    "acknowledge",
    "send",
    "allow",
    "prohibit",
];

/// They point to something outside the title, which a message cannot show.
const PRONOUNS: [&str; 4] = ["it", "this", "them", "these"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Title<'a> {
    /// "create with a wrong checksum": the kind, if the operation is not enough, and the rest.
    Qualified(Option<&'a str>, &'a str),
    /// "fee check for a restore", or "a large command".
    Noun(&'a str),
    /// "add name servers"
    Order(&'a str),
    /// "read the host": what is read.
    Reading(&'a str),
    /// The title does not describe the command.
    Other,
}

impl<'a> Title<'a> {
    pub fn read(title: &'a str) -> Self {
        let title = title.strip_prefix("control: ").unwrap_or(title);
        let words: Vec<_> = title.split([' ', ',']).collect();
        let (first, rest) = title.split_once(' ').unwrap_or((title, ""));
        let kind = KINDS.iter().find(|(word, _)| *word == first);
        let names_command = kind.is_some() || COMMANDS.contains(&first);
        let is_among = |at: usize, list: &[&str]| words.get(at).is_some_and(|it| list.contains(it));
        match first {
            _ if words.iter().any(|word| PRONOUNS.contains(word)) => Self::Other,
            // "info after the update" says no more than the update itself does.
            "info" if is_among(1, &["after"]) => Self::Other,
            "info" if is_among(1, &["of"]) => Self::Reading(rest.trim_start_matches("of ")),
            // "delete of a host in use" names its object itself.
            "delete" | "update" if is_among(1, &["of"]) => Self::Noun(title),
            "read" if is_among(1, &["the", "a", "an"]) => {
                Self::Reading(rest.trim_end_matches(" again"))
            }
            _ if names_command && is_among(1, &PREPOSITIONS) => {
                Self::Qualified(kind.map(|(_, kind)| *kind), rest)
            }
            "info" => Self::Other,
            _ if rest.is_empty() => kind.map_or(Self::Other, |(_, kind)| Self::Noun(kind)),
            _ if names_command || ORDERS.contains(&first) => Self::Order(title),
            "a" | "an" => Self::Noun(rest),
            "the" => Self::Other,
            _ if is_among(1, &COMMANDS) && is_among(2, &PREPOSITIONS) => Self::Noun(title),
            _ => Self::Other,
        }
    }

    /// A noun phrase for the command. `operation` is such as `domain create`.
    pub fn command(self, operation: &str) -> String {
        match self {
            Self::Qualified(kind, rest) => {
                let by = rest.strip_prefix("as ").map(|who| format!("by {who}"));
                let kind = indefinite(kind.unwrap_or(operation));
                format!("{kind} {}", by.as_deref().unwrap_or(rest))
            }
            Self::Noun(noun) => indefinite(noun),
            // "add a status" does not say to what kind of object.
            Self::Order(order) if operation.ends_with("update") && !order.starts_with("update") => {
                format!("{} to {order}", indefinite(operation))
            }
            Self::Order(order) => format!("a command to {order}"),
            Self::Reading(object) => format!("an info of {object}"),
            Self::Other => indefinite(operation),
        }
    }
}

fn indefinite(noun: &str) -> String {
    match noun.starts_with(['a', 'e', 'i', 'o', 'u']) {
        true => format!("an {noun}"),
        false => format!("a {noun}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_title_gives_a_noun_phrase_or_nothing_but_the_operation() {
        for (title, phrase) in [
            ("create with no mark", "a domain create with no mark"),
            ("control: create in time", "a domain create in time"),
            ("reject as the buyer", "a transfer rejection by the buyer"),
            ("fee check for 99 years", "a fee check for 99 years"),
            ("an empty command", "an empty command"),
            ("add name servers", "a command to add name servers"),
            ("read the host again", "an info of the host"),
            ("the second message is still there", "a domain create"),
            ("add it again", "a domain create"),
            ("", "a domain create"),
        ] {
            assert_eq!(Title::read(title).command("domain create"), phrase);
        }
        let update = Title::read("add a status").command("host update");
        assert_eq!(update, "a host update to add a status");
    }
}
