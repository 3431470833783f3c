//! What Prolog does while it loads a file: which of that is followed, and which is passed over.

use std::path::{Path, PathBuf};

use super::module::qualified;
use super::{Loader, Unit};
use crate::front::syntax::Sentence;
use crate::ir::{Functor, Span, Symbol, Term};

/// Something that Prolog does as it loads a program, and that gets a warning.
#[derive(Clone, Copy, Debug)]
pub enum Prologism {
    Conditional,
    Assertion,
    Expansion,
    /// What follows `end_of_file`.
    End,
}

/// Whether a directive starts with a goal that tells Prolog how to load the program.
pub(super) fn is_prolog_directive(directive: &Term) -> bool {
    first_goal(directive).functor().is_some_and(|functor| {
        is_loading(functor)
            || matches!(
                functor.parts(),
                ("module" | "initialization", 1 | 2)
                    | ("discontiguous" | "mode" | "multifile" | "meta_predicate" | "public", 1)
                    | ("style_check" | "encoding", 1)
                    | ("set_prolog_flag", 2)
                    | ("op" | "create_prolog_flag", 3)
            )
    })
}

fn first_goal(body: &Term) -> &Term {
    if let Some((",", [first, _])) = body.parts() { first } else { body }
}

fn is_loading(functor: Functor) -> bool {
    matches!(
        functor.parts(),
        ("use_module" | "autoload" | "reexport", 1 | 2) | ("ensure_loaded" | "consult", 1) | ("[|]", 2)
    )
}

fn declares_operator(goal: &Term) -> bool {
    matches!(goal.parts(), Some(("op", [Term::Int(_), Term::Atom(_), names])) if names.is_ground())
}

impl Unit {
    /// Takes back the directives that only look like Prolog's: `:- mode(fast).` is an integrity constraint where the
    /// program has a `mode/1`.
    pub(super) fn keep_constraints(&mut self) {
        for directive in std::mem::take(&mut self.ignored) {
            let (goal, module) = (first_goal(&directive.term), self.modules.at(directive.layout.span));
            let is_own = goal.functor().is_some_and(|functor| {
                [functor, qualified(module, functor)].iter().any(|name| self.definitions.contains_key(name))
            });
            if is_own && !declares_operator(goal) {
                self.directives.push(directive);
            } else if let Some(("mode", [list])) = directive.term.parts() {
                self.modes.push(Sentence { term: list.clone(), ..directive });
            }
        }
    }
}

/// The file that a directive's argument names.
pub(super) fn file_name(term: &Term) -> Option<&'static str> {
    match term {
        Term::Atom(name) | Term::Str(name) => Some(name.as_str()),
        _ => None,
    }
}

/// Whether a predicate is a hook that rewrites the clauses after it.
pub(super) fn is_expansion(functor: Functor) -> bool {
    matches!(functor.arity, 2 | 4) && matches!(functor.name.as_str(), "term_expansion" | "goal_expansion")
}

impl Loader<'_> {
    /// Whether `Name:` before a head is a module. Outside a module it is one only if the program has it, since a
    /// program may define `:/2` for a purpose of its own.
    pub(super) fn is_module(&self, name: Symbol) -> bool {
        self.module.is_some() || self.unit.modules.has(name)
    }

    /// The module that a clause is for. One that is written before the clause, or its head, is taken off.
    pub(super) fn take_owner(&self, clause: &mut Term) -> Option<Symbol> {
        let split = |term: &Term| match term.parts()? {
            (":", [Term::Atom(module), inner])
                if self.is_module(*module)
                    && inner.name().is_some()
                    && (!inner.args().is_empty() || (self.module.is_some() && self.unit.modules.has(*module))) =>
            {
                Some((*module, inner.clone()))
            }
            _ => None,
        };
        let written = match clause.parts() {
            Some((neck @ (":-" | "-->"), [head, body])) => {
                split(head).map(|(module, head)| (module, Term::apply(neck, [head, body.clone()])))
            }
            _ => split(clause),
        };
        let owner = written.map(|(module, bare)| {
            *clause = bare;
            module
        });
        owner.or(self.module).filter(|_| self.section.is_none())
    }

    /// The file at a path, or else at the path with an extension of Prolog's.
    pub(super) fn find(&self, path: PathBuf) -> Option<PathBuf> {
        let extended = ["pl", "lp", "pro", "P"].map(|extension| path.with_added_extension(extension));
        [path].into_iter().chain(extended).find(|path| self.files.exists(path))
    }

    /// Whether a goal calls a predicate that the program has defined by now.
    pub(super) fn is_own(&self, goal: &Term) -> bool {
        first_goal(goal).functor().is_some_and(|functor| {
            let name = self.module.map_or(functor, |module| qualified(module, functor));
            self.unit.definitions.contains_key(&name)
        })
    }

    /// Whether a query only declares an operator.
    pub(super) fn is_declaration(&self, goal: &Term) -> bool {
        declares_operator(goal) && !self.is_own(goal)
    }

    /// Follows those goals of a directive that load files or declare goal arguments.
    pub(super) fn obey_prolog(&mut self, directive: &Term, folder: &Path, span: Span) {
        let mut open = vec![directive];
        while let Some(goal) = open.pop() {
            match goal.parts() {
                Some((",", [first, rest])) => open.extend([rest, first]),
                Some(("meta_predicate", [heads])) => self.declare_goal_arguments(heads),
                _ if goal.functor().is_some_and(is_loading) && goal.is_ground() => self.load(goal, folder, span),
                _ => {}
            }
        }
    }

    /// How a directive would give Prolog other clauses than those that are read here, if it would.
    pub(super) fn prologism(&self, directive: &Term) -> Option<Prologism> {
        match directive.parts() {
            _ if self.is_own(directive) => None,
            Some(("if", [_])) => Some(Prologism::Conditional),
            Some(("assert" | "asserta" | "assertz" | "retract", [_])) => Some(Prologism::Assertion),
            _ => None,
        }
    }
}
