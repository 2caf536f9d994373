//! A conformance and interoperability harness for EPP servers during a TLD launch.

mod cli;
mod golden;
mod input;
mod reference;
mod report;
mod rules;
mod run;
mod tmch;
mod wire;
mod xml;

#[doc(hidden)]
pub use cli::main as cli_main;
