//! Plays one scenario on a session, and removes what it created.

mod assess;
mod cleanup;
mod command;
mod earlier;
mod excerpt;
mod expect;
mod first_contact;
mod functions;
mod hooks;
mod listed_names;
mod made_once;
mod near_miss;
mod read_back;
mod refusal;
mod runner;
mod sentence;
mod settings;
mod steps;
mod trial;
mod unblock;
mod waiting;
mod wording;

pub use cleanup::clean_up;
pub use command::render;
pub use first_contact::{Contacted, FirstContacts};
pub use functions::{add_functions, zone_in};
pub use runner::Runner;
pub use settings::NOT_OFFERED;
pub use steps::{Script, play};
pub use trial::{Adjustment, Setup, Trial};
