//! The arguments of `run` that set how much is generated.

use std::time::Duration;

use jiff::SignedDuration;

use crate::run::Budget;

#[derive(clap::Args)]
#[command(next_help_heading = "Generated cases")]
pub struct GeneratingArgs {
    /// Generated cases for each property; 0 turns them off [default: a few]
    #[arg(long, value_name = "N")]
    cases: Option<usize>,

    /// The seed of the generated cases [default: a random one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// Generate for this long, such as 10m, or until --cases is reached
    #[arg(long, value_name = "TIME", value_parser = duration)]
    time_limit: Option<Duration>,
}

impl GeneratingArgs {
    pub fn budget(&self) -> Budget {
        Budget {
            // Short enough to read out, and exact in every JSON reader.
            seed: self.seed.unwrap_or_else(|| fastrand::u32(..).into()),
            cases: self.cases,
            time: self.time_limit,
        }
    }
}

/// The arguments that give the same cases again.
pub fn words(budget: Budget) -> Vec<String> {
    let options = [
        ("--cases", budget.cases.map(|cases| cases.to_string())),
        ("--seed", Some(budget.seed.to_string())),
        (
            "--time-limit",
            budget.time.map(|time| format!("{}s", time.as_secs_f64())),
        ),
    ];
    let given = |(flag, value): (&str, Option<String>)| Some([flag.to_owned(), value?]);
    options.into_iter().filter_map(given).flatten().collect()
}

fn duration(text: &str) -> Result<Duration, String> {
    let parsed = text.parse::<SignedDuration>().ok();
    let positive = parsed.filter(SignedDuration::is_positive);
    positive
        .map(SignedDuration::unsigned_abs)
        .ok_or_else(|| "give a length of time, such as 90s, 10m or 2h".to_owned())
}
