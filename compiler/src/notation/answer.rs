//! An answer in the syntax of a goal.

use obvert_runtime::unstable::{Region, Terms};
use obvert_runtime::{Symbol, Var};

use super::clause::{constraint_text, underscored};
use crate::syntax::{Operators, Printer};

/// The parts of an answer, as text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AnswerText {
    /// The answer variables that have a value. An unbound one stands under its own name in the others.
    pub bindings: Vec<(Symbol, String)>,
    /// What must hold of the variables.
    pub constraints: Vec<String>,
}

impl AnswerText {
    /// Writes a region of the answer variables with `operators`, for a reader that knows `read_by`.
    /// A value is written for a place of this priority.
    pub fn new(
        region: &Region,
        variables: &[Symbol],
        (operators, read_by): (&Operators, &Operators),
        priority: u16,
    ) -> AnswerText {
        let mut names: Vec<Option<Symbol>> = vec![None; region.var_limit() as usize];
        let mut bound: Vec<usize> = Vec::new();
        for (place, value) in region.pattern.iter().enumerate() {
            match value.as_var().map(|var| &mut names[var.index()]) {
                Some(name @ None) => *name = Some(variables[place]),
                _ => bound.push(place),
            }
        }
        let mut occurrences = vec![0_u32; names.len()];
        region.for_each_var(|var| occurrences[var.index()] += 1);
        let mut serials = 0..;
        let mut spare = || underscored(serials.next().unwrap_or_default());
        let name = |(name, count): (Option<Symbol>, u32)| {
            name.unwrap_or_else(|| if count > 1 { spare() } else { Symbol::new("_") })
        };
        let names: Vec<Symbol> = names.into_iter().zip(occurrences).map(name).collect();
        let name = |var: Var| names[var.index()];
        let printer = Printer::new(operators, &name).read_by(read_by);
        AnswerText {
            bindings: bound
                .into_iter()
                .map(|place| (variables[place], printer.term(&region.pattern[place], priority)))
                .collect(),
            constraints: region
                .constraints
                .iter()
                .map(|each| constraint_text(each, (operators, read_by), &name, &mut spare))
                .collect(),
        }
    }

    /// The answer as a conjunction, or `true`.
    pub fn goal(region: &Region, variables: &[Symbol], operators: &Operators) -> String {
        let AnswerText { bindings, constraints } = AnswerText::new(region, variables, (operators, operators), 699);
        let parts: Vec<String> =
            bindings.into_iter().map(|(name, value)| format!("{name} = {value}")).chain(constraints).collect();
        if parts.is_empty() { "true".to_owned() } else { parts.join(", ") }
    }
}
