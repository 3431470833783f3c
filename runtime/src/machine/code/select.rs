//! Choosing among a predicate's clauses: indexing on whichever argument is bound, and keeping a
//! choice point only where a later clause could still match.
//!
//! A clause starts with its *pure* tests, those on ground arguments, which bind nothing and so can
//! simply jump to the next clause. Then comes `Try`, if they did not rule the later clauses out.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::assembler::Assembler;
use super::clause::{ClauseCompiler, Opening};
use super::exclusion::{excludes, guards, refuting_goals};
use super::flow::Flow;
use super::instruction::{Instruction, Label, Reg, Switch};
use super::variants::VariantId;
use crate::ir::{Clause, Mode};
use crate::machine::heap::Cell;
use crate::solver::Constraint;
use crate::term::{Shape, Symbol, Term, Terms, deep};

/// This many later clauses are tested for exclusion; any beyond are taken to be rivals.
const LOOKAHEAD: usize = 12;
/// Up to this many clauses are tried in turn rather than through a switch, if their tests are pure.
const FEW: usize = 3;
/// Each switch on an argument that may be unbound doubles the code.
const MOST_SWITCHES: usize = 3;

/// A clause that may still match, and the guards of it that a switch has already decided.
#[derive(Clone)]
struct Row {
    clause: usize,
    decided: Vec<usize>,
}

/// What the switches so far have shown of an argument.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Seen {
    Nothing,
    /// It has the principal functor of each remaining clause that has one there.
    Functor,
    /// It is unbound, or matches no clause's functor.
    Other,
}

struct Selector<'a, 'b> {
    assembler: &'b mut Assembler<'a>,
    variant: VariantId,
    clauses: &'a [Clause],
    modes: &'a [Mode],
    wary: bool,
}

pub(super) fn clauses(assembler: &mut Assembler, variant: VariantId) {
    let key = assembler.variants.key(variant);
    let clauses: &[Clause] = &assembler.program[key.pred].clauses;
    let rows: Vec<Row> = (0..clauses.len()).map(|clause| Row { clause, decided: Vec::new() }).collect();
    Selector { assembler, variant, clauses, modes: &key.modes, wary: key.wary }
        .select(&rows, &vec![Seen::Nothing; key.modes.len()]);
}

/// The shape of a term that a switch can look up: any but a variable or a boxed number.
fn key_of(term: &Term) -> Option<Shape> {
    match term {
        Term::Big(_) | Term::Float(_) => None,
        Term::Int(value) if Cell::try_int(*value).is_none() => None,
        _ => Shape::of(term),
    }
}

impl<'a> Selector<'a, '_> {
    fn select(&mut self, rows: &[Row], seen: &[Seen]) {
        let switches = seen.iter().filter(|seen| **seen != Seen::Nothing).count();
        let plain = rows.len() < 2 || switches >= MOST_SWITCHES || (rows.len() <= FEW && self.is_deterministic(rows));
        let Some(column) = self.best_column(rows, seen).filter(|_| !plain) else { return self.chain(rows, seen) };

        // Clauses with a variable in the column go into every case. Where that would be too many
        // copies, each run of clauses of one kind is indexed by itself.
        let is_keyed = |row: &Row| self.key(row, column).is_some();
        let keyed = rows.iter().filter(|row| is_keyed(row)).count();
        if rows.len() - keyed <= 2 || keyed * (rows.len() - keyed) <= 32 {
            return self.switch(rows, seen, column);
        }
        let runs: Vec<&[Row]> = rows.chunk_by(|a, b| is_keyed(a) == is_keyed(b)).collect();
        for (index, run) in runs.iter().enumerate() {
            let next = self.assembler.label();
            if index + 1 < runs.len() {
                self.assembler.emit(Instruction::Try { arity: self.modes.len() as u16, next });
            }
            deep(|| self.select(run, seen));
            self.assembler.place(next);
        }
    }

    fn key(&self, row: &Row, column: usize) -> Option<Shape> {
        key_of(&self.clauses[row.clause].head[column])
    }

    /// The first ground argument that tells clauses apart, or else the first that may be bound.
    fn best_column(&self, rows: &[Row], seen: &[Seen]) -> Option<usize> {
        let tells_apart = |column: usize| rows.iter().any(|row| self.key(row, column) != self.key(&rows[0], column));
        let first =
            |mode: Mode| (0..seen.len()).find(|&c| self.modes[c] == mode && seen[c] == Seen::Nothing && tells_apart(c));
        first(Mode::Ground).or_else(|| first(Mode::Any))
    }

    fn switch(&mut self, rows: &[Row], seen: &[Seen], column: usize) {
        let mut cases: IndexMap<Shape, Vec<Row>, FxBuildHasher> =
            rows.iter().filter_map(|row| self.key(row, column)).map(|shape| (shape, Vec::new())).collect();
        let mut others: Vec<Row> = Vec::new();
        for row in rows {
            if let Some(shape) = self.key(row, column) {
                cases[&shape].push(row.clone());
                continue;
            }
            let clause = &self.clauses[row.clause];
            let shuns = |(place, guard): (usize, &Constraint)| {
                let (var, shape) = guard.disequation()?.as_unlike()?;
                (Term::Var(var) == clause.head[column] && cases.contains_key(&shape)).then_some((shape, place))
            };
            let shunned: FxHashMap<Shape, usize> = guards(clause).filter_map(shuns).collect();
            let row =
                Row { clause: row.clause, decided: row.decided.iter().chain(shunned.values()).copied().collect() };
            cases
                .iter_mut()
                .filter(|(shape, _)| !shunned.contains_key(shape))
                .for_each(|(_, case)| case.push(row.clone()));
            others.push(row);
        }

        let table = self.assembler.code.switches.len();
        let mut switch =
            Switch { on_var: Label::FAIL, on_list: Label::FAIL, cases: FxHashMap::default(), default: Label::FAIL };
        self.assembler.code.switches.push(switch.clone());
        self.assembler.emit(Instruction::Switch { reg: Reg(column as u16), table: table as u32 });
        let mut on_list: Option<Label> = None;
        for (shape, rows) in &cases {
            let label = self.case(rows, seen, column, Seen::Functor);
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
            switch.on_var = self.case(rows, seen, column, Seen::Other);
        }
        self.assembler.code.switches[table] = switch;
    }

    fn case(&mut self, rows: &[Row], seen: &[Seen], column: usize, shown: Seen) -> Label {
        if rows.is_empty() {
            return Label::FAIL;
        }
        let (label, mut seen) = (self.assembler.label(), seen.to_vec());
        seen[column] = shown;
        self.assembler.place(label);
        self.select(rows, &seen);
        label
    }

    fn columns(&self, wanted: impl Fn(Mode) -> bool) -> Vec<usize> {
        (0..self.modes.len()).filter(|&column| wanted(self.modes[column])).collect()
    }

    /// The guards that bind nothing of the caller's and never wait. In wary code arithmetic is not
    /// among them, since an error there leaves a mark that only backtracking removes.
    fn pure_guards(&self, row: &Row) -> Vec<(usize, &'a Constraint)> {
        let clause = &self.clauses[row.clause];
        let mut flow = Flow::enter(clause, self.modes, self.wary);
        let is_pure = |(place, guard): &(usize, &Constraint)| {
            let pure = match guard.condition() {
                None => flow.is_ground(*guard),
                Some(condition) => {
                    let computes = condition.test == crate::solver::Test::Is
                        && condition.left.as_var().is_some_and(|var| !clause.head.mentions(var));
                    !self.wary && flow.is_ground(&condition.right) && (computes || flow.is_ground(&condition.left))
                }
            };
            if pure {
                flow.pass(&clause.body[*place].goal, &[]);
            }
            pure
        };
        guards(clause).filter(is_pure).collect()
    }

    /// The place in `later` of the first clause that these tests leave possible.
    fn first_rival(&self, row: &Row, columns: &[usize], tests: &[&Constraint], later: &[Row]) -> Option<usize> {
        let is_rival = |other: &Row| !excludes(&self.clauses[row.clause], columns, tests, &self.clauses[other.clause]);
        later.iter().enumerate().position(|(index, other)| index >= LOOKAHEAD || is_rival(other))
    }

    fn first_rival_of_pure(&self, row: &Row, later: &[Row]) -> Option<usize> {
        let tests: Vec<&Constraint> = self.pure_guards(row).into_iter().map(|(_, guard)| guard).collect();
        self.first_rival(row, &self.columns(|mode| mode == Mode::Ground), &tests, later)
    }

    fn is_deterministic(&self, rows: &[Row]) -> bool {
        rows.iter().enumerate().all(|(index, row)| self.first_rival_of_pure(row, &rows[index + 1..]).is_none())
    }

    /// The fewest arguments that, with all the guards, rule the later clauses out if they turn out
    /// to be bound already.
    fn committing_columns(&self, row: &Row, later: &[Row]) -> Option<Vec<usize>> {
        let tests: Vec<&Constraint> = guards(&self.clauses[row.clause]).map(|(_, guard)| guard).collect();
        let suffice = |columns: &[usize]| self.first_rival(row, columns, &tests, later).is_none();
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
    fn condition(&self, row: &Row, later: &[Row]) -> Option<usize> {
        let (clause, ground) = (&self.clauses[row.clause], self.columns(|mode| mode == Mode::Ground));
        let rivals = later.iter().filter(|other| self.first_rival_of_pure(row, std::slice::from_ref(other)).is_some());
        let mut needed =
            rivals.map(|other| refuting_goals(self.assembler.program, clause, &ground, &self.clauses[other.clause]));
        (later.len() <= LOOKAHEAD).then(|| needed.try_fold(0, |most, goals| Some(goals?.max(most))))?
    }

    /// Tries the clauses in turn.
    fn chain(&mut self, rows: &[Row], seen: &[Seen]) {
        if rows.is_empty() {
            self.assembler.emit(Instruction::Backtrack);
        }
        let labels: Vec<Label> = rows.iter().map(|_| self.assembler.label()).collect();
        for (index, row) in rows.iter().enumerate() {
            let (later, later_labels) = (&rows[index + 1..], &labels[index + 1..]);
            let rival = self.first_rival_of_pure(row, later);
            let opening = Opening {
                seen,
                decided: &row.decided,
                pure: self.pure_guards(row).into_iter().map(|(place, _)| place).collect(),
                next: later_labels.first().copied().unwrap_or(Label::FAIL),
                rival: rival.map(|rival| later_labels[rival]),
                commit: rival.and_then(|rival| self.committing_columns(row, &later[rival..])),
                condition: rival.and_then(|rival| self.condition(row, &later[rival..])),
            };
            self.assembler.place(labels[index]);
            ClauseCompiler::new(self.assembler, self.variant, row.clause).compile(&opening);
        }
    }
}

/// Whether a switch can look a term up by its shape.
pub(super) fn is_key(term: &Term) -> bool {
    key_of(term).is_some()
}
