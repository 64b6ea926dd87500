//! Help for a first try: examples, and clearer errors for common slips.

use std::ffi::OsString;
use std::path::Path;

use clap::Command;
use clap::error::{ContextKind, Error, ErrorKind};

pub(super) const EXAMPLES: &str = "\
Examples:
  tsdpa net.max                                   the maximum flow
  tsdpa pipes.csv -s Basel -t Bern --cut          and a minimum cut
  tsdpa net.graphml -s 0 -t 7 --flows -o f.csv    the flows, as a table
  mpirun -n 16 tsdpa net.h5                       on 16 ranks";

/// The `error` that `command` found in `words`, or one that names its likely cause.
pub(super) fn clearer(error: Error, words: &[OsString], command: Command) -> Error {
    if !error.use_stderr() {
        return error;
    }
    let is_side =
        |pair: &&[OsString]| pair[0] == "--cut" && (pair[1] == "sink" || pair[1] == "source");
    if let Some(pair) = words
        .windows(2)
        .find(is_side)
        .filter(|_| error.kind() == ErrorKind::UnknownArgument)
    {
        let hint = format!(
            "--cut takes its side after an equals sign: --cut={}\n",
            pair[1].display()
        );
        return Error::raw(ErrorKind::NoEquals, hint);
    }
    // Without the default command, clap says which command a first word is close to.
    let names_no_file =
        |word: &&OsString| !Path::new(word).exists() && Path::new(word).extension().is_none();
    let first = words
        .iter()
        .skip(1)
        .find(|it| !it.as_encoded_bytes().starts_with(b"-"));
    let misspelt = first
        .filter(names_no_file)
        .and_then(|_| command.try_get_matches_from(words).err());
    misspelt
        .filter(|it| {
            it.get(ContextKind::SuggestedSubcommand).is_some()
                && it.kind() == ErrorKind::InvalidSubcommand
        })
        .unwrap_or(error)
}
