//! The `obvert` command.

/// The passes and the solver make many small terms, which this allocator is built for.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    obvert::cli::main(std::env::args_os()).into()
}
