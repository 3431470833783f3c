//! Declared modes: `:- mode drop(+, +, -).`, and the comment `%! drop(+X, +L, -R) is det.`

use itertools::Itertools;

use super::callees::plain;
use super::clause::Inputs;
use crate::front::diagnostic::Sources;
use crate::front::load::Unit;
use crate::front::written::conjuncts;
use crate::ir::{Functor, Term};

/// The mode of a predicate that starts in this file, if it is declared with just one that leaves no argument open.
pub fn mode(functor: Functor, file: u32, unit: &Unit, sources: &Sources) -> Option<Inputs> {
    let name = plain(functor);
    let directives = unit.modes.iter().filter(|each| name == functor || each.layout.span.file == file);
    let heads = directives.flat_map(|each| conjuncts(&each.term)).filter(|head| head.functor() == Some(name));
    let mark = |arg: &Term| is_input(arg.parts()?.0);
    let mut modes: Vec<Option<Inputs>> = heads.map(|head| head.args().iter().map(mark).collect()).collect();
    if modes.is_empty() {
        let comments = sources.text(file).lines().filter_map(|line| commented(line, name.name.as_str()));
        modes.extend(comments.filter(|marks| marks.len() == name.arity).map(|marks| marks.into_iter().collect()));
    }
    modes.into_iter().all_equal_value().ok()?
}

fn is_input(mark: &str) -> Option<bool> {
    match mark.chars().next()? {
        '+' | '@' | ':' => Some(true),
        '-' => Some(false),
        _ => None,
    }
}

/// The marks of the arguments, if a line is a structured comment on this name.
fn commented(line: &str, name: &str) -> Option<Vec<Option<bool>>> {
    let text = line.strip_prefix("%!").or_else(|| line.strip_prefix("%%"))?.trim_start().strip_prefix(name)?;
    let (mut marks, mut depth) = (Vec::new(), 0_usize);
    for (at, character) in text.char_indices().take_while(|_| text.starts_with('(')) {
        match character {
            '(' | '[' => depth += 1,
            ')' | ']' => depth -= 1,
            _ => {}
        }
        if depth == 0 {
            marks.extend([Some(true), Some(false)].into_iter().filter(|_| text[at + 1..].starts_with("//")));
            return Some(marks);
        } else if depth == 1 && matches!(character, '(' | ',') {
            marks.push(is_input(text[at + 1..].trim_start()));
        }
    }
    None
}
