//! The bytes of a checkpoint. Every number is unsigned, with its lowest byte first.
//!
//! | part | bytes |
//! |---|---|
//! | the line `tsdpa checkpoint, version 1` | 28 |
//! | the fields of [`Header`], in their order | 16 each |
//! | a seal | 16 |
//! | the source side of the best cut | 8 for each word |
//! | the flow on each arc, in input order | 4, 8 or 16 each |
//! | a seal | 16 |
//!
//! A *seal* is the XXH3-128 hash of all bytes before it. The first one tells a damaged header from
//! that of another network. Nothing in the file depends on the ranks that wrote it.

use std::fs::File;
use std::io::{self, Read, Write};

use bytemuck::{Pod, Zeroable};
use twox_hash::XxHash3_128;

use crate::Network;
use crate::comm::Comm;

const TITLE: &str = "tsdpa checkpoint, version ";
const VERSION: &str = "1\n";
const FIELDS: usize = size_of::<Header>() / 16;

/// Which network a flow belongs to, once its node capacities have become arcs.
#[derive(Clone, Copy, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Identity {
    nodes: u128,
    arcs: u128,
    /// A sum of hashes, so that it is the same however the arcs are spread: one of the decimal
    /// places and the terminals, and one of each arc with its place in the input.
    fingerprint: u128,
}

impl Identity {
    /// `part` has this rank's arcs. Collective.
    pub fn of(comm: &Comm, part: &Network) -> Self {
        let starts = comm.starts(part.arc_count());
        let hash = |(place, (tail, head, capacity)): (u64, (u32, u32, u128))| {
            let ends = u128::from(place) | u128::from(tail) << 64 | u128::from(head) << 96;
            XxHash3_128::oneshot([ends, capacity].map(u128::to_le_bytes).as_flattened())
        };
        let own = (starts[comm.rank()]..).zip(part.indexed_arcs()).map(hash);
        let of_arcs = comm.all_reduce(own.fold(0, u128::wrapping_add), u128::wrapping_add);
        let counts = [part.decimals, part.sources.len() as u32];
        let outline = counts.iter().chain(&part.sources).chain(&part.sinks);
        let outline = Vec::from_iter(outline.flat_map(|it| it.to_le_bytes()));
        Self {
            nodes: part.node_count() as u128,
            arcs: starts[comm.size()].into(),
            fingerprint: of_arcs.wrapping_add(XxHash3_128::oneshot(&outline)),
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Header {
    pub network: Identity,
    pub flow_bytes: u128,
    /// One more than the nodes divided by 64 and rounded down, or 0 if no cut is known.
    pub side_words: u128,
    pub lower: u128,
    pub setbacks: u128,
}

impl Header {
    pub fn write(self, file: &mut Hashed<impl Write>) -> io::Result<()> {
        write!(file, "{TITLE}{VERSION}")?;
        let fields: [u128; FIELDS] = bytemuck::cast(self);
        file.write_all(fields.map(u128::to_le_bytes).as_flattened())?;
        file.seal()
    }

    /// The header of `file` and the rest of it, or what is wrong with it.
    pub fn read(file: File) -> Result<(Self, Hashed<File>), String> {
        let length = file.metadata().map_err(|it| fault(&it))?.len();
        let (mut file, mut line) = (Hashed::new(file), Vec::new());
        let first_line = [TITLE, VERSION].concat();
        let mut start = (&mut file).take(first_line.len() as u64);
        start.read_to_end(&mut line).map_err(|it| fault(&it))?;
        if !first_line.as_bytes().starts_with(&line) {
            return Err(match line.starts_with(TITLE.as_bytes()) {
                true => "it is damaged, or has a version that only a later tsdpa reads".into(),
                false => "it is damaged, or is no checkpoint".into(),
            });
        }
        let mut fields = [[0; 16]; FIELDS];
        let read = file.read_exact(fields.as_flattened_mut());
        read.and_then(|()| file.check_seal())
            .map_err(|it| fault(&it))?;
        let header: Self = bytemuck::cast(fields.map(u128::from_le_bytes));
        let Identity { nodes, arcs, .. } = header.network;
        let frame = (first_line.len() + size_of::<Self>() + 2 * 16) as u128;
        let is_sound = [4, 8, 16].contains(&header.flow_bytes)
            && [0, nodes / 64 + 1].contains(&header.side_words)
            && arcs < 1 << 64
            && frame + 8 * header.side_words + arcs * header.flow_bytes == u128::from(length);
        match is_sound {
            true => Ok((header, file)),
            false => Err("it is damaged: its length is not the one that its header gives".into()),
        }
    }
}

/// What a failed read says of the file.
pub(super) fn fault(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => "it is damaged: it ends too soon".into(),
        io::ErrorKind::InvalidData => "it is damaged: its checksum is wrong".into(),
        _ => format!("cannot read it: {error}"),
    }
}

/// The numbers of `width` bytes each that `bytes` hold.
pub(super) fn numbers(bytes: &[u8], width: usize) -> impl Iterator<Item = u128> {
    let number = |bytes: &[u8]| (bytes.iter().rev()).fold(0, |sum, &it| sum << 8 | u128::from(it));
    bytes.chunks_exact(width).map(number)
}

/// A file, with the hash of all that has passed to it or from it.
pub(super) struct Hashed<F> {
    pub inner: F,
    hasher: XxHash3_128,
}

impl<F> Hashed<F> {
    pub fn new(inner: F) -> Self {
        let hasher = XxHash3_128::new();
        Self { inner, hasher }
    }
}

impl<F: Write> Hashed<F> {
    pub fn seal(&mut self) -> io::Result<()> {
        self.write_all(&self.hasher.finish_128().to_le_bytes())
    }
}

impl<F: Read> Hashed<F> {
    pub fn check_seal(&mut self) -> io::Result<()> {
        let (expected, mut seal) = (self.hasher.finish_128(), [0; 16]);
        self.read_exact(&mut seal)?;
        match u128::from_le_bytes(seal) == expected {
            true => Ok(()),
            false => Err(io::ErrorKind::InvalidData.into()),
        }
    }
}

impl<F: Write> Write for Hashed<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.inner.write(bytes)?;
        self.hasher.write(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

impl<F: Read> Read for Hashed<F> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(bytes)?;
        self.hasher.write(&bytes[..count]);
        Ok(count)
    }
}
