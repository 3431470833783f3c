//! From the sentences of a [`Unit`] to a normal [`Program`].
//!
//! A [`Lowerer`] takes the rules once. A copy of it takes the queries, and [`Lowerer::finish`] then does what depends
//! on the whole: `call/N` needs every term that the program can build, and a closed signature every symbol.

pub mod aggregate;
mod best;
mod body;
pub mod builtin;
mod clp;
mod dead;
mod dispatch;
mod facts;
mod flow;
mod grammar;
mod higher_order;
mod lambda;
mod library;
mod lift;
mod lloyd_topor;
mod names;
mod problem;
mod query;
mod reif;
mod sample;
mod scope;
mod sequential;
mod swi;
mod vocabulary;

use std::sync::{Arc, OnceLock};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::diagnostic::{Diagnostic, Sources};
use super::load::{Definition, Unit};
use super::syntax::{Layout, Sentence};
use super::types;
use crate::front::load::module::Solvers;
use crate::ir::{
    Builtin, Clause, Functor, Origin, PredId, Primitive, Program, Shape, Shortcut, Span, Symbol, Term, Terms,
};
pub(super) use body::extended;
use body::{Body, BodyReader};
pub(crate) use clp::is_constraint;
use dispatch::Role;
pub use facts::Unextendable;
pub(super) use grammar::terminals;
use library::Library;
use lloyd_topor::Normaliser;
use names::{Names, Namespace};
use problem::Problem;
use sample::Samples;
use scope::Scope;
pub use vocabulary::{Callable, Vocabulary};

/// A program whose rules are lowered, and which can take more. Cloning one shares the clauses and the tables.
#[derive(Clone)]
pub struct Lowerer {
    program: Program,
    names: Names,
    /// The declarations of types and signatures, and whether the signature is closed without one.
    directives: Arc<[Sentence]>,
    is_closed: bool,
    /// Made when a goal first needs them.
    vocabulary: Arc<OnceLock<Vocabulary>>,
    samples: Arc<OnceLock<Samples>>,
    /// The library's predicates that are in use, and `call/N`.
    from_library: FxHashMap<Functor, PredId>,
    /// The predicates that are called but not defined, each with its first call.
    missing: IndexMap<Functor, (PredId, Span), FxBuildHasher>,
    /// How many of those have been warned of.
    reported: usize,
    /// The goals that `call/N` and `phrase/3` have clauses for, each with the module before it.
    dispatched: FxHashSet<(PredId, Option<Symbol>, Shape)>,
    /// The name of each lifted goal: by its module, its term, and which of its variables begin with `_`.
    lifted: FxHashMap<(Symbol, Term, Vec<bool>), Symbol>,
    /// The variables that `some` and `all` bind, each by its clause and its name.
    quantified: FxHashSet<(Span, Symbol)>,
    /// The sequential copy of each predicate that has one, and the predicates whose copies have no clauses yet.
    copies: IndexMap<PredId, PredId, FxBuildHasher>,
    unfilled: Vec<PredId>,
    /// Those that have only facts, and need no copy.
    only_facts: FxHashSet<PredId>,
    /// What the copies are made from: the unit, and what has been defined, lifted or added since.
    unit: Option<Arc<Unit>>,
    bridges: FxHashMap<PredId, Arc<Definition>>,
    lifted_goals: FxHashMap<PredId, lift::Lifted>,
    added_facts: FxHashMap<PredId, Vec<Clause>>,
    problems: Vec<Problem>,
}

/// A term that is run, how, and the arguments that are added to it.
type Passed<'a> = (&'a Term, Role, &'a [Term]);

/// How much of its tables of facts a program is finished with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FactsRead {
    /// Every row.
    Whole,
    /// One row of each kind, which gives the same program but not every error.
    Sampled,
}

/// A normal program. It is of use only if no diagnostic is an error.
pub struct Finished {
    /// The program.
    pub program: Program,
    /// What is wrong with it.
    pub diagnostics: Vec<Diagnostic>,
    /// What it can call, if it calls terms.
    pub callable: Option<Callable>,
}

/// The predicates of the library that a program may call.
pub fn library_predicates() -> impl Iterator<Item = Functor> {
    library::predicates(Solvers::default())
}

/// Whether a name means something in a program that does not define it.
pub fn is_predefined(functor: Functor) -> bool {
    builtin::is_builtin(functor) || swi::always_has(functor) || library::always_has(functor)
}

impl Lowerer {
    /// Lowers the rules of a unit, but not its queries. It takes the modules, and drops what is refused.
    pub fn new(unit: &mut Unit, sources: &mut Sources) -> Lowerer {
        let library = Library::new(sources, unit.modules.solvers.all);
        let built_in = unit.directives.extract_if(.., |directive| typed(directive).is_some_and(builtin::is_reserved));
        let problems = built_in.map(|directive| Problem::TypedBuiltin { span: directive.layout.span }).collect();
        let mut lowerer = Lowerer {
            program: Program::default(),
            names: Names::new(std::mem::take(&mut unit.modules), library),
            directives: unit.directives.clone().into(),
            is_closed: unit.is_closed,
            vocabulary: Arc::default(),
            samples: Arc::default(),
            from_library: FxHashMap::default(),
            missing: IndexMap::default(),
            reported: 0,
            dispatched: FxHashSet::default(),
            lifted: FxHashMap::default(),
            quantified: FxHashSet::default(),
            copies: IndexMap::default(),
            unfilled: Vec::new(),
            only_facts: FxHashSet::default(),
            unit: None,
            bridges: FxHashMap::default(),
            lifted_goals: FxHashMap::default(),
            added_facts: FxHashMap::default(),
            problems,
        };
        // A `:- pred` declares a predicate as well as `:- dynamic` does.
        lowerer.names.declared = unit.directives.iter().filter_map(typed).chain(types::annotations()).collect();
        for directive in &unit.directives {
            if let Some(functor) = typed(directive).filter(|functor| library::yields_to_declaration(*functor)) {
                unit.definitions.entry(functor).or_insert_with(|| Definition::at(directive.layout.span));
            }
        }
        lowerer.unit(unit);
        lowerer
    }

    /// Gives it the unit that it was made from, to lower again what an aggregate calls.
    pub fn keep(&mut self, unit: Arc<Unit>) {
        self.unit = Some(unit);
    }

    /// Whether a place is in the library's text.
    pub fn is_in_library(&self, span: Span) -> bool {
        self.names.library.has_file(span.file)
    }

    /// A copy that will report only what is added to it.
    pub fn silenced(&self) -> Lowerer {
        Lowerer { problems: Vec::new(), reported: self.missing.len(), ..self.clone() }
    }

    /// Makes the program first-order, and gives its variables their sorts.
    pub fn finish(mut self, facts: FactsRead, sources: &Sources) -> Finished {
        self.fill_copies();
        let reads_facts = self.is_higher_order() || self.is_closed || !self.directives.is_empty();
        let whole = if reads_facts && facts == FactsRead::Sampled { self.sample() } else { Samples::default() };
        let callable = self.is_higher_order().then(|| {
            let shapes = self.resolve_higher_order();
            Callable {
                shapes,
                lifted: self.lifted.values().copied().collect(),
                has_grammar: self.from_library.contains_key(&Functor::new("phrase", 3)),
            }
        });
        self.separate_best_tables();
        self.settle_copies();
        dead::remove(&mut self.program);
        self.refuse_new_symbols();
        let mut diagnostics = types::apply(&mut self.program, &self.directives, self.is_closed);
        self.exchange(&whole);
        self.report_missing();
        diagnostics.extend(self.problems.into_iter().map(|problem| problem.diagnostic(sources)));
        Finished { program: self.program, diagnostics, callable }
    }

    /// Adds a predicate that the unit did not have.
    pub fn define(&mut self, functor: Functor, definition: Definition) {
        let pred = self.adopt(functor, definition.span);
        self.definition(pred, &definition);
        self.bridges.insert(pred, Arc::new(definition));
    }

    /// Whether a predicate can make a term whose name is not in the program.
    fn makes_symbols(&self, pred: PredId) -> bool {
        matches!(self.program[pred].primitive, Some(Primitive::Builtin(builtin)) if builtin.parts().0 != "arg")
    }

    /// A closed signature would have to hold all that such a predicate can make.
    fn refuse_new_symbols(&mut self) {
        if self.is_closed || self.directives.iter().any(|each| matches!(each.term.parts(), Some(("signature", [_])))) {
            let is_written = |pred: &PredId| {
                matches!(self.program[self.program.source_of(*pred)].origin, Origin::Source | Origin::Query)
            };
            let called: IndexSet<PredId> =
                self.program.ids().filter(is_written).flat_map(|pred| self.program[pred].callees()).collect();
            let refused = called.into_iter().filter(|pred| self.makes_symbols(*pred)).map(|pred| &self.program[pred]);
            let problems: Vec<Problem> =
                refused.map(|each| Problem::OutsideSignature { functor: each.functor, span: each.span }).collect();
            self.problems.extend(problems);
        }
    }

    /// Makes a name that nothing defines one of the program's own.
    fn adopt(&mut self, functor: Functor, span: Span) -> PredId {
        let called = self.missing.get(&functor).map(|(pred, _)| *pred);
        let pred = called.unwrap_or_else(|| self.program.add(functor, Origin::Source, span));
        self.names.define(functor, pred);
        pred
    }

    fn unit(&mut self, unit: &mut Unit) {
        self.program.constants = unit.constants.clone();
        self.program.semantics = unit.semantics.unwrap_or_default();
        self.program.has_reif = self.names.modules.solvers.all.has_reif;
        unit.definitions.retain(|functor, definition| {
            let problem = Problem::of_definition(*functor, definition);
            let is_fine = problem.is_none();
            self.problems.extend(problem);
            is_fine
        });
        for (functor, definition) in &unit.definitions {
            self.names.define(*functor, self.program.add(*functor, Origin::Source, definition.span));
        }
        for &(positive, negative, span) in &unit.frames {
            if let (Some(&positive), Some(&negative)) = (self.names.own.get(&positive), self.names.own.get(&negative)) {
                self.frame(positive, negative, span);
            }
        }
        for (functor, definition) in &unit.definitions {
            self.definition(self.names.own[functor], definition);
        }
    }

    fn frame(&mut self, positive: PredId, negative: PredId, span: Span) {
        for (pred, dual) in [(positive, negative), (negative, positive)] {
            if self.program[pred].dual.replace(dual).is_some_and(|earlier| earlier != dual) {
                self.problems.push(Problem::TwoDuals { functor: self.program[pred].functor, span });
            }
        }
    }

    fn definition(&mut self, pred: PredId, definition: &Definition) {
        let Definition { ref rules, ref facts, span, request, is_dynamic, best, .. } = *definition;
        self.program[pred].best = best;
        (self.program[pred].request, self.program[pred].is_dynamic) = (request, is_dynamic);
        let mut clauses: Vec<Clause> = Vec::new();
        match facts.as_ref().filter(|_| !definition.is_opaque) {
            Some(facts) if rules.is_empty() => self.program[pred].facts = Some(facts.clone()),
            Some(facts) => clauses.push(self.table_beside(pred, facts.clone(), span)),
            None => {}
        }
        clauses.extend(rules.iter().flat_map(|rule| self.rule(self.names.at(rule.layout.span), pred, rule)));
        self.program[pred].define(clauses);
    }

    fn rule(&mut self, namespace: Namespace, pred: PredId, sentence: &Sentence) -> Vec<Clause> {
        let renamed = lambda::renamed_apart(sentence, &[]);
        let Sentence { term, layout, .. } = &*renamed;
        let is_sequential = self.program[pred].is_sequential();
        let (head, body, mut scope) =
            self.read((namespace, is_sequential), names_of(&renamed), layout.span, |reader| match term.parts() {
                Some((":-", [head, body])) => {
                    reader.note_goal_arguments(head, 0);
                    (head.args().to_vec(), reader.body(body, layout.arg(1)))
                }
                Some(("-->", [head, body])) => reader.grammar_rule(head, body, layout),
                _ => (term.args().to_vec(), Body::And(Vec::new())),
            });
        let formula = scope.resolve(&head.vars(), &body);
        self.problems.extend(Problem::of_variables(sentence, &scope.only_under_not));
        self.problems.extend(Problem::of_templates(sentence, &scope.shared_templates));
        Normaliser { lowerer: self, pred, names: scope.names, span: layout.span }.clauses(&head, formula)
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
        let ((), body, mut scope) = self.read((namespace, self.program[pred].is_sequential()), names, span, |reader| {
            reader.may_cut = false;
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
        (namespace, is_sequential): (Namespace, bool),
        variables: Vec<Symbol>,
        span: Span,
        read: impl FnOnce(&mut BodyReader) -> (T, Body),
    ) -> (T, Body, Scope) {
        let (passed, quantified, problems) = Default::default();
        let solvers = self.names.solvers(namespace, span);
        let mut reader = BodyReader {
            variables,
            names: &self.names,
            namespace,
            solvers,
            passed,
            quantified,
            problems,
            is_sequential,
            may_cut: is_sequential,
        };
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
    fn library_predicate(&mut self, functor: Functor, span: Span) -> PredId {
        if let Some(pred) = self.from_library.get(&functor) {
            return *pred;
        }
        let library = self.names.library.clone();
        let unit = library.unit_of(functor);
        let (definition, is_meta) =
            (unit.and_then(|unit| unit.definitions.get(&functor)), functor.name.as_str() == "call");
        let pred = self.program.add(
            functor,
            if is_meta { Origin::Meta } else { Origin::Library },
            definition.map_or(span, |d| d.span),
        );
        self.from_library.insert(functor, pred);
        if let Some(builtin) = Builtin::named(functor.parts()) {
            self.program.make_primitive(pred, Primitive::Builtin(builtin), functor);
            return pred;
        }
        let mut frames = unit.into_iter().flat_map(|unit| &unit.frames);
        let partner = frames.find_map(|&(a, b, _)| [(a, b), (b, a)].into_iter().find(|pair| pair.0 == functor));
        self.program[pred].dual = partner.map(|(_, dual)| self.library_predicate(dual, span));
        if let Some((name, modes)) = library::shortcut(functor) {
            let quicker = self.library_predicate(Functor::new(name, functor.arity), span);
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
        if self.missing.len() == self.reported {
            return;
        }
        let exported = library::predicates(self.names.modules.solvers.all);
        let known: FxHashSet<Functor> = self.names.own.keys().copied().chain(exported).collect();
        let is_missing =
            |functor: &Functor| !self.names.declared.contains(functor) && !self.names.own.contains_key(functor);
        let missing = self.missing.iter().skip(self.reported).filter(|(functor, _)| is_missing(functor));
        for (index, (functor, (_, span))) in missing.enumerate() {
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
