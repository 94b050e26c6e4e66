//! Runs jobs on several threads. None outlives the call, so a process can fork afterwards.

use std::cell::LazyCell;
use std::num::NonZero;
use std::sync::Mutex;
use std::sync::mpsc::{TrySendError, sync_channel};
use std::thread;

use super::Host;
use crate::storage::lock;

pub(crate) fn thread_count(host: &dyn Host) -> usize {
    const MAX_THREADS: usize = 128;
    let asked = host
        .config("GDAL_NUM_THREADS")
        .and_then(|count| count.trim().parse().ok());
    asked
        .unwrap_or_else(|| thread::available_parallelism().map_or(1, NonZero::get))
        .clamp(1, MAX_THREADS)
}

/// Calls `work` on each job that `produce` hands out, and returns the results in no particular order.
///
/// The calling thread is one of the workers: it takes a job itself whenever the queue is full,
/// which also bounds the memory that waiting jobs hold. A single job starts no thread.
pub(crate) fn run<J: Send, R: Send>(
    host: &dyn Host,
    produce: impl FnOnce(&mut dyn FnMut(J)),
    work: impl Fn(J) -> R + Sync,
) -> Vec<R> {
    const QUEUE: usize = 32;
    // Tests have no other way to see what a bug would do.
    let must_panic = cfg!(debug_assertions) && host.config("ARPENT_PANIC").is_some();
    let work = |job| {
        if must_panic {
            panic!("as ARPENT_PANIC asks")
        } else {
            work(job)
        }
    };
    let (sender, receiver) = sync_channel(QUEUE);
    let receiver = Mutex::new(receiver);
    let drain = || {
        std::iter::from_fn(|| lock(&receiver).recv().ok())
            .map(&work)
            .collect::<Vec<R>>()
    };
    thread::scope(|scope| {
        let mut results = Vec::new();
        let mut helpers = Vec::new();
        // Counting the cores reads several files, which one small lot need not wait for.
        let max_threads = LazyCell::new(|| thread_count(host));
        let mut jobs = 0;
        // Moved in here, so that a panic drops it and the helpers stop waiting.
        let sender = sender;
        produce(&mut |job| {
            jobs += 1;
            if jobs > 1 && helpers.len() + 1 < *max_threads {
                let helper =
                    thread::Builder::new()
                        .name("arpent".into())
                        .spawn_scoped(scope, || {
                            host.enter_thread();
                            drain()
                        });
                helpers.extend(helper.ok());
            }
            if let Err(TrySendError::Full(job) | TrySendError::Disconnected(job)) =
                sender.try_send(job)
            {
                results.push(work(job));
            }
        });
        drop(sender);
        results.extend(drain());
        for helper in helpers {
            results.extend(
                helper
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            );
        }
        results
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dataset::Standalone;

    fn threads(count: usize) -> Standalone {
        Standalone {
            threads: Some(count),
            ..Standalone::default()
        }
    }

    #[test]
    fn one_thread_means_the_callers() {
        let used = run(
            &threads(1),
            |send| (0..100).for_each(send),
            |_| thread::current().id(),
        );
        assert_eq!(used, [thread::current().id(); 100]);
    }

    #[test]
    fn three_threads_work_at_once() {
        let together = std::sync::Barrier::new(3);
        let leaders = run(
            &threads(3),
            |send| (0..3).for_each(send),
            |_| together.wait().is_leader(),
        );
        assert_eq!(
            (
                leaders.len(),
                leaders.iter().filter(|&&is_leader| is_leader).count()
            ),
            (3, 1)
        );
    }

    #[test]
    #[should_panic(expected = "job 70")]
    fn a_panic_in_a_job_reaches_the_caller() {
        run(
            &threads(2),
            |send| (0..100).for_each(send),
            |job| assert!(job != 70, "job {job}"),
        );
    }
}
