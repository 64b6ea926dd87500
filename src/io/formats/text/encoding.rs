//! Turns text in any encoding into UTF-8 as it is read.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// The encoding that `head` shows by a byte-order mark or by its zeros, and the mark's length.
pub(super) fn evident_encoding(
    head: &[u8],
) -> Result<Option<(&'static Encoding, usize)>, &'static str> {
    match head {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err("this is UTF-32; save it as UTF-8"),
        [0xef, 0xbb, 0xbf, ..] => Ok(Some((UTF_8, 3))),
        [0xff, 0xfe, ..] => Ok(Some((UTF_16LE, 2))),
        [0xfe, 0xff, ..] => Ok(Some((UTF_16BE, 2))),
        _ if !head.contains(&0) => Ok(None),
        _ => {
            // Digits, blanks and delimiters have a zero high byte, whatever script the names use.
            let units = head.as_chunks::<2>().0;
            let zeros = |side: usize| units.iter().filter(|unit| unit[side] == 0).count();
            let is_high =
                |side: usize| 4 * zeros(side) > units.len() && zeros(side) > 8 * zeros(1 - side);
            match (is_high(0), is_high(1)) {
                (true, _) => Ok(Some((UTF_16BE, 0))),
                (_, true) => Ok(Some((UTF_16LE, 0))),
                _ => Err("this is not text, nor a binary format that tsdpa reads"),
            }
        }
    }
}

/// The encoding that an XML declaration at the start of `head` names.
pub(super) fn declared_by_xml(head: &[u8]) -> Option<&'static Encoding> {
    let declaration = head
        .strip_prefix(b"<?xml")?
        .split(|&byte| byte == b'>')
        .next()?;
    let rest = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = rest.split(|byte| b"\"'".contains(byte)).nth(1)?;
    // Text that says UTF-16 in single bytes was converted after it was written.
    Encoding::for_label_no_replacement(label).map(Encoding::output_encoding)
}

/// A stream as UTF-8.
pub(super) struct Transcoded {
    input: BufReader<Box<dyn Read>>,
    decoder: Decoder,
    output: Cursor<Vec<u8>>,
    is_finished: bool,
}

impl Transcoded {
    pub fn new(input: Box<dyn Read>, encoding: &'static Encoding) -> Self {
        Self {
            input: BufReader::new(input),
            decoder: encoding.new_decoder_with_bom_removal(),
            output: Cursor::default(),
            is_finished: false,
        }
    }

    fn decode_more(&mut self) -> io::Result<()> {
        let input = self.input.fill_buf()?;
        self.is_finished = input.is_empty();
        // No encoding grows more than threefold, and the decoder may hold back a character.
        let mut output = vec![0; 3 * input.len() + 16];
        let (result, read, written) =
            self.decoder
                .decode_to_utf8_without_replacement(input, &mut output, self.is_finished);
        if let DecoderResult::Malformed(..) = result {
            let cause = format!("it is not valid {}", self.decoder.encoding().name());
            return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
        }
        self.input.consume(read);
        output.truncate(written);
        self.output = Cursor::new(output);
        Ok(())
    }
}

impl Read for Transcoded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.output.fill_buf()?.is_empty() && !self.is_finished {
            self.decode_more()?;
        }
        self.output.read(buffer)
    }
}
