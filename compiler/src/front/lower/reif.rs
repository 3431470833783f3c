//! The control of `library(reif)`, as bodies (Neumerkel and Kral, "Indexing dif/2", 2016).
//!
//! ```text
//! if_(X = Y, Then, Else)        X = Y, Then ; dif(X, Y), Else
//! if_(even_t(X), Then, Else)    even_t(X, T), ( T = true, Then ; T = false, Else )
//! ```
//!
//! Read in place, the branches see their own module, and need no `call/N`.

use super::body::{Body, BodyReader, equation};
use super::names::Callee;
use crate::front::syntax::Layout;
use crate::ir::{Functor, Span, Term, Terms};

/// Whether this is one of the goals that are read here.
pub fn is_reified(parts: (&str, usize)) -> bool {
    matches!(parts, ("if_" | "cond_t" | "=" | "dif" | "," | ";", 3))
}

fn either(first: [Body; 2], second: [Body; 2]) -> Body {
    Body::Or(vec![Body::And(first.into()), Body::And(second.into())])
}

fn by_equality([left, right]: [&Term; 2], same: Body, different: Body, span: Span) -> Body {
    let differ = Body::Goal(Term::apply("dif", [left.clone(), right.clone()]), Callee::Builtin, span);
    either([equation(left, right, span), same], [differ, different])
}

impl BodyReader<'_> {
    /// The body for a goal that [`is_reified`].
    pub(super) fn reified(&mut self, name: &str, [first, second, last]: &[Term; 3], layout: &Layout) -> Body {
        let span = layout.span;
        let is = |truth: &str| equation(last, &Term::atom(truth), span);
        let (then, otherwise) = match name {
            "=" => return by_equality([first, second], is("true"), is("false"), span),
            "dif" => return by_equality([first, second], is("false"), is("true"), span),
            "," => (self.extended(second, std::slice::from_ref(last), layout.arg(1)), is("false")),
            ";" => (is("true"), self.extended(second, std::slice::from_ref(last), layout.arg(1))),
            "cond_t" => (Body::And(vec![self.body(second, layout.arg(1)), is("true")]), is("false")),
            _ => (self.body(second, layout.arg(1)), self.body(last, layout.arg(2))),
        };
        self.by_condition(first, layout.arg(0), then, otherwise)
    }

    fn by_condition(&mut self, condition: &Term, layout: &Layout, then: Body, otherwise: Body) -> Body {
        let span = layout.span;
        let is_own = |name: &str| self.names.find(self.namespace, Functor::new(name, 3)).is_some();
        match condition.parts() {
            Some(("=", [left, right])) if !is_own("=") => by_equality([left, right], then, otherwise, span),
            Some(("dif", [left, right])) if !is_own("dif") => by_equality([left, right], otherwise, then, span),
            _ => {
                let truth = self.fresh("_T");
                let test = self.extended(condition, std::slice::from_ref(&truth), layout);
                let is = |value: &str| equation(&truth, &Term::atom(value), span);
                let branches = either([is("true"), then], [is("false"), otherwise]);
                Body::Some(truth.vars().into_iter().collect(), Box::new(Body::And(vec![test, branches])))
            }
        }
    }
}
