//! The console view and the report files. Each reads only the outcome.

mod causes;
mod changes;
mod console;
mod contents;
mod essence;
mod evidence;
mod files;
mod frame;
mod generated;
mod html;
mod json;
mod junit;
mod latency;
pub mod load;
mod markdown;
mod progress;
mod summary;
#[cfg(test)]
mod tests;
mod text;
mod transcript;

pub use changes::Changes;
pub use console::{Detail, console, explain};
pub use evidence::case_text;
pub use files::{rewrite, write};
pub use json::Saved;
pub use progress::Progress;
