//! What can be typed at the prompt.

use crate::unstable::front::Diagnostic;
use crate::unstable::inspect::diagnose::Symptom;
use itertools::Itertools;

/// Each command's name, its arguments and what it does.
pub const COMMANDS: [(&str, &str, &str); 16] = [
    ("why", "[GOAL]", "explain the goal, or the last query"),
    ("tree", "[GOAL]", "show its SLDNF tree"),
    ("wrong", "[GOAL]", "find the cause of a wrong answer"),
    ("missing", "[GOAL]", "find the cause of a missing answer"),
    ("dual", "p/1", "show the clauses for the negation of a predicate"),
    ("listing", "[p/1]", "show the program as it stands, or one predicate"),
    ("load", "FILE...", "add files to the program"),
    ("reload", "", "read the files again, and drop the steps taken"),
    ("unfold", "p/1, CLAUSE, LITERAL", "replace a literal by its definition"),
    ("define", "new(X) :- BODY", "name a conjunction"),
    ("fold", "p/1, CLAUSE, new/1", "replace a conjunction by its name"),
    ("simplify", "", "solve constraints and drop subsumed clauses"),
    ("negate", "p/1", "apply the negation rule"),
    ("undo", "", "take back the last of those five steps"),
    ("help", "", "show this list"),
    ("quit", "", "leave; so do `halt.` and Ctrl-D"),
];

pub fn help() -> String {
    let usage = |(name, arguments, does): &(&str, &str, &str)| format!("  {:30}{does}", format!(":{name} {arguments}"));
    format!(
        "A query ends with a full stop, and may take several lines. Commands:\n{}",
        COMMANDS.iter().map(usage).join("\n")
    )
}

pub enum Command<'a> {
    Query(&'a str),
    Why(&'a str),
    Tree(&'a str),
    Diagnose(Symptom, &'a str),
    Dual(&'a str),
    Listing(&'a str),
    /// Reads the files again, with these too.
    Load(Vec<String>),
    /// A step as a script would have it.
    Step(String),
    Undo,
    Help,
}

/// The text after the colon, if the entry is a command.
pub fn after_colon(entry: &str) -> Option<&str> {
    entry.trim_start().strip_prefix(':').filter(|rest| !rest.starts_with('-'))
}

impl Command<'_> {
    /// The command that an entry gives, or `None` for one that leaves.
    pub fn parse(entry: &str) -> Result<Option<Command<'_>>, Diagnostic> {
        let Some(line) = after_colon(entry) else {
            return Ok((entry.trim() != "halt.").then_some(Command::Query(entry)));
        };
        let (name, rest) = line.split_at(line.find(|c: char| !c.is_alphabetic()).unwrap_or(line.len()));
        let argument = rest.trim().strip_suffix('.').unwrap_or(rest).trim();
        Ok(Some(match (name, argument) {
            ("why", goal) => Command::Why(goal),
            ("tree", goal) => Command::Tree(goal),
            ("wrong", goal) => Command::Diagnose(Symptom::Wrong, goal),
            ("missing", goal) => Command::Diagnose(Symptom::Missing, goal),
            ("listing", indicator) => Command::Listing(indicator),
            ("reload", "") => Command::Load(Vec::new()),
            ("simplify", "") => Command::Step("simplify.".to_owned()),
            ("undo", "") => Command::Undo,
            ("help" | "h", _) => Command::Help,
            ("quit" | "q", "") => return Ok(None),
            (_, "") => return Err(misused(name)),
            ("dual", indicator) => Command::Dual(indicator),
            ("load", files) => Command::Load(shlex::split(files).ok_or_else(|| misused(name))?),
            ("unfold" | "define" | "fold" | "negate", _) if rest.starts_with('(') => {
                Command::Step(format!("{name}{argument}."))
            }
            ("define", clause) => Command::Step(format!("define(({clause})).")),
            ("unfold" | "fold" | "negate", arguments) => Command::Step(format!("{name}({arguments}).")),
            _ => return Err(misused(name)),
        }))
    }
}

fn misused(name: &str) -> Diagnostic {
    match COMMANDS.iter().find(|(known, ..)| *known == name) {
        Some((_, "", _)) => Diagnostic::error(format!("`:{name}` takes no arguments")),
        Some((_, arguments, _)) => Diagnostic::error(format!("expected `:{name} {arguments}`")),
        None => Diagnostic::error(format!("there is no command `:{name}`")).with_help("`:help` lists the commands"),
    }
}
