//! `obvert run`

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use bytesize::ByteSize;
use clap::Args;
use itertools::Itertools;
use obvert::diagnostic::Diagnostic;
use obvert::pipeline::{Loaded, Runnable, impure_goals};
use obvert::program::Query;
use obvert::report;
use obvert_runtime::Truth;
use obvert_runtime::unstable::{End, Event, Search};

use crate::answers::{Answers, Counts, Format};
use crate::console::{Exit, Status, refuse, say, show, tell, write_failed};
use crate::engine::Engine;
use crate::input::Input;
use crate::progress::Progress;

/// How many answers `text` shows unless it is told otherwise.
const PAGE: usize = 20;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

const EXAMPLES: &str = "\
Examples:
  obvert run examples/lists.lp -q 'not member(X, [a,b,c])'
  obvert run examples/policy.lp                     (the file's own queries)
  obvert run -q 'not append(_, [c], L)' -n 5 --format json";

/// Answer queries
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A goal to answer in place of the files' queries; may be repeated
    #[arg(short, long = "query", value_name = "GOAL", allow_hyphen_values = true)]
    queries: Vec<String>,

    /// Stop each query after N answers; 0 for all [default: 20 for text, otherwise all]
    #[arg(short = 'n', long = "answers", value_name = "N")]
    most: Option<usize>,

    /// Stop each query after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,

    /// Stop a query that needs more memory than this, such as 500M or 2GiB
    #[arg(long, value_name = "SIZE", default_value = "4GiB")]
    max_memory: ByteSize,

    /// How to print answers
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,

    /// How to compute answers
    #[arg(long, value_enum, default_value_t = Engine::Compiled)]
    engine: Engine,

    /// Print each query's time, steps and memory to standard error
    #[arg(long)]
    stats: bool,

    #[command(flatten)]
    input: Input,
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text
        .parse::<f64>()
        .ok()
        .filter(|seconds| *seconds > 0.0)
        .ok_or("expected a positive number of seconds, such as 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// Why a query stopped.
enum Stop {
    Ended(End),
    Limit,
    Timeout(Duration),
    Interrupted,
}

impl Stop {
    fn status(&self) -> &'static str {
        match self {
            Stop::Ended(End::Complete) => "complete",
            Stop::Ended(End::Unknown(..)) | Stop::Interrupted => "unknown",
            Stop::Ended(End::Error(_)) => "error",
            Stop::Ended(End::Memory) => "memory",
            Stop::Limit => "limit",
            Stop::Timeout(_) => "timeout",
        }
    }
}

pub fn run(arguments: &Arguments) -> Status {
    let (program, loaded) = arguments.input.load(&arguments.queries)?;
    if program.queries.is_empty() {
        tell(
            Diagnostic::error("there is no query to run")
                .with_help("give one with `-q GOAL`, or write `?- Goal.` in a file"),
        );
        return Err(Exit::Error);
    }
    refuse(&impure_goals(&program), &loaded.sources)?;
    let runnable = arguments.engine.prepare(program, &arguments.input)?;
    // Without a handler Ctrl-C still ends the process, only less politely. So does a second one.
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(Exit::NoVerdict as i32);
        }
    });

    let mut session = Session {
        arguments,
        loaded: &loaded,
        runnable: &runnable,
        answers: Answers::new(arguments.format, &loaded.dialect.operators),
    };
    let mut exits: Vec<Exit> = Vec::new();
    for (index, query) in runnable.program.queries.iter().enumerate() {
        exits.push(session.query(index, query).map_err(|error| write_failed("the answers", &error))?);
    }
    // A file's own queries may well be false.
    exits.retain(|exit| *exit != Exit::False || !arguments.queries.is_empty());
    [Exit::Error, Exit::NoVerdict, Exit::False].into_iter().find(|exit| exits.contains(exit)).map_or(Ok(()), Err)
}

struct Session<'a> {
    arguments: &'a Arguments,
    loaded: &'a Loaded,
    runnable: &'a Runnable,
    answers: Answers<'a>,
}

impl<'a> Session<'a> {
    fn query(&mut self, index: usize, query: &'a Query) -> io::Result<Exit> {
        let text = self.loaded.sources.snippet(query.span).lines().map(str::trim).join(" ");
        let heading = format!("{}?- {text}.", if index > 0 { "\n" } else { "" });
        self.answers.begin(&query.variables, (self.arguments.queries.len() != 1).then_some(&heading))?;

        let started = Instant::now();
        let max_memory = usize::try_from(self.arguments.max_memory.as_u64()).unwrap_or(usize::MAX);
        let mut search = self.arguments.engine.search(self.runnable, query, max_memory);
        let mut progress = Progress::new(started);
        let outcome = self.search(&mut search, started, &mut progress);
        progress.clear();
        let (stop, counts) = outcome?;
        self.answers.end(stop.status(), counts)?;
        show(&self.remarks(query, &search, &stop, counts), &self.loaded.sources);
        if self.arguments.stats {
            let (milliseconds, memory) = (started.elapsed().as_secs_f64() * 1000.0, ByteSize(search.memory() as u64));
            say(&format!("% {} answers in {milliseconds:.1} ms, {} steps, {memory}\n", counts.total(), search.steps()));
        }
        // The process is about to end, and freeing millions of answers one by one takes a while.
        if index + 1 == self.runnable.program.queries.len() {
            std::mem::forget(search);
        }
        Ok(match stop {
            Stop::Ended(End::Error(_)) => Exit::Error,
            _ if counts.proved > 0 => Exit::Done,
            Stop::Ended(End::Complete) if counts.undefined == 0 => Exit::False,
            _ => Exit::NoVerdict,
        })
    }

    fn search(&mut self, search: &mut Search, started: Instant, progress: &mut Progress) -> io::Result<(Stop, Counts)> {
        let Arguments { most, format, timeout, .. } = *self.arguments;
        let is_paged = most.is_none() && format == Format::Text;
        let most = if is_paged { PAGE } else { most.filter(|most| *most > 0).unwrap_or(usize::MAX) };
        let mut counts = Counts::default();
        // A full page is not cut short if the end follows at once.
        let mut grace = if is_paged { 8 } else { 0 };
        let (mut checked_at, mut unchecked) = (0, 0);
        loop {
            if INTERRUPTED.load(Ordering::Relaxed) {
                return Ok((Stop::Interrupted, counts));
            }
            if counts.total() == most && grace == 0 {
                return Ok((Stop::Limit, counts));
            }
            match search.advance() {
                Event::End(end) => return Ok((Stop::Ended(end), counts)),
                Event::Answer(..) if counts.total() == most => grace = 0,
                Event::Working => grace -= usize::from(counts.total() == most),
                Event::Answer(region, truth) => {
                    *if truth == Truth::True { &mut counts.proved } else { &mut counts.undefined } += 1;
                    if format != Format::Count {
                        progress.clear();
                    }
                    self.answers.answer(&region, truth)?;
                }
            }
            unchecked += 1;
            if search.steps() >= checked_at + (1 << 15) || unchecked >= 1 << 12 {
                (checked_at, unchecked) = (search.steps(), 0);
                self.answers.flush()?;
                let now = Instant::now();
                if let Some(timeout) = timeout.filter(|timeout| now - started >= *timeout) {
                    return Ok((Stop::Timeout(timeout), counts));
                }
                progress.update(now, counts.total(), search);
            }
        }
    }

    /// What the answers do not say by themselves.
    fn remarks(&self, query: &Query, search: &Search, stop: &Stop, counts: Counts) -> Vec<Diagnostic> {
        let (program, operators) = (&self.runnable.program, &self.loaded.dialect.operators);
        let stopped = |why: String| {
            let rest = if counts.total() == 0 { "the query has no verdict" } else { "there may be more answers" };
            let note = Diagnostic::note(format!("{why}; {rest}"));
            report::where_busy(note, program, search.current())
        };
        let why = match stop {
            Stop::Ended(End::Complete) => None,
            Stop::Ended(End::Unknown(region, inner)) => {
                Some(report::unknown(region, inner.as_ref(), &query.variables, operators))
            }
            Stop::Ended(End::Error(fault)) => Some(report::fault(fault, program, operators)),
            Stop::Ended(End::Memory) => Some(
                stopped(format!("stopped at the memory limit of {}", self.arguments.max_memory))
                    .with_help("`--max-memory` sets the limit"),
            ),
            Stop::Limit if self.arguments.most.is_some() => None,
            Stop::Limit => {
                Some(Diagnostic::note(format!("stopped after {PAGE} answers; `-n N` shows N, and `-n 0` all")))
            }
            Stop::Timeout(timeout) => Some(stopped(format!("stopped at the timeout of {} s", timeout.as_secs_f64()))),
            Stop::Interrupted => Some(stopped("interrupted".to_owned())),
        };
        let counted = self.arguments.format == Format::Count && counts.undefined > 0;
        why.into_iter()
            .chain(self.arguments.engine.caveat(&self.runnable.program).filter(|_| counts.undefined > 0))
            .chain(counted.then(|| {
                Diagnostic::note(format!("{} of the {} answers are undefined", counts.undefined, counts.total()))
            }))
            .collect()
    }
}
