//! Type checking, by unification of types.
//!
//! Types flow from declared predicates to the terms in their arguments. A predicate without a
//! declaration gets the types that its clauses pass on to declared ones, and is polymorphic in the rest.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::goals::{annotations, assignments, equated, integer_operands, is_annotation};
use super::problem::Problem;
use crate::analysis::dependency::{Components, reachable, uses};
use crate::ir::types::{Types, built_in};
use crate::ir::{
    Bindings, Clause, Constraint, Goal, Literal, Origin, PredId, Program, Shape, Span, Symbol, Term, Terms, Type,
    VarSet,
};

/// The type of each variable of each clause, by the clause's predicate and number.
pub(super) type Typed = FxHashMap<(PredId, usize), Vec<Term>>;

/// How much is checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Strictness {
    /// What the declarations reach. A mismatch is the user's error.
    AsDeclared,
    /// Every term that the user's predicates can meet, and the results of arithmetic.
    Strict,
}

/// What a check found.
#[derive(Default)]
pub(super) struct Findings {
    pub typed: Typed,
    /// Whether some variable of a narrow numeric type may get another number.
    pub mixes_numbers: bool,
}

/// The claim that a term has a type.
struct Claim {
    term: Term,
    expected: Term,
    /// The clause's place among those being checked.
    clause: usize,
    span: Span,
    /// Whether a declaration makes it, so that the term must have some type.
    is_declared: bool,
}

/// An `is`: the place of its clause among those being checked, and its sides.
type Assignment = (usize, Term, Term);

struct Checker<'a> {
    types: &'a Types,
    program: &'a Program,
    bindings: Bindings,
    unused: u32,
    /// The types of the arguments of the predicates that are being inferred.
    open: FxHashMap<PredId, Vec<Term>>,
    /// Each clause, with the type of its first variable. Those of the others follow.
    clauses: Vec<(Clause, u32)>,
    claims: Vec<Claim>,
    problems: Vec<Problem>,
    strictness: Strictness,
    assignments: Vec<Assignment>,
    /// The annotations, as the types of variables and the types stated for them.
    annotations: Vec<(Term, Term)>,
    mixes_numbers: bool,
}

pub(super) fn check(
    types: &mut Types,
    program: &Program,
    strictness: Strictness,
    problems: &mut Vec<Problem>,
) -> Findings {
    let mut findings = Findings::default();
    types.is_tight = strictness == Strictness::Strict || !types.declared.is_empty();
    if !types.is_tight {
        return findings;
    }
    let is_written = |pred: &PredId| matches!(program[*pred].origin, Origin::Source | Origin::Query);
    let used = reachable(program, program.ids().filter(is_written));
    let is_used = |pred: &PredId| strictness == Strictness::AsDeclared || used.binary_search(pred).is_ok();
    types.is_tight &= strictness == Strictness::AsDeclared
        || used.iter().all(|pred| program[*pred].origin != Origin::Meta && program[*pred].primitive.is_none());
    let uses = uses(program, program.ids());
    // A helper with one caller is a part of that caller's clause, and is checked with it.
    let is_part = |pred: &PredId| matches!(program[*pred].origin, Origin::Generated(_)) && uses[pred.index()] == 1;
    for mut group in Components::of(program).lowest_first() {
        group.retain(|pred| !is_part(pred) && program[*pred].origin != Origin::Meta && is_used(pred));
        let mut next = 0;
        while let Some(pred) = group.get(next).copied() {
            group.extend(program[pred].callees().filter(|callee| is_part(callee) && *callee != pred));
            next += 1;
        }
        let mut checker = Checker { strictness, ..Checker::new(types, program) };
        for &pred in group.iter().filter(|pred| checker.signature(**pred).is_none()).collect::<Vec<_>>() {
            let args = checker.fresh(program[pred].functor.arity);
            checker.inherit(pred, &args);
            checker.open.insert(pred, args);
        }
        let mut numbers: Vec<(PredId, usize)> = Vec::new();
        for &pred in &group {
            numbers.extend(
                (0..program.all_clauses(pred).iter().map(|clause| checker.clause(pred, clause)).count())
                    .map(|number| (pred, number)),
            );
        }
        let is_checked = checker.solve() & checker.check_assignments();
        findings.mixes_numbers |= checker.mixes_numbers;
        findings.typed.extend(numbers.into_iter().enumerate().map(|(index, key)| (key, checker.variables(index))));
        let Checker { open, bindings, problems: found, .. } = checker;
        problems.extend(found);
        problems.dedup();
        for (pred, args) in open.into_iter().sorted_by_key(|(pred, _)| *pred) {
            let args = bindings.apply(&args).renumbered(&mut VarSet::default());
            // A printed program has the copy without its original, so there it needs a declaration of its own.
            let inherits = program.copied.get(&pred).is_some_and(|general| types.declared.contains_key(&general.pred));
            if inherits && args.iter().all(Term::is_ground) {
                types.declared.insert(pred, args);
            } else {
                types.inferred.insert(pred, args);
            }
        }
        let is_library = |pred: &PredId| program[program.source_of(*pred)].origin == Origin::Library;
        types.is_tight &= is_checked || (strictness == Strictness::AsDeclared && group.iter().all(is_library));
    }
    findings
}

/// The types of the variables of one clause, which is taken to be well typed.
pub(super) fn types_of(types: &Types, program: &Program, pred: PredId, clause: &Clause) -> Vec<Term> {
    let mut checker = Checker::new(types, program);
    checker.clause(pred, clause);
    checker.solve();
    checker.variables(0)
}

/// The most general types of the variables of some goals, if they have any and every term in them has one.
pub(super) fn typing(types: &Types, program: &Program, goals: &[Goal]) -> Option<Vec<Term>> {
    let body: Vec<Literal> = goals.iter().map(|goal| Literal::new(goal.clone(), Span::default())).collect();
    let names = vec![Symbol::new("_"); body.var_limit() as usize];
    let mut checker = Checker { strictness: Strictness::Strict, ..Checker::new(types, program) };
    // With no arguments in the head, any predicate will do.
    checker.clause(PredId(0), &Clause { head: Vec::new(), body, names, span: Span::default() });
    (checker.solve() && checker.problems.is_empty()).then(|| checker.variables(0))
}

/// Whether a clause fits the types that are declared or were inferred.
pub(super) fn fits(types: &Types, program: &Program, pred: PredId, clause: &Clause) -> bool {
    let mut checker = Checker::new(types, program);
    checker.clause(pred, clause);
    checker.solve();
    checker.problems.is_empty()
}

impl<'a> Checker<'a> {
    fn new(types: &'a Types, program: &'a Program) -> Checker<'a> {
        let (bindings, open, clauses, claims, problems, assignments, annotations, mixes_numbers) = Default::default();
        let strictness = Strictness::AsDeclared;
        Checker {
            types,
            program,
            bindings,
            unused: 0,
            open,
            clauses,
            claims,
            problems,
            strictness,
            assignments,
            annotations,
            mixes_numbers,
        }
    }

    fn fresh(&mut self, count: usize) -> Vec<Term> {
        self.unused += count as u32;
        (self.unused - count as u32..self.unused).map(Term::var).collect()
    }

    fn variables(&self, index: usize) -> Vec<Term> {
        let (clause, first) = &self.clauses[index];
        self.bindings.apply(&(*first..).take(clause.names.len()).map(Term::var).collect())
    }

    /// What is known of a predicate's arguments, or of its dual's, and whether that is declared.
    fn signature(&self, pred: PredId) -> Option<(&'a Vec<Term>, bool)> {
        let either = || [Some(pred), self.program[pred].dual].into_iter().flatten();
        let declared = either().find_map(|pred| self.types.declared.get(&pred)).map(|args| (args, true));
        declared.or_else(|| either().find_map(|pred| self.types.inferred.get(&pred)).map(|args| (args, false)))
    }

    /// Gives the arguments of a copy of a higher-order predicate the types that are declared for the original.
    fn inherit(&mut self, copy: PredId, args: &[Term]) {
        let Some(general) = self.program.copied.get(&copy) else { return };
        let Some(declared) = self.types.declared.get(&general.pred) else { return };
        let instance = declared.shifted(self.unused);
        self.unused += declared.var_limit();
        for (var, name) in general.args.iter().zip(&instance).filter_map(|(arg, name)| Some((arg.as_var()?, name))) {
            self.bindings.unify(&args[var.index()], name);
        }
    }

    /// Claims that arguments fit a predicate. In its own head, its type variables stand for any type at all.
    fn atom(&mut self, pred: PredId, args: &[Term], span: Span, position: Position) {
        let (expected, is_declared) = match (self.open.get(&pred), self.signature(pred)) {
            (Some(args), _) => (args.clone(), false),
            (None, Some((args, true))) if position == Position::Head => {
                (args.substitute(|var| Term::Str(format!("T{}", var.0 + 1).as_str().into())), true)
            }
            (None, Some((args, is_declared))) => {
                let instance = self.fresh(args.var_limit() as usize);
                (args.substitute(|var| instance[var.index()].clone()), is_declared)
            }
            (None, None) => (self.fresh(args.len()), false),
        };
        let clause = self.clauses.len() - 1;
        self.claims.extend(args.iter().cloned().zip(expected).map(|(term, expected)| Claim {
            term,
            expected,
            clause,
            span,
            is_declared,
        }));
    }

    fn clause(&mut self, pred: PredId, clause: &Clause) {
        self.clauses.push((clause.clone(), self.unused));
        self.unused += clause.names.len() as u32;
        self.atom(pred, &clause.head, clause.span, Position::Head);
        for literal in &clause.body {
            let claim = |term: Term, expected: Term, clause: usize| Claim {
                term,
                expected,
                clause,
                span: literal.span,
                is_declared: false,
            };
            let index = self.clauses.len() - 1;
            match (literal.goal.atom(), literal.goal.constraint().and_then(Constraint::sorted)) {
                (Some(atom), _) if is_annotation(self.program, &literal.goal) => {
                    if self.program[atom.pred].functor == annotations()[0] {
                        self.annotate(pred, &atom.args[0], &atom.args[1]);
                    }
                }
                (Some(atom), _) => self.atom(atom.pred, &atom.args, literal.span, Position::Body),
                (_, Some((term, sort))) => self.annotate(pred, term, sort.name()),
                _ if let Some(condition) = literal.goal.constraint().and_then(Constraint::condition) => {
                    let checked = assignments(condition).into_iter().filter(|_| self.strictness == Strictness::Strict);
                    self.assignments.extend(checked.map(|(result, value)| (index, result, value)));
                }
                _ => {
                    for (left, right) in equated(&literal.goal) {
                        let both = self.fresh(1).remove(0);
                        self.claims.extend([claim(left, both.clone(), index), claim(right, both, index)]);
                    }
                }
            }
        }
    }

    /// Lets the type that is stated for a local variable be its type, unless it has another. On a variable of the head,
    /// or beside another type, it is only a test.
    fn annotate(&mut self, pred: PredId, term: &Term, name: &Term) {
        let Some((clause, first)) = self.clauses.last() else { return };
        let is_query = self.program[pred].origin == Origin::Query;
        let is_type = name.is_ground() && !matches!(name.parts(), Some(("any", []) | ("/\\", [_, _])));
        if let Some(var) = term.as_var().filter(|var| is_type && (is_query || !clause.head.mentions(*var))) {
            self.annotations.push((Term::var(first + var.0), name.clone()));
        }
    }

    /// Says whether each `is` has a numeric variable on its left, and notes whether one may give it another number.
    fn check_assignments(&mut self) -> bool {
        let mut are_numeric = true;
        for (clause, left, right) in std::mem::take(&mut self.assignments) {
            let (first, Some(result)) = (self.clauses[clause].1, left.as_var()) else { continue };
            let operands = integer_operands(&right);
            let result = self.bindings.apply(&Term::var(first + result.0));
            if result.as_var().is_some() {
                self.bindings.unify(&result, &Term::atom(if operands.is_some() { "int" } else { "number" }));
            }
            match self.bindings.apply(&result).functor().and_then(built_in) {
                Some(Type::Number) => {}
                Some(Type::Integer) if let Some(operands) = operands => {
                    for operand in operands.into_iter().map(|var| Term::var(first + var.0)) {
                        let found = self.bindings.apply(&operand);
                        let is_integer = found.functor().and_then(built_in) == Some(Type::Integer);
                        self.mixes_numbers |= !(is_integer
                            || found.as_var().is_some() && self.bindings.unify(&found, &Term::atom("int")));
                    }
                }
                Some(Type::Integer | Type::Float) => self.mixes_numbers = true,
                _ => are_numeric = false,
            }
        }
        are_numeric
    }

    /// Settles the claims as their types become known. Says whether none is left unchecked.
    fn solve(&mut self) -> bool {
        let mut is_checked = true;
        loop {
            let (mut waiting, mut progressed): (Vec<Claim>, bool) = (Vec::new(), false);
            self.claims.reverse();
            while let Some(claim) = self.claims.pop() {
                let expected = self.bindings.apply(&claim.expected);
                if expected.as_var().is_some() && claim.term.as_var().is_none() {
                    waiting.push(claim);
                    continue;
                }
                progressed = true;
                is_checked &= expected.parts() != Some(("any", &[]));
                self.settle(claim, expected);
            }
            for (found, stated) in self.annotations.extract_if(.., |_| !progressed).collect_vec() {
                let found = self.bindings.apply(&found);
                if Bindings::unifier(std::slice::from_ref(&found), std::slice::from_ref(&stated)).is_some() {
                    progressed |= self.bindings.unify(&found, &stated);
                }
            }
            // Where nothing else decides a declared type variable, a constructor of one type does.
            let guess = waiting
                .iter()
                .filter(|claim| (claim.is_declared || self.strictness == Strictness::Strict) && !progressed)
                .find_map(|claim| Some((claim, self.only_type(&claim.term)?)));
            if let Some((claim, found)) = guess {
                let (expected, found) = (claim.expected.clone(), found.shifted(self.unused));
                self.unused = self.unused.max(found.var_limit());
                progressed = self.bindings.unify(&expected, &found);
            }
            self.claims = waiting;
            if !progressed {
                return is_checked && self.claims.is_empty();
            }
        }
    }

    /// The type of a term's outermost symbol, over new variables, if it has just one.
    fn only_type(&self, term: &Term) -> Option<Term> {
        let shape = Shape::of(term)?;
        match (&self.types.owners(&shape).collect::<Vec<_>>()[..], term) {
            ([(name, _)], _) => Some(Shape::Compound(*name).filled(Term::var)),
            ([], Term::Int(_) | Term::Big(_)) => Some(Term::atom("int")),
            _ => None,
        }
    }

    fn settle(&mut self, claim: Claim, expected: Term) {
        let (clause, first) = &self.clauses[claim.clause];
        let Claim { term, span, .. } = &claim;
        if expected.parts() == Some(("any", &[])) || term.as_var().is_some_and(|var| var.is_universal()) {
            return;
        }
        if let Some(var) = term.as_var() {
            let found = self.bindings.apply(&Term::var(first + var.0));
            let is_within = matches!(
                (found.parts(), expected.parts()),
                (Some(("int" | "integer" | "float", [])), Some(("number", [])))
            );
            let is_synonym = found
                .functor()
                .and_then(built_in)
                .is_some_and(|kind| Some(kind) == expected.functor().and_then(built_in));
            if Bindings::unifier(std::slice::from_ref(&found), std::slice::from_ref(&expected)).is_some() {
                self.bindings.unify(&found, &expected);
            } else if is_within {
                self.mixes_numbers = true;
            } else if !is_synonym {
                self.problems.push(Problem::Mismatch {
                    what: Term::Atom(clause.names[var.index()]),
                    is_variable: true,
                    found: Some(found),
                    expected,
                    span: *span,
                });
            }
            return;
        }
        let is_own = expected.functor().is_some_and(|functor| self.types.definitions.contains_key(&functor));
        match self
            .types
            .constructors(&expected)
            .into_iter()
            .find(|constructor| Shape::of(constructor) == Shape::of(term))
        {
            Some(constructor) => {
                let inner = term.args().iter().cloned().zip(constructor.args().iter().cloned()).rev();
                self.claims.extend(inner.map(|(term, expected)| Claim { term, expected, ..claim }));
            }
            None if !is_own && expected.functor().and_then(built_in).is_some_and(|kind| kind.holds(term)) => {}
            None => self.problems.push(Problem::Mismatch {
                what: term.clone(),
                is_variable: false,
                found: self.only_type(term),
                expected,
                span: *span,
            }),
        }
    }
}

/// Where in its clause an atom stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Head,
    Body,
}
