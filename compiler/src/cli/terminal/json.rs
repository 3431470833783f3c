//! Values and answers as JSON.

use std::collections::BTreeMap;
use std::io::{self, Write};

use obvert_runtime::unstable::evaluate;
use serde_json::value::RawValue;

use crate::ir::notation::answer::AnswerText;
use crate::ir::{Symbol, Term, TextKind, deep};
use crate::unstable::api::{region_of, term_of, value_of};
use crate::{Answer, Notation, Truth, Value};

/// The deepest that a value may nest. Each level reads its text again.
const DEEPEST: usize = 200;
/// Reading a number takes quadratic time.
const MOST_DIGITS: usize = 100_000;

pub fn write_string(out: &mut impl Write, text: &str) -> io::Result<()> {
    Ok(serde_json::to_writer(out, text)?)
}

fn write_each<T, W: Write>(
    out: &mut W,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut W, T) -> io::Result<()>,
) -> io::Result<()> {
    items.into_iter().enumerate().try_for_each(|(place, item)| {
        out.write_all(if place == 0 { b"" } else { b"," })?;
        write(out, item)
    })
}

fn write_compound<'t, W: Write>(
    out: &mut W,
    name: &str,
    args: impl IntoIterator<Item = &'t Term>,
    names: &[Symbol],
) -> io::Result<()> {
    out.write_all(br#"{"functor":"#)?;
    write_string(out, name)?;
    out.write_all(br#","args":["#)?;
    write_each(out, args, |out, arg| deep(|| write_term(out, arg, names)))?;
    out.write_all(b"]}")
}

/// A term as data. Its variables have these names.
fn write_term<W: Write>(out: &mut W, term: &Term, names: &[Symbol]) -> io::Result<()> {
    let tagged = |out: &mut W, tag: &str, text: &str| {
        write!(out, r#"{{"{tag}":"#).and_then(|()| write_string(out, text)).and_then(|()| out.write_all(b"}"))
    };
    match (term.list_items(), term.text()) {
        ((items, tail), _) if tail.is_nil() => {
            out.write_all(b"[")?;
            write_each(out, items, |out, item| deep(|| write_term(out, item, names)))?;
            out.write_all(b"]")
        }
        // A list that does not end in `[]` is its cells, which are written without a recursion for each.
        ((items, tail), _) if !items.is_empty() => {
            for item in &items {
                out.write_all(br#"{"functor":"[|]","args":["#)?;
                deep(|| write_term(out, item, names))?;
                out.write_all(b",")?;
            }
            deep(|| write_term(out, tail, names))?;
            out.write_all("]}".repeat(items.len()).as_bytes())
        }
        (_, Some((TextKind::Atom, name))) => write_string(out, name),
        (_, Some((TextKind::String, text))) => tagged(out, "string", text),
        _ => match (term, term.as_fraction(), term.parts()) {
            (Term::Var(var), ..) => tagged(out, "variable", names[var.index()].as_str()),
            (_, Some(parts), _) => write_compound(out, "rdiv", &parts, names),
            (_, _, Some((name, args))) => write_compound(out, name, args, names),
            _ => write!(out, "{term:?}"),
        },
    }
}

/// The members of an answer's object, and the end of its line.
pub fn write_answer(out: &mut impl Write, answer: &Answer) -> io::Result<()> {
    let (region, variables) = region_of(answer);
    let truth = if answer.truth() == Truth::True { "true" } else { "undefined" };
    for part in [r#""type":"answer","truth":""#, truth, r#"","bindings":{"#] {
        out.write_all(part.as_bytes())?;
    }
    if region.is_everything() {
        return out.write_all(b"},\"constraints\":[],\"values\":{}}\n");
    }
    let (text, (bound, names)) = (answer.written(Notation::Portable), AnswerText::names(region, variables));
    write_each(out, &text.bindings, |out, (name, value)| {
        write_string(out, name).and_then(|()| out.write_all(b":")).and_then(|()| write_string(out, value))
    })?;
    out.write_all(br#"},"constraints":["#)?;
    write_each(out, &text.constraints, |out, constraint| write_string(out, constraint))?;
    out.write_all(br#"],"values":{"#)?;
    write_each(out, bound, |out, place| {
        write_string(out, variables[place].as_str())?;
        out.write_all(b":")?;
        write_term(out, &region.pattern[place], &names)
    })?;
    out.write_all(b"}}\n")
}

/// The value that some JSON stands for: the reverse of what is written. `true`, `false` and `null` are atoms.
pub fn read_value(json: &RawValue) -> Result<Value, String> {
    read_below(json.get(), DEEPEST)
}

fn read_below(json: &str, depth: usize) -> Result<Value, String> {
    let depth = depth.checked_sub(1).ok_or_else(|| format!("a value nests more than {DEEPEST} deep"))?;
    let text = |json: &str| serde_json::from_str::<String>(json).map_err(|error| error.to_string());
    let items = |json: &str| -> Result<Vec<Value>, String> {
        let all: Vec<&RawValue> = serde_json::from_str(json).map_err(|error| error.to_string())?;
        all.into_iter().map(|item| read_below(item.get(), depth)).collect()
    };
    match json.as_bytes() {
        [b'"', .., b'"'] if !json.contains('\\') => Ok(Value::atom(&json[1..json.len() - 1])),
        [b'"', ..] => Ok(Value::atom(&text(json)?)),
        [b't' | b'f' | b'n', ..] => Ok(Value::atom(json)),
        [b'[', ..] => Ok(Value::list(items(json)?)),
        [b'{', ..] => {
            let members: BTreeMap<String, &RawValue> = serde_json::from_str(json).map_err(|error| error.to_string())?;
            match &members.iter().map(|(key, value)| (key.as_str(), value.get())).collect::<Vec<_>>()[..] {
                [("string", json)] => Ok(Value::string(&text(json)?)),
                [("args", args), ("functor", name)] => Ok(compound(&text(name)?, items(args)?)),
                _ => Err(r#"an object is a value only as {"functor":..,"args":[..]} or {"string":..}"#.to_owned()),
            }
        }
        _ if let Ok(small) = json.parse::<i64>() => Ok(small.into()),
        _ if json.len() > MOST_DIGITS => Err(format!("a number has more than {MOST_DIGITS} digits")),
        _ if let Ok(large) = json.parse() => Ok(value_of(Term::integer(large))),
        _ => json.parse().ok().and_then(Value::float).ok_or_else(|| "a number is too large for a float".to_owned()),
    }
}

fn compound(name: &str, args: Vec<Value>) -> Value {
    let value = Value::compound(name, args);
    let Some(("rdiv", [Term::Int(_) | Term::Big(_), Term::Int(_) | Term::Big(_)])) = term_of(&value).parts() else {
        return value;
    };
    evaluate(term_of(&value)).ok().flatten().and_then(|number| number.into_term().ok()).map_or(value, value_of)
}
