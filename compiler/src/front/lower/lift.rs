//! Lambda lifting (Johnsson, 1985): a goal that is passed as a term keeps its local variables.
//!
//! In a term, every variable belongs to the clause. So a term with variables of its own that is going to be run gets
//! a predicate, whose body is read in place, and the call of that is passed instead:
//!
//! ```text
//! free(P) :- holds(\+ owes(P, _)).        free(P) :- holds(free_goal(P)).
//!                                         free_goal(P) :- \+ owes(P, _).
//! ```
//!
//! A term that the program also takes apart has to stay as it is, and gets a warning.

use std::cmp::Reverse;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::aggregate::is_aggregate;
use super::body::extended;
use super::dispatch::Role;
use super::flow::Site;
use super::lambda::Lambda;
use super::names::Namespace;
use super::problem::Problem;
use super::{Lowerer, flow, library, reif};
use crate::ir::{Bindings, Clause, Functor, Goal, Origin, PredId, Shape, Symbol, Term, Terms, Var, VarSet, deep};

/// What a lifted goal's predicate is made of.
#[derive(Clone)]
pub struct Lifted {
    pub namespace: Namespace,
    pub head: Vec<Term>,
    pub names: Vec<Symbol>,
    pub goal: Term,
    pub role: Role,
    /// The arguments that are added to the goal.
    pub added: Vec<Term>,
}

impl Lowerer {
    /// Lifts what it can, and warns of the rest. It returns the warnings for the terms that are passed to a goal that
    /// is not known, since that may yet become known.
    pub(super) fn lift(&mut self) -> Vec<Problem> {
        let functors = self.possible_goals();
        if functors.is_empty() {
            return Vec::new();
        }
        let sites = flow::sites(&self.program, &|pred| self.role_of(pred), &functors);
        let is_candidate = |site: &&Site| {
            !site.term.is_ground() && !site.is_pattern && (site.uses.escapes || !site.uses.roles.is_empty())
        };
        let candidates = sites.iter().filter(is_candidate).filter(|site| self.is_written(site.pred)).collect_vec();
        let mut provisional: Vec<Problem> = Vec::new();
        for ((pred, number), group) in &candidates.into_iter().chunk_by(|site| (site.pred, site.clause)) {
            let group: Vec<&Site> = group.sorted_by_key(|site| Reverse(site.term.size())).collect();
            for site in &group {
                let clause = self.program[pred].clauses[number].clone();
                // A larger term may have taken it along.
                if replaced(&clause, &site.term, &Term::nil()).nodes() == clause.nodes() {
                    continue;
                }
                let wanted = self.wanted_locals(site, &clause);
                let locals: VarSet =
                    wanted.iter().copied().filter(|var| self.may_be_local(*var, site, &clause)).collect();
                if (!locals.is_empty() || Lambda::of(&site.term).is_some())
                    && !site.uses.roles.is_empty()
                    && is_opaque(site, &sites, &locals, &clause, self.forall_in(&clause))
                {
                    self.lift_site(site, &clause, &locals);
                } else if let Some(var) = wanted
                    .into_iter()
                    .find(|var| Lambda::of(&site.term).is_none() && is_only_in_goals(*var, &group, &clause))
                {
                    let span = site.literal.map_or(clause.span, |place| clause.body[place].span);
                    let warnings = if site.uses.roles.is_empty() { &mut provisional } else { &mut self.problems };
                    if !warnings
                        .iter()
                        .any(|each| matches!(each, Problem::PassedScope { span: other, .. } if *other == span))
                    {
                        warnings.push(Problem::PassedScope { name: clause.names[var.index()], span });
                    }
                }
            }
            // Until now the sites needed the variables to keep their numbers.
            if self.program[pred].clauses[number].vars().len() < self.program[pred].clauses[number].names.len() {
                let clause = &mut Arc::make_mut(&mut self.program[pred].clauses)[number];
                *clause = clause.tidied();
            }
        }
        provisional
    }

    fn is_written(&self, pred: PredId) -> bool {
        matches!(self.program[self.program.source_of(pred)].origin, Origin::Source | Origin::Query)
    }

    /// The functors of the terms with variables that could be goals.
    fn possible_goals(&self) -> FxHashSet<Functor> {
        let names: FxHashSet<&str> =
            self.names.own.keys().filter_map(|functor| functor.name.as_str().rsplit(':').next()).collect();
        let clauses =
            self.program.ids().filter(|pred| self.is_written(*pred)).flat_map(|pred| self.program[pred].clauses.iter());
        let data = |clause: &Clause| {
            let goals = clause.goals().filter(|goal| goal.constraint().is_none());
            clause.head.iter().cloned().chain(goals.flat_map(Terms::terms)).collect_vec()
        };
        let (mut open, mut found): (Vec<Term>, FxHashSet<Functor>) =
            (clauses.flat_map(data).collect(), FxHashSet::default());
        while let Some(term) = open.pop() {
            if let Some(functor) = term.functor().filter(|_| !term.is_ground()) {
                let is_connective = matches!(functor.name.as_str(), "\\=" | ":" | "{}" | ">>")
                    || crate::front::lower::builtin::is_builtin(functor);
                let name = functor.name.as_str();
                let is_predicate = names.contains(name) || library::has_name(name) || reif::is_reified((name, 3));
                found.extend((is_connective || is_predicate).then_some(functor));
                open.extend_from_slice(term.args());
            }
        }
        found
    }

    fn forall_in(&self, clause: &Clause) -> Forall {
        let own = self.names.find(self.names.at(clause.span), Functor::new("forall", 2));
        if own.is_some() { Forall::Own } else { Forall::Quantifier }
    }

    /// The variables of a term that would be local to it, or to a negation round it, if it stood in place.
    fn wanted_locals(&self, site: &Site, clause: &Clause) -> VarSet {
        if let Some(lambda) = Lambda::of(&site.term) {
            return site
                .term
                .vars()
                .into_iter()
                .filter(|var| lambda.free.is_none_or(|free| !free.mentions(*var)))
                .collect();
        }
        let is_called_once = site.uses.roles.iter().all(|role| *role == Role::Goal(0));
        // Under `not`, the scope rules have had their say already.
        let is_in_negation = site.literal.is_some_and(|place| matches!(clause.body[place].goal, Goal::Not(_)));
        let mut wanted = VarSet::default();
        let forall = self.forall_in(clause);
        let closure = matches!(site.term.parts(), Some((name, [_])) if forall.keeps_variables(name));
        scoped(&site.term, if closure { Within::Binder } else { Within::Clause }, &clause.names, forall, &mut wanted);
        if !is_in_negation
            && (site.uses.is_negated || (is_called_once && !wanted.is_empty() && !site.uses.roles.is_empty()))
        {
            wanted.extend(site.term.vars());
        }
        wanted.retain(|var| !self.quantified.contains(&(clause.span, clause.names[var.index()])));
        wanted
    }

    /// Whether a variable occurs nowhere but in a term. `forall`, `some` and `all` hide one from a query's answers.
    fn may_be_local(&self, var: Var, site: &Site, clause: &Clause) -> bool {
        let is_query = self.program[site.pred].origin == Origin::Query;
        let query = self.program.queries.iter().find(|query| is_query && query.pred == site.pred);
        if query.is_some_and(|query| clause.head[..query.parameters].contains(&Term::Var(var))) {
            return false;
        }
        let is_hidden = is_query && clause.head.mentions(var) && !is_exposed(var, &site.term, self.forall_in(clause));
        clause.occurrences()[var.index()] == count(var, &site.term) + u32::from(is_hidden)
    }

    fn lift_site(&mut self, site: &Site, clause: &Clause, locals: &VarSet) {
        let mut args: Vec<Term> = Vec::new();
        let pattern = abstracted(&site.term, locals, clause.names.len(), &mut args);
        let mut order: VarSet = (clause.names.len() as u32..).take(args.len()).map(Var).collect();
        let pattern = pattern.renumbered(&mut order);
        let name_of = |var: &Var| clause.names.get(var.index()).copied().unwrap_or_else(|| Symbol::new("_"));
        let names: Vec<Symbol> = order.iter().map(name_of).collect();
        let (module, span) =
            (self.names.modules.at(clause.span), site.literal.map_or(clause.span, |at| clause.body[at].span));
        let scopes: Vec<bool> = names.iter().map(|name| name.as_str().starts_with('_')).collect();
        let key = (module, pattern.clone(), scopes);
        let name = self.lifted.get(&key).copied().unwrap_or_else(|| self.unused_name(site.pred));
        self.lifted.insert(key, name);
        self.program.lifted.insert(Functor { name, arity: args.len() }, pattern.clone());
        for &role in &site.uses.roles {
            let functor = Functor { name, arity: args.len() + role.added() };
            if !self.names.own.contains_key(&functor) {
                let pred =
                    self.program.add_named(self.program.source_of(site.pred), name.as_str(), functor.arity, span);
                self.names.define(functor, pred);
                let added: Vec<Term> = (names.len() as u32..).take(role.added()).map(Term::var).collect();
                let head: Vec<Term> = (0..args.len() as u32).map(Term::var).chain(added.clone()).collect();
                let term = (&pattern, role, &added[..]);
                let clauses =
                    self.passed_with_names(pred, Namespace::Query(module), (&head, names.clone()), term, &[], span);
                self.program[pred].define(clauses);
                let (namespace, names, goal) = (Namespace::Query(module), names.clone(), pattern.clone());
                self.lifted_goals.insert(pred, Lifted { namespace, head, names, goal, role, added });
            }
        }
        let mut clause = replaced(clause, &site.term, &Term::apply(name, args));
        let program = &mut self.program;
        if let Some(query) = program.queries.iter_mut().find(|query| query.pred == site.pred) {
            clause.head.retain(|shown| !shown.any_var(|var| locals.contains(&var)));
            query.variables = clause.head.vars().iter().map(|var| clause.names[var.index()]).collect();
            program[site.pred].functor.arity = clause.head.len();
        }
        Arc::make_mut(&mut program[site.pred].clauses)[site.clause] = clause;
    }

    /// A name for a goal of this predicate, which no predicate and no term has.
    fn unused_name(&self, parent: PredId) -> Symbol {
        let stem = self.program[self.program.source_of(parent)].functor.name.as_str().rsplit(':').next().unwrap_or("");
        let shapes = self.shapes();
        let data = shapes.iter().filter_map(|shape| shape.filled(Term::var).name());
        let taken: FxHashSet<Symbol> =
            self.program.ids().map(|pred| self.program[pred].functor.name).chain(data).collect();
        let numbered = (1..).map(|number| format!("{stem}_goal_{number}"));
        let mut names = [format!("{stem}_goal")].into_iter().chain(numbered).map(|name| Symbol::new(&name));
        // A transient atom has no name, but is equal to the atom with its text.
        let is_data =
            |atom: Term| self.program.constants.find(&atom).is_some() || shapes.contains(&Shape::Constant(atom));
        let is_free = |name: &Symbol| !taken.contains(name) && !is_data(Term::Atom(*name));
        names.find(is_free).unwrap_or_else(|| Symbol::new(stem))
    }
}

/// Whether nothing depends on the form of a term, or on values for these variables of it.
fn is_opaque(site: &Site, sites: &[Site], locals: &VarSet, clause: &Clause, forall: Forall) -> bool {
    let mut bound = VarSet::default();
    let term = extended(&site.term, &[Term::nil()])
        .filter(|term| term.parts().is_some_and(|(name, args)| args.len() == 2 && forall.keeps_variables(name)));
    scoped(term.as_ref().unwrap_or(&site.term), Within::Clause, &clause.names, forall, &mut bound);
    // Running the term could give such a variable a value, which an answer or another call would then see.
    let is_shared = site.uses.is_shown || site.uses.roles.iter().any(|role| role.added() > 0);
    let may_bind = Lambda::of(&site.term).is_none()
        && site.uses.is_affirmed
        && is_shared
        && locals.iter().any(|var| !bound.contains(var));
    let may_match = |rival: &Site| {
        // Alternatives of one predicate, and parts of one literal, never meet.
        let is_beside = rival.pred == site.pred
            && rival.literal == site.literal
            && (site.literal.is_none() || rival.clause == site.clause);
        let theirs = rival.term.rewrite(&mut |var| {
            Term::var(clause.names.len() as u32 + 2 * var.index() as u32 + u32::from(var.is_universal()))
        });
        !is_beside && Bindings::unifier(std::slice::from_ref(&site.term), &[theirs]).is_some()
    };
    !may_bind && !site.uses.is_inspected && !site.rivals.iter().any(|rival| may_match(&sites[*rival]))
}

/// Whether only terms that are run, and negations, hold a variable. Nothing then gives it a value from outside.
fn is_only_in_goals(var: Var, sites: &[&Site], clause: &Clause) -> bool {
    let rest = sites.iter().fold(clause.clone(), |rest, site| replaced(&rest, &site.term, &Term::nil()));
    !rest.head.mentions(var) && rest.goals().all(|goal| matches!(goal, Goal::Not(_)) || !goal.mentions(var))
}

/// What `forall/2` means in a clause.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Forall {
    Quantifier,
    /// A predicate of the program.
    Own,
}

impl Forall {
    /// Whether a goal with this name and two arguments may keep the variables of both.
    fn keeps_variables(self, name: &str) -> bool {
        name == "\\=" || (name == "forall" && self == Forall::Quantifier)
    }
}

/// What stands round a part of a goal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Within {
    Clause,
    /// A `not`, which keeps the variables that begin with `_`.
    Not,
    Binder,
}

/// Collects the variables that some negation, condition or quantifier in a term may keep.
fn scoped(term: &Term, within: Within, names: &[Symbol], forall: Forall, found: &mut VarSet) {
    if let Some(var) = term.as_var().filter(|var| !var.is_universal()) {
        let is_kept =
            within == Within::Binder || (within == Within::Not && names[var.index()].as_str().starts_with('_'));
        found.extend(is_kept.then_some(var));
    }
    for (place, arg) in term.args().iter().enumerate().filter(|(_, arg)| !arg.is_ground()) {
        let inner = match (term.functor().map(Functor::parts), place) {
            (Some((name, 2)), _) if forall.keeps_variables(name) => Within::Binder,
            (Some(("\\+" | "tnot", 1)), _) | (Some(("->" | "*->" | "some" | "all", 2)), 0) => Within::Binder,
            (Some(parts), _) if is_aggregate(parts) && place + 1 < parts.1 => Within::Binder,
            (Some(("not", 1) | ("some" | "all", 2)), _) => Within::Not,
            _ => Within::Clause,
        };
        deep(|| scoped(arg, within.max(inner), names, forall, found));
    }
}

/// Whether a variable occurs in a goal outside `forall` and the quantifiers that bind it.
fn is_exposed(var: Var, term: &Term, forall: Forall) -> bool {
    match term.parts() {
        Some(("forall", [_, _])) if forall == Forall::Quantifier => false,
        Some(("findall" | "aggregate_all", [.., result])) => result.mentions(var),
        Some(("some" | "all", [bound, _])) if bound.mentions(var) => false,
        _ => term.as_var() == Some(var) || term.args().iter().any(|arg| deep(|| is_exposed(var, arg, forall))),
    }
}

fn count(var: Var, term: &Term) -> u32 {
    let mut count = 0;
    term.for_each_var(|other| count += u32::from(other == var));
    count
}

/// The term with a new variable, numbered from `first`, for each variable that is not local. `values` gets those.
fn abstracted(term: &Term, locals: &VarSet, first: usize, values: &mut Vec<Term>) -> Term {
    let mut numbers: FxHashMap<Var, usize> = FxHashMap::default();
    term.substitute(|var| match locals.contains(&var) {
        true => Term::Var(var),
        false => Term::var(
            (first
                + *numbers.entry(var).or_insert_with(|| {
                    values.push(Term::Var(var));
                    values.len() - 1
                })) as u32,
        ),
    })
}

fn replaced(clause: &Clause, old: &Term, new: &Term) -> Clause {
    fn within(term: &Term, old: &Term, new: &Term) -> Term {
        match term.name() {
            _ if term == old => new.clone(),
            Some(name) if term.size() > old.size() && !term.is_ground() => {
                deep(|| Term::apply(name, term.args().iter().map(|arg| within(arg, old, new))))
            }
            _ => term.clone(),
        }
    }
    clause.map_terms(&mut |term| within(term, old, new))
}
