//! The control structure of a body, one connective at a time.

use super::placed::Placed;
use super::rules::SourceRules;
use crate::front::lower::aggregate::{EACH, FIRST, is_aggregate};
use crate::ir::{Term, classical};

/// Whether a goal that is passed as a term shows what it calls. Any other stays a call of `call/N`.
fn is_known(goal: &Term) -> bool {
    goal.name().is_some() && !matches!(goal.parts(), Some((":", [Term::Var(_), _])))
}

/// The outermost connective of a body, with its operands.
pub enum Control {
    And(Placed, Placed),
    Or(Placed, Placed),
    If {
        condition: Placed,
        then: Placed,
        otherwise: Option<Placed>,
    },
    /// A goal that binds nothing outside itself.
    Not(Placed),
    /// A call that runs this goal, and has at most one answer.
    Meta(Placed),
    Call(Placed),
}

impl SourceRules<'_> {
    /// The outermost connective of a body, without any `call/N` or module round it.
    pub fn goal(&self, body: &Placed) -> Control {
        let mut goal = body.clone();
        loop {
            let arg = |index| goal.arg(index);
            let is_own = || self.predicate(&goal.term).is_some();
            goal = match goal.term.parts() {
                Some((",", [_, _])) => return Control::And(arg(0), arg(1)),
                Some((";" | "|", [first, _])) if matches!(first.parts(), Some(("->", [_, _]))) => {
                    return Control::If { condition: arg(0).arg(0), then: arg(0).arg(1), otherwise: Some(arg(1)) };
                }
                Some((";" | "|", [_, _])) => return Control::Or(arg(0), arg(1)),
                // Prolog keeps every answer of this condition, as we do.
                Some(("*->", [_, _])) => return Control::And(arg(0), arg(1)),
                Some(("->", [_, _])) => return Control::If { condition: arg(0), then: arg(1), otherwise: None },
                Some(("not" | "\\+" | "tnot", [_])) => return Control::Not(arg(0)),
                Some(("forall", [_, _])) if !is_own() => {
                    let fails = Placed::apply("\\+", [arg(1)], goal.span());
                    return Control::Not(Placed::apply(",", [arg(0), fails], goal.span()));
                }
                Some(("all", [_, _])) if !is_own() => return Control::Not(Placed::apply("\\+", [arg(1)], goal.span())),
                Some(("once" | "ignore", [_]) | ("catch", [_, _, _])) if !is_own() => return Control::Meta(arg(0)),
                Some(("findall", [_, _, _] | [_, _, _, _])) if !is_own() => return Control::Meta(arg(1)),
                Some((FIRST | EACH, [_, _])) => return Control::Meta(arg(1)),
                Some((name, args)) if is_aggregate((name, args.len())) && !is_own() => {
                    return Control::Meta(arg(args.len() - 2));
                }
                Some(("some" | "^", [_, _]) | (":", [Term::Atom(_), _])) if !is_own() => arg(1),
                Some(("call", [inner, more @ ..])) if is_known(inner) => arg(0).extended(more),
                Some(("phrase", [inner, list])) if inner.name().is_some() && !is_own() => {
                    arg(0).extended(&[list.clone(), Term::nil()])
                }
                Some(("phrase", [inner, lists @ ..])) if inner.name().is_some() && lists.len() == 2 && !is_own() => {
                    arg(0).extended(lists)
                }
                // A classical literal, or else an update in a transaction.
                Some(("-" | "+", [atom])) if atom.name().is_some() && !is_own() => {
                    let negative = classical::renamed(&goal.term).filter(|term| self.predicate(term).is_some());
                    negative.map_or_else(|| arg(0), |term| Placed { term, ..arg(0) })
                }
                _ => return Control::Call(goal),
            };
        }
    }

    /// The branches of a disjunction, from the left.
    pub fn branches(&self, body: &Placed) -> Vec<Placed> {
        let (mut found, mut open) = (Vec::new(), vec![body.clone()]);
        while let Some(goal) = open.pop() {
            match self.goal(&goal) {
                Control::Or(first, other) => open.extend([other, first]),
                _ => found.push(goal),
            }
        }
        found
    }

    /// Visits each call in a body, from the left, and says whether it is negated.
    pub fn for_each_call(&self, body: &Placed, mut visit: impl FnMut(&Placed, bool)) {
        let mut open = vec![(body.clone(), false)];
        while let Some((goal, is_negated)) = open.pop() {
            let same = |goal| (goal, is_negated);
            match self.goal(&goal) {
                Control::And(first, rest) | Control::Or(first, rest) => open.extend([rest, first].map(same)),
                Control::If { condition, then, otherwise } => {
                    open.extend(otherwise.into_iter().chain([then, condition]).map(same));
                }
                Control::Not(inner) => open.push((inner, true)),
                Control::Meta(inner) => open.push(same(inner)),
                Control::Call(call) => visit(&call, is_negated),
            }
        }
    }
}
