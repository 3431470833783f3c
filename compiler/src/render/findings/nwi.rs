//! The wording of `obvert nwi`.

use itertools::Itertools;

use super::residue::residues;
use crate::front::diagnostic::{Diagnostic, Sources};
use crate::front::syntax::Operators;
use crate::inspect::nwi::{Evidence, Inquiry, InquiryRefusal, NwiObstacle, NwiVerdict};
use crate::ir::notation::answer::{AnswerText, all_names, own_names};
use crate::ir::notation::clause::{ClauseWriter, underscored};
use crate::ir::{Clause, Goal, Literal, Query, Region, Symbol, Term, Terms};

/// Why the question cannot be put: an error, after any notes that explain it.
pub fn refusal(refusal: &InquiryRefusal, query: &Query, sources: &Sources) -> Vec<Diagnostic> {
    match refusal {
        InquiryRefusal::NoSuchVariable(name) => {
            let error = Diagnostic::error(format!("`{name}` is not an answer variable of the goal"));
            let known = match &query.variables[..] {
                [] => "this has none".to_owned(),
                names => format!("this has {}", names.iter().join(", ")),
            };
            vec![error.label(query.span, known)]
        }
        InquiryRefusal::Repeated(name) => vec![
            Diagnostic::error(format!("`{name}` is quantified twice"))
                .with_help("name each variable once, in `--exists` or in `--forall`"),
        ],
        InquiryRefusal::NotPositive(compiled) => {
            let error = Diagnostic::error("the goal reaches a negation that cannot be compiled away")
                .with_note("an SLD tree needs a program without negation")
                .with_help("write the formula with `all/2` and `some/2`, and give it to `obvert run`");
            residues(compiled, sources).into_iter().chain([error]).collect()
        }
    }
}

/// The verdict on a goal with this text: one word, the formula, and the grounds.
pub fn verdict(inquiry: &Inquiry, goal: &str, verdict: &NwiVerdict, operators: &Operators) -> String {
    let writer = ClauseWriter::new(&inquiry.program, operators);
    let nodes =
        |nodes: &[Clause]| nodes.iter().map(|each| format!("  {}\n", node(&writer, each, &inquiry.variables))).join("");
    let [universal, existential, _] = inquiry.quantified();
    let tree = if inquiry.is_compiled { "the positive program's SLD tree" } else { "the SLD tree" };
    let names = existential.iter().join(", ");
    let (word, grounds) = match verdict {
        NwiVerdict::Proved(section, _) if section.is_empty() => ("proved", format!("Every branch of {tree} fails.\n")),
        NwiVerdict::Proved(section, Evidence::Instantiation) => {
            let weakly = if universal.is_empty() { "" } else { "weakly " };
            ("proved", format!("This cross-section of {tree} {weakly}instantiates {names}:\n{}", nodes(section)))
        }
        NwiVerdict::Proved(section, Evidence::Gaps(gaps)) => {
            let variables = [universal, existential].concat();
            let gap = |gap: &Region| {
                AnswerText::goal(
                    &Region {
                        constraints: gap.constraints.iter().filter(|each| each.sorted().is_none()).cloned().collect(),
                        ..gap.clone()
                    },
                    &variables,
                    operators,
                )
            };
            let gaps = gaps.iter().map(|each| format!("  {}\n", gap(each))).join("");
            ("proved", format!("This cross-section of {tree}:\n{}leaves out:\n{gaps}", nodes(section)))
        }
        NwiVerdict::Refuted(answers) => {
            let subject = if answers.len() == 1 { "This answer holds" } else { "Between them these answers hold" };
            let every = if existential.is_empty() { String::new() } else { format!(" for every {names}") };
            let some = if universal.is_empty() {
                String::new()
            } else {
                format!(", for some {}", universal.iter().join(", "))
            };
            ("refuted", format!("{subject}{every}{some}:\n{}", nodes(answers)))
        }
        NwiVerdict::Unknown(obstacle) => ("unknown", self::obstacle(*obstacle, tree)),
    };
    format!("{word}\n{}\n{grounds}", formula(inquiry, goal))
}

fn obstacle(obstacle: NwiObstacle, tree: &str) -> String {
    match obstacle {
        NwiObstacle::Stopped(depth) => format!("The timeout came at depth {depth} of {tree}.\n"),
        NwiObstacle::TooLarge(depth) => format!("At depth {depth}, {tree} is too large to hold.\n"),
        NwiObstacle::Stuck => {
            format!("A branch of {tree} ends in arithmetic that waits or fails, or in a goal with no truth value.\n")
        }
    }
}

fn formula(inquiry: &Inquiry, goal: &str) -> String {
    let blocks = ["all", "some", "all"].into_iter().zip(inquiry.quantified()).filter(|(_, names)| !names.is_empty());
    let prefix = blocks.map(|(quantifier, names)| format!("{quantifier} {}", names.iter().join(" "))).join(", ");
    format!("{prefix}{}not ({goal})", if prefix.is_empty() { "" } else { ": " })
}

/// A node as its substitution, and then the goals that it has left.
fn node(writer: &ClauseWriter, node: &Clause, variables: &[Symbol]) -> String {
    let (mut names, bound) = own_names(&node.head, variables, node.names.len());
    let mut body: Vec<Literal> = Vec::new();
    // The question's variables take the numbers after the node's own.
    for place in bound {
        body.push(Literal::new(Goal::Equal(Term::var(names.len() as u32), node.head[place].clone()), node.span));
        names.push(Some(variables[place]));
    }
    body.extend(node.body.iter().filter(|literal| !literal.goal.is_sort()).cloned());
    // The first few spare names go to the variables that a disequation quantifies.
    let mut universals = 0;
    body.for_each_term(&mut |term| term.walk(&mut |var| universals += usize::from(var.is_universal())));
    let mut serials = universals / 2..;
    let names = all_names(names, &body, &mut || underscored(serials.next().unwrap_or_default()));
    let goals = writer.body(&Clause { body, names: names.clone(), ..node.clone() }, &names);
    if goals.is_empty() { "true".to_owned() } else { goals.join(", ") }
}
