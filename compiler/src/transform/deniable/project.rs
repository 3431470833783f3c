//! Eliminating local numbers by projection.
//!
//! ```text
//! appeal_ok(A) :- filed(D), A >= D, A =< D + 14.        appeal_ok(A) :- A >= 100, A =< 144.
//! filed(D) :- D >= 100, D =< 130.
//! ```
//!
//! The atoms must come to constraints when they are unfolded. A negated one is replaced by the complement of its cases.

use obvert_runtime::unstable::metered;
use rustc_hash::FxHashMap;

use super::Deniabilizer;
use crate::ir::clause::{Solution, room_for, solved, spliced};
use crate::ir::{
    Atom, Clause, Comparison, Complement, Condition, Constraint, Goal, Literal, Origin, PredId, Program,
    QualifiedRegion, Region, Symbol, Term, Terms, Test, Type, Uncertainty, Var, deep,
};
use crate::transform::reason::Failure;
use crate::transform::rules::independent::{Definition, determined};
use crate::transform::rules::range::is_between;
use crate::transform::trace::Rule;

/// The most cases of one conjunction. Each is a clause, and the negation rule multiplies those out.
const MOST_CASES: usize = 256;
/// The steps that the solver may take for one definition: a few seconds.
const MOST_STEPS: usize = 30_000_000;

/// The cases of the predicates that have been unfolded, each as clauses with only constraints.
#[derive(Default)]
struct Unfolded {
    /// Those being worked on have none yet.
    cases: FxHashMap<PredId, Option<Vec<Clause>>>,
    steps: usize,
    /// Whether `between/3` has been met.
    has_range: bool,
}

/// Whether a goal is a call of the library's `between/3`, which is a constraint on an integer.
fn is_range(program: &Program, goal: &Goal) -> bool {
    matches!(goal, Goal::Call(atom) if is_between(program, atom.pred))
}

/// Whether a goal is arithmetic or a type test, or gives a variable a sort such as `int`.
fn is_numeric(goal: &Goal) -> bool {
    goal.constraint()
        .is_some_and(|each| each.condition().is_some() || each.sorted().is_some_and(|(_, sort)| !sort.is_closed()))
}

/// A clause that states the assured sorts of those variables of its head that are integers. They decide how its local
/// numbers are eliminated.
pub fn with_integer_sorts(program: &Program, pred: PredId, mut clause: Clause) -> Clause {
    if let Some(types) = &program.types {
        let sorts = types.sorts_of(program, pred, &clause);
        let sorted = |var: Var| Some(Goal::Constraint(Constraint::Sorted(Term::Var(var), sorts[var.index()]?)));
        let goals =
            clause.head.vars().into_iter().filter_map(sorted).filter(|goal| goal.is_assured() && goal.says_integer());
        let span = clause.span;
        clause.body.extend(goals.map(|goal| Literal::new(goal, span)));
    }
    clause
}

impl Deniabilizer<'_> {
    /// Projects a definition that has only constraints and ranges.
    pub fn project(&mut self, pred: PredId, definition @ Definition(clause): &Definition) -> Result<(), Failure> {
        let is_constraint = |goal: &Goal| goal.constraint().is_some() || is_range(self.program, goal);
        if !clause.goals().all(is_constraint) {
            return Err(Failure::NotApplicable);
        }
        self.unfold_and_project(pred, definition)
    }

    /// Projects a definition whose atoms all unfold to constraints.
    pub fn unfold_and_project(&mut self, pred: PredId, Definition(clause): &Definition) -> Result<(), Failure> {
        let mut unfolded = Unfolded::default();
        let conjunctions = self.conjunctions(clause, &mut unfolded)?;
        if !conjunctions.is_empty() && !conjunctions.iter().flat_map(Clause::goals).any(is_numeric) {
            return Err(Failure::NotApplicable);
        }
        let cases = self.projected(&conjunctions, &mut unfolded)?;
        if cases.iter().any(|case| determined(case, case.head.vars()).len() < case.vars().len()) {
            return Err(Failure::NotLinear);
        }
        // A subgoal that another strategy has left may have lost what is known of its variables.
        if self.depth > 1 && roundings(&cases) > roundings(&conjunctions) {
            return Err(Failure::NotApplicable);
        }
        self.trace.record(Rule::Project, (pred, std::slice::from_ref(clause)), (pred, &cases));
        let cases =
            cases.iter().map(|case| self.without_locals(pred, case, &case.head.vars())).collect::<Result<_, _>>()?;
        self.settle(pred, cases);
        Ok(())
    }

    /// Clauses with only constraints, which together are this one.
    fn conjunctions(&mut self, clause: &Clause, unfolded: &mut Unfolded) -> Result<Vec<Clause>, Failure> {
        let (mut open, mut done): (Vec<Clause>, Vec<Clause>) = (vec![clause.clone()], Vec::new());
        while let Some(clause) = open.pop() {
            let clause = match self.counted(unfolded, || solved(&clause, room_for(&clause)))? {
                Solution::Solved(clause) => clause,
                Solution::False => continue,
                Solution::TooLarge => return Err(Failure::TooLarge),
            };
            let Some(place) = clause.goals().position(|goal| goal.constraint().is_none()) else {
                done.push(clause);
                continue;
            };
            let cases = match &clause.body[place].goal {
                goal @ Goal::Call(_) if is_range(self.program, goal) => {
                    unfolded.has_range = true;
                    vec![range(&clause.body[place])]
                }
                Goal::Call(atom) => self.cases(atom.pred, unfolded)?,
                Goal::Not(atom) => self.complement(atom, unfolded)?,
                _ => return Err(Failure::NotApplicable),
            };
            open.extend(cases.iter().rev().map(|case| spliced(&clause, place, case)));
            if open.len() + done.len() > MOST_CASES * MOST_CASES {
                return Err(Failure::TooManyClauses);
            }
        }
        Ok(done)
    }

    /// The cases of a predicate that is not recursive.
    fn cases(&mut self, pred: PredId, unfolded: &mut Unfolded) -> Result<Vec<Clause>, Failure> {
        // A predicate in continuation-passing style gets its clauses after this pass.
        let is_unfinished = matches!(self.program[pred].origin, Origin::Generated(_)) && self.program[pred].is_empty();
        if let Some(known) = unfolded.cases.get(&pred) {
            return known.clone().ok_or(Failure::NotApplicable);
        } else if self.is_opaque(pred) {
            return Err(Failure::Opaque(pred));
        } else if self.program.is_framed_by_user(pred) || self.program[pred].facts.is_some() || is_unfinished {
            return Err(Failure::NotApplicable);
        }
        unfolded.cases.insert(pred, None);
        let mut conjunctions: Vec<Clause> = Vec::new();
        for clause in self.program[pred].clauses.clone().iter() {
            let clause = with_integer_sorts(self.program, pred, clause.clone());
            conjunctions.extend(deep(|| self.conjunctions(&clause, unfolded))?);
        }
        let cases = self.projected(&conjunctions, unfolded)?;
        unfolded.cases.insert(pred, Some(cases.clone()));
        Ok(cases)
    }

    /// The cases in which the predicate of an atom is false.
    fn complement(&mut self, atom: &Atom, unfolded: &mut Unfolded) -> Result<Vec<Clause>, Failure> {
        let cases = self.cases(atom.pred, unfolded)?;
        let model = self.program.relay(atom.pred, Goal::Call);
        let base = region(&with_integer_sorts(self.program, atom.pred, Clause { body: Vec::new(), ..model.clone() }));
        let mut pieces = Complement::new(
            &base,
            cases.iter().map(|case| QualifiedRegion::proved(region(case).renumbered(&mut Default::default()))),
        );
        let mut regions: Vec<Region> = Vec::new();
        while let Some(piece) = self.counted(unfolded, || pieces.next())? {
            if piece.uncertainty != Uncertainty::None {
                return Err(Failure::NotLinear);
            }
            self.counted(unfolded, || piece.region.join_into(&mut regions))?;
            if regions.len() > MOST_CASES {
                return Err(Failure::TooManyClauses);
            }
        }
        Ok(regions.into_iter().map(|region| as_clause(region, &model)).collect())
    }

    /// Some clauses without the local variables that the solver can eliminate, and with the ranges that touch joined.
    fn projected(&mut self, conjunctions: &[Clause], unfolded: &mut Unfolded) -> Result<Vec<Clause>, Failure> {
        let mut regions: Vec<Region> = Vec::new();
        for clause in conjunctions {
            // Where the source can compute its local numbers, its rounding is part of what it means.
            let head = clause.head.vars();
            let computed = if unfolded.has_range { clause.vars() } else { determined(clause, head.clone()) };
            let rounds = |each: &Condition| {
                each.has_fractions() && each.any_var(|var| computed.contains(&var) && !head.contains(&var))
            };
            let Region { pattern, constraints } = region(clause);
            if constraints.iter().filter_map(Constraint::condition).any(rounds) {
                return Err(Failure::NotApplicable);
            }
            // The goal that raises an error may be one that the source never reaches.
            if constraints.iter().filter_map(Constraint::condition).any(|condition| condition.decide().is_err()) {
                return Err(Failure::NotApplicable);
            }
            for part in self.counted(unfolded, || Region::all(&pattern, &constraints))? {
                self.counted(unfolded, || part.join_into(&mut regions))?;
                if regions.len() > MOST_CASES {
                    return Err(Failure::TooManyClauses);
                }
            }
        }
        Ok(regions.into_iter().filter_map(|region| Some(as_clause(region, conjunctions.first()?))).collect())
    }

    /// Does some of the solver's work, if the budgets allow.
    fn counted<T>(&mut self, unfolded: &mut Unfolded, work: impl FnOnce() -> T) -> Result<T, Failure> {
        /// What a use of the solver costs even if it has no arithmetic: a rough weight.
        const LEAST_STEPS: usize = 200;
        let (result, steps) = metered(work);
        unfolded.steps += steps + LEAST_STEPS;
        let may_go_on = self.trace.spend(steps + LEAST_STEPS).is_ok() && unfolded.steps <= MOST_STEPS;
        if may_go_on { Ok(result) } else { Err(Failure::OutOfEffort) }
    }
}

/// How often some clauses round a number, as the solver does with a real bound on an integer.
fn roundings(clauses: &[Clause]) -> usize {
    let (mut open, mut count): (Vec<Term>, usize) = (clauses.iter().flat_map(Terms::terms).collect(), 0);
    while let Some(term) = open.pop() {
        count += usize::from(matches!(term.parts(), Some(("floor" | "ceiling", [_]))));
        open.extend(term.args().iter().filter(|arg| !arg.is_ground()).cloned());
    }
    count
}

fn region(clause: &Clause) -> Region {
    Region { pattern: clause.head.clone(), constraints: clause.goals().filter_map(Goal::constraint).cloned().collect() }
}

/// A region as a clause, with the names and the place of another.
fn as_clause(region: Region, model: &Clause) -> Clause {
    let mut names = vec![Symbol::new("_"); region.var_limit() as usize];
    for (own, theirs) in
        region.pattern.iter().zip(&model.head).filter_map(|(own, theirs)| own.as_var().zip(theirs.as_var()))
    {
        names[own.index()] = model.names[theirs.index()];
    }
    let literal = |constraint: Constraint| {
        let span = constraint.condition().map_or(model.span, |condition| condition.span);
        Literal::new(Goal::Constraint(constraint), span)
    };
    Clause {
        head: region.pattern,
        body: region.constraints.into_iter().map(literal).collect(),
        names,
        span: model.span,
    }
}

/// `between(Low, High, X) :- integer(Low), integer(X), Low =< X, X =< High`, at the place of a call.
fn range(&Literal { span, .. }: &Literal) -> Clause {
    let (low, high, value) = (Var(0), Var(1), Var(2));
    let at_most = |left: Var, right: Var| {
        Constraint::Condition(Condition {
            test: Test::Compare(Comparison::AtMost),
            left: Term::Var(left),
            right: Term::Var(right),
            span,
        })
    };
    let integer = |var: Var| Constraint::type_test(var, Type::Integer, span);
    let body = [integer(low), integer(value), at_most(low, value), at_most(value, high)];
    let body = body.into_iter().map(|constraint| Literal::new(Goal::Constraint(constraint), span)).collect();
    Clause { head: Region::everything(3).pattern, body, names: vec![Symbol::new("_"); 3], span }
}
