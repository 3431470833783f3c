//! Local variables that a generator binds (after Sato and Tamaki's first-order compiler).
//!
//! A generator has finitely many answers, so it can hand each to the rest of the body in place of
//! returning it. The rest is a term, the *continuation*, and then no variable is local:
//!
//! ```text
//! p(L) :- select(X, L, R), q(X, R).        p(L) :- via_select(L, then1).
//!                                          via_select([X|L], K) :- after_select(K, X, L).
//!                                          via_select([Y|L], K) :- via_select(L, then2(Y, K)).
//!                                          after_select(then1, X, R) :- q(X, R).
//!                                          after_select(then2(Y, K), X, R) :- after_select(K, X, [Y|R]).
//! ```
//!
//! The dual of `via_select` then says that the continuation fails for every answer.

use super::{Deniabilizer, Passing};
use crate::analysis::modes::{Call, Plan, Totality};
use crate::ir::{Atom, Clause, Goal, Literal, PredId, Term, Terms, VarSet, deep, is_general};
use crate::transform::reason::Failure;
use crate::transform::rules::independent::Definition;
use crate::transform::trace::Rule;

impl Deniabilizer<'_> {
    pub fn continuation(&mut self, pred: PredId, Definition(source): &Definition) -> Result<(), Failure> {
        let plan =
            self.modes.plan(self.program, source, source.head.vars(), Totality::Partial).ok_or(Failure::NoGenerator)?;
        let clause = Clause { body: self.chain(&plan, &source.head.vars(), None)?, ..plan.clause };
        self.trace.record(
            Rule::Continuation,
            (pred, std::slice::from_ref(source)),
            (pred, std::slice::from_ref(&clause)),
        );
        self.settle(pred, vec![clause]);
        Ok(())
    }

    /// A body for a plan and then `last`. Each generator in it takes over what comes after it.
    fn chain(&mut self, plan: &Plan, given: &VarSet, last: Option<Literal>) -> Result<Vec<Literal>, Failure> {
        let mut body: Vec<Literal> = last.into_iter().collect();
        for (place, literal) in plan.clause.body.iter().enumerate().rev() {
            let Some((call, atom)) = plan.calls[place].as_ref().zip(literal.goal.atom()) else {
                body.insert(0, literal.clone());
                continue;
            };
            let Passing { via, after } = deep(|| self.passing(call))?;
            let known: VarSet =
                given.iter().copied().chain(plan.clause.body[..place].iter().flat_map(Terms::vars)).collect();
            let outputs: Vec<Term> = call.outputs_of(&atom.args).into_iter().cloned().collect();
            let continuation = match &body[..] {
                // A rest that only passes the answer on needs no continuation of its own.
                [Literal { goal: Goal::Call(next), .. }]
                    if next.pred == after && next.args[1..] == outputs && is_general(&outputs) =>
                {
                    next.args[0].clone()
                }
                _ => {
                    let kept = outputs
                        .vars()
                        .into_iter()
                        .chain(body.vars())
                        .filter(|var| known.contains(var))
                        .collect::<VarSet>();
                    let number = 1 + self.clauses.iter().filter(|(pred, _)| *pred == after).count();
                    // A name with `$` stays out of a closed signature.
                    let continuation = Term::apply(
                        format!("{}then{number}", if self.program.types.is_some() { "$" } else { "" }).as_str(),
                        kept.into_iter().map(Term::Var),
                    );
                    let head: Vec<Term> = [continuation.clone()].into_iter().chain(outputs).collect();
                    self.add(after, Clause::tidy(&head, &body, &plan.clause.names, plan.clause.span));
                    continuation
                }
            };
            let args: Vec<Term> = call.inputs_of(&atom.args).into_iter().cloned().chain([continuation]).collect();
            body = vec![Literal { goal: Goal::Call(Atom { pred: via, args }), ..*literal }];
        }
        Ok(body)
    }

    /// A generator in continuation-passing style.
    fn passing(&mut self, call: &Call) -> Result<Passing, Failure> {
        if let Some(passing) = self.continuations.get(call) {
            return Ok(*passing);
        }
        let plans = self.modes.generator(self.program, call).ok_or(Failure::NoGenerator)?;
        let (name, span) = (self.program[call.pred].functor.name, self.program[call.pred].span);
        let inputs = call.inputs.iter().filter(|is_input| **is_input).count();
        let via = self.program.add_named(call.pred, &format!("via_{name}"), inputs + 1, span);
        let after = self.program.add_named(call.pred, &format!("after_{name}"), call.inputs.len() - inputs + 1, span);
        self.continuations.insert(call.clone(), Passing { via, after });
        self.deniable.extend([via, after]);
        for mut plan in plans.iter().cloned() {
            let continuation = Term::Var(plan.clause.fresh("K"));
            let [inputs, outputs] = [call.inputs_of(&plan.clause.head), call.outputs_of(&plan.clause.head)]
                .map(|args| args.into_iter().cloned());
            let head: Vec<Term> = inputs.chain([continuation.clone()]).collect();
            let resume = Goal::Call(Atom { pred: after, args: [continuation].into_iter().chain(outputs).collect() });
            let body = self.chain(&plan, &head.vars(), Some(Literal::new(resume, plan.clause.span)))?;
            self.add(via, Clause::tidy(&head, &body, &plan.clause.names, plan.clause.span));
        }
        Ok(Passing { via, after })
    }

    fn add(&mut self, pred: PredId, clause: Clause) {
        self.trace.record(Rule::Continuation, (pred, &[]), (pred, std::slice::from_ref(&clause)));
        self.clauses.push((pred, clause));
    }
}
