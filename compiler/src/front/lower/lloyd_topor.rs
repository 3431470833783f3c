//! From formulas to normal clauses, after Lloyd and Topor (Lloyd, "Foundations of Logic
//! Programming", section 18).
//!
//! ```text
//! p(X) :- all([Y], (not q(X,Y) ; r(Y))).     p(X) :- not p_1(X).
//!                                            p_1(X) :- q(X,Y), not r(Y).
//! ```
//!
//! Departure: a disjunction inside a conjunction gets a predicate of its own, so nothing is
//! multiplied out.

use rustc_hash::FxHashMap;

use super::names::Callee;
use super::scope::Formula;
use super::{Lowerer, builtin, dead};
use crate::ir::{
    Atom, Clause, Condition, Constraint, Control, Disequation, Functor, Goal, Literal, PredId, Primitive, Span, Symbol,
    Term, Terms, Test, Var, VarSet, deep,
};

/// The clauses for one source clause.
pub(super) struct Normaliser<'a> {
    pub lowerer: &'a mut Lowerer,
    pub pred: PredId,
    pub names: Vec<Symbol>,
    pub span: Span,
}

impl Normaliser<'_> {
    /// One clause for each disjunct of a body.
    pub fn clauses(&mut self, head: &Vec<Term>, body: Formula) -> Vec<Clause> {
        if self.is_sequential() {
            return vec![self.clause(head, body)];
        }
        let (mut clauses, mut open): (Vec<Clause>, Vec<Formula>) = (Vec::new(), vec![body]);
        while let Some(formula) = open.pop() {
            let mut conjuncts = conjuncts(formula);
            match &mut conjuncts[..] {
                [Formula::Or(disjuncts)] => open.extend(disjuncts.drain(..).rev()),
                all if all.iter().any(is_false) => {
                    conjuncts.retain(|part| !is_false(part));
                    clauses.push(dead::marked(self.conjunction(head, conjuncts)));
                }
                _ => clauses.push(self.conjunction(head, conjuncts)),
            }
        }
        clauses
    }

    /// One clause, whatever the body.
    pub fn clause(&mut self, head: &Vec<Term>, body: Formula) -> Clause {
        if !self.is_sequential() {
            return self.conjunction(head, conjuncts(body));
        }
        let mut literals = Vec::new();
        self.sequence(body, &mut literals);
        Clause::tidy(head, &literals, &self.names, self.span)
    }

    fn is_sequential(&self) -> bool {
        self.lowerer.program[self.pred].is_sequential()
    }

    /// Adds the literals for a formula to a sequential clause, which keeps the control and moves no negation.
    fn sequence(&mut self, formula: Formula, body: &mut Vec<Literal>) {
        let mark = |control: Control, span: Span| Literal::new(Goal::Control(control), span);
        deep(|| match formula {
            Formula::And(parts) => parts.into_iter().for_each(|part| self.sequence(part, body)),
            Formula::Or(parts) if parts.is_empty() => body.push(mark(Control::Fail, self.span)),
            Formula::Or(parts) => {
                for (place, part) in parts.into_iter().enumerate() {
                    body.push(mark(if place == 0 { Control::Open } else { Control::Else }, self.span));
                    self.sequence(part, body);
                }
                body.push(mark(Control::Close, self.span));
            }
            Formula::Commit(parts, span) => {
                let marks = [Control::Open, Control::Then, Control::Else];
                for (control, part) in
                    marks.into_iter().zip(*parts).filter(|(control, part)| *control != Control::Else || !is_false(part))
                {
                    body.push(mark(control, span));
                    self.sequence(part, body);
                }
                body.push(mark(Control::Close, span));
            }
            other => self.literals(other, body),
        });
    }

    /// Adds the literals for a goal, an aggregate or a negation.
    fn literals(&mut self, formula: Formula, body: &mut Vec<Literal>) {
        match formula {
            Formula::Goal(term, callee, span) => body.push(Literal::new(self.goal(&term, callee, span), span)),
            Formula::Not { inner, free, span } => {
                body.extend(self.negation(*inner, &free, span).into_iter().map(|goal| Literal::new(goal, span)));
            }
            Formula::Aggregate(aggregate, inputs) => {
                let (span, (collection, inner)) = (aggregate.0.span, *aggregate);
                body.push(Literal::new(Goal::Call(self.aggregate(collection, &inputs, inner)), span));
            }
            Formula::And(_) | Formula::Or(_) | Formula::Commit(..) => self.sequence(formula, body),
        }
    }

    fn conjunction(&mut self, head: &Vec<Term>, conjuncts: Vec<Formula>) -> Clause {
        let mut users: FxHashMap<Var, u32> = FxHashMap::default();
        if conjuncts.iter().any(|part| matches!(part, Formula::Or(_))) {
            head.vars()
                .into_iter()
                .chain(conjuncts.iter().flat_map(Formula::free))
                .for_each(|var| *users.entry(var).or_default() += 1);
        }
        let mut body: Vec<Literal> = Vec::with_capacity(conjuncts.len());
        for formula in conjuncts {
            if matches!(formula, Formula::Or(_)) {
                let shared: VarSet = formula.free().into_iter().filter(|var| users[var] > 1).collect();
                body.push(Literal::new(Goal::Call(self.define(formula, &shared, self.span)), self.span));
            } else {
                self.literals(formula, &mut body);
            }
        }
        Clause::tidy(head, &body, &self.names, self.span)
    }

    fn goal(&mut self, term: &Term, callee: Callee, span: Span) -> Goal {
        let (functor, args) = (term.functor().unwrap_or(Functor::new("", 0)), term.args());
        let pred = match callee {
            Callee::Own(pred) => pred,
            Callee::Library => self.lowerer.library_predicate(functor, span),
            Callee::Missing => self.lowerer.missing(functor, span),
            Callee::Builtin => return builtin(term, functor, span),
            Callee::Constraint(test) => {
                let [left, right] = [0, 1].map(|place| args[place].clone());
                return Goal::Constraint(Constraint::Condition(Condition { test, left, right, span }));
            }
            Callee::Control(control) => return Goal::Control(control),
            Callee::Impure => return Goal::Impure(functor),
            Callee::Lacking(lack) => {
                self.lowerer.program.lacking.insert(functor, lack);
                return Goal::Impure(functor);
            }
        };
        Goal::Call(Atom {
            pred: if self.is_sequential() { self.lowerer.sequential(pred) } else { pred },
            args: args.to_vec(),
        })
    }

    fn negation(&mut self, inner: Formula, free: &VarSet, span: Span) -> Vec<Goal> {
        let is_local = |var: Var| !free.contains(&var);
        if let Formula::Goal(term, callee, at) = &inner {
            match self.goal(term, callee.clone(), *at) {
                Goal::Equal(left, right) => return vec![differ(&left, &right, is_local)],
                goal @ (Goal::Undefined | Goal::Impure(_)) => return vec![goal],
                Goal::Control(_) => {}
                // Through a predicate of its own, a fault is traced to this goal.
                Goal::Call(atom)
                    if matches!(self.lowerer.program[atom.pred].primitive, Some(Primitive::Builtin(_))) =>
                {
                    return vec![Goal::Not(self.lowerer.program.projection(self.pred, &atom, free, &self.names, *at))];
                }
                goal if !goal.any_var(is_local) => {
                    let fresh = |name: &str| {
                        self.names.push(Symbol::new(name));
                        Var(self.names.len() as u32 - 1)
                    };
                    return self.lowerer.program.negated(&goal, span, fresh);
                }
                Goal::Call(atom) => {
                    let atom = self.lowerer.program.projection(self.pred, &atom, free, &self.names, *at);
                    return vec![Goal::Not(atom)];
                }
                _ => {}
            }
        }
        vec![Goal::Not(self.define(inner, free, span))]
    }

    /// A new predicate that holds where a formula does, for some values of its other variables.
    fn define(&mut self, formula: Formula, parameters: &VarSet, span: Span) -> Atom {
        let args: Vec<Term> = parameters.iter().copied().map(Term::Var).collect();
        let pred = self.lowerer.program.add_helper(self.pred, args.len(), span);
        let clauses = deep(|| self.clauses(&args, formula));
        self.lowerer.program[pred].define(clauses);
        Atom { pred, args }
    }
}

fn is_false(formula: &Formula) -> bool {
    matches!(formula, Formula::Or(none) if none.is_empty())
}

/// The goal for an equation, a disequation, a test or `undefined`.
fn builtin(term: &Term, functor: Functor, span: Span) -> Goal {
    match (functor.name.as_str(), term.args(), Test::named(functor.name.as_str(), functor.arity)) {
        _ if functor.parts() != ("=", 2) && builtin::is_cardinality(term) => Goal::Impure(Functor::new("{}", 1)),
        ("=" | "==", [left, right], _) => Goal::Equal(left.clone(), right.clone()),
        ("dif" | "\\==" | "!=", [left, right], _) => differ(left, right, |_| false),
        ("undefined", [], _) => Goal::Undefined,
        (_, [left, others @ ..], Some(test)) => {
            let right = others.first().cloned().unwrap_or_else(Term::nil);
            Goal::Constraint(Constraint::Condition(Condition { test, left: left.clone(), right, span }))
        }
        _ => Goal::Impure(functor),
    }
}

fn differ(left: &Term, right: &Term, is_universal: impl FnMut(Var) -> bool) -> Goal {
    Goal::Constraint(Constraint::Differ(Disequation::quantified(left, right, is_universal)))
}

/// The conjuncts of a formula, with negations moved inward as far as that takes no new predicate.
fn conjuncts(formula: Formula) -> Vec<Formula> {
    let (mut found, mut open): (Vec<Formula>, Vec<Formula>) = (Vec::new(), vec![formula]);
    while let Some(formula) = open.pop() {
        match formula {
            Formula::And(parts) => open.extend(parts.into_iter().rev()),
            Formula::Or(mut parts) if parts.len() == 1 => open.append(&mut parts),
            Formula::Not { inner, free, span } => {
                let has_locals = inner.free().len() > free.len();
                let negate = |part: Formula| Formula::not(part, |var| free.contains(var), span);
                let is_negation = |part: &Formula| matches!(part, Formula::Not { .. });
                match *inner {
                    Formula::Or(parts) => open.extend(parts.into_iter().rev().map(negate)),
                    Formula::And(mut parts) if parts.len() == 1 => open.extend(parts.pop().map(negate)),
                    Formula::Not { inner, .. } if !has_locals => open.push(*inner),
                    // An atom under two negations is positive, which matters to the well-founded model.
                    Formula::And(parts) if !has_locals && (parts.is_empty() || parts.iter().any(is_negation)) => {
                        open.push(Formula::Or(parts.into_iter().map(negate).collect()));
                    }
                    inner => found.push(Formula::Not { inner: Box::new(inner), free, span }),
                }
            }
            other => found.push(other),
        }
    }
    found
}
