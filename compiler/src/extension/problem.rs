//! What can be wrong with the use of an extension, before anything is evaluated.

use obvert_runtime::Symbol;
use obvert_runtime::unstable::{Functor, Span};

/// A mistake in a declaration, or a command that cannot give one its meaning.
#[derive(Debug)]
#[expect(missing_docs, reason = "`report::extension` words each of them")]
pub enum Problem {
    BadDirective { span: Span, example: &'static str },
    NeedsModels { span: Span },
    NeedsAbduce { span: Span },
    DefinedAbducible { functor: Functor, span: Span, rule: Span },
    ComponentTwice { name: Symbol, span: Span, first: Span },
    UnknownComponent { name: String, span: Option<Span>, known: Vec<Symbol> },
    ComponentCycle { name: Symbol, span: Span },
    WhichComponent { candidates: Vec<Symbol> },
    ConstraintsSkipped { span: Span },
    NotOneRule { functor: Functor, span: Span },
    BadUpdate { span: Span },
    Predefined { functor: Functor, span: Span },
    NestedUpdate { span: Span },
    TransactionCalled { functor: Functor, span: Span },
}
