//! From the sentences of a [`Unit`] to a normal [`Program`].

mod body;
pub mod builtin;
mod dead;
mod dispatch;
mod flow;
mod grammar;
mod higher_order;
mod library;
mod lift;
mod lloyd_topor;
mod names;
mod problem;
mod scope;
mod swi;

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::diagnostic::{Diagnostic, Sources};
use super::load::{Definition, Loader, NoFiles, Unit};
use super::syntax::{Layout, Sentence};
use super::types;
use crate::ir::{
    Clause, Functor, Goal, Origin, PredId, Program, Query, Shape, Shortcut, Span, Symbol, Term, Terms, VarSet,
};
pub(super) use body::extended;
use body::{Body, BodyReader};
use dispatch::Role;
pub(super) use grammar::terminals;
use lloyd_topor::Normaliser;
use names::{Names, Namespace};
use problem::Problem;
use scope::Scope;

struct Lowerer<'a> {
    program: Program,
    names: Names<'a>,
    library: &'a Unit,
    /// The library's predicates that are in use, and `call/N`.
    borrowed: FxHashMap<Functor, PredId>,
    /// The predicates that are called but not defined, each with its first call.
    missing: IndexMap<Functor, (PredId, Span), FxBuildHasher>,
    /// The goals that `call/N` and `phrase/3` have clauses for, each with the module before it.
    dispatched: FxHashSet<(PredId, Option<Symbol>, Shape)>,
    /// The name of each lifted goal: by its module, its term, and which of its variables begin with `_`.
    lifted: FxHashMap<(Symbol, Term, Vec<bool>), Symbol>,
    /// The variables that `some` and `all` bind, each by its clause and its name.
    quantified: FxHashSet<(Span, Symbol)>,
    problems: Vec<Problem>,
}

/// A term that is run, how, and the arguments that are added to it.
type Passed<'a> = (&'a Term, Role, &'a [Term]);

/// Lowers a unit. The program is of use only if no diagnostic is an error.
pub fn lower(mut unit: Unit, sources: &mut Sources) -> (Program, Vec<Diagnostic>) {
    let mut loader = Loader::new(&NoFiles);
    loader.sources = std::mem::take(sources);
    loader.text(library::NAME, library::TEXT);
    *sources = loader.sources;

    let (mut directives, is_closed) = (std::mem::take(&mut unit.directives), unit.is_closed);
    let built_in = directives.extract_if(.., |directive| typed(directive).is_some_and(builtin::is_reserved));
    let problems = built_in.map(|directive| Problem::TypedBuiltin { span: directive.layout.span }).collect();
    // A `:- pred` declares a predicate as well as `:- dynamic` does.
    let declared: FxHashSet<Functor> = directives.iter().filter_map(typed).chain(types::annotations()).collect();
    let mut lowerer = Lowerer {
        program: Program::default(),
        names: Names::new(std::mem::take(&mut unit.modules), &loader.unit.definitions),
        library: &loader.unit,
        borrowed: FxHashMap::default(),
        missing: IndexMap::default(),
        dispatched: FxHashSet::default(),
        lifted: FxHashMap::default(),
        quantified: FxHashSet::default(),
        problems,
    };
    lowerer.names.declared.clone_from(&declared);
    lowerer.unit(unit);
    let mut diagnostics = types::apply(&mut lowerer.program, &directives, is_closed);
    lowerer.missing.retain(|functor, _| !declared.contains(functor));
    lowerer.report_missing();
    diagnostics.extend(lowerer.problems.into_iter().map(|problem| problem.diagnostic(sources)));
    (lowerer.program, diagnostics)
}

/// The predicates of the library that a program may call.
pub fn library_predicates() -> impl Iterator<Item = Functor> {
    let mut loader = Loader::new(&NoFiles);
    loader.text(library::NAME, library::TEXT);
    loader.unit.definitions.into_keys().filter(|functor| library::exports(*functor))
}

/// Whether a name means something in a program that does not define it.
pub fn is_predefined(functor: Functor) -> bool {
    static LIBRARY: std::sync::LazyLock<FxHashSet<Functor>> =
        std::sync::LazyLock::new(|| library_predicates().collect());
    builtin::is_builtin(functor) || swi::always_has(functor) || LIBRARY.contains(&functor)
}

impl Lowerer<'_> {
    fn unit(&mut self, mut unit: Unit) {
        self.program.constants = unit.constants.freeze();
        self.program.semantics = unit.semantics.unwrap_or_default();
        unit.definitions.retain(|functor, definition| {
            let problem = Problem::of_definition(*functor, definition);
            let is_fine = problem.is_none();
            self.problems.extend(problem);
            is_fine
        });
        for (functor, definition) in &unit.definitions {
            self.names.define(*functor, self.program.add(*functor, Origin::Source, definition.span));
        }
        for (positive, negative, span) in unit.frames {
            if let (Some(&positive), Some(&negative)) = (self.names.own.get(&positive), self.names.own.get(&negative)) {
                self.frame(positive, negative, span);
            }
        }
        for (functor, definition) in unit.definitions {
            self.definition(self.names.own[&functor], definition);
        }
        unit.queries.iter().for_each(|query| self.query(query));
        self.resolve_higher_order();
        dead::remove(&mut self.program);
    }

    fn frame(&mut self, positive: PredId, negative: PredId, span: Span) {
        for (pred, dual) in [(positive, negative), (negative, positive)] {
            if self.program[pred].dual.replace(dual).is_some_and(|earlier| earlier != dual) {
                self.problems.push(Problem::TwoDuals { functor: self.program[pred].functor, span });
            }
        }
    }

    fn definition(&mut self, pred: PredId, Definition { rules, facts, span, request, is_dynamic, .. }: Definition) {
        (self.program[pred].request, self.program[pred].is_dynamic) = (request, is_dynamic);
        let mut clauses: Vec<Clause> = Vec::new();
        if let Some(facts) = facts {
            let Functor { name, arity } = self.program[pred].functor;
            let holder = if rules.is_empty() {
                pred
            } else {
                self.program.add_named(pred, &format!("{name}_facts"), arity, span)
            };
            self.program[holder].facts = Some(Arc::new(facts));
            clauses.extend((holder != pred).then(|| self.program.relay(holder, Goal::Call)));
        }
        clauses.extend(rules.iter().flat_map(|rule| self.rule(self.names.at(rule.layout.span), pred, rule)));
        self.program[pred].define(clauses);
    }

    fn rule(&mut self, namespace: Namespace, pred: PredId, sentence: &Sentence) -> Vec<Clause> {
        let Sentence { term, layout, .. } = sentence;
        let (head, body, mut scope) =
            self.read(namespace, names_of(sentence), layout.span, |reader| match term.parts() {
                Some((":-", [head, body])) => {
                    reader.note_goal_arguments(head, 0);
                    (head.args().to_vec(), reader.body(body, layout.arg(1)))
                }
                Some(("-->", [head, body])) => reader.grammar_rule(head, body, layout),
                _ => (term.args().to_vec(), Body::And(Vec::new())),
            });
        let formula = scope.resolve(&head.vars(), &body);
        self.problems.extend(Problem::of_variables(sentence, &scope.only_under_not));
        Normaliser { lowerer: self, pred, names: scope.names, span: layout.span }.clauses(&head, formula)
    }

    fn query(&mut self, sentence: &Sentence) {
        let span = sentence.layout.span;
        let read = |reader: &mut BodyReader| ((), reader.body(&sentence.term, &sentence.layout));
        let ((), body, mut scope) =
            self.read(Namespace::Query(self.names.modules.at(span)), names_of(sentence), span, read);
        let shown: VarSet = scope.answer_variables(&body).into_iter().collect();
        let formula = scope.resolve(&shown, &body);
        let variables: Vec<Symbol> = shown.iter().map(|var| scope.names[var.index()]).collect();
        let pred = self.program.add(Functor::new("query", shown.len()), Origin::Query, span);
        let head: Vec<Term> = shown.into_iter().map(Term::Var).collect();
        let clause = Normaliser { lowerer: self, pred, names: scope.names, span }.clause(&head, formula);
        self.program[pred].define(vec![clause]);
        self.program.queries.push(Query { pred, variables, span });
    }

    /// The clauses of `head :- guards, term`, where the term is read as it would be in place.
    fn passed(
        &mut self,
        pred: PredId,
        namespace: Namespace,
        head: &Vec<Term>,
        term: Passed,
        guards: &[Term],
        span: Span,
    ) -> Vec<Clause> {
        let count = head.var_limit().max(guards.to_vec().var_limit());
        self.passed_with_names(pred, namespace, (head, vec![Symbol::new("_"); count as usize]), term, guards, span)
    }

    /// The same, with names for the first variables.
    fn passed_with_names(
        &mut self,
        pred: PredId,
        namespace: Namespace,
        (head, mut names): (&Vec<Term>, Vec<Symbol>),
        (term, role, added): Passed,
        guards: &[Term],
        span: Span,
    ) -> Vec<Clause> {
        names.resize(names.len().max(head.var_limit() as usize), Symbol::new("_"));
        let (layout, earlier) = (Layout::from(span), self.problems.len());
        let ((), body, mut scope) = self.read(namespace, names, span, |reader| {
            let mut parts: Vec<Body> = guards.iter().map(|guard| reader.body(guard, &layout)).collect();
            parts.push(match (role, added) {
                (Role::Grammar, [before, after]) => reader.grammar(term, &layout, before, after),
                _ => reader.extended(term, added, &layout),
            });
            ((), Body::And(parts))
        });
        self.problems[earlier..].iter_mut().for_each(Problem::at_run_time);
        let formula = scope.resolve(&head.vars(), &body);
        Normaliser { lowerer: self, pred, names: scope.names, span }.clauses(head, formula)
    }

    /// Reads a body, with whatever else `read` gives, for the clause at `span`, whose variables have these names.
    fn read<T>(
        &mut self,
        namespace: Namespace,
        variables: Vec<Symbol>,
        span: Span,
        read: impl FnOnce(&mut BodyReader) -> (T, Body),
    ) -> (T, Body, Scope) {
        let (passed, quantified, problems) = Default::default();
        let mut reader = BodyReader { variables, names: &self.names, namespace, passed, quantified, problems };
        let (other, body) = read(&mut reader);
        let BodyReader { variables, quantified, problems, .. } = reader;
        self.quantified.extend(quantified.into_iter().map(|var| (span, variables[var.index()])));
        self.problems.extend(problems);
        (other, body, Scope::new(variables))
    }

    /// The predicate for a name that nothing defines.
    fn missing(&mut self, functor: Functor, span: Span) -> PredId {
        self.missing.entry(functor).or_insert_with(|| (self.program.add(functor, Origin::Source, span), span)).0
    }

    /// A predicate of the library, or `call/N`. It is lowered when it is first called.
    fn borrow(&mut self, functor: Functor, span: Span) -> PredId {
        if let Some(pred) = self.borrowed.get(&functor) {
            return *pred;
        }
        let (definition, is_meta) = (self.library.definitions.get(&functor), functor.name.as_str() == "call");
        let pred = self.program.add(
            functor,
            if is_meta { Origin::Meta } else { Origin::Library },
            definition.map_or(span, |d| d.span),
        );
        self.borrowed.insert(functor, pred);
        let partner = self
            .library
            .frames
            .iter()
            .find_map(|&(a, b, _)| [(a, b), (b, a)].into_iter().find(|pair| pair.0 == functor));
        self.program[pred].dual = partner.map(|(_, dual)| self.borrow(dual, span));
        if let Some((name, modes)) = library::shortcut(functor) {
            let quicker = self.borrow(Functor::new(name, functor.arity), span);
            self.program[pred].shortcuts.push(Shortcut { modes: modes.to_vec(), pred: quicker });
        }
        let rules = definition.into_iter().flat_map(|definition| &definition.rules);
        let clauses: Vec<Clause> = rules.flat_map(|rule| self.rule(Namespace::Library, pred, rule)).collect();
        self.program[pred].define(clauses);
        pred
    }

    fn report_missing(&mut self) {
        // Each search for near names reads them all, and nobody reads more warnings than this.
        const MOST_SUGGESTED: usize = 50;
        let exported = self.library.definitions.keys().copied().filter(|functor| library::exports(*functor));
        let known: FxHashSet<Functor> = self.names.own.keys().copied().chain(exported).collect();
        for (index, (functor, (_, span))) in self.missing.iter().enumerate() {
            let near = if index < MOST_SUGGESTED { problem::near_names(*functor, &known) } else { Vec::new() };
            self.problems.push(Problem::Missing { functor: *functor, span: *span, near });
        }
    }
}

/// The predicate that a directive gives types to, if it is a `:- pred`.
fn typed(directive: &Sentence) -> Option<Functor> {
    if let Some(("pred", [head])) = directive.term.parts() { head.functor() } else { None }
}

fn names_of(sentence: &Sentence) -> Vec<Symbol> {
    sentence.variables.iter().map(|variable| variable.name).collect()
}
