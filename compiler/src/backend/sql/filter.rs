//! The answers to a query as one condition on the rows of a table.

use itertools::Itertools;

use super::block::{Block, Value};
use super::dialect::Dialect;
use super::expression::{Expression, Operator};
use super::goal::Translator;
use super::print::{NEW_LINE, Printer, finished, spelling};
use super::refusal::{Cause, Refusal};
use super::scalar::{Kind, Scalar, Type};
use super::schema::column_name;
use crate::ir::{Condition, Goal, Literal, Program, Region, Span, Symbol, Term, Terms, Test, VarSet, deep};

/// A condition that is true of the rows that are instances of some answers.
pub struct Filter<'a> {
    translator: Translator<'a>,
    columns: Vec<Scalar>,
    tests: Vec<Expression>,
}

/// How a driver marks a value that is passed beside the query. The names are those of Python's DB-API.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Placeholders {
    /// `?`
    Qmark,
    /// `:p1`
    Named,
    /// `%s`
    Format,
    /// `$1`
    Dollar,
}

/// A value for a placeholder.
pub enum Parameter {
    /// An integer.
    Integer(i64),
    /// A float.
    Float(f64),
    /// Text.
    Text(String),
    /// A date, in ISO form.
    Date(String),
}

/// Stands for a placeholder while the `%` in the rest of the text are doubled. No name holds it.
const MARK: &str = "\0?";

/// The operands of some arithmetic that could come out true where one of them is `NULL`.
fn hidden_operands(condition: &Condition) -> Option<VarSet> {
    fn keeps_null(term: &Term) -> bool {
        term.is_ground()
            || term.parts().is_none_or(|(name, args)| {
                matches!(name, "+" | "-" | "*" | "/" | "//" | "mod") && deep(|| args.iter().all(keeps_null))
            })
    }
    match condition.test {
        Test::Is => Some(condition.right.vars()),
        Test::Compare(_) | Test::Clp(..) if !(keeps_null(&condition.left) && keeps_null(&condition.right)) => {
            Some(condition.vars())
        }
        _ => None,
    }
}

impl<'a> Filter<'a> {
    /// One that no row passes, for a query with these variables at this place.
    pub fn new(
        program: &'a Program,
        variables: &[Symbol],
        span: Span,
        dialect: Dialect,
    ) -> Result<Filter<'a>, Refusal> {
        let translator = Translator { is_filter: true, span, ..Translator::new(program, Vec::new(), dialect) };
        let names = variables.iter().copied().map(column_name).collect_vec();
        if let Some(name) = names.iter().duplicates().next() {
            return translator.refuse(Cause::SameName(name.clone()));
        } else if let Some(name) = names.iter().find(|name| !dialect.keeps_name(name)) {
            return translator.refuse(Cause::Name(name.clone()));
        }
        let column = |name: String| {
            Scalar::new(
                Expression::new(Operator::BareColumn(name.into()), []),
                Type { kind: Kind::Any, is_optional: true },
            )
        };
        Ok(Filter { translator, columns: names.into_iter().map(column).collect(), tests: Vec::new() })
    }

    /// Lets the instances of an answer pass. An undefined one is refused.
    pub fn add(&mut self, answer: &Region, is_true: bool) -> Result<(), Refusal> {
        if !is_true {
            return self.translator.refuse(Cause::Undefined);
        }
        let (mut block, translator) = (Block::default(), &mut self.translator);
        block.fresh(answer.var_limit() as usize);
        let columns = self.columns.iter().map(|column| block.term(column.clone())).collect_vec();
        for mut block in translator.unified(block, &columns, &answer.pattern)? {
            let (simple, others): (Vec<_>, Vec<_>) = answer
                .constraints
                .iter()
                .partition(|each| each.disequation().is_some() && block.free(&each.terms()).is_empty());
            // There may be very many of these, and none needs another.
            let (start, mut tests) = (block.inner(), Vec::new());
            for constraint in simple {
                tests.push(Expression::any(
                    translator
                        .constrained(start.clone(), constraint)?
                        .into_iter()
                        .map(|own| Expression::all(own.tests)),
                ));
            }
            for var in answer.conditions().filter_map(hidden_operands).flatten() {
                if let Value::Scalar(column) = block.value(&Term::Var(var)) {
                    tests.push(column.is_null().negated());
                }
            }
            let goals = others
                .into_iter()
                .map(|each| Literal::new(Goal::Constraint(each.clone()), translator.span))
                .collect_vec();
            translator.goals = 0;
            tests.splice(0..0, std::mem::take(&mut block.tests));
            let rest = translator.body(block, &goals)?;
            tests.push(translator.exists(rest)?);
            self.tests.push(Expression::all(tests));
        }
        Ok(())
    }

    /// The condition, with its values in it. It can stand as an operand of `AND`.
    pub fn text(&self) -> String {
        finished(&self.print(Printer::new(self.translator.dialect)))
    }

    fn print(&self, mut printer: Printer) -> String {
        let test = Expression::any(self.tests.iter().cloned());
        if *test.operator() != Operator::Any || test.truth().is_some() {
            return printer.expression(&test);
        }
        format!("({})", printer.chain(test.operands(), false, &format!("{NEW_LINE} ")))
    }

    /// The same with a placeholder for each value, and the values in order.
    pub fn with_placeholders(&self, style: Placeholders) -> (String, Vec<Parameter>) {
        let (dialect, mut parameters) = (self.translator.dialect, Vec::new());
        let mut placeholder = |constant: &Term| {
            let text = spelling(constant).unwrap_or_default();
            parameters.push(match constant {
                Term::Int(value) => Parameter::Integer(*value),
                Term::Float(value) => Parameter::Float(value.0),
                Term::Compound(_) if dialect != Dialect::Sqlite => Parameter::Date(text),
                _ => Parameter::Text(text),
            });
            match style {
                Placeholders::Qmark => "?".to_owned(),
                Placeholders::Named => format!(":p{}", parameters.len()),
                Placeholders::Format => MARK.to_owned(),
                Placeholders::Dollar => format!("${}", parameters.len()),
            }
        };
        let mut printer = Printer::new(dialect);
        printer.placeholder = Some(&mut placeholder);
        let text = self.print(printer);
        (
            finished(&if style == Placeholders::Format { text.replace('%', "%%").replace(MARK, "%s") } else { text }),
            parameters,
        )
    }
}
