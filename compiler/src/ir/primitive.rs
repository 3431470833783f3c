//! The predicates that the runtime evaluates by itself, as the compiler has them.
//!
//! One's clauses are only a stand-in: `p(X) :- impure.`, and `p(X) :- impure, q(X)` for each predicate that it runs.
//! So the graph of calls is right, and whatever takes them for its definition reaches an error and not a wrong answer.

use super::clause::general_fact;
use super::{
    Affix, Atom, Clause, Condition, Constraint, Determinism, Fold, Functor, Goal, Literal, PredId, Primitive, Program,
    Symbol, Term, Terms, Test, VarSet, is_general,
};

/// A call of a primitive that has at most one answer, which is ground.
pub struct FunctionCall {
    /// For each argument, whether it is an input.
    pub inputs: Vec<bool>,
    /// Whether it always has an answer, unless it raises an error.
    pub is_total: bool,
}

impl Program {
    /// Makes a predicate a primitive. `written` is the goal that it stands for.
    pub fn make_primitive(&mut self, pred: PredId, primitive: Primitive, written: Functor) {
        let (arity, span) = (self[pred].functor.arity, self[pred].span);
        let mut stand_in = general_fact(vec![Symbol::new("_"); arity], span);
        stand_in.body.push(Literal::new(Goal::Impure(written), span));
        let (callees, passed) = match primitive {
            Primitive::Aggregate(aggregate) => (vec![aggregate.goal], aggregate.inputs),
            Primitive::Distinct { tabled, order } => ([tabled].into_iter().chain(order).collect(), arity),
            _ => (Vec::new(), 0),
        };
        let calling = |callee: PredId| {
            let mut clause = stand_in.clone();
            let mut args = clause.head[..passed].to_vec();
            args.resize_with(self[callee].functor.arity, || Term::Var(clause.fresh("_")));
            clause.body.push(Literal::new(Goal::Call(Atom { pred: callee, args }), span));
            clause
        };
        let clauses: Vec<Clause> = [stand_in.clone()].into_iter().chain(callees.into_iter().map(calling)).collect();
        self[pred].define(clauses);
        (self[pred].primitive, self[pred].facts, self[pred].request) = (Some(primitive), None, None);
    }

    /// The goal that a primitive stands for.
    pub fn written_as(&self, pred: PredId) -> Functor {
        match self[pred].clauses.first().and_then(|clause| clause.goals().next()) {
            Some(Goal::Impure(functor)) if self[pred].primitive.is_some() => *functor,
            _ => self[pred].functor,
        }
    }

    /// How a primitive is a function, if it is one where these arguments are ground.
    pub fn as_function(&self, pred: PredId, is_ground: impl Fn(usize) -> bool) -> Option<FunctionCall> {
        let (needed, is_total): (Vec<usize>, bool) = match self[pred].primitive? {
            Primitive::Aggregate(aggregate) if !matches!(aggregate.fold, Fold::First | Fold::Answers) => {
                ((0..aggregate.inputs).collect(), aggregate.is_total())
            }
            Primitive::Builtin(builtin) if builtin.determinism() != Determinism::Many => {
                (builtin.modes()[0].to_vec(), builtin.determinism() == Determinism::One)
            }
            _ => return None,
        };
        let inputs = (0..self[pred].functor.arity).map(|place| needed.contains(&place)).collect();
        needed.into_iter().all(is_ground).then_some(FunctionCall { inputs, is_total })
    }

    /// The same for an atom that computes some of its variables from the `known` ones. A predicate on text accepts more
    /// spellings of a result than it gives, so its results have to be new variables.
    pub fn computation(&self, atom: &Atom, known: &VarSet) -> Option<FunctionCall> {
        let is_known = |term: &Term| term.all_vars(|var| known.contains(&var));
        let call = self.as_function(atom.pred, |place| is_known(&atom.args[place]))?;
        let results: Vec<Term> = atom
            .args
            .iter()
            .zip(&call.inputs)
            .filter(|(_, is_input)| !**is_input)
            .map(|(arg, _)| arg.clone())
            .collect();
        let are_new = is_general(&results) && !results.iter().any(is_known);
        let is_aggregate = matches!(self[atom.pred].primitive, Some(Primitive::Aggregate(_)));
        (!results.iter().all(is_known) && (are_new || is_aggregate)).then_some(call)
    }
}

impl Program {
    /// A clause's body, with a constraint for each goal on text that only asks for a prefix, a suffix or a part.
    pub fn with_affix_tests(&self, clause: &Clause, is_wanted: impl Fn(Affix) -> bool) -> Vec<Literal> {
        let occurrences = clause.occurrences();
        let test = |Literal { goal, span, .. }: &Literal| {
            let Goal::Call(Atom { pred, args }) = goal else { return None };
            let Some(Primitive::Builtin(builtin)) = self[*pred].primitive else { return None };
            let is_void = |place: usize| args[place].as_var().is_some_and(|var| occurrences[var.index()] == 1);
            let (affix, whole, part) = builtin.as_affix(args, is_void).filter(|(affix, ..)| is_wanted(*affix))?;
            let (test, left, right) = (Test::Affix(affix, true), args[whole].clone(), args[part].clone());
            Some(Literal::new(
                Goal::Constraint(Constraint::Condition(Condition { test, left, right, span: *span })),
                *span,
            ))
        };
        clause.body.iter().map(|literal| test(literal).unwrap_or_else(|| literal.clone())).collect()
    }
}
