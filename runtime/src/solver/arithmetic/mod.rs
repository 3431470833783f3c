//! Prolog arithmetic over unbounded integers and floats.

mod comparison;
mod function;
mod number;

pub use comparison::Comparison;
pub use function::Function;
pub use number::Number;

use super::fault::Cause;
use crate::term::{Term, deep};

/// The value of an expression, or `None` while it holds a variable.
pub fn evaluate(expression: &Term) -> Result<Option<Number>, Cause> {
    if expression.is_ground() { value(expression).map(Some) } else { Ok(None) }
}

fn value(expression: &Term) -> Result<Number, Cause> {
    if let Some(number) = Number::of(expression) {
        return Ok(number);
    }
    let function = expression.functor().and_then(Function::of).ok_or_else(|| Cause::NotANumber(expression.clone()))?;
    let operands: Vec<Number> = deep(|| expression.args().iter().map(value).collect::<Result<_, _>>())?;
    function.apply(&operands)
}

/// Whether an atom with this name has a value, as `pi` does.
pub fn is_named_constant(name: &str) -> bool {
    Function::named((name, 0)).is_some()
}
