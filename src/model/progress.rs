//! How long work tells its caller where it stands.

pub trait Progress: Sync {
    /// `fraction` of the named stage is done.
    fn advance(&self, stage: &str, fraction: f64);
}
