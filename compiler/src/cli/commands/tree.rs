//! `obvert tree`

use crate::unstable::front::Loaded;
use crate::unstable::inspect::sldnf::{ComputationRule, SldnfTree};
use crate::unstable::inspect::{ProgramView, sldnf};
use crate::unstable::ir::Program;
use crate::unstable::render;
use crate::unstable::render::picture;
use clap::{Args, ValueEnum};

use crate::cli::arguments::input::{Input, require_clauses};
use crate::cli::arguments::output::{OutputPath, svg};
use crate::cli::terminal::console::{Status, tell};
use crate::cli::terminal::interrupt::exit_on_interrupt;

/// The resolution steps along a branch, unless the user says. The nodes can grow exponentially with it.
pub const DEPTH: u8 = 12;
/// The most nodes of a tree as text or DOT. These need no layout, so it is more than for SVG.
pub const MOST_NODES: usize = 2000;

const EXAMPLES: &str = "\
Examples:
  obvert tree examples/policy.lp -q 'allowed(User, write, source)'
  obvert tree examples/lists.lp -q 'not member(X, [a]), X = b' --rule fair --format svg -o tree.svg";

/// Draw a goal's SLDNF tree, to see where Prolog's search flounders or loops
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The goal at the root
    #[arg(short, long, value_name = "GOAL", allow_hyphen_values = true)]
    query: String,

    /// Leave a branch open after this many steps
    #[arg(long, value_name = "N", default_value_t = DEPTH)]
    depth: u8,

    /// Which literals to select
    #[arg(long, value_enum, default_value_t = RuleName::Leftmost)]
    rule: RuleName,

    /// Lines of text, Graphviz's language, or a picture that needs no Graphviz
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,

    #[command(flatten)]
    output: OutputPath,

    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, ValueEnum)]
enum RuleName {
    /// The first, as Prolog does
    Leftmost,
    /// Each in turn, passing over those that must wait
    Fair,
    /// All that need not wait, at once
    Parallel,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Dot,
    Svg,
}

pub fn tree(Arguments { query, depth, rule, format, output, input }: &Arguments) -> Status {
    exit_on_interrupt();
    let (program, loaded) = input.load_with_places(std::slice::from_ref(query))?;
    output.check(&loaded)?;
    let rule = match rule {
        RuleName::Leftmost => ComputationRule::Leftmost,
        RuleName::Fair => ComputationRule::Fair,
        RuleName::Parallel => ComputationRule::Parallel,
    };
    let most = if *format == Format::Svg { picture::MOST_NODES } else { MOST_NODES };
    let tree = grow(&program, &loaded, rule, *depth, most)?;
    let text = match format {
        Format::Text => render::tree::text(&tree),
        Format::Dot => render::tree::picture(&tree).dot("sldnf"),
        Format::Svg => svg(&render::tree::picture(&tree))?,
    };
    output.write(&text)
}

/// The tree of a program's one query, with a note if it is not as deep as was asked.
pub fn grow(program: &Program, loaded: &Loaded, rule: ComputationRule, depth: u8, most: usize) -> Status<SldnfTree> {
    require_clauses(program, loaded, "`tree`")?;
    let (tree, reached) =
        sldnf::tree(&ProgramView::new(program, loaded), &program.queries[0], rule, depth.into(), most);
    if reached < depth.into() {
        tell(render::tree::cut_short(reached, most));
    }
    Ok(tree)
}
