//! The messages about modes.

use itertools::Itertools;

use super::callees::plain;
use super::clause::{FlatClause, Inputs};
use crate::front::diagnostic::Diagnostic;
use crate::front::syntax::atom_text;
use crate::ir::notation::quoted;
use crate::ir::{Functor, Span};

/// The directive that declares a mode.
pub fn mode_line(functor: Functor, inputs: &Inputs) -> String {
    let marks = inputs.iter().map(|is_input| if *is_input { "+" } else { "-" }).join(", ");
    format!(":- mode {}({marks}).", atom_text(plain(functor).name))
}

pub fn inferred(functor: Functor, inputs: &Inputs, clauses: &[FlatClause]) -> Diagnostic {
    let cut = clauses.iter().find_map(|clause| Some(clause.goals[clause.cuts().next()?].span()));
    Diagnostic::warning(format!("the cut in {} is read by a mode that is not declared", quoted(functor)))
        .label(cut.unwrap_or_default(), "it commits on the inputs (+), and the outputs (-) are unified after it")
        .with_help(format!("if this is the mode, add `{}`", mode_line(functor, inputs)))
}

pub fn other_mode(functor: Functor, inputs: &Inputs, goal: Span) -> Diagnostic {
    Diagnostic::error(format!("the cut in {} was read for another mode than this goal needs", quoted(functor)))
        .label(goal, "this goal calls it with other arguments unbound")
        .with_help(format!("declare the mode, such as `{}`", mode_line(functor, inputs)))
}
