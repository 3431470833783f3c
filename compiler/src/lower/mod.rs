//! From the sentences of a [`Unit`] to a normal [`Program`].

mod body;
pub mod builtin;
mod higher_order;
mod library;
mod lloyd_topor;
mod problem;
mod scope;

use std::rc::Rc;

use indexmap::IndexMap;
use obvert_runtime::unstable::{Clause, Functor, Goal, PredId, Shortcut, Span, Terms, VarSet};
use obvert_runtime::{Symbol, Term};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::diagnostic::{Diagnostic, Sources};
use crate::load::{Definition, Loader, NoFiles, Unit};
use crate::program::{Origin, Program, Query};
use crate::syntax::Sentence;
use crate::types;
use body::{Body, BodyReader};
use lloyd_topor::Normaliser;
use problem::Problem;
use scope::Scope;

/// Whose names a clause sees. The library's clauses do not see the program's.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Namespace {
    User,
    Library,
}

struct Lowerer<'a> {
    program: Program,
    /// The predicates that the program defines or declares.
    user: FxHashMap<Functor, PredId>,
    library: &'a Unit,
    /// The library's predicates that are in use, and `call/N`.
    borrowed: FxHashMap<Functor, PredId>,
    /// The predicates that are called but not defined, each with its first call.
    missing: IndexMap<Functor, (PredId, Span), FxBuildHasher>,
    problems: Vec<Problem>,
}

/// Lowers a unit. The program is of use only if no diagnostic is an error.
pub fn lower(mut unit: Unit, sources: &mut Sources) -> (Program, Vec<Diagnostic>) {
    let mut loader = Loader::new(&NoFiles);
    loader.sources = std::mem::take(sources);
    loader.text(library::NAME, library::TEXT);
    *sources = loader.sources;

    let (mut directives, is_closed) = (std::mem::take(&mut unit.directives), unit.is_closed);
    let built_in = directives.extract_if(.., |directive| typed(directive).is_some_and(builtin::is_reserved));
    let problems = built_in.map(|directive| Problem::TypedBuiltin { span: directive.layout.span }).collect();
    let mut lowerer = Lowerer {
        program: Program::default(),
        user: FxHashMap::default(),
        library: &loader.unit,
        borrowed: FxHashMap::default(),
        missing: IndexMap::default(),
        problems,
    };
    lowerer.unit(unit);
    let mut diagnostics = types::apply(&mut lowerer.program, &directives, is_closed);
    // A `:- pred` declares a predicate as well as `:- dynamic` does.
    let declared: FxHashSet<Functor> = directives.iter().filter_map(typed).chain([Functor::new("$type", 2)]).collect();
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

impl Lowerer<'_> {
    fn unit(&mut self, mut unit: Unit) {
        self.program.constants = unit.constants;
        self.program.semantics = unit.semantics.unwrap_or_default();
        unit.definitions.retain(|functor, definition| {
            let problem = Problem::of_definition(*functor, definition);
            let is_fine = problem.is_none();
            self.problems.extend(problem);
            is_fine
        });
        for (functor, definition) in &unit.definitions {
            self.user.insert(*functor, self.program.add(*functor, Origin::Source, definition.span));
        }
        for (positive, negative, span) in unit.frames {
            if let (Some(&positive), Some(&negative)) = (self.user.get(&positive), self.user.get(&negative)) {
                self.frame(positive, negative, span);
            }
        }
        for (functor, definition) in unit.definitions {
            self.definition(self.user[&functor], definition);
        }
        unit.queries.iter().for_each(|query| self.query(query));
        self.resolve_higher_order();
    }

    fn frame(&mut self, positive: PredId, negative: PredId, span: Span) {
        for (pred, dual) in [(positive, negative), (negative, positive)] {
            if self.program[pred].dual.replace(dual).is_some_and(|earlier| earlier != dual) {
                self.problems.push(Problem::TwoDuals { functor: self.program[pred].functor, span });
            }
        }
    }

    fn definition(&mut self, pred: PredId, Definition { rules, facts, span, request, .. }: Definition) {
        self.program[pred].request = request;
        let mut clauses: Vec<Clause> = Vec::new();
        if let Some(facts) = facts {
            let Functor { name, arity } = self.program[pred].functor;
            let holder = if rules.is_empty() {
                pred
            } else {
                self.program.add_named(pred, &format!("{name}_facts"), arity, span)
            };
            self.program[holder].facts = Some(Rc::new(facts));
            clauses.extend((holder != pred).then(|| self.program.relay(holder, Goal::Call)));
        }
        clauses.extend(rules.iter().flat_map(|rule| self.rule(Namespace::User, pred, rule)));
        self.program[pred].define(clauses);
    }

    fn rule(&mut self, namespace: Namespace, pred: PredId, sentence: &Sentence) -> Vec<Clause> {
        let Sentence { term, layout, .. } = sentence;
        let (head, body, mut scope) = self.read(namespace, names_of(sentence), |reader| match term.parts() {
            Some((":-", [head, body])) => (head.args().to_vec(), reader.body(body, layout.arg(1))),
            Some(("-->", [head, body])) => {
                let (before, after) = (reader.fresh("_S0"), reader.fresh("_S"));
                let (head, body) = match head.parts() {
                    Some((",", [head, pushed_back])) => {
                        let middle = reader.fresh("_S");
                        let read = reader.grammar(body, layout.arg(1), &before, &middle);
                        (
                            head,
                            Body::And(vec![read, reader.grammar(pushed_back, layout.arg(0).arg(1), &after, &middle)]),
                        )
                    }
                    _ => (head, reader.grammar(body, layout.arg(1), &before, &after)),
                };
                (head.args().iter().cloned().chain([before, after]).collect(), body)
            }
            _ => (term.args().to_vec(), Body::And(Vec::new())),
        });
        let formula = scope.resolve(&head.vars(), &body);
        self.problems.extend(Problem::of_variables(sentence, &scope.only_under_not));
        Normaliser { lowerer: self, namespace, pred, names: scope.names, span: layout.span }.clauses(&head, formula)
    }

    fn query(&mut self, sentence: &Sentence) {
        let span = sentence.layout.span;
        let read = |reader: &mut BodyReader| ((), reader.body(&sentence.term, &sentence.layout));
        let ((), body, mut scope) = self.read(Namespace::User, names_of(sentence), read);
        let shown: VarSet = scope.answer_variables(&body).into_iter().collect();
        let formula = scope.resolve(&shown, &body);
        let variables: Vec<Symbol> = shown.iter().map(|var| scope.names[var.index()]).collect();
        let pred = self.program.add(Functor::new("query", shown.len()), Origin::Query, span);
        let head: Vec<Term> = shown.into_iter().map(Term::Var).collect();
        let clause = Normaliser { lowerer: self, namespace: Namespace::User, pred, names: scope.names, span }
            .clause(&head, formula);
        self.program[pred].define(vec![clause]);
        self.program.queries.push(Query { pred, variables, span });
    }

    /// Reads a body, with whatever else `read` gives, for a clause whose variables have these names.
    fn read<T>(
        &mut self,
        namespace: Namespace,
        names: Vec<Symbol>,
        read: impl FnOnce(&mut BodyReader) -> (T, Body),
    ) -> (T, Body, Scope) {
        let is_defined = |functor: Functor| namespace == Namespace::User && self.user.contains_key(&functor);
        let mut reader = BodyReader { names, is_defined: &is_defined, problems: Vec::new() };
        let (other, body) = read(&mut reader);
        let BodyReader { names, problems, .. } = reader;
        self.problems.extend(problems);
        (other, body, Scope::new(names))
    }

    /// Whether clauses define this name, as seen from a namespace.
    fn defines(&self, namespace: Namespace, functor: Functor) -> bool {
        let is_user = namespace == Namespace::User;
        (is_user && self.user.contains_key(&functor))
            || (self.library.definitions.contains_key(&functor) && (!is_user || library::exports(functor)))
    }

    /// The predicate that a goal calls. One from the library is lowered when it is first called.
    fn resolve(&mut self, namespace: Namespace, functor: Functor, span: Span) -> PredId {
        if let Some(pred) = self.user.get(&functor).filter(|_| namespace == Namespace::User) {
            return *pred;
        }
        let is_meta = matches!(functor.parts(), ("call", 1..));
        if !is_meta && !self.defines(namespace, functor) {
            return self
                .missing
                .entry(functor)
                .or_insert_with(|| (self.program.add(functor, Origin::Source, span), span))
                .0;
        }
        if let Some(pred) = self.borrowed.get(&functor) {
            return *pred;
        }
        let definition = self.library.definitions.get(&functor);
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
        self.program[pred].dual = partner.map(|(_, dual)| self.resolve(Namespace::Library, dual, span));
        if let Some((name, modes)) = library::shortcut(functor) {
            let quicker = self.resolve(Namespace::Library, Functor::new(name, functor.arity), span);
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
        let known: FxHashSet<Functor> = self.user.keys().copied().chain(exported).collect();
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
