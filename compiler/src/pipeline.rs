//! The steps that the commands share: from loaded files to a program, and from that to a positive
//! program or a search.

use std::path::PathBuf;
use std::rc::Rc;

use itertools::Itertools;
use obvert_runtime::unstable::{Code, Goal, Mode, PredId, Search, Style, Tables};

use crate::analysis::dependency::{closure, reachable};
use crate::analysis::purity;
use crate::diagnostic::{Diagnostic, Severity, Sources};
use crate::extension::{self, Extensions, Reading};
use crate::load::{Loader, Places, Transcript};
pub use crate::lower::library_predicates;
use crate::lower::lower;
use crate::program::{Origin, Program, Query};
use crate::report;
use crate::syntax::Dialect;
use crate::transform::{Job, Pass, Purpose, Trace, choose_tables, transform};

/// A normal program, with the text that it came from.
pub struct Loaded {
    /// The program, unless a diagnostic is an error.
    pub program: Option<Program>,
    /// Errors and warnings, in the order of their places.
    pub diagnostics: Vec<Diagnostic>,
    /// The text that they point into.
    pub sources: Sources,
    /// The numbers of the user's source files.
    pub files: Vec<u32>,
    /// The identity of each file that was read, of any kind.
    pub read: Vec<PathBuf>,
    /// The syntax in force after the last of them.
    pub dialect: Dialect,
    /// Where its facts stand, if the loader kept that.
    pub places: Places,
    /// Its sentences, if the loader kept them.
    pub transcript: Transcript,
    /// What the program's extensions became.
    pub extensions: Extensions,
}

impl Loaded {
    /// A query as it was written, on one line.
    pub fn query_text(&self, query: &Query) -> String {
        self.sources.snippet(query.span).lines().map(str::trim).join(" ")
    }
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
        let Loader { mut sources, programs, read, dialect, places, transcript, mut unit, mut diagnostics, .. } = loader;
        let (rewritten, problems) = extension::rewrite(&mut unit, reading);
        diagnostics.extend(problems.into_iter().map(Diagnostic::from));
        let mut extensions = Extensions::default();
        // A clause that could not be read would make its predicate look undefined.
        let program = (!has_errors(&diagnostics)).then(|| {
            let (mut program, more) = lower(unit, &mut sources);
            diagnostics.extend(more);
            extensions = rewritten.resolve(&mut program);
            program
        });
        diagnostics.sort_by_key(|diagnostic| diagnostic.labels.first().map(|(span, _)| *span));
        Loaded {
            program: program.filter(|_| !has_errors(&diagnostics)),
            diagnostics,
            sources,
            files: programs,
            read,
            dialect,
            places: places.unwrap_or_default(),
            transcript: transcript.unwrap_or_default(),
            extensions,
        }
    }
}

/// An error for each goal with no logical reading that the queries reach.
pub fn impure_goals(program: &Program) -> Vec<Diagnostic> {
    let reached = program.queries.iter().flat_map(|query| purity::reached(program, query.pred));
    reached.unique().map(report::impure_goal).collect()
}

/// What `compile` makes of a program.
pub struct Compiled {
    /// The program before any pass, and after each.
    pub normal: Program,
    /// See `normal`. The last is the result.
    pub passes: Vec<(Pass, Program)>,
    /// The steps, if they were asked for.
    pub trace: Trace,
    /// What was left out, and why.
    pub warnings: Vec<Diagnostic>,
    roots: Vec<PredId>,
    negated: Vec<PredId>,
}

impl Compiled {
    /// Compiles what the queries need, or else every pure predicate and its dual.
    pub fn new(normal: Program, only_queries: bool, traced: bool) -> Compiled {
        let queries = normal.queries.iter().map(|query| query.pred);
        let (roots, negated, warnings) = if only_queries {
            // What a query negates is kept too, so that the same goal can be asked of the result.
            let is_own = |pred: PredId| normal[normal.source_of(pred)].origin == Origin::Query;
            let named = closure(&normal, queries, |pred| normal[pred].callees().filter(|_| is_own(pred)).collect_vec());
            let goals = named
                .iter()
                .filter(|pred| is_own(**pred))
                .flat_map(|pred| normal[*pred].clauses.iter().flat_map(|clause| clause.goals()));
            let negated = goals.filter_map(|goal| if let Goal::Not(atom) = goal { Some(atom.pred) } else { None });
            let negated: Vec<PredId> = negated.filter(|pred| !is_own(*pred)).collect();
            (
                named.into_iter().filter(|pred| !matches!(normal[*pred].origin, Origin::Generated(_))).collect(),
                negated,
                Vec::new(),
            )
        } else {
            let tainted = purity::tainted(&normal);
            let is_kept = |pred: &PredId| tainted.binary_search(pred).is_err();
            let own: Vec<PredId> =
                normal.ids().filter(|pred| normal[*pred].origin == Origin::Source).filter(is_kept).collect();
            (own.iter().copied().chain(queries.filter(is_kept)).collect_vec(), own, report::left_out(&normal, &tainted))
        };
        let (mut passes, mut trace) = (Vec::new(), Trace::new(traced));
        let job = Job { roots: &roots, negated: &negated, purpose: Purpose::Print };
        transform(&mut normal.clone(), &job, &mut trace, &mut |pass, program| passes.push((pass, program.clone())));
        Compiled { normal, passes, trace, warnings, roots, negated }
    }

    /// The program after a pass.
    pub fn after(&self, pass: Pass) -> &Program {
        self.passes.iter().find(|(each, _)| *each == pass).map_or(&self.normal, |(_, program)| program)
    }

    /// The result.
    pub fn positive(&self) -> &Program {
        self.after(Pass::CleanUp)
    }

    /// The predicates of one of the stages that belong in its text.
    pub fn shown(&self, stage: &Program) -> Vec<PredId> {
        let duals = stage.duals_of(&self.negated);
        // `call/N` is built in, but what it may call is not. A goal that it refuses stays out.
        let mut shown = reachable(stage, self.roots.iter().copied().chain(duals));
        let tainted = purity::tainted(stage);
        shown.retain(|pred| tainted.binary_search(pred).is_err());
        shown
    }

    /// The machine's code for the result: for its queries, or else for every predicate in any mode.
    pub fn listing(&self) -> String {
        let program = self.positive();
        let (queries, others): (Vec<PredId>, Vec<PredId>) =
            self.shown(program).into_iter().partition(|pred| program[*pred].origin == Origin::Query);
        let (goals, mode) = if queries.is_empty() { (others, Mode::Any) } else { (queries, Mode::Fresh) };
        Code::new(&program.linked(), &goals, mode, Style::Trusting).to_string()
    }

    /// A note for each negation that the result leaves to the runtime.
    pub fn residues(&self, sources: &Sources) -> Vec<Diagnostic> {
        report::residues(self.positive(), &self.shown(self.positive()), sources)
    }
}

/// A program that is ready to answer its queries.
pub struct Runnable {
    /// The program, with the duals that its queries gain from.
    pub program: Program,
    tables: Rc<Tables>,
}

impl Runnable {
    /// Compiles what the program's queries reach.
    pub fn new(program: Program) -> Runnable {
        let roots: Vec<PredId> = program.queries.iter().map(|query| query.pred).collect();
        Runnable::with_roots(program, &roots)
    }

    /// Compiles what these predicates reach. Each keeps its meaning.
    pub fn with_roots(mut program: Program, roots: &[PredId]) -> Runnable {
        transform(
            &mut program,
            &Job { roots, negated: &[], purpose: Purpose::Run },
            &mut Trace::default(),
            &mut |_, _| (),
        );
        Runnable { tables: Rc::new(Tables::new(program.linked())), program }
    }

    /// Runs a program with no transformation: every negation in it is left to the runtime.
    pub fn as_it_is(mut program: Program) -> Runnable {
        choose_tables(&mut program);
        Runnable { tables: Rc::new(Tables::new(program.linked())), program }
    }

    /// Starts a search for all that any predicate holds of. [`Search::restart`] narrows it to a call.
    pub fn search_of(&self, pred: PredId, max_memory: usize) -> Search {
        Search::new(self.tables.clone(), pred, max_memory)
    }

    /// Starts a query, with this many bytes to work in.
    pub fn search(&self, query: &Query, max_memory: usize) -> Search {
        self.search_of(query.pred, max_memory)
    }
}
