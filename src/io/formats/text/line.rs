//! One line of text, and its words.

use std::borrow::Cow;

use crate::model::error::quoted;
use crate::model::network::{AmountColumn, whole_number};
use crate::model::quantity::BadNumber;
use crate::{Error, Quantity, Result};

/// A line without its end.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    pub bytes: &'a [u8],
    /// Counted from 1.
    pub number: u64,
    pub(super) file: &'a str,
}

impl<'a> Line<'a> {
    pub fn text(&self) -> Cow<'a, str> {
        decode(self.bytes)
    }

    /// The runs of bytes between blanks, no-break spaces among them.
    pub fn words(&self) -> impl Iterator<Item = &'a [u8]> + Clone + use<'a> {
        let blank_length = |bytes: &[u8]| match bytes {
            [b' ' | b'\t' | 0x0b | 0x0c, ..] => 1,
            [0xc2, 0xa0, ..] => 2,
            _ => 0,
        };
        let mut rest = self.bytes;
        std::iter::from_fn(move || {
            while let length @ 1.. = blank_length(rest) {
                rest = &rest[length..];
            }
            let length = (0..rest.len())
                .take_while(|&at| blank_length(&rest[at..]) == 0)
                .count();
            let word;
            (word, rest) = rest.split_at(length);
            (length > 0).then_some(word)
        })
    }

    /// The words, where one in double quotes is a JSON string and may hold blanks.
    pub fn names(&self) -> Result<Vec<Cow<'a, str>>> {
        let (mut names, mut rest) = (Vec::new(), self.bytes.trim_ascii_start());
        while !rest.is_empty() {
            let length = if rest[0] == b'"' {
                let mut strings = serde_json::Deserializer::from_slice(rest).into_iter::<String>();
                let name = strings.next().and_then(|name| name.ok());
                names.push(
                    name.ok_or_else(|| self.error("a quoted name is damaged"))?
                        .into(),
                );
                strings.byte_offset()
            } else {
                let length = rest
                    .iter()
                    .take_while(|byte| !byte.is_ascii_whitespace())
                    .count();
                names.push(decode(&rest[..length]));
                length
            };
            rest = rest[length..].trim_ascii_start();
        }
        Ok(names)
    }

    /// The first byte that is not blank.
    pub fn first_byte(&self) -> Option<u8> {
        self.words().next().map(|word| word[0])
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::input(self.file, Some(self.number), cause)
    }

    /// An error for a line that is not of the `form` that belongs here.
    pub fn expected(&self, form: &str) -> Error {
        self.error(format!(
            "expected {form}, but found {}",
            quoted(self.text().trim())
        ))
    }

    /// The whole number `word`, which is this line's `what`.
    pub fn whole(&self, word: &[u8], what: &str) -> Result<u64> {
        whole_number(word).ok_or_else(|| {
            let fault = match word.iter().all(u8::is_ascii_digit) {
                true => "is too large",
                false => "is not a whole number from 0 up",
            };
            self.error(format!("{what} {} {fault}", quoted(&decode(word))))
        })
    }

    /// Adds the capacity `word` to `column`.
    pub fn push_capacity(
        &self,
        word: &[u8],
        round: Option<u32>,
        column: &mut AmountColumn,
    ) -> Result<()> {
        let blame = |why| {
            let hint = match why == BadNumber::Malformed && word.contains(&b',') {
                true => "; this format takes a decimal point, and no commas",
                false => "",
            };
            self.error(format!(
                "the capacity {} {why}{hint}",
                quoted(&decode(word))
            ))
        };
        column.push_any(Quantity::parse(word, round).map_err(blame)?, blame);
        Ok(())
    }
}

/// `bytes` as UTF-8 if they are that, or else as Windows-1252, in which every byte is a character.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(
        |_| {
            encoding_rs::WINDOWS_1252
                .decode_without_bom_handling(bytes)
                .0
        },
        Into::into,
    )
}
