//! A set of nodes that every rank knows whole, at one bit for each node.

use crate::comm::Comm;

const BITS: usize = u64::BITS as usize;

pub(crate) struct NodeSet {
    words: Vec<u64>,
}

impl NodeSet {
    /// The nodes that share one word.
    pub const WORD_NODES: u32 = u64::BITS;

    /// `members`, none of which lies past `end`.
    pub fn of(end: u32, members: &[u32]) -> Self {
        let mut set = Self {
            words: vec![0; end as usize / BITS + 1],
        };
        members.iter().for_each(|&node| set.set(node, true));
        set
    }

    /// The set in which node `n` is bit `n % 64` of word `n / 64`.
    pub fn from_words(words: Vec<u64>) -> Self {
        Self { words }
    }

    pub fn into_words(self) -> Vec<u64> {
        self.words
    }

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
        let mut set = Self::of(end, &[]);
        set.add_words(comm, &own);
        set
    }

    /// Adds each rank's `nodes`, which ascend. Collective.
    pub fn extend(&mut self, comm: &Comm, nodes: impl Iterator<Item = u32>) {
        let mut own = Vec::<Word>::new();
        for node in nodes {
            let (index, bits) = (
                u64::from(node / Self::WORD_NODES),
                1 << (node % Self::WORD_NODES),
            );
            match own.last_mut() {
                Some(word) if word.index == index => word.bits |= bits,
                _ => own.push(Word { index, bits }),
            }
        }
        self.add_words(comm, &own);
    }

    fn add_words(&mut self, comm: &Comm, own: &[Word]) {
        for word in comm.gather_joined(own) {
            self.words[word.index as usize] |= word.bits;
        }
        comm.broadcast_into(&mut self.words);
    }

    /// The nodes below `end` that are in neither set. Both were made with that end.
    pub fn neither(&self, other: &Self, end: u32) -> Self {
        let pairs = self.words.iter().zip(&other.words);
        let mut words = Vec::from_iter(pairs.map(|(one, other)| !(one | other)));
        words[end as usize / BITS] &= (1 << (end as usize % BITS)) - 1;
        Self { words }
    }

    pub fn count(&self) -> u32 {
        self.words.iter().map(|word| word.count_ones()).sum()
    }

    /// The members, ascending.
    pub fn iter(&self) -> impl Iterator<Item = u32> {
        (0..)
            .step_by(BITS)
            .zip(&self.words)
            .flat_map(|(first, &word)| {
                let rests =
                    std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
                (rests.take_while(|&rest| rest != 0)).map(move |rest| first + rest.trailing_zeros())
            })
    }

    /// For a node, how many members come before it.
    pub fn numbering(&self) -> impl Fn(u32) -> u32 {
        let before = self.words.iter().scan(0, |count, word| {
            Some(std::mem::replace(count, *count + word.count_ones()))
        });
        let before = Vec::from_iter(before);
        move |node| {
            let (index, bit) = (node as usize / BITS, node as usize % BITS);
            before[index] + (self.words[index] & ((1 << bit) - 1)).count_ones()
        }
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
