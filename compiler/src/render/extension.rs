//! What the extensions make: programs, models and changes, as text.

use itertools::Itertools;

use crate::analysis::dependency::reachable;
use crate::backend::source;
use crate::extension::Extensions;
use crate::extension::transaction::Commit;
use crate::front::syntax::{Operators, Printer, push_full_stop};
use crate::ir::classical::positive;
use crate::ir::notation::answer::AnswerText;
use crate::ir::notation::clause::{ClauseWriter, variable_names};
use crate::ir::notation::{literal, open_literal};
use crate::ir::{Origin, PredId, Program, Region, Symbol, Term};

/// A line for each fact that a transaction removes, and then for each that it adds.
pub fn changes(commit: &Commit, operators: &Operators) -> String {
    let changes = commit.deleted.iter().map(|fact| ('-', fact)).chain(commit.inserted.iter().map(|fact| ('+', fact)));
    changes.map(|(sign, fact)| change(sign, fact, operators) + "\n").collect()
}

/// `+fact.` or `-fact.`
fn change(sign: char, fact: &Term, operators: &Operators) -> String {
    let name = |_| Symbol::new("_");
    let is_plain = fact.name().and_then(positive).is_none();
    let mut text =
        if is_plain { Printer::new(operators, &name).term(fact, 199) } else { literal(fact, operators, operators) };
    if !text.starts_with(|c: char| c.is_alphanumeric() || "'(".contains(c)) {
        text = format!("({text})");
    }
    text.insert(0, sign);
    push_full_stop(&mut text);
    text
}

/// Writes sets of atoms as `{a, b}`, in the order of their text.
pub struct SetWriter {
    /// The text of each atom, in order, and each atom's place in that order.
    texts: Vec<String>,
    ranks: Vec<usize>,
}

impl SetWriter {
    /// A writer for sets of these atoms.
    pub fn new(atoms: &[Term], operators: &Operators) -> SetWriter {
        let sorted = atoms.iter().map(|atom| literal(atom, operators, operators)).zip(0..).sorted_unstable();
        let (texts, places): (Vec<String>, Vec<usize>) = sorted.unzip();
        let mut ranks = vec![0; places.len()];
        places.into_iter().enumerate().for_each(|(rank, place)| ranks[place] = rank);
        SetWriter { texts, ranks }
    }

    /// A line with the atoms in these places.
    pub fn line(&self, places: &[usize]) -> String {
        let ranks = places.iter().map(|place| self.ranks[*place]).sorted_unstable();
        format!("{{{}}}\n", ranks.map(|rank| &self.texts[rank]).join(", "))
    }
}

/// A line for an explanation that may hold variables: its atoms, and then their constraints.
pub fn explanation(atoms: &Region, extensions: &Extensions, operators: &Operators) -> String {
    let atoms = atoms.clone().without_assured_sorts();
    let (_, names) = AnswerText::names(&atoms, &[]);
    let text =
        |atom: &Term| open_literal(&extensions.as_written(atom), &|var| names[var.index()], operators, operators);
    let set = format!("{{{}}}", atoms.pattern.iter().map(text).sorted().join(", "));
    let constraints = AnswerText::new(&atoms, &[], (operators, operators), 699).constraints;
    [set].into_iter().chain(constraints).join(", ") + "\n"
}

/// Some predicates with all that they call, and then integrity constraints.
pub fn program(program: &Program, roots: &[PredId], constraints: &[PredId], operators: &Operators) -> String {
    let mut preds = reachable(program, roots.iter().chain(constraints).copied());
    preds.retain(|pred| program[*pred].origin != Origin::Query);
    let portable = Operators::portable();
    let writer = ClauseWriter::new(program, &portable).read_by(operators);
    let mut text = source::program(program, &preds, operators);
    if !constraints.is_empty() {
        text.push('\n');
    }
    for pred in constraints {
        for clause in program[*pred].clauses.iter() {
            let goals = writer.body(clause, &variable_names(clause));
            text += &format!(":- {}", if goals.is_empty() { "true".to_owned() } else { goals.join(", ") });
            push_full_stop(&mut text);
            text.push('\n');
        }
    }
    text
}
