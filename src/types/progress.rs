//! How long work tells its caller where it stands, and learns whether to go on.

use crate::error::Result;

pub trait Progress: Sync {
    /// `fraction` of the named stage is done. A failure here ends the work.
    fn advance(&self, stage: &str, fraction: f64) -> Result<()>;
}

/// For work that nobody watches.
impl Progress for () {
    fn advance(&self, _: &str, _: f64) -> Result<()> {
        Ok(())
    }
}
