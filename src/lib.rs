//! A conformance and interoperability harness for EPP servers during a TLD launch.

mod cli;
mod input;
mod reference;
mod rules;
mod tmch;
mod wire;
mod xml;

#[doc(hidden)]
pub use cli::main as cli_main;
