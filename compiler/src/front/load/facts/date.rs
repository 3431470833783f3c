//! The cells of `date` columns.

use itertools::Itertools;
use jiff::civil::{Date, Time};
use jiff::fmt::strtime;
use jiff::tz::TimeZone;

use super::schema::Misfit;
use crate::ir::Term;

/// The spellings that have one reading.
const PLAIN: [&str; 8] =
    ["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d %b %Y", "%d-%b-%Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y"];

/// Those that may have two.
const YEAR_LAST: [&str; 6] = ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m.%d.%Y", "%d-%m-%Y", "%m-%d-%Y"];

/// Whether a format gives a year, a month and a day: it reads back a date that it has written.
pub fn is_date_format(format: &str) -> bool {
    let sample = jiff::civil::date(2021, 11, 23);
    let written = sample.to_zoned_datetime(TimeZone::UTC).and_then(|moment| strtime::format(format, &moment));
    written.is_ok_and(|text| parse(&text, format) == Some(sample))
}

fn parse(text: &str, format: &str) -> Option<Date> {
    let date = Date::strptime(format, text).ok()?;
    // `%Y` would take the `21` of `03/04/21` for the year 21.
    (date.year() >= 1000 || (date.year() >= 0 && text.contains(&format!("{:04}", date.year())))).then_some(date)
}

fn without_format(text: &str) -> Result<Date, Misfit> {
    if let Some(date) = PLAIN.iter().find_map(|format| parse(text, format)) {
        return Ok(date);
    }
    let readings = YEAR_LAST.iter().filter_map(|format| parse(text, format)).dedup();
    readings.at_most_one().map_err(|_| Misfit::TwoDates)?.ok_or(Misfit::NotADate)
}

/// Databases and data frames write a date as its midnight.
fn at_midnight(text: &str) -> Result<Date, Misfit> {
    let (day, time) = text.rsplit_once([' ', 'T']).filter(|(_, time)| time.contains(':')).ok_or(Misfit::NotADate)?;
    let date = without_format(day)?;
    let is_midnight = time == "0:00" || time.trim_end_matches('Z').parse::<Time>().is_ok_and(|at| at == Time::MIN);
    if is_midnight { Ok(date) } else { Err(Misfit::TimeOfDay) }
}

/// The term `date(Y, M, D)`.
pub fn read(text: &str, format: Option<&str>) -> Result<Term, Misfit> {
    let date = match format {
        Some(format) => parse(text, format).ok_or(Misfit::NotADate),
        None if text.contains(':') => at_midnight(text),
        None => without_format(text),
    }?;
    Ok(term(date))
}

/// The same for text such as `2021-04-05`, and no other.
pub fn iso(text: &str) -> Result<Term, Misfit> {
    parse(text, PLAIN[0]).filter(|_| text.find('-') == Some(4)).map(term).ok_or(Misfit::NotADate)
}

/// A term, if it is the `date(Y, M, D)` of a day.
pub fn checked(value: &Term) -> Result<Term, Misfit> {
    let Some(("date", &[Term::Int(year), Term::Int(month), Term::Int(day)])) = value.parts() else {
        return Err(Misfit::NotADate);
    };
    let date = || Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok();
    date().map(term).ok_or(Misfit::NotADate)
}

fn term(date: Date) -> Term {
    Term::apply("date", [date.year().into(), date.month().into(), date.day().into()].map(Term::Int))
}
