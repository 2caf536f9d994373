//! A conformance and interoperability harness for EPP servers during a TLD launch.

mod cli;
mod generate;
mod golden;
mod harness;
mod init;
mod input;
mod load;
mod lock;
mod model;
mod outcome;
mod probe;
mod reference;
mod report;
mod rules;
mod run;
mod scenario;
mod script;
mod session;
mod setup;
mod target;
#[cfg(test)]
mod tests;
mod tmch;
mod wire;
mod xml;

#[doc(hidden)]
pub use cli::main as cli_main;
pub use harness::Harness;
