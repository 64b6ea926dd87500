//! Large arrays on huge pages.
//!
//! Solvers touch their arrays at random. Huge pages spare most page faults and most misses of the
//! address cache, and many Linux systems give them only to a program that asks.

use bytemuck::Zeroable;

use super::system::process;

const HUGE_PAGE_BYTES: usize = 2 << 20;

/// An empty vector with room for `capacity` items.
pub(crate) fn with_capacity<T>(capacity: usize) -> Vec<T> {
    #[cfg(not(feature = "binding"))]
    let vector = Vec::with_capacity(capacity);
    #[cfg(feature = "binding")]
    let vector = crate::python::or_unwind(capacity.saturating_mul(size_of::<T>()), || {
        let mut vector = Vec::new();
        vector.try_reserve_exact(capacity).ok().map(|()| vector)
    });
    advise_huge_pages(&vector);
    vector
}

/// `length` zeros. Pages that are never written cost nothing.
pub(crate) fn zeroed<T: Zeroable>(length: usize) -> Vec<T> {
    #[cfg(not(feature = "binding"))]
    let vector = bytemuck::zeroed_vec(length);
    #[cfg(feature = "binding")]
    let vector = crate::python::or_unwind(length.saturating_mul(size_of::<T>()), || {
        bytemuck::try_zeroed_vec(length).ok()
    });
    advise_huge_pages(&vector);
    vector
}

/// `length` copies of `value`.
pub(crate) fn filled<T: Clone>(length: usize, value: T) -> Vec<T> {
    let mut vector = with_capacity(length);
    vector.resize(length, value);
    vector
}

/// The items of `items`, which knows its length.
pub(crate) fn collect<T>(items: impl ExactSizeIterator<Item = T>) -> Vec<T> {
    let mut vector = with_capacity(items.len());
    vector.extend(items);
    vector
}

/// Asks for `items[index]` to be brought into the cache. Any index is harmless.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing, and never faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

fn advise_huge_pages<T>(vector: &Vec<T>) {
    let start = (vector.as_ptr() as usize).next_multiple_of(HUGE_PAGE_BYTES);
    let end = vector.as_ptr() as usize + vector.capacity() * size_of::<T>();
    if start + HUGE_PAGE_BYTES <= end {
        process::ask_for_huge_pages(start..end);
    }
}
