//! What can be wrong with a clause that reads well, and what is probably a slip.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::builtin;
use crate::front::diagnostic::{Diagnostic, Sources};
use crate::front::load::Definition;
use crate::front::syntax::Sentence;
use crate::ir::notation::indicator;
use crate::ir::{Functor, Span, Symbol, Var};

#[derive(Clone, PartialEq)]
pub enum Problem {
    BadAggregate {
        span: Span,
    },
    TooManyParameters {
        span: Span,
    },
    /// A call that could make symbols outside a closed signature.
    OutsideSignature {
        functor: Functor,
        span: Span,
    },
    /// A variable that Prolog would keep local to an aggregate.
    SharedTemplate {
        name: Symbol,
        span: Span,
        outside: Span,
    },
    /// An aggregate that counts the answers of a recursion which is tabled by default.
    CountsTabled {
        functor: Functor,
        span: Span,
    },
    BestNeedsItself {
        functor: Functor,
        span: Span,
    },
    BestNotMonotone {
        functor: Functor,
        span: Span,
    },
    NotCallable {
        span: Span,
    },
    CallsValue {
        span: Span,
    },
    BadQuantifier {
        span: Span,
    },
    OpenTerminals {
        span: Span,
    },
    NotAConstraint {
        span: Span,
    },
    /// A `#=` in a file that does not import CLP(FD), though another does.
    OverRationals {
        span: Span,
    },
    /// One that such a file passes as a term.
    PassedOverIntegers {
        span: Span,
    },
    Reserved {
        functor: Functor,
        span: Span,
    },
    /// A head in the syntax of another language: what it is, and what to write.
    Foreign {
        span: Span,
        construct: &'static str,
        advice: &'static str,
    },
    TwoDuals {
        functor: Functor,
        span: Span,
    },
    OwnNot {
        span: Span,
    },
    TypedBuiltin {
        span: Span,
    },
    Missing {
        functor: Functor,
        span: Span,
        near: Vec<Functor>,
    },
    Singleton {
        name: Symbol,
        span: Span,
        near: Option<Symbol>,
    },
    /// A variable that Prolog would keep local to a goal that is passed as a term.
    PassedScope {
        name: Symbol,
        span: Span,
    },
    OnlyUnderNot {
        name: Symbol,
        span: Span,
        goal: Span,
    },
}

impl Problem {
    /// Why a program cannot define this predicate, if it cannot.
    pub fn of_definition(functor: Functor, Definition { rules, span, .. }: &Definition) -> Option<Problem> {
        let span = *span;
        let is_choice = |rule: &Sentence| match rule.term.parts() {
            Some((":-", [head, _])) => builtin::is_cardinality(head),
            _ => builtin::is_cardinality(&rule.term),
        };
        let foreign =
            |construct: &'static str, advice: &'static str| Some(Problem::Foreign { span, construct, advice });
        match functor.parts() {
            ("not", 1) => Some(Problem::OwnNot { span }),
            parts if parts == ("{}", 1) || rules.first().is_some_and(is_choice) => {
                foreign("choice rules", "write a choice as two rules: `a :- not other. other :- not a.`")
            }
            (";" | "|", 2) => foreign("disjunctive heads", "write one rule for each: `a :- not b. b :- not a.`"),
            (",", 2) => foreign("conjunctions in a head", "end each fact with a full stop, and put `:-` before a body"),
            ("=>", 2) => foreign(
                "single-sided unification rules",
                "write `Head :- Guard, Body.`, with the opposite guard in later clauses",
            ),
            _ => builtin::is_reserved(functor).then_some(Problem::Reserved { functor, span }),
        }
    }

    /// The warnings about a clause's variables, given those that are visible only through a `not`.
    pub fn of_variables(Sentence { variables, .. }: &Sentence, only_under_not: &[(Var, Span)]) -> Vec<Problem> {
        let named = || variables.iter().zip(0..).filter(|(variable, _)| !variable.name.as_str().starts_with('_'));
        let problems = named().filter_map(|(variable, number)| {
            let (name, span) = (variable.name, *variable.spans.first()?);
            let encloses =
                |goal: &Span| variable.spans.iter().all(|span| goal.start <= span.start && span.end <= goal.end);
            if let Some((_, goal)) = only_under_not.iter().find(|(var, goal)| *var == Var(number) && encloses(goal)) {
                return Some(Problem::OnlyUnderNot { name, span, goal: *goal });
            }
            let is_near = |other: &Symbol| *other != name && name.as_str().len() > 2 && distance(name, *other) <= 1;
            let near = || named().take(100).map(|(other, _)| other.name).find(is_near);
            (variable.spans.len() == 1).then(|| Problem::Singleton { name, span, near: near() })
        });
        problems.collect()
    }

    /// The warnings about the variables that are inputs of an aggregate, though they first occur in its template.
    pub fn of_templates(Sentence { variables, .. }: &Sentence, shared: &[(Var, Span)]) -> Vec<Problem> {
        let problem = |(var, goal): &(Var, Span)| {
            let variable = variables.get(var.index())?;
            let span = *variable.spans.iter().find(|each| goal.start <= each.start)?;
            let outside = *variable.spans.iter().rfind(|later| later.start >= goal.end)?;
            Some(Problem::SharedTemplate { name: variable.name, span, outside })
        };
        shared.iter().filter_map(problem).collect()
    }

    /// Makes it what it is in a goal that is passed. A value there is false, as at run time: unfolding can put one there.
    pub fn at_run_time(&mut self) {
        if let Problem::NotCallable { span } = *self {
            *self = Problem::CallsValue { span };
        }
    }

    pub fn diagnostic(self, sources: &Sources) -> Diagnostic {
        match self {
            Problem::BadAggregate { span } => Diagnostic::error("an aggregate has no such operation")
.label(span, "this is not one")
.with_help("they are `count`, `sum(X)`, `max(X)`, `min(X)`, `max(X, Witness)`, `min(X, Witness)`, `bag(X)` and `set(X)`"),
Problem::TooManyParameters { span } => Diagnostic::error("a lambda has more parameters than it is given arguments").label(span, "here"),
Problem::OutsideSignature { functor, span } => Diagnostic::error(format!("`{}` needs an open signature", indicator(functor)))
.label(span, "this can make symbols that the signature lacks"),
Problem::SharedTemplate { name, span, outside } => Diagnostic::warning(format!("`{name}` is an input of this aggregate"))
.label(span, format!("so the answers are collected for each `{name}` by itself"))
.label(outside, "since it also occurs here")
.with_help("to collect over all its values, as Prolog would, rename one of the two"),
Problem::CountsTabled { functor, span } => Diagnostic::warning(format!("each answer of `{}` counts once", indicator(functor)))
.label(span, "that recursion is tabled, where Prolog would count each proof")
.with_help(format!("say which is meant, with `:- table {0}.` or `:- untabled({0}).`", indicator(functor))),
Problem::BestNeedsItself { functor, span } => Diagnostic::error(format!("the best answers of `{}` depend on all its answers", indicator(functor)))
.label(span, "this goal needs the table to be finished"),
Problem::BestNotMonotone { functor, span } => Diagnostic::warning(format!("the table of `{}` may miss its best answer", indicator(functor)))
.label(span, "this goal may make more of a worse answer than of a better one")
.with_note("the table drops an answer once it has a better one, so the result may depend on their order")
.with_help("use the value only in sums, `min`, `max` and bounds, or choose with `aggregate_all/3`"),
Problem::NotCallable { span } => {
                Diagnostic::error("a goal must name a predicate").label(span, "this is a value, not a goal")
            }
            Problem::CallsValue { span } => {
                Diagnostic::warning("this call is false").label(span, "what it calls is a value, not a goal")
            }
            Problem::BadQuantifier { span } => Diagnostic::error("a quantifier takes a list of variables")
                .label(span, "this is not one")
                .with_help("write it as `some([X, Y], Goal)` or `all([X], Goal)`"),
            Problem::OpenTerminals { span } => {
                Diagnostic::error("the terminals of a grammar rule must be a whole list")
                    .label(span, "this list has an open end")
            }
            Problem::NotAConstraint { span } => {
                Diagnostic::error("a constraint must compare two expressions").label(span, "this is not a comparison")
            }
            Problem::OverRationals { span } => Diagnostic::warning("this constraint is over the rationals")
                .label(span, "its file does not import `library(clpfd)`, though another does")
                .with_help("for integers, import that here too; for rationals, write `.=.` and its like"),
            Problem::PassedOverIntegers { span } => {
                Diagnostic::warning("the constraint that this passes is over the integers")
                    .label(span, "another file imports `library(clpfd)`, which holds for every goal that is passed")
                    .with_help("for rationals, pass `.=.` and its like")
            }
            Problem::Reserved { functor, span } => {
                Diagnostic::error(format!("`{}` is built in, and cannot be defined", indicator(functor)))
                    .label(span, "this would define it")
                    .with_help("give the predicate another name")
            }
            Problem::Foreign { span, construct, advice } => Diagnostic::error(format!("{construct} are not supported"))
                .label(span, "a head is one atom")
                .with_help(advice),
            Problem::TwoDuals { functor, span } => Diagnostic::error(format!("`{}` has two duals", indicator(functor)))
                .label(span, "an earlier directive gave it another"),
            Problem::OwnNot { span } => Diagnostic::warning("the program's own `not/1` is passed over")
                .label(span, "`not` is built in")
                .with_help("delete these clauses"),
            Problem::TypedBuiltin { span } => {
                Diagnostic::warning("this declaration is passed over").label(span, "a built-in goal takes no types")
            }
            Problem::Missing { functor, span, near } => {
                let warning = Diagnostic::warning(format!("`{}` has no clauses, so it is false", indicator(functor)))
                    .label(span, "first called here");
                warning.with_help(match &near[..] {
                    [] => format!("if that is meant, say so with `:- dynamic {}.`", indicator(functor)),
                    near => format!(
                        "did you mean {}?",
                        near.iter().map(|other| format!("`{}`", indicator(*other))).join(" or ")
                    ),
                })
            }
            Problem::Singleton { name, span, near } => {
                let warning = Diagnostic::warning(format!("the variable `{name}` occurs only once"))
                    .label(span, "nothing else uses it");
                let warning = near
                    .into_iter()
                    .fold(warning, |warning, near| warning.with_help(format!("did you mean `{near}`?")));
                warning.with_help(format!("if any value will do, write `_{name}` or `_`"))
            }
            Problem::PassedScope { name, span } => {
                Diagnostic::warning(format!("`{name}` belongs to the clause, though a goal that holds it is negated"))
                    .label(span, format!("so that negation says that the goal fails for some `{name}`"))
                    .with_note(format!("Prolog would read it as saying that the goal holds for no `{name}`"))
                    .with_help("for Prolog's reading, give the whole goal a predicate of its own, and pass that")
                    .with_help("for this one, name the variable, and bind it with `some/2`")
            }
            Problem::OnlyUnderNot { name, span, goal } => {
                let text = sources.snippet(goal).split_whitespace().join(" ");
                let inner = text.trim_start_matches('(').strip_prefix("not").map_or("Goal", str::trim_start);
                let inner = if inner.len() > 60 || text.starts_with('(') { "Goal" } else { inner };
                Diagnostic::warning(format!("`{name}` occurs only under this `not`"))
                    .label(span, format!("so this says that the goal fails for some `{name}`"))
                    .with_help(format!(
                        "to say that it holds for no `{name}`, write `\\+ {inner}`, or rename `{name}` to `_{name}`"
                    ))
                    .with_help(format!("to say that it fails for some `{name}`, write `some([{name}], not {inner})`"))
            }
        }
    }
}

fn distance(one: Symbol, other: Symbol) -> usize {
    // The distance takes quadratic time, and nobody types a name of more bytes than this.
    const LONGEST: usize = 64;
    let (one, other) = (one.as_str(), other.as_str());
    if one.len().max(other.len()) > LONGEST || one.len().abs_diff(other.len()) > 3 {
        return usize::MAX;
    }
    strsim::osa_distance(&one.to_lowercase(), &other.to_lowercase())
}

/// The few known predicates that a call may have been meant for, likeliest first.
pub fn near_names(functor: Functor, known: &FxHashSet<Functor>) -> Vec<Functor> {
    let tolerance = functor.name.as_str().chars().count() / 3;
    let scored =
        known.iter().map(|other| (distance(functor.name, other.name), other.arity.abs_diff(functor.arity), *other));
    let near = scored.filter(|(distance, arities, _)| *distance <= tolerance && (*distance == 0 || *arities <= 1));
    near.sorted().take(3).map(|(.., other)| other).collect()
}
