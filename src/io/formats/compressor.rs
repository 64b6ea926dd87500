//! Compresses an output whose name asks for it.

use std::fs::File;
use std::io::{self, Write};
use std::sync::mpsc::{Receiver, Sender, channel};

use niffler::Level;
use niffler::send::compression::Format;

pub(super) type Compression = (Format, Level);

/// The compression that a file's `extension` stands for, at a level that is quick.
pub(super) fn for_extension(extension: &str) -> Option<Compression> {
    match extension {
        "gz" => Some((Format::Gzip, Level::Six)),
        "bz2" => Some((Format::Bzip, Level::Nine)),
        "xz" => Some((Format::Lzma, Level::Three)),
        "zst" => Some((Format::Zstd, Level::Three)),
        _ => None,
    }
}

pub(super) struct Compressor {
    encoder: Box<dyn Write + Send>,
    errors: Receiver<io::Error>,
}

impl Compressor {
    pub fn new(file: File, (format, level): Compression) -> io::Result<Self> {
        let (sender, errors) = channel();
        let encoder = niffler::send::get_writer(Box::new(Watched(file, sender)), format, level);
        Ok(Self {
            encoder: encoder.map_err(io::Error::other)?,
            errors,
        })
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.encoder.write_all(bytes)?;
        self.errors.try_recv().map_or(Ok(bytes.len()), Err)
    }

    /// Writes the end of the stream.
    pub fn finish(self) -> io::Result<()> {
        drop(self.encoder);
        self.errors.try_recv().map_or(Ok(()), Err)
    }
}

/// A file that sends its errors past the encoder, which ends its stream as it is dropped and would
/// lose them.
struct Watched(File, Sender<io::Error>);

impl Write for Watched {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Err(error) = self.0.write_all(bytes) {
            let _ = self.1.send(error);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
