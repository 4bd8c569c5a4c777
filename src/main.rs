//! The `tribotherm` program.

fn main() -> std::process::ExitCode {
    tribotherm::command_line(tribotherm::Registry::default())
}
