//! The answers found so far, kept in `OUTPUT.partial` so that a stopped job can go on.
//!
//! ```text
//! tsdpa journal, version 1
//! job FINGERPRINT
//! QUESTION VALUE CHECK
//! ```
//!
//! All numbers are hexadecimal. The fingerprint is a hash of everything that the answers depend
//! on, and a check is a hash of the line before it. Lines are only ever appended, so a kill can
//! damage only the last, which then lacks its line end and is dropped.

use std::fmt::Write as _;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use twox_hash::XxHash3_128;

use crate::io::formats::OutputFile;
use crate::{Error, Network, Result};

const TITLE: &str = "tsdpa journal, version ";
const VERSION: &str = "1";

/// The default keeps nothing.
#[derive(Default)]
pub(crate) struct Journal {
    path: Option<PathBuf>,
    /// Opened by the first answer, so that a job that fails before it changes nothing.
    file: Option<File>,
    /// The permissions of a new file: no wider than those of the output that it stands beside.
    mode: u32,
    /// How much of the file as it was found is to stay.
    kept_bytes: u64,
    earlier: FxHashMap<u64, u128>,
    /// What a new file starts with.
    header: String,
    unwritten: String,
}

impl Journal {
    /// The journal for questions of one `kind` about `network`, whose meaning may also depend on
    /// `details`. With `resume` it holds what an earlier job found.
    pub fn beside(
        output: &OutputFile,
        resume: bool,
        kind: &str,
        network: &Network,
        details: &[u128],
    ) -> Result<Self> {
        let Some(target) = output.target() else {
            let cause = "--resume needs -o with a regular file, beside which the answers are kept";
            return (!resume)
                .then(Self::default)
                .ok_or_else(|| Error::Invalid(cause.into()));
        };
        let mut path = target.to_path_buf();
        path.as_mut_os_string().push(".partial");
        let job = fingerprint(kind, network, details);
        let mut journal = Self {
            header: format!("{TITLE}{VERSION}\njob {job:032x}\n"),
            mode: fs::metadata(target).map_or(0o666, |it| it.mode() & 0o666 | 0o600),
            ..Self::default()
        };
        let refuse = |cause: String| Error::input(path.display(), None, cause);
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            Err(error) if error.kind() == io::ErrorKind::InvalidFilename && !resume => {
                log::warn!(
                    "the output's name is too long for a journal; a stopped job keeps nothing"
                );
                return Ok(Self::default());
            }
            read => read.map_err(|error| refuse(format!("cannot read it: {error}")))?,
        };
        if journal.header.as_bytes().starts_with(&bytes) {
            if resume {
                log::info!(
                    "{} holds no answers, so the job starts afresh",
                    path.display()
                );
            }
        } else if !bytes.starts_with(TITLE.as_bytes()) {
            let cause = "the journal of this job goes here, but this is another file; move it";
            return Err(refuse(cause.into()));
        } else if resume {
            journal.read(&path, &String::from_utf8_lossy(&bytes))?;
            log::info!(
                "going on from {} answers in {}",
                journal.earlier.len(),
                path.display()
            );
        } else {
            log::warn!("replacing {}; --resume would go on from it", path.display());
        }
        journal.path = Some(path);
        Ok(journal)
    }

    fn read(&mut self, path: &Path, text: &str) -> Result<()> {
        let refuse = |line, cause: &str| {
            let cause = format!("{cause}; leave out --resume to start afresh");
            Error::input(path.display(), Some(line), cause)
        };
        let Some(rest) = text.strip_prefix(&self.header) else {
            return Err(match text.lines().next() == self.header.lines().next() {
                true => refuse(2, "it was kept for another network or other questions"),
                false => refuse(1, &format!("this release reads only version {VERSION}")),
            });
        };
        let whole_lines = &rest[..rest.rfind('\n').map_or(0, |end| end + 1)];
        for (line, number) in whole_lines.lines().zip(3..) {
            let (question, value) = parse(line).ok_or_else(|| refuse(number, "it is damaged"))?;
            self.earlier.insert(question, value);
        }
        self.kept_bytes = (std::mem::take(&mut self.header).len() + whole_lines.len()) as u64;
        Ok(())
    }

    /// What an earlier job found for `question`.
    pub(super) fn answer(&self, question: u64) -> Option<u128> {
        self.earlier.get(&question).copied()
    }

    pub(super) fn add(&mut self, question: u64, value: u128) {
        if self.path.is_some() {
            let start = self.unwritten.len();
            let _ = write!(self.unwritten, "{question:x} {value:x}");
            let check = check_of(&self.unwritten[start..]);
            let _ = writeln!(self.unwritten, " {check:x}");
        }
    }

    /// Hands the new answers to the system, where they outlast this process.
    pub(super) fn flush(&mut self) -> Result<()> {
        let Some(path) = self.path.as_ref().filter(|_| !self.unwritten.is_empty()) else {
            return Ok(());
        };
        let mut append = || {
            let file = match &mut self.file {
                Some(file) => file,
                none => {
                    let mut options = OpenOptions::new();
                    let mut file = options
                        .append(true)
                        .create(true)
                        .mode(self.mode)
                        .open(path)?;
                    file.set_len(self.kept_bytes)?;
                    file.write_all(self.header.as_bytes())?;
                    none.insert(file)
                }
            };
            file.write_all(self.unwritten.as_bytes())
        };
        let written =
            append().map_err(|it| Error::io(format!("cannot write {}", path.display()), it));
        self.unwritten.clear();
        // After part of a line, another would be read as damage.
        written.inspect_err(|_| self.path = None)
    }

    /// Removes the file, once the output is whole.
    pub fn remove(self) {
        if let Some(path) = self.path
            && let Err(error) = fs::remove_file(&path)
            && error.kind() != io::ErrorKind::NotFound
        {
            log::warn!("cannot remove {}: {error}", path.display());
        }
    }
}

fn check_of(text: &str) -> u32 {
    XxHash3_128::oneshot(text.as_bytes()) as u32
}

fn parse(line: &str) -> Option<(u64, u128)> {
    let (entry, check) = line.rsplit_once(' ')?;
    let (question, value) = entry.split_once(' ')?;
    let question = u64::from_str_radix(question, 16).ok()?;
    let value = u128::from_str_radix(value, 16).ok()?;
    (u32::from_str_radix(check, 16) == Ok(check_of(entry))).then_some((question, value))
}

/// The same on every machine, and part of the stored format.
fn fingerprint(kind: &str, network: &Network, details: &[u128]) -> u128 {
    let mut hasher = XxHash3_128::new();
    hasher.write(kind.as_bytes());
    let mut add = |number: u128| hasher.write(&number.to_le_bytes());
    add(network.decimals.into());
    add(network.node_count() as u128);
    add(network.arc_count() as u128);
    for (tail, head, capacity) in network.indexed_arcs() {
        add(u128::from(tail) << 32 | u128::from(head));
        add(capacity);
    }
    for nodes in [&network.sources, &network.sinks] {
        add(nodes.len() as u128);
        nodes.iter().for_each(|&node| add(node.into()));
    }
    add(network.node_limits.len() as u128);
    for &(node, limit) in &network.node_limits {
        add(node.into());
        add(limit);
    }
    details.iter().for_each(|&number| add(number));
    hasher.finish_128()
}
