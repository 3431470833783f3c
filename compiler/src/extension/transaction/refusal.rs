//! Why a transaction is ill formed, or aborts.

use obvert_runtime::Stop;

use crate::extension::constraint::Breach;
use crate::ir::{Functor, Region, Span, Symbol, Term};

/// Why a call changes nothing.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "`findings::transaction` words each of them")]
pub enum TransactionRefusal {
    NoUpdate { span: Span },
    NotOneRule { functor: Functor, span: Span },
    Recursive { functor: Functor, span: Span },
    TooLarge { span: Span },
    Derived { functor: Functor, span: Span, rule: Span },
    NotStratified { span: Span },
    NotGround { span: Span },
    NoMatch { span: Span, rule: Span },
    Precondition { span: Span },
    Postcondition { span: Span, variables: Vec<Symbol>, witness: Region },
    Strong { span: Span, fact: Term, is_insertion: bool },
    Breaches(Vec<Breach>),
    Undefined { span: Span },
    Stopped { stop: Stop, span: Span },
}

impl TransactionRefusal {
    /// Whether the transaction was well formed, and failed on this data.
    pub fn is_abort(&self) -> bool {
        use TransactionRefusal::{NoMatch, Postcondition, Precondition, Strong};
        matches!(self, NoMatch { .. } | Precondition { .. } | Postcondition { .. } | Strong { .. })
    }
}
