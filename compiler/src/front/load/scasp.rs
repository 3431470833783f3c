//! What the directives of s(CASP) add to a unit.
//!
//! ```text
//! #abducible wet(X).             :- abducible wet/1.
//! #abducible open(door).         open(door) :- '#abducible open'(door).
//!                                :- abducible '#abducible open'/1.
//! false :- wet(X), open(X).      :- wet(X), open(X).
//! ```

use std::path::Path;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::directive::{entries, indicator};
use super::module::qualified;
use super::{Definition, Loader, Problem, Template, Unit};
use crate::front::syntax::{Layout, Sentence, Variable};
use crate::ir::{Functor, Span, Symbol, Term, assumed, classical};

/// An atom whose instances may be assumed, with the component and the module that say so.
pub(super) struct Assumable {
    atom: Sentence,
    functor: Functor,
    section: Option<usize>,
    module: Option<Symbol>,
}

/// `abducible p/1`
fn declaration(Functor { name, arity }: Functor, span: Span) -> Sentence {
    let indicator = Term::apply("/", [Term::Atom(name), Term::Int(arity as i64)]);
    Sentence { term: Term::apply("abducible", [indicator]), layout: span.into(), variables: Vec::new() }
}

impl Loader<'_> {
    /// Follows `#pred`.
    pub(super) fn add_template(&mut self, directive: &Sentence) -> Result<(), Problem> {
        let (template, warnings) = Template::read(directive)?;
        self.unit.templates.push(template);
        warnings.into_iter().for_each(|warning| self.report(warning));
        Ok(())
    }

    /// Follows `#show`, if it lists predicates. clingo's other forms are ignored.
    pub(super) fn show(&mut self, list: &Term, span: Span) {
        let predicate = |entry: &Term| match entry.parts()? {
            ("not", [inner]) => indicator(inner),
            _ => indicator(entry),
        };
        let listed: Option<Vec<Functor>> = entries(list).into_iter().map(predicate).collect();
        self.unit.shown.extend(listed.into_iter().flatten().map(|functor| (functor, span)));
    }

    /// Notes the atoms of an `#abducible`. What they become depends on clauses that may be yet to come.
    pub(super) fn allow_assuming(&mut self, directive: &Sentence) -> Result<(), Problem> {
        let span = directive.layout.span;
        for entry in entries(&directive.term.args()[0]) {
            if let Some(functor) = indicator(entry) {
                self.keep_directive(declaration(functor, span));
                continue;
            }
            let term = classical::renamed(entry).unwrap_or_else(|| entry.clone());
            let functor = term.functor().filter(|functor| !matches!(functor.parts(), ("/", 2) | ("not" | "-", 1)));
            let functor = functor.ok_or(Problem::BadDirective { span, example: "#abducible p(X)." })?;
            // With its one place, a variable would count as a singleton.
            let unplaced = |variable: &Variable| Variable { name: variable.name, spans: Default::default() };
            let atom =
                Sentence { term, layout: span.into(), variables: directive.variables.iter().map(unplaced).collect() };
            self.assumable.push(Assumable { atom, functor, section: self.section, module: self.module });
        }
        Ok(())
    }

    /// Declares the abducibles for those atoms, once every file is read.
    pub(super) fn declare_assumable(&mut self) {
        let all = std::mem::take(&mut self.assumable);
        let needs_rule = |each: &&Assumable| {
            let args = each.atom.term.args();
            let is_general =
                args.iter().all(|arg| arg.as_var().is_some()) && args.iter().map(Term::as_var).all_unique();
            !is_general || self.unit.has_clauses(each.functor, each.module)
        };
        let with_rules: FxHashSet<Functor> = all.iter().filter(needs_rule).map(|each| each.functor).collect();
        let outer = self.section;
        for Assumable { atom, mut functor, section, module } in all {
            let span = atom.layout.span;
            self.section = section;
            if with_rules.contains(&functor) {
                functor.name = assumed::name(functor.name);
                let assumption = Term::apply(functor.name, atom.term.args().iter().cloned());
                let rule = Sentence { term: Term::apply(":-", [atom.term, assumption]), ..atom };
                let owner = module.filter(|_| section.is_none());
                self.sentence(rule, owner, Path::new("")).unwrap_or_else(|problem| self.report(problem));
            }
            self.keep_directive(declaration(functor, span));
        }
        self.section = outer;
    }

    /// Takes in `false :- Body`.
    pub(super) fn add_denial(&mut self, Sentence { term, layout, variables }: &Sentence) {
        // The `true` keeps a body such as `type(X)` from being taken for a declaration.
        let term = Term::apply(",", [Term::atom("true"), term.args()[1].clone()]);
        let layout = Layout::new(layout.arg(1).span, [layout.arg(0).clone(), layout.arg(1).clone()]);
        self.keep_directive(Sentence { term, layout, variables: variables.clone() });
    }
}

impl Unit {
    fn has_clauses(&self, functor: Functor, module: Option<Symbol>) -> bool {
        let names = [functor, module.map_or(functor, |module| qualified(module, functor))];
        let parts = self.sections.iter().map(|section| &section.definitions).chain([&self.definitions]);
        let is_filled = |definition: &Definition| !definition.rules.is_empty() || definition.facts.is_some();
        parts.cartesian_product(names).any(|(definitions, name)| definitions.get(&name).is_some_and(is_filled))
    }

    /// Gives the predicates of `#pred` and `#show` their final names.
    pub(super) fn qualify_presented(&mut self) {
        let Unit { templates, shown, modules, definitions, .. } = self;
        let own = |functor: Functor, span: Span| {
            Some(qualified(modules.at(span), functor)).filter(|name| definitions.contains_key(name))
        };
        for (functor, span) in shown {
            *functor = own(*functor, *span).unwrap_or(*functor);
        }
        for Template { pattern, span, .. } in templates {
            if let Some(functor) = pattern.functor().and_then(|functor| own(functor, *span)) {
                *pattern = Term::apply(functor.name, pattern.args().iter().cloned());
            }
        }
    }
}
