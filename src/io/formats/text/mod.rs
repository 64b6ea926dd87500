//! Text as people, Windows and spreadsheets save it, one line at a time.
//!
//! Every text reader starts here, so each takes any compression, byte-order mark and line end. Only
//! one buffer of the file is in memory. Bytes that are not UTF-8 pass through untouched, because
//! they matter only in names: see [`decode`].

mod blanks;
mod encoding;
mod line;
mod writer;

use std::io::{self, Cursor, Read};
use std::path::Path;

pub(crate) use crate::model::error::quoted;
use encoding_rs::{Encoding, UTF_8};
pub(crate) use line::{Line, decode};
pub(crate) use writer::TextWriter;

use super::source::{Source, unreadable};
use crate::{Error, ReadOptions, Result};

/// Fits the second-level cache, so that parsing finds what reading has just copied.
const BUFFER_BYTES: usize = 256 << 10;
/// Room for a METIS node with ten million neighbours.
const MAX_LINE_BYTES: usize = 256 << 20;
/// More than anyone types.
const LONG_FILE_LINES: u64 = 1000;
/// DOS ends a text file with this.
const CONTROL_Z: u8 = 0x1a;

/// The lines of one input.
pub(crate) struct Lines {
    name: String,
    reader: Box<dyn Read>,
    /// The size of the file, if these are its own bytes.
    size: Option<u64>,
    /// `buffer[start..end]` is read but not yet handed out.
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    /// The bytes that came before the buffer's first.
    dropped: u64,
    is_exhausted: bool,
    /// Whether the last line has been handed out, and stops at a digit with no line end.
    is_open_ended: bool,
    /// The lines handed out so far.
    count: u64,
}

impl Lines {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self> {
        Self::new(Source::open(path)?, None)
    }

    /// [`open`](Self::open), in the encoding that `options` name.
    pub fn open_with(path: &Path, options: &ReadOptions) -> Result<Self> {
        Self::new(Source::open(path)?, options.encoding)
    }

    /// The lines of `source`, whose `encoding` counts unless the bytes show another.
    pub fn new(source: Source, encoding: Option<&'static Encoding>) -> Result<Self> {
        let evident =
            encoding::evident_encoding(&source.head).map_err(|cause| source.error(cause))?;
        let encoding = encoding.or_else(|| encoding::declared_by_xml(&source.head));
        let (encoding, mark_bytes) = evident.unwrap_or((encoding.unwrap_or(UTF_8), 0));
        let (name, size) = (
            source.name.clone(),
            source.plain_file.as_ref().map(|file| file.1),
        );
        let mut reader = source.into_reader();
        if encoding != UTF_8 {
            reader = Box::new(encoding::Transcoded::new(reader, encoding));
        }
        if size.is_none() {
            reader = Box::new(blanks::BlankLimit::new(reader));
        }
        let mut lines = Self::raw(name, reader);
        if encoding != UTF_8 {
            return Ok(lines);
        }
        lines.size = size;
        lines.fill()?;
        lines.start = mark_bytes;
        Ok(lines)
    }

    /// The lines of `reader`, with no decoding.
    pub fn raw(name: String, reader: Box<dyn Read>) -> Self {
        Self {
            reader,
            end: 0,
            is_exhausted: false,
            ..Self::of_bytes(&name, vec![0; BUFFER_BYTES])
        }
    }

    /// The lines of `bytes`, with no decoding.
    pub fn of_bytes(name: &str, bytes: Vec<u8>) -> Self {
        let (name, reader, end) = (name.into(), Box::new(io::empty()), bytes.len());
        Self {
            name,
            reader,
            size: None,
            buffer: bytes,
            start: 0,
            end,
            dropped: 0,
            is_exhausted: true,
            is_open_ended: false,
            count: 0,
        }
    }

    /// The same lines from their start. They must come from [`of_bytes`](Self::of_bytes).
    pub fn rewound(self) -> Self {
        Self::of_bytes(&self.name, self.buffer)
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of the line last handed out.
    pub fn number(&self) -> u64 {
        self.count
    }

    /// The size of the file, unless it is compressed, transcoded or a pipe.
    pub fn size(&self) -> Option<u64> {
        self.size
    }

    /// Where the next line starts.
    pub fn offset(&self) -> u64 {
        self.dropped + self.start as u64
    }

    /// Warns if a long file stops inside what may be a number. People leave out the last line end,
    /// but the programs that write long files do not.
    pub fn warn_if_cut_short(&self) {
        if self.is_open_ended && self.count > LONG_FILE_LINES {
            log::warn!(
                "{}",
                self.error(
                    "the last line has no end; if the file is cut short, its last number may be too"
                )
            );
        }
    }

    /// An error that blames the line last handed out.
    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::input(&self.name, Some(self.count).filter(|&it| it > 0), cause)
    }

    /// The next line, without its end: LF, CR LF, a lone CR, or the CR CR LF of a double conversion.
    pub fn next(&mut self) -> Result<Option<Line<'_>>> {
        let (length, ending) = loop {
            let rest = self.buffered();
            let length = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
            match rest[length..] {
                [b'\n', ..] => break (length, 1),
                [b'\r', b'\n', ..] => break (length, 2),
                [b'\r', b'\r', b'\n', ..] => break (length, 3),
                [] | [b'\r'] | [b'\r', b'\r'] if !self.is_exhausted => self.fill()?,
                [] if length == 0 => return Ok(None),
                [] => break (length, 0),
                _ => break (length, 1),
            }
        };
        let mut bytes = &self.buffer[self.start..][..length];
        self.start += length + ending;
        self.count += 1;
        self.is_open_ended = ending == 0 && bytes.last().is_some_and(u8::is_ascii_digit);
        while let [rest @ .., CONTROL_Z] = bytes {
            bytes = rest;
        }
        // Joined files have a byte-order mark at each joint.
        while let [0xef, 0xbb, 0xbf, rest @ ..] = bytes {
            bytes = rest;
        }
        Ok(Some(Line {
            bytes,
            number: self.count,
            file: &self.name,
        }))
    }

    /// The bytes that are read but not handed out, for a parser that finds its own line ends.
    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Passes over `bytes` of [`buffered`](Self::buffered), which make up `lines` whole lines.
    pub fn consume(&mut self, bytes: usize, lines: u64) {
        self.start += bytes;
        self.count += lines;
    }

    /// A copy of the next buffer of whole lines, to look at before reading, and whether that is all.
    pub fn preview(&mut self) -> Result<(Self, bool)> {
        if !self.is_exhausted && self.buffered().len() < BUFFER_BYTES / 2 {
            self.fill()?;
        }
        let rest = self.buffered();
        let is_all = self.is_exhausted && rest.len() <= BUFFER_BYTES;
        let rest = &rest[..rest.len().min(BUFFER_BYTES)];
        let last_end = memchr::memrchr2(b'\n', b'\r', rest).filter(|_| !is_all);
        let whole = &rest[..last_end.map_or(rest.len(), |place| place + 1)];
        Ok((
            Self {
                count: self.count,
                ..Self::of_bytes(&self.name, whole.into())
            },
            is_all,
        ))
    }

    /// What has not been handed out, as a stream.
    pub fn into_reader(mut self) -> impl Read {
        self.buffer.truncate(self.end);
        let mut buffered = Cursor::new(self.buffer);
        buffered.set_position(self.start as u64);
        buffered.chain(self.reader)
    }

    pub fn into_bytes(self) -> Result<Vec<u8>> {
        let (name, mut bytes) = (self.name.clone(), Vec::new());
        let read = self.into_reader().read_to_end(&mut bytes);
        read.map_err(|error| unreadable(&name, &error))?;
        Ok(bytes)
    }

    /// Reads until the buffer is full, and doubles it first if one line fills it.
    fn fill(&mut self) -> Result<()> {
        crate::support::interrupt::check();
        self.buffer.copy_within(self.start..self.end, 0);
        self.dropped += self.start as u64;
        (self.start, self.end) = (0, self.end - self.start);
        if self.end >= MAX_LINE_BYTES {
            let cause = format!("the line is longer than {} MiB", MAX_LINE_BYTES >> 20);
            return Err(Error::input(&self.name, Some(self.count + 1), cause));
        }
        if self.end == self.buffer.len() {
            let grown = self.buffer.try_reserve_exact(self.end);
            grown.map_err(|error| unreadable(&self.name, &error.into()))?;
            self.buffer.resize(2 * self.end, 0);
        }
        while self.end < self.buffer.len() && !self.is_exhausted {
            match self.reader.read(&mut self.buffer[self.end..]) {
                Ok(0) => self.is_exhausted = true,
                Ok(read) => self.end += read,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(unreadable(&self.name, &error)),
            }
        }
        Ok(())
    }
}
