//! The messages about modes.

use itertools::Itertools;

use super::callees::plain;
use super::clause::Inputs;
use super::translation::Committed;
use crate::front::diagnostic::Diagnostic;
use crate::front::syntax::atom_text;
use crate::ir::notation::quoted;
use crate::ir::{Functor, RefusedCut, Span};

/// The directive that declares a mode.
pub fn mode_line(functor: Functor, inputs: &Inputs) -> String {
    let marks = inputs.iter().map(|is_input| if *is_input { "+" } else { "-" }).join(", ");
    format!(":- mode {}({marks}).", atom_text(plain(functor).name))
}

/// What it is that commits.
fn subject(committed: &Committed) -> String {
    format!("{} in {}", if committed.has_cuts { "the cut" } else { "the first answer" }, quoted(committed.functor))
}

pub fn inferred(committed: &Committed, inputs: &Inputs) -> Diagnostic {
    Diagnostic::warning(format!("{} is read by a mode that is not declared", subject(committed)))
        .label(committed.span(), "it commits on the inputs (+), and the outputs (-) are unified after it")
        .with_help(format!("if this is the mode, add `{}`", mode_line(committed.functor, inputs)))
}

pub fn two_modes(committed: &Committed, modes: &RefusedCut) -> Diagnostic {
    let error = Diagnostic::error(format!("{} depends on the mode, and there are two", subject(committed)));
    let called =
        |error: Diagnostic, (line, call): &(String, Span)| error.label(*call, format!("this call needs `{line}`"));
    modes.iter().fold(error.label(committed.span(), "this takes it"), called).with_help("declare the one that is meant")
}

pub fn other_mode(committed: &Committed, inputs: &Inputs, goal: Span) -> Diagnostic {
    Diagnostic::error(format!("{} was read for another mode than this goal needs", subject(committed)))
        .label(goal, "this goal calls it with other arguments unbound")
        .with_help(format!("declare the mode, such as `{}`", mode_line(committed.functor, inputs)))
}
