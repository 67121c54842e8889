//! Runs a loop with the widest vector instructions that the processor has.

/// `work` must be an `#[inline(always)]` closure of plain loops, or it is compiled only for the
/// baseline. Rust never fuses or reorders float operations, so every width gives the same result.
pub fn vectorised<R>(work: impl FnMut() -> R) -> R {
    // A closure passed to pulp directly is called through a shim that does not inline.
    struct Inlined<F>(F);

    impl<R, F: FnMut() -> R> pulp::WithSimd for Inlined<F> {
        type Output = R;

        #[inline(always)]
        fn with_simd<S: pulp::Simd>(mut self, _: S) -> R {
            self.0()
        }
    }

    pulp::Arch::new().dispatch(Inlined(work))
}
