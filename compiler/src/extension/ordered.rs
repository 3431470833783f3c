//! Ordered logic: the components that one component inherits, as a normal program. The semantics is that of section 2
//! of the paper that compares ordered logic with other logic programming languages.
//!
//! Where both `p` and `-p` have rules, each component's rules only make a case for their head. The
//! case wins unless a more specific component has one for the complement (*overruling*), or the
//! complement holds (*defeating*).
//!
//! ```text
//! :- component(bird, []).            flies_in_bird.
//! flies.                             flies :- flies_in_bird, not non_flies_in_penguin.
//! :- component(penguin, [bird]).     non_flies_in_penguin.
//! -flies.                            '-flies' :- non_flies_in_penguin.
//! ```
//!
//! A defeating rule must also be applicable, and in a component that is neither above nor below.
//! That need not be tested: the rule that made the complement true cannot be above, or it would be
//! overruled, and if it is below then it overrules.

use indexmap::IndexSet;
use obvert_runtime::unstable::Comparison;
use rustc_hash::FxBuildHasher;

use super::sentences::{body_of, conjunction, conjuncts, general, goals, head_of, made_up, negated, rule};
use super::{Problem, Reading, Rewriter};
use crate::front::load::{Definition, Definitions, Section};
use crate::front::lower::builtin::is_reserved;
use crate::front::syntax::Sentence;
use crate::ir::classical::{complement, renamed};
use crate::ir::{Functor, Span, Symbol, Term, Terms, Test, Var, VarSet};

/// The components by their numbers.
struct Hierarchy {
    names: Vec<Symbol>,
    /// For each, those that it is more specific than.
    above: Vec<IndexSet<usize>>,
}

impl Hierarchy {
    fn of(sections: &[Section]) -> Result<Hierarchy, Problem> {
        let span = |number: usize| sections[number].header.layout.span;
        let (mut names, mut parents): (IndexSet<Symbol>, Vec<Vec<Symbol>>) = Default::default();
        for (number, section) in sections.iter().enumerate() {
            let example = ":- component(penguin, [bird]).";
            let (name, listed) =
                header(&section.header.term).ok_or(Problem::BadDirective { span: span(number), example })?;
            if let (first, false) = names.insert_full(name) {
                return Err(Problem::ComponentTwice { name, span: span(number), first: span(first) });
            }
            parents.push(listed);
        }
        let mut hierarchy = Hierarchy { names: names.into_iter().collect(), above: Vec::new() };
        let numbers = |(child, listed): (usize, &Vec<Symbol>)| {
            listed.iter().map(|name| hierarchy.find(name.as_str(), Some(span(child)))).collect()
        };
        let parents: Vec<Vec<usize>> = parents.iter().enumerate().map(numbers).collect::<Result<_, _>>()?;
        for (number, first) in parents.iter().enumerate() {
            let (mut above, mut open) = (IndexSet::new(), first.clone());
            while let Some(next) = open.pop() {
                if above.insert(next) {
                    open.extend(&parents[next]);
                }
            }
            if above.contains(&number) {
                return Err(Problem::ComponentCycle { name: hierarchy.names[number], span: span(number) });
            }
            hierarchy.above.push(above);
        }
        Ok(hierarchy)
    }

    fn find(&self, name: &str, span: Option<Span>) -> Result<usize, Problem> {
        let unknown = || Problem::UnknownComponent { name: name.to_owned(), span, known: self.names.clone() };
        self.names.iter().position(|each| each.as_str() == name).ok_or_else(unknown)
    }

    /// Whether one is more specific than the other. `None` is what stands outside all components.
    fn is_below(&self, one: Option<usize>, other: Option<usize>) -> bool {
        one.is_some_and(|one| other.is_none_or(|other| self.above[one].contains(&other)))
    }

    /// The component to look from. `check` does without where there is no obvious one.
    fn viewpoint(&self, reading: Reading) -> Result<Option<usize>, Problem> {
        let is_lowest = |number: &usize| !self.above.iter().any(|above| above.contains(number));
        match (reading, &(0..self.names.len()).filter(is_lowest).collect::<Vec<_>>()[..]) {
            (Reading::Models(Some(name)), _) => self.find(name, None).map(Some),
            (_, [only]) => Ok(Some(*only)),
            (Reading::Check, _) => Ok(None),
            (_, lowest) => {
                Err(Problem::WhichComponent { candidates: lowest.iter().map(|at| self.names[*at]).collect() })
            }
        }
    }
}

fn header(directive: &Term) -> Option<(Symbol, Vec<Symbol>)> {
    let name = |term: &Term| if let Term::Atom(name) = term { Some(*name) } else { None };
    let nil = Term::nil();
    let (parents, tail) = directive.args().get(1).unwrap_or(&nil).list_items();
    let parents: Vec<Symbol> = parents.into_iter().map(name).collect::<Option<_>>()?;
    Some((name(directive.args().first()?)?, parents)).filter(|_| tail.is_nil())
}

impl Rewriter<'_> {
    /// Merges the components in view into the unit. `false` if no single one gave the view.
    pub(super) fn flatten_components(&mut self) -> bool {
        let sections = std::mem::take(&mut self.unit.sections);
        let view = match (sections.first(), self.reading) {
            (None, Reading::Models(None) | Reading::Queries | Reading::Check | Reading::Update) => return true,
            (Some(first), Reading::Queries | Reading::Update) => {
                Err(Problem::NeedsModels { span: first.header.layout.span })
            }
            _ => Hierarchy::of(&sections).and_then(|hierarchy| Ok((hierarchy.viewpoint(self.reading)?, hierarchy))),
        };
        let Ok((viewpoint, hierarchy)) = view.map_err(|problem| self.problems.push(problem)) else { return true };

        let mut parts = vec![(None, std::mem::take(&mut self.unit.definitions))];
        for (number, Section { definitions, directives, .. }) in sections.into_iter().enumerate() {
            definitions.iter().for_each(|(functor, definition)| _ = self.declare(*functor, definition.span));
            if viewpoint.is_none_or(|from| from == number || hierarchy.is_below(Some(from), Some(number))) {
                self.unit.directives.extend(directives);
                parts.push((Some(number), definitions));
            }
        }
        self.confine(&mut parts);
        self.merge(parts, &hierarchy);
        viewpoint.is_some()
    }

    fn merge(&mut self, parts: Vec<(Option<usize>, Definitions)>, hierarchy: &Hierarchy) {
        let stated: IndexSet<Functor> = parts.iter().flat_map(|(_, part)| part.keys().copied()).collect();
        let mut cases: Vec<(Functor, Option<usize>, Functor, Span)> = Vec::new();
        for (component, definitions) in parts {
            for (head, definition) in definitions {
                let mut holder = head;
                if stated.contains(&complement(head)) {
                    let place = component.map_or("all", |number| hierarchy.names[number].as_str());
                    // A leading minus would make the case look like a literal.
                    let stem = format!("{}_in_{place}", head.name.as_str().replacen('-', "non_", 1));
                    holder = self.helper(&stem, head.arity);
                    cases.push((head, component, holder, definition.span));
                }
                self.declare(holder, definition.span).absorb(definition);
            }
        }
        for &(head, component, case, span) in &cases {
            let (mut body, opposite) = (IndexSet::from([general(case)]), complement(head));
            for &(_, rival, objection, _) in cases.iter().filter(|(other, ..)| *other == opposite) {
                if hierarchy.is_below(rival, component) {
                    body.insert(negated(objection));
                } else if !hierarchy.is_below(component, rival) {
                    body.insert(negated(opposite));
                }
            }
            self.define(head, made_up(body, head.arity, span));
        }
    }

    /// Makes each variable that no goal binds range over the constants of the rules in view.
    fn confine(&mut self, parts: &mut [(Option<usize>, Definitions)]) {
        let rules = || parts.iter().flat_map(|(_, part)| part.values()).flat_map(|definition| &definition.rules);
        let Some(span) = rules().find(|rule| !loose_variables(rule).is_empty()).map(|rule| rule.layout.span) else {
            return;
        };
        let mut constants: IndexSet<Term, FxBuildHasher> = IndexSet::default();
        for rule in rules() {
            let body = body_of(rule).map(|body| goals(body, &self.unit.definitions)).unwrap_or_default();
            for atom in
                body.into_iter().map(|(goal, _)| goal).filter(|goal| !is_arithmetic(goal)).chain([head_of(rule)])
            {
                let atom = renamed(atom).unwrap_or_else(|| atom.clone());
                constants.extend(atom.args().iter().filter(|arg| arg.is_ground()).cloned());
            }
        }
        let tables = parts.iter().flat_map(|(_, part)| part.values()).filter_map(|each| each.facts.as_ref());
        constants.extend(tables.flat_map(|table| table.iter().flatten()).map(|value| self.unit.constants.term(*value)));

        let universe = self.helper("universe", 1);
        let fact = |constant: Term| made_up([Term::apply(universe.name, [constant])], 0, span);
        self.declare(universe, span).rules.extend(constants.into_iter().map(fact));
        for Definition { rules, .. } in parts.iter_mut().flat_map(|(_, part)| part.values_mut()) {
            rules.iter_mut().for_each(|rule| guard(rule, universe.name));
        }
    }
}

/// Whether a goal's arguments are expressions, which name no individuals.
fn is_arithmetic(goal: &Term) -> bool {
    matches!(goal.parts(), Some((name, [_, _])) if Test::named(name, 2).is_some() || Comparison::named_in_clp(name).is_some())
}

/// The variables of a rule's head, of its `not` goals and of its disequations that no other goal holds.
fn loose_variables(rule: &Sentence) -> VarSet {
    if matches!(rule.term.parts(), Some(("-->", [_, _]))) {
        return VarSet::default();
    }
    let (mut loose, mut bound) = (head_of(rule).vars(), VarSet::default());
    let is_named = |var: &Var| !rule.variables[var.index()].name.as_str().starts_with('_');
    let is_predicate = |functor: Functor| !is_reserved(functor) && functor.parts() != ("forall", 2);
    for (goal, _) in body_of(rule).map(conjuncts).unwrap_or_default() {
        match goal.functor().map(|functor| (functor.parts(), functor)) {
            Some((("not", 1), _)) if goal.args()[0].functor().is_none_or(is_predicate) => {
                loose.extend(goal.vars().into_iter().filter(is_named));
            }
            Some((("dif" | "\\==" | "!=", 2), _)) => loose.extend(goal.vars()),
            Some((("not" | "\\+", 1) | ("\\=" | "forall", 2), _)) => {}
            _ => bound.extend(goal.vars()),
        }
    }
    &loose - &bound
}

fn guard(sentence: &mut Sentence, universe: Symbol) {
    let (loose, span) = (loose_variables(sentence), sentence.layout.span);
    if loose.is_empty() {
        return;
    }
    let guards = loose.iter().map(|var| (Term::apply(universe, [Term::Var(*var)]), span.into()));
    let body = guards.chain(body_of(sentence).map(|(term, layout)| (term.clone(), layout.clone()))).collect();
    let mut variables = std::mem::take(&mut sentence.variables);
    // Such a variable is no mistake here, and one without places gets no warning.
    loose.iter().for_each(|var| variables[var.index()].spans.clear());
    *sentence = rule(head_of(sentence).clone(), conjunction(body, span), variables, span);
}
