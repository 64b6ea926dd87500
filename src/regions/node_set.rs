//! A set of nodes that every rank knows whole, at one bit for each node.

use crate::comm::Comm;

const BITS: usize = u64::BITS as usize;

pub(crate) struct NodeSet {
    words: Vec<u64>,
}

impl NodeSet {
    /// Each rank says of some nodes, from `first` on, whether they belong. None lies past `end`.
    /// Collective.
    pub fn join(comm: &Comm, end: u32, first: u32, belongs: &[bool]) -> Self {
        let (first, pack) = (first as usize, |flags: &[bool]| {
            let bits = flags.iter().enumerate();
            bits.fold(0, |word, (bit, &flag)| word | u64::from(flag) << bit)
        });
        let (head, rest) = belongs.split_at(belongs.len().min(BITS - first % BITS));
        let own = [pack(head) << (first % BITS)]
            .into_iter()
            .chain(rest.chunks(BITS).map(pack));
        let own = (first as u64 / BITS as u64..)
            .zip(own)
            .filter(|&(_, bits)| bits != 0);
        let own = Vec::from_iter(own.map(|(index, bits)| Word { index, bits }));
        let mut words = vec![0; end as usize / BITS + 1];
        for word in comm.gather_joined(&own) {
            words[word.index as usize] |= word.bits;
        }
        let words = comm.broadcast(&words);
        Self { words }
    }

    #[inline(always)]
    pub fn contains(&self, node: u32) -> bool {
        let word = self.words.get(node as usize / BITS);
        word.is_some_and(|word| word >> (node as usize % BITS) & 1 > 0)
    }

    /// For each of the first `nodes` nodes, whether it belongs.
    pub fn marks(&self, nodes: usize) -> Vec<bool> {
        (0..nodes as u32).map(|node| self.contains(node)).collect()
    }

    pub fn set(&mut self, node: u32, belongs: bool) {
        let (word, bit) = (&mut self.words[node as usize / BITS], node as usize % BITS);
        *word = *word & !(1 << bit) | u64::from(belongs) << bit;
    }
}

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Word {
    index: u64,
    bits: u64,
}
