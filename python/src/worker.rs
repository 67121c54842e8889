//! Runs the library without the GIL, while the calling thread answers Ctrl-C.

use std::cell::OnceCell;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

const BETWEEN_CHECKS: Duration = Duration::from_millis(50);

thread_local! {
    /// Of the call that this thread works for.
    static IS_CANCELLED: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// The library's callback for progress.
pub fn until_cancelled(_stage: &str, _fraction: f64) -> ControlFlow<()> {
    match IS_CANCELLED.with(|flag| flag.get().is_some_and(|flag| flag.load(Ordering::Relaxed))) {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    }
}

/// Each call has its own threads, since a shared pool would hang in the child of a `fork`. After Ctrl-C they stop at
/// their next report of progress, and nothing waits for that.
pub fn run<T: Send + 'static>(
    py: Python,
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T, fracdem::Error> + Send + 'static,
) -> PyResult<T> {
    let is_cancelled = Arc::new(AtomicBool::new(false));
    let flag = is_cancelled.clone();
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .start_handler(move |_| IS_CANCELLED.with(|own| own.set(flag.clone()).unwrap_or(())))
        .build()
        .map_err(|error| {
            PyRuntimeError::new_err(format!("cannot start the threads ({error}); ask for fewer"))
        })?;
    let (sender, receiver) = mpsc::channel();
    pool.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(work)))));
    py.detach(move || {
        loop {
            match receiver.recv_timeout(BETWEEN_CHECKS) {
                Ok(Ok(result)) => return result.map_err(|error| PyValueError::new_err(error.to_string())),
                Err(mpsc::RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())
                    .inspect_err(|_| is_cancelled.store(true, Ordering::Relaxed))?,
                _ => return Err(PyRuntimeError::new_err("fracdem has a fault; please report this call")),
            }
        }
    })
}
