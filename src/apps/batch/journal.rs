//! The answers found so far, kept in `OUTPUT.partial` so that a stopped job can go on.
//!
//! ```text
//! tsdpa journal, version 2
//! job FINGERPRINT
//! QUESTION VALUE CHECK
//! ```
//!
//! All numbers are hexadecimal. The fingerprint is a hash of everything that the answers depend
//! on. A check is a hash of the rest of its line, and from version 2 on of the fingerprint too, so
//! that no line counts in another job's journal. A journal of version 1 goes on after a line with
//! the title of version 2.
//!
//! Lines are only ever appended. So a kill can damage only the last, which then lacks its line end,
//! and a crash of the machine can only leave NUL bytes for the latest. Both are dropped.

use std::fmt::Write as _;
use std::io;
use std::path::Path;

use rustc_hash::FxHashMap;
use twox_hash::XxHash3_128;

use crate::io::formats::OutputFile;
use crate::io::locked::LockedFile;
use crate::{Error, Network, Result};

const TITLE: &str = "tsdpa journal, version ";
const VERSION: u32 = 2;

/// The default keeps nothing.
#[derive(Default)]
pub(crate) struct Journal {
    file: Option<LockedFile>,
    /// The fingerprint, as it is written.
    job: String,
    earlier: FxHashMap<u64, u128>,
    /// How much of the file as it was found is to stay, and what must follow that. The first answer
    /// sees to both, so that a job that fails before it changes nothing.
    opening: Option<(u64, String)>,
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
        let refuse = |cause: &str| Error::input(path.display(), None, cause);
        let (file, bytes) = match LockedFile::open(&path, target) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                return Err(refuse(
                    "another job is writing it; stop that job, or give this one another -o",
                ));
            }
            Err(error) if error.kind() == io::ErrorKind::InvalidFilename && !resume => {
                log::warn!(
                    "the output's name is too long for a journal; a stopped job keeps nothing"
                );
                return Ok(Self::default());
            }
            opened => opened.map_err(|error| refuse(&format!("cannot use it: {error}")))?,
        };
        let mut journal = Self {
            job: format!("{:032x}", fingerprint(kind, network, details)),
            ..Self::default()
        };
        journal.opening = Some((0, journal.header(VERSION)));
        let (whole, lost) = bytes.split_at(memchr::memchr(0, &bytes).unwrap_or(bytes.len()));
        let is_own = whole.starts_with(TITLE.as_bytes()) || lost.iter().all(|&byte| byte == 0);
        if is_own && (1..=VERSION).any(|it| journal.header(it).as_bytes().starts_with(whole)) {
            if resume {
                log::info!(
                    "{} holds no answers, so the job starts afresh",
                    path.display()
                );
            }
        } else if !whole.starts_with(TITLE.as_bytes()) {
            return Err(refuse(
                "the journal of this job goes here, but this is another file; move it",
            ));
        } else if resume {
            journal.read(&path, &String::from_utf8_lossy(whole))?;
            log::info!(
                "going on from {} answers in {}",
                journal.earlier.len(),
                path.display()
            );
        } else {
            log::warn!("replacing {}; --resume would go on from it", path.display());
        }
        journal.file = Some(file);
        Ok(journal)
    }

    fn header(&self, version: u32) -> String {
        format!("{TITLE}{version}\njob {}\n", self.job)
    }

    fn read(&mut self, path: &Path, text: &str) -> Result<()> {
        let refuse = |line, cause: &str| {
            let cause = format!("{cause}; leave out --resume to start afresh");
            Error::input(path.display(), Some(line), cause)
        };
        let mut version = (1..=VERSION)
            .find(|it| text.starts_with(&format!("{TITLE}{it}\n")))
            .ok_or_else(|| {
                refuse(
                    1,
                    &format!("this release reads only versions 1 to {VERSION}"),
                )
            })?;
        if !text.starts_with(&self.header(version)) {
            return Err(refuse(
                2,
                "it was kept for another network or other questions",
            ));
        }
        let whole_lines = &text[..text.rfind('\n').map_or(0, |end| end + 1)];
        let title = format!("{TITLE}{VERSION}\n");
        for (line, number) in whole_lines.split_inclusive('\n').zip(1..).skip(2) {
            if line == title {
                version = VERSION;
                continue;
            }
            let job = if version == 1 { "" } else { &self.job };
            let (question, value) = parse(job, line.trim_end())
                .ok_or_else(|| refuse(number, "it is damaged, or two jobs have written it"))?;
            if self
                .earlier
                .insert(question, value)
                .is_some_and(|other| other != value)
            {
                return Err(refuse(
                    number,
                    "it has two answers to one question, so two jobs have written it",
                ));
            }
        }
        let next = if version < VERSION {
            title
        } else {
            String::new()
        };
        self.opening = Some((whole_lines.len() as u64, next));
        Ok(())
    }

    /// What an earlier job found for `question`.
    pub(super) fn answer(&self, question: u64) -> Option<u128> {
        self.earlier.get(&question).copied()
    }

    pub(super) fn add(&mut self, question: u64, value: u128) {
        if self.file.is_some() {
            let start = self.unwritten.len();
            let _ = write!(self.unwritten, "{question:x} {value:x}");
            let check = check_of(&self.job, &self.unwritten[start..]);
            let _ = writeln!(self.unwritten, " {check:x}");
        }
    }

    /// Hands the new answers to the system, where they outlast this process.
    pub(super) fn flush(&mut self) -> Result<()> {
        let Some(file) = self.file.as_mut().filter(|_| !self.unwritten.is_empty()) else {
            return Ok(());
        };
        let opened = self.opening.take().map_or(Ok(()), |(kept_bytes, next)| {
            self.unwritten.insert_str(0, &next);
            file.cut_to(kept_bytes)
        });
        let written = opened.and_then(|()| file.append(self.unwritten.as_bytes()));
        let written =
            written.map_err(|it| Error::io(format!("cannot write {}", file.path().display()), it));
        self.unwritten.clear();
        // After part of a line, another would be read as damage.
        written.inspect_err(|_| self.file = None)
    }

    /// Removes the file, once the output is whole.
    pub fn remove(self) {
        if let Some(file) = self.file
            && let Err(error) = file.remove()
        {
            log::warn!("cannot remove {}: {error}", file.path().display());
        }
    }
}

fn check_of(job: &str, entry: &str) -> u32 {
    XxHash3_128::oneshot([job, entry].concat().as_bytes()) as u32
}

fn parse(job: &str, line: &str) -> Option<(u64, u128)> {
    let (entry, check) = line.rsplit_once(' ')?;
    let (question, value) = entry.split_once(' ')?;
    let question = u64::from_str_radix(question, 16).ok()?;
    let value = u128::from_str_radix(value, 16).ok()?;
    (u32::from_str_radix(check, 16) == Ok(check_of(job, entry))).then_some((question, value))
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
