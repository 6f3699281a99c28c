//! The gate for recursion whose depth a user's input decides.

/// Room that the code between two passes through the gate may use, even in a debug build.
const RED_ZONE: usize = 512 << 10;
const SEGMENT: usize = 64 << 20;

/// Runs `work`, on a new stack segment if this one is nearly full.
#[inline]
pub fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE, SEGMENT, work)
}

/// Runs `work` with this many bytes of stack, for recursion that cannot pass through the gate.
pub fn with_room<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(bytes + RED_ZONE, bytes + 2 * RED_ZONE, work)
}
