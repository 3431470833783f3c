//! From files to a [`Unit`]: sentences sorted into definitions, directives and queries.

mod directive;
mod facts;
mod input;
pub mod module;
mod places;
mod problem;
mod prolog;
mod scasp;
mod script;
mod template;
mod text;
mod transcript;

use std::collections::VecDeque;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use encoding_rs::Encoding;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

pub(crate) use directive::indicators;
pub use facts::{Column, ColumnType, Schema, TableFile, field_term, misfit_error};
pub use places::{Place, Places};
pub(crate) use problem::malformed;
pub use template::{Piece, Template};
pub use text::LARGEST_FILE;
pub use transcript::Transcript;

use super::diagnostic::{Diagnostic, Sources};
use super::syntax::{Dialect, DoubleQuotes, Reader, Sentence, read_goal};
use crate::ir::{
    Best, Functor, MOST_ARGUMENTS, Numbering, Relation, Request, Semantics, Span, Symbol, Term, Value, classical,
};
use input::Declaration;
use module::{Modules, Selection, Visibility};
use problem::Problem;
use scasp::Assumable;

/// A predicate with more ground facts than this keeps them in a table, not as clauses. A row takes far less
/// memory and has indexes, but only clauses keep their lines and get a dual under `run`.
pub const MOST_FACT_CLAUSES: usize = 200;

/// Where the bytes of files come from. A path is one that the caller gave, or one from a directive, joined to the
/// folder of that directive's file.
pub trait Files {
    /// The contents of a file.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// Whether there is a file to read at a path.
    fn exists(&self, path: &Path) -> bool {
        self.read(path).is_ok()
    }

    /// A name for a file that is the same by whatever path it is reached.
    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }
}

/// A file system with nothing in it.
pub struct NoFiles;

impl Files for NoFiles {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        Err(io::ErrorKind::NotFound.into())
    }
}

/// What the files say of one predicate.
#[derive(Default)]
pub struct Definition {
    /// Its clauses and grammar rules, in order.
    pub rules: Vec<Sentence>,
    /// Its ground facts, once there are many.
    pub facts: Option<Arc<Relation>>,
    /// Where it is first defined or declared.
    pub span: Span,
    /// What a directive asks about tabling it.
    pub request: Option<Request>,
    /// Whether a `:- dynamic` directive names it.
    pub is_dynamic: bool,
    /// Which answers a `:- table` directive with modes keeps.
    pub best: Option<Best>,
    /// Its rules with their cuts, if those have been compiled away.
    pub written: Option<Vec<Sentence>>,
    /// Whether its rules now only take the answers of those and of its facts.
    pub is_opaque: bool,
    /// For each of the rules as they were written, the rows of the table that stand before it.
    pub rows_before: Vec<usize>,
    /// How many rows of the table come from CSV and TSV files.
    pub rows_from_files: usize,
    ground_rules: usize,
}

/// The predicates that are defined or declared, in order.
pub type Definitions = IndexMap<Functor, Definition, FxBuildHasher>;

/// What stands between a `:- component` directive and the next, or the end of its file.
pub struct Section {
    /// That directive, without its `:-`.
    pub header: Sentence,
    /// Its predicates.
    pub definitions: Definitions,
    /// As in [`Unit::directives`].
    pub directives: Vec<Sentence>,
}

/// A program as its files give it.
#[derive(Default)]
pub struct Unit {
    /// The predicates outside any section.
    pub definitions: Definitions,
    /// The components of an ordered-logic program.
    pub sections: Vec<Section>,
    /// The pairs of `:- dual` directives.
    pub frames: Vec<(Functor, Functor, Span)>,
    /// The directives that the loader leaves to others, without their `:-`: declarations of types and
    /// of extensions, and integrity constraints.
    pub directives: Vec<Sentence>,
    /// Whether the symbols in the program are the only ones.
    pub is_closed: bool,
    /// The queries, without their `?-`.
    pub queries: Vec<Sentence>,
    /// What a `:- semantics` directive chose.
    pub semantics: Option<Semantics>,
    /// The numbering of terms that the tables of facts use.
    pub constants: Arc<Numbering>,
    /// Its modules.
    pub modules: Modules,
    /// The arguments of the `:- mode` directives.
    pub modes: Vec<Sentence>,
    /// The named columns of each predicate that has them, for the rows that are given later.
    pub schemas: FxHashMap<Functor, Arc<Schema>>,
    /// What the `#pred` directives say, in order.
    pub templates: Vec<Template>,
    /// The predicates that `#show` lists, each with its directive.
    pub shown: Vec<(Functor, Span)>,
    /// The directives of Prolog's that say nothing here, unless the program has a predicate of their name.
    ignored: Vec<Sentence>,
}

/// Reads files into a unit, and collects all that is wrong with them.
pub struct Loader<'a> {
    files: &'a dyn Files,
    /// The text of everything read.
    pub sources: Sources,
    /// The numbers of the source files among them.
    pub programs: Vec<u32>,
    /// The identity of each file that was read, of any kind.
    pub read: Vec<PathBuf>,
    /// The operators and flags in force.
    pub dialect: Dialect,
    /// What has been read.
    pub unit: Unit,
    /// Errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether the files of `:- input` directives start with a header, where those do not say.
    pub has_headers: bool,
    /// The places of the ground facts, after [`Loader::keep_places`].
    pub places: Option<Places>,
    /// The sentences, after [`Loader::keep_transcript`].
    pub transcript: Option<Transcript>,
    /// How each CSV or TSV file was read.
    pub tables: Vec<TableFile>,
    /// Whether [`Loader::given_facts`] read a file before the directive that names its columns.
    pub has_early_facts: bool,
    /// The `:- input` directives that name columns.
    declarations: Vec<Declaration>,
    /// The atoms of the `#abducible` directives.
    assumable: Vec<Assumable>,
    /// The section being read.
    section: Option<usize>,
    /// The module being read, unless it is `user`.
    module: Option<Symbol>,
    /// The texts being read, outermost first.
    open: Vec<Open>,
    /// For the identity of each source file that has been begun, whether it is finished.
    begun: FxHashMap<PathBuf, bool>,
}

/// A text that is being read.
struct Open {
    file: u32,
    reader: Reader,
    /// That of its file, if it is in one.
    identity: Option<PathBuf>,
    /// What the paths in it are relative to.
    folder: Rc<Path>,
    /// The section that goes on after it.
    section: Option<usize>,
    /// The module that goes on after it.
    module: Option<Symbol>,
    /// What double quotes mean after it, where it may not change that.
    double_quotes: Option<DoubleQuotes>,
    /// The files that its last directive loads, and that are yet to be read.
    to_load: VecDeque<(PathBuf, Span)>,
}

impl<'a> Loader<'a> {
    /// A loader that has read nothing.
    pub fn new(files: &'a dyn Files) -> Loader<'a> {
        Loader {
            files,
            sources: Sources::default(),
            programs: Vec::new(),
            read: Vec::new(),
            dialect: Dialect::default(),
            unit: Unit::default(),
            diagnostics: Vec::new(),
            has_headers: false,
            places: None,
            transcript: None,
            tables: Vec::new(),
            has_early_facts: false,
            declarations: Vec::new(),
            assumable: Vec::new(),
            section: None,
            module: None,
            open: Vec::new(),
            begun: FxHashMap::default(),
        }
    }

    /// Records where each fact stands, from here on. That costs more memory than the facts do.
    pub fn keep_places(&mut self) {
        self.places = Some(Places::default());
    }

    /// Records each sentence, from here on.
    pub fn keep_transcript(&mut self) {
        self.transcript = Some(Transcript::default());
    }

    /// Reads a source file, unless it has been read already. `from` is the directive that names it.
    pub fn file(&mut self, path: &Path, from: Option<Span>) {
        self.begin(path, from);
        let start = Span { file: self.programs.last().copied().unwrap_or(0), ..Span::default() };
        self.import(path, Selection::Except(Vec::new()), Visibility::Private, from.unwrap_or(start));
        self.finish();
    }

    /// Reads source text that is in no file.
    pub fn text(&mut self, name: &str, text: &str) {
        let file = self.sources.add(name, text);
        self.added(file);
    }

    /// Reads a text that is among the sources already.
    pub fn added(&mut self, file: u32) {
        self.open(file, None, Path::new(""));
        self.finish();
    }

    /// Replaces the files' queries with these goals, if there are any.
    pub fn ask(&mut self, goals: &[String]) {
        if !goals.is_empty() {
            self.unit.queries.clear();
        }
        for goal in goals {
            match read_goal(self.sources.add("query", goal.as_str()), goal, &self.dialect) {
                Ok(query) => self.unit.queries.push(query),
                Err(error) => self.diagnostics.push(error.into()),
            }
        }
    }

    /// Reads and decodes a file, and gives its number among the sources.
    pub fn source(&mut self, path: &Path, from: Option<Span>) -> Option<u32> {
        self.encoded_source(path, None, from)
    }

    /// The same, for a file whose encoding may be declared.
    fn encoded_source(&mut self, path: &Path, encoding: Option<&'static Encoding>, from: Option<Span>) -> Option<u32> {
        let name = if path == Path::new("-") { "<stdin>".to_owned() } else { path.display().to_string() };
        self.read.push(self.files.identity(path));
        let problem = match self.files.read(path).map(|bytes| text::decode(bytes, encoding)) {
            Ok(Ok(text::Decoded { text, foreign_word, overruled })) => {
                let file = self.sources.add(name.clone(), text);
                if let Some(declared) = overruled {
                    self.report(Problem::Utf8AfterAll { name: name.clone(), declared: declared.name(), from });
                }
                if let Some(word) = foreign_word {
                    let span = Span { file, start: word.start as u32, end: word.end as u32 };
                    self.report(Problem::NotWestern { name, span });
                }
                return Some(file);
            }
            Ok(Err(cause)) => Problem::NotText { name, cause, from },
            Err(error) if error.kind() == io::ErrorKind::FileTooLarge => {
                Problem::NotText { name, cause: text::NotText::TooLarge, from }
            }
            Err(error) => Problem::Unreadable { name, error, from },
        };
        self.report(problem);
        None
    }

    fn report(&mut self, problem: Problem) {
        self.diagnostics.push(problem.into());
    }

    /// Makes a source file the next to be read from.
    fn begin(&mut self, path: &Path, from: Option<Span>) {
        let identity = self.files.identity(path);
        match self.begun.get(&identity) {
            Some(true) => {}
            Some(false) => self.report(Problem::IncludeCycle { path: path.to_owned(), from }),
            None => {
                if let Some(file) = self.source(path, from) {
                    self.begun.insert(identity.clone(), false);
                    self.open(file, Some(identity), path.parent().unwrap_or(Path::new("")));
                }
            }
        }
    }

    fn open(&mut self, file: u32, identity: Option<PathBuf>, folder: &Path) {
        self.programs.push(file);
        let reader = Reader::new(file, self.sources.text(file).clone());
        self.unit.modules.enter(file, self.module);
        self.open.push(Open {
            file,
            reader,
            identity,
            folder: folder.into(),
            section: self.section,
            module: self.module,
            double_quotes: None,
            to_load: VecDeque::new(),
        });
    }

    /// Makes a file the next to be read from, unless it has been begun. Unlike includes, modules may load each other.
    fn begin_once(&mut self, path: &Path, from: Span) {
        if !self.begun.contains_key(&self.files.identity(path)) {
            let depth = self.open.len();
            self.begin(path, Some(from));
            if let Some(open) = self.open.get_mut(depth) {
                open.double_quotes = Some(self.dialect.double_quotes);
            }
        }
    }

    /// Reads the open texts to their ends. An include opens one more, so a chain of them needs no stack.
    fn finish(&mut self) {
        while let Some(open) = self.open.last_mut() {
            if let Some((path, span)) = open.to_load.pop_front() {
                self.begin_once(&path, span);
                continue;
            }
            match open.reader.next(&mut self.dialect) {
                Some(Ok(Sentence { term: Term::Atom(name), layout, .. })) if name.as_str() == "end_of_file" => {
                    let mut unused = self.dialect.clone();
                    if std::iter::from_fn(|| open.reader.next(&mut unused)).count() > 0 {
                        self.report(Problem::Ignored { span: layout.span, prologism: prolog::Prologism::End });
                    }
                }
                Some(Ok(mut sentence)) => {
                    let (folder, full_stop) = (open.folder.clone(), open.reader.full_stop());
                    if let Some(transcript) = &mut self.transcript {
                        transcript.push(&sentence, &self.dialect.operators);
                    }
                    let owner = self.take_owner(&mut sentence.term);
                    if let Some(places) = &mut self.places {
                        let name = |functor: Functor| self.unit.modules.name_in(owner, functor);
                        places.sentence(&sentence, name, full_stop, self.dialect.double_quotes);
                    }
                    self.sentence(sentence, owner, &folder).unwrap_or_else(|problem| self.report(problem));
                }
                Some(Err(error)) => self.diagnostics.push(error.into()),
                None => {
                    if let Some(places) = &mut self.places {
                        places.ends.insert(open.file, self.dialect.double_quotes);
                    }
                    (self.section, self.module) = (open.section, open.module);
                    self.dialect.double_quotes = open.double_quotes.unwrap_or(self.dialect.double_quotes);
                    self.begun.extend(open.identity.take().map(|identity| (identity, true)));
                    self.open.pop();
                }
            }
        }
    }

    /// Takes in a sentence. If it is a clause, it is for a predicate of the module `owner`.
    fn sentence(&mut self, mut sentence: Sentence, owner: Option<Symbol>, folder: &Path) -> Result<(), Problem> {
        classical::rename_head(&mut sentence.term);
        let Sentence { term, layout, .. } = &sentence;
        let (head, span, hidden_arguments) = match term.parts() {
            Some((":-", [_])) => return self.directive(&sentence, folder),
            Some(("?-", [goal])) if self.is_declaration(goal) => return Ok(()),
            Some(("?-", [goal])) => {
                self.unit.queries.push(Sentence { term: goal.clone(), layout: layout.arg(0).clone(), ..sentence });
                return Ok(());
            }
            Some((":-", [head, _])) if matches!(head.parts(), Some(("false", []))) => {
                self.add_denial(&sentence);
                return Ok(());
            }
            Some((":-", [head, _])) => (head, layout.arg(0).span, 0),
            Some(("-->", [head, _])) => {
                (if let Some((",", [head, _])) = head.parts() { head } else { head }, layout.arg(0).span, 2)
            }
            _ => (term, layout.span, 0),
        };
        let Functor { name, arity } = head.functor().ok_or(Problem::HeadNotCallable { span })?;
        let functor = Functor { name, arity: arity + hidden_arguments };
        let is_expansion = prolog::is_expansion(functor);
        let functor = self.unit.modules.name_in(owner, functor);
        if is_expansion && !self.definitions().contains_key(&functor) {
            self.report(Problem::Ignored { span, prologism: prolog::Prologism::Expansion });
        }
        let is_fact = std::ptr::eq(head, term) && term.is_ground() && arity > 0;
        let (definition, constants) = self.declare_with_constants(functor, span)?;
        definition.ground_rules += usize::from(is_fact);
        if is_fact && definition.ground_rules > MOST_FACT_CLAUSES {
            let constants = Arc::make_mut(constants);
            definition.table(arity, constants).push(&row(term, constants));
        } else {
            definition.rows_before.extend(definition.facts.as_ref().map(|table| table.written_len()));
            definition.rules.push(sentence);
        }
        Ok(())
    }

    /// The name under which a predicate of the module being read is kept. A component has names of its own.
    fn local(&mut self, functor: Functor) -> Functor {
        self.unit.modules.name_in(self.module.filter(|_| self.section.is_none()), functor)
    }

    /// The definition of a predicate, which is made if there is none.
    fn declare(&mut self, functor: Functor, span: Span) -> Result<&mut Definition, Problem> {
        Ok(self.declare_with_constants(functor, span)?.0)
    }

    /// The same, with the numbering for the rows of its table.
    fn declare_with_constants(
        &mut self,
        functor: Functor,
        span: Span,
    ) -> Result<(&mut Definition, &mut Arc<Numbering>), Problem> {
        if functor.arity > MOST_ARGUMENTS {
            return Err(Problem::TooManyArguments { span, most: MOST_ARGUMENTS });
        }
        let (definitions, constants) = self.definitions_and_constants();
        Ok((definitions.entry(functor).or_insert_with(|| Definition::at(span)), constants))
    }

    fn definitions(&mut self) -> &mut Definitions {
        self.definitions_and_constants().0
    }

    fn definitions_and_constants(&mut self) -> (&mut Definitions, &mut Arc<Numbering>) {
        let Unit { sections, definitions, constants, .. } = &mut self.unit;
        (self.section.map_or(definitions, |section| &mut sections[section].definitions), constants)
    }
}

impl Definition {
    /// A definition with nothing in it yet.
    pub fn at(span: Span) -> Definition {
        Definition { span, ..Definition::default() }
    }

    /// Takes in the rules and facts of another definition of the same predicate.
    pub fn absorb(&mut self, other: Definition) {
        self.rules.extend(other.rules);
        self.request = self.request.or(other.request);
        self.is_dynamic |= other.is_dynamic;
        self.rows_from_files += other.rows_from_files;
        self.best = self.best.or(other.best);
        match (&mut self.facts, other.facts) {
            (Some(facts), Some(more)) => more.written().for_each(|row| Arc::make_mut(facts).push(row)),
            (facts @ None, more) => *facts = more,
            (Some(_), None) => {}
        }
    }

    /// Its table, which starts with the ground facts that were kept as clauses.
    fn table(&mut self, arity: usize, constants: &mut Numbering) -> &mut Relation {
        Arc::make_mut(self.facts.get_or_insert_with(|| {
            let mut table = Relation::new(arity);
            self.rules.retain(|rule| {
                let is_fact = rule.term.is_ground() && !matches!(rule.term.parts(), Some((":-" | "-->", [_, _])));
                if is_fact {
                    table.push(&row(&rule.term, constants))
                } else {
                    self.rows_before.push(table.written_len())
                }
                !is_fact
            });
            Arc::new(table)
        }))
    }
}

fn row(fact: &Term, constants: &mut Numbering) -> SmallVec<[Value; 8]> {
    fact.args().iter().map(|arg| constants.value(arg)).collect()
}
