//! The caller's callback for progress.

use std::ops::ControlFlow;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use crate::error::{Failure, Result};
use crate::types::Progress;

type Callback = dyn Fn(&str, f64) -> ControlFlow<()> + Send + Sync;

/// The assertion keeps its owners unwind safe. They change nothing that a panic could leave broken.
#[derive(Clone, Default)]
pub struct Watcher(Option<Arc<AssertUnwindSafe<Box<Callback>>>>);

impl Watcher {
    pub fn new(callback: impl Fn(&str, f64) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(AssertUnwindSafe(Box::new(callback)))))
    }
}

impl Progress for Watcher {
    fn advance(&self, stage: &str, fraction: f64) -> Result<()> {
        let stops = self.0.as_ref().is_some_and(|callback| (callback.0)(stage, fraction).is_break());
        if stops { Err(Failure::Cancelled) } else { Ok(()) }
    }
}
