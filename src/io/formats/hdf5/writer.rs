//! Writes attributes, and datasets that grow a chunk at a time.

use std::io;

use hdf5::types::{FixedUnicode, TypeDescriptor, VarLenUnicode};
use hdf5::{Dataset, Group, H5Type};
use serde_json::Value;

use super::layout::{FIXED_TEXT_BYTES, VERSION};
use super::plain::MAX_CHUNKS;
use crate::io::formats::OutputFile;
use crate::model::amount::INFINITE;
use crate::model::decimal::Decimal;
use crate::model::network::NodeIds;
use crate::{Error, Result};

/// A chunk of this many 32-bit numbers fits the second-level cache.
const CHUNK_LENGTH: usize = 1 << 16;

/// A file that is being written.
pub(crate) struct Writer {
    pub root: hdf5::File,
    output: OutputFile,
}

impl Writer {
    /// Starts a file of the `format`.
    pub fn create(output: OutputFile, format: &str) -> Result<Self> {
        Self::create_version(output, format, VERSION)
    }

    pub fn create_version(mut output: OutputFile, format: &str, version: u64) -> Result<Self> {
        let path = output.scratch_path().map_err(|error| output.error(error))?;
        // From the 1.10 layout on, the library checksums its own structures.
        let root = hdf5::File::with_options()
            .with_fapl(|access| access.file_locking(false).libver_v110())
            .create(path);
        let writer = Self {
            root: root.map_err(|error| failed(&output, &error))?,
            output,
        };
        let command: Vec<_> = std::env::args_os()
            .map(|word| shell_word(&word.to_string_lossy()))
            .collect();
        let attributes = [
            ("format", Value::from(format)),
            ("version", version.into()),
            (
                "creator",
                concat!("tsdpa ", env!("CARGO_PKG_VERSION")).into(),
            ),
            ("command", command.join(" ").into()),
        ];
        writer.checked(
            attributes
                .iter()
                .try_for_each(|(name, value)| set(&writer.root, name, value)),
        )?;
        Ok(writer)
    }

    pub fn checked<T>(&self, result: hdf5::Result<T>) -> Result<T> {
        result.map_err(|error| failed(&self.output, &error))
    }

    pub fn commit(self) -> Result<()> {
        self.checked(self.root.flush())?;
        self.root
            .close()
            .map_err(|error| failed(&self.output, &error))?;
        self.output.commit()
    }
}

/// The system's own reason where the library's account of a failed write has it, or else all of it.
fn failed(output: &OutputFile, error: &hdf5::Error) -> Error {
    let text = error.to_string().replace('\n', " ");
    let number = text
        .split_once("errno = ")
        .and_then(|(_, rest)| rest.split(',').next()?.parse().ok());
    output.error(number.map_or_else(|| io::Error::other(text), io::Error::from_raw_os_error))
}

/// `word` as a shell must be given it.
fn shell_word(word: &str) -> String {
    match !word.is_empty()
        && word
            .chars()
            .all(|it| it.is_ascii_alphanumeric() || "-_./:,=@+".contains(it))
    {
        true => word.into(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

type FixedText = FixedUnicode<FIXED_TEXT_BYTES>;

fn text<T: std::str::FromStr>(text: &str) -> hdf5::Result<T> {
    text.parse()
        .map_err(|_| format!("HDF5 cannot hold the text {text:?}").into())
}

/// Gives `group` the attribute `name`. An object becomes a group, and null is left out.
pub(crate) fn set(group: &Group, name: &str, value: &Value) -> hdf5::Result<()> {
    fn scalar<T: H5Type>(group: &Group, name: &str, value: T) -> hdf5::Result<()> {
        group.new_attr::<T>().create(name)?.write_scalar(&value)
    }
    let whole_numbers = || {
        value
            .as_array()?
            .iter()
            .map(Value::as_u64)
            .collect::<Option<Vec<_>>>()
    };
    match value {
        Value::Null => Ok(()),
        Value::Bool(truth) => scalar(group, name, u8::from(*truth)),
        Value::String(string) => scalar(group, name, text::<VarLenUnicode>(string)?),
        Value::Object(keys) => {
            let group = group.create_group(name)?;
            keys.iter()
                .try_for_each(|(name, value)| set(&group, name, value))
        }
        _ => match (value.as_u64(), value.as_f64(), whole_numbers()) {
            (Some(number), ..) => scalar(group, name, number),
            (_, Some(number), _) => scalar(group, name, number),
            (.., Some(numbers)) => group
                .new_attr_builder()
                .with_data(&numbers[..])
                .create(name)
                .map(drop),
            _ => scalar(group, name, text::<VarLenUnicode>(&value.to_string())?),
        },
    }
}

/// Gives `group` a text attribute that tsdpa will read back, and so of fixed length if it fits.
pub(crate) fn set_fixed(group: &Group, name: &str, string: &str) -> hdf5::Result<()> {
    let Ok(fixed) = text::<FixedText>(string) else {
        return set(group, name, &string.into());
    };
    let kind = TypeDescriptor::FixedUnicode(string.len().max(1));
    group
        .new_attr_builder()
        .empty_as(&kind)
        .create(name)?
        .write_scalar(&fixed)
}

/// A dataset that is written as its elements come.
pub(crate) struct Appender<T> {
    root: hdf5::File,
    path: &'static str,
    chunk_length: usize,
    /// The type in the file.
    kind: TypeDescriptor,
    /// Made with the first chunk, so that a short list gets a short chunk.
    dataset: Option<Dataset>,
    pending: Vec<T>,
}

impl<T: H5Type> Appender<T> {
    /// A dataset at `path` for about `expected` elements.
    pub fn new(root: &hdf5::File, path: &'static str, expected: usize) -> Self {
        let chunk_length = CHUNK_LENGTH.max(expected.div_ceil(MAX_CHUNKS));
        Self {
            root: root.clone(),
            path,
            chunk_length,
            kind: T::type_descriptor(),
            dataset: None,
            pending: Vec::new(),
        }
    }

    #[inline]
    pub fn push(&mut self, element: T) -> hdf5::Result<()> {
        self.pending.push(element);
        if self.pending.len() < self.chunk_length {
            Ok(())
        } else {
            self.write_pending()
        }
    }

    /// Writes what is pending, and flushes it: a dataset cannot report an error as it closes.
    pub fn finish(&mut self) -> hdf5::Result<()> {
        self.write_pending()?;
        self.root.flush()
    }

    fn write_pending(&mut self) -> hdf5::Result<()> {
        let dataset = match &mut self.dataset {
            Some(dataset) => dataset,
            none => {
                let builder = self
                    .root
                    .new_dataset_builder()
                    .empty_as(&self.kind)
                    .chunk(self.pending.len().max(1));
                // The library cannot checksum strings of any length, which lie outside their chunks.
                let is_text = self.kind == TypeDescriptor::VarLenUnicode;
                let builder = if is_text {
                    builder
                } else {
                    builder.fletcher32()
                };
                none.insert(builder.shape(0..).create(self.path)?)
            }
        };
        let (start, end) = (dataset.size(), dataset.size() + self.pending.len());
        if end > start {
            dataset.resize(end)?;
            dataset.write_slice(&self.pending[..], start..end)?;
        }
        self.pending.clear();
        Ok(())
    }
}

/// An [`Appender`] of whole numbers in the narrowest type that will do, or of names.
pub(crate) enum Column {
    U32(Appender<u32>),
    U64(Appender<u64>),
    /// The low half, then the high half.
    U128(Appender<[u64; 2]>),
    Names(Appender<FixedText>),
    LongNames(Appender<VarLenUnicode>),
}

impl Column {
    /// For about `expected` numbers up to `largest`. If that takes 64 bits, [`INFINITE`] fits too.
    pub fn numbers(root: &hdf5::File, path: &'static str, expected: usize, largest: u128) -> Self {
        match u64::try_from(largest) {
            Ok(largest) if largest <= u32::MAX.into() => {
                Self::U32(Appender::new(root, path, expected))
            }
            Ok(largest) if largest < u64::MAX => Self::U64(Appender::new(root, path, expected)),
            _ => Self::U128(Appender::new(root, path, expected)),
        }
    }

    /// For some of `ids`.
    pub fn ids(root: &hdf5::File, path: &'static str, ids: &NodeIds) -> Self {
        match ids {
            NodeIds::Names(names) => match names.iter().map(String::len).fold(1, usize::max) {
                bytes @ ..=FIXED_TEXT_BYTES => Self::Names(Appender {
                    kind: TypeDescriptor::FixedUnicode(bytes),
                    ..Appender::new(root, path, 0)
                }),
                _ => Self::LongNames(Appender::new(root, path, 0)),
            },
            _ => Self::U64(Appender::new(root, path, 0)),
        }
    }

    /// For the numbers of a wide network, as text with an exponent where that is shorter.
    pub fn decimals(root: &hdf5::File, path: &'static str) -> Self {
        /// 39 digits, and an exponent of four with its sign.
        const MOST_BYTES: usize = 45;
        Self::Names(Appender {
            kind: TypeDescriptor::FixedUnicode(MOST_BYTES),
            ..Appender::new(root, path, 0)
        })
    }

    pub fn push_decimal(&mut self, number: Decimal) -> hdf5::Result<()> {
        match self {
            Self::Names(list) => list.push(text(&number.to_string())?),
            _ => unreachable!("a column for decimals holds text"),
        }
    }

    #[inline]
    pub fn push(&mut self, number: u128) -> hdf5::Result<()> {
        match self {
            Self::U32(list) => list.push(u32::try_from(number).map_err(|_| TOO_WIDE)?),
            Self::U64(list) if number == INFINITE => list.push(u64::MAX),
            Self::U64(list) => list.push(u64::try_from(number).map_err(|_| TOO_WIDE)?),
            Self::U128(list) => list.push([number as u64, (number >> 64) as u64]),
            Self::Names(_) | Self::LongNames(_) => {
                unreachable!("a column of names gets no numbers")
            }
        }
    }

    pub fn push_id(&mut self, ids: &NodeIds, node: u32) -> hdf5::Result<()> {
        match (ids.number_or_name(node), self) {
            (Ok(number), column) => column.push(number.into()),
            (Err(name), Self::Names(list)) => list.push(text(name)?),
            (Err(name), Self::LongNames(list)) => list.push(text(name)?),
            _ => unreachable!("a column for names is made from the same ids"),
        }
    }

    pub fn finish(&mut self) -> hdf5::Result<()> {
        match self {
            Self::U32(list) => list.finish(),
            Self::U64(list) => list.finish(),
            Self::U128(list) => list.finish(),
            Self::Names(list) => list.finish(),
            Self::LongNames(list) => list.finish(),
        }
    }
}

const TOO_WIDE: &str = "a number is larger than its dataset was made for";
