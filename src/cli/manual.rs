//! `tsdpa manual`: the man pages and shell completions that `make install` puts in place.

use std::path::{Path, PathBuf};

use clap_complete::Shell;

use crate::{Error, Result};

/// Where each shell looks, below a `share` folder.
const COMPLETIONS: [(Shell, &str); 3] = [
    (Shell::Bash, "bash-completion/completions/tsdpa"),
    (Shell::Zsh, "zsh/site-functions/_tsdpa"),
    (Shell::Fish, "fish/vendor_completions.d/tsdpa.fish"),
];

/// The sections of `tsdpa(1)` that `--help` does not have, in roff.
const CLOSING_SECTIONS: &str = r".SH EXIT STATUS
.TP
0
Answered. A value of 0 and an unbounded value are answers.
.TP
1
The run failed, or \fBverify\fR found the solution wrong.
.TP
2
Bad arguments or bad input.
.SH SIGNALS
.TP
SIGTERM, SIGINT
Print the phase and what is known of the value, and stop.
.TP
SIGUSR1, SIGUSR2
Print the same, and go on.
.SH ENVIRONMENT
.TP
TSDPA_NO_MPI
If 1, every task of a launcher works alone.
.TP
TSDPA_JOIN_SECONDS
How long a task waits for the launcher's other tasks to start.
.TP
TSDPA_PROGRESS_SECONDS
The time between reports of progress.
.TP
TSDPA_PIECE_BYTES
The size of the largest MPI message.
.TP
RUST_LOG
The level of logging: error, warn, info, debug or trace.
";

#[derive(clap::Args)]
pub(super) struct Args {
    /// The folder to write below, such as ~/.local/share
    share: PathBuf,
}

pub(super) fn run(args: &Args, command: clap::Command) -> Result<()> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let commands = command.get_subcommands().filter(|it| !it.is_hide_set());
    for (index, described) in [&command].into_iter().chain(commands).enumerate() {
        let source = concat!("tsdpa ", env!("CARGO_PKG_VERSION"));
        let page = clap_mangen::Man::new(described.clone()).source(source);
        let path = args.share.join("man/man1").join(page.get_filename());
        write(&path, |text| {
            page.render(text)?;
            text.extend(CLOSING_SECTIONS.bytes().filter(|_| index == 0));
            Ok(())
        })?;
    }
    let mut command = with_options_of_solve(command);
    for (shell, path) in COMPLETIONS {
        write(&args.share.join(path), |text| {
            clap_complete::generate(shell, &mut command, "tsdpa", text);
            Ok(())
        })?;
    }
    Ok(())
}

/// `solve` is the default command, so its options must complete without its name too.
fn with_options_of_solve(command: clap::Command) -> clap::Command {
    let is_new = |arg: &&clap::Arg| {
        let mut present = command.get_arguments();
        !arg.is_positional() && !present.any(|it| it.get_id() == arg.get_id())
    };
    let solve = command.find_subcommand("solve").into_iter();
    let options = solve.flat_map(clap::Command::get_arguments).filter(is_new);
    let options = Vec::from_iter(options.cloned());
    command.args(options)
}

fn write(path: &Path, render: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Result<()> {
    let mut text = Vec::new();
    render(&mut text)
        .and_then(|()| path.parent().map_or(Ok(()), std::fs::create_dir_all))
        .and_then(|()| std::fs::write(path, text))
        .map_err(|error| Error::io(format!("cannot write {}", path.display()), error))
}
