//! Recursion whose tables are finite, though something below it builds terms.
//!
//! ```text
//! step(X, Y) :- road(X, Y), not member(Y, [c]).
//! near(X, Y) :- between(1, 9, X), Y is X + 1.
//! ```
//!
//! A call that ends adds no terms to a table if it only tests its arguments, or if it computes them from finitely
//! many values that do not depend on the recursion.
//!
//! This does not replace the syntactic test in `tabling`. That one needs no analysis of modes, and it also accepts a
//! recursive call that takes a term apart, as in `q(Y) :- q(f(Y))`, which is refused here.

use rustc_hash::FxHashMap;

use super::dependency::Components;
use super::modes::{Call, Modes, Totality};
use crate::ir::{
    Atom, Clause, Constraint, Disequation, Goal, Origin, PredId, Program, Semantics, Solved, Term, Terms, Test, Var,
    VarSet, deep,
};

/// What is known of the answers of a component.
#[derive(Clone, Copy, PartialEq, Eq)]
enum AnswerKind {
    /// They are finitely many, and ground.
    Ground,
    /// They are finitely many for each call, and hold no new terms.
    Flat,
    Unknown,
}

/// The components looked at so far.
pub(super) struct Finiteness<'a> {
    program: &'a Program,
    components: &'a Components,
    /// The members of each component, and the analysis of modes, once they are needed.
    members: FxHashMap<usize, Vec<PredId>>,
    modes: Option<Modes>,
    known: FxHashMap<usize, AnswerKind>,
}

/// Whether a term is a variable, is ground, or is a pattern such as `box(_)` whose variables occur nowhere else.
pub(super) fn is_inert(term: &Term, occurrences: &[u32]) -> bool {
    term.is_flat() || term.all_vars(|var| occurrences[var.index()] == 1)
}

pub(super) fn has_inert_head(clause: &Clause) -> bool {
    let occurrences = std::cell::LazyCell::new(|| clause.occurrences());
    clause.head.iter().all(|arg| arg.is_flat() || is_inert(arg, &occurrences))
}

/// Whether a variable's value goes to the caller or to another goal, and is not only tested.
pub(super) fn is_passed_on(clause: &Clause, var: Var) -> bool {
    clause.head.mentions(var) || clause.goals().any(|goal| goal.constraint().is_none() && goal.mentions(var))
}

/// Whether a disequation compares variables only with variables, or with terms that hold none of the clause's.
pub(super) fn is_flat_disequation(disequation: &Disequation) -> bool {
    match disequation.solve() {
        Solved::Depends(solved) => solved.pairs().all(|(_, value)| value.as_var().is_some() || value.vars().is_empty()),
        Solved::True | Solved::False => true,
    }
}

impl<'a> Finiteness<'a> {
    pub fn new(program: &'a Program, components: &'a Components) -> Finiteness<'a> {
        Finiteness { program, components, members: FxHashMap::default(), modes: None, known: FxHashMap::default() }
    }

    pub fn has_finite_tables(&mut self, pred: PredId) -> bool {
        self.answers(pred) != AnswerKind::Unknown
    }

    fn answers(&mut self, pred: PredId) -> AnswerKind {
        let (program, number) = (self.program, self.components.number(pred));
        if let Some(known) = self.known.get(&number) {
            return *known;
        }
        if self.members.is_empty() {
            program.ids().for_each(|each| self.members.entry(self.components.number(each)).or_default().push(each));
        }
        let members = self.members[&number].clone();
        let clauses = || members.iter().flat_map(|pred| program[*pred].clauses.iter());
        // A loop that is undefined holds of any terms, and so may one that has nowhere to start from.
        let may_be_ground = !self.components.is_recursive(pred)
            || (program.semantics == Semantics::WellFounded
                && members.iter().all(|pred| program[*pred].dual.is_none()));
        let mut holds = |assumed: &AnswerKind| {
            self.known.insert(number, *assumed);
            (may_be_ground || *assumed == AnswerKind::Flat)
                && program[pred].origin != Origin::Meta
                && program[pred].primitive.is_none()
                && clauses().all(|clause| deep(|| self.gives_only(clause, number, *assumed)))
        };
        let found = [AnswerKind::Ground, AnswerKind::Flat].into_iter().find(&mut holds).unwrap_or(AnswerKind::Unknown);
        self.known.insert(number, found);
        found
    }

    /// Whether a clause gives only such answers, if the recursive calls in it do.
    fn gives_only(&mut self, clause: &Clause, component: usize, answers: AnswerKind) -> bool {
        let occurrences = clause.occurrences();
        let are_inert = |terms: &[Term]| terms.iter().all(|term| is_inert(term, &occurrences));
        // The variables that are ground, and those of them whose values do not come from the recursion.
        let (mut ground, mut given) = (VarSet::default(), VarSet::default());
        let mut computed: Vec<&Term> = Vec::new();
        // The tables run the goals in this order.
        let (negations, others): (Vec<&Goal>, Vec<&Goal>) =
            clause.goals().partition(|goal| matches!(goal, Goal::Not(_)));
        for goal in others.into_iter().chain(negations) {
            let is_among = |term: &Term, vars: &VarSet| term.all_vars(|var| vars.contains(&var));
            let (grounds, gives) = match goal {
                Goal::Call(atom) | Goal::Not(atom) => {
                    let (is_call, is_own) =
                        (matches!(goal, Goal::Call(_)), self.components.number(atom.pred) == component);
                    match self.answers(atom.pred) {
                        AnswerKind::Ground if is_call && (!is_own || are_inert(&atom.args)) => (true, !is_own),
                        AnswerKind::Ground | AnswerKind::Flat if are_inert(&atom.args) => (false, false),
                        _ if is_own => return false,
                        _ if self.terminates(atom, &given) => (is_call, is_call),
                        _ if atom.all_vars(|var| ground.contains(&var)) && self.terminates(atom, &ground) => {
                            (false, false)
                        }
                        _ => return false,
                    }
                }
                Goal::Equal(left, right) if is_among(left, &given) || is_among(right, &given) => (true, true),
                Goal::Equal(left, right) if is_inert(left, &occurrences) && is_inert(right, &occurrences) => {
                    (false, false)
                }
                Goal::Equal(..) => return false,
                Goal::Constraint(Constraint::Condition(condition)) if condition.test == Test::Is => {
                    let is_given = is_among(&condition.right, &given);
                    if !is_given {
                        computed.push(&condition.left);
                    }
                    (is_given, is_given)
                }
                Goal::Constraint(Constraint::Condition(condition)) if condition.test.is_equation() => {
                    let is_given = condition.computed(|var| given.contains(&var)).is_some();
                    if !is_given {
                        computed.extend([&condition.left, &condition.right]);
                    }
                    (is_given, is_given)
                }
                Goal::Constraint(Constraint::Differ(disequation)) if !is_flat_disequation(disequation) => return false,
                Goal::Constraint(_) | Goal::Undefined | Goal::Impure(_) | Goal::Control(_) => (false, false),
            };
            if grounds {
                ground.extend(goal.vars());
            }
            if gives {
                given.extend(goal.vars());
            }
            // A result that is not yet bounded must not reach the recursion.
            let is_recursive = goal.atom().is_some_and(|atom| self.components.number(atom.pred) == component);
            if is_recursive
                && computed.iter().any(|result| result.any_var(|var| goal.mentions(var) && !given.contains(&var)))
            {
                return false;
            }
        }
        let is_bounded = |result: &&Term| result.all_vars(|var| given.contains(&var) || !is_passed_on(clause, var));
        let is_fine = |arg: &Term| arg.all_vars(|var| given.contains(&var)) || is_inert(arg, &occurrences);
        computed.iter().all(is_bounded)
            && clause.head.iter().all(is_fine)
            && (answers == AnswerKind::Flat || clause.head.all_vars(|var| ground.contains(&var)))
    }

    /// Whether a call ends, with ground answers, where these variables are ground.
    fn terminates(&mut self, atom: &Atom, known: &VarSet) -> bool {
        let is_endless = |arg: &Term| matches!(arg.parts(), Some(("inf" | "infinite", [])));
        let program = self.program;
        let modes =
            self.modes.get_or_insert_with(|| Modes::new(program, |program, pred| program[pred].facts.is_some()));
        !atom.args.iter().any(is_endless) && modes.generator(program, &Call::of(atom, known, Totality::Total)).is_some()
    }
}
