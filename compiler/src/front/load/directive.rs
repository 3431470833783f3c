//! Directives. The reader has already applied those that change the syntax.

use itertools::Itertools;
use std::path::Path;

use super::prolog::{file_name, is_prolog_directive};
use super::{Definitions, Loader, Problem, Section};
use crate::front::syntax::Sentence;
use crate::ir::{Best, Extreme, Functor, Request, Semantics, Span, Symbol, Term, classical};

impl Loader<'_> {
    pub(super) fn directive(&mut self, sentence: &Sentence, folder: &Path) -> Result<(), Problem> {
        let (directive, layout) = (&sentence.term.args()[0], sentence.layout.arg(0));
        let span = layout.span;
        let malformed = |example: &'static str| Problem::BadDirective { span, example };
        let bare =
            || Sentence { term: directive.clone(), layout: layout.clone(), variables: sentence.variables.clone() };
        if let Some(prologism) = self.prologism(directive) {
            return Err(Problem::Ignored { span, prologism });
        }
        match directive.parts() {
            Some(("dynamic", [list])) => {
                for functor in self.predicates(list).ok_or(malformed(":- dynamic p/1, q/2."))? {
                    self.declare(functor, span)?.is_dynamic = true;
                }
            }
            Some(("module", [Term::Atom(name), exports, ..])) if exports.list_items().1.is_nil() => {
                self.begin_module(*name, exports, span)?;
            }
            Some(("table", [list])) if indicators(list).is_none() && entries(list).into_iter().any(has_modes) => {
                for entry in entries(list) {
                    let (functor, best) = indicator(entry)
                        .map(|functor| (functor, None))
                        .or_else(|| moded(entry))
                        .ok_or(Problem::ModedTable { span })?;
                    let functor = self.local(functor);
                    let definition = self.declare(functor, span)?;
                    (definition.request, definition.best) = (Some(Request::Table), best);
                }
            }
            Some((name @ ("table" | "untabled"), [list])) => {
                for functor in self.predicates(list).ok_or(malformed(":- table p/1, q/2."))? {
                    self.declare(functor, span)?.request =
                        Some(if name == "table" { Request::Table } else { Request::NoTable });
                }
            }
            Some(("input", args)) => self.input(args, layout, folder)?,
            Some(("dual", args)) => match args.iter().map(indicator).collect::<Vec<_>>()[..] {
                [Some(positive), Some(negative)] => self.frame(positive, negative, span)?,
                _ => return Err(malformed(":- dual(p/1, not_p/1).")),
            },
            Some(("semantics", [choice])) => {
                let chosen = match choice.parts() {
                    Some(("well_founded", [])) => Semantics::WellFounded,
                    Some(("completion", [])) => Semantics::Completion,
                    _ => return Err(malformed(":- semantics(well_founded).` or `:- semantics(completion).")),
                };
                if self.unit.semantics.replace(chosen).is_some_and(|earlier| earlier != chosen) {
                    return Err(Problem::TwoSemantics { span });
                }
            }
            Some(("include", [file])) => {
                let path = folder.join(file_name(file).ok_or(malformed(":- include('lib.lp')."))?);
                self.begin(&self.find(path.clone()).unwrap_or(path), Some(span));
                if let Some(included) = self.open.last().filter(|open| open.file != span.file) {
                    self.unit.modules.solvers.include(included.file, span.file);
                }
            }
            Some(("#pred", [_])) => self.add_template(&bare())?,
            Some(("#show", [list])) => self.show(list, span),
            Some(("#abducible", [_])) => self.allow_assuming(&bare())?,
            Some(("abducible", [list])) if indicators(list).is_none() && entries(list).into_iter().any(has_modes) => {
                self.allow_assuming(&bare())?;
            }
            _ if is_prolog_directive(directive) => {
                if !self.is_own(directive) {
                    self.obey_prolog(directive, folder, span);
                }
                self.unit.ignored.push(bare());
            }
            Some(("component", [_] | [_, _])) => {
                self.section = Some(self.unit.sections.len());
                let section = Section { header: bare(), definitions: Definitions::default(), directives: Vec::new() };
                self.unit.sections.push(section);
            }
            _ => self.keep_directive(bare()),
        }
        Ok(())
    }

    /// Leaves a directive, without its `:-`, to a later stage.
    pub(super) fn keep_directive(&mut self, directive: Sentence) {
        match self.section {
            Some(section) => self.unit.sections[section].directives.push(directive),
            None => self.unit.directives.push(directive),
        }
    }

    /// The predicates that a directive lists, by the names that they are kept under.
    fn predicates(&mut self, list: &Term) -> Option<Vec<Functor>> {
        let name = |(module, functor): (Option<Symbol>, Functor)| match module.filter(|module| self.is_module(*module))
        {
            Some(module) => self.unit.modules.name_in(Some(module), functor),
            None => self.local(functor),
        };
        Some(qualified_indicators(list)?.into_iter().map(name).collect())
    }

    fn frame(&mut self, positive: Functor, negative: Functor, span: Span) -> Result<(), Problem> {
        if positive.arity != negative.arity || positive == negative {
            return Err(Problem::UnevenFrame { span });
        }
        let (positive, negative) = (self.local(positive), self.local(negative));
        for functor in [positive, negative] {
            self.declare(functor, span)?;
        }
        self.unit.frames.push((positive, negative, span));
        Ok(())
    }
}

/// What a directive such as `table` lists, without any options.
pub(super) fn entries(list: &Term) -> Vec<&Term> {
    let (mut found, mut open) = (Vec::new(), vec![list]);
    while let Some(term) = open.pop() {
        match term.parts() {
            Some(("," | "[|]", [first, rest])) => open.extend([rest, first]),
            Some(("as", [inner, _])) => open.push(inner),
            _ => found.extend(Some(term).filter(|term| !term.is_nil())),
        }
    }
    found
}

/// Whether one is written with arguments, as in `path(_, _, min)`.
fn has_modes(entry: &Term) -> bool {
    entry.parts().is_some_and(|(name, args)| name.starts_with(char::is_alphabetic) && !args.is_empty())
}

/// Reads such a one, if it has no mode but one `min` or `max`.
fn moded(entry: &Term) -> Option<(Functor, Option<Best>)> {
    let is_key = |arg: &Term| arg.as_var().is_some() || matches!(arg.parts(), Some(("index" | "+", [])));
    let best = match entry.args().iter().enumerate().filter(|(_, arg)| !is_key(arg)).at_most_one().ok()? {
        Some((column, Term::Atom(name))) => Some(Best { column, extreme: Extreme::named(name.as_str())? }),
        Some(_) => return None,
        None => None,
    };
    Some((entry.functor().filter(|_| has_modes(entry))?, best))
}

/// Reads `name/arity`, `-name/arity`, or `name//arity` for a grammar rule.
pub(super) fn indicator(term: &Term) -> Option<Functor> {
    match term.parts()? {
        (slash @ ("/" | "//"), [name, Term::Int(arity)]) => {
            let Term::Atom(name) = classical::renamed(name).unwrap_or_else(|| name.clone()) else { return None };
            Some(Functor::new(name, usize::try_from(*arity).ok()? + if slash == "//" { 2 } else { 0 }))
        }
        _ => None,
    }
}

/// Reads a list or a conjunction of indicators. A module before one, and options after, are ignored.
pub fn indicators(term: &Term) -> Option<Vec<Functor>> {
    Some(qualified_indicators(term)?.into_iter().map(|(_, functor)| functor).collect())
}

/// The same, each with the module before it, if there is one.
fn qualified_indicators(term: &Term) -> Option<Vec<(Option<Symbol>, Functor)>> {
    let (mut found, mut open) = (Vec::new(), vec![(None, term)]);
    while let Some((module, term)) = open.pop() {
        match term.parts()? {
            ("," | "[|]", [first, rest]) => open.extend([(module, rest), (module, first)]),
            ("[]", []) => {}
            ("as", [inner, _]) => open.push((module, inner)),
            (":", [module, inner]) => open.push((module.name(), inner)),
            (slash @ ("/" | "//"), [qualified, arity]) if let Some((":", [module, name])) = qualified.parts() => {
                found.push((module.name(), indicator(&Term::apply(slash, [name.clone(), arity.clone()]))?));
            }
            _ => found.push((module, indicator(term)?)),
        }
    }
    Some(found)
}
