//! The clauses, constraints and queries of a unit, in one form.

use rustc_hash::FxHashMap;

use super::grammar;
use super::placed::Placed;
use crate::front::load::{Definition, Unit};
use crate::front::syntax::{Sentence, Variable};
use crate::ir::{Functor, Numbering, Relation, Span, Symbol, Term, Terms, Var};

/// About this many rows, evenly spaced, stand for a table. So a million facts cost no more than a thousand.
const SAMPLED_ROWS: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RuleKind {
    Clause,
    Grammar,
    /// A row of a table. It has no place of its own, and takes that of its predicate.
    Row,
    Constraint,
    Query,
}

pub struct SourceRule<'a> {
    pub kind: RuleKind,
    pub head: Option<Placed>,
    pub body: Option<Placed>,
    /// The variables that were written. A grammar rule has more.
    pub variables: &'a [Variable],
}

impl<'a> SourceRule<'a> {
    fn clause(Sentence { term, layout, variables }: &'a Sentence) -> SourceRule<'a> {
        let whole = Placed { term: term.clone(), layout: layout.clone() };
        let (kind, head, body) = match term.parts() {
            Some((":-", [_, _])) => (RuleKind::Clause, whole.arg(0), Some(whole.arg(1))),
            Some(("-->", [_, _])) => {
                let (head, body) = grammar::clause(&whole, variables.len() as u32);
                (RuleKind::Grammar, head, Some(body))
            }
            _ => (RuleKind::Clause, whole, None),
        };
        SourceRule { kind, head: Some(head), body, variables }
    }

    fn headless(kind: RuleKind, Sentence { term, layout, variables }: &'a Sentence) -> SourceRule<'a> {
        SourceRule { kind, head: None, body: Some(Placed { term: term.clone(), layout: layout.clone() }), variables }
    }

    pub fn head_args(&self) -> &[Term] {
        self.head.as_ref().map_or(&[], |head| head.term.args())
    }

    pub fn body_term(&self) -> Term {
        self.body.as_ref().map_or_else(|| Term::atom("true"), |body| body.term.clone())
    }

    /// A number above those of all its variables.
    pub fn var_limit(&self) -> u32 {
        self.head.iter().chain(&self.body).map(|part| part.term.var_limit()).max().unwrap_or(0)
    }

    pub fn name(&self, var: Var) -> Option<Symbol> {
        self.variables.get(var.index()).map(|variable| variable.name)
    }

    /// Where a variable is written.
    pub fn occurrences(&self, var: Var) -> &'a [Span] {
        self.variables.get(var.index()).map_or(&[], |variable| &variable.spans)
    }

    /// How often a variable is written in the head.
    pub fn count_in_head(&self, var: Var) -> usize {
        let end = self.head.as_ref().map_or(0, |head| head.span().end);
        self.occurrences(var).partition_point(|span| span.end <= end)
    }
}

/// What all the components of a program say of one predicate.
#[derive(Default)]
pub struct SourcePredicate<'a> {
    /// Its clauses, as indices into [`SourceRules::all`].
    pub clauses: Vec<usize>,
    pub tables: Vec<&'a Relation>,
    pub is_dynamic: bool,
}

pub struct SourceRules<'a> {
    pub all: Vec<SourceRule<'a>>,
    /// The heads of the `:- pred` declarations.
    pub declarations: Vec<&'a Term>,
    pub constants: &'a Numbering,
    pub predicates: FxHashMap<Functor, SourcePredicate<'a>>,
}

impl<'a> SourceRules<'a> {
    pub fn of(unit: &'a Unit, queries: &'a [Sentence]) -> SourceRules<'a> {
        let (all, declarations, predicates) = Default::default();
        let mut rules = SourceRules { all, declarations, constants: &unit.constants, predicates };
        let sections = unit.sections.iter().map(|section| (&section.definitions, &section.directives));
        for (definitions, directives) in sections.chain([(&unit.definitions, &unit.directives)]) {
            definitions.iter().for_each(|(functor, definition)| rules.define(*functor, definition));
            for directive in directives {
                match directive.term.parts() {
                    Some(("pred", [head])) => rules.declarations.push(head),
                    Some(("signature" | "type" | "abducible" | "transaction", [_])) => {}
                    _ => rules.all.push(SourceRule::headless(RuleKind::Constraint, directive)),
                }
            }
        }
        // Its rows are yet to be given.
        for (_, input) in rules.predicates.iter_mut().filter(|(functor, _)| unit.schemas.contains_key(functor)) {
            input.is_dynamic |= input.tables.is_empty();
        }
        rules.all.extend(queries.iter().map(|query| SourceRule::headless(RuleKind::Query, query)));
        rules
    }

    fn define(&mut self, functor: Functor, Definition { rules, facts, span, is_dynamic, .. }: &'a Definition) {
        let predicate = self.predicates.entry(functor).or_default();
        predicate.clauses.extend(self.all.len()..self.all.len() + rules.len());
        predicate.tables.extend(facts.as_deref());
        predicate.is_dynamic |= is_dynamic;
        self.all.extend(rules.iter().map(SourceRule::clause));
        let Some(table) = facts else { return };
        for number in (0..table.len() as u32).step_by(1 + table.len() / SAMPLED_ROWS) {
            let fact = Term::apply(functor.name, self.constants.terms(table.row(number)));
            self.all.push(SourceRule {
                kind: RuleKind::Row,
                head: Some(Placed::at(fact, *span)),
                body: None,
                variables: &[],
            });
        }
    }

    /// The program's own predicate that a goal calls.
    pub fn predicate(&self, goal: &Term) -> Option<&SourcePredicate<'a>> {
        self.predicates.get(&goal.functor()?)
    }

    pub fn clauses(&self, predicate: &SourcePredicate) -> impl Iterator<Item = &SourceRule<'a>> {
        predicate.clauses.iter().map(|index| &self.all[*index])
    }
}
