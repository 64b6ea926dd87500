//! What readers and writers must agree on.

/// The version of the layout of networks. It rises when an old reader would misread it.
pub(super) const VERSION: u64 = 1;

/// The longest string of fixed length. Text that tsdpa reads back is stored so: other strings lie
/// in a heap that has no checksum, where damage can crash the library or make it loop.
pub(super) const FIXED_TEXT_BYTES: usize = 256;
