//! The rules of a program, read and lowered once, for any number of later goals.

use std::sync::Arc;

use itertools::Itertools;

use super::cut::is_connective;
use super::diagnostic::{Diagnostic, Severity};
use super::load::{Loader, Schema, Unit};
use super::lower::{FactsRead, Finished, Lowerer, Unextendable, Vocabulary, is_predefined};
use super::syntax::{Sentence, Variable, read_goal, read_transient_goal};
use super::{Loaded, lint};
use crate::extension::classical::{bridge, with_literals_renamed};
use crate::extension::{self, Extensions, Reading};
use crate::front::cut::Cuts;
use crate::ir::{Functor, Span, Term, Terms, Var, deep};

/// A program without errors, to which a goal or facts can be added. Neither changes it.
#[derive(Clone)]
pub struct Lowered {
    lowerer: Lowerer,
    /// The sentences that it came from, with its own queries.
    unit: Arc<Unit>,
    extensions: Extensions<Functor>,
    cuts: Arc<Cuts>,
    /// Whether it defines `-/1`.
    has_bridge: bool,
    /// Its text, with no program. The diagnostics are those of the reader and the lints.
    text: Loaded,
}

/// A goal as text, and what is known of its parameters.
#[derive(Clone, Copy)]
pub struct GoalText<'a> {
    /// The goal.
    pub text: &'a str,
    /// The names of the variables that get values.
    pub parameters: &'a [&'a str],
    /// Those values, if it is to be compiled for them alone.
    pub values: &'a [Term],
}

/// Whether a goal is read for the warnings of `lint` too, which takes a pass over all the rules.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lints {
    /// It is.
    On,
    /// It is not.
    Off,
}

fn has_errors(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
}

impl From<Loader<'_>> for Loaded {
    fn from(loader: Loader) -> Loaded {
        Loaded::new(loader, Reading::Queries)
    }
}

impl Loaded {
    /// Lowers what a loader has read, with its extensions rewritten for this purpose.
    pub fn new(loader: Loader, reading: Reading) -> Loaded {
        Lowered::new(loader, reading).0
    }
}

impl Lowered {
    /// Lowers what a loader has read, with its extensions rewritten for this purpose. Gives the program with its own
    /// queries and, unless that has errors, the rules without them.
    pub fn new(mut loader: Loader, reading: Reading) -> (Loaded, Option<Lowered>) {
        loader.link(is_predefined);
        let Loader { sources, programs, read, dialect, places, tables, transcript, mut unit, mut diagnostics, .. } =
            loader;
        diagnostics.extend(lint::comments(&sources, &programs));
        if !has_errors(&diagnostics) {
            diagnostics.extend(lint::sentences(&unit, &unit.queries, &sources, &dialect.operators, reading));
        }
        let (cuts, warnings) =
            if has_errors(&diagnostics) { Default::default() } else { Cuts::remove(&mut unit, &sources) };
        diagnostics.extend(warnings);
        let (extensions, problems) = extension::rewrite(&mut unit, reading);
        diagnostics.extend(problems.into_iter().map(Diagnostic::from));
        let mut text = Loaded {
            program: None,
            diagnostics,
            sources,
            files: programs,
            read,
            dialect,
            places: Arc::new(places.unwrap_or_default()),
            tables: tables.into(),
            transcript: Arc::new(transcript.unwrap_or_default()),
            templates: std::mem::take(&mut unit.templates).into(),
            extensions: Extensions::default(),
            callable: None,
        };
        // A clause that could not be read would make its predicate look undefined.
        if has_errors(&text.diagnostics) {
            return (sorted(text), None);
        }
        let mut lowerer = Lowerer::new(&mut unit, &mut text.sources);
        let has_bridge = unit.definitions.contains_key(&Functor::new("-", 1));
        let unit = Arc::new(unit);
        lowerer.keep(unit.clone());
        let lowered = Lowered { lowerer, unit, extensions, cuts: Arc::new(cuts), has_bridge, text };
        let loaded = lowered.with_own_queries();
        let is_sound = loaded.program.is_some();
        (loaded, is_sound.then_some(lowered))
    }

    /// The program with the queries that it was loaded with, and all its diagnostics.
    pub fn with_own_queries(&self) -> Loaded {
        let mut lowerer = self.lowerer.clone();
        self.add_bridge(&mut lowerer, self.unit.queries.iter().map(|query| query.term.clone()));
        self.unit.queries.iter().for_each(|query| lowerer.query(query, &[], &[]));
        self.finish(lowerer, FactsRead::Whole, self.text.clone())
    }

    /// The program with one goal for its query. The warnings are those about the goal.
    pub fn with_goal(&self, text: &str) -> Loaded {
        self.explained(GoalText { text, parameters: &[], values: &[] })
    }

    /// The same with the values in place of the parameters.
    pub fn with_instance(&self, written: GoalText) -> Loaded {
        let (text, file) = self.text_with(written.text);
        let Ok(mut goal) = read_goal(file, written.text, &text.dialect) else { return self.explained(written) };
        let names: Vec<&str> = goal.variables.iter().map(|variable| variable.name.as_str()).collect();
        if !written.parameters.iter().all(|name| names.contains(name) && *name != "_") {
            return self.explained(written);
        }
        let place = |var: Var| written.parameters.iter().position(|name| *name == names[var.index()]);
        // Where the variable is a goal, its value is passed to `call/1`, and is no part of the text.
        if has_variable_goal(&goal.term, &|var| place(var).is_some()) {
            return self.explained(written);
        }
        goal.term =
            goal.term.substitute(|var| place(var).map_or(Term::Var(var), |place| written.values[place].clone()));
        self.ask(&goal, GoalText { parameters: &[], values: &[], ..written }, Lints::Off, text)
    }

    /// The same for a goal with parameters.
    fn explained(&self, written: GoalText) -> Loaded {
        let (text, file) = self.text_with(written.text);
        let mut loaded = match read_goal(file, written.text, &text.dialect) {
            Ok(goal) => self.ask(&goal, written, Lints::On, text),
            Err(error) => Loaded { diagnostics: vec![error.into()], ..text },
        };
        loaded.diagnostics.retain(|diagnostic| self.is_about(diagnostic, file));
        loaded
    }

    /// The same, but a goal with nothing to report adds no symbol for a constant that is mere data.
    pub fn prepared(&self, written: GoalText, lints: Lints) -> Loaded {
        let (text, file) = self.text_with(written.text);
        let goal = read_transient_goal(file, written.text, &text.dialect, &|name| self.vocabulary().has(name));
        let loaded = goal.ok().map(|goal| self.ask(&goal, written, lints, text));
        // An unknown atom that is used as a goal gets a diagnostic, and needs its symbol after all.
        let is_plain = |loaded: &Loaded| !loaded.diagnostics.iter().any(|diagnostic| self.is_about(diagnostic, file));
        let plain = loaded.filter(is_plain).map(|loaded| Loaded { diagnostics: Vec::new(), ..loaded });
        plain.unwrap_or_else(|| self.explained(written))
    }

    /// The same program with more facts, whose terms are ground.
    pub fn with_facts(&self, functor: Functor, rows: Vec<Vec<Term>>) -> Result<Lowered, Unextendable> {
        if self.is_premise(functor) {
            return Err(Unextendable::Committed);
        }
        let mut lowered = self.clone();
        lowered.has_bridge |= self.add_bridge(&mut lowered.lowerer, rows.iter().flatten().cloned());
        lowered.lowerer.add_facts(functor, rows)?;
        Ok(lowered)
    }

    /// The named columns of a predicate, if it has them.
    pub fn schema(&self, functor: Functor) -> Option<&Schema> {
        self.unit.schemas.get(&functor).map(Arc::as_ref)
    }

    /// How many of a predicate's facts come from CSV and TSV files.
    pub fn rows_from_files(&self, functor: Functor) -> usize {
        self.unit.definitions.get(&functor).map_or(0, |definition| definition.rows_from_files)
    }

    /// Whether the source has a clause for a predicate, even one that cannot succeed.
    pub fn has_rules(&self, functor: Functor) -> bool {
        self.unit.definitions.get(&functor).is_some_and(|definition| !definition.rules.is_empty())
    }

    /// Whether a cut was read by the clauses that a predicate has now.
    pub fn is_premise(&self, functor: Functor) -> bool {
        self.cuts.premises.contains(&functor)
    }

    /// Whether a call of a predicate with no argument given would read some cut in another mode than was inferred.
    pub fn needs_mode(&self, functor: Functor, span: Span) -> bool {
        let term = Term::apply(functor.name, (0..functor.arity as u32).map(Term::var));
        let variables = vec![Variable { name: "X".into(), spans: Default::default() }; functor.arity];
        has_errors(&self.cuts.check(&Sentence { term, layout: span.into(), variables }, &[], &self.unit))
    }

    /// The names that mean something in it.
    pub fn vocabulary(&self) -> &Vocabulary {
        self.lowerer.vocabulary()
    }

    /// Its text with that of a goal, and the number of that.
    fn text_with(&self, goal: &str) -> (Loaded, u32) {
        let mut text = Loaded { diagnostics: Vec::new(), ..self.text.clone() };
        let file = text.sources.add("query", goal);
        (text, file)
    }

    fn ask(
        &self,
        goal: &Sentence,
        GoalText { parameters, values, .. }: GoalText,
        lints: Lints,
        mut text: Loaded,
    ) -> Loaded {
        let goal = &with_literals_renamed(goal, &self.unit);
        if lints == Lints::On {
            let (goals, operators) = (std::slice::from_ref(goal), &text.dialect.operators);
            text.diagnostics = lint::sentences(&self.unit, goals, &text.sources, operators, Reading::Queries);
        }
        let variable = |name: &&str| goal.variables.iter().position(|each| each.name.as_str() == *name && *name != "_");
        let unknown = parameters.iter().filter(|name| variable(name).is_none());
        let unknown = unknown.map(|name| format!("the goal has no variable `{name}`"));
        let repeated = parameters.iter().duplicates().map(|name| format!("`{name}` is a parameter twice"));
        text.diagnostics.extend(unknown.chain(repeated).map(|why| refusal(why, goal.layout.span)));
        text.diagnostics.extend(self.extensions.refuse_calls(goal, &self.unit).into_iter().map(Diagnostic::from));
        let parameters: Vec<Var> = parameters.iter().filter_map(variable).map(|number| Var(number as u32)).collect();
        text.diagnostics.extend(self.cuts.check(goal, &parameters, &self.unit));
        if has_errors(&text.diagnostics) {
            return text;
        }
        let mut lowerer = self.lowerer.silenced();
        self.add_bridge(&mut lowerer, values.iter().chain([&goal.term]).cloned());
        lowerer.query(&Cuts::in_goal(goal, &parameters, &self.unit), &parameters, values);
        let loaded = self.finish(lowerer.clone(), FactsRead::Sampled, text.clone());
        if loaded.callable.as_ref().is_some_and(|callable| callable.has_grammar) && self.lowerer.has_sampled_strings() {
            // `phrase/3` needs a clause for each string.
            return self.finish(lowerer, FactsRead::Whole, text);
        }
        loaded
    }

    /// Whether a diagnostic is an error, or is about a goal: it points into that, or at what the library calls for it.
    fn is_about(&self, diagnostic: &Diagnostic, goal: u32) -> bool {
        let is_for_goal = |span: Span| span.file >= goal || self.lowerer.is_in_library(span);
        diagnostic.severity == Severity::Error || diagnostic.labels.first().is_some_and(|(span, _)| is_for_goal(*span))
    }

    /// Defines `-/1`, and says so, if only these new terms need it.
    fn add_bridge(&self, lowerer: &mut Lowerer, terms: impl Iterator<Item = Term>) -> bool {
        let needed = if self.has_bridge { None } else { bridge(&self.unit, terms) };
        needed.map(|(minus, rules)| lowerer.define(minus, rules)).is_some()
    }

    fn finish(&self, lowerer: Lowerer, facts: FactsRead, mut text: Loaded) -> Loaded {
        let Finished { mut program, diagnostics, callable } = lowerer.finish(facts, &text.sources);
        text.diagnostics.extend(diagnostics);
        program.refused_cuts = self.cuts.refused.clone();
        text.extensions = self.extensions.clone().resolve(&mut program);
        let program = Some(program).filter(|_| !has_errors(&text.diagnostics));
        sorted(Loaded { program, callable: callable.map(Arc::new), ..text })
    }
}

fn has_variable_goal(goal: &Term, counts: &impl Fn(Var) -> bool) -> bool {
    goal.as_var().is_some_and(counts)
        || goal.functor().is_some_and(is_connective)
            && goal.args().iter().any(|arg| deep(|| has_variable_goal(arg, counts)))
}

fn refusal(why: String, goal: Span) -> Diagnostic {
    Diagnostic::error(why).label(goal, "in this goal")
}

fn sorted(mut loaded: Loaded) -> Loaded {
    loaded.diagnostics.sort_by_key(|diagnostic| diagnostic.labels.first().map(|(span, _)| *span));
    loaded
}
