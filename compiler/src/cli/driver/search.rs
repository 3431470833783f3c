//! Printing the answers of one query as they come, and then how it ended.

use std::io;
use std::task::Poll;
use std::time::Instant;

use crate::unstable::api::{Diagnosed, SqlFilter, even_loop_under, has_overflowed, skip_ready, take_warnings};
use crate::unstable::backend::sql::Dialect;
use crate::unstable::front::Diagnostic;
use crate::unstable::render::findings::extension::even_loop;
use crate::{Answer, Answers, Error, Goal, Program, Stop, Truth};
use bytesize::ByteSize;

use crate::cli::arguments::limits::QueryLimits;
use crate::cli::terminal::answers::{AnswerWriter, Counts, Format};
use crate::cli::terminal::console::{Exit, say, show, tell};
use crate::cli::terminal::interrupt::timed_out;
use crate::cli::terminal::progress::Progress;

/// How many answers `text` shows unless it is told otherwise: about a screenful.
pub const PAGE: usize = 20;
/// A search that has given all that was asked for is polled this many more times, a few milliseconds in all, so that it
/// can show that it is complete.
const EXTRA_POLLS: usize = 8;
/// The output is flushed after this many steps or this many polls. Either takes about a millisecond.
const STEPS_PER_FLUSH: usize = 1 << 15;
const POLLS_PER_FLUSH: usize = 1 << 12;

/// How many answers to give.
#[derive(Clone, Copy)]
pub enum Extent {
    First(usize),
    /// A page of them, with a note that ends in this advice if there may be more.
    Page(&'static str),
    /// One, and then as many more as this says each time.
    OnRequest(fn() -> usize),
}

/// How the answers ended.
enum Ending {
    Complete,
    /// No more were wanted.
    Enough,
    Stopped(Error),
}

impl Ending {
    /// Its name in the JSON output.
    fn status(&self) -> &'static str {
        match self {
            Ending::Complete => "complete",
            Ending::Enough => "limit",
            Ending::Stopped(error) => status_of(error),
        }
    }
}

/// The status in the JSON output of a query that has stopped short, or never started.
pub fn status_of(error: &Error) -> &'static str {
    match error.stop() {
        Some(Stop::Error { .. }) | None => "error",
        Some(Stop::Memory) => "memory",
        Some(Stop::Time) => "timeout",
        _ => "unknown",
    }
}

/// How a command prints the answers of its queries.
pub struct QueryPrinter {
    pub extent: Extent,
    pub limits: QueryLimits,
    /// What to say if an answer is undefined.
    pub caveat: Option<Diagnostic>,
    pub shows_stats: bool,
    pub writer: AnswerWriter,
}

impl QueryPrinter {
    pub fn print(&mut self, goal: &Goal, answers: &mut Answers, heading: Option<&str>) -> io::Result<Exit> {
        self.writer.begin(goal, heading)?;
        let started = Instant::now();
        let mut progress = Progress::new(started);
        let outcome = self.print_wanted(answers, &mut progress);
        progress.clear();
        let (ending, counts) = outcome?;
        self.writer.end(goal, ending.status(), counts)?;
        self.remark(answers, &ending, counts);
        if counts.undefined > 0
            && self.caveat.is_none()
            && let Some(functor) = even_loop_under(goal)
        {
            tell(even_loop(functor));
        }
        if self.shows_stats {
            let (milliseconds, memory) = (started.elapsed().as_secs_f64() * 1000.0, ByteSize(answers.memory() as u64));
            say(&format!(
                "% {} answers in {milliseconds:.1} ms, {} steps, {memory}\n",
                counts.total(),
                answers.steps()
            ));
        }
        Ok(match ending {
            Ending::Stopped(error) if matches!(error.stop(), Some(Stop::Error { .. })) => Exit::Error,
            _ if counts.proved > 0 => Exit::Done,
            Ending::Complete if counts.undefined == 0 => Exit::False,
            _ => Exit::NoVerdict,
        })
    }

    /// Prints all the answers as one condition of SQL. With only some of them it would be wrong, so then it prints nothing.
    pub fn print_filter(
        &mut self,
        program: &Program,
        goal: &Goal,
        answers: &mut Answers,
        dialect: Dialect,
    ) -> io::Result<Exit> {
        let (mut counts, mut progress) = (Counts::default(), Progress::new(Instant::now()));
        let filter = SqlFilter::new(program, goal, dialect).and_then(|mut filter| {
            loop {
                match answers.poll() {
                    Poll::Ready(None) => return Ok(filter),
                    Poll::Ready(Some(answer)) => {
                        filter.add(&answer?)?;
                        counts.proved += 1;
                    }
                    Poll::Pending => progress.update(counts.total(), answers),
                }
            }
        });
        progress.clear();
        match filter {
            Ok(filter) => {
                self.writer.line(&filter.text())?;
                self.remark(answers, &Ending::Complete, counts);
                Ok(if counts.proved > 0 { Exit::Done } else { Exit::False })
            }
            Err(error) => {
                let exit = if status_of(&error) == "error" { Exit::Error } else { Exit::NoVerdict };
                self.remark(answers, &Ending::Stopped(error), counts);
                Ok(exit)
            }
        }
    }

    fn print_wanted(&mut self, answers: &mut Answers, progress: &mut Progress) -> io::Result<(Ending, Counts)> {
        let (mut most, mut extra_polls) = match self.extent {
            Extent::First(most) => (most, 0),
            Extent::Page(_) => (PAGE, EXTRA_POLLS),
            Extent::OnRequest(_) => (1, EXTRA_POLLS),
        };
        let mut counts = Counts::default();
        let mut unwanted: Option<Answer> = None;
        let (mut flushed_at, mut polls) = (0, 0);
        loop {
            if counts.total() == most && extra_polls == 0 {
                let Extent::OnRequest(request) = self.extent else { return Ok((Ending::Enough, counts)) };
                progress.clear();
                self.writer.flush()?;
                answers.pause();
                (most, extra_polls) = (most.saturating_add(request()), EXTRA_POLLS);
                if counts.total() == most {
                    return Ok((Ending::Enough, counts));
                }
                progress.clear();
            }
            match unwanted.take().map_or_else(|| answers.poll(), |answer| Poll::Ready(Some(Ok(answer)))) {
                Poll::Pending => extra_polls -= usize::from(counts.total() == most),
                Poll::Ready(None) => return Ok((Ending::Complete, counts)),
                Poll::Ready(Some(Err(error))) => return Ok((Ending::Stopped(error), counts)),
                Poll::Ready(Some(Ok(answer))) if counts.total() == most => (unwanted, extra_polls) = (Some(answer), 0),
                Poll::Ready(Some(Ok(answer))) => {
                    *if answer.truth() == Truth::True { &mut counts.proved } else { &mut counts.undefined } += 1;
                    if self.writer.format == Format::Count {
                        counts.proved += skip_ready(answers, most - counts.total());
                    } else {
                        progress.clear();
                    }
                    self.writer.answer(&answer)?;
                }
            }
            polls += 1;
            if answers.steps() >= flushed_at + STEPS_PER_FLUSH || polls >= POLLS_PER_FLUSH {
                (flushed_at, polls) = (answers.steps(), 0);
                self.writer.flush()?;
                progress.update(counts.total(), answers);
            }
        }
    }

    /// Says what the answers do not say by themselves.
    fn remark(&self, answers: &Answers, ending: &Ending, counts: Counts) {
        let (warnings, sources) = take_warnings(answers);
        show(&warnings, sources);
        match (ending, self.extent) {
            (Ending::Stopped(error), _) => {
                let (diagnostics, sources) = error.diagnostics();
                let reworded = |why: &Diagnostic| self.reworded(why.clone(), error.stop(), answers, counts);
                show(&diagnostics.iter().map(reworded).collect::<Vec<Diagnostic>>(), sources);
            }
            (Ending::Enough, Extent::Page(advice)) => {
                tell(Diagnostic::note(format!("stopped after {PAGE} answers; {advice}")))
            }
            _ => {}
        }
        if counts.undefined > 0 {
            if let Some(caveat) = &self.caveat {
                tell(caveat.clone());
            }
            if self.writer.format == Format::Count {
                tell(Diagnostic::note(format!("{} of the {} answers are undefined", counts.undefined, counts.total())));
            }
        }
    }

    /// The note on a limit, in terms of the command's arguments.
    fn reworded(&self, mut note: Diagnostic, stop: Option<&Stop>, answers: &Answers, counts: Counts) -> Diagnostic {
        let why = match stop {
            Some(Stop::Memory) if has_overflowed(answers) => {
                "an answer repeats its subterms too often to be written out".to_owned()
            }
            Some(Stop::Memory) => {
                let (why, advice) = self.limits.memory.reached();
                note = note.with_help(advice);
                why
            }
            Some(Stop::Time) => timed_out(self.limits.timeout.unwrap_or_default()),
            Some(Stop::Cancelled) => "interrupted".to_owned(),
            _ => return note,
        };
        let rest = if counts.total() == 0 { "the query has no verdict" } else { "there may be more answers" };
        Diagnostic { message: format!("{why}; {rest}"), ..note }
    }
}
