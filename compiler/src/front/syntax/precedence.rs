//! Turns a run of operators and operands into a tree, by the shunting-yard method.
//!
//! An operator waits on a stack until one arrives that binds more loosely, so a body of any length needs no recursion.

use super::error::{ErrorKind, SyntaxError};
use super::operators::{Fixity, Operator};
use super::sentence::Node;
use super::token::{Role, Token};
use crate::ir::{Span, Symbol};

/// An operator where it stands.
#[derive(Clone, Copy)]
struct Occurrence {
    name: Symbol,
    operator: Operator,
    span: Span,
}

/// An operator that waits for the end of its right operand.
struct Waiting {
    occurrence: Occurrence,
    /// None for a prefix operator.
    left: Option<Node>,
}

#[derive(Default)]
pub(super) struct Resolver {
    waiting: Vec<Waiting>,
    /// The first priority clash. The tree is finished regardless, and is then meaningless.
    pub clash: Option<SyntaxError>,
}

impl Resolver {
    /// The tree for `before first (link operand)* after`, where the slices hold operators.
    #[inline]
    pub fn resolve(&mut self, before: &[Token], first: Node, links: Vec<(&[Token], Node)>, after: &[Token]) -> Node {
        if before.is_empty() && links.is_empty() && after.is_empty() {
            return first;
        }
        self.resolve_operators(before, first, links, after)
    }

    fn resolve_operators(
        &mut self,
        before: &[Token],
        first: Node,
        links: Vec<(&[Token], Node)>,
        after: &[Token],
    ) -> Node {
        self.shift(None, before);
        let mut operand = first;
        for (link, next) in links {
            self.shift(Some(operand), link);
            operand = next;
        }
        // Only postfix operators come last, so an operand is always left.
        let last = self.shift(Some(operand), after).expect("a postfix operator leaves an operand");
        self.reduce(last, u16::MAX)
    }

    /// Takes in the operators that follow an operand. Returns the operand unless an infix operator took it.
    fn shift(&mut self, mut operand: Option<Node>, tokens: &[Token]) -> Option<Node> {
        let mut postfix: Option<Occurrence> = None;
        for token in tokens {
            let Role::Operator(name, operator) = token.role else { continue };
            let occurrence = Occurrence { name, operator, span: token.span };
            let Some(left) = operand.take() else {
                self.shift_prefix(occurrence);
                continue;
            };
            let left = self.reduce(left, operator.left());
            let too_loose = postfix.filter(|postfix| postfix.operator.priority > operator.left());
            let outer = self.waiting.last().map(|waiting| waiting.occurrence);
            if let Some(first) = too_loose.or(outer.filter(|outer| outer.operator.right() < operator.priority)) {
                let kind =
                    ErrorKind::Clash { first: (first.name, first.operator, first.span), second: (name, operator) };
                self.clash.get_or_insert(kind.at(token.span));
            }
            if operator.specifier.fixity() == Fixity::Postfix {
                let span = left.layout.span.to(token.span);
                operand = Some(Node::apply(name, &mut [left], span));
                postfix = Some(occurrence);
            } else {
                self.waiting.push(Waiting { occurrence, left: Some(left) });
            }
        }
        operand
    }

    /// A prefix operator binds as tightly as its place demands, so that `X = \+ a` can be read.
    fn shift_prefix(&mut self, mut occurrence: Occurrence) {
        if let Some(outer) = self.waiting.last() {
            occurrence.operator.priority = occurrence.operator.priority.min(outer.occurrence.operator.right());
        }
        self.waiting.push(Waiting { occurrence, left: None });
    }

    /// Applies the waiting operators of at most this priority.
    fn reduce(&mut self, mut right: Node, priority: u16) -> Node {
        while let Some(Waiting { occurrence, left }) =
            self.waiting.pop_if(|waiting| waiting.occurrence.operator.priority <= priority)
        {
            let span = left.as_ref().map_or(occurrence.span, |left| left.layout.span).to(right.layout.span);
            right = match left {
                Some(left) => Node::apply(occurrence.name, &mut [left, right], span),
                None => Node::apply(occurrence.name, &mut [right], span),
            };
        }
        right
    }
}
