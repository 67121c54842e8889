//! How long work tells its caller where it stands.

pub trait Progress: Sync {
    /// `fraction` of the named stage is done.
    fn advance(&self, stage: &str, fraction: f64);
}

/// For work that nobody watches.
impl Progress for () {
    fn advance(&self, _: &str, _: f64) {}
}
