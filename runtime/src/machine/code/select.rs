//! Choosing among a predicate's clauses: indexing on whichever argument is bound, and keeping a
//! choice point only where a later clause could still match.
//!
//! A clause starts with its *pure* tests, those on ground arguments, which bind nothing and so can
//! simply jump to the next clause. Then comes `TryMeElse`, if they did not rule the later clauses out.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::assembler::Assembler;
use super::clause::{ClauseCompiler, Prelude, Seen};
use super::exclusion::{excludes, guards, refuting_goals};
use super::instruction::{Instruction, Label, Reg, Switch};
use super::modes::ModeState;
use super::variants::VariantId;
use crate::ir::{Clause, Mode};
use crate::machine::heap::Cell;
use crate::solver::Constraint;
use crate::term::{Shape, Symbol, Term, Terms, deep};

/// This many later clauses are tested for exclusion, which keeps compiling linear in the clauses. Any beyond are taken
/// to match.
const LOOKAHEAD: usize = 12;
/// Up to this many clauses are tried in turn rather than through a switch, if their tests are pure.
const MOST_WITHOUT_SWITCH: usize = 3;
/// The depth of nested switches. Each one on an argument that may be unbound doubles the code.
const MOST_SWITCHES: usize = 3;
/// A clause with a variable in the switch's column is copied into every case. This many such clauses are always
/// allowed, since the code then grows only by a constant factor; more, only if they make few copies in all.
const MOST_UNKEYED: usize = 2;
const MOST_COPIES: usize = 32;

/// A clause that may still match, and the guards of it that a switch has already decided.
#[derive(Clone)]
struct Candidate {
    clause: usize,
    decided: Vec<usize>,
}

struct Selector<'a, 'b> {
    assembler: &'b mut Assembler<'a>,
    variant: VariantId,
    clauses: &'a [Clause],
    modes: &'a [Mode],
    is_skipping: bool,
}

pub(super) fn clauses(assembler: &mut Assembler, variant: VariantId) {
    let key = assembler.variants.key(variant);
    let clauses: &[Clause] = &assembler.program[key.pred].clauses;
    let candidates: Vec<Candidate> =
        (0..clauses.len()).map(|clause| Candidate { clause, decided: Vec::new() }).collect();
    Selector { assembler, variant, clauses, modes: &key.modes, is_skipping: key.is_skipping }
        .select(&candidates, &vec![Seen::Nothing; key.modes.len()]);
}

impl<'a> Selector<'a, '_> {
    fn select(&mut self, candidates: &[Candidate], seen: &[Seen]) {
        let switches = seen.iter().filter(|seen| **seen != Seen::Nothing).count();
        let plain = candidates.len() < 2
            || switches >= MOST_SWITCHES
            || (candidates.len() <= MOST_WITHOUT_SWITCH && self.is_deterministic(candidates));
        let Some(column) = self.best_column(candidates, seen).filter(|_| !plain) else {
            return self.chain(candidates, seen);
        };

        // Clauses with a variable in the column go into every case. Where that would be too many
        // copies, each run of clauses of one kind is indexed by itself.
        let is_keyed = |candidate: &Candidate| self.key(candidate, column).is_some();
        let keyed = candidates.iter().filter(|candidate| is_keyed(candidate)).count();
        if candidates.len() - keyed <= MOST_UNKEYED || keyed.saturating_mul(candidates.len() - keyed) <= MOST_COPIES {
            return self.switch(candidates, seen, column);
        }
        let runs: Vec<&[Candidate]> = candidates.chunk_by(|a, b| is_keyed(a) == is_keyed(b)).collect();
        for (index, run) in runs.iter().enumerate() {
            let next = self.assembler.label();
            if index + 1 < runs.len() {
                self.assembler.emit(Instruction::TryMeElse { arity: self.modes.len() as u16, next });
            }
            deep(|| self.select(run, seen));
            self.assembler.place(next);
        }
    }

    fn key(&self, candidate: &Candidate, column: usize) -> Option<Shape> {
        Switch::key_of(&self.clauses[candidate.clause].head[column])
    }

    /// The first ground argument that tells clauses apart, or else the first that may be bound.
    fn best_column(&self, candidates: &[Candidate], seen: &[Seen]) -> Option<usize> {
        let tells_apart = |column: usize| {
            candidates.iter().any(|candidate| self.key(candidate, column) != self.key(&candidates[0], column))
        };
        let first =
            |mode: Mode| (0..seen.len()).find(|&c| self.modes[c] == mode && seen[c] == Seen::Nothing && tells_apart(c));
        first(Mode::Ground).or_else(|| first(Mode::Any))
    }

    fn switch(&mut self, candidates: &[Candidate], seen: &[Seen], column: usize) {
        let mut cases: IndexMap<Shape, Vec<Candidate>, FxBuildHasher> = candidates
            .iter()
            .filter_map(|candidate| self.key(candidate, column))
            .map(|shape| (shape, Vec::new()))
            .collect();
        let mut others: Vec<Candidate> = Vec::new();
        for candidate in candidates {
            if let Some(shape) = self.key(candidate, column) {
                cases[&shape].push(candidate.clone());
                continue;
            }
            let clause = &self.clauses[candidate.clause];
            let rules_out = |(place, guard): (usize, &Constraint)| {
                let (var, shape) = guard.disequation()?.as_unlike()?;
                (Term::Var(var) == clause.head[column] && cases.contains_key(&shape)).then_some((shape, place))
            };
            let ruled_out: FxHashMap<Shape, usize> = guards(clause).filter_map(rules_out).collect();
            let candidate = Candidate {
                clause: candidate.clause,
                decided: candidate.decided.iter().chain(ruled_out.values()).copied().collect(),
            };
            cases
                .iter_mut()
                .filter(|(shape, _)| !ruled_out.contains_key(shape))
                .for_each(|(_, case)| case.push(candidate.clone()));
            others.push(candidate);
        }

        let table = self.assembler.code.switches.len();
        let mut switch =
            Switch { on_var: Label::FAIL, on_list: Label::FAIL, cases: FxHashMap::default(), default: Label::FAIL };
        self.assembler.code.switches.push(switch.clone());
        self.assembler.emit(Instruction::SwitchOnTerm { reg: Reg(column as u16), table: table as u32 });
        let mut on_list: Option<Label> = None;
        for (shape, candidates) in &cases {
            let label = self.case(candidates, seen, column, Seen::Functor);
            match shape {
                Shape::Constant(term) => drop(switch.cases.insert(self.assembler.constant(term), label)),
                Shape::Compound(functor) if (functor.name, functor.arity) == (Symbol::cons(), 2) => {
                    on_list = Some(label)
                }
                Shape::Compound(functor) => {
                    let number = self.assembler.constants.functor_number(*functor);
                    switch.cases.insert(Cell::header(number, functor.arity), label);
                }
            }
        }
        switch.default = self.case(&others, seen, column, Seen::Other);
        switch.on_list = on_list.unwrap_or(switch.default);
        if self.modes[column] == Mode::Any {
            switch.on_var = self.case(candidates, seen, column, Seen::Other);
        }
        self.assembler.code.switches[table] = switch;
    }

    fn case(&mut self, candidates: &[Candidate], seen: &[Seen], column: usize, shown: Seen) -> Label {
        if candidates.is_empty() {
            return Label::FAIL;
        }
        let (label, mut seen) = (self.assembler.label(), seen.to_vec());
        seen[column] = shown;
        self.assembler.place(label);
        self.select(candidates, &seen);
        label
    }

    fn columns(&self, wanted: impl Fn(Mode) -> bool) -> Vec<usize> {
        (0..self.modes.len()).filter(|&column| wanted(self.modes[column])).collect()
    }

    /// The guards that bind nothing of the caller's and never wait. In skipping code arithmetic is not
    /// among them, since an error there leaves a mark that only backtracking removes.
    fn pure_guards(&self, candidate: &Candidate) -> Vec<(usize, &'a Constraint)> {
        let clause = &self.clauses[candidate.clause];
        let mut known = ModeState::enter(clause, self.modes, self.is_skipping);
        let is_pure = |(place, guard): &(usize, &Constraint)| {
            let pure = match guard.condition() {
                None => known.is_ground(*guard),
                Some(condition) => {
                    let computes = condition.test == crate::solver::Test::Is
                        && condition.left.as_var().is_some_and(|var| !clause.head.mentions(var));
                    !self.is_skipping
                        && known.is_ground(&condition.right)
                        && (computes || known.is_ground(&condition.left))
                }
            };
            if pure {
                known.pass(&clause.body[*place].goal, &[]);
            }
            pure
        };
        guards(clause).filter(is_pure).collect()
    }

    /// The place in `later` of the first clause that these tests leave possible.
    fn first_rival(
        &self,
        candidate: &Candidate,
        columns: &[usize],
        tests: &[&Constraint],
        later: &[Candidate],
    ) -> Option<usize> {
        let is_rival =
            |other: &Candidate| !excludes(&self.clauses[candidate.clause], columns, tests, &self.clauses[other.clause]);
        later.iter().enumerate().position(|(index, other)| index >= LOOKAHEAD || is_rival(other))
    }

    fn first_rival_of_pure(&self, candidate: &Candidate, later: &[Candidate]) -> Option<usize> {
        let tests: Vec<&Constraint> = self.pure_guards(candidate).into_iter().map(|(_, guard)| guard).collect();
        self.first_rival(candidate, &self.columns(|mode| mode == Mode::Ground), &tests, later)
    }

    fn is_deterministic(&self, candidates: &[Candidate]) -> bool {
        candidates
            .iter()
            .enumerate()
            .all(|(index, candidate)| self.first_rival_of_pure(candidate, &candidates[index + 1..]).is_none())
    }

    /// The fewest arguments that, with all the guards, rule the later clauses out if they turn out
    /// to be bound already.
    fn committing_columns(&self, candidate: &Candidate, later: &[Candidate]) -> Option<Vec<usize>> {
        let tests: Vec<&Constraint> = guards(&self.clauses[candidate.clause]).map(|(_, guard)| guard).collect();
        let suffice = |columns: &[usize]| self.first_rival(candidate, columns, &tests, later).is_none();
        let mut columns = Some(self.columns(|mode| mode != Mode::Fresh)).filter(|columns| suffice(columns))?;
        for spare in self.columns(|mode| mode == Mode::Any).into_iter().rev().take(LOOKAHEAD) {
            let fewer: Vec<usize> = columns.iter().copied().filter(|column| *column != spare).collect();
            if suffice(&fewer) {
                columns = fewer;
            }
        }
        Some(columns)
    }

    /// How many goals it takes to refute each later clause that the pure tests leave possible.
    fn condition(&self, candidate: &Candidate, later: &[Candidate]) -> Option<usize> {
        let (clause, ground) = (&self.clauses[candidate.clause], self.columns(|mode| mode == Mode::Ground));
        let rivals =
            later.iter().filter(|other| self.first_rival_of_pure(candidate, std::slice::from_ref(other)).is_some());
        let mut needed =
            rivals.map(|other| refuting_goals(self.assembler.program, clause, &ground, &self.clauses[other.clause]));
        if later.len() > LOOKAHEAD || self.assembler.variants.is_sequential() {
            return None;
        }
        needed.try_fold(0, |most, goals| Some(goals?.max(most)))
    }

    /// Tries the clauses in turn.
    fn chain(&mut self, candidates: &[Candidate], seen: &[Seen]) {
        if candidates.is_empty() {
            self.assembler.emit(Instruction::Backtrack);
        }
        let labels: Vec<Label> = candidates.iter().map(|_| self.assembler.label()).collect();
        for (index, candidate) in candidates.iter().enumerate() {
            let (later, later_labels) = (&candidates[index + 1..], &labels[index + 1..]);
            let rival = self.first_rival_of_pure(candidate, later);
            let prelude = Prelude {
                seen,
                decided: &candidate.decided,
                pure: self.pure_guards(candidate).into_iter().map(|(place, _)| place).collect(),
                next: later_labels.first().copied().unwrap_or(Label::FAIL),
                rival: rival.map(|rival| later_labels[rival]),
                commit: rival.and_then(|rival| self.committing_columns(candidate, &later[rival..])),
                condition: rival.and_then(|rival| self.condition(candidate, &later[rival..])),
            };
            self.assembler.place(labels[index]);
            ClauseCompiler::new(self.assembler, self.variant, candidate.clause).compile(&prelude);
        }
    }
}
