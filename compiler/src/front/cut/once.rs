//! `once/1`, `ignore/1`, `memberchk/2` and `selectchk/3`, read by which of their variables are outputs.
//!
//! ```text
//! memberchk(X, L)                 member(X, L)                         where X is bound
//! memberchk(K-V, L)               '$first'([V], member(K-V, L))        where only K is
//! ```

use super::calls::Outputs;
use super::clause::{has_cut, is_connective};
use crate::front::lower::aggregate::{FIRST, committed_goal, is_committed};
use crate::front::syntax::{Layout, Variable};
use crate::front::written::Placed;
use crate::ir::{Term, Terms, Var, VarSet, deep};

/// Whether a body has such a goal, or a name of one.
pub fn has_once(body: &Term) -> bool {
    body.functor().is_some_and(|functor| {
        is_committed(functor.parts()) || (is_connective(functor) && deep(|| body.args().iter().any(has_once)))
    })
}

/// The goal for the values of some variables in the first answer to another.
pub fn first(outputs: &VarSet, goal: Placed) -> Placed {
    let span = goal.span();
    Placed::apply(
        FIRST,
        [Placed::at(Term::list(outputs.iter().copied().map(Term::Var), Term::nil()), span), goal],
        span,
    )
}

/// Rewrites the goals of one clause.
pub struct Rewriter<'a> {
    pub outputs: &'a Outputs,
    /// The clause's variables, which it adds to.
    pub variables: &'a mut Vec<Variable>,
    /// The outputs of the goals that it has rewritten.
    pub found: VarSet,
}

impl Rewriter<'_> {
    pub fn goal(&mut self, goal: &Placed) -> Placed {
        let span = goal.span();
        if let Some(outputs) = self.outputs.get(&(goal.term.clone(), span)) {
            return self.committed(goal, outputs);
        }
        match goal.term.parts() {
            // Where the condition fails, it does so for every value of its outputs.
            Some((";" | "|", [choice, _])) if matches!(choice.parts(), Some(("->", [_, _]))) => {
                let earlier = std::mem::take(&mut self.found);
                let condition = self.goal(&goal.arg(0).arg(0));
                let outputs = std::mem::replace(&mut self.found, earlier);
                let (then, otherwise) = (self.goal(&goal.arg(0).arg(1)), self.goal(&goal.arg(1)));
                if outputs.is_empty() {
                    return Placed::apply(
                        ";",
                        [Placed::apply("->", [condition, then], goal.arg(0).span()), otherwise],
                        span,
                    );
                }
                let otherwise = Placed::apply(",", [self.unprovable(&condition, &outputs), otherwise], span);
                self.found.extend(outputs);
                Placed::apply(";", [Placed::apply(",", [condition, then], span), otherwise], span)
            }
            Some((name, _)) if has_once(&goal.term) && goal.term.functor().is_some_and(is_connective) => {
                let args: Vec<Placed> = deep(|| goal.args().map(|arg| self.goal(&arg)).collect());
                let term = Term::apply(name, args.iter().map(|arg| arg.term.clone()));
                Placed { term, layout: Layout::new(span, args.into_iter().map(|arg| arg.layout)) }
            }
            _ => goal.clone(),
        }
    }

    fn committed(&mut self, goal: &Placed, outputs: &VarSet) -> Placed {
        let span = goal.span();
        let inner = match committed_goal(&goal.term) {
            Some(inner) if goal.term.args().len() > 1 => Placed::at(inner, span),
            _ => goal.arg(0),
        };
        let proved = match outputs.is_empty() && !has_cut(&inner.term) {
            true => self.goal(&inner),
            false => first(outputs, inner),
        };
        self.found.extend(outputs);
        match goal.term.parts() {
            Some(("ignore", _)) => Placed::apply(
                ";",
                [
                    Placed::apply(",", [proved.clone(), Placed::at(Term::atom("true"), span)], span),
                    self.unprovable(&proved, outputs),
                ],
                span,
            ),
            // Alone, a `->` would take the goal after a `;` for its else.
            _ => Placed::apply("call", [proved], span),
        }
    }

    /// That a goal holds for no values of these variables.
    fn unprovable(&mut self, goal: &Placed, outputs: &VarSet) -> Placed {
        let unused = self.variables.len() as u32;
        self.variables.extend(outputs.iter().map(|_| Variable { name: "_".into(), spans: Default::default() }));
        let local = |var: Var| Term::var(outputs.get_index_of(&var).map_or(var.0, |place| unused + place as u32));
        Placed::apply("\\+", [Placed { term: goal.term.substitute(local), layout: goal.layout.clone() }], goal.span())
    }
}
