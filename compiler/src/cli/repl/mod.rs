//! `obvert repl`

mod command;
mod habit;
mod prompt;
mod workspace;

use crate::Session;
use crate::unstable::api::stages;
use crate::unstable::front::Diagnostic;
use crate::unstable::inspect::sldnf::ComputationRule;
use crate::unstable::render;
use crate::unstable::render::explanation;
use clap::Args;

use crate::cli::arguments::input::{Input, refused, reported};
use crate::cli::arguments::limits::QueryLimits;
use crate::cli::commands::{diagnose, explain, tree};
use crate::cli::driver::search::{Extent, QueryPrinter};
use crate::cli::terminal::answers::{AnswerWriter, Format};
use crate::cli::terminal::console::{Exit, Status, refuse, say, tell, write_failed, write_result};
use crate::cli::terminal::interrupt::{SecondInterrupt, catch_interrupts, forget_interrupt, interrupt};
use command::Command;
use habit::Habit;
use prompt::Prompt;
use workspace::Workspace;

const EXAMPLES: &str = "\
Examples:
  obvert repl examples/policy.lp
  echo ':dual member/2' | obvert repl examples/lists.lp";

/// Ask queries at a prompt
#[derive(Args)]
#[command(after_help = format!("{}\n\n{EXAMPLES}", command::help()))]
pub struct Arguments {
    #[command(flatten)]
    limits: QueryLimits,

    #[command(flatten)]
    input: Input,
}

struct Repl {
    prompt: Prompt,
    workspace: Workspace,
    extent: Extent,
    limits: QueryLimits,
    last_query: Option<String>,
}

pub fn repl(Arguments { limits, input }: &Arguments) -> Status {
    let prompt = Prompt::new();
    let extent =
        if prompt.is_terminal() { Extent::OnRequest(prompt::more) } else { Extent::Page("`obvert run` can give more") };
    let mut repl = Repl { prompt, workspace: Workspace::new(input.clone()), extent, limits: *limits, last_query: None };
    // At a terminal the user can mend the files and reload them.
    if repl.reload(&[]).is_err() && !repl.prompt.is_terminal() {
        return Err(Exit::Error);
    }
    if repl.prompt.is_terminal() {
        say("End a query with a full stop. `:help` lists the commands, and Ctrl-D leaves.\n");
        catch_interrupts(SecondInterrupt::Ignored);
    }
    while let Some(entry) = repl.prompt.entry() {
        forget_interrupt();
        let outcome = match Command::parse(&entry) {
            Ok(None) => break,
            Ok(Some(command)) => repl.obey(command),
            Err(error) => refuse(&[error], &Default::default()),
        };
        // Nobody is reading any more.
        if outcome == Err(Exit::Done) {
            break;
        }
    }
    Ok(())
}

fn print(text: &str) -> Status {
    write_result(None, text.as_bytes())
}

impl Repl {
    fn obey(&mut self, command: Command) -> Status {
        match command {
            Command::Query(entry) => {
                let (program, loaded, _) = stages(self.workspace.program()?);
                match Habit::of(entry, program, loaded) {
                    None => self.query(entry),
                    Some(Habit::Help) => self.obey(Command::Help),
                    Some(Habit::Listing(indicator)) => self.obey(Command::Listing(&indicator)),
                    Some(Habit::Consult(files)) => self.reload(&files),
                    Some(Habit::Clause) => {
                        self.workspace.add(entry)?;
                        self.refresh_names()
                    }
                }
            }
            Command::Why(goal) => {
                let (program, loaded) = self.workspace.inspecting(self.or_last(goal)?)?;
                print(&explanation::text(&explain::explanations(
                    &program,
                    &loaded,
                    1,
                    explain::STEPS,
                    &mut self.limits.memory.budget(),
                )?))
            }
            Command::Tree(goal) => {
                let (program, loaded) = self.workspace.inspecting(self.or_last(goal)?)?;
                print(&render::tree::text(&tree::grow(
                    &program,
                    &loaded,
                    ComputationRule::Leftmost,
                    tree::DEPTH,
                    tree::MOST_NODES,
                )?))
            }
            Command::Diagnose(symptom, goal) => {
                let (program, loaded) = self.workspace.inspecting(self.or_last(goal)?)?;
                diagnose::interview(&program, &loaded, symptom, self.limits.memory, &mut |question| {
                    self.prompt.reply(question)
                })
            }
            Command::Dual(indicator) => print(&self.workspace.dual(indicator)?),
            Command::Listing(indicator) => print(&self.workspace.listing(indicator)?),
            Command::Load(files) => self.reload(&files),
            Command::Step(step) => {
                print(&self.workspace.step(step)?)?;
                self.refresh_names()
            }
            Command::Undo => {
                say(&format!("% undone: {}\n", self.workspace.undo()?));
                self.refresh_names()
            }
            Command::Help => print(&format!("{}\n", command::help())),
        }
    }

    fn reload(&mut self, more: &[String]) -> Status {
        self.prompt.complete_from(self.workspace.reload(more)?);
        Ok(())
    }

    fn refresh_names(&mut self) -> Status {
        self.prompt.complete_from(self.workspace.names()?);
        Ok(())
    }

    fn or_last<'a>(&'a self, goal: &'a str) -> Status<&'a str> {
        Some(goal).filter(|goal| !goal.is_empty()).or(self.last_query.as_deref()).ok_or_else(|| {
            tell(Diagnostic::error("there has been no query yet").with_help("give a goal after the command"));
            Exit::Error
        })
    }

    fn query(&mut self, goal: &str) -> Status {
        let limits = self.limits.limits();
        let prepared = reported(self.workspace.program()?.prepare(goal, &[], limits))?;
        self.last_query = Some(goal.to_owned());
        let mut answers = Session::new().with_cancellation(interrupt()).ask(&prepared, &[], limits).map_err(refused)?;
        let writer = AnswerWriter::new(Format::Text);
        let mut printer =
            QueryPrinter { extent: self.extent, limits: self.limits, caveat: None, shows_stats: false, writer };
        printer.print(&prepared, &mut answers, None).map(drop).map_err(|error| write_failed("the answers", &error))
    }
}
