//! Reading the steps of a `transform` script.

use std::path::Path;

use super::directive::indicator;
use super::{Loader, Problem};
use crate::front::syntax::{Reader, Sentence};
use crate::ir::{Command, Span, Term};

impl Loader<'_> {
    /// The steps in a file. The clause of each `define` joins the unit, to be lowered with the rest.
    pub fn script(&mut self, path: &Path) -> Vec<(Command, Span)> {
        let Some(file) = self.source(path, None) else { return Vec::new() };
        let mut reader = Reader::new(file, self.sources.text(file).clone());
        let mut steps: Vec<(Command, Span)> = Vec::new();
        while let Some(sentence) = reader.next(&mut self.dialect) {
            match sentence.map(|sentence| (sentence.layout.span, self.step(sentence))) {
                Ok((span, Ok(command))) => steps.push((command, span)),
                Ok((_, Err(problem))) => self.report(problem),
                Err(error) => self.diagnostics.push(error.into()),
            }
        }
        steps
    }

    fn step(&mut self, sentence: Sentence) -> Result<Command, Problem> {
        let span = sentence.layout.span;
        let count = |term: &Term| if let Term::Int(number) = term { usize::try_from(*number).ok() } else { None };
        let command = match sentence.term.parts() {
            Some(("unfold", [pred, clause, literal])) => indicator(pred)
                .zip(count(clause).zip(count(literal)))
                .map(|(pred, (clause, literal))| Command::Unfold(pred, clause, literal)),
            Some(("fold", [pred, clause, by])) => indicator(pred)
                .zip(count(clause).zip(indicator(by)))
                .map(|(pred, (clause, by))| Command::Fold(pred, clause, by)),
            Some(("simplify", [])) => Some(Command::Simplify),
            Some(("negate", [pred])) => indicator(pred).map(Command::Negate),
            Some(("define", [rule]))
                if let Some((":-", [head, _])) = rule.parts()
                    && let Some(functor) = head.functor() =>
            {
                if self.unit.definitions.contains_key(&functor) {
                    return Err(Problem::DefinedAlready { span });
                }
                let rule = Sentence {
                    term: rule.clone(),
                    layout: sentence.layout.arg(0).clone(),
                    variables: sentence.variables,
                };
                self.sentence(rule, None, Path::new(""))?;
                Some(Command::Define(functor))
            }
            _ => None,
        };
        command.ok_or(Problem::BadStep { span })
    }
}
