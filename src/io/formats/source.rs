//! The bytes of an input: a file or standard input, decompressed if need be.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use super::foreign;
use crate::{Error, Result};

/// Enough for every signature that we look for, HDF5's after a user block included.
const HEAD_BYTES: u64 = 4096 + 8;

/// A stream whose first bytes have been seen.
pub(crate) struct Source {
    /// The input as messages name it.
    pub name: String,
    /// The path and size of a regular file that holds these very bytes.
    pub plain_file: Option<(PathBuf, u64)>,
    pub head: Vec<u8>,
    rest: Box<dyn Read>,
}

impl Source {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self> {
        let name = name_of(path);
        if path == Path::new("-") {
            return Self::new(name, Box::new(io::stdin()), None);
        }
        let opened = File::open(path).and_then(|file| Ok((file.metadata()?, file)));
        let (metadata, file) = opened.map_err(|error| unreadable(&name, &error))?;
        // Files of /proc and its like claim to be empty.
        let is_plain = metadata.is_file() && metadata.len() > 0;
        Self::new(
            name,
            Box::new(file),
            is_plain.then(|| (path.into(), metadata.len())),
        )
    }

    pub fn from_bytes(name: &str, bytes: Vec<u8>) -> Result<Self> {
        Self::new(name.into(), Box::new(Cursor::new(bytes)), None)
    }

    fn new(name: String, rest: Box<dyn Read>, plain_file: Option<(PathBuf, u64)>) -> Result<Self> {
        let source = Self::peeked(name, rest, plain_file)?;
        let name = source.name.clone();
        let source = match source.head[..] {
            [0x1f, 0x8b, _, _, _, ..]
            | [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, ..]
            | [0x28, 0xb5, 0x2f, 0xfd, _, ..] => {
                let (reader, _) = niffler::get_reader(source.into_reader())
                    .map_err(|error| Error::input(&name, None, error.to_string()))?;
                Self::peeked(name, Box::new(Decompressed(reader)), None)?
            }
            // niffler would stop without a word after the first of several joined streams.
            [0xfd, b'7', b'z', b'X', b'Z', ..] => {
                let reader = liblzma::read::XzDecoder::new_multi_decoder(source.into_reader());
                Self::peeked(name, Box::new(Decompressed(Box::new(reader))), None)?
            }
            _ => source,
        };
        match foreign::advice(&source.head) {
            Some(advice) => Err(source.error(advice)),
            None => Ok(source),
        }
    }

    fn peeked(
        name: String,
        mut rest: Box<dyn Read>,
        plain_file: Option<(PathBuf, u64)>,
    ) -> Result<Self> {
        let mut head = Vec::new();
        let read = rest.by_ref().take(HEAD_BYTES).read_to_end(&mut head);
        read.map_err(|error| unreadable(&name, &error))?;
        Ok(Self {
            name,
            plain_file,
            head,
            rest,
        })
    }

    /// All the bytes, the head included.
    pub fn into_reader(self) -> Box<dyn Read> {
        Box::new(Cursor::new(self.head).chain(self.rest))
    }

    pub fn into_bytes(mut self) -> Result<Vec<u8>> {
        let read = self.rest.read_to_end(&mut self.head);
        read.map_err(|error| unreadable(&self.name, &error))?;
        Ok(self.head)
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::input(&self.name, None, cause)
    }
}

/// What messages call the input at `path`.
pub(crate) fn name_of(path: &Path) -> String {
    match path == Path::new("-") {
        true => "standard input".into(),
        false => path.display().to_string(),
    }
}

pub(super) fn unreadable(name: &str, error: &io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::OutOfMemory => {
            Error::Failed(format!("{name}: there is no memory to read it"))
        }
        _ => Error::input(name, None, format!("cannot read it: {error}")),
    }
}

/// Says that it is the compression that failed, which a decoder's own message may not.
struct Decompressed(Box<dyn Read>);

impl Read for Decompressed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| {
            let cause = format!("the compressed data is damaged or cut short ({error})");
            io::Error::new(error.kind(), cause)
        })
    }
}
