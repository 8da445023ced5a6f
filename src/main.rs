//! The `fyke` program.

fn main() -> std::process::ExitCode {
    fyke::cli::main()
}
