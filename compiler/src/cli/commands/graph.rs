//! `obvert graph`

use crate::unstable::extension::Reading;
use crate::unstable::render::graph::dependencies;
use clap::{Args, ValueEnum};

use crate::cli::arguments::input::Input;
use crate::cli::arguments::output::{OutputPath, svg};
use crate::cli::terminal::console::Status;

/// Draw the dependency graph, with its strata and its negative edges
#[derive(Args)]
#[command(after_help = "Example:\n  obvert graph examples/packages.lp --format svg -o packages.svg")]
pub struct Arguments {
    /// Graphviz's language, or a picture that needs no Graphviz
    #[arg(long, value_enum, default_value_t = Format::Dot)]
    format: Format,

    #[command(flatten)]
    output: OutputPath,

    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Dot,
    Svg,
}

pub fn graph(Arguments { format, output, input }: &Arguments) -> Status {
    let (program, loaded) = input.load_as(Reading::Check, &[])?;
    output.check(&loaded)?;
    let picture = dependencies(&program);
    let text = match format {
        Format::Dot => picture.dot("dependencies"),
        Format::Svg => svg(&picture)?,
    };
    output.write(&text)
}
