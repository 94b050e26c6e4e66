//! Shows how far a long job has got, and stops it cleanly on Ctrl-C.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use arpent::{ErrorKind, Language, Monitor, Progress, Stage, Written};
use indicatif::{ProgressBar, ProgressState, ProgressStyle};
use serde_json::json;

use crate::words::say;

/// A value of `--progress`.
#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Mode {
    /// A bar, if standard error is a terminal
    #[default]
    Auto,
    /// One JSON object to a line, on standard output
    Json,
    /// Nothing
    None,
}

/// Follows the jobs of one command. Dropping it clears the bar, so drop it before printing.
pub(crate) struct Watcher {
    monitor: Monitor,
    bar: Option<ProgressBar>,
}

impl Watcher {
    pub(crate) fn new(mode: Mode, language: Language) -> Self {
        let mut monitor = Monitor::new();
        let mut bar = None;
        if mode == Mode::Json {
            monitor = monitor.on_progress(throttled(|progress, _| print_progress(progress)));
        } else if mode == Mode::Auto && io::stderr().is_terminal() {
            let shown = bar.insert(new_bar(language)).clone();
            monitor = monitor.on_progress(throttled(move |progress, is_new_stage| {
                show(&shown, progress, is_new_stage, language);
            }));
        }
        cancel_on_signal(monitor.clone());
        Self { monitor, bar }
    }

    pub(crate) fn monitor(&self) -> &Monitor {
        &self.monitor
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}

/// The first Ctrl-C or SIGTERM lets the job tidy up. A second one does not wait for it.
fn cancel_on_signal(monitor: Monitor) {
    const INTERRUPTED: i32 = 130;
    let was_asked = AtomicBool::new(false);
    // Without a handler a signal ends the process, which also leaves earlier output whole.
    let _ = ctrlc::set_handler(move || {
        if was_asked.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED);
        }
        monitor.cancel();
    });
}

/// Passes on the start and the end of each stage, and ten reports a second in between.
///
/// `tell` is also told whether the stage is a new one.
fn throttled(tell: impl Fn(Progress, bool) + Send + Sync) -> impl Fn(Progress) + Send + Sync {
    const PAUSE: Duration = Duration::from_millis(100);
    let last_told: Mutex<Option<(Progress, Instant)>> = Mutex::default();
    move |progress| {
        let mut last_told = last_told.lock().unwrap_or_else(PoisonError::into_inner);
        // A command may read several paths in turn.
        let is_new_stage = last_told.is_none_or(|(last, _)| {
            last.stage != progress.stage || last.fraction > progress.fraction
        });
        let is_due = last_told.is_some_and(|(last, time)| {
            last != progress && (progress.fraction >= 1.0 || time.elapsed() >= PAUSE)
        });
        if is_new_stage || is_due {
            *last_told = Some((progress, Instant::now()));
            tell(progress, is_new_stage);
        }
    }
}

fn print_progress(progress: Progress) {
    let stage = match progress.stage {
        Stage::Writing => "writing",
        Stage::Comparing => "comparing",
        _ => "reading",
    };
    let fraction = (progress.fraction * 1e4).floor() / 1e4;
    print_line(&json!({"stage": stage, "fraction": fraction, "sheets": progress.sheets}));
}

/// What the last line calls a failure.
pub(crate) fn kind_name(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::Io => "io",
        ErrorKind::Damaged => "damaged",
        ErrorKind::BadOption => "bad_option",
        ErrorKind::Unsuitable => "unsuitable",
        ErrorKind::Cancelled => "cancelled",
        _ => "internal",
    }
}

/// A reader that has gone away does not stop the job.
pub(crate) fn print_line(object: &serde_json::Value) {
    let _ = writeln!(io::stdout(), "{object}");
}

pub(crate) fn print_warnings(written: &Written, language: Language) {
    for warning in written.warnings() {
        let text = warning.message(language);
        eprintln!("{}", say!(language, "warning: {text}", text));
    }
}

const BAR_STEPS: u64 = 10_000;

fn new_bar(language: Language) -> ProgressBar {
    let time_left = move |state: &ProgressState, out: &mut dyn std::fmt::Write| {
        // An estimate from the first moments is far off.
        if state.pos() > 0 && state.elapsed() > Duration::from_secs(1) {
            let seconds = state.eta().as_secs_f64().ceil() as u64;
            let time = format!("{}:{:02}", seconds / 60, seconds % 60);
            let _ = out.write_str(&say!(language, "{time} left", time));
        }
    };
    let style =
        ProgressStyle::with_template("{prefix:11} [{bar:28}] {percent:>3}%  {msg}{time_left}")
            .unwrap_or_else(|_| ProgressStyle::default_bar())
            .with_key("time_left", time_left)
            .progress_chars("=> ");
    ProgressBar::new(BAR_STEPS).with_style(style)
}

fn show(bar: &ProgressBar, progress: Progress, is_new_stage: bool, language: Language) {
    if is_new_stage {
        bar.reset();
        bar.set_prefix(match progress.stage {
            Stage::Writing => say!(language, "Writing"),
            Stage::Comparing => say!(language, "Comparing"),
            _ => say!(language, "Reading"),
        });
    }
    bar.set_position((progress.fraction * BAR_STEPS as f64) as u64);
    bar.set_message(match progress.sheets {
        0 | 1 => String::new(),
        count => say!(language, "{count} sheets done", count) + "  ",
    });
}
