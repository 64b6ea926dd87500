//! Reads a file in slices, one for each rank, and writes lists that are spread over the ranks.

mod read;
mod room;
mod stream;

pub(crate) use read::read;
pub(crate) use room::{Need, Room};
pub(crate) use stream::{Lists, stream};
