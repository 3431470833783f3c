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

use super::error::{Bracket, SyntaxError};
use super::operators::Fixity;
use super::precedence::Resolver;
use super::sentence::Node;
use super::token::{Role, Token};
use crate::ir::Term;

type Extra<E> = Full<E, SimpleState<Resolver>, ()>;

/// Why tokens are no sentence.
pub(super) enum Failure {
    /// The token with this index cannot stand where it does.
    Unexpected(usize),
    Clash(SyntaxError),
}

pub(super) fn parse(tokens: &[Token], resolver: &mut SimpleState<Resolver>) -> Result<Node, Failure> {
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
    let leaf = select_ref! { Token { role: Role::Leaf(term), span } => Node::leaf(term.clone(), *span) };
    // Most arguments are a single leaf, which need not be searched for operators.
    let lone_leaf =
        leaf.then_ignore(select_ref! { Token { role: Role::Separator | Role::Close(_), .. } => () }.rewind());
    let items = lone_leaf.or(term.clone()).separated_by(separator).at_least(1).collect::<Vec<Node>>();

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
