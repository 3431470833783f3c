//! `obvert compile`

use std::path::{Path, PathBuf};

use crate::unstable::api::{sql_script, stages};
use crate::unstable::backend::{completion, listing, source, sql, swi};
use crate::unstable::extension::{Reading, transaction};
use crate::unstable::front::{Diagnostic, Loaded};
use crate::unstable::ir::clause::ClauseWriter;
use crate::unstable::ir::{Origin, Program};
use crate::unstable::render;
use crate::unstable::render::findings::purity::{left_out, primitive_goals};
use crate::unstable::render::findings::residue::residues;
use crate::unstable::render::html;
use crate::unstable::transform::{Compiled, Dynamic, Roots, Tracing};
use crate::{Builder, Files};
use clap::{Args, ValueEnum};

use crate::cli::arguments::input::{self, Disk, Input, reported, require_pure};
use crate::cli::arguments::limits::QueryLimits;
use crate::cli::arguments::output::{OutputPath, protect};
use crate::cli::driver::transaction::{Updates, refused};
use crate::cli::terminal::console::{Exit, Status, refuse, say, show, tell, write_result};
use crate::cli::terminal::interrupt::timed_out;

const EXAMPLES: &str = "\
Examples:
  obvert compile examples/lists.lp                  # every predicate and its dual
  obvert compile examples/lists.lp -q 'not member(X, L)'
  obvert compile examples/policy.lp --strict -o positive.lp
  obvert compile examples/policy.lp --target swi -o policy.pl
  obvert compile examples/sql/reports.lp --target sql --dialect postgres
  obvert compile examples/policy.lp --report policy.html";

/// Print the positive program: each predicate, and a dual for its negation
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Compile only what this goal needs; may be repeated
    #[arg(short, long = "query", value_name = "GOAL", allow_hyphen_values = true)]
    queries: Vec<String>,

    #[command(flatten)]
    output: OutputPath,

    /// Fail, with status 1, if a negation has to stay for the runtime
    #[arg(long)]
    strict: bool,

    /// Which stage to print
    #[arg(long, value_enum, value_name = "STAGE", default_value_t = EmittedStage::Positive)]
    emit: EmittedStage,

    /// Print each rule applied to standard error
    #[arg(long)]
    trace: bool,

    /// Also write a page that shows the source, the result and each step between
    #[arg(long, value_name = "OUT.html")]
    report: Option<PathBuf>,

    /// Which system the result is for
    #[arg(long, value_enum, default_value_t = TargetSystem::Obvert)]
    target: TargetSystem,

    /// With `--target sql`, the engine [default: duckdb]
    #[arg(long, value_enum)]
    dialect: Option<sql::Dialect>,

    /// With `--emit stable`, the ordered-logic component to look from
    #[arg(long, value_name = "NAME")]
    component: Option<String>,

    #[command(flatten)]
    limits: QueryLimits,
    #[command(flatten)]
    input: Input,

    #[command(flatten)]
    updates: Updates,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum TargetSystem {
    /// A source program for `obvert run`
    Obvert,
    /// A self-contained SWI-Prolog module
    Swi,
    /// A view for each predicate, over a table for each input
    Sql,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum EmittedStage {
    /// The sentences as they were read
    Parsed,
    /// Normal clauses, after Lloyd-Topor
    Normal,
    /// Clark's completion of those
    Completion,
    /// With local variables removed from what is negated
    Deniable,
    /// With duals in place of negation
    Positive,
    /// The BCN engine's operators T and F
    Schemes,
    /// The machine's instructions
    Code,
    /// Transactions as an XY-stratified program
    Stages,
    /// Components, abducibles and classical negation as a normal program with constraints
    Stable,
}

pub fn compile(arguments: &Arguments) -> Status {
    let Arguments { queries, output, report, input, limits, .. } = arguments;
    check_usage(arguments)?;
    if arguments.target == TargetSystem::Sql {
        return views(arguments);
    }
    let Some(print) = printer(arguments.emit) else { return extension(arguments) };
    // The sentences can be shown even where `run` could not answer them.
    let (program, loaded) = match arguments.emit {
        EmittedStage::Parsed => {
            let reading = if queries.is_empty() { Reading::Check } else { Reading::Queries };
            input.load_with(reading, queries, |loader| loader.keep_transcript())?
        }
        _ => input.load(queries)?,
    };
    protect(output.path.iter().chain(report), &loaded)?;
    if !queries.is_empty() {
        require_pure(&program, &loaded)?;
    }
    let dynamic = if arguments.target == TargetSystem::Swi { Dynamic::MayChange } else { Dynamic::Fixed };
    let roots = if queries.is_empty() { Roots::All } else { Roots::Queries };
    let tracing = if arguments.trace || report.is_some() { Tracing::On } else { Tracing::Off };
    let compiled = Compiled::with(program, roots, tracing, dynamic, limits.budget()).map_err(|stop| {
        let why = if stop == crate::Stop::Memory {
            limits.memory.reached().0
        } else {
            timed_out(limits.timeout.unwrap_or_default())
        };
        tell(Diagnostic::note(format!("{why}; nothing is written")));
        Exit::NoVerdict
    })?;
    show(&left_out(&compiled), &loaded.sources);
    if matches!(arguments.emit, EmittedStage::Completion | EmittedStage::Schemes) {
        let shown = compiled.shown(&compiled.normal);
        refuse(&primitive_goals(&compiled.normal, shown, "this stage"), &loaded.sources)?;
    }
    if arguments.trace {
        let operators = &loaded.dialect.operators;
        let writer = ClauseWriter::new(compiled.positive(), operators);
        compiled.trace.steps.iter().for_each(|step| say(&render::trace::step(&writer, step)));
    }
    if let Some(path) = report {
        write_result(Some(path), html::report::report(&compiled, &loaded).as_bytes())?;
    }

    let residues = residues(&compiled, &loaded.sources);
    if arguments.strict
        || matches!(arguments.emit, EmittedStage::Deniable | EmittedStage::Positive | EmittedStage::Code)
    {
        show(&residues, &loaded.sources);
    }
    if arguments.strict && !residues.is_empty() {
        tell(Diagnostic::error("the result is not positive, and `--strict` was given"));
        return Err(Exit::False);
    }
    let text = match arguments.target {
        TargetSystem::Obvert | TargetSystem::Sql => print(&compiled, &loaded),
        TargetSystem::Swi => {
            let module = swi::module(&compiled, &module_stem(arguments));
            show(&module.notes, &loaded.sources);
            module.text
        }
    };
    // The process is about to end, so freeing the program would only take time.
    std::mem::forget(compiled);
    output.write(&text)
}

/// Prints the program as SQL.
fn views(Arguments { queries, output, dialect, input, .. }: &Arguments) -> Status {
    let program = reported(queries.iter().fold(input.builder(), Builder::query).build(&Disk))?;
    let loaded = stages(&program).1;
    output.check(loaded)?;
    let (script, remarks) =
        sql_script(&program, !queries.is_empty(), dialect.unwrap_or_default()).map_err(input::refused)?;
    show(&remarks, &loaded.sources);
    output.write(&script)
}

/// Prints what the extensions are rewritten to.
fn extension(Arguments { queries, output, emit, component, updates, input, .. }: &Arguments) -> Status {
    let reading = if *emit == EmittedStage::Stages { Reading::Update } else { Reading::Models(component.as_deref()) };
    let (mut program, loaded) = input.load_as(reading, queries)?;
    output.check(&loaded)?;
    let extensions = &loaded.extensions;
    let (mut roots, mut constraints) = (Vec::new(), &[][..]);
    if *emit == EmittedStage::Stable {
        roots.extend(program.ids().filter(|pred| program[*pred].origin == Origin::Source));
        constraints = &extensions.constraints;
    } else {
        let asked: Vec<_> = program.queries.iter().map(|query| query.pred).collect();
        let calls = if asked.is_empty() { &extensions.transactions } else { &asked };
        if calls.is_empty() {
            tell(Diagnostic::error("the program has no transaction"));
            return Err(Exit::Error);
        }
        refuse(&primitive_goals(&program, calls.iter().copied(), "`--emit stages`"), &loaded.sources)?;
        for call in calls {
            let stages = transaction::compile(&mut program, *call, extensions, updates.policy());
            roots.extend(stages.map_err(|refusal| refused(&refusal, &program, &loaded))?);
        }
    }
    let text = render::extension::program(&program, &roots, constraints, &loaded.dialect.operators);
    output.write(&text)
}

fn check_usage(arguments @ Arguments { queries, output, report, emit, target, input, .. }: &Arguments) -> Status {
    let policy = arguments.updates.policy();
    let result = destination(output.path.as_deref().unwrap_or(Path::new("-")));
    let error = if input.is_empty() && queries.is_empty() {
        Diagnostic::error("there is nothing to compile").with_help("name a file, or give a goal with `-q GOAL`")
    } else if *target == TargetSystem::Swi && *emit != EmittedStage::Positive {
        Diagnostic::error("`--target swi` prints only the positive program").with_help("leave out `--emit`")
    } else if *target == TargetSystem::Sql
        && (*emit != EmittedStage::Positive || arguments.strict || arguments.trace || report.is_some())
    {
        Diagnostic::error("`--target sql` runs no pass, so it takes no `--emit`, `--strict`, `--trace` or `--report`")
    } else if arguments.dialect.is_some() && *target != TargetSystem::Sql {
        Diagnostic::error("`--dialect` goes only with `--target sql`")
    } else if arguments.component.is_some() && *emit != EmittedStage::Stable {
        Diagnostic::error("`--component` goes only with `--emit stable`")
    } else if (policy.is_sequential || policy.is_strong) && *emit != EmittedStage::Stages {
        Diagnostic::error("`--sequential` and `--strong` go only with `--emit stages`")
    } else if matches!(emit, EmittedStage::Stages | EmittedStage::Stable)
        && (arguments.strict || arguments.trace || report.is_some())
    {
        Diagnostic::error("this stage comes before the passes that `--strict`, `--trace` and `--report` are about")
    } else if report.as_deref().is_some_and(|report| destination(report) == result) {
        Diagnostic::error("the report and the result would go to the same place").with_help("give each its own file")
    } else {
        return Ok(());
    };
    tell(error);
    Err(Exit::Error)
}

/// One name for a file, whether or not it exists yet.
fn destination(path: &Path) -> PathBuf {
    Disk.identity(&std::path::absolute(path).unwrap_or_else(|_| path.to_owned()))
}

/// The stem of the output file, or else of the first source.
fn module_stem(Arguments { output, input, .. }: &Arguments) -> String {
    let stem =
        output.path.iter().chain(&input.files).filter(|path| *path != Path::new("-")).find_map(|path| path.file_stem());
    stem.map_or("program".to_owned(), |stem| stem.to_string_lossy().into_owned())
}

/// How to print a stage, unless it is one that comes before compiling.
fn printer(stage: EmittedStage) -> Option<fn(&Compiled, &Loaded) -> String> {
    fn text(program: &Program, compiled: &Compiled, loaded: &Loaded) -> String {
        source::program(program, &compiled.shown(program), &loaded.dialect.operators)
    }
    Some(match stage {
        EmittedStage::Parsed => |_, loaded| source::parsed(&loaded.transcript),
        EmittedStage::Normal => |compiled, loaded| text(&compiled.normal, compiled, loaded),
        EmittedStage::Completion => |compiled, loaded| {
            completion::completion(&compiled.normal, &compiled.shown(&compiled.normal), &loaded.dialect.operators)
        },
        EmittedStage::Deniable => |compiled, loaded| text(&compiled.stages.deniable, compiled, loaded),
        EmittedStage::Positive => |compiled, loaded| text(compiled.positive(), compiled, loaded),
        EmittedStage::Schemes => |compiled, loaded| {
            render::schemes::schemes(&compiled.normal, &compiled.shown(&compiled.normal), &loaded.dialect.operators)
        },
        EmittedStage::Code => |compiled, _| listing::listing(compiled),
        EmittedStage::Stages | EmittedStage::Stable => return None,
    })
}
