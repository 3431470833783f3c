//! An explanation: a tree of steps, each with its verdict and the reason for it.

use crate::front::diagnostic::Place;
use crate::inspect::interpretation::GoalVerdict;

/// How a step follows from those under it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    /// It is an instance of a fact.
    Fact,
    /// They are the body of an instance of a clause.
    Clause,
    /// They are the goal that `call/N` calls, or the branches of a disjunction.
    Parts,
    /// It is an equation, a disequation or arithmetic; for a comparison of expressions, with their values.
    Builtin(Option<String>),
    /// It is an aggregate, and they are the answers that it read, which are this many.
    Counted(usize),
    /// It is a function of its inputs, and the step under it has another result.
    Result,
    /// They settle the goal that it negates.
    Negation,
    /// It is a negation that is false for all values of its variables, and they show that for one choice.
    Sample,
    /// Its predicate has no clauses.
    NoClauses,
    /// This many clauses match it, and they are why each fails.
    Matches(usize),
    /// It is a clause, and they are why its body fails.
    Body,
    /// It is the only answer to this goal. The steps after it go on from there.
    Only(String),
    /// It is a constraint of the body, which the steps after it take for granted.
    Assumed,
    /// It has this many answers, which are the steps under it.
    Cases(usize),
    /// It is one answer, and they are why the rest of the body fails for it.
    Case,
    /// The step with this label explains it.
    Shared(usize),
    /// It is the step with this label, which it lies under.
    Loop(usize),
    /// The engine found its verdict, but the reason was not looked for.
    Unexplored,
    /// The engine found its verdict, but the reason was not found within the limits.
    Unexplained,
}

/// A number of steps that are not shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Omitted {
    /// How many different ones were found.
    pub steps: usize,
    /// Whether those are all.
    pub is_exact: bool,
}

/// A goal or a clause, with its verdict and the reason for it.
#[derive(Clone, Debug)]
pub struct ProofStep {
    /// Its text.
    pub goal: String,
    /// What is the case, in the words of `#pred`, if a template fits some part of it.
    pub wording: Option<String>,
    /// Whether its text shows a constant that occurs nowhere else.
    pub has_fresh_constant: bool,
    /// Its truth value.
    pub verdict: GoalVerdict,
    /// Why.
    pub reason: Reason,
    /// The clause that it uses or is.
    pub place: Option<Place>,
    /// Its number, if another step refers to it.
    pub label: Option<usize>,
    /// What it rests on.
    pub steps: Vec<ProofStep>,
    /// What else it rests on.
    pub omitted: Option<Omitted>,
}

/// One answer to a query, or the lack of any, with its reasons.
#[derive(Clone, Debug)]
pub struct Explanation {
    /// The answer, where it says something of the query's variables.
    pub answer: Option<String>,
    /// The query, with the values that are explained.
    pub root: ProofStep,
}

impl ProofStep {
    pub(super) fn new(goal: String, verdict: GoalVerdict, reason: Reason) -> ProofStep {
        ProofStep {
            goal,
            wording: None,
            has_fresh_constant: false,
            verdict,
            reason,
            place: None,
            label: None,
            steps: Vec::new(),
            omitted: None,
        }
    }
}
