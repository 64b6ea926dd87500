//! The `tsdpa` command.

#[global_allocator]
static ALLOCATOR: tsdpa::Allocator = tsdpa::Allocator;

fn main() -> std::process::ExitCode {
    tsdpa::run_command_line()
}
