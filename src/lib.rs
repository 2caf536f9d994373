//! A conformance and interoperability harness for EPP servers during a TLD launch.

mod cli;
#[cfg(test)]
mod fault_matrix;
#[cfg(test)]
mod fuzz;
mod generate;
mod golden;
mod harness;
mod init;
mod input;
mod lock;
mod reference;
mod report;
mod rules;
mod run;
mod scenario;
#[cfg(test)]
mod schema_tests;
mod setup;
mod target;
mod tmch;
mod wire;
mod xml;

#[doc(hidden)]
pub use cli::main as cli_main;
pub use harness::Harness;
