//! Comparing responses whose placeholders have other numbers, because steps were added or removed.

use std::collections::HashMap;

use super::placeholders::{Placeholder, placeholders_in, unnumbered};

/// Which placeholder of this run stands for which of the baseline. Each has at most one partner.
#[derive(Clone, Default)]
pub(super) struct Renumbering {
    /// From the baseline to this run, and back. The number says which pair was made first.
    partners: [HashMap<String, (String, usize)>; 2],
}

impl Renumbering {
    /// Pairs the placeholders of two commands. If they contradict earlier pairs, nothing is kept.
    pub fn pair_commands(&mut self, old: &[String], new: &[String]) -> bool {
        old.len() == new.len() && self.pair_all(old.iter().cloned().zip(new.iter().cloned()))
    }

    /// Whether two outlines say the same. If they do, their placeholders are paired.
    pub fn pair_responses(&mut self, old: &str, new: &str) -> bool {
        let [old_text, new_text] = [(old, 0), (new, 1)].map(|(outline, side)| {
            let mut text = String::new();
            self.write_sorted(parse(outline), side, &mut text);
            text
        });
        unnumbered(&old_text) == unnumbered(&new_text)
            && self.pair_all(keys(&old_text).zip(keys(&new_text)))
    }

    fn pair_all(&mut self, pairs: impl Iterator<Item = (String, String)>) -> bool {
        let [mut forward, mut back] = self.partners.clone();
        for (old, new) in pairs {
            let order = forward.len();
            let partner = forward.entry(old.clone()).or_insert((new.clone(), order));
            if partner.0 != new || back.entry(new).or_insert((old.clone(), order)).0 != old {
                return false;
            }
        }
        self.partners = [forward, back];
        true
    }

    /// An outline sorts by the numbers of placeholders, so here partners are given the same order.
    fn write_sorted(&self, mut nodes: Vec<Node>, side: usize, text: &mut String) {
        let order = |placeholder: Placeholder| {
            let partner =
                (self.partners.get(side)).and_then(|all| all.get(&placeholder.to_string()));
            partner.map_or((1, placeholder.number), |(_, order)| (0, *order))
        };
        let are_alike = |one: &Node, next: &Node| {
            one.name() == next.name() && one.subject().is_some() && next.subject().is_some()
        };
        for run in nodes.chunk_by_mut(are_alike) {
            run.sort_by_cached_key(|node| (unnumbered(node.head), node.subject().map(order)));
        }
        for node in nodes {
            text.extend([node.head, "\n{"]);
            self.write_sorted(node.children, side, text);
            text.push('}');
        }
    }
}

/// Dates are numbered for each object, so their keys name the object that the response is about.
fn keys(outline: &str) -> impl Iterator<Item = String> {
    let first = |series: &[&str]| {
        let found = placeholders_in(outline).find(|each| series.contains(&each.series));
        found.map(|each| each.to_string()).unwrap_or_default()
    };
    let object = first(&["name", "contact", "word"]) + &first(&["application"]);
    placeholders_in(outline).map(move |each| match each.series {
        "crDate" | "exDate" => format!("{each}{object}"),
        _ => each.to_string(),
    })
}

/// An element of an outline.
struct Node<'a> {
    /// Its name, attributes and text.
    head: &'a str,
    children: Vec<Node<'a>>,
}

impl Node<'_> {
    /// The placeholder by which it is sorted among others of its name.
    fn subject(&self) -> Option<Placeholder<'_>> {
        placeholders_in(self.children.first().unwrap_or(self).head).next()
    }

    fn name(&self) -> &str {
        self.head.split(' ').next().unwrap_or_default()
    }
}

/// Deeper than any response that is parsed, and a bound for a file that was edited.
const MAX_DEPTH: usize = 256;

/// Whether an element takes one line depends on its length, and so on the numbers in it.
fn parse(outline: &str) -> Vec<Node<'_>> {
    let mut top = Vec::new();
    for line in outline.lines() {
        let content = line.trim_start();
        let depth = (line.len() - content.len()) / 2;
        let mut heads = split_inline(content).into_iter().map(|head| Node {
            head,
            children: Vec::new(),
        });
        if let Some(mut node) = heads.next() {
            node.children.extend(heads);
            insert(&mut top, depth.min(MAX_DEPTH), node);
        }
    }
    top
}

fn insert<'a>(siblings: &mut Vec<Node<'a>>, depth: usize, node: Node<'a>) {
    match siblings.last_mut() {
        Some(parent) if depth > 0 => insert(&mut parent.children, depth - 1, node),
        _ => siblings.push(node),
    }
}

/// `a { b "x"; c }` gives `a`, `b "x"` and `c`.
fn split_inline(line: &str) -> Vec<&str> {
    let Some(line) = line.strip_suffix(" }") else {
        return vec![line];
    };
    let (mut is_quoted, mut is_escaped, mut previous) = (false, false, None);
    let parts = line.split(|character| {
        is_quoted ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        let opens = previous.replace(character) == Some(' ') && character == '{';
        !is_quoted && (opens || character == ';')
    });
    parts.map(str::trim).collect()
}
