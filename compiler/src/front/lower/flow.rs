//! Which of the terms that a program writes are run as goals, and which other terms they meet on the way.
//!
//! This is a flow analysis by unification, after Steensgaard: terms that may be unified share a *class*, and so do
//! their arguments. Each call of a lower predicate gets its own copy of that predicate's classes, as in the inference
//! of polymorphic types, so `member/2` does not mix the lists of its callers.

use rustc_hash::{FxHashMap, FxHashSet};

use super::dispatch::{Role, WIDEST_CALL};
use crate::analysis::dependency::Components;
use crate::ir::{Clause, Constraint, Functor, Goal, Origin, PredId, Program, Term, Test, deep, is_general};

/// A predicate with more classes than this shares them between its calls, which keeps the analysis linear.
const MOST_COPIED: usize = 256;

/// A term where it is written.
pub struct Site {
    pub pred: PredId,
    /// The number of its clause.
    pub clause: usize,
    /// The number of its literal, unless it is in the head.
    pub literal: Option<usize>,
    pub term: Term,
    /// What is done with it, anywhere.
    pub uses: Uses,
    /// The other sites that it may be unified with on the way to being run.
    pub rivals: Vec<usize>,
    /// Whether it stands in a head only to be matched, as in `builtin(_ < _).`
    pub is_pattern: bool,
}

/// What is done with the terms of a class.
#[derive(Clone, Default)]
pub struct Uses {
    /// The ways in which they are run.
    pub roles: Vec<Role>,
    /// Whether some literal that runs them is positive.
    pub is_affirmed: bool,
    /// Whether they are run under a negation.
    pub is_negated: bool,
    /// Whether a test or a table of facts looks at them.
    pub is_inspected: bool,
    /// Whether they are part of an answer.
    pub is_shown: bool,
    /// Whether they are passed to a goal that is not known.
    pub escapes: bool,
}

impl Uses {
    fn add(&mut self, other: &Uses) {
        for role in &other.roles {
            if !self.roles.contains(role) {
                self.roles.push(*role);
            }
        }
        self.is_affirmed |= other.is_affirmed;
        self.is_negated |= other.is_negated;
        self.is_inspected |= other.is_inspected;
        self.is_shown |= other.is_shown;
        self.escapes |= other.escapes;
    }
}

#[derive(Clone, Default)]
struct Class {
    /// The class that it was merged into.
    parent: Option<usize>,
    /// The class of each argument, by its functor and place.
    parts: FxHashMap<(Functor, usize), usize>,
    sites: Vec<usize>,
    uses: Uses,
}

struct Flow<'a> {
    program: &'a Program,
    role_of: &'a dyn Fn(PredId) -> Option<Role>,
    functors: &'a FxHashSet<Functor>,
    classes: Vec<Class>,
    /// The classes of each predicate's arguments.
    arguments: FxHashMap<PredId, Vec<usize>>,
    sites: Vec<Site>,
}

/// The terms with these functors. `role_of` says how a predicate runs its first argument, if it does.
pub fn sites(program: &Program, role_of: &dyn Fn(PredId) -> Option<Role>, functors: &FxHashSet<Functor>) -> Vec<Site> {
    let (classes, arguments, sites) = Default::default();
    let mut flow = Flow { program, role_of, functors, classes, arguments, sites };
    let is_read = |pred: &PredId| role_of(program.source_of(*pred)).is_none();
    // The clauses of `call/N` would make one component of all that it can call.
    let components = Components::among(program, |pred| is_read(&pred));
    for members in components.lowest_first() {
        flow.component(&members.into_iter().filter(is_read).collect::<Vec<_>>());
    }
    for class in flow.classes.iter().filter(|class| !class.uses.roles.is_empty() || class.uses.escapes) {
        for &site in &class.sites {
            let functor = flow.sites[site].term.functor();
            let rivals =
                class.sites.iter().filter(|other| **other != site && flow.sites[**other].term.functor() == functor);
            let rivals: Vec<usize> = rivals.copied().filter(|_| !flow.sites[site].term.is_ground()).collect();
            flow.sites[site].rivals.extend(rivals);
            flow.sites[site].uses.add(&class.uses);
        }
    }
    flow.sites
}

impl Flow<'_> {
    fn component(&mut self, members: &[PredId]) {
        let (program, first) = (self.program, self.classes.len());
        for &pred in members {
            let arguments = (0..program[pred].functor.arity).map(|_| self.class()).collect();
            self.arguments.insert(pred, arguments);
        }
        for &pred in members {
            for (number, clause) in program[pred].clauses.iter().enumerate() {
                self.clause((pred, number), clause, members);
            }
        }
        self.pass_roles_down(first);
        for &pred in members {
            let is_query = program[pred].origin == Origin::Query;
            for class in self.reachable(&self.arguments[&pred].clone(), MOST_COPIED).unwrap_or_default() {
                let Class { uses, sites, .. } = &mut self.classes[class];
                uses.is_shown |= is_query;
                uses.is_inspected |= program[pred].facts.is_some();
                // A goal that callers supply is only matched by a head such as `builtin(_ < _)`.
                for site in sites.iter().filter(|_| !uses.roles.is_empty() && !is_query) {
                    let site = &mut self.sites[*site];
                    site.is_pattern |= site.literal.is_none() && is_general(site.term.args());
                }
            }
        }
    }

    fn clause(&mut self, (pred, number): (PredId, usize), clause: &Clause, members: &[PredId]) {
        let variables: Vec<usize> = clause.names.iter().map(|_| self.class()).collect();
        let class_of = |flow: &mut Self, term: &Term, literal: Option<usize>| {
            flow.term(term, &variables, (pred, number, literal)).unwrap_or_else(|| flow.class())
        };
        for (arg, parameter) in clause.head.iter().zip(self.arguments[&pred].clone()) {
            let class = class_of(self, arg, None);
            self.merge(class, parameter);
        }
        for (place, goal) in clause.goals().enumerate() {
            let terms: Vec<Term> = match goal {
                Goal::Constraint(Constraint::Condition(condition)) if matches!(condition.test, Test::Type(..)) => {
                    vec![condition.left.clone()]
                }
                Goal::Constraint(Constraint::Condition(_)) => continue,
                _ => obvert_runtime::unstable::Terms::terms(goal),
            };
            let classes: Vec<usize> = terms.iter().map(|term| class_of(self, term, Some(place))).collect();
            // An aggregate keeps the variables of a goal to itself, as a negation does.
            let is_negated = matches!(goal, Goal::Not(_)) || self.program[pred].primitive.is_some();
            match (goal.atom().map(|atom| atom.pred), &classes[..]) {
                (Some(callee), [run, others @ ..]) if let Some(role) = (self.role_of)(callee) => {
                    self.add_uses(
                        *run,
                        &Uses { roles: vec![role], is_affirmed: !is_negated, is_negated, ..Uses::default() },
                    );
                    let escapes = terms[0].as_var().is_some() && role != Role::Grammar;
                    others.iter().for_each(|other| self.add_uses(*other, &Uses { escapes, ..Uses::default() }));
                }
                (Some(callee), _) => {
                    for (class, parameter) in classes.into_iter().zip(self.instance(callee, members, is_negated)) {
                        self.merge(class, parameter);
                    }
                }
                (None, [left, right]) => self.merge(*left, *right),
                (None, [tested]) => self.add_uses(*tested, &Uses { is_inspected: true, ..Uses::default() }),
                (None, _) => {}
            }
        }
    }

    /// The class of a term, unless it holds neither a variable nor one of the functors.
    fn term(&mut self, term: &Term, variables: &[usize], at: (PredId, usize, Option<usize>)) -> Option<usize> {
        if let Some(var) = term.as_var() {
            return (!var.is_universal()).then(|| variables[var.index()]);
        }
        let functor = term.functor()?;
        let part = |(place, arg): (usize, &Term)| Some(((functor, place), deep(|| self.term(arg, variables, at))?));
        let parts: FxHashMap<(Functor, usize), usize> = term.args().iter().enumerate().filter_map(part).collect();
        let mut sites: Vec<usize> = Vec::new();
        if self.functors.contains(&functor) {
            let ((pred, clause, literal), (uses, rivals, is_pattern)) = (at, Default::default());
            sites.push(self.sites.len());
            self.sites.push(Site { pred, clause, literal, term: term.clone(), uses, rivals, is_pattern });
        } else if parts.is_empty() {
            return None;
        }
        self.classes.push(Class { parts, sites, ..Class::default() });
        Some(self.classes.len() - 1)
    }

    /// The classes of a predicate's arguments, for one call from a component with these members.
    fn instance(&mut self, callee: PredId, members: &[PredId], is_negated: bool) -> Vec<usize> {
        let arguments = self.arguments.get(&callee).cloned().unwrap_or_default();
        let Some(reached) = self.reachable(&arguments, MOST_COPIED) else { return arguments };
        let is_shared = members.binary_search(&callee).is_ok();
        let copy =
            |(place, class): (usize, &usize)| (*class, if is_shared { *class } else { self.classes.len() + place });
        let copies: FxHashMap<usize, usize> = reached.iter().enumerate().map(copy).collect();
        for class in reached {
            if !is_shared {
                let mut copy = self.classes[class].clone();
                copy.parts.values_mut().for_each(|part| *part = copies[&self.root(*part)]);
                self.classes.push(copy);
            }
            let uses = &mut self.classes[copies[&class]].uses;
            uses.is_negated |= is_negated && !uses.roles.is_empty();
        }
        arguments.into_iter().map(|class| copies[&self.root(class)]).collect()
    }

    /// Where a connective is run, so are its arguments; and where a higher-order predicate is, so are its goals.
    fn pass_roles_down(&mut self, first: usize) {
        let mut open: Vec<usize> = (first..self.classes.len()).collect();
        while let Some(class) = open.pop() {
            let uses = self.classes[class].uses.clone();
            for role in &uses.roles {
                for ((functor, place), part) in self.classes[class].parts.clone() {
                    let called = self.program.find(Functor { arity: functor.arity + role.added(), ..functor });
                    let inner = called.and_then(|pred| Some(self.root(self.arguments.get(&pred)?[place])));
                    let mut more = inner.map(|inner| self.classes[inner].uses.clone()).unwrap_or_default();
                    more.is_negated |= uses.is_negated;
                    let is_own_forall = functor.name.as_str() == "forall" && called.is_some();
                    if !is_own_forall {
                        more.roles.extend(role.of_argument(functor.parts(), place));
                        more.is_negated |= matches!(functor.name.as_str(), "\\+" | "not" | "->" | "*->" | "forall");
                    }
                    more.is_affirmed = true;
                    let part = self.root(part);
                    if more
                        .roles
                        .iter()
                        .any(|role| role.added() <= WIDEST_CALL && !self.classes[part].uses.roles.contains(role))
                    {
                        self.add_uses(part, &more);
                        open.push(part);
                    }
                }
            }
        }
    }

    /// The classes of some terms and of all their parts, unless there are more than `most`.
    fn reachable(&self, roots: &[usize], most: usize) -> Option<Vec<usize>> {
        let mut found: indexmap::IndexSet<usize> = roots.iter().map(|class| self.root(*class)).collect();
        for next in 0..=most {
            let Some(&class) = found.get_index(next) else { return Some(found.into_iter().collect()) };
            found.extend(self.classes[class].parts.values().take(most + 1).map(|part| self.root(*part)));
        }
        None
    }

    fn class(&mut self) -> usize {
        self.classes.push(Class::default());
        self.classes.len() - 1
    }

    fn root(&self, mut class: usize) -> usize {
        while let Some(parent) = self.classes[class].parent {
            class = parent;
        }
        class
    }

    fn add_uses(&mut self, class: usize, uses: &Uses) {
        let root = self.root(class);
        self.classes[root].uses.add(uses);
    }

    /// The older class takes in the newer, so the way to a predicate's own classes stays short.
    fn merge(&mut self, one: usize, other: usize) {
        let mut pairs = vec![(one, other)];
        while let Some((one, other)) = pairs.pop() {
            let (one, other) = (self.root(one), self.root(other));
            let (kept, gone) = (one.min(other), one.max(other));
            if kept != gone {
                let gone = std::mem::replace(&mut self.classes[gone], Class { parent: Some(kept), ..Class::default() });
                let kept = &mut self.classes[kept];
                kept.uses.add(&gone.uses);
                if !gone.sites.is_empty() {
                    kept.sites.extend(gone.sites);
                    kept.sites.sort();
                    kept.sites.dedup();
                }
                pairs.extend(gone.parts.into_iter().map(|(key, part)| (*kept.parts.entry(key).or_insert(part), part)));
            }
        }
    }
}
