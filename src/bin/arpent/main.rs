//! The `arpent` command.

mod check;
mod communes;
mod convert;
mod diff;
mod doctor;
mod help;
mod identify;
mod options;
mod progress;
mod qgis;
#[allow(unsafe_code)]
mod sqlite;
mod words;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use arpent::Language;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use words::Verdict;

#[cfg(feature = "plugin")]
const VERSION: &str = concat!(
    env!("CARGO_PKG_VERSION"),
    " (for GDAL ",
    env!("ARPENT_GDAL_VERSION"),
    ")"
);
#[cfg(not(feature = "plugin"))]
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Converts, checks and maps EDIGÉO lots and SDTS transfers.
#[derive(Parser)]
#[command(name = "arpent", version = VERSION)]
struct Command {
    #[command(subcommand)]
    action: Action,
    /// The language of messages. By default that of the system, and English for --json
    #[arg(long, global = true, value_enum)]
    lang: Option<words::Code>,
}

#[derive(Subcommand)]
enum Action {
    /// Convert a delivery, a transfer or a GeoPackage to GeoPackage, EDIGÉO or SDTS
    Convert(convert::Arguments),
    /// Report what is wrong with lots or transfers. Exits with 1 if there are errors, and 2 if it cannot run
    Check(check::Arguments),
    /// Show what changed between two plans. Exits with 1 if they differ, and 2 if it cannot run
    Diff(diff::Arguments),
    /// List the communes of a delivery
    Communes(communes::Arguments),
    /// Print the driver that would read a path. Exits with 1 if there is none
    Identify(identify::Arguments),
    /// Write a QGIS project that shows a dataset as a cadastral plan
    Qgis(qgis::Arguments),
    /// Say whether GDAL loads the plugin and, if not, why and what to do
    Doctor,
    /// Print the script that completes this command in a shell
    Completion {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
}

fn run(action: Action, speech: words::Speech) -> Result<Verdict> {
    match action {
        Action::Convert(arguments) => convert::run(&arguments, speech),
        Action::Check(arguments) => check::run(&arguments, speech),
        Action::Diff(arguments) => diff::run(&arguments, speech),
        Action::Communes(arguments) => communes::run(&arguments, speech.for_people),
        Action::Identify(arguments) => Ok(identify::run(&arguments)),
        Action::Qgis(arguments) => qgis::run(&arguments, speech.for_people),
        Action::Doctor => Ok(doctor::run(speech.for_people)),
        Action::Completion { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "arpent", &mut script);
            Ok(Verdict::well(String::from_utf8(script)?))
        }
    }
}

fn print(verdict: Verdict) -> Result<ExitCode> {
    match io::stdout().write_all(verdict.text.as_bytes()) {
        // A reader that has seen enough, such as `head`, changes nothing in the verdict.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(ExitCode::from(u8::from(!verdict.is_well))),
    }
}

fn explain(error: &anyhow::Error, language: Language) -> String {
    match error.downcast_ref::<arpent::Error>() {
        Some(error) => error.message(language),
        None => words::printable(format_args!("{error:#}")),
    }
}

fn parse(language: Language) -> Result<Command> {
    let matches = help::translated(Command::command(), language).try_get_matches();
    match matches.and_then(|matches| Command::from_arg_matches(&matches)) {
        Ok(command) => Ok(command),
        Err(error) => match help::usage_error(&error, language) {
            Some(text) => Err(anyhow::anyhow!(text)),
            None => error.exit(),
        },
    }
}

fn main() -> ExitCode {
    sqlite::stop_counting_memory();
    let speech = words::Speech::new(help::asked_language(std::env::args_os()));
    parse(speech.for_people)
        .and_then(|command| run(command.action, speech))
        .and_then(print)
        .unwrap_or_else(|error| {
            eprintln!("arpent: {}", explain(&error, speech.for_people));
            ExitCode::from(2)
        })
}
