//! What Prolog does while it loads a file: which of that is followed, and which is passed over.

use std::path::{Path, PathBuf};

use obvert_runtime::Term;
use obvert_runtime::unstable::Functor;

use super::Loader;

/// Something that Prolog does as it loads a program, and that gets a warning.
#[derive(Clone, Copy, Debug)]
pub enum Habit {
    Conditional,
    Assertion,
    Expansion,
    Loading,
    /// What follows `end_of_file`.
    End,
}

/// Whether a directive is one of Prolog's that says nothing here.
pub(super) fn is_moot(name: &str, arity: usize) -> bool {
    matches!(
        (name, arity),
        ("module" | "use_module" | "initialization" | "autoload" | "reexport", 1 | 2)
            | (
                "discontiguous"
                    | "mode"
                    | "multifile"
                    | "meta_predicate"
                    | "public"
                    | "ensure_loaded"
                    | "style_check"
                    | "encoding",
                1
            )
            | ("set_prolog_flag" | "[|]", 2)
            | ("op" | "create_prolog_flag", 3)
    )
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

pub(super) fn is_module_header(sentence: &Term) -> bool {
    matches!(sentence.parts(), Some((":-", [directive])) if matches!(directive.parts(), Some(("module", [_, _]))))
}

/// A clause without the module before it or before its head, if it has one. Outside a module only `user:` is
/// taken for one, since a program may define `:/2` for a purpose of its own.
pub(super) fn unqualified(clause: &Term, is_in_module: bool) -> Option<Term> {
    let bare = |term: &Term| match term.parts()? {
        (":", [Term::Atom(module), inner]) => {
            ((is_in_module || module.as_str() == "user") && !inner.args().is_empty()).then(|| inner.clone())
        }
        _ => None,
    };
    match clause.parts()? {
        (neck @ (":-" | "-->"), [head, body]) => Some(Term::apply(neck, [bare(head)?, body.clone()])),
        _ => bare(clause),
    }
}

impl Loader<'_> {
    /// The path with an extension of Prolog's, if it has none and names no file as it is.
    pub(super) fn with_extension(&self, path: PathBuf) -> PathBuf {
        let exists = |path: &Path| self.files.read(path).is_ok();
        let extensions = ["pl", "lp", "pro", "P"].into_iter().filter(|_| path.extension().is_none());
        let found = extensions.map(|extension| path.with_extension(extension)).find(|other| exists(other));
        found.filter(|_| !exists(&path)).unwrap_or(path)
    }

    fn is_own(&self, goal: &Term) -> bool {
        goal.functor().is_some_and(|functor| self.unit.definitions.contains_key(&functor))
    }

    /// Whether a query only declares an operator.
    pub(super) fn is_declaration(&self, goal: &Term) -> bool {
        matches!(goal.parts(), Some(("op", [Term::Int(_), Term::Atom(_), names])) if names.is_ground())
            && !self.is_own(goal)
    }

    /// How a directive would give Prolog other clauses than those that are read here, if it would.
    pub(super) fn habit(&self, directive: &Term, folder: &Path) -> Option<Habit> {
        let is_unread = |file: &Term| {
            let path = file_name(file).map(|name| self.with_extension(folder.join(name)));
            path.filter(|path| path.extension().is_some() && !self.begun.contains_key(&self.files.identity(path)))
                .is_some_and(|path| self.files.read(&path).is_ok())
        };
        Some(match directive.parts() {
            _ if self.is_own(directive) => return None,
            Some(("if", [_])) => Habit::Conditional,
            Some(("assert" | "asserta" | "assertz" | "retract", [_])) => Habit::Assertion,
            Some(("use_module" | "ensure_loaded" | "consult" | "[|]", [file, ..])) if is_unread(file) => Habit::Loading,
            _ => return None,
        })
    }
}
