//! An answer in the syntax of a goal.

use obvert_runtime::Truth;

use super::clause::{constraint_text, underscored};
use crate::front::syntax::{Operators, Printer};
use crate::ir::{Region, Symbol, Term, Terms, Var};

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
        let (names, bound) = own_names(&region.pattern, variables, region.var_limit() as usize);
        let mut serials = 0..;
        let mut spare = || underscored(serials.next().unwrap_or_default());
        let names = all_names(names, region, &mut spare);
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

    /// The places of the answer variables that have a value, and what its text calls each variable of the region.
    pub fn names(region: &Region, variables: &[Symbol]) -> (Vec<usize>, Vec<Symbol>) {
        let (names, bound) = own_names(&region.pattern, variables, region.var_limit() as usize);
        let mut spare = (0..).map(underscored);
        (bound, all_names(names, region, &mut || spare.next().unwrap_or_else(|| Symbol::new("_"))))
    }

    /// The answer as a conjunction, or `true`.
    pub fn goal(region: &Region, variables: &[Symbol], operators: &Operators) -> String {
        let AnswerText { bindings, constraints } = AnswerText::new(region, variables, (operators, operators), 699);
        let parts: Vec<String> =
            bindings.into_iter().map(|(name, value)| format!("{name} = {value}")).chain(constraints).collect();
        if parts.is_empty() { "true".to_owned() } else { parts.join(", ") }
    }

    /// The same, with `undefined` as a last goal if it is that.
    pub fn with_truth(region: &Region, truth: Truth, variables: &[Symbol], operators: &Operators) -> String {
        match (AnswerText::goal(region, variables, operators), truth) {
            (goal, Truth::True) => goal,
            (_, Truth::Undefined) if region.is_everything() => "undefined".to_owned(),
            (goal, Truth::Undefined) => goal + ", undefined",
        }
    }
}

/// Names each of `count` variables after the first answer variable whose value it is. Also gives the
/// places of the other values.
pub(crate) fn own_names(values: &[Term], variables: &[Symbol], count: usize) -> (Vec<Option<Symbol>>, Vec<usize>) {
    let (mut names, mut bound): (Vec<Option<Symbol>>, Vec<usize>) = (vec![None; count], Vec::new());
    for (place, (value, variable)) in values.iter().zip(variables).enumerate() {
        match value.as_var().map(|var| &mut names[var.index()]) {
            Some(name @ None) => *name = Some(*variable),
            _ => bound.push(place),
        }
    }
    (names, bound)
}

/// Gives each variable without a name a spare one if `shown` repeats it, and otherwise `_`.
pub(crate) fn all_names(
    names: Vec<Option<Symbol>>,
    shown: &impl Terms,
    spare: &mut dyn FnMut() -> Symbol,
) -> Vec<Symbol> {
    let mut occurrences = vec![0_u32; names.len()];
    shown.for_each_var(|var| occurrences[var.index()] += 1);
    let name = |(name, count): (Option<Symbol>, u32)| {
        name.unwrap_or_else(|| if count > 1 { spare() } else { Symbol::new("_") })
    };
    names.into_iter().zip(occurrences).map(name).collect()
}
