//! The grammar of a sentence, over tokens.
//!
//! ```text
//! sentence = term end
//! term     = prefix* primary (postfix* infix prefix* primary)* postfix*
//! primary  = leaf | functor items ")" | "[" items ("|" term)? "]" | "(" term ")" | "{" term "}"
//! items    = term ("," term)*
//! ```

use chumsky::error::{Cheap, EmptyErr, Error};
use chumsky::extra::{Full, SimpleState};
use chumsky::input::MapExtra;
use chumsky::prelude::{IterParser, Parser, choice, group, recursive};
use chumsky::select_ref;
use obvert_runtime::Term;

use super::error::{Bracket, SyntaxError};
use super::operators::Fixity;
use super::precedence::Resolver;
use super::sentence::Node;
use super::token::{Role, Token};

type Extra<E> = Full<E, SimpleState<Resolver>, ()>;

/// Why tokens are no sentence.
pub(super) enum Failure {
    /// The token with this index cannot stand where it does.
    Unexpected(usize),
    Clash(SyntaxError),
}

pub(super) fn parse(tokens: &[Token], resolver: &mut SimpleState<Resolver>) -> Result<Node, Failure> {
    if let Some(fact) = flat_fact(tokens) {
        return Ok(fact);
    }
    let node = sentence::<EmptyErr>().parse_with_state(tokens, resolver).into_output();
    if let Some(clash) = resolver.clash.take() {
        return Err(Failure::Clash(clash));
    }
    // Only a sentence that fails pays for keeping track of where.
    node.ok_or_else(|| {
        let errors = sentence::<Cheap>().check_with_state(tokens, &mut SimpleState(Resolver::default())).into_errors();
        Failure::Unexpected(errors.first().map_or(0, |error| error.span().start).min(tokens.len() - 1))
    })
}

/// A fact such as `edge(1,2).` Data files hold millions, so these skip the parser and allocate only the term.
fn flat_fact(tokens: &[Token]) -> Option<Node> {
    let [first @ Token { role: Role::Functor(name), .. }, inner @ .., close, _end] = tokens else { return None };
    let constant = |token: &Token| match &token.role {
        Role::Leaf(term) if term.is_ground() => Some(term.clone()),
        _ => None,
    };
    let is_flat = inner.len() % 2 == 1
        && matches!(close.role, Role::Close(_))
        && inner.iter().skip(1).step_by(2).all(|token| matches!(token.role, Role::Separator))
        && inner.iter().step_by(2).all(|token| constant(token).is_some());
    is_flat.then(|| {
        Node::leaf(Term::apply(*name, inner.iter().step_by(2).filter_map(constant)), first.span.to(close.span))
    })
}

fn sentence<'a, E: Error<'a, &'a [Token]> + 'a>() -> impl Parser<'a, &'a [Token], Node, Extra<E>> {
    let term = recursive(|term| {
        let operator = |fixity| select_ref! { token @ Token { .. } if token.fixity() == Some(fixity) => () };
        let prefixes = operator(Fixity::Prefix).repeated();
        let postfixes = operator(Fixity::Postfix).repeated();
        let link = postfixes.then(operator(Fixity::Infix)).then(prefixes).to_slice();
        let primary = primary(term);
        let links = link.then(primary.clone()).repeated().collect::<Vec<_>>();
        group((prefixes.to_slice(), primary, links, postfixes.to_slice())).map_with(
            |(before, first, links, after), extra: &mut MapExtra<'a, '_, &'a [Token], Extra<E>>| {
                extra.state().resolve(before, first, links, after)
            },
        )
    });
    term.then_ignore(select_ref! { Token { role: Role::End, .. } => () })
}

fn primary<'a, E: Error<'a, &'a [Token]> + 'a>(
    term: impl Parser<'a, &'a [Token], Node, Extra<E>> + Clone,
) -> impl Parser<'a, &'a [Token], Node, Extra<E>> + Clone {
    let open = |shape| select_ref! { Token { role: Role::Open(bracket), span } if *bracket == shape => *span };
    // The brackets are known to match.
    let close = select_ref! { Token { role: Role::Close(_), span } => *span };
    let functor = select_ref! { Token { role: Role::Functor(name), span } => (*name, *span) };
    let separator = select_ref! { Token { role: Role::Separator, .. } => () };
    let bar = select_ref! { Token { role: Role::Bar, .. } => () };
    let items = term.clone().separated_by(separator).at_least(1).collect::<Vec<Node>>();

    let leaf = select_ref! { Token { role: Role::Leaf(term), span } => Node::leaf(term.clone(), *span) };
    let compound = group((functor, items.clone(), close))
        .map(|((name, start), mut args, end)| Node::apply(name, &mut args, start.to(end)));
    let list = group((open(Bracket::Square), items, bar.ignore_then(term.clone()).or_not(), close)).map(
        |(start, items, tail, end)| {
            let tail = tail.map_or_else(Term::nil, |tail| tail.term);
            Node::leaf(Term::list(items.into_iter().map(|item| item.term), tail), start.to(end))
        },
    );
    let bracketed = group((open(Bracket::Round), term.clone(), close)).map(|(start, mut inner, end)| {
        inner.layout.span = start.to(end);
        inner
    });
    let braced = group((open(Bracket::Curly), term, close))
        .map(|(start, inner, end)| Node::apply("{}".into(), &mut [inner], start.to(end)));
    choice((leaf, compound, list, bracketed, braced))
}
