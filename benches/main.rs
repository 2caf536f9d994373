//! Measurements of the built program. `cargo bench -- NAME` runs the measures whose name holds NAME.
#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    reason = "a measure fails by panicking"
)]

mod check_cpu;
mod generated_memory;
mod reference_run;
mod round_trips;
mod scale;
#[path = "../tests/support/mod.rs"]
mod support;
mod usage;

const MEASURES: &[(&str, fn())] = &[
    ("check-cpu", check_cpu::measure),
    ("round-trips", round_trips::measure),
    ("reference-run", reference_run::measure),
    ("scale-commands", scale::commands),
    ("scale-labels", scale::labels),
    ("generated-memory", generated_memory::measure),
];

fn main() {
    let (flags, filters): (Vec<_>, Vec<_>) = std::env::args()
        .skip(1)
        .partition(|argument| argument.starts_with('-'));
    // `cargo test --all-targets` runs this too, without the flag.
    if !flags.iter().any(|flag| flag == "--bench") {
        return;
    }
    for (name, measure) in MEASURES {
        if filters.is_empty() || filters.iter().any(|filter| name.contains(filter)) {
            println!("{name}");
            measure();
        }
    }
}
