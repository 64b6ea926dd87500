//! The `tsdpa` command.

fn main() -> std::process::ExitCode {
    tsdpa::run_command_line()
}
