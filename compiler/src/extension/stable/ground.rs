//! The ground rules that the well-founded model leaves undecided.
//!
//! One added predicate puts every question to the table engine. For `p(X) :- d(X), not q(X).`,
//! where only `p` and `q` can be undefined:
//!
//! ```text
//! goal(truth, p(X), []) :- p(X).
//! goal(rules, p(X), Rule) :- rules_p(X, Rule).
//! rules_p(X, rule(0, q(X))) :- d(X), not q(X).
//! ```
//!
//! The engine drops the instances with a false body. The rules of an undefined atom are asked for
//! once it is met, so a helper that binds nothing itself is grounded by its callers.

use std::ops::ControlFlow;

use itertools::Itertools;
use obvert_runtime::Truth;
use obvert_runtime::unstable::Search;
use rustc_hash::FxHashMap;

use super::range::Universe;
use super::{Bounds, Failure, blame, range};
use crate::analysis::dependency::{Components, reachable};
use crate::backend::machine::Runnable;
use crate::extension::Extensions;
use crate::extension::engine::{Halt, add_goal, answers, store, values};
use crate::extension::rules::general;
use crate::ir::{
    Atom, Clause, Goal, Literal, Origin, PredId, Program, Region, Relation, Request, Semantics, Span, Term, Terms,
};

/// How often the universe may grow by the terms of assumed atoms before it counts as infinite.
const MOST_ROUNDS: usize = 4;

/// What to ground.
pub struct Job<'a> {
    /// The predicates whose atoms are all wanted.
    pub shown: &'a [PredId],
    /// An atom that is to be true.
    pub goal: Option<PredId>,
    pub extensions: &'a Extensions,
    pub bounds: Bounds,
}

/// What the well-founded model says of an atom.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Value {
    #[default]
    True,
    False,
    /// Undefined, with its place among such atoms.
    Open(usize),
}

impl Value {
    pub fn number(self) -> Option<usize> {
        if let Value::Open(number) = self { Some(number) } else { None }
    }
}

/// A rule over undefined atoms.
pub struct Rule {
    pub head: usize,
    pub positive: Vec<usize>,
    pub negative: Vec<usize>,
}

/// A ground program, reduced by its well-founded model.
#[derive(Default)]
pub struct Residue {
    /// The shown atoms that are true.
    pub facts: Vec<Term>,
    /// The undefined atoms.
    pub atoms: Vec<Term>,
    pub rules: Vec<Rule>,
    pub constraints: Vec<(Value, Span)>,
    pub goal: Value,
}

/// A clause of a predicate that can be undefined.
struct Schema {
    /// For each literal that can be undefined, whether it is positive.
    signs: Vec<bool>,
    is_three_valued: bool,
    span: Span,
}

pub fn ground(mut program: Program, job: &Job) -> Result<Residue, Failure> {
    let (is_open, mut roots) = prepare(&mut program);
    let Extensions { abducibles, hidden, constraints, .. } = job.extensions;
    // A cycle through negation can rule out a model, whether or not anything calls it.
    roots.retain(|pred| ![abducibles, hidden, job.shown].iter().any(|preds| preds.contains(pred)));
    let universe = (!abducibles.is_empty()).then(|| range::written_terms(&program));
    let (open, settled): (Vec<PredId>, Vec<PredId>) = job.shown.iter().partition(|pred| is_open[pred.index()]);
    let (facts, left) = settle(&mut program, &settled, job.bounds)?;

    let asked = reachable(&program, open.iter().chain(&roots).chain(constraints).copied().chain(job.goal));
    let (goal, schemas) = add_questions(&mut program, &asked, |pred| is_open[pred.index()]);
    let runnable = Runnable::as_it_is(program);
    let mut grounder = Grounder { universe, ..Grounder::new(&runnable, goal, &schemas, left) };
    let mut rounds = 0;
    loop {
        let mut residue = grounder.round(job, &open, &roots)?;
        residue.facts.extend(facts.iter().cloned());
        // A variable that ranged over the universe must also meet the terms that the rules built.
        let (Some(span), Some(universe)) = (grounder.ranged, &mut grounder.universe) else { return Ok(residue) };
        let is_assumed =
            |atom: &&Term| abducibles.iter().any(|pred| atom.functor() == Some(runnable.program[*pred].functor));
        let known = universe.len();
        residue
            .atoms
            .iter()
            .filter(is_assumed)
            .flat_map(Term::args)
            .for_each(|term| range::add_subterms(universe, term));
        rounds += 1;
        if universe.len() == known {
            return Ok(residue);
        } else if rounds == MOST_ROUNDS {
            return Err(Failure::Infinite(span));
        }
    }
}

/// Lists predicates that cannot be undefined, and puts their answers in place of their rules. The
/// other rules then look an atom up, where they would derive it again for each instance.
fn settle(program: &mut Program, preds: &[PredId], bounds: Bounds) -> Result<(Vec<Term>, Bounds), Failure> {
    let mut asking = program.clone();
    let (goal, _) = add_questions(&mut asking, preds, |_| false);
    let runnable = Runnable::as_it_is(asking);
    let mut grounder = Grounder::new(&runnable, goal, &[], bounds);
    for &pred in preds {
        let (first, mut rows) = (grounder.residue.facts.len(), Relation::new(program[pred].functor.arity));
        grounder.list(pred, true, false)?;
        grounder.residue.facts[first..]
            .iter()
            .for_each(|fact| _ = rows.insert(&values(&mut program.constants, fact.args())));
        store(program, pred, rows);
    }
    Ok((grounder.residue.facts, grounder.left))
}

/// Tables the user's recursion. Gives whether each predicate can be undefined, and the user's
/// predicates on cycles through negation.
fn prepare(program: &mut Program) -> (Vec<bool>, Vec<PredId>) {
    program.semantics = Semantics::WellFounded;
    let components = Components::of(program);
    let (mut is_open, mut cyclic) = (vec![false; program.len()], Vec::new());
    for members in components.lowest_first() {
        let goals = || members.iter().flat_map(|pred| program[*pred].clauses.iter()).flat_map(Clause::goals);
        let number = components.number(members[0]);
        let is_cyclic = goals().any(|goal| matches!(goal, Goal::Not(atom) if components.number(atom.pred) == number));
        let can_be_undefined = is_cyclic
            || members.iter().any(|pred| program.is_framed_by_user(*pred) && program[*pred].origin == Origin::Source)
            || goals().any(|goal| goal.atom().map_or(*goal == Goal::Undefined, |atom| is_open[atom.pred.index()]));
        for &pred in &members {
            is_open[pred.index()] = can_be_undefined;
            if program[pred].origin == Origin::Source && components.is_recursive(pred) {
                program[pred].request = Some(Request::Table);
                cyclic.extend(is_cyclic.then_some(pred));
            }
        }
    }
    (is_open, cyclic)
}

fn add_questions(program: &mut Program, asked: &[PredId], is_open: impl Fn(PredId) -> bool) -> (PredId, Vec<Schema>) {
    let (mut questions, mut schemas) = (Vec::new(), Vec::new());
    for &pred in asked {
        let (functor, span) = (program[pred].functor, program[pred].span);
        let mut truth = program.relay(pred, Goal::Call);
        let mut args = std::mem::replace(&mut truth.head, vec![Term::atom("truth"), general(functor), Term::nil()]);
        if is_open(pred) {
            let with_rule = |clause: &Clause| {
                let open = || clause.goals().filter(|goal| goal.atom().is_some_and(|atom| is_open(atom.pred)));
                let term = |atom: &Atom| Term::apply(program[atom.pred].functor.name, atom.args.iter().cloned());
                let parts =
                    [Term::Int(schemas.len() as i64)].into_iter().chain(open().filter_map(Goal::atom).map(term));
                schemas.push(Schema {
                    signs: open().map(|goal| matches!(goal, Goal::Call(_))).collect(),
                    is_three_valued: program.is_framed_by_user(pred) || clause.goals().contains(&Goal::Undefined),
                    span: clause.span,
                });
                Clause { head: [&clause.head[..], &[Term::apply("rule", parts)]].concat(), ..clause.clone() }
            };
            let clauses = program.all_clauses(pred).iter().map(with_rule).collect();
            let mut rules = truth.clone();
            let rule = Term::Var(rules.fresh("Rule"));
            args.push(rule.clone());
            rules.head = vec![Term::atom("rules"), general(functor), rule];
            let goal = Goal::Call(Atom { pred: add_goal(program, args.len(), clauses, span), args });
            rules.body = vec![Literal::new(goal, span)];
            questions.push(rules);
        }
        questions.push(truth);
    }
    (add_goal(program, 3, questions, Span::default()), schemas)
}

struct Grounder<'a> {
    program: &'a Program,
    goal: PredId,
    search: Search,
    left: Bounds,
    schemas: &'a [Schema],
    /// With abducibles, the values of a variable that nothing binds.
    universe: Option<Universe>,
    /// A clause that had such a variable.
    ranged: Option<Span>,
    values: FxHashMap<Term, Value>,
    residue: Residue,
}

impl<'a> Grounder<'a> {
    fn new(runnable: &'a Runnable, goal: PredId, schemas: &'a [Schema], left: Bounds) -> Grounder<'a> {
        let (program, search) = (&runnable.program, runnable.search_of(goal, left.limits.memory));
        let (universe, ranged, values, residue) = Default::default();
        Grounder { program, goal, search, left, schemas, universe, ranged, values, residue }
    }

    fn round(&mut self, job: &Job, shown: &[PredId], roots: &[PredId]) -> Result<Residue, Failure> {
        self.values.clear();
        shown.iter().try_for_each(|pred| self.list(*pred, true, true))?;
        roots.iter().try_for_each(|pred| self.list(*pred, false, true))?;
        let program = self.program;
        for pred in &job.extensions.constraints {
            let value = self.value(&general(program[*pred].functor))?;
            self.residue.constraints.push((value, program[*pred].span));
        }
        if let Some(goal) = job.goal {
            self.residue.goal = self.value(&general(program[goal].functor))?;
        }
        let mut head = 0;
        while let Some(atom) = self.residue.atoms.get(head).cloned() {
            self.add_rules(head, &atom)?;
            head += 1;
        }
        Ok(std::mem::take(&mut self.residue))
    }

    /// The answers to a question, as regions of the atom and of what was asked about it.
    fn ask(&mut self, question: &str, atom: &Term) -> Result<Vec<(Region, Truth)>, Failure> {
        let pattern = vec![Term::atom(question), atom.clone(), Term::var(atom.var_limit())];
        self.search.restart(&Region { pattern, constraints: Vec::new() });
        let (mut found, size) = (Vec::new(), &mut self.left.size);
        let outcome = answers(&mut self.search, &mut self.left.limits.steps, |region, truth| {
            *size = size.saturating_sub(region.pattern[1].size() + region.pattern[2].size() - 1);
            // One answer without end is enough to refuse a predicate that has infinitely many such.
            let is_last = *size == 0 || (self.universe.is_none() && self.program.types.is_none() && !region.is_point());
            found.push((region, truth));
            if is_last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        match outcome {
            Err(halt) => Err(Failure::Halted(halt, self.blame(atom, blame::growing_clause))),
            Ok(_) if self.left.size == 0 => Err(Failure::TooLarge(self.blame(atom, blame::growing_clause))),
            Ok(_) => Ok(found),
        }
    }

    fn blame(&self, atom: &Term, clause: fn(&Program, PredId) -> Span) -> Span {
        let pred = atom.functor().and_then(|functor| self.program.find(functor));
        pred.map(|pred| clause(self.program, pred)).unwrap_or_default()
    }

    /// Notes every atom of a predicate that is not false.
    fn list(&mut self, pred: PredId, is_shown: bool, is_open: bool) -> Result<(), Failure> {
        let program = self.program;
        for (region, truth) in self.ask("truth", &general(program[pred].functor))? {
            let culprit = || blame::unsafe_clause(program, pred);
            match truth {
                Truth::True if !is_shown => continue,

                Truth::Undefined if !is_open => return Err(Failure::ThreeValued(program[pred].span)),
                _ => {}
            }
            for mut point in self.points(region, truth == Truth::Undefined, culprit)? {
                let atom = point.swap_remove(1);
                self.residue.facts.extend((truth == Truth::True).then(|| atom.clone()));
                if is_open && !self.values.contains_key(&atom) {
                    self.note(atom, Some(truth));
                }
            }
        }
        Ok(())
    }

    fn note(&mut self, atom: Term, truth: Option<Truth>) -> Value {
        let value = match truth {
            None => Value::False,
            Some(Truth::True) => Value::True,
            Some(Truth::Undefined) => {
                self.residue.atoms.push(atom.clone());
                Value::Open(self.residue.atoms.len() - 1)
            }
        };
        self.values.insert(atom, value);
        value
    }

    fn value(&mut self, atom: &Term) -> Result<Value, Failure> {
        if let Some(value) = self.values.get(atom) {
            return Ok(*value);
        }
        match self.ask("truth", atom)?.first() {
            Some((region, _)) if !region.is_point() => {
                Err(Failure::Halted(Halt::Waiting, self.blame(atom, blame::unsafe_clause)))
            }
            answer => Ok(self.note(atom.clone(), answer.map(|(_, truth)| *truth))),
        }
    }

    fn add_rules(&mut self, head: usize, atom: &Term) -> Result<(), Failure> {
        let found = self.ask("rules", atom)?;
        if found.is_empty() {
            return Err(Failure::ThreeValued(self.blame(atom, blame::growing_clause)));
        }
        for (region, _) in found {
            let Some(&Term::Int(number)) = region.pattern[2].args().first() else { continue };
            let Schema { signs, is_three_valued, span } = &self.schemas[number as usize];
            for point in self.points(region, true, || *span)? {
                let mut rule = Rule { head, positive: Vec::new(), negative: Vec::new() };
                for (atom, is_positive) in point[2].args()[1..].iter().zip(signs) {
                    // The body is not false, so a literal that has a value is true.
                    let number = self.value(atom)?.number();
                    if *is_positive { &mut rule.positive } else { &mut rule.negative }.extend(number);
                }
                if *is_three_valued || (rule.positive.is_empty() && rule.negative.is_empty()) {
                    return Err(Failure::ThreeValued(*span));
                }
                self.residue.rules.push(rule);
            }
        }
        Ok(())
    }

    /// The tuples of an answer. `may_range` lets a variable without a finite type range over the universe.
    fn points(
        &mut self,
        region: Region,
        may_range: bool,
        clause: impl Fn() -> Span,
    ) -> Result<Vec<Vec<Term>>, Failure> {
        if region.is_point() {
            return Ok(vec![region.pattern]);
        }
        let span = clause();
        let atoms = [&region.pattern[1]].into_iter().chain(region.pattern[2].args().iter().skip(1));
        let sorts = range::sorts(self.program, self.goal, atoms, region.var_limit() as usize);
        let (mut ranges, mut size) = (Vec::new(), region.pattern.nodes());
        for var in region.pattern.vars() {
            let range = match (sorts[var.index()], self.universe.as_ref().filter(|_| may_range)) {
                (Some(sort), _) if sort.size() <= self.left.size as u64 => range::members(sort),
                (Some(sort), _) if sort.size() < u64::MAX => return Err(Failure::TooLarge(span)),
                (_, None) => return Err(Failure::Infinite(span)),
                (sort, Some(universe)) => {
                    self.ranged = Some(span);
                    universe.iter().filter(|term| sort.is_none_or(|sort| range::belongs(term, sort))).cloned().collect()
                }
            };
            size = size.saturating_mul(range.len());
            ranges.push(range);
        }
        self.left.size = self.left.size.checked_sub(size).ok_or(Failure::TooLarge(span))?;
        range::instances(&region, &ranges).ok_or(Failure::Halted(Halt::Waiting, span))
    }
}
