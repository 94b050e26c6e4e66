//! Runs a long job on a thread of its own, so that Python can go on handling signals.

use std::panic::resume_unwind;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use arpent::{Monitor, Progress, Stage};
use pyo3::prelude::*;

const SIGNAL_PERIOD: Duration = Duration::from_millis(50);
/// As on a main thread, which is where the command runs the same jobs.
const STACK_BYTES: usize = 8 << 20;

/// Waits for `job` without the GIL. Ctrl-C, or an exception from `listener`, cancels it.
pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    listener: Option<&Py<PyAny>>,
    job: impl FnOnce(&Monitor) -> T + Send + 'static,
) -> PyResult<T> {
    // `None` says that the job has ended.
    let (sender, mut reports) = mpsc::channel();
    let mut monitor = Monitor::new();
    if listener.is_some() {
        let sender = sender.clone();
        monitor = monitor.on_progress(move |progress| {
            let _ = sender.send(Some(progress));
        });
    }
    let job_monitor = monitor.clone();
    let worker = thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || {
            let _end = EndOfJob(sender);
            job(&job_monitor)
        })?;
    if let Err(interruption) = wait(py, &mut reports, listener) {
        monitor.cancel();
        // The job removes its unfinished output as it stops. A second Ctrl-C leaves without waiting.
        wait(py, &mut reports, None)?;
        return Err(interruption);
    }
    Ok(worker.join().unwrap_or_else(|panic| resume_unwind(panic)))
}

/// Reports the end however it comes.
struct EndOfJob(mpsc::Sender<Option<Progress>>);

impl Drop for EndOfJob {
    fn drop(&mut self) {
        let _ = self.0.send(None);
    }
}

fn wait(
    py: Python<'_>,
    reports: &mut Receiver<Option<Progress>>,
    listener: Option<&Py<PyAny>>,
) -> PyResult<()> {
    loop {
        // A receiver can be lent to `detach` only by a unique reference.
        let lent = &mut *reports;
        match py.detach(move || lent.recv_timeout(SIGNAL_PERIOD)) {
            Ok(None) | Err(RecvTimeoutError::Disconnected) => return Ok(()),
            Ok(Some(progress)) => {
                if let Some(listener) = listener {
                    listener.call1(py, (stage_name(progress.stage), progress.fraction))?;
                }
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        py.check_signals()?;
    }
}

fn stage_name(stage: Stage) -> &'static str {
    match stage {
        Stage::Reading => "reading",
        Stage::Comparing => "comparing",
        Stage::Writing => "writing",
        _ => "working",
    }
}
