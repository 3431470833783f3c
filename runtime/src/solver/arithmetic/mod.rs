//! Arithmetic over unbounded integers, rationals and floats: Prolog's, and the exact one of constraints.

mod comparison;
mod exact;
mod formula;
mod function;
mod number;

pub use comparison::Comparison;
pub use exact::Numbers;
pub(crate) use exact::has_quotient;
pub use formula::Formula;
pub use function::Function;
pub use number::Number;

use super::fault::Cause;
use crate::term::{Term, deep};

/// How expressions are evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    /// As by `is`.
    Prolog,
    /// Without rounding, from operands that are such numbers.
    Exact(Numbers),
}

impl Arithmetic {
    /// The value of an expression, or `None` while it holds a variable.
    pub fn evaluate(self, expression: &Term) -> Result<Option<Number>, Cause> {
        if expression.is_ground() { self.value(expression).map(Some) } else { Ok(None) }
    }

    fn value(self, expression: &Term) -> Result<Number, Cause> {
        if let Some(number) = Number::of(expression) {
            return self.operand(number);
        }
        let function = expression.functor().and_then(Function::of);
        let function = function.ok_or_else(|| Cause::NotANumber(expression.clone()))?;
        let operands: Result<Vec<Number>, Cause> =
            deep(|| expression.args().iter().map(|operand| self.value(operand)).collect());
        self.apply(function, &operands?)
    }

    /// What a number in an expression counts as.
    #[inline]
    pub(crate) fn operand(self, number: Number) -> Result<Number, Cause> {
        match self {
            Arithmetic::Prolog => Ok(number),
            Arithmetic::Exact(numbers) => numbers.operand(number),
        }
    }

    #[inline]
    pub(crate) fn apply(self, function: Function, operands: &[Number]) -> Result<Number, Cause> {
        match self {
            Arithmetic::Prolog => function.apply(operands),
            Arithmetic::Exact(numbers) => numbers.apply(function, operands),
        }
    }
}

/// The value that `is` gives an expression, or `None` while it holds a variable.
pub fn evaluate(expression: &Term) -> Result<Option<Number>, Cause> {
    Arithmetic::Prolog.evaluate(expression)
}

/// Whether an atom with this name has a value, as `pi` does.
pub fn is_named_constant(name: &str) -> bool {
    Function::named((name, 0)).is_some()
}
