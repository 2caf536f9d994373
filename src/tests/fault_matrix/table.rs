//! Reading `table.txt`.

use crate::reference::Fault;
use crate::xml::Edition;

pub struct Row {
    pub fault: Fault,
    pub edition: Edition,
    pub case: &'static str,
    pub rules: Vec<&'static str>,
}

impl Row {
    pub fn is_generated(&self) -> bool {
        self.case.starts_with("generated/")
    }
}

pub fn rows() -> Vec<Row> {
    let mut edition = Edition::default();
    let mut rows = Vec::new();
    for line in include_str!("table.txt")
        .lines()
        .filter(|line| !line.starts_with('#'))
    {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [] => {}
            ["edition", name] => edition = name.parse().unwrap(),
            [fault, case, ref rules @ ..] if !rules.is_empty() => rows.push(Row {
                fault: fault
                    .parse()
                    .unwrap_or_else(|cause| panic!("{fault}: {cause}")),
                edition,
                case,
                rules: rules.to_vec(),
            }),
            _ => panic!("expected a fault, a case and requirements: {line}"),
        }
    }
    rows
}
