//! Sets of directions, as bits.

use bytemuck::Zeroable;

pub(super) trait Mask: Copy + Zeroable + Send + 'static {
    /// Holds any direction, and one number more.
    type Direction: Copy + Zeroable + Send + Into<u32>;
    const BITS: u32;

    fn direction(number: u32) -> Self::Direction;
    fn has(&self, direction: u32) -> bool;
    fn insert_if(&mut self, is_member: bool, direction: u32);
    fn remove_if(&mut self, is_gone: bool, direction: u32);
    /// The members from `direction` on. It may be [`Mask::BITS`].
    fn onwards(self, direction: u32) -> Self;
    /// Takes out the lowest member.
    fn pop(&mut self) -> Option<u32>;
}

macro_rules! mask {
    ($($word:ty, $wider:ty;)*) => {$(
        impl Mask for $word {
            type Direction = u8;
            const BITS: u32 = <$word>::BITS;

            #[inline(always)]
            fn direction(number: u32) -> u8 {
                number as u8
            }

            #[inline(always)]
            fn has(&self, direction: u32) -> bool {
                self >> direction & 1 != 0
            }

            #[inline(always)]
            fn insert_if(&mut self, is_member: bool, direction: u32) {
                *self |= Self::from(is_member) << direction;
            }

            #[inline(always)]
            fn remove_if(&mut self, is_gone: bool, direction: u32) {
                *self &= !(Self::from(is_gone) << direction);
            }

            #[inline(always)]
            fn onwards(self, direction: u32) -> Self {
                self & (<$wider>::MAX << direction) as Self
            }

            #[inline(always)]
            fn pop(&mut self) -> Option<u32> {
                let lowest = (*self != 0).then(|| self.trailing_zeros())?;
                *self &= *self - 1;
                Some(lowest)
            }
        }
    )*};
}
mask! {
    u8, u32;
    u32, u64;
    u64, u128;
}

impl Mask for [u64; 4] {
    type Direction = u16;
    const BITS: u32 = 256;

    #[inline(always)]
    fn direction(number: u32) -> u16 {
        number as u16
    }

    #[inline(always)]
    fn has(&self, direction: u32) -> bool {
        self[direction as usize / 64 % 4].has(direction % 64)
    }

    #[inline(always)]
    fn insert_if(&mut self, is_member: bool, direction: u32) {
        self[direction as usize / 64 % 4].insert_if(is_member, direction % 64);
    }

    #[inline(always)]
    fn remove_if(&mut self, is_gone: bool, direction: u32) {
        self[direction as usize / 64 % 4].remove_if(is_gone, direction % 64);
    }

    #[inline(always)]
    fn onwards(self, direction: u32) -> Self {
        let start = |word: usize| direction.saturating_sub(64 * word as u32).min(64);
        std::array::from_fn(|word| self[word].onwards(start(word)))
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<u32> {
        let mut words = self.iter_mut().zip(0..);
        words.find_map(|(word, index)| Some(word.pop()? + 64 * index))
    }
}
