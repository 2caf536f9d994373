//! A load's reports: the console, `report.json` and `report.html`.

mod console;
mod view;

use std::convert::Infallible;
use std::io;
use std::num::NonZeroU64;
use std::path::Path;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use minijinja::value::Serde;

pub use console::console;

use super::{files, html, json};
use crate::golden::Staging;
use crate::outcome::load::LoadOutcome;

/// An earlier report in the folder is replaced only once both files are on disk.
pub fn write(outcome: &LoadOutcome, directory: &Path) -> io::Result<()> {
    let write = || {
        let page = html::fill("load.html", Serde(view::Page::new(outcome)).into());
        let mut staging = Staging::new(directory)?;
        staging.add(
            directory.join("report.html"),
            &page.map_err(io::Error::other)?,
        )?;
        let data = serde_json::to_string_pretty(outcome)? + "\n";
        staging.add(directory.join(json::FILE), &data)?;
        staging.commit()
    };
    write().map_err(|error| files::unwritable(directory, &error))
}

/// Shows how many commands were sent, on a terminal only, until it is dropped.
pub async fn progress(total: Option<NonZeroU64>, sent: impl Fn() -> u64) -> Infallible {
    let template = match total {
        Some(_) => "{bar:24} {pos}/{len} {elapsed}",
        None => "{pos} commands {elapsed}",
    };
    let style = ProgressStyle::with_template(template);
    let bar = ProgressBar::new(total.map_or(0, NonZeroU64::get))
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear);
    loop {
        bar.set_position(sent());
        tokio::time::sleep(Duration::from_millis(250)).await;
    }
}
