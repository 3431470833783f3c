//! Looking for an answer by the total size of its values, which is the number of their symbols.
//!
//! A *skeleton* is the goal's arguments with holes in them. Each is asked briefly, and one that fails stands for all that
//! it could become. Otherwise its first hole is filled with each constructor in turn. Numbers and other constants stay
//! variables, for the solver to find. So the machine mostly runs on known terms, where it is at its quickest, and a
//! skeleton that it cannot finish keeps it from no other. Random skeletons, which can be far larger, get a share of the
//! steps until there is an answer.

use std::cell::RefCell;
use std::rc::Rc;
use std::task::Poll;

use fastrand::Rng;
use itertools::Itertools;
use obvert_runtime::unstable::{Budget, Search};
use obvert_runtime::{Limits, Stop, Truth};

use super::Subject;
use super::pace::{Pace, Task};
use super::shapes::{Class, Shapes};
use crate::backend::machine::Runnable;
use crate::ir::{
    Atom, Clause, Constraint, Disequation, Functor, Goal, Literal, Origin, PredId, Program, Region, Shape, Sort, Span,
    Symbol, Term, Terms, Type, Var, VarSet,
};

/// The steps for a skeleton with holes, for one without, and for each unknown number in that.
const STEPS_WITH_HOLES: usize = 600;
const STEPS_WITHOUT: usize = 60_000;
const STEPS_PER_NUMBER: usize = 15_000;
/// What a call counts as beyond its own steps, and a skeleton.
const STEPS_PER_CALL: usize = 150;
const STEPS_PER_SKELETON: usize = 20;
/// Skeletons with holes are all asked while one in so many fails, and otherwise only that often.
const ONE_IN: usize = 8;
/// The answers to one skeleton that are compared.
const MOST_ANSWERS: usize = 4;
/// The random integers that are tried in a skeleton whose search does not end.
const GUESSES: usize = 16;
/// The most symbols that one argument of a random skeleton is aimed at, and the steps that it gets.
const LARGEST_RANDOM: usize = 12;
const STEPS_AT_RANDOM: usize = 10_000;
/// How many times as likely a favoured constructor is, about.
const FAVOUR: u32 = 8;
const MEMORY: usize = 1 << 28;
/// No skeleton is larger than this.
const LARGEST: usize = 1000;

/// What has been found so far.
#[derive(Default)]
pub struct Findings {
    /// The smallest ground answer.
    pub smallest: Option<Vec<Term>>,
    /// Every tuple up to this size has been decided, and none but that answer's size and above is true.
    pub decided: usize,
    /// The size that is being worked on.
    pub bound: usize,
}

impl Findings {
    pub fn note(&mut self, answer: Vec<Term>) {
        if self.smallest.as_ref().is_none_or(|known| answer.nodes() < known.nodes()) {
            self.smallest = Some(answer);
        }
    }

    /// Whether no smaller answer is to be looked for.
    pub fn is_final(&self) -> bool {
        self.smallest.as_ref().is_some_and(|answer| answer.nodes() <= self.bound)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Order {
    DepthFirst,
    Fair,
}

#[derive(Clone, Copy)]
enum Range {
    Sort(Sort),
    Class(Class),
}

#[derive(Clone)]
struct Skeleton {
    args: Vec<Term>,
    /// The next to be filled is last.
    holes: Vec<(Var, Range)>,
    /// The variables that are none of the compound terms, and those that are integers.
    plain: Vec<Term>,
    integers: Vec<Var>,
    unused: u32,
}

struct Enumeration {
    search: Search,
    shapes: Shapes,
    /// The goal's arguments with their sorts.
    domain: Region,
    findings: Rc<RefCell<Findings>>,
    pace: Pace,
    random: Rng,
    /// The skeletons with holes so far, those that were asked, and those that were decided by it.
    partial: [usize; 3],
    /// The steps that random skeletons have taken.
    random_steps: usize,
    /// Whether this round has met the bound, and whether any has left a skeleton undecided.
    is_cut: bool,
    has_gap: bool,
}

/// Adds `probe(Args.., Plain) :- plain(Plain), goal(Args..)`, where no item of that list is one of some compound terms.
fn add_probe(program: &mut Program, goal: PredId, compounds: &[Functor]) -> PredId {
    let (arity, span) = (program[goal].functor.arity, Span::default());
    let clause = |head: Vec<Term>, goals: Vec<Goal>| {
        let names = vec![Symbol::new("_"); head.var_limit() as usize];
        Clause { head, body: goals.into_iter().map(|goal| Literal::new(goal, span)).collect(), names, span }
    };
    let (plain, probe) =
        (program.add_named(goal, "plain", 1, span), program.add(Functor::new("probe", arity + 1), Origin::Query, span));
    let unlike = |functor: &Functor| {
        Goal::Constraint(Constraint::Differ(Disequation::unlike(Term::var(0), &Shape::Compound(*functor))))
    };
    let goals =
        compounds.iter().map(unlike).chain([Goal::Call(Atom { pred: plain, args: vec![Term::var(1)] })]).collect();
    program[plain].define(vec![
        clause(vec![Term::nil()], Vec::new()),
        clause(vec![Term::list([Term::var(0)], Term::var(1))], goals),
    ]);
    let with_list = |own: &Clause| {
        let (mut own, list) = (own.clone(), Term::var(own.names.len() as u32));
        own.fresh("_");
        own.head.push(list.clone());
        own.body.insert(0, Literal::new(Goal::Call(Atom { pred: plain, args: vec![list] }), span));
        own
    };
    let clauses = program[goal].clauses.iter().map(with_list).collect();
    program[probe].define(clauses);
    probe
}

/// Starts the search. It ends when its findings are final, or it has run out of skeletons.
pub fn enumeration(Subject { program, goal, domain }: &Subject, findings: Rc<RefCell<Findings>>) -> Task<()> {
    let (mut program, goal, domain) = (Program::clone(program), *goal, domain.clone());
    Task::new(|pace| async move {
        let mut shapes = Shapes::of(&program, goal);
        let mut range = |var: Var, column: usize| {
            let sort =
                domain.constraints.iter().filter_map(Constraint::sorted).find(|(term, _)| term.as_var() == Some(var));
            sort.map_or_else(|| Range::Class(shapes.argument(goal, column)), |(_, sort)| Range::Sort(sort))
        };
        let open = domain.pattern.iter().enumerate().filter_map(|(column, arg)| Some((arg.as_var()?, column)));
        let holes = open.rev().map(|(var, column)| (var, range(var, column))).collect_vec();
        let mut classes: indexmap::IndexSet<Class> = holes
            .iter()
            .filter_map(|(_, range)| if let Range::Class(class) = range { Some(*class) } else { None })
            .collect();
        let (mut compounds, mut done) = (Vec::new(), 0);
        while let Some(class) = classes.get_index(done).copied() {
            classes.extend(shapes.compounds(class).flat_map(|(_, args)| args));
            compounds.extend(shapes.compounds(class).map(|(functor, _)| functor));
            done += 1;
        }
        let probe = add_probe(&mut program, goal, &compounds.into_iter().unique().collect_vec());
        let search = Runnable::with_roots(program, &[probe], Budget::default()).search_of(probe, MEMORY);
        let start = Skeleton {
            args: domain.pattern.clone(),
            holes,
            plain: Vec::new(),
            integers: Vec::new(),
            unused: domain.var_limit(),
        };
        let random = Rng::with_seed(0);
        Enumeration {
            search,
            shapes,
            domain,
            findings,
            pace,
            random,
            partial: [0; 3],
            random_steps: 0,
            is_cut: true,
            has_gap: false,
        }
        .run(start)
        .await;
        Some(())
    })
}

impl Enumeration {
    async fn run(&mut self, start: Skeleton) {
        for bound in start.args.nodes()..LARGEST {
            self.findings.borrow_mut().bound = bound;
            if !std::mem::take(&mut self.is_cut) || self.findings.borrow().is_final() {
                return;
            }
            let mut open = vec![start.clone()];
            while let Some(skeleton) = open.pop().filter(|_| !self.findings.borrow().is_final()) {
                self.pace.charge(STEPS_PER_SKELETON + skeleton.args.nodes());
                self.pace.rest().await;
                while 2 * self.random_steps < self.pace.steps() && self.findings.borrow().smallest.is_none() {
                    self.try_at_random(&start).await;
                }
                let size = skeleton.args.nodes();
                if size > bound {
                    self.is_cut = true;
                } else if skeleton.holes.is_empty() {
                    self.has_gap |= size == bound && !self.decide(&skeleton).await;
                } else if !self.prunes(&skeleton).await {
                    open.extend(self.filled(skeleton).into_iter().rev());
                }
            }
            if !self.has_gap {
                self.findings.borrow_mut().decided = bound;
            }
        }
    }

    async fn try_at_random(&mut self, start: &Skeleton) {
        let (before, mut skeleton, mut most) = (self.pace.steps(), start.clone(), 0);
        // Each try favours some constructors, as in swarm testing, since most examples repeat a few symbols.
        let favoured = self.random.u64(..) & self.random.u64(..);
        while let Some((var, _)) = skeleton.holes.last().filter(|_| skeleton.args.nodes() < most + LARGEST) {
            let size = skeleton.args.nodes();
            if var.0 < start.unused {
                let largest = self.random.usize(LARGEST_RANDOM / 2..=LARGEST_RANDOM);
                most = size + self.random.usize(..largest);
            }
            let choices = self.filled(skeleton);
            self.pace.charge(STEPS_PER_SKELETON * choices.len());
            let least = choices.iter().map(|each| each.args.nodes()).min().unwrap_or(size);
            // The last hole of an argument is not closed early, or most would be tiny.
            let is_last = |each: &Skeleton| each.holes.last().is_none_or(|(next, _)| next.0 < start.unused);
            let may_grow = choices.iter().any(|each| each.args.nodes() <= most && !is_last(each));
            let (count, fits) =
                (choices.len(), |each: &Skeleton| each.args.nodes() <= most.max(least) && !(may_grow && is_last(each)));
            let mut draw = |place: usize| {
                self.random
                    .u32(..if favoured.rotate_right((8 * count + place) as u32) & 1 == 1 { FAVOUR } else { 1 } << 8)
            };
            let fitting = choices.into_iter().enumerate().filter(|(_, each)| fits(each));
            let Some((_, chosen)) = fitting.max_by_key(|(place, _)| draw(*place)) else { break };
            skeleton = chosen;
            if skeleton.holes.is_empty() {
                let values = self.guess(&skeleton, 3);
                self.ask(&values, &skeleton.plain, STEPS_AT_RANDOM, Order::DepthFirst).await;
            }
        }
        self.pace.charge(STEPS_PER_SKELETON);
        self.random_steps += self.pace.steps() - before;
        self.pace.rest().await;
    }

    /// The arguments of a skeleton with random integers up to this one.
    fn guess(&mut self, Skeleton { args, integers, .. }: &Skeleton, most: i64) -> Vec<Term> {
        let values = integers.iter().map(|_| Term::Int(self.random.i64(0..=most))).collect_vec();
        args.substitute(|var| {
            integers.iter().position(|each| *each == var).map_or(Term::Var(var), |place| values[place].clone())
        })
    }

    /// The skeletons with something in the next hole.
    fn filled(&self, mut skeleton: Skeleton) -> Vec<Skeleton> {
        let Some((var, range)) = skeleton.holes.pop() else { return Vec::new() };
        let shapes: Vec<(Shape, Vec<Range>)> = match range {
            Range::Sort(sort) => sort
                .constructors()
                .map(|(shape, args)| (shape.clone(), args.iter().copied().map(Range::Sort).collect()))
                .collect(),
            Range::Class(class) => {
                let compounds = self.shapes.compounds(class);
                compounds
                    .map(|(functor, args)| (Shape::Compound(functor), args.iter().copied().map(Range::Class).collect()))
                    .collect()
            }
        };
        let with = |(shape, ranges): &(Shape, Vec<Range>)| {
            let (value, unused) =
                (shape.filled(|place| Term::var(skeleton.unused + place)), skeleton.unused + ranges.len() as u32);
            let mut filled = Skeleton {
                args: skeleton.args.substitute(|each| if each == var { value.clone() } else { Term::Var(each) }),
                unused,
                ..skeleton.clone()
            };
            filled.holes.extend((skeleton.unused..unused).map(Var).zip(ranges.iter().copied()).rev());
            filled
        };
        let mut all = shapes.iter().map(with).collect_vec();
        match range {
            Range::Sort(sort) if sort.is_closed() => return all,
            Range::Sort(sort) => skeleton.integers.extend((sort.constants() == Some(Type::Integer)).then_some(var)),
            Range::Class(_) if shapes.is_empty() => skeleton.integers.push(var),
            Range::Class(_) => skeleton.plain.push(Term::Var(var)),
        }
        all.insert(0, skeleton);
        all
    }

    /// Whether a short search decides all that a skeleton with holes could become.
    async fn prunes(&mut self, skeleton: &Skeleton) -> bool {
        let [seen, asked, decided] = &mut self.partial;
        *seen += 1;
        if *asked > ONE_IN * (*decided + ONE_IN) && *seen % ONE_IN != 0 {
            return false;
        }
        *asked += 1;
        let is_decided = self.ask(&skeleton.args, &skeleton.plain, STEPS_WITH_HOLES, Order::Fair).await;
        self.partial[2] += usize::from(is_decided);
        is_decided
    }

    async fn decide(&mut self, skeleton @ Skeleton { args, plain, integers, .. }: &Skeleton) -> bool {
        let is_decided =
            self.ask(args, plain, STEPS_WITHOUT + STEPS_PER_NUMBER * integers.len(), Order::DepthFirst).await
                || self.ask(args, plain, STEPS_WITHOUT, Order::Fair).await;
        for guess in 0..if is_decided || integers.is_empty() { 0 } else { GUESSES } {
            let values = self.guess(skeleton, 2 + guess as i64 / 2);
            self.ask(&values, plain, STEPS_WITHOUT / GUESSES, Order::DepthFirst).await;
        }
        is_decided
    }

    /// Notes the answers within a pattern, and says whether it has seen them all. An error is no answer.
    async fn ask(&mut self, args: &[Term], plain: &[Term], steps: usize, order: Order) -> bool {
        let call = [args, &[Term::list(plain.to_vec(), Term::nil())]].concat().renumbered(&mut VarSet::default());
        self.search.restart_briefly(&Region::instances(call), steps);
        if order == Order::DepthFirst {
            self.search.go_depth_first();
        }
        self.pace.charge(STEPS_PER_CALL);
        let (mut budget, mut is_whole, mut answers) = (Budget::new(Limits::default().with_steps(steps)), true, 0);
        while answers < MOST_ANSWERS {
            let before = budget.steps();
            let outcome = self.search.poll(&mut budget);
            self.pace.charge(budget.steps() - before);
            match outcome {
                Poll::Pending => self.pace.rest().await,
                Poll::Ready(None) => return is_whole,
                Poll::Ready(Some(Err(stop))) => {
                    return matches!(stop, Stop::Error { .. }) && args.iter().all(Term::is_ground);
                }
                Poll::Ready(Some(Ok((mut region, truth)))) => {
                    region.pattern.pop();
                    let example = (truth == Truth::True).then(|| self.domain.example_in(&region)).flatten();
                    is_whole &= truth == Truth::Undefined || example.is_some();
                    example.into_iter().for_each(|answer| self.findings.borrow_mut().note(answer));
                    answers += 1;
                }
            }
        }
        false
    }
}
