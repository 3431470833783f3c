//! Programs and answers as SQL, for the command and for Python.

use obvert_runtime::Truth;

use super::{Answer, Error, Goal, Message, Program};
use crate::backend::sql::{Dialect, Filter, Parameter, Placeholders, Plan, Refusal, Views};
use crate::front::diagnostic::{Diagnostic, Severity};

/// Works on the views for a program's queries or else for all its predicates. Also gives the remarks on them.
fn with_views<T>(
    program: &Program,
    is_for_queries: bool,
    dialect: Dialect,
    work: impl FnOnce(&Views) -> Result<T, Vec<Diagnostic>>,
) -> Result<(T, Vec<Diagnostic>), Error> {
    let contents = &program.0;
    let views = Views::new((&contents.normal, &contents.loaded, &contents.lowered), is_for_queries, dialect);
    let result = views.and_then(|views| Ok((work(&views)?, views.remarks)));
    result.map_err(|errors| Error::refusal(errors, contents.loaded.sources.clone()))
}

/// The statements that create those views, and the remarks.
pub fn sql_script(
    program: &Program,
    is_for_queries: bool,
    dialect: Dialect,
) -> Result<(String, Vec<Diagnostic>), Error> {
    with_views(program, is_for_queries, dialect, |views| views.script())
}

/// How to evaluate every predicate, in scratch tables whose names start with `prefix`, and the remarks.
pub fn sql_plan(program: &Program, dialect: Dialect, prefix: &str) -> Result<(Plan, Vec<Diagnostic>), Error> {
    with_views(program, false, dialect, |views| Ok(views.plan(prefix)))
}

/// The remarks that are warnings.
pub fn warnings_among(program: &Program, remarks: &[Diagnostic]) -> Vec<Message> {
    Message::all(remarks.iter().filter(|remark| remark.severity == Severity::Warning), &program.0.loaded.sources)
}

/// The answers to a goal as a condition, which is right only once it has them all.
pub struct SqlFilter<'a> {
    filter: Filter<'a>,
    goal: &'a Goal,
}

fn refused(goal: &Goal, refusal: &Refusal, subject: &str) -> Error {
    Error::refusal(vec![refusal.diagnostic(subject)], goal.batch.loaded.sources.clone())
}

impl<'a> SqlFilter<'a> {
    /// One with no answers yet.
    pub fn new(program: &'a Program, goal: &'a Goal, dialect: Dialect) -> Result<SqlFilter<'a>, Error> {
        let filter = Filter::new(&program.0.normal, goal.answer_variables(), goal.query().span, dialect);
        Ok(SqlFilter { filter: filter.map_err(|refusal| refused(goal, &refusal, "the answers"))?, goal })
    }

    /// Adds an answer.
    pub fn add(&mut self, answer: &Answer) -> Result<(), Error> {
        let added = self.filter.add(answer.parts().0, answer.truth() == Truth::True);
        added.map_err(|refusal| refused(self.goal, &refusal, &format!("the answer `{answer}`")))
    }

    /// The condition, with its values in it.
    pub fn text(&self) -> String {
        self.filter.text()
    }

    /// The same with placeholders, and their values.
    pub fn with_placeholders(&self, style: Placeholders) -> (String, Vec<Parameter>) {
        self.filter.with_placeholders(style)
    }
}
