//! The bytes of one message.

use bytemuck::Pod;

use crate::support::memory;

/// Received bytes, aligned so that they can be read in place as any plain type.
#[derive(Clone, Debug, Default)]
pub(crate) struct Message {
    words: Vec<u128>,
    bytes: usize,
}

impl Message {
    pub(super) fn zeroed(bytes: usize) -> Self {
        let words = memory::zeroed(bytes.div_ceil(size_of::<u128>()));
        Self { words, bytes }
    }

    pub fn copy_of<T: Pod>(items: &[T]) -> Self {
        let mut message = Self::zeroed(size_of_val(items));
        message.items_mut().copy_from_slice(items);
        message
    }

    /// The items, as the type that was sent.
    pub fn items<T: Pod>(&self) -> &[T] {
        bytemuck::cast_slice(&bytemuck::cast_slice::<_, u8>(&self.words)[..self.bytes])
    }

    pub fn items_mut<T: Pod>(&mut self) -> &mut [T] {
        let bytes = bytemuck::cast_slice_mut::<_, u8>(&mut self.words);
        bytemuck::cast_slice_mut(&mut bytes[..self.bytes])
    }

    pub fn to_vec<T: Pod>(&self) -> Vec<T> {
        self.items().to_vec()
    }
}
