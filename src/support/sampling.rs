//! Samples that are the same in every run.

/// Up to `samples` indices below `count`. Steps of the golden ratio spread evenly and
/// follow no grid's period.
pub(crate) fn spread(count: usize, samples: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
    const GOLDEN_RATIO: u32 = 0x9E37_79B9;
    let fractions = (0..samples.min(count) as u32).map(|step| step.wrapping_mul(GOLDEN_RATIO));
    fractions.map(move |fraction| ((u128::from(fraction) * count as u128) >> 32) as usize)
}
