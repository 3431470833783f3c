//! `obvert graph`

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use obvert::diagnostic::Diagnostic;
use obvert::emit::graph::dependencies;
use obvert::emit::picture::Picture;
use obvert::extension::Reading;

use crate::console::{Exit, Status, tell, write_result};
use crate::input::{Input, protect};

/// Draw the dependency graph, with its strata and its negative edges
#[derive(Args)]
#[command(after_help = "Example:\n  obvert graph examples/packages.lp --format svg -o packages.svg")]
pub struct Arguments {
    /// Graphviz's language, or a picture that needs no Graphviz
    #[arg(long, value_enum, default_value_t = Format::Dot)]
    format: Format,

    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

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
    protect(output, &loaded)?;
    let picture = dependencies(&program);
    let text = match format {
        Format::Dot => picture.dot("dependencies"),
        Format::Svg => svg(&picture)?,
    };
    write_result(output.as_deref(), text.as_bytes())
}

/// A picture as SVG, or an error if it is too large.
pub fn svg(picture: &Picture) -> Status<String> {
    picture.svg().map_err(|too_large| {
        tell(Diagnostic::error(too_large.to_string()).with_help("use `--format dot`"));
        Exit::Error
    })
}
