//! Conditions with several answers. Prolog commits to the first, and here each counts:
//! `get(K, L, V) :- ( member(K-X, L) -> V = X ; V = none ).`
//!
//! That matters only if the answers differ in a variable that the goals after the condition, or the caller, see.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::determinism::{Determinism, Multiplicities, Multiplicity};
use super::finding::Finding;
use super::outputs::{Argument, Unbound, assignments, unbound_columns};
use crate::front::written::{Control, Placed, RuleKind, SourceRule, SourceRules, is_test};
use crate::ir::{Span, Symbol, Term, Terms, Var, VarSet, deep};

pub fn findings<'a>(rules: &SourceRules<'a>) -> Vec<Finding<'a>> {
    let (mut determinism, outputs, mut findings) = (Determinism::new(rules), OnceCell::new(), Vec::new());
    for (rule, body) in rules.all.iter().filter_map(|rule| Some((rule, rule.body.as_ref()?))) {
        let (determinism, outputs, findings) = (&mut determinism, &outputs, &mut findings);
        let (assignments, bound, later) = Default::default();
        Walk { rules, rule, determinism, outputs, assignments, findings, bound, later }.body(body);
    }
    findings
}

/// A walk over one body, in Prolog's order.
struct Walk<'w, 'r, 'a> {
    rules: &'r SourceRules<'a>,
    rule: &'r SourceRule<'a>,
    determinism: &'w mut Determinism<'r, 'a>,
    outputs: &'w OnceCell<FxHashMap<Argument, Unbound>>,
    assignments: OnceCell<FxHashMap<Var, Vec<Span>>>,
    findings: &'w mut Vec<Finding<'a>>,
    /// The variables of the goals before this one.
    bound: VarSet,
    /// The goals that run after it.
    later: Vec<Term>,
}

impl Walk<'_, '_, '_> {
    fn body(&mut self, body: &Placed) {
        let mark = self.bound.len();
        deep(|| match self.rules.goal(body) {
            Control::And(first, rest) => self.sequence(&first, &rest),
            Control::Or(first, other) => {
                self.body(&first);
                self.branch(mark, &other);
            }
            Control::If { condition, then, otherwise } => {
                self.check(&condition, &then, otherwise.as_ref());
                self.sequence(&condition, &then);
                if let Some(otherwise) = otherwise {
                    self.branch(mark, &otherwise);
                }
            }
            Control::Not(inner) => {
                self.body(&inner);
                self.bound.truncate(mark);
            }
            Control::Meta(inner) => {
                // An aggregate sees the variables of its template.
                self.later.push(if let [template, _, _] = body.term.args() { template.clone() } else { Term::nil() });
                self.body(&inner);
                self.later.pop();
                self.bound.extend(body.term.vars());
            }
            Control::Call(call) => {
                for passed in call.args().filter(|arg| is_if_then_else(&arg.term)) {
                    self.body(&passed);
                }
                call.term.for_each_var(|var| _ = self.bound.insert(var));
            }
        });
    }

    fn sequence(&mut self, first: &Placed, rest: &Placed) {
        self.later.push(rest.term.clone());
        self.body(first);
        self.later.pop();
        self.body(rest);
    }

    /// Walks a branch that does not see what has been bound since `mark`.
    fn branch(&mut self, mark: usize, branch: &Placed) {
        let others = self.bound.split_off(mark);
        self.body(branch);
        self.bound.extend(others);
    }

    fn check(&mut self, condition: &Placed, then: &Placed, otherwise: Option<&Placed>) {
        let rule = self.rule;
        let in_head = |var: Var| {
            rule.count_in_head(var) > 0 || rule.kind == RuleKind::Grammar && var.index() == rule.variables.len()
        };
        let is_answer =
            |var| rule.kind == RuleKind::Query && rule.name(var).is_some_and(|name| !name.as_str().starts_with('_'));
        let vars = condition.term.vars();
        let mut values = Multiplicities::default();
        for &var in &vars {
            let is_output = || self.unbound_by(var, then).is_some() || self.is_result(var, then, otherwise);
            if self.bound.contains(&var) || in_head(var) && !is_output() {
                values.insert(var, Multiplicity::One);
            } else if rule.occurrences(var).len() == 1 && !is_answer(var) {
                values.insert(var, Multiplicity::Ignored);
            }
        }
        self.determinism.run(condition, &mut values);
        let is_seen = |var| {
            in_head(var)
                || is_answer(var)
                || then.term.mentions(var)
                || self.later.iter().any(|goal| goal.mentions(var))
        };
        // The variables that were written have the lower numbers.
        if let Some(var) =
            vars.iter().copied().filter(|var| values.get(var) == Some(&Multiplicity::Several) && is_seen(*var)).min()
        {
            let call = self.unbound_by(var, then).filter(|_| !self.is_result(var, then, otherwise));
            self.findings.push(Finding::SeveralAnswers { condition: condition.span(), variable: rule.name(var), call });
        } else if !matches!(condition.term.parts(), Some(("once" | "memberchk" | "selectchk", _)))
            && !is_test(&condition.term)
        {
            let is_shared =
                |var: &Var| !self.bound.contains(var) && otherwise.is_some_and(|goal| self.assigns(goal, *var));
            let output = vars
                .into_iter()
                .filter(|var| (in_head(*var) || is_answer(*var)) && values.contains_key(var))
                .find(is_shared);
            let finding = |variable: Symbol| Finding::SharedOutput { condition: condition.span(), variable };
            self.findings.extend(output.and_then(|var| rule.name(var)).map(finding));
        }
    }

    /// The argument of a call that leaves this variable of the head unbound.
    fn unbound_by(&self, var: Var, then: &Placed) -> Option<Span> {
        let head = &self.rule.head.as_ref().filter(|_| self.rule.count_in_head(var) == 1)?.term;
        let column = (head.functor()?, head.args().iter().position(|arg| arg.mentions(var))?);
        let unbound = self.outputs.get_or_init(|| unbound_columns(self.rules)).get(&column)?;
        // A query may leave any input open, to ask for which values a test such as `member(X, L) -> R = yes` holds.
        let is_test = || !is_one_of(then, &["true"]) && !then.term.mentions(var);
        (!(unbound.is_in_query && is_test())).then_some(unbound.span)
    }

    /// Whether the if-then-else itself shows that it computes this variable of the head.
    fn is_result(&self, var: Var, then: &Placed, otherwise: Option<&Placed>) -> bool {
        // `( Goal -> true )` is `once(Goal)`, which is written for the sake of an output.
        let is_once = is_one_of(then, &["true"]) && otherwise.is_none_or(|goal| is_one_of(goal, &["fail", "false"]));
        self.rule.count_in_head(var) == 1
            && (is_once && self.rule.head_args().last() == Some(&Term::Var(var))
                || otherwise.is_some_and(|goal| self.assigns(goal, var)))
    }

    fn assigns(&self, branch: &Placed, var: Var) -> bool {
        let Span { start, end, .. } = branch.span();
        self.assignments.get_or_init(|| assignments(self.rules, self.rule)).get(&var).is_some_and(|spans| {
            spans.get(spans.partition_point(|span| span.start < start)).is_some_and(|span| span.end <= end)
        })
    }
}

fn is_one_of(goal: &Placed, atoms: &[&str]) -> bool {
    matches!(goal.term.parts(), Some((name, [])) if atoms.contains(&name))
}

/// Whether an argument is plainly a goal. `A -> B` alone may be a type or a formula.
fn is_if_then_else(term: &Term) -> bool {
    matches!(term.parts(), Some((";" | "|", [first, _])) if matches!(first.parts(), Some(("->", [_, _]))))
}
