//! Stops a stream that holds nothing but blanks, which a small compressed file can make endless.

use std::io::{self, Cursor, Read};

/// A METIS graph has a blank line for each node without edges, so this is generous.
const MAX_BLANK_BYTES: usize = 8 << 20;
/// What is read at a time while looking for the end of a run.
const STEP_BYTES: u64 = 64 << 10;

/// Reads to the end of each run of blanks before it hands any out, so no parser wades through one
/// that is too long.
pub(super) struct BlankLimit {
    reader: Box<dyn Read>,
    ahead: Cursor<Vec<u8>>,
}

impl BlankLimit {
    pub fn new(reader: Box<dyn Read>) -> Self {
        Self {
            reader,
            ahead: Cursor::default(),
        }
    }

    fn read_past_blanks(&mut self) -> io::Result<()> {
        let mut ahead = Vec::new();
        while ahead.len() <= MAX_BLANK_BYTES {
            let start = ahead.len();
            self.reader
                .by_ref()
                .take(STEP_BYTES)
                .read_to_end(&mut ahead)?;
            if !is_blank(&ahead[start..]) {
                self.ahead = Cursor::new(ahead);
                return Ok(());
            }
        }
        let cause = format!(
            "it has more than {} MiB of blank lines in a row",
            MAX_BLANK_BYTES >> 20
        );
        Err(io::Error::new(io::ErrorKind::InvalidData, cause))
    }
}

fn is_blank(bytes: &[u8]) -> bool {
    !bytes.is_empty() && bytes.trim_ascii_start().is_empty()
}

impl Read for BlankLimit {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let length @ 1.. = self.ahead.read(buffer)? {
            return Ok(length);
        }
        let length = self.reader.read(buffer)?;
        if is_blank(&buffer[..length]) {
            self.read_past_blanks()?;
        }
        Ok(length)
    }
}
