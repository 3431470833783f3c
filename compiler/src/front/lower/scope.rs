//! The scope rules: which negation or quantifier each variable belongs to.
//!
//! A variable is *visible* from a goal if no negation or quantifier in that goal may keep it. A
//! negation keeps those of its variables that are visible neither from the head nor from any goal
//! beside it. They get new numbers here, so afterwards each variable has one scope.

use super::aggregate::Collection;
use super::body::{Body, Negation};
use super::names::Callee;
use crate::ir::{Span, Symbol, Term, Terms, Var, VarSet, deep};

/// A first-order formula. A variable that no negation keeps is existential in the clause.
#[derive(Clone, Debug)]
pub enum Formula {
    And(Vec<Formula>),
    Or(Vec<Formula>),
    /// `( Condition -> Then ; Otherwise )` in a sequential clause.
    Commit(Box<[Formula; 3]>, Span),
    /// An aggregate with its goal, and its inputs.
    Aggregate(Box<(Collection, Formula)>, VarSet),
    /// No values of the inner variables outside `free` make `inner` true.
    Not {
        inner: Box<Formula>,
        free: VarSet,
        span: Span,
    },
    Goal(Term, Callee, Span),
}

impl Formula {
    /// The variables that no negation in it keeps.
    pub fn free(&self) -> VarSet {
        match self {
            Formula::And(parts) | Formula::Or(parts) => deep(|| parts.iter().flat_map(Formula::free).collect()),
            Formula::Commit(parts, _) => deep(|| parts.iter().flat_map(Formula::free).collect()),
            Formula::Aggregate(aggregate, inputs) => inputs.iter().copied().chain(aggregate.0.results.vars()).collect(),
            Formula::Not { free, .. } => free.clone(),
            Formula::Goal(term, ..) => term.vars(),
        }
    }

    /// The negation of `inner`, which keeps the variables that fail the test.
    pub fn not(inner: Formula, is_free: impl Fn(&Var) -> bool, span: Span) -> Formula {
        Formula::Not { free: inner.free().into_iter().filter(is_free).collect(), inner: Box::new(inner), span }
    }
}

/// What looks into a body for its variables.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outside {
    /// The rest of its clause.
    Clause,
    /// The answers of a query, which also show the named variables under `\+`.
    Answers,
}

/// Resolves the scopes of one clause or query.
pub struct Scope {
    pub names: Vec<Symbol>,
    /// The named variables that are visible only through one `not`, each with that goal.
    pub only_under_not: Vec<(Var, Span)>,
    /// The variables of a template or before a `^` that are inputs of their aggregate, each with that goal.
    pub shared_templates: Vec<(Var, Span)>,
    /// The variables of the goals so far.
    earlier: VarSet,
    /// For each variable of the text: from how many places outside the current goal it is visible,
    /// and the variable that it stands for there.
    outside: Vec<u32>,
    meaning: Vec<Var>,
}

impl Scope {
    pub fn new(names: Vec<Symbol>) -> Scope {
        let count = names.len();
        Scope {
            names,
            only_under_not: Vec::new(),
            shared_templates: Vec::new(),
            earlier: VarSet::default(),
            outside: vec![0; count],
            meaning: (0..count as u32).map(Var).collect(),
        }
    }

    /// A query's answer variables.
    pub fn answer_variables(&self, body: &Body) -> Vec<Var> {
        let mut shown: Vec<Var> = self.named(self.visible(body, Outside::Answers)).into_iter().collect();
        shown.sort_unstable();
        shown
    }

    /// The formula for a body under a head with these variables.
    pub fn resolve(&mut self, head: &VarSet, body: &Body) -> Formula {
        self.beside(head, |scope| scope.formula(body))
    }

    fn named(&self, mut vars: VarSet) -> VarSet {
        vars.retain(|var| !self.names[var.index()].as_str().starts_with('_'));
        vars
    }

    fn visible(&self, body: &Body, seen_from: Outside) -> VarSet {
        let union = |parts: &[Body]| parts.iter().flat_map(|part| self.visible(part, seen_from)).collect();
        deep(|| match body {
            Body::And(parts) | Body::Or(parts) => union(parts),
            Body::IfThenElse(parts, _) | Body::Commit(parts, _) => union(&parts[..]),
            Body::Aggregate(aggregate) => {
                let (Collection { needs_answer, template, quantified, results, .. }, goal) = &**aggregate;
                // `bagof/3` and its kin have an answer for each value of their goal's other variables.
                let mut free = if *needs_answer { self.visible(goal, Outside::Clause) } else { VarSet::default() };
                free.retain(|var| !template.mentions(*var) && !quantified.mentions(*var));
                free.into_iter().chain(results.vars()).collect()
            }
            Body::Negated(Negation::Not | Negation::Implied, inner, _) => self.named(self.visible(inner, seen_from)),
            Body::Negated(Negation::Fails, inner, _) if seen_from == Outside::Answers => {
                self.named(self.visible(inner, Outside::Answers))
            }
            Body::Negated(..) => VarSet::default(),
            Body::Some(bound, inner) => {
                self.named(self.visible(inner, seen_from)).into_iter().filter(|var| !bound.contains(var)).collect()
            }
            Body::Goal(term, ..) => term.vars(),
        })
    }

    fn formula(&mut self, body: &Body) -> Formula {
        deep(|| match body {
            Body::And(parts) => self.conjunction(parts),
            Body::Or(parts) => Formula::Or(parts.iter().map(|part| self.formula(part)).collect()),
            Body::IfThenElse(parts, span) => {
                let (then, unless) = (self.conjunction(&parts[..2]), self.negation(&parts[0], *span));
                Formula::Or(vec![then, Formula::And(vec![unless, self.formula(&parts[2])])])
            }
            Body::Commit(parts, span) => {
                let [condition, then] = [0, 1].map(|place| {
                    let other = self.visible(&parts[1 - place], Outside::Clause);
                    self.beside(&other, |scope| scope.formula(&parts[place]))
                });
                Formula::Commit(Box::new([condition, then, self.formula(&parts[2])]), *span)
            }
            Body::Aggregate(aggregate) => {
                let shown = self.visible(body, Outside::Clause);
                self.beside(&shown, |scope| scope.aggregate(&aggregate.0, &aggregate.1))
            }
            Body::Negated(kind, inner, span) => {
                let shown = self.visible(body, Outside::Clause);
                let lonely = shown.iter().filter(|var| *kind == Negation::Not && self.outside[var.index()] == 0);
                self.only_under_not.extend(lonely.map(|var| (*var, *span)));
                self.beside(&shown, |scope| scope.negation(inner, *span))
            }
            Body::Some(bound, inner) => {
                let bound: VarSet = bound.iter().copied().collect();
                self.renaming(&bound, |scope| scope.beside(&bound, |scope| scope.formula(inner)))
            }
            Body::Goal(term, callee, span) => {
                self.earlier.extend(term.vars());
                Formula::Goal(term.substitute(|var| Term::Var(self.meaning[var.index()])), callee.clone(), *span)
            }
        })
    }

    fn conjunction(&mut self, parts: &[Body]) -> Formula {
        let visible: Vec<VarSet> = parts.iter().map(|part| self.visible(part, Outside::Clause)).collect();
        visible.iter().flatten().for_each(|var| self.outside[var.index()] += 1);
        let mut formulas: Vec<Formula> = Vec::with_capacity(parts.len());
        for (part, own) in parts.iter().zip(&visible) {
            own.iter().for_each(|var| self.outside[var.index()] -= 1);
            formulas.push(self.formula(part));
            own.iter().for_each(|var| self.outside[var.index()] += 1);
        }
        visible.iter().flatten().for_each(|var| self.outside[var.index()] -= 1);
        Formula::And(formulas)
    }

    fn negation(&mut self, inner: &Body, span: Span) -> Formula {
        let first_local = self.names.len();
        let mut locals = VarSet::default();
        mentioned(inner, &mut locals);
        locals.retain(|var| self.outside[var.index()] == 0);
        let inner = self.renaming(&locals, |scope| scope.formula(inner));
        Formula::not(inner, |var| var.index() < first_local, span)
    }

    /// The variables of an aggregate that are visible from outside it are its inputs, and the others are its own.
    fn aggregate(&mut self, collection: &Collection, goal: &Body) -> Formula {
        let (first_local, named) =
            (self.names.len(), [&collection.template[..], &collection.quantified].concat().vars());
        let mut locals = named.clone();
        mentioned(goal, &mut locals);
        // In `aggregate_all(max(S, P), score(P, S), max(S, P))`, the result only borrows the template's names.
        let is_new = |var: &Var| named.contains(var) && !self.earlier.contains(var);
        locals.retain(|var| self.outside[var.index()] == 0 || (is_new(var) && collection.results.mentions(*var)));
        let shared: Vec<Var> = named.iter().filter(|var| !locals.contains(*var) && is_new(var)).copied().collect();
        self.shared_templates.extend(shared.into_iter().map(|var| (var, collection.span)));
        self.earlier.extend(collection.results.vars());
        let results = collection.results.substitute(|var| Term::Var(self.meaning[var.index()]));
        self.renaming(&locals, |scope| {
            let template = collection.template.substitute(|var| Term::Var(scope.meaning[var.index()]));
            let inner = scope.beside(&named, |scope| scope.formula(goal));
            let inputs =
                inner.free().into_iter().chain(template.vars()).filter(|var| var.index() < first_local).collect();
            Formula::Aggregate(Box::new((Collection { template, results, ..collection.clone() }, inner)), inputs)
        })
    }

    /// Resolves something while these variables are visible from outside it.
    fn beside(&mut self, vars: &VarSet, resolve: impl FnOnce(&mut Scope) -> Formula) -> Formula {
        vars.iter().for_each(|var| self.outside[var.index()] += 1);
        let formula = resolve(self);
        vars.iter().for_each(|var| self.outside[var.index()] -= 1);
        formula
    }

    /// Resolves something while these variables stand for new ones.
    fn renaming(&mut self, vars: &VarSet, resolve: impl FnOnce(&mut Scope) -> Formula) -> Formula {
        let before: Vec<Var> = vars.iter().map(|var| self.meaning[var.index()]).collect();
        for var in vars {
            self.meaning[var.index()] = Var(self.names.len() as u32);
            self.names.push(self.names[var.index()]);
        }
        let formula = resolve(self);
        vars.iter().zip(before).for_each(|(var, old)| self.meaning[var.index()] = old);
        formula
    }
}

fn mentioned(body: &Body, found: &mut VarSet) {
    deep(|| match body {
        Body::And(parts) | Body::Or(parts) => parts.iter().for_each(|part| mentioned(part, found)),
        Body::IfThenElse(parts, _) | Body::Commit(parts, _) => parts.iter().for_each(|part| mentioned(part, found)),
        Body::Aggregate(aggregate) => {
            let (Collection { template, quantified, results, .. }, goal) = &**aggregate;
            found.extend([template, quantified, results].into_iter().flat_map(Terms::vars));
            mentioned(goal, found);
        }
        Body::Negated(_, inner, _) | Body::Some(_, inner) => mentioned(inner, found),
        Body::Goal(term, ..) => found.extend(term.vars()),
    });
}
