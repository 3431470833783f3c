//! Running one query within its limits, and printing its answers as they come.

use std::io;
use std::time::{Duration, Instant};

use bytesize::ByteSize;
use obvert::unstable::backend::machine::Runnable;
use obvert::unstable::front::{Diagnostic, Loaded};
use obvert::unstable::ir::Query;
use obvert::unstable::render::findings;
use obvert_runtime::Truth;
use obvert_runtime::unstable::{End, Event, Search};

use crate::arguments::engine::Engine;
use crate::arguments::limits::QueryLimits;
use crate::terminal::answers::{Answers, Counts, Format};
use crate::terminal::console::{Exit, say, show};
use crate::terminal::interrupt::{is_interrupted, timed_out};
use crate::terminal::progress::Progress;

/// How many answers `text` shows unless it is told otherwise.
pub const PAGE: usize = 20;
/// A search that has given all that was asked for gets this many turns to show that it is complete.
const GRACE: usize = 8;

/// How many answers to give.
#[derive(Clone, Copy)]
pub enum Extent {
    First(usize),
    /// A page of them, with a note that ends in this advice if there may be more.
    Page(&'static str),
    /// One, and then as many more as this says each time.
    OnRequest(fn() -> usize),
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

pub struct Session<'a> {
    pub extent: Extent,
    pub limits: QueryLimits,
    pub engine: Engine,
    pub shows_stats: bool,
    pub loaded: &'a Loaded,
    pub runnable: &'a Runnable,
    pub answers: Answers<'a>,
}

impl<'a> Session<'a> {
    /// Answers a query. The caller chooses whether its search is worth freeing.
    pub fn query(&mut self, query: &'a Query, heading: Option<&str>) -> io::Result<(Exit, Search)> {
        self.answers.begin(&query.variables, heading)?;
        let started = Instant::now();
        let mut search = self.engine.search(self.runnable, query, self.limits.memory.bytes());
        let mut progress = Progress::new(started);
        let outcome = self.search(&mut search, started, &mut progress);
        progress.clear();
        let (stop, counts) = outcome?;
        self.answers.end(&self.loaded.query_text(query), stop.status(), counts)?;
        show(&self.remarks(query, &search, &stop, counts), &self.loaded.sources);
        if self.shows_stats {
            let (milliseconds, memory) = (started.elapsed().as_secs_f64() * 1000.0, ByteSize(search.memory() as u64));
            say(&format!("% {} answers in {milliseconds:.1} ms, {} steps, {memory}\n", counts.total(), search.steps()));
        }
        let exit = match stop {
            Stop::Ended(End::Error(_)) => Exit::Error,
            _ if counts.proved > 0 => Exit::Done,
            Stop::Ended(End::Complete) if counts.undefined == 0 => Exit::False,
            _ => Exit::NoVerdict,
        };
        Ok((exit, search))
    }

    fn search(
        &mut self,
        search: &mut Search,
        mut started: Instant,
        progress: &mut Progress,
    ) -> io::Result<(Stop, Counts)> {
        let (extent, timeout) = (self.extent, self.limits.timeout);
        let (mut most, mut grace) = match extent {
            Extent::First(most) => (most, 0),
            Extent::Page(_) => (PAGE, GRACE),
            Extent::OnRequest(_) => (1, GRACE),
        };
        let mut counts = Counts::default();
        let mut unwanted: Option<Event> = None;
        let (mut checked_at, mut unchecked) = (0, 0);
        loop {
            if is_interrupted() {
                return Ok((Stop::Interrupted, counts));
            }
            if counts.total() == most && grace == 0 {
                let Extent::OnRequest(request) = extent else { return Ok((Stop::Limit, counts)) };
                progress.clear();
                self.answers.flush()?;
                let asked = Instant::now();
                (most, grace) = (most.saturating_add(request()), GRACE);
                started += asked.elapsed();
                if counts.total() == most {
                    return Ok((Stop::Limit, counts));
                }
                progress.clear();
            }
            match unwanted.take().unwrap_or_else(|| search.advance()) {
                Event::End(end) => return Ok((Stop::Ended(end), counts)),
                answer @ Event::Answer(..) if counts.total() == most => (unwanted, grace) = (Some(answer), 0),
                Event::Working => grace -= usize::from(counts.total() == most),
                Event::Answer(region, truth) => {
                    *if truth == Truth::True { &mut counts.proved } else { &mut counts.undefined } += 1;
                    if self.answers.format != Format::Count {
                        progress.clear();
                    }
                    self.answers.answer(&self.runnable.program.as_written(region), truth)?;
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
            findings::run::where_busy(note, program, search.current())
        };
        let why = match stop {
            Stop::Ended(End::Complete) => None,
            Stop::Ended(End::Unknown(region, inner)) => {
                Some(findings::run::unknown(region, inner.as_ref(), &query.variables, operators))
            }
            Stop::Ended(End::Error(fault)) => Some(findings::run::fault(fault, program, operators)),
            Stop::Ended(End::Memory) if search.has_overflowed() => {
                Some(stopped("an answer repeats its subterms too often to be written out".to_owned()))
            }
            Stop::Ended(End::Memory) => {
                let (why, advice) = self.limits.memory.reached();
                Some(stopped(why).with_help(advice))
            }
            Stop::Limit if let Extent::Page(advice) = self.extent => {
                Some(Diagnostic::note(format!("stopped after {PAGE} answers; {advice}")))
            }
            Stop::Limit => None,
            Stop::Timeout(timeout) => Some(stopped(timed_out(*timeout))),
            Stop::Interrupted => Some(stopped("interrupted".to_owned())),
        };
        let counted = self.answers.format == Format::Count && counts.undefined > 0;
        why.into_iter()
            .chain(self.engine.caveat(program).filter(|_| counts.undefined > 0))
            .chain(counted.then(|| {
                Diagnostic::note(format!("{} of the {} answers are undefined", counts.undefined, counts.total()))
            }))
            .collect()
    }
}
