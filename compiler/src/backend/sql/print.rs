//! Queries and expressions as text.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::dialect::Dialect;
use super::expression::{Expression, Operator};
use super::select::{Select, Source, Table, numbered};
use crate::ir::{Comparison, Term, deep};

/// A subquery or a list that is longer than this gets lines of its own.
const WIDTH: usize = 90;
/// SQLite nests a chain of `OR`s, and allows a depth of 1000.
const LONGEST_CHAIN: usize = 100;
/// A float with more characters might not survive an engine's decimal type.
const LONGEST_DECIMAL: usize = 15;

/// Which queries name their columns.
#[derive(Clone, Copy)]
pub enum Headings<'a> {
    None,
    Numbered,
    These(&'a [String]),
}

pub struct Printer<'a> {
    dialect: Dialect,
    aliases: FxHashMap<Table, String>,
    /// The quoted name of a table to read, where it is not that of its relation.
    pub renamed: FxHashMap<Table, String>,
    /// Gives the text for a constant, where that is not its literal.
    pub placeholder: Option<&'a mut dyn FnMut(&Term) -> String>,
    /// Whether the expression only says where an error counts, and so raises none itself.
    is_quiet: bool,
}

/// Indents the lines of some SQL. A line break in a literal or a name is data, and is left alone.
pub fn indented(text: &str) -> String {
    text.replace(NEW_LINE, &format!("{NEW_LINE}  "))
}

/// Stands for a line break of the layout, until [`finished`]. No name or value holds it.
pub const NEW_LINE: char = '\0';

pub fn finished(text: &str) -> String {
    text.replace(NEW_LINE, "\n")
}

pub fn bracketed(text: &str) -> String {
    if text.len() <= WIDTH {
        return format!("({})", text.split(NEW_LINE).map(str::trim_start).join(" "));
    }
    format!("({}{NEW_LINE})", indented(&format!("{NEW_LINE}{text}")))
}

/// How tightly an expression holds together.
fn precedence(expression: &Expression) -> u8 {
    match expression.operator() {
        _ if expression.truth().is_some() => 6,
        Operator::Any => 0,
        Operator::All => 1,
        Operator::Compare(_) | Operator::Same { .. } | Operator::IsNull(_) | Operator::Exists(..) => 2,
        Operator::Infix("||") => 3,
        Operator::Infix("+" | "-") => 4,
        Operator::Infix(_) => 5,
        _ => 6,
    }
}

/// A constant as text that is not yet quoted, unless it is a number.
pub fn spelling(constant: &Term) -> Option<String> {
    match constant.args() {
        [Term::Int(year), Term::Int(month), Term::Int(day)] => Some(format!("{year:04}-{month:02}-{day:02}")),
        _ => constant.text().map(|(_, text)| text.to_owned()),
    }
}

impl Printer<'_> {
    pub fn new(dialect: Dialect) -> Self {
        let (aliases, renamed) = Default::default();
        Printer { dialect, aliases, renamed, placeholder: None, is_quiet: false }
    }

    fn alias(&mut self, table: &Table) -> String {
        if let Some(alias) = self.aliases.get(table) {
            return alias.clone();
        }
        let name = if let Source::Named(relation) = table.source() { relation.name.as_str() } else { "t" };
        let letter = name.chars().find(char::is_ascii_alphabetic).unwrap_or('t').to_ascii_lowercase();
        let before = self.aliases.values().filter(|alias| alias.starts_with(letter)).count();
        let mut alias = if before == 0 { letter.to_string() } else { format!("{letter}{}", before + 1) };
        // Spark would take the `x` of `x.y` for a column of that name.
        alias.extend((self.dialect == Dialect::Spark).then_some('_'));
        self.aliases.insert(table.clone(), alias.clone());
        alias
    }

    fn constant(&mut self, constant: &Term) -> String {
        match (&mut self.placeholder, spelling(constant), constant) {
            (Some(placeholder), ..) => placeholder(constant),
            (_, Some(text), _) => self.dialect.text(&text),
            (.., Term::Float(value)) if format!("{constant:?}").len() > LONGEST_DECIMAL => format!("{:e}", value.0),
            _ => format!("{constant:?}"),
        }
    }

    /// An expression, in brackets unless it holds together at least so tightly.
    fn operand(&mut self, expression: &Expression, least: u8) -> String {
        let text = self.expression(expression);
        if precedence(expression) < least { format!("({text})") } else { text }
    }

    fn list(&mut self, items: &[Expression]) -> String {
        items.iter().map(|item| self.expression(item)).join(", ")
    }

    /// Fills in a template. An operand needs no brackets as the whole argument of a function.
    fn template(&mut self, template: &str, operand: &mut dyn FnMut(&mut Self, usize, u8) -> String) -> String {
        let mut pieces = template.split('{');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let (number, rest) = piece.split_once('}').unwrap_or_default();
            let is_argument =
                text.trim_end().ends_with(['(', ',']) && (rest.starts_with([',', ')']) || rest.starts_with(" AS "));
            text += &operand(self, number.parse().unwrap_or_default(), if is_argument { 0 } else { 6 });
            text += rest;
        }
        text
    }

    pub fn expression(&mut self, expression: &Expression) -> String {
        deep(|| match (expression.operator(), expression.operands()) {
            (Operator::Constant(constant), _) => self.constant(constant),
            (Operator::Null, _) => "NULL".to_owned(),
            (Operator::Column(table, name), _) => match table.source() {
                Source::Named(_) | Source::Distinct(..) => format!("{}.{}", self.alias(table), self.dialect.name(name)),
                _ => format!("{}.{name}", self.alias(table)),
            },
            (Operator::BareColumn(name), _) => self.dialect.bare_name(name),
            (Operator::Template(template), all) => {
                self.template(template, &mut |own, place, least| own.operand(&all[place], least))
            }
            (Operator::Infix(sign), all) => {
                let (own, least) = (precedence(expression), if *sign == "||" { 6 } else { 0 });
                let is_chain = all[0].operator() == expression.operator();
                let left = self.operand(&all[0], if is_chain { 0 } else { own.max(least) });
                format!("{left} {sign} {}", self.operand(&all[1], least.max(own + 1)))
            }
            (Operator::Case, all) => self.case(all),
            (Operator::Checked(complaint), all) => self.checked(complaint, all),
            (Operator::Query(select), _) => bracketed(&self.select(select, Headings::None)),
            (Operator::All, all) => self.chain(all, true, " "),
            (Operator::Any, all) => self.chain(all, false, " "),
            (Operator::Compare(comparison), all) => self.relation(sign(*comparison), all),
            (Operator::Same { wanted: true, are_both_optional: false }, all) => self.relation("=", all),
            (Operator::Same { wanted: true, .. }, all) => self.relation("IS NOT DISTINCT FROM", all),
            (Operator::Same { .. }, all) => self.relation("IS DISTINCT FROM", all),
            (Operator::IsNull(wanted), all) => format!("{} IS {}NULL", self.operand(&all[0], 3), not(*wanted)),
            (Operator::Exists(wanted, select), _) => {
                format!("{}EXISTS {}", not(*wanted), bracketed(&self.select(select, Headings::None)))
            }
        })
    }

    fn relation(&mut self, sign: &str, sides: &[Expression]) -> String {
        format!("{} {sign} {}", self.operand(&sides[0], 3), self.operand(&sides[1], 3))
    }

    fn case(&mut self, operands: &[Expression]) -> String {
        let arm = |arm: &[Expression]| match arm {
            [test, value] => format!("WHEN {} THEN {}", self.expression(test), self.expression(value)),
            _ => format!("ELSE {}", self.list(arm)),
        };
        format!("CASE {} END", operands.chunks(2).map(arm).join(" "))
    }

    fn checked(&mut self, complaint: &str, operands: &[Expression]) -> String {
        let start = format!("CASE WHEN {} THEN {}", self.expression(&operands[0]), self.expression(&operands[1]));
        if self.is_quiet || operands[2].truth() == Some(false) {
            return start + " END";
        }
        self.is_quiet = true;
        let arm = match operands[2].truth() {
            Some(_) => "ELSE".to_owned(),
            None => format!("WHEN {} THEN", self.expression(&operands[2])),
        };
        let error = self.raise(complaint, &operands[1]);
        self.is_quiet = false;
        format!("{start} {arm} {error} END")
    }

    /// What raises an error in the place of a value.
    pub fn raise(&mut self, complaint: &str, value: &Expression) -> String {
        self.template(self.dialect.raise(), &mut |own, place, least| match place {
            0 => own.dialect.text(&format!("obvert: {complaint}")),
            _ => own.operand(value, least),
        })
    }

    /// A conjunction or a disjunction. The tests of one value against constants become one `IN`.
    pub fn chain(&mut self, tests: &[Expression], is_conjunction: bool, space: &str) -> String {
        if let [only] = tests {
            return self.expression(only);
        }
        let mut groups: IndexMap<(&Operator, &Expression), Vec<&Expression>> = IndexMap::new();
        for test in tests {
            let subject = test.as_choice(!is_conjunction).map_or(test, |(value, _)| value);
            groups.entry((test.operator(), subject)).or_default().push(test);
        }
        let least = if groups.len() == 1 { 1 } else { 2 };
        let text = |group: &Vec<&Expression>| match group[..] {
            [only, ..] if is_one_list(only) => self.expression(only),
            [only, ..] if group.len() == 1 || only.as_choice(!is_conjunction).is_none() => self.operand(only, least),
            _ => self.among(group, !is_conjunction),
        };
        let mut parts = groups.values().map(text).collect_vec();
        let separator = format!("{space}{} ", if is_conjunction { "AND" } else { "OR" });
        while parts.len() > LONGEST_CHAIN {
            parts = parts.chunks(LONGEST_CHAIN).map(|chunk| format!("({})", chunk.join(&separator))).collect();
        }
        if parts.is_empty() { is_conjunction.to_string().to_uppercase() } else { parts.join(&separator) }
    }

    fn among(&mut self, tests: &[&Expression], wanted: bool) -> String {
        let value = &tests[0].operands()[0];
        let takes_null = !wanted && matches!(tests[0].operator(), Operator::Same { .. });
        let start = takes_null.then(|| self.expression(&value.is_null()));
        let (value, items) =
            (self.operand(value, 3), tests.iter().map(|test| test.operands()[1].clone()).collect_vec());
        let among = format!("{value} {}IN ({})", not(wanted), self.list(&items));
        start.map_or_else(|| among.clone(), |start| format!("({start} OR {among})"))
    }

    fn table(&mut self, table: &Table) -> String {
        let alias = self.alias(table);
        let text = match table.source() {
            Source::Named(relation) => {
                self.renamed.get(table).cloned().unwrap_or_else(|| self.dialect.name(&relation.name))
            }
            Source::Union(word, selects) => bracketed(&self.union(word, selects, Headings::Numbered)),
            Source::Distinct(of, names) => {
                let names = names.iter().map(|name| self.dialect.name(name)).join(", ");
                format!("(SELECT DISTINCT {names} FROM {})", self.table(of))
            }
            Source::Rows(rows) => {
                let names = (0..rows[0].len()).map(numbered).join(", ");
                let rows = rows.iter().map(|row| format!("({})", self.list(row))).join(&format!(",{NEW_LINE}       "));
                let rows = bracketed(&format!("VALUES {rows}"));
                return if self.dialect == Dialect::Sqlite {
                    format!("{rows} AS {alias}")
                } else {
                    format!("{rows} AS {alias}({names})")
                };
            }
            Source::Series(bounds) => {
                return self.template(self.dialect.series(), &mut |own, place, least| {
                    bounds.get(place).map_or_else(|| alias.clone(), |bound| own.operand(bound, least))
                });
            }
        };
        format!("{text} AS {alias}")
    }

    pub fn union(&mut self, word: &str, selects: &[Select], headings: Headings) -> String {
        selects.iter().map(|select| self.select(select, headings)).join(&format!("{NEW_LINE}{word}{NEW_LINE}"))
    }

    pub fn select(&mut self, select: &Select, headings: Headings) -> String {
        select.tables().for_each(|table| drop(self.alias(table)));
        let column = |(place, column): (usize, &Expression)| match (self.expression(column), headings) {
            (text, Headings::None) => text,
            (text, Headings::Numbered) => format!("{text} AS {}", numbered(place)),
            (text, Headings::These(names)) => format!("{text} AS {}", names[place]),
        };
        let columns = select.columns.iter().enumerate().map(column).collect_vec();
        let is_long = columns.iter().map(String::len).sum::<usize>() > WIDTH;
        let separator = if is_long { format!(",{NEW_LINE}  ") } else { ", ".to_owned() };
        let columns = if columns.is_empty() {
            "1".to_owned()
        } else {
            columns.iter().map(|each| indented(each)).join(&separator)
        };
        let mut lines = vec![format!("SELECT {}{columns}", if select.is_distinct { "DISTINCT " } else { "" })];
        let mut tests = select.tests.clone();
        for (place, join) in select.joins.iter().enumerate() {
            let table = self.table(&join.table);
            let links = tests.extract_if(.., |test| is_link(test, select, place)).collect_vec();
            lines.push(match &join.outer {
                _ if place == 0 => format!("FROM {table}"),
                Some(test) => format!("LEFT JOIN {table} ON {}", self.expression(test)),
                // SQLite takes `CROSS JOIN` for an order to keep.
                None if links.is_empty() && self.dialect == Dialect::Sqlite => format!("JOIN {table}"),
                None if links.is_empty() => format!("CROSS JOIN {table}"),
                None => format!("JOIN {table} ON {}", self.chain(&links, true, " ")),
            });
        }
        if !tests.is_empty() {
            let text = self.chain(&tests, true, &NEW_LINE.to_string());
            lines.push(format!("WHERE {}", if tests.len() == 1 { text } else { indented(&text) }));
        }
        lines.extend((select.keys > 0).then(|| format!("GROUP BY {}", (1..=select.keys).join(", "))));
        lines.join(&NEW_LINE.to_string())
    }
}

/// Whether a test equates a column of the table at this place with one of a table before it.
fn is_link(test: &Expression, select: &Select, place: usize) -> bool {
    let owner = |side: &Expression| match side.operator() {
        Operator::Column(table, _) => select.tables().position(|own| own == table),
        _ => None,
    };
    let is_equation =
        matches!(test.operator(), Operator::Compare(Comparison::Equal) | Operator::Same { wanted: true, .. });
    let owners = test.operands().iter().map(owner).collect_tuple().and_then(|(one, other)| one.zip(other));
    is_equation
        && select.joins[place].outer.is_none()
        && owners.is_some_and(|(one, other)| one != other && one.max(other) == place)
}

/// Whether a disjunction is written as one `IN`.
fn is_one_list(test: &Expression) -> bool {
    let mut subjects =
        test.operands().iter().map(|each| each.as_choice(true).map(|(value, _)| (each.operator(), value)));
    *test.operator() == Operator::Any && matches!(subjects.all_equal_value(), Ok(Some(_)))
}

fn not(wanted: bool) -> &'static str {
    if wanted { "" } else { "NOT " }
}

pub fn sign(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "=",
        Comparison::Unequal => "<>",
        Comparison::AtMost => "<=",
        Comparison::Less | Comparison::Greater | Comparison::AtLeast => comparison.name(),
    }
}
