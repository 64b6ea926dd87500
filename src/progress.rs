//! Tells the person who waits how far a long run has come.

use crate::Quantity;

/// Notes that rank 0 has begun the phase `name`.
pub(crate) fn phase(name: &'static str) {
    log::trace!("{name}");
}

/// Notes that the value is known to lie from `lower` to `upper`.
pub(crate) fn bounds(lower: Quantity, upper: Quantity) {
    log::trace!("the value lies from {lower} to {upper}");
}

/// Notes that `done` of `total` `things` are finished. Cheap enough to call for each one.
pub(crate) fn count(things: &'static str, done: u64, total: u64) {
    log::trace!("{done} of {total} {things}");
}
