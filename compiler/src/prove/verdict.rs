//! Whether a formula is true for all values of its variables: the question of `obvert prove`.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::task::Poll;

use itertools::Itertools;
use obvert_runtime::unstable::{Budget, Search};
use obvert_runtime::{Stop, Truth};

use super::enumeration::{Findings, enumeration};
use super::inquiry::turn;
use super::kernel::Proved;
use super::pace::Task;
use super::{Subject, claim, induction};
use crate::analysis::domain::domain;
use crate::backend::machine::Runnable;
use crate::ir::{
    Atom, Clause, Functor, Goal, Literal, Origin, PredId, Program, Query, Region, Semantics, Span, Symbol, Term, Terms,
    Var, VarSet, is_general,
};

/// Once there is a counter-example, the steps in which a smaller one is looked for, beyond as many as it took.
const SHRINKING_STEPS: usize = 10_000_000;
/// The steps that the prover gets after the search has ended, if its derivation is wanted.
const DERIVATION_STEPS: usize = 5_000_000;

/// What is known of a claim.
pub enum Verdict {
    /// It holds: by this derivation, or else because the search for a counter-example has ended.
    Proved(Option<Proved>),
    /// It fails here. That is a single tuple unless none was found in it.
    Refuted(Region),
    /// It has no counter-example up to this size.
    Unknown {
        /// The symbols in the values of all the variables together.
        size: usize,
        /// Where it is undefined, if it is anywhere.
        undefined: Option<Region>,
        /// Why the work ended, unless all was tried.
        stop: Option<Stop>,
    },
}

/// The goal whose answers are the instances of a clause's body, with its named variables.
fn add_query(program: &mut Program, mut clause: Clause, span: Span) -> Query {
    let is_shown = |var: &Var| clause.head.mentions(*var) || !clause.names[var.index()].as_str().starts_with('_');
    let shown: VarSet = clause.vars().into_iter().filter(is_shown).collect();
    let variables: Vec<Symbol> = shown.iter().map(|var| clause.names[var.index()]).collect();
    clause.head = shown.into_iter().map(Term::Var).collect();
    let pred = program.add(Functor::new("counterexample", variables.len()), Origin::Query, span);
    program[pred].define(vec![clause.tidied()]);
    Query { pred, variables, parameters: 0, span }
}

/// Makes the queries of a program those for the counter-examples to each. The variables of an outermost `forall` are
/// shown too.
pub fn deny_queries(program: &mut Program) {
    for Query { pred, variables, span, .. } in std::mem::take(&mut program.queries) {
        let Some(mut clause) = program[pred].clauses.first().cloned() else { continue };
        let (sorts, goals): (Vec<Literal>, Vec<Literal>) =
            clause.body.iter().cloned().partition(|literal| literal.goal.is_sort());
        let is_shown = |literal: &Literal| literal.all_vars(|var| clause.head.mentions(var));
        let shown_sorts = sorts.into_iter().filter(is_shown).collect_vec();
        let denied = match &goals[..] {
            [only @ Literal { goal: Goal::Not(atom), .. }] if is_shown(only) => atom.clone(),
            _ => {
                let holds = program.add_named(pred, "formula", variables.len(), span);
                program[holds].define(vec![clause.clone()]);
                program[holds].origin = Origin::Source;
                clause.body =
                    [shown_sorts, vec![Literal::new(Goal::Not(Atom { pred: holds, args: clause.head.clone() }), span)]]
                        .concat();
                let query = add_query(program, clause, span);
                program.queries.push(query);
                continue;
            }
        };
        clause.body = shown_sorts;
        match &program[denied.pred].clauses[..] {
            [inner]
                if matches!(program[denied.pred].origin, Origin::Generated(_))
                    && is_general(&inner.head)
                    && program[denied.pred].primitive.is_none() =>
            {
                let offset = clause.names.len() as u32;
                let value = |var: Var| {
                    inner
                        .head
                        .iter()
                        .position(|arg| *arg == Term::Var(var))
                        .map_or(Term::var(offset + var.0), |place| denied.args[place].clone())
                };
                clause.body.extend(inner.body.substitute(value));
                clause.names.extend(&inner.names);
            }
            _ => clause.body.push(Literal::new(Goal::Call(denied), span)),
        }
        let query = add_query(program, clause, span);
        program.queries.push(query);
    }
}

/// Makes the queries of a program those for the violations of some constraints.
pub fn ask_for_violations(program: &mut Program, constraints: &[PredId]) {
    let clauses = constraints.iter().flat_map(|pred| program[*pred].clauses.to_vec()).collect_vec();
    program.queries = clauses
        .into_iter()
        .map(|clause| (clause.span, clause))
        .map(|(span, clause)| add_query(program, clause, span))
        .collect();
}

/// The work on one query, whose answers are counter-examples.
struct Trial {
    domain: Region,
    /// `None` once it has ended.
    search: Option<Search>,
    prover: Option<Task<Proved>>,
    enumeration: Task<()>,
    findings: Rc<RefCell<Findings>>,
    /// The first answer of each truth value, and why the search ended short.
    refuted: Option<Region>,
    undefined: Option<Region>,
    stop: Option<Stop>,
    /// The steps that each part may have taken, and those at which a smaller counter-example is no longer looked for.
    share: usize,
    deadline: Option<usize>,
}

impl Trial {
    fn new(program: &Arc<Program>, runnable: &Runnable, query: &Query, memory: usize) -> Trial {
        let subject = Subject { program: program.clone(), goal: query.pred, domain: domain(program, query) };
        let (findings, everywhere) = (Rc::<RefCell<Findings>>::default(), Region::everything(query.variables.len()));
        let is_inductive = program.semantics == Semantics::WellFounded;
        Trial {
            search: Some(runnable.search(query, memory)),
            prover: is_inductive.then(|| induction(program, vec![claim(Goal::Call, query.pred, everywhere)])),
            enumeration: enumeration(&subject, findings.clone()),
            domain: subject.domain,
            findings,
            refuted: None,
            undefined: None,
            stop: None,
            share: 0,
            deadline: None,
        }
    }

    /// Gives each part a turn.
    fn advance(&mut self, budget: &mut Budget, wants_derivation: bool) -> Option<Verdict> {
        /// The steps of a turn, about.
        const STEPS: usize = 1 << 15;
        self.share += STEPS;
        while let Some(search) = self.search.as_mut().filter(|search| search.steps() < self.share) {
            match search.poll(budget) {
                Poll::Pending => {}
                Poll::Ready(None) if self.undefined.is_none() => {
                    let prover = self.prover.as_mut().filter(|_| wants_derivation);
                    let turns =
                        prover.into_iter().flat_map(|task| (0..DERIVATION_STEPS / STEPS).map(move |_| task.advance()));
                    return Some(Verdict::Proved(turns.flatten().next()));
                }
                Poll::Ready(None) => return Some(self.unknown(None)),
                Poll::Ready(Some(Ok((region, Truth::Undefined)))) => {
                    (self.undefined, self.prover) = (self.undefined.take().or(Some(region)), None)
                }
                Poll::Ready(Some(Ok((region, Truth::True)))) => {
                    self.domain
                        .example_in(&region)
                        .into_iter()
                        .for_each(|answer| self.findings.borrow_mut().note(answer));
                    (self.refuted, self.search) = (Some(region), None);
                }
                Poll::Ready(Some(Err(stop @ Stop::Error { .. }))) => return Some(self.unknown(Some(stop))),
                Poll::Ready(Some(Err(stop))) => (self.stop, self.search) = (Some(stop), None),
            }
        }
        if let Some(proved) = turn(self.prover.as_mut(), self.share, budget) {
            return Some(Verdict::Proved(Some(proved)));
        }
        turn(Some(&mut self.enumeration), self.share, budget);
        if self.deadline.is_none() && (self.refuted.is_some() || self.findings.borrow().smallest.is_some()) {
            (self.deadline, self.search, self.prover) = (Some(2 * self.share + SHRINKING_STEPS), None, None);
        }
        let is_idle = self.search.is_none()
            && !self.enumeration.is_running()
            && !self.prover.as_ref().is_some_and(Task::is_running);
        (is_idle || self.deadline.is_some_and(|deadline| self.share > deadline)).then(|| self.unknown(None))
    }

    /// The verdict if no more is done.
    fn unknown(&mut self, stop: Option<Stop>) -> Verdict {
        let Findings { smallest, decided, .. } = self.findings.take();
        match smallest.map(Region::instances).or(self.refuted.take()) {
            Some(example) => Verdict::Refuted(example),
            None => {
                Verdict::Unknown { size: decided, undefined: self.undefined.take(), stop: self.stop.take().or(stop) }
            }
        }
    }
}

/// The verdict on each query of a program: that it has no answer. They take turns, until one is refuted. Those that have
/// no verdict by then are left out.
pub fn decide(program: Program, budget: &mut Budget, wants_derivation: bool) -> Vec<(Query, Verdict)> {
    let roots = program.queries.iter().map(|query| query.pred).collect_vec();
    let _ = budget.check();
    let (runnable, program) = (Runnable::with_roots(program.clone(), &roots, budget.clone()), Arc::new(program));
    let trial = |query: &Query| (query.clone(), Trial::new(&program, &runnable, query, budget.memory()));
    let (mut open, mut verdicts) = (program.queries.iter().map(trial).collect_vec(), Vec::new());
    while !open.is_empty() && !verdicts.iter().any(|(_, verdict)| matches!(verdict, Verdict::Refuted(_))) {
        open.retain_mut(|(query, trial)| {
            let verdict = match budget.check() {
                Ok(()) => trial.advance(budget, wants_derivation),
                Err(stop) => Some(trial.unknown(Some(stop))),
            };
            verdict.map(|verdict| verdicts.push((query.clone(), verdict))).is_none()
        });
    }
    verdicts.sort_by_key(|(query, _)| query.pred);
    verdicts
}
