//! The answers of a goal, for a program that embeds the compiler.

use std::fmt;
use std::iter::FusedIterator;
use std::rc::Rc;

use obvert_runtime::unstable::{Budget, Search, to_public};
use obvert_runtime::{Limits, Stop, Term, Truth};

use super::Error;
use crate::backend::machine::Runnable;
use crate::front::Loaded;
use crate::front::diagnostic::{Diagnostic, Sources};
use crate::front::syntax::Operators;
use crate::ir::notation::answer::AnswerText;
use crate::ir::{Program, Region, Symbol};
use crate::render::findings;

/// What it takes to write a query's answers.
struct Context {
    variables: Vec<Symbol>,
    operators: Operators,
}

/// Values for a goal's variables, and what must hold of the variables in those values.
///
/// It displays as a goal, such as `L = [X|_], X \= a`.
#[derive(Clone)]
pub struct Answer {
    region: Region,
    values: Vec<Term>,
    constraints: Vec<Term>,
    truth: Truth,
    context: Rc<Context>,
}

impl Answer {
    /// The value of the answer variable with this name. One that is unbound has a [`Term::Var`].
    pub fn value(&self, name: &str) -> Option<&Term> {
        self.values().find_map(|(each, value)| (each == name).then_some(value))
    }

    /// Each answer variable with its value, in the order of the goal.
    pub fn values(&self) -> impl Iterator<Item = (&str, &Term)> {
        self.context.variables.iter().map(|name| name.as_str()).zip(&self.values)
    }

    /// The disequations, arithmetic and type tests that are left, as goals. A disequation holds for every value
    /// of its [universal](crate::Var::is_universal) variables.
    pub fn constraints(&self) -> &[Term] {
        &self.constraints
    }

    /// Whether its instances are true, or undefined.
    pub fn truth(&self) -> Truth {
        self.truth
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&AnswerText::with_truth(&self.region, self.truth, &self.context.variables, &self.context.operators))
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Answer({self})")
    }
}

/// A goal's answers, found as they are asked for. There may be infinitely many.
///
/// If they end without an [`Error`], every instance that none of them covers is false.
pub struct Answers {
    search: Search,
    budget: Budget,
    context: Rc<Context>,
    program: Program,
    sources: Sources,
}

impl Answers {
    /// Those of a program's one query.
    pub(super) fn new(program: Program, Loaded { dialect, sources, .. }: Loaded, limits: Limits) -> Answers {
        let runnable = Runnable::within(program, obvert_runtime::unstable::Budget::new(limits.with_steps(usize::MAX)));
        let query = &runnable.program.queries[0];
        Answers {
            search: runnable.search(query, Budget::new(limits).memory()),
            budget: Budget::new(limits),
            context: Rc::new(Context { variables: query.variables.clone(), operators: dialect.operators }),
            program: runnable.program,
            sources,
        }
    }
}

impl Iterator for Answers {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Result<Answer, Error>> {
        let Context { variables, operators } = &*self.context;
        let outcome = self.search.answers(&mut self.budget).next();
        self.budget.pause();
        Some(match outcome? {
            Ok((region, truth)) => {
                let region = self.program.as_written(region);
                let constraints = region.constraints.iter().map(|each| to_public(&each.to_term())).collect();
                let values = region.pattern.iter().map(to_public).collect();
                Ok(Answer { region, values, constraints, truth, context: self.context.clone() })
            }
            Err(stop) => {
                let why = match (&stop, self.search.unknown()) {
                    (Stop::Error { fault, .. }, _) => findings::run::fault(fault, &self.program, operators),
                    (_, Some((region, inner))) => findings::run::unknown(region, inner, variables, operators),
                    _ => Diagnostic::note(stop.to_string()),
                };
                Err(Error::stopped(stop, &why, &self.sources))
            }
        })
    }
}

impl FusedIterator for Answers {}

impl fmt::Debug for Answers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Answers").finish_non_exhaustive()
    }
}
