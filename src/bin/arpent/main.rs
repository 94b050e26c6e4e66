//! The `arpent` command.

mod check;
mod doctor;
mod qgis;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use arpent::dataset::Request;
use arpent::diag::printable;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueHint};

#[cfg(feature = "plugin")]
const VERSION: &str = concat!(
    env!("CARGO_PKG_VERSION"),
    " (for GDAL ",
    env!("ARPENT_GDAL_VERSION"),
    ")"
);
#[cfg(not(feature = "plugin"))]
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Checks and maps EDIGÉO lots and SDTS transfers. To convert them, use ogr2ogr with the plugin.
#[derive(Parser)]
#[command(name = "arpent", version = VERSION)]
struct Command {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Report what is wrong with lots or transfers. Exits with 1 if there are errors, and 2 if it cannot run
    Check {
        /// A THF, a CATD.DDF, a folder or an archive
        #[arg(required = true, value_hint = ValueHint::AnyPath)]
        paths: Vec<PathBuf>,
        /// Print a JSON list with the fields of the FINDINGS layer
        #[arg(long)]
        json: bool,
        /// Print every finding, not only the first few of each code
        #[arg(long)]
        all: bool,
        #[command(flatten)]
        options: OpenOptions,
    },
    /// Write a QGIS project that shows a dataset as a cadastral plan
    Qgis {
        /// A THF, a folder, an archive, or a GeoPackage converted from one
        #[arg(value_hint = ValueHint::AnyPath)]
        path: PathBuf,
        /// The project to write, ending in .qgs
        #[arg(short, long, value_hint = ValueHint::FilePath)]
        output: PathBuf,
        #[command(flatten)]
        options: OpenOptions,
    },
    /// Say whether GDAL loads the plugin and, if not, why and what to do
    Doctor,
    /// Print the script that completes this command in a shell
    Completion { shell: clap_complete::Shell },
}

#[derive(Args)]
struct OpenOptions {
    /// An open option of the driver, such as DEPARTEMENT=25
    #[arg(long = "oo", value_name = "NAME=VALUE", value_parser = name_and_value)]
    pairs: Vec<(String, String)>,
}

fn name_and_value(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    let mut known = arpent::dataset::Driver::ALL
        .into_iter()
        .flat_map(|driver| driver.manifest().open_options);
    let option = known
        .find(|option| option.name.eq_ignore_ascii_case(name))
        .ok_or("no driver has this option")?;
    Ok((option.name.to_owned(), value.to_owned()))
}

impl OpenOptions {
    fn request(&self, path: PathBuf) -> Request {
        Request {
            path,
            options: self.pairs.clone(),
            is_forced: false,
        }
    }
}

/// Returns what to print, and whether all is well.
fn run(action: Action) -> Result<(String, bool)> {
    match action {
        Action::Check {
            paths,
            json,
            all,
            options,
        } => {
            let requests: Vec<Request> = paths
                .into_iter()
                .map(|path| options.request(path))
                .collect();
            check::run(
                &requests,
                if json {
                    check::Form::Json
                } else {
                    check::Form::Text { is_whole: all }
                },
            )
        }
        Action::Qgis {
            path,
            output,
            options,
        } => qgis::run(&options.request(path), &output).map(|text| (text, true)),
        Action::Doctor => Ok(doctor::run()),
        Action::Completion { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "arpent", &mut script);
            Ok((String::from_utf8(script)?, true))
        }
    }
}

fn main() -> ExitCode {
    let printed = run(Command::parse().action).and_then(|(text, is_well)| {
        match io::stdout().write_all(text.as_bytes()) {
            // A reader that has seen enough, such as `head`, changes nothing in the verdict.
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(is_well),
        }
    });
    match printed {
        Ok(is_well) => ExitCode::from(u8::from(!is_well)),
        Err(error) => {
            eprintln!("arpent: {}", printable(&format!("{error:#}")));
            ExitCode::from(2)
        }
    }
}
