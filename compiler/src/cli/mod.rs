//! The `obvert` command. All input and output happens here.

mod arguments;
mod commands;
mod driver;
mod files;
mod repl;
mod terminal;

use std::ffi::OsString;
use std::num::NonZero;

use clap::{CommandFactory, Parser, Subcommand};
use commands::{
    abduce, check, compile, diagnose, diff, explain, graph, models, nwi, prove, run, serve, stream, transform, tree,
    update,
};
use obvert_runtime::unstable::set_threads;
use terminal::console::{Exit, write_result};

pub use arguments::input::Disk;

const EXAMPLES: &str = "\
Examples:
  obvert run examples/lists.lp -q 'not member(X, [a,b,c])'
  obvert compile examples/lists.lp -q 'not member(X, L)'

Exit status:
  0  done; with -q, every query has a true answer
  1  a -q query is false; a check, a --strict compile or a transaction failed; no model
  2  bad usage, bad input, or a run-time error
  3  a query has no verdict, or a search for models reached a limit";

const COMPLETIONS: &str = "\
Examples:
  source <(obvert completions bash)
  obvert completions zsh > _obvert          # move it to a folder of $fpath
  obvert completions fish > obvert.fish     # move it to ~/.config/fish/completions";

/// Compiles negation out of logic programs, and runs the result.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// How many threads load and join large tables; the output is the same for any number [default: the cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), help_heading = "Limits")]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Arguments),
    Compile(compile::Arguments),
    Check(check::Arguments),
    Prove(prove::Arguments),
    Diff(diff::Arguments),
    Graph(graph::Arguments),
    Transform(transform::Arguments),
    Explain(explain::Arguments),
    Tree(tree::Arguments),
    Diagnose(diagnose::Arguments),
    Repl(repl::Arguments),
    Serve(serve::Arguments),
    Update(update::Arguments),
    Models(models::Arguments),
    Abduce(abduce::Arguments),
    Stream(stream::Arguments),
    Nwi(nwi::Arguments),
    /// Print completions for a shell
    #[command(after_help = COMPLETIONS)]
    Completions {
        /// The shell that is to read them
        shell: clap_complete::Shell,
    },
}

/// Runs the command with these arguments, of which the first is its name, and gives its exit status.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let Arguments { command, threads } = Arguments::parse_from(arguments);
    if let Some(count) = threads.and_then(|count| NonZero::new(count.into())) {
        set_threads(count);
    }
    let exit = match command {
        Command::Run(arguments) => run::run(&arguments),
        Command::Compile(arguments) => compile::compile(&arguments),
        Command::Check(arguments) => check::check(&arguments),
        Command::Prove(arguments) => prove::prove(&arguments),
        Command::Diff(arguments) => diff::diff(&arguments),
        Command::Graph(arguments) => graph::graph(&arguments),
        Command::Transform(arguments) => transform::transform(&arguments),
        Command::Explain(arguments) => explain::explain(&arguments),
        Command::Tree(arguments) => tree::tree(&arguments),
        Command::Diagnose(arguments) => diagnose::diagnose(&arguments),
        Command::Repl(arguments) => repl::repl(&arguments),
        Command::Serve(arguments) => serve::serve(&arguments),
        Command::Update(arguments) => update::update(&arguments),
        Command::Models(arguments) => models::models(&arguments),
        Command::Abduce(arguments) => abduce::abduce(&arguments),
        Command::Stream(arguments) => stream::stream(&arguments),
        Command::Nwi(arguments) => nwi::nwi(&arguments),
        Command::Completions { shell } => {
            let mut script: Vec<u8> = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "obvert", &mut script);
            write_result(None, &script)
        }
    };
    exit.err().unwrap_or(Exit::Done) as u8
}
