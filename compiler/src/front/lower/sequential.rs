//! The predicates that an aggregate's goal calls, as Prolog would run them.
//!
//! Lowering moves negations, reads `->` as a choice of all answers, and takes cuts out. None of that keeps the number
//! of proofs or their order. So each such predicate is lowered a second time from its source, with its control kept.
//! Most copies come out the same as their originals, and then those are used, which no pass may rewrite.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lift::Lifted;
use super::names::Namespace;
use super::problem::Problem;
use super::{Lowerer, library};
use crate::analysis::dependency::{Components, closure, reachable};
use crate::analysis::purity;
use crate::analysis::tabling::tabling;
use crate::front::load::Definition;
use crate::front::syntax::Sentence;
use crate::ir::{
    Atom, Clause, Control, Goal, Literal, Origin, PredId, Primitive, Program, Relation, Request, Sequencing, Term,
    control,
};

impl Lowerer {
    /// What a sequential clause calls in place of a predicate. [`Lowerer::fill_copies`] gives it its clauses.
    pub(super) fn sequential(&mut self, original: PredId) -> PredId {
        if let Some(copy) = self.copies.get(&original) {
            return *copy;
        }
        let copy = match self.program[original].origin {
            _ if matches!(self.program[original].primitive, Some(Primitive::Builtin(_))) => return original,
            Origin::Meta => self.program.add_sequential_call(original),
            _ => {
                self.unfilled.push(original);
                self.copy_of(original, "in_order")
            }
        };
        self.program[copy].sequencing = Sequencing::Sequential;
        self.copies.insert(original, copy);
        copy
    }

    /// A predicate without clauses that stands for another, and is named after it.
    pub(super) fn copy_of(&mut self, original: PredId, suffix: &str) -> PredId {
        let (functor, span) = (self.program[original].functor, self.program[original].span);
        let copy = self.program.add_named(original, &format!("{}_{suffix}", functor.name), functor.arity, span);
        self.program
            .copied
            .insert(copy, Atom { pred: original, args: (0..functor.arity as u32).map(Term::var).collect() });
        copy
    }

    pub(super) fn fill_copies(&mut self) {
        while let Some(original) = self.unfilled.pop() {
            let (copy, problems) = (self.copies[&original], self.problems.len());
            if self.program[original].request == Some(Request::Table) {
                let written = self.program[original].functor;
                self.program.make_primitive(copy, Primitive::Distinct { tabled: original, order: None }, written);
                self.program[copy].sequencing = Sequencing::Free;
            } else {
                let clauses = self.sequential_clauses(original, copy);
                self.program[copy].define(clauses);
            }
            // The original has had them.
            self.problems.truncate(problems);
        }
    }

    fn sequential_clauses(&mut self, original: PredId, copy: PredId) -> Vec<Clause> {
        let (predicate, unit, library) =
            (self.program[original].clone(), self.unit.clone(), self.names.library.clone());
        if let Some(Lifted { namespace, head, names, goal, role, added }) = self.lifted_goals.get(&original).cloned() {
            return self.passed_with_names(copy, namespace, (&head, names), (&goal, role, &added), &[], predicate.span);
        }
        if let Some(functor) =
            self.from_library.iter().find(|(_, pred)| **pred == original).map(|(functor, _)| *functor)
        {
            let rules = library
                .unit_of(functor)
                .and_then(|unit| unit.definitions.get(&functor))
                .map_or(&[][..], |each| &each.rules);
            let clauses = rules.iter().flat_map(|rule| self.rule(Namespace::Library, copy, rule)).collect();
            return if library::has_one_answer(functor) { self.committed_to_first(copy, clauses) } else { clauses };
        }
        let definition = self.bridges.get(&original).cloned();
        let definition = definition.as_deref().or_else(|| unit.as_ref()?.definitions.get(&predicate.functor));
        match definition.filter(|definition| definition.rules.iter().any(is_rule)) {
            Some(definition) => {
                let own = self.written_clauses(original, copy, definition);
                own.into_iter().chain(self.added_facts.get(&original).into_iter().flatten().cloned()).collect()
            }
            // Facts can be added and updated later, so they are not copied.
            None => {
                self.only_facts.insert(original);
                Vec::new()
            }
        }
    }

    /// The rules of a definition, and between them the parts of its table.
    fn written_clauses(&mut self, original: PredId, copy: PredId, definition: &Definition) -> Vec<Clause> {
        let (rules, mut clauses) = (definition.written.as_ref().unwrap_or(&definition.rules), Vec::new());
        let size = definition.facts.as_ref().map_or(0, |table| table.written_len());
        let (mut rows, mut done) = (definition.facts.iter().flat_map(|table| table.written()), 0);
        for place in 0..=rules.len() {
            let before = definition.rows_before.get(place).copied().unwrap_or(size);
            let table = match &definition.facts {
                Some(whole) if before - done == size => Some(whole.clone()),
                Some(whole) if before > done => {
                    let mut part = Relation::new(whole.width());
                    rows.by_ref().take(before - done).for_each(|row| part.push(row));
                    Some(Arc::new(part))
                }
                _ => None,
            };
            done = before;
            clauses.extend(table.map(|table| self.table_beside(original, table, definition.span)));
            clauses.extend(
                rules.get(place).into_iter().flat_map(|rule| self.rule(self.names.at(rule.layout.span), copy, rule)),
            );
        }
        clauses
    }

    /// The same clauses, each with a cut at its end.
    fn committed_to_first(&mut self, copy: PredId, mut clauses: Vec<Clause>) -> Vec<Clause> {
        let span = self.program[copy].span;
        clauses.iter_mut().for_each(|clause| clause.body.push(Literal::new(Goal::Control(Control::Cut), span)));
        clauses
    }

    /// Once every goal is first-order: puts the tables back in, and drops the copies that are not needed.
    pub(super) fn settle_copies(&mut self) {
        if !self.program.ids().any(|pred| self.program[pred].is_sequential()) {
            return;
        }
        let tabled = self.tabled_recursion();
        let mut replaced = self.needless_copies(&tabled);
        redirect(&mut self.program, |_, callee| replaced.get(&callee).copied());
        for copy in replaced.keys() {
            self.program[*copy].define(Vec::new());
        }
        let components = Components::of(&self.program);
        replaced = tabled.into_iter().map(|original| (self.copies[&original], self.distinct(original))).collect();
        let is_outside = |caller: PredId, callee: PredId| components.number(caller) != components.number(callee);
        redirect(&mut self.program, |caller, callee| {
            replaced.get(&callee).copied().filter(|_| is_outside(caller, callee))
        });
        let program = &mut self.program;
        let is_run_in_order = |pred: PredId| program[pred].primitive.is_none();
        let goals = program.ids().filter(|pred| program[*pred].is_sequential());
        let shortcuts = |pred: PredId| program[pred].shortcuts.iter().map(|shortcut| shortcut.pred);
        let reached = closure(program, goals, |pred| {
            program[pred].callees().chain(shortcuts(pred)).filter(move |_| is_run_in_order(pred))
        });
        for pred in reached {
            if program[pred].sequencing == Sequencing::Free && program[pred].primitive.is_none() {
                program[pred].sequencing = Sequencing::Shared;
            }
        }
        program.ids().for_each(|pred| self.review_aggregate(pred));
    }

    /// The originals that are tabled though nothing says so. One with a cut is meant to run as it is written.
    fn tabled_recursion(&self) -> Vec<PredId> {
        let program = &self.program;
        let (choices, components, tainted) = (tabling(program), Components::of(program), purity::tainted(program));
        let cuts =
            |copy: PredId| program[copy].clauses.iter().flat_map(Clause::goals).contains(&Goal::Control(Control::Cut));
        let is_tabled = |(original, copy): &(&PredId, &PredId)| {
            choices[original.index()].tabling().is_some()
                && components.is_recursive(**original)
                && program[**copy].is_sequential()
                && tainted.binary_search(original).is_err()
                && !cuts(**copy)
        };
        self.copies.iter().filter(is_tabled).map(|(original, _)| *original).collect()
    }

    fn distinct(&mut self, original: PredId) -> PredId {
        let (pred, written) = (self.copy_of(original, "distinct"), self.program[original].functor);
        let primitive = Primitive::Distinct { tabled: original, order: Some(self.copies[&original]) };
        self.program.make_primitive(pred, primitive, written);
        pred
    }

    /// The greatest set of copies that have the clauses of their originals, if those are called in their place.
    fn needless_copies(&self, tabled: &[PredId]) -> FxHashMap<PredId, PredId> {
        let program = &self.program;
        let may_go = |original: PredId| !tabled.contains(&original) && program[original].origin != Origin::Meta;
        let candidates =
            self.copies.iter().filter(|(original, copy)| may_go(**original) && program[**copy].is_sequential());
        let mut originals: FxHashMap<PredId, PredId> = candidates.map(|(original, copy)| (*copy, *original)).collect();
        loop {
            let is_same_goal = |(one, other): (&Goal, &Goal)| match (one, other) {
                (Goal::Call(one), Goal::Call(other)) => {
                    *originals.get(&one.pred).unwrap_or(&one.pred) == other.pred && one.args == other.args
                }
                _ => one.atom().is_none() && one == other,
            };
            let is_same = |(one, other): (&Clause, &Clause)| {
                one.head == other.head
                    && one.body.len() == other.body.len()
                    && one.goals().zip(other.goals()).all(is_same_goal)
            };
            let differs = |(copy, original): &(&PredId, &PredId)| {
                let (own, theirs) = (&program[**copy].clauses, &program[**original].clauses);
                !(self.only_facts.contains(*original)
                    || own.len() == theirs.len() && own.iter().zip(theirs.iter()).all(is_same))
            };
            let needed: FxHashSet<PredId> = originals.iter().filter(differs).map(|(copy, _)| *copy).collect();
            if needed.is_empty() {
                return originals;
            }
            originals.retain(|copy, _| !needed.contains(copy));
        }
    }

    /// Notes what an aggregate's goal turns out to depend on.
    fn review_aggregate(&mut self, pred: PredId) {
        let program = &self.program;
        let Some(Primitive::Aggregate(mut aggregate)) = program[pred].primitive else { return };
        let is_meta = |pred: &PredId| program[*pred].origin == Origin::Meta;
        // The variables of a goal that is an input are most likely meant to be its own.
        aggregate.is_grouped &= !reachable(program, [aggregate.goal]).iter().any(is_meta);
        let is_plain = |pred: PredId| program[pred].primitive.is_none() && !is_meta(&pred);
        let counted =
            closure(program, [aggregate.goal], |pred| program[pred].callees().filter(move |_| is_plain(pred)));
        let has_alternatives = |pred: &PredId| {
            let (clauses, is_written) =
                (&program[*pred].clauses, program[program.source_of(*pred)].origin != Origin::Library);
            let has_rules = clauses.len() > 1 && clauses.iter().any(|clause| !clause.body.is_empty());
            is_plain(*pred)
                && is_written
                && (has_rules
                    || clauses.iter().flat_map(Clause::goals).any(|goal| control::of(goal) == Some(Control::Else)))
        };
        aggregate.is_watched = aggregate.counts_proofs() && counted.iter().any(has_alternatives);
        for each in counted.iter().filter(|_| aggregate.counts_proofs()) {
            if let Some(Primitive::Distinct { tabled, order: Some(_) }) = program[*each].primitive {
                let problem = Problem::CountsTabled { functor: program[tabled].functor, span: program[pred].span };
                self.problems.extend(Some(problem.clone()).filter(|_| !self.problems.contains(&problem)));
            }
        }
        self.program[pred].primitive = Some(Primitive::Aggregate(aggregate));
    }
}

fn is_rule(sentence: &Sentence) -> bool {
    matches!(sentence.term.parts(), Some((":-" | "-->", [_, _])))
}

/// Changes what the sequential predicates call.
fn redirect(program: &mut Program, replacement: impl Fn(PredId, PredId) -> Option<PredId>) {
    for pred in program.ids() {
        if program[pred].is_sequential() && program[pred].callees().any(|callee| replacement(pred, callee).is_some()) {
            let literals = Arc::make_mut(&mut program[pred].clauses).iter_mut().flat_map(|clause| &mut clause.body);
            for atom in literals.filter_map(|literal| literal.goal.atom_mut()) {
                atom.pred = replacement(pred, atom.pred).unwrap_or(atom.pred);
            }
        }
    }
}
