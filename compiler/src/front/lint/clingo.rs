//! Rules that clingo reads too, but otherwise: `fined(S) :- shop(S); late(S).`
//!
//! A rule that clingo cannot parse, such as one with a list, `is` or `\+`, has only one reading and gets no warning.
//! It also shows that its file is Prolog, where `A ; B` and `Key-Value` are ordinary.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::expression::{is_pair, is_step};
use super::finding::{Construct, Finding, Quote};
use super::flow::{Flow, NAME, NUMBER, Site};
use crate::front::diagnostic::Sources;
use crate::front::syntax::{Fixity, Operators};
use crate::front::written::Placed;
use crate::front::written::{RuleKind, SourceRule, SourceRules};
use crate::ir::{Span, Term, classical, deep};

pub fn findings<'a>(
    rules: &SourceRules<'a>,
    flow: &Flow<'_, 'a>,
    sources: &Sources,
    operators: &Operators,
) -> Vec<Finding<'a>> {
    let (mut found, mut refused, mut prolog_files) = (Vec::new(), FxHashSet::default(), FxHashSet::default());
    for (index, rule) in rules.all.iter().enumerate() {
        let mut reader = ClingoReader { rules, flow, sources, operators, index, rule, found: Vec::new() };
        if reader.rule().is_some() {
            found.extend(reader.found.iter().map(|(construct, text)| (*construct, rule.quote(text))));
        } else {
            refused.insert(index);
            prolog_files.extend(rule.head.iter().chain(&rule.body).map(|part| part.span().file));
        }
    }
    let is_idiom = |construct: &Construct, Quote { term, span, .. }: &Quote| match construct {
        // clingo's programs have no space before a `;`.
        Construct::Conjunction => {
            sources.snippet(Span { start: span.start - 1, ..*span }).starts_with(char::is_whitespace)
        }
        Construct::Arithmetic => is_pair(term) && !is_step(term) && term.name() == Some("-".into()),
        _ => false,
    };
    found.retain(|(construct, text)| !(prolog_files.contains(&text.span.file) && is_idiom(construct, text)));
    let findings = found.into_iter().map(|(construct, text)| Finding::Clingo { construct, text });
    findings.chain(tuples(flow, flow.sites.iter().filter(|site| !refused.contains(&site.rule)))).collect()
}

/// Reads one rule as clingo would. Each method gives `None` where clingo has a syntax error.
struct ClingoReader<'r> {
    rules: &'r SourceRules<'r>,
    flow: &'r Flow<'r, 'r>,
    sources: &'r Sources,
    operators: &'r Operators,
    index: usize,
    rule: &'r SourceRule<'r>,
    found: Vec<(Construct, Placed)>,
}

/// Whether a term that is written with an operator stands in brackets.
fn is_bracketed(text: &Placed) -> bool {
    let last = text.term.args().len().saturating_sub(1);
    text.layout.arg(last).span.end < text.span().end
}

fn is_operation(term: &Term) -> bool {
    matches!(term.parts(), Some(("+" | "-" | "*" | "/" | "**" | "^", [_, _]) | ("-", [_])))
}

impl ClingoReader<'_> {
    fn report(&mut self, construct: Construct, text: &Placed) {
        self.found.push((construct, text.clone()));
    }

    fn rule(&mut self) -> Option<()> {
        if matches!(self.rule.kind, RuleKind::Grammar | RuleKind::Query) {
            return None;
        }
        if let Some(head) = &self.rule.head {
            // The loader has made one name of `-p`, and kept the places.
            let is_negative = head.term.name().and_then(classical::positive).is_some();
            let layout = if is_negative { head.layout.arg(0) } else { &head.layout };
            self.atom(&Placed { term: head.term.clone(), layout: layout.clone() })?;
        }
        self.rule.body.as_ref().map_or(Some(()), |body| self.body(body))
    }

    /// The place of a `;` between the operands of a term. The reader takes a `|` for one too.
    fn semicolon(&self, text: &Placed) -> Option<Span> {
        let (left, right) = (text.layout.arg(0).span, text.layout.arg(1).span);
        let gap = Span { start: left.end, end: right.start, ..left };
        let start = gap.start + self.sources.snippet(gap).find(';')? as u32;
        Some(Span { start, end: start + 1, ..gap })
    }

    fn body(&mut self, body: &Placed) -> Option<()> {
        let (mut open, mut semicolons) = (vec![body.clone()], Vec::new());
        while let Some(goal) = open.pop() {
            match goal.term.parts() {
                Some(("," | ";", [_, _])) if is_bracketed(&goal) => return None,
                Some((name @ ("," | ";"), [_, _])) => {
                    if name == ";" {
                        semicolons.push(Placed::at(Term::atom(";"), self.semicolon(&goal)?));
                    }
                    open.extend([goal.arg(1), goal.arg(0)]);
                }
                _ => self.literal(&goal)?,
            }
        }
        if let Some(first) = semicolons.first() {
            self.report(Construct::Conjunction, first);
        }
        Some(())
    }

    fn literal(&mut self, literal: &Placed) -> Option<()> {
        let (mut atom, mut negations) = (literal.clone(), 0);
        while let Some(("not", [_])) = atom.term.parts() {
            if is_bracketed(&atom) || negations == 2 {
                return None;
            }
            (atom, negations) = (atom.arg(0), negations + 1);
        }
        match atom.term.parts()? {
            ("=" | "==" | "!=", [_, _]) => atom.args().try_for_each(|side| self.matched(&side)),
            ("<" | ">" | "<=" | ">=", [_, _]) => self.comparison(&atom),
            // Before an atom that is no predicate, `:` calls into a module.
            (":", [left @ Term::Atom(_), _]) if self.rules.predicate(left).is_some() => {
                self.report(Construct::ConditionalLiteral, &atom);
                Some(())
            }
            (name, args) => {
                // Under a constraint the two readings have the same models.
                if negations == 2 && self.rule.kind != RuleKind::Constraint {
                    self.report(Construct::DoubleNegation, literal);
                }
                self.atom(&if name == "-" && args.len() == 1 { atom.arg(0) } else { atom })
            }
        }
    }

    /// An atom, or a term of the same form.
    fn atom(&mut self, atom: &Placed) -> Option<()> {
        let name = atom.term.name()?;
        let name = classical::positive(name).unwrap_or(name);
        let is_word = name.as_str().starts_with(|c: char| c.is_ascii_lowercase())
            && name.as_str().chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let is_infix = || atom.term.args().len() == 2 && self.operators.get(name, Fixity::Infix).is_some();
        if !is_word || is_infix() {
            return None;
        }
        atom.args().try_for_each(|arg| self.matched(&arg))
    }

    /// A term that is not evaluated here.
    fn matched(&mut self, text: &Placed) -> Option<()> {
        deep(|| match (&text.term, text.term.parts()) {
            (Term::Int(_) | Term::Big(_) | Term::Str(_), _) => Some(()),
            (Term::Var(var), _) => {
                let name = self.rule.name(*var)?.as_str().trim_start_matches('_');
                if name.starts_with(|c: char| c.is_ascii_lowercase())
                    && self.rule.occurrences(*var).first() == Some(&text.span())
                {
                    self.report(Construct::Constant, text);
                }
                Some(())
            }
            (_, Some((",", [_, _]))) => text.args().try_for_each(|item| self.matched(&item)),
            (_, Some((";", [_, _]))) => {
                if self.rule.kind != RuleKind::Row {
                    self.semicolon(text)?;
                }
                self.once(Construct::Pool, text)
            }
            // The negative of a name is a term in clingo too.
            (_, Some(("-", [operand]))) if !is_operation(operand) && self.is_no_number(operand) => {
                self.matched(&text.arg(0))
            }
            (term, _) if is_operation(term) => self.once(Construct::Arithmetic, text),
            _ => self.atom(text),
        })
    }

    /// Reports a term, and nothing inside it.
    fn once(&mut self, construct: Construct, text: &Placed) -> Option<()> {
        let mark = self.found.len();
        text.args().try_for_each(|arg| self.matched(&arg))?;
        self.found.truncate(mark);
        self.report(construct, text);
        Some(())
    }

    fn is_no_number(&self, term: &Term) -> bool {
        match term {
            Term::Var(var) => {
                let node = self.flow.node(self.flow.variable(self.index, *var));
                node.has(NAME) && !node.has(NUMBER)
            }
            _ => !term.is_number() && !is_operation(term) && !matches!(term.parts(), Some((";", [_, _]))),
        }
    }

    fn comparison(&mut self, comparison: &Placed) -> Option<()> {
        if let Some(side) = comparison.args().find(|side| self.is_no_number(&side.term)) {
            self.report(Construct::TermOrder, &side);
        }
        comparison.args().try_for_each(|side| self.evaluated(&side))
    }

    /// A term that both systems evaluate.
    fn evaluated(&mut self, text: &Placed) -> Option<()> {
        let is_negative = |term: &Term| matches!(term, Term::Int(..0)) || matches!(term.parts(), Some(("-", [_])));
        let is_exact = |dividend: &i64, divisor: &i64| dividend.checked_rem(*divisor) == Some(0);
        match text.term.parts() {
            _ if !is_operation(&text.term) => return self.matched(text),
            Some(("/", [Term::Int(dividend), Term::Int(divisor)])) if is_exact(dividend, divisor) => {}
            Some(("/", _)) => self.report(Construct::Division, text),
            Some(("^", _)) => self.report(Construct::Xor, text),
            Some(("**", [_, exponent])) if is_negative(exponent) => self.report(Construct::NegativeExponent, text),
            Some(("-", [power])) if matches!(power.parts(), Some(("**", _))) && !is_bracketed(&text.arg(0)) => {
                let is_bare = text.span().end == text.layout.arg(0).span.end
                    || self.sources.snippet(text.span()).starts_with('(');
                if is_bare {
                    self.report(Construct::NegatedPower, text);
                }
            }
            _ => {}
        }
        deep(|| text.args().try_for_each(|operand| self.evaluated(&operand)))
    }
}

/// The length of a tuple in clingo, and whether its last item can be a tuple here.
fn tuple_shape(tuple: &Placed) -> (usize, bool) {
    let is_tuple = |text: &Placed| matches!(text.term.parts(), Some((",", [_, _])));
    let (mut last, mut length) = (tuple.arg(1), 2);
    while is_tuple(&last) && !is_bracketed(&last) {
        (last, length) = (last.arg(1), length + 1);
    }
    (length, is_tuple(&last) || last.term.as_var().is_some())
}

/// The tuples that can meet a longer one. `(a,X)` matches `(a,b,c)` here, where that is `(a,(b,c))`.
fn tuples<'s, 'a>(flow: &Flow<'_, 'a>, sites: impl Iterator<Item = &'s Site>) -> Vec<Finding<'a>> {
    let components = flow.components();
    let tuples = sites.filter(|site| matches!(site.text.term.parts(), Some((",", [_, _]))));
    let tuples = tuples.map(|site| (site, components.find(site.node.index()), tuple_shape(&site.text))).collect_vec();
    let mut longest: FxHashMap<usize, (usize, Span)> = FxHashMap::default();
    for (site, component, (length, _)) in &tuples {
        let entry = longest.entry(*component).or_default();
        *entry = (*entry).max((*length, site.text.span()));
    }
    let finding = |(site, component, (length, is_open)): (&Site, usize, (usize, bool))| {
        let (most, other) = longest[&component];
        let text = flow.rule(site).quote(&site.text);
        (is_open && length < most).then_some(Finding::Clingo { construct: Construct::Tuple(other), text })
    };
    tuples.into_iter().filter_map(finding).collect()
}
