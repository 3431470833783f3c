//! A case of a lemma, and the four rules that take one apart. No rule drops an atom.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::descent::{Descent, Measure};
use super::theory::{Theory, is_subterm};
use super::typing::Erased;
use crate::ir::{
    Atom, Bindings, Clause, Condition, Constraint, Disequation, Goal, Shape, Solved, Term, Terms, Test, Var, VarSet,
};

#[derive(Clone, Debug)]
pub enum Rule {
    /// An atom holds by one of its clauses.
    Unfold(Atom),
    /// An atom that does not hold has no instance of a clause, by its number, whose body does.
    Deny { atom: Atom, clause: usize, values: Vec<Term> },
    /// A variable has one of these shapes, or none.
    Split { var: Var, shapes: Vec<Shape> },
    /// Some goal of an instance of a lemma fails.
    Apply { lemma: usize, values: Vec<Term> },
}

/// A rule, with the number of the first variable that it makes.
#[derive(Clone, Debug)]
pub struct Step {
    pub rule: Rule,
    pub first: u32,
}

/// The goals of the lemma, one bit each, whose derivations are at least as high as that of an atom, and higher.
#[derive(Clone, Copy, Default)]
struct Lineage {
    at: u64,
    below: u64,
}

/// What the search keeps on a fact. The rules do not read it.
#[derive(Clone, Copy, Default)]
pub struct Note {
    /// Whether the search has filled it in.
    pub is_set: bool,
    /// Whether later facts say all that this one does.
    pub is_spent: bool,
    /// The unfoldings and the rounds of new calls that led to it.
    pub depth: u8,
    pub round: u8,
    /// For a negation, the clauses that have nothing more to give.
    pub denied: u128,
}

/// An atom or a negation. The universal variables of a negation are its own: `not p(X, _)`.
#[derive(Clone)]
pub struct Fact {
    pub goal: Goal,
    lineage: Lineage,
    pub note: Note,
}

/// Goals that are to be shown not to hold together.
#[derive(Clone)]
pub struct Sequent {
    pub facts: Vec<Fact>,
    pub constraints: Vec<Constraint>,
    /// What the variables of the lemma are here.
    pub values: Vec<Term>,
    /// No variable has this number or a higher one.
    pub unused: u32,
}

/// One result of a rule, and what it has bound.
pub struct Case {
    pub sequent: Sequent,
    pub bindings: Bindings,
}

fn differ(left: Term, right: Term) -> Goal {
    Goal::Constraint(Constraint::Differ(Disequation { left, right }))
}

/// Goals that hold where this one fails. Their new variables are numbered from `first`.
pub fn opposite(goal: &Goal, first: u32) -> Option<Vec<Goal>> {
    let mut universals = VarSet::default();
    let mut renamed = |atom: &Atom, new: &dyn Fn(u32) -> Var| {
        let mut rename = |var: Var| if var.is_universal() { new(universals.insert_full(var).0 as u32) } else { var };
        atom.map_terms(&mut |term| term.rewrite(&mut |var| Term::Var(rename(var))))
    };
    Some(vec![match goal {
        Goal::Call(atom) => Goal::Not(renamed(atom, &Var::universal)),
        Goal::Not(atom) => Goal::Call(renamed(atom, &|number| Var(first + number))),
        Goal::Equal(left, right) => differ(left.clone(), right.clone()),
        Goal::Constraint(Constraint::Differ(disequation)) => {
            let mut numbers = first..;
            let (left, right) = disequation.opened(|| Var(numbers.next().unwrap_or(first)));
            Goal::Equal(left, right)
        }
        Goal::Constraint(Constraint::Condition(condition)) => match condition.opposite() {
            Some(opposite) => Goal::Constraint(Constraint::Condition(opposite)),
            None => {
                let computed = Constraint::Condition(Condition { left: Term::var(first), ..condition.clone() });
                return Some(vec![Goal::Constraint(computed), differ(condition.left.clone(), Term::var(first))]);
            }
        },
        Goal::Constraint(Constraint::Sorted(term, sort)) => {
            let test =
                Condition { test: sort.opposite(), left: term.clone(), right: Term::nil(), span: Default::default() };
            Goal::Constraint(Constraint::Condition(test))
        }
        Goal::Undefined | Goal::Impure(_) | Goal::Control(_) => return None,
    }])
}

/// Whether a negation says that an atom does not hold.
fn denies(negation: &Atom, atom: &Atom) -> bool {
    let sides = || Disequation { left: Term::tuple(negation.args.clone()), right: Term::tuple(atom.args.clone()) };
    negation.pred == atom.pred
        && (negation.args == atom.args
            || negation.args.iter().any(Term::has_universal) && sides().solve() == Solved::False)
}

/// The body of an instance of a clause, after the equation of its head with an atom. A variable may stand for all its
/// values, as the universal one of its number, if only one call has it and the atom says nothing of it.
fn denied_goals(atom: &Atom, clause: &Clause, values: &[Term]) -> Option<Vec<Goal>> {
    let holders = |var: Var| {
        atom.args
            .iter()
            .filter(|arg| arg.rewrite(&mut |each| if each == var { Term::nil() } else { Term::Var(each) }) != **arg)
            .count()
    };
    let is_free = |arg: &Term| arg.as_var().is_some_and(|var| var.is_universal() && holders(var) == 1);
    let (args, head): (Vec<Term>, Vec<Term>) = atom
        .args
        .iter()
        .zip(&clause.head)
        .filter(|(arg, _)| !is_free(arg))
        .map(|(arg, own)| (arg.clone(), own.clone()))
        .unzip();
    let is_sound = |(value, number): (&Term, u32)| {
        let holders = clause.goals().filter(|goal| goal.mentions(Var(number))).at_most_one();
        let is_alone = !head.mentions(Var(number)) && matches!(holders, Ok(None | Some(Goal::Call(_))));
        !value.has_universal() || (*value == Term::Var(Var::universal(number)) && is_alone)
    };
    if values.len() != clause.names.len() || !values.iter().zip(0..).all(is_sound) {
        return None;
    }
    let value = |var: Var| values[var.index()].clone();
    let equation = Goal::Equal(Term::tuple(args), Term::tuple(head.substitute(value)));
    Some([equation].into_iter().chain(clause.goals().map(|goal| goal.substitute(value))).collect())
}

impl Sequent {
    /// The start of a lemma's proof, unless its goals are contradictory as they stand.
    pub fn of(theory: &Theory, goals: &Vec<Goal>) -> Option<Sequent> {
        let values = (0..goals.var_limit()).map(Term::var).collect();
        let start = Sequent { facts: Vec::new(), constraints: Vec::new(), values, unused: goals.var_limit() };
        let lineages = (0..).map(|place| Lineage { at: 1_u64.checked_shl(place).unwrap_or(0), below: 0 });
        Some(start.with(theory, goals.iter().cloned().zip(lineages), 0)?.sequent)
    }

    pub fn goals(&self) -> impl Iterator<Item = &Goal> + Clone {
        self.facts.iter().map(|fact| &fact.goal)
    }

    pub fn find(&self, goal: &Goal) -> Option<&Fact> {
        self.facts.iter().find(|fact| fact.goal == *goal)
    }

    /// The cases that a step leaves, without the contradictory ones. `None` if it does not apply. `lemma` has the goals
    /// of the one that it names.
    pub fn cases(&self, theory: &Theory, Step { rule, first }: &Step, lemma: &[Goal]) -> Option<Vec<Case>> {
        let (first, plain) = (Some(*first).filter(|first| *first >= self.unused)?, Lineage::default());
        match rule {
            Rule::Unfold(atom) => {
                let Lineage { at, below } = self.find(&Goal::Call(atom.clone()))?.lineage;
                let case = |clause: &Clause| {
                    let heads = atom
                        .args
                        .iter()
                        .zip(&clause.head)
                        .map(|(arg, own)| Goal::Equal(arg.clone(), own.shifted(first)));
                    let goals = heads.chain(clause.goals().map(|goal| goal.shifted(first)));
                    self.with(theory, goals.map(|goal| (goal, Lineage { at, below: at | below })), first)
                };
                Some(theory.traits(atom.pred).clauses.as_ref()?.iter().filter_map(case).collect())
            }
            Rule::Split { var, shapes } => {
                let name = theory.types_in(self.goals()).remove(var);
                let constructors =
                    theory.types().zip(name).map_or(Vec::new(), |(types, name)| types.constructors(&name));
                let is_listed =
                    |constructor: &Term| Shape::of(constructor).is_some_and(|shape| shapes.contains(&shape));
                let has_rest = constructors.is_empty() || !constructors.iter().all(is_listed);
                let like =
                    |shape: &Shape| vec![Goal::Equal(Term::Var(*var), shape.filled(|place| Term::var(first + place)))];
                let unlike =
                    |shape: &Shape| Goal::Constraint(Constraint::Differ(Disequation::unlike(Term::Var(*var), shape)));
                let all = shapes.iter().map(like).chain(has_rest.then(|| shapes.iter().map(unlike).collect()));
                let case = |goals: Vec<Goal>| self.with(theory, goals.into_iter().map(|goal| (goal, plain)), first);
                (var.0 < self.unused).then(|| all.filter_map(case).collect())
            }
            Rule::Deny { .. } => self.one_fails(theory, self.instance(theory, rule, lemma)?, first, false),
            Rule::Apply { .. } => {
                let mut goals = self.instance(theory, rule, lemma)?;
                goals.retain(|goal| {
                    self.find(goal).is_none() && goal.constraint().is_none_or(|own| !self.constraints.contains(own))
                });
                self.one_fails(theory, goals, first, true)
            }
        }
    }

    /// The goals of which a rule says that they do not all hold.
    pub fn instance(&self, theory: &Theory, rule: &Rule, lemma: &[Goal]) -> Option<Vec<Goal>> {
        match rule {
            Rule::Deny { atom, clause, values } => {
                self.find(&Goal::Not(atom.clone()))?;
                // A universal variable stands for the values of every type that its place allows.
                if let Some(Erased { narrow, implied, .. }) = theory.traits(atom.pred).erased.get(*clause) {
                    let is_open = |var: &&Var| values.get(var.index()).is_some_and(Term::has_universal);
                    match narrow.iter().filter(is_open).collect::<Vec<_>>()[..] {
                        [] => {}
                        [only] if implied.contains(only) => {}
                        _ => return None,
                    }
                }
                denied_goals(atom, theory.clauses(atom.pred).get(*clause)?, values)
            }
            Rule::Apply { values, .. } => {
                let is_covered = lemma.iter().all(|goal| goal.var_limit() as usize <= values.len());
                let instance = |goal: &Goal| goal.substitute(|var| values[var.index()].clone());
                (is_covered && !values.iter().any(Term::has_universal)).then(|| lemma.iter().map(instance).collect())
            }
            Rule::Unfold(_) | Rule::Split { .. } => Some(Vec::new()),
        }
    }

    /// A case for each goal that may be the one to fail. Where they may raise an error instead, each has to be shown
    /// not to. A new variable on the left of an `is` is taken to be its result.
    fn one_fails(&self, theory: &Theory, goals: Vec<Goal>, first: u32, may_be_errors: bool) -> Option<Vec<Case>> {
        if goals.var_limit() > first {
            return None;
        }
        let (mut given, mut results, mut others) = (self.constraints.clone(), Vec::new(), Vec::new());
        for goal in goals {
            let condition = goal.constraint().and_then(Constraint::condition).filter(|each| each.test == Test::Is);
            let is_new = |var: &Var| {
                !given.mentions(*var) && !self.values.mentions(*var) && !self.goals().any(|own| own.mentions(*var))
            };
            let is_result = condition
                .is_some_and(|each| each.left.as_var().filter(is_new).is_some_and(|var| !each.right.mentions(var)));
            if (is_result || may_be_errors) && !theory.has_value(&goal, &given) {
                return None;
            } else if is_result {
                given.extend(goal.constraint().cloned());
                results.push(goal);
            } else {
                others.push(opposite(&goal, first)?);
            }
        }
        let case = |failure: Vec<Goal>| {
            self.with(theory, results.iter().cloned().chain(failure).map(|goal| (goal, Lineage::default())), first)
        };
        Some(others.into_iter().filter_map(case).collect())
    }

    /// What gets smaller from the lemma that this is a case of, to an instance of another.
    pub fn descent(&self, lemma: &[Goal], values: &[Term]) -> Descent {
        let mut descent = Descent::default();
        for (place, goal) in lemma.iter().enumerate() {
            let Lineage { at, below } = self
                .find(&goal.substitute(|var| values[var.index()].clone()))
                .map(|fact| fact.lineage)
                .unwrap_or_default();
            for own in (0..64 - at.leading_zeros() as usize).filter(|own| at >> own & 1 == 1) {
                descent.add(Measure::Height(own), Measure::Height(place), below >> own & 1 == 1);
            }
        }
        for ((own, whole), (var, part)) in self.values.iter().enumerate().cartesian_product(values.iter().enumerate()) {
            if is_subterm(part, whole) {
                descent.add(Measure::Size(own), Measure::Size(var), part != whole);
            }
        }
        descent
    }

    /// The same with more goals, unless they are contradictory.
    fn with(&self, theory: &Theory, goals: impl Iterator<Item = (Goal, Lineage)>, first: u32) -> Option<Case> {
        let (mut bindings, mut facts, mut constraints) = (Bindings::default(), Vec::new(), Vec::new());
        let mut unused = self.unused.max(first);
        for (goal, lineage) in goals {
            unused = unused.max(goal.var_limit());
            match goal {
                Goal::Equal(left, right) if !bindings.unify(&left, &right) => return None,
                Goal::Constraint(constraint) => constraints.push(constraint),
                Goal::Call(ref atom) if theory.traits(atom.pred).is_inductive => {
                    facts.push(Fact { goal, lineage, note: Note::default() })
                }
                Goal::Call(_) | Goal::Not(_) => {
                    facts.push(Fact { goal, lineage: Lineage::default(), note: Note::default() })
                }
                _ => {}
            }
        }
        let mut sequent =
            Sequent { facts: [&self.facts[..], &facts].concat(), constraints: Vec::new(), values: Vec::new(), unused };
        sequent.bind(&bindings);
        sequent.constraints = bindings.apply(&[&self.constraints[..], &constraints].concat());
        if sequent.constraints != self.constraints {
            let bound = bindings.domain().count();
            sequent.constraints =
                theory.solved(std::mem::take(&mut sequent.constraints), sequent.goals(), &mut bindings)?;
            if bindings.domain().count() > bound {
                sequent.bind(&bindings);
            }
        }
        sequent.values = bindings.apply(&self.values);
        sequent.merge_repeats();
        let negations = sequent.goals().filter_map(|goal| if let Goal::Not(atom) = goal { Some(atom) } else { None });
        let is_refuted =
            |negation: &Atom| sequent.goals().any(|goal| matches!(goal, Goal::Call(atom) if denies(negation, atom)));
        let has_clash = negations.filter(|atom| theory.traits(atom.pred).is_two_valued).any(is_refuted);
        (!has_clash).then_some(Case { sequent, bindings })
    }

    fn bind(&mut self, bindings: &Bindings) {
        for fact in
            self.facts.iter_mut().filter(|fact| !bindings.is_empty() && fact.goal.any_var(|var| bindings.binds(var)))
        {
            fact.goal = bindings.apply(&fact.goal);
        }
    }

    fn merge_repeats(&mut self) {
        let mut places: FxHashMap<&Goal, usize> =
            FxHashMap::with_capacity_and_hasher(self.facts.len(), Default::default());
        let firsts =
            self.facts.iter().enumerate().map(|(place, fact)| *places.entry(&fact.goal).or_insert(place)).collect_vec();
        for (place, first) in firsts.into_iter().enumerate().rev().filter(|(place, first)| place != first) {
            let (Fact { lineage, note, .. }, kept) = (self.facts.remove(place), &mut self.facts[first]);
            kept.lineage = Lineage { at: kept.lineage.at | lineage.at, below: kept.lineage.below | lineage.below };
            kept.note.is_spent |= note.is_spent;
        }
    }
}
