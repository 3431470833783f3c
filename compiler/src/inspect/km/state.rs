//! What a derivation has assumed so far, and what it has yet to do.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use crate::ir::clause::{Solution, room_for, solved};
use crate::ir::{
    Atom, Bindings, Clause, Constraint, Disequation, Goal, Literal, Region, Symbol, Term, Terms, VarSet, solve,
};

/// Says that a clause has no instance whose head is `outer` and whose body holds. The clause has variables of its own;
/// those of `outer` are the state's.
#[derive(Clone)]
pub struct Denial {
    pub outer: Vec<Term>,
    pub clause: Clause,
}

impl Denial {
    /// That an atom over the state's variables has no proof.
    pub fn of(literal: &Literal, atom: &Atom) -> Denial {
        let own = Region::everything(atom.args.len()).pattern;
        let body = vec![Literal::new(Goal::Call(Atom { pred: atom.pred, args: own.clone() }), literal.span)];
        let names = vec![Symbol::new("_"); own.len()];
        Denial { outer: atom.args.clone(), clause: Clause { head: own, body, names, span: literal.span } }
    }

    pub fn key(&self) -> DenialKey {
        (self.outer.clone(), self.clause.head.clone(), self.clause.goals().cloned().collect())
    }

    /// The same without the literal at a place.
    pub fn without(&self, place: usize) -> Denial {
        let mut rest = self.clone();
        rest.clause.body.remove(place);
        rest
    }

    /// What is left to refute if the abducible at a place is this atom of the state's.
    pub fn given(&self, place: usize, assumed: &Atom) -> Option<Denial> {
        let own = self.clause.body[place].goal.atom().filter(|own| own.pred == assumed.pred)?;
        let mut rest = self.without(place);
        rest.outer.extend(assumed.args.iter().cloned());
        rest.clause.head.extend(own.args.iter().cloned());
        Some(rest)
    }

    /// The same with its equations solved, and with `outer` no more than the distinct variables that matter.
    /// `None` if it holds already.
    pub fn normal(self) -> Option<Denial> {
        let Denial { outer, mut clause } = self;
        let (mut shared, first) = (VarSet::default(), clause.names.len() as u32);
        let values = outer.renumbered(&mut shared).shifted(first);
        let own = std::mem::replace(&mut clause.head, (first..first + shared.len() as u32).map(Term::var).collect());
        let span = clause.span;
        clause.body.extend(own.into_iter().zip(values).map(|(own, value)| Literal::new(Goal::Equal(own, value), span)));
        clause.names.extend(shared.iter().map(|_| Symbol::new("_")));
        let mut clause = match solved(&clause, room_for(&clause)) {
            Solution::Solved(solved) => solved,
            Solution::False => return None,
            Solution::TooLarge => clause,
        };
        let counts = clause.occurrences();
        let matters = |(_, term): &(Term, Term)| term.as_var().is_none_or(|var| counts[var.index()] > 1);
        let outer;
        (outer, clause.head) = shared.into_iter().map(Term::Var).zip(clause.head).filter(matters).unzip();
        Some(Denial { outer, clause: clause.tidied() })
    }
}

/// The outer terms of a denial, and the head and the goals of its clause.
pub type DenialKey = (Vec<Term>, Vec<Term>, Vec<Goal>);

/// The calls that a goal of an abductive derivation is part of the proof of, innermost first.
pub type Ancestors = Option<Rc<Vec<Atom>>>;

#[derive(Clone)]
pub enum Task {
    /// A goal of an abductive derivation.
    Prove(Literal, Ancestors),
    /// A goal of a consistency derivation.
    Refute(Denial),
}

/// Its variables are existential, and their numbers are never used again.
#[derive(Clone, Default)]
pub struct State {
    pub tasks: VecDeque<Task>,
    pub constraints: Vec<Constraint>,
    /// The abducibles that are assumed true. All others are false.
    pub assumed: Vec<Atom>,
    /// The atoms that are assumed false.
    pub denied: Vec<Atom>,
    /// The atoms that are proved, or are to be, so that an attack that needs their negation fails.
    pub held: Vec<Atom>,
    /// The denials that wait for an abducible, each with its place.
    pub waiting: Vec<Rc<(Denial, usize)>>,
    /// The denials that have been taken up. One that comes again adds nothing, since each step shortens the attack.
    pub taken: Rc<FxHashSet<DenialKey>>,
    /// The atoms that this derivation has chosen not to prove. Another has tried that.
    pub passed_over: Vec<Atom>,
    /// The first variable that is not in use.
    pub unused: u32,
    pub steps: usize,
    /// Whether more has been assumed or bound since it was last compared with the known explanations.
    pub has_narrowed: bool,
}

impl State {
    /// A measure of its size.
    pub fn items(&self) -> usize {
        let atoms = self.assumed.len() + self.denied.len() + self.held.len();
        self.tasks.len() + self.constraints.len() + self.waiting.len() + atoms
    }

    /// Two hashes of what decides its future. Different proofs of a goal often lead to one state.
    pub fn fingerprint(&self) -> [u64; 2] {
        fn hash(seed: u8, item: impl Hash) -> u64 {
            BuildHasherDefault::<DefaultHasher>::default().hash_one((seed, item))
        }
        [0, 1].map(|seed| {
            let task = |task: &Task| match task {
                Task::Prove(literal, ancestors) => hash(seed, (&literal.goal, ancestors)),
                Task::Refute(denial) => hash(seed, denial.key()),
            };
            let atoms = [&self.assumed, &self.denied, &self.held, &self.passed_over]
                .map(|atoms| atoms.iter().map(|atom| hash(seed, atom)).fold(0, u64::wrapping_add));
            let waiting = self.waiting.iter().map(|each| hash(seed, each.0.key())).fold(0, u64::wrapping_add);
            hash(seed, (self.tasks.iter().map(task).collect::<Vec<u64>>(), atoms, waiting, &self.constraints))
        })
    }

    /// Whether this derivation is not to prove an atom.
    pub fn rules_out(&self, atom: &Atom) -> bool {
        self.denied.contains(atom) || self.passed_over.contains(atom)
    }

    /// The first of some new variables.
    pub fn fresh(&mut self, count: usize) -> u32 {
        self.unused += count as u32;
        self.unused - count as u32
    }

    /// Puts denials before its other tasks, in their order.
    pub fn refute(&mut self, denials: impl DoubleEndedIterator<Item = Denial>) {
        denials.rev().for_each(|denial| self.tasks.push_front(Task::Refute(denial)));
    }

    /// The state under some bindings and more constraints, unless they cannot hold.
    pub fn narrowed(mut self, mut bindings: Bindings, constraints: Vec<Constraint>) -> Option<State> {
        if bindings.is_empty() && constraints.is_empty() {
            return Some(self);
        }
        self.constraints.extend(constraints);
        self.constraints = solve(&self.constraints, &mut bindings)?;
        self.has_narrowed = true;
        let is_bound = |terms: &Vec<Term>| terms.any_var(|var| bindings.binds(var));
        for atom in self.assumed.iter_mut().chain(&mut self.denied).chain(&mut self.held) {
            if is_bound(&atom.args) {
                *atom = bindings.apply(atom);
            }
        }
        for waiting in self.waiting.iter_mut().filter(|waiting| is_bound(&waiting.0.outer)) {
            let (denial, _) = Rc::make_mut(waiting);
            denial.outer = bindings.apply(&denial.outer);
        }
        for task in &mut self.tasks {
            match task {
                Task::Prove(literal, ancestors) => {
                    *literal = bindings.apply(literal);
                    if let Some(atoms) =
                        ancestors.as_mut().filter(|atoms| atoms.iter().any(|atom| is_bound(&atom.args)))
                    {
                        *atoms = Rc::new(bindings.apply(&**atoms));
                    }
                }
                Task::Refute(denial) => denial.outer = bindings.apply(&denial.outer),
            }
        }
        Some(self)
    }

    /// The state in which some of its terms lie in a region.
    pub fn within(mut self, terms: &[Term], region: &Region) -> Option<State> {
        let region = region.shifted(self.fresh(region.var_limit() as usize));
        self.narrowed(Bindings::unifier(terms, &region.pattern)?, region.constraints)
    }
}

/// The constraints that keep an atom apart from each of some others.
pub fn apart(atom: &Atom, others: &[Atom]) -> Vec<Constraint> {
    let tuple = |atom: &Atom| Term::apply("tuple", atom.args.iter().cloned());
    let near =
        others.iter().filter(|other| other.pred == atom.pred && Bindings::unifier(&atom.args, &other.args).is_some());
    near.map(|other| Constraint::Differ(Disequation { left: tuple(atom), right: tuple(other) })).collect()
}
