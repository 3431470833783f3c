//! The predicates on text, in the modes that have one answer. No test uses `LIKE`, whose case and wildcards differ.

use itertools::Itertools;

use super::block::{Block, Value};
use super::expression::Expression;
use super::goal::{Blocks, Outcome, Translator, survivors};
use super::refusal::Cause;
use super::scalar::{Kind, Scalar};
use crate::ir::{Affix, Builtin, Clause, Comparison, Literal, Term, Test};

fn length(text: &Expression) -> Expression {
    match text.as_constant().and_then(Term::text) {
        Some((_, text)) => (text.chars().count() as i64).into(),
        None => text.apply("length({0})"),
    }
}

fn is_free(block: &Block, term: &Term) -> bool {
    matches!(block.value(term), Value::Free(..))
}

impl Translator<'_> {
    /// The characters of a term.
    fn text(&mut self, block: &Block, term: &Term) -> Outcome<Expression> {
        let scalar = self.scalar(block, term)?;
        let converted =
            || Scalar { expression: scalar.expression.apply(self.dialect.cast(Kind::Atom)), ..scalar.clone() };
        match scalar.kind {
            Kind::Null => Ok(Expression::constant(Term::atom("null"))),
            Kind::Atom | Kind::String => Ok(scalar.spelt()),
            Kind::Integer | Kind::Any => Ok(converted().spelt()),
            Kind::Number | Kind::Date => self.refuse(Cause::NoText(scalar.kind)),
        }
    }

    /// A clause's body, with a test for each `sub_atom/5` whose place nothing uses, unless each place is a proof.
    pub fn with_infix_tests(&self, clause: &Clause) -> Vec<Literal> {
        self.program.with_affix_tests(clause, |affix| affix == Affix::Infix && !self.counts_proofs)
    }

    pub fn has_affix(&mut self, block: &Block, affix: Affix, whole: &Term, part: &Term) -> Outcome<Expression> {
        let (whole, part) = (self.text(block, whole)?, self.text(block, part)?);
        let found = Expression::template(self.dialect.affix(affix), [&whole, &part, &length(&part)]);
        Ok(if affix == Affix::Infix {
            found.compare(Comparison::Greater, &0.into())
        } else {
            found.compare(Comparison::Equal, &part)
        })
    }

    /// Makes some text the result of a goal. A result that is given may spell it in any way.
    fn yields(&mut self, mut block: Block, result: &Term, text: Expression, kind: Kind) -> Blocks {
        if is_free(&block, result) {
            return self.gives(block, result, Scalar::new(text, kind));
        }
        block.require(&text.compare(Comparison::Equal, &self.text(&block, result)?));
        Ok(survivors(block))
    }

    pub fn gives(&mut self, mut block: Block, result: &Term, value: Scalar) -> Blocks {
        self.require_small(value.expression.size())?;
        let value = block.term(value);
        self.unified(block, std::slice::from_ref(result), &[value])
    }

    pub fn text_goal(&mut self, mut block: Block, builtin: Builtin, args: &[Term]) -> Blocks {
        let name = builtin.parts().0;
        let kind = if name.starts_with("string") || name.ends_with("string") { Kind::String } else { Kind::Atom };
        match (name, args) {
            ("atom_length" | "string_length", [text, result]) => {
                let length = length(&self.text(&block, text)?);
                self.gives(block, result, Scalar::new(length, Kind::Integer))
            }
            ("atom_string", [atom, string]) | ("string_to_atom", [string, atom]) => {
                let (from, to, kind) =
                    if is_free(&block, atom) { (string, atom, Kind::Atom) } else { (atom, string, Kind::String) };
                let text = self.text(&block, from)?;
                self.yields(block, to, text, kind)
            }
            ("upcase_atom" | "downcase_atom" | "string_upper" | "string_lower", [text, result]) => {
                let text = self.text(&block, text)?;
                let agrees = text.apply(self.dialect.letters_cased_otherwise()).compare(Comparison::Equal, &0.into());
                let text = self.checked(&block, agrees, &text, "the engine has another case for a letter");
                self.yields(
                    block,
                    result,
                    text.apply(if name.contains("up") { "upper({0})" } else { "lower({0})" }),
                    kind,
                )
            }
            ("atom_concat" | "string_concat", [start, end, whole])
                if is_free(&block, start) || is_free(&block, end) =>
            {
                let (affix, part, rest) =
                    if is_free(&block, end) { (Affix::Prefix, start, end) } else { (Affix::Suffix, end, start) };
                block.require(&self.has_affix(&block, affix, whole, part)?);
                let (whole, taken) = (self.text(&block, whole)?, length(&self.text(&block, part)?));
                let before = if affix == Affix::Prefix { taken.clone() } else { 0.into() };
                let text = Expression::template(
                    self.dialect.substring(),
                    [&whole, &before, &length(&whole).infix("-", &taken)],
                );
                self.yields(block, rest, text, kind)
            }
            ("atom_concat" | "string_concat", [start, end, whole]) => {
                self.concatenation(block, &[start, end], whole, kind)
            }
            ("atomic_list_concat", [list, separator @ .., whole]) => {
                let list = block.resolved(list);
                let (items, tail) = list.list_items();
                self.await_all(&block, &args[..args.len() - 1])?;
                let parts = items
                    .into_iter()
                    .flat_map(|item| separator.iter().chain([item]))
                    .skip(separator.len())
                    .collect_vec();
                if tail.is_nil() { self.concatenation(block, &parts, whole, kind) } else { self.refuse(Cause::List) }
            }
            ("sub_atom" | "sub_string", [whole, counts @ .., part]) => self.part(block, whole, counts, part, kind),
            _ => self.refuse(Cause::Predicate(builtin.functor())),
        }
    }

    fn concatenation(&mut self, block: Block, parts: &[&Term], whole: &Term, kind: Kind) -> Blocks {
        let parts: Vec<Expression> = parts.iter().map(|part| self.text(&block, part)).try_collect()?;
        let text = parts.into_iter().reduce(|start, end| start.infix("||", &end));
        self.yields(block, whole, text.unwrap_or_else(|| Expression::constant(Term::atom(""))), kind)
    }

    /// `sub_atom/5`, where two of its three counts are known.
    fn part(&mut self, mut block: Block, whole: &Term, counts: &[Term], part: &Term, kind: Kind) -> Blocks {
        let whole = self.text(&block, whole)?;
        let known = |count: &Term| (!is_free(&block, count)).then(|| self.integer(&block, count, Test::Is)).transpose();
        let mut known: Vec<Option<Expression>> =
            counts.iter().map(known).map_ok(|own| own.map(|own| own.expression)).try_collect()?;
        if known[1].is_none() && !is_free(&block, part) {
            known[1] = Some(length(&self.text(&block, part)?));
        }
        if known.iter().flatten().count() < 2 {
            self.await_all(&block, counts)?;
        }
        let rest = known.iter().flatten().fold(length(&whole), |rest, count| rest.infix("-", count));
        if known.iter().all(Option::is_some) {
            block.require(&rest.compare(Comparison::Equal, &0.into()));
        }
        let known = known.into_iter().map(|count| count.unwrap_or_else(|| rest.clone())).collect_vec();
        for (count, value) in counts.iter().zip(&known) {
            let is_natural = matches!(value.as_constant(), Some(Term::Int(0..)));
            block.require(&if is_natural { true.into() } else { value.compare(Comparison::AtLeast, &0.into()) });
            let value = block.term(Scalar::new(value.clone(), Kind::Integer));
            self.unify(&mut block, count, &value)?;
        }
        self.yields(block, part, Expression::template(self.dialect.substring(), [&whole, &known[0], &known[1]]), kind)
    }
}
