//! The flow of an unfinished solve, in a file from which any number of ranks can go on.
//!
//! Rank 0 alone touches the file. The other ranks' flows pass through it one piece at a time, so no
//! rank holds more than its share. [`layout`] describes the bytes.

mod layout;
mod lock;

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use bytemuck::Pod;

use self::layout::{Hashed, Header, Identity};
use self::lock::Lock;
use super::formats::OutputFile;
use super::slices::stream;
use crate::comm::Comm;
use crate::model::amount::Amounts;
use crate::run::watch::{Standing, Store};
use crate::{Error, Network, Quantity, Result};

/// One rank's handle on a checkpoint, which no other job can use while rank 0's lives.
pub(crate) struct Checkpoint {
    path: PathBuf,
    period: Duration,
    piece_items: usize,
    lock: Option<Lock>,
    /// The network, and its decimal places.
    network: Cell<(Identity, u32)>,
}

impl Checkpoint {
    /// Fails now, before the network is read, if the file cannot be written, is in use, or does not
    /// begin as a checkpoint does. Collective.
    pub fn open(comm: &Comm, path: &Path, period: Duration, piece_items: usize) -> Result<Self> {
        let mut checkpoint = Self {
            path: path.into(),
            period,
            piece_items,
            lock: None,
            network: Cell::default(),
        };
        checkpoint.lock = comm.on_root(|| {
            let is_special = path.metadata().is_ok_and(|it| !it.is_file());
            let output = (!is_special).then(|| OutputFile::create(Some(path)));
            let output = output.transpose()?;
            let output = output.filter(|it| !it.is_compressed());
            let target = output.as_ref().and_then(OutputFile::target);
            let cause = "a checkpoint must be a regular file, and is not compressed";
            let target = target.ok_or_else(|| Error::input(path.display(), None, cause))?;
            let lock = Lock::take(target).map_err(|it| Error::input(path.display(), None, it))?;
            checkpoint.begin_reading()?;
            Ok(lock)
        })?;
        Ok(checkpoint)
    }

    /// Removes the file, once the solve needs it no more.
    pub fn remove(&self) {
        match self
            .lock
            .as_ref()
            .map(|it| std::fs::remove_file(&it.target))
        {
            Some(Err(error)) if error.kind() != io::ErrorKind::NotFound => {
                log::warn!("cannot remove {}: {error}", self.path.display());
            }
            _ => {}
        }
    }

    fn refusal(&self, cause: impl std::fmt::Display) -> Error {
        let cause = format!("{cause}; remove it, or give --checkpoint another file");
        Error::input(self.path.display(), None, cause)
    }

    /// The header and the rest of the file, if it is there.
    fn begin_reading(&self) -> Result<Option<(Header, Hashed<File>)>> {
        let file = match File::open(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            file => file.map_err(|error| self.refusal(format!("cannot read it: {error}")))?,
        };
        let read = Header::read(file).map_err(|cause| self.refusal(cause))?;
        Ok(Some(read))
    }

    /// Reads what follows the header, and hands each rank its `counts` of flows. Collective.
    fn read_body(
        &self,
        comm: &Comm,
        header: Header,
        mut file: Option<Hashed<File>>,
        counts: &[u64],
    ) -> Result<(Vec<u64>, Amounts)> {
        // After a failure the ranks are still sent their pieces, so that none is left waiting.
        let mut result = Ok(());
        let mut next = |bytes: usize| {
            let mut piece = vec![0; bytes];
            if let (Some(file), true) = (&mut file, result.is_ok()) {
                result = file.read_exact(&mut piece);
            }
            piece
        };
        let width = header.flow_bytes as usize;
        let side = comm.broadcast(&next(8 * header.side_words as usize));
        let mut flows = Amounts::default();
        for (rank, &count) in counts.iter().enumerate() {
            for first in (0..count as usize).step_by(self.piece_items) {
                let bytes = width * self.piece_items.min(count as usize - first);
                let piece = match (comm.is_root(), comm.rank() == rank) {
                    (true, true) => next(bytes),
                    (false, true) => comm.receive(0).to_vec(),
                    (false, false) => continue,
                    (true, false) => {
                        comm.send(rank, &next(bytes));
                        continue;
                    }
                };
                layout::numbers(&piece, width).for_each(|flow| flows.push(flow));
            }
        }
        let ended = result.and_then(|()| file.map_or(Ok(()), |mut it| it.check_seal()));
        comm.agree(ended.map_err(|error| self.refusal(layout::fault(&error))))?;
        let side = layout::numbers(&side, 8).map(|word| word as u64);
        Ok((side.collect(), flows))
    }

    /// Starts a new file beside the old one, as far as the flows.
    fn begin_writing(&self, standing: &Standing, flow_bytes: u8) -> Result<Hashed<OutputFile>> {
        let mut file = Hashed::new(OutputFile::create(Some(&self.path))?);
        let header = Header {
            network: self.network.get().0,
            flow_bytes: flow_bytes.into(),
            side_words: standing.side.len() as u128,
            lower: standing.lower,
            setbacks: standing.setbacks.into(),
        };
        let side = Vec::from_iter(standing.side.iter().flat_map(|it| it.to_le_bytes()));
        let written = header.write(&mut file).and_then(|()| file.write_all(&side));
        written.map_err(|error| file.inner.error(error))?;
        if let Some((lock, unfinished)) = self.lock.as_ref().zip(file.inner.temporary_path()) {
            lock.note_unfinished(unfinished);
        }
        Ok(file)
    }

    /// Appends every rank's `flows` to rank 0's `file`. Collective.
    fn write_flows<T: Pod>(
        &self,
        comm: &Comm,
        file: &mut Option<Hashed<OutputFile>>,
        flows: impl ExactSizeIterator<Item = T>,
    ) -> Result<()> {
        stream(comm, self.piece_items, flows, |piece| {
            file.as_mut().map_or(Ok(()), |file| {
                let written = file.write_all(bytemuck::cast_slice(piece));
                written.map_err(|error| file.inner.error(error))
            })
        })
    }
}

impl Store for Checkpoint {
    fn load(&self, comm: &Comm, part: &Network) -> Result<Option<(Standing, Amounts)>> {
        let network = Identity::of(comm, part);
        self.network.set((network, part.decimals));
        let opened = comm.on_root(|| match self.begin_reading()? {
            Some((header, _)) if header.network != network => Err(self
                .refusal("it was saved for another network, or for other terminals or capacities")),
            opened => Ok(opened),
        })?;
        let (header, file) = opened.flatten().unzip();
        let Some(header) = comm.broadcast(header.as_slice()).pop() else {
            return Ok(None);
        };
        let counts = comm.all_gather(part.arc_count() as u64);
        let (side, flows) = self.read_body(comm, header, file, &counts)?;
        if comm.is_root() {
            let lower = Quantity::scaled(header.lower, part.decimals);
            let path = self.path.display();
            log::info!("going on from {path}, where the value is at least {lower}");
        }
        let standing = Standing {
            lower: header.lower,
            side,
            setbacks: header.setbacks as u32,
            ..Standing::default()
        };
        Ok(Some((standing, flows)))
    }

    fn save(&self, comm: &Comm, standing: &Standing, flows: &Amounts) -> Result<()> {
        let width = match flows {
            Amounts::U32(_) => 4,
            Amounts::U64(_) => 8,
            Amounts::U128(_) => 16,
        };
        let file = &mut comm.on_root(|| self.begin_writing(standing, width))?;
        match flows {
            Amounts::U32(all) => self.write_flows(comm, file, all.iter().map(|it| it.to_le())),
            Amounts::U64(all) => self.write_flows(comm, file, all.iter().map(|it| it.to_le())),
            Amounts::U128(all) => self.write_flows(comm, file, all.iter().map(|it| it.to_le())),
        }?;
        comm.agree(file.take().map_or(Ok(()), |mut file| {
            file.seal().map_err(|error| file.inner.error(error))?;
            file.inner.commit()?;
            let lower = Quantity::scaled(standing.lower, self.network.get().1);
            let path = self.path.display();
            log::info!("saved {path}, where the value is at least {lower}");
            Ok(())
        }))
    }

    fn period(&self) -> Duration {
        self.period
    }
}
