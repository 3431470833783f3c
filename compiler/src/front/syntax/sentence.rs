//! What the reader returns: a term, with the places of its parts and the names of its variables.

use std::fmt;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::ir::{Span, Symbol, Term, deep};

/// A clause, a directive or a query.
#[derive(Clone, Debug)]
pub struct Sentence {
    /// The term before the full stop.
    pub term: Term,
    /// Where it stands.
    pub layout: Layout,
    /// Indexed by [`obvert_runtime::unstable::Var`], in order of first occurrence.
    pub variables: Vec<Variable>,
}

/// A variable of a sentence.
#[derive(Clone, Debug)]
pub struct Variable {
    /// Its name: `_` for each anonymous one.
    pub name: Symbol,
    /// Every occurrence, in order.
    pub spans: SmallVec<[Span; 2]>,
}

/// Where a term and its arguments stand in the text. Cloning one is cheap.
#[derive(Clone, Default)]
pub struct Layout {
    /// The whole term, with any brackets round it.
    pub span: Span,
    args: Option<Arc<[Layout]>>,
}

impl Layout {
    /// The layout of a term that is put together from parts with these layouts.
    pub fn new(span: Span, args: impl IntoIterator<Item = Layout>) -> Layout {
        Layout { span, args: Some(args.into_iter().collect()) }
    }

    /// The layout of an argument, or this one where none finer was kept, as in lists and flat ground facts.
    pub fn arg(&self, index: usize) -> &Layout {
        self.args.as_ref().and_then(|args| args.get(index)).unwrap_or(self)
    }
}

/// A layout that places a term and all its parts at one span.
impl From<Span> for Layout {
    fn from(span: Span) -> Layout {
        Layout { span, args: None }
    }
}

/// The derived drop would overflow the stack on a long body.
impl Drop for Layout {
    #[inline]
    fn drop(&mut self) {
        if let Some(args) = self.args.take() {
            deep(|| drop(args));
        }
    }
}

impl fmt::Debug for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Layout").field("span", &self.span).finish_non_exhaustive()
    }
}

/// A term under construction.
pub(super) struct Node {
    pub term: Term,
    pub layout: Layout,
}

impl Node {
    pub fn leaf(term: Term, span: Span) -> Node {
        Node { term, layout: span.into() }
    }

    pub fn apply(name: Symbol, args: &mut [Node], span: Span) -> Node {
        let layouts = args.iter_mut().map(|arg| std::mem::take(&mut arg.layout)).collect();
        let terms = args.iter_mut().map(|arg| std::mem::replace(&mut arg.term, Term::Int(0)));
        Node { term: Term::apply(name, terms), layout: Layout { span, args: Some(layouts) } }
    }
}
