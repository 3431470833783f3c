//! What differs between the engines. In a template, `{0}` stands for the first operand.

use super::scalar::Kind;
use crate::ir::Affix;

/// An engine's SQL.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Dialect {
    /// DuckDB
    #[default]
    #[cfg_attr(feature = "cli", value(name = "duckdb"))]
    DuckDb,
    /// SQLite 3.39 or later
    Sqlite,
    /// PostgreSQL
    #[cfg_attr(feature = "cli", value(alias = "postgresql"))]
    Postgres,
    /// Spark SQL 4
    Spark,
}

use Dialect::{DuckDb, Postgres, Spark, Sqlite};

impl Dialect {
    /// The one that `--dialect` calls so.
    pub fn named(name: &str) -> Option<Dialect> {
        Some(match name {
            "duckdb" => DuckDb,
            "sqlite" => Sqlite,
            "postgres" | "postgresql" => Postgres,
            "spark" => Spark,
            _ => return None,
        })
    }

    /// A name in quotes.
    pub fn name(self, name: &str) -> String {
        if self == Spark { delimited('`', name) } else { delimited('"', name) }
    }

    /// The same for a column that stands without its table. SQLite would read a missing `"column"` as text.
    pub(super) fn bare_name(self, name: &str) -> String {
        if self == Sqlite { delimited('`', name) } else { self.name(name) }
    }

    /// Whether a name stays as it is. PostgreSQL cuts off a long one, and Spark fills in `${...}`.
    pub(super) fn keeps_name(self, name: &str) -> bool {
        let is_kept = match self {
            DuckDb => true,
            Sqlite => !name.to_lowercase().starts_with("sqlite_"),
            Postgres => name.len() < 64,
            Spark => !name.contains("${"),
        };
        is_kept && !name.is_empty() && !name.contains('\0')
    }

    /// What two names have in common if the engine takes them for one.
    pub(super) fn folded(self, name: &str) -> String {
        if self == Postgres { name.to_owned() } else { name.to_lowercase() }
    }

    /// Text in quotes.
    pub(super) fn text(self, text: &str) -> String {
        let escaped = || text.replace('\\', "\\\\");
        match self {
            Spark => format!("'{}'", escaped().replace('\'', "\\'").replace("${", "\\u0024{")),
            // This form means the same whatever `standard_conforming_strings` is.
            Postgres if text.contains('\\') => format!("E{}", delimited('\'', &escaped())),
            _ => delimited('\'', text),
        }
    }

    /// The template that converts a value to the type for a kind.
    pub(super) fn cast(self, kind: Kind) -> &'static str {
        match (kind, self) {
            (Kind::Null | Kind::Any, _) | (Kind::Date, Sqlite) => "{0}",
            (Kind::Integer, Sqlite) => "CAST({0} AS INTEGER)",
            (Kind::Integer, _) => "CAST({0} AS BIGINT)",
            (Kind::Number, Sqlite) => "CAST({0} AS REAL)",
            (Kind::Number, Postgres) => "CAST({0} AS DOUBLE PRECISION)",
            (Kind::Number, _) => "CAST({0} AS DOUBLE)",
            (Kind::Atom | Kind::String, Spark) => "CAST({0} AS STRING)",
            (Kind::Atom | Kind::String, _) => "CAST({0} AS TEXT)",
            (Kind::Date, _) => "CAST({0} AS DATE)",
        }
    }

    /// Raises the error `{0}`, in the place of the value `{1}`. SQLite and PostgreSQL have no function for that, but
    /// quote what they cannot read.
    pub(super) fn raise(self) -> &'static str {
        match self {
            DuckDb => "error({0})",
            Sqlite => "json_extract('0', {0})",
            Postgres => "CASE WHEN CAST(concat({0}, ': ', {1}) AS BOOLEAN) THEN {1} END",
            Spark => "raise_error({0})",
        }
    }

    /// Text that is ordered by its code points.
    pub(super) fn in_binary_order(self) -> &'static str {
        match self {
            Postgres => "({0} COLLATE \"C\")",
            Sqlite => "({0} COLLATE BINARY)",
            DuckDb | Spark => "{0}",
        }
    }

    /// What `{1}` equals if it is that part of the text `{0}`; for an infix, its place from 1, or else 0.
    pub(super) fn affix(self, affix: Affix) -> &'static str {
        match (affix, self) {
            (Affix::Prefix, _) => "substr({0}, 1, {2})",
            (Affix::Suffix, Postgres | Spark) => "right({0}, {2})",
            (Affix::Suffix, _) => "substr({0}, length({0}) - {2} + 1)",
            (Affix::Infix, Postgres) => "strpos({0}, {1})",
            (Affix::Infix, _) => "instr({0}, {1})",
        }
    }

    /// The `{2}` characters of `{0}` after the first `{1}`.
    pub(super) fn substring(self) -> &'static str {
        match self {
            Postgres => "substr({0}, CAST({1} AS INTEGER) + 1, CAST(GREATEST({2}, 0) AS INTEGER))",
            _ => "substr({0}, {1} + 1, {2})",
        }
    }

    /// Something that is 0 if the engine changes the case of each letter in `{0}` as obvert does.
    pub(super) fn letters_cased_otherwise(self) -> &'static str {
        match self {
            Sqlite => "length(CAST({0} AS BLOB)) - length({0})",
            Postgres => {
                "CASE WHEN upper('éi') = 'ÉI' THEN length(upper({0})) - length({0}) + strpos({0}, 'İ') + strpos({0}, 'Σ') \
                 ELSE octet_length({0}) - length({0}) END"
            }
            DuckDb => "length(regexp_extract({0}, '[ßİᾀ-ᾇᾐ-ᾗᾠ-ᾧᾳῃῳ]'))",
            Spark => "length(upper({0}) || lower({0})) - 2 * length({0}) + instr({0}, 'Σ')",
        }
    }

    /// The operator for the quotient of two integers, rounded towards zero.
    pub(super) fn quotient(self) -> &'static str {
        match self {
            DuckDb => "//",
            Spark => "DIV",
            Sqlite | Postgres => "/",
        }
    }

    /// A number rounded towards zero, as an integer.
    pub(super) fn truncation(self) -> &'static str {
        match self {
            DuckDb | Postgres => "CAST(trunc({0}) AS BIGINT)",
            Sqlite | Spark => self.cast(Kind::Integer),
        }
    }

    /// The year, the month and the day of a date. SQLite has dates as ISO text.
    pub(super) fn date_parts(self) -> [&'static str; 3] {
        match self {
            Sqlite => [
                "CAST(substr({0}, 1, 4) AS INTEGER)",
                "CAST(substr({0}, 6, 2) AS INTEGER)",
                "CAST(substr({0}, 9, 2) AS INTEGER)",
            ],
            _ => [
                "CAST(EXTRACT(YEAR FROM {0}) AS BIGINT)",
                "CAST(EXTRACT(MONTH FROM {0}) AS BIGINT)",
                "CAST(EXTRACT(DAY FROM {0}) AS BIGINT)",
            ],
        }
    }

    /// The date `{2}` days after the first of the month `{1}` in the year `{0}`, less one day.
    pub(super) fn date(self) -> &'static str {
        match self {
            Sqlite => "date(printf('%04d-%02d-01', {0}, {1}), printf('%d days', {2} - 1))",
            Spark => "date_add(make_date({0}, {1}, 1), CAST({2} AS INTEGER) - 1)",
            _ => "(make_date(CAST({0} AS INTEGER), CAST({1} AS INTEGER), 1) + (CAST({2} AS INTEGER) - 1))",
        }
    }

    /// The days from the start of 1970 to a date, and the date for so many.
    pub(super) fn day_numbers(self) -> [&'static str; 2] {
        match self {
            Sqlite => ["CAST(julianday({0}) - 2440587.5 AS INTEGER)", "date({0} + 2440587.5)"],
            Spark => ["unix_date({0})", "date_from_unix_date(CAST({0} AS INTEGER))"],
            _ => ["({0} - DATE '1970-01-01')", "(DATE '1970-01-01' + CAST({0} AS INTEGER))"],
        }
    }

    /// The table `{2}` with a column `value`, of the integers from `{0}` to `{1}`.
    pub(super) fn series(self) -> &'static str {
        match self {
            DuckDb | Postgres => "generate_series({0}, {1}) AS {2}(value)",
            Spark => "LATERAL explode(CASE WHEN {0} <= {1} THEN sequence({0}, {1}) END) AS {2}(value)",
            Sqlite => {
                "json_each((WITH RECURSIVE series(value) AS (SELECT {0} WHERE {0} <= {1} UNION ALL \
                 SELECT value + 1 FROM series WHERE value < {1}) SELECT json_group_array(value) FROM series)) AS {2}"
            }
        }
    }
}

fn delimited(mark: char, text: &str) -> String {
    format!("{mark}{}{mark}", text.replace(mark, &format!("{mark}{mark}")))
}
