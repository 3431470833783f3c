//! Operator tables.

use std::sync::LazyLock;

use Specifier::{Fx, Fy, Xf, Xfx, Xfy, Yf, Yfx};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::ir::{Symbol, Term};

/// The priority of a whole sentence.
pub const MAX_PRIORITY: u16 = 1200;
/// The highest priority that an argument may have in standard Prolog.
pub(super) const ARGUMENT: u16 = 999;

/// Where an operator stands among its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    /// Before its operand.
    Prefix,
    /// Between its two operands.
    Infix,
    /// After its operand.
    Postfix,
}

/// The second argument of `op/3`. An operand `y` may have the operator's priority; an `x` must have less.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Specifier {
    /// Prefix, not associative.
    Fx,
    /// Prefix, associative.
    Fy,
    /// Infix, not associative.
    Xfx,
    /// Infix, grouping to the right.
    Xfy,
    /// Infix, grouping to the left.
    Yfx,
    /// Postfix, not associative.
    Xf,
    /// Postfix, associative.
    Yf,
}

impl Specifier {
    pub(super) fn named(name: &str) -> Option<Specifier> {
        [Fx, Fy, Xfx, Xfy, Yfx, Xf, Yf].into_iter().find(|specifier| specifier.name() == name)
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Fx => "fx",
            Fy => "fy",
            Xfx => "xfx",
            Xfy => "xfy",
            Yfx => "yfx",
            Xf => "xf",
            Yf => "yf",
        }
    }

    pub(super) fn fixity(self) -> Fixity {
        match self {
            Fx | Fy => Fixity::Prefix,
            Xfx | Xfy | Yfx => Fixity::Infix,
            Xf | Yf => Fixity::Postfix,
        }
    }
}

/// How tightly an operator binds, and on which sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operator {
    /// From 1 to 1200; the lower, the tighter.
    pub priority: u16,
    /// Its fixity and associativity.
    pub specifier: Specifier,
}

impl Operator {
    pub(super) const COMMA: Operator = Operator { priority: 1000, specifier: Xfy };
    pub(super) const BAR: Operator = Operator { priority: 1100, specifier: Xfy };

    /// The highest priority of its left operand.
    pub(super) fn left(self) -> u16 {
        self.priority.saturating_sub(u16::from(!matches!(self.specifier, Yfx | Yf)))
    }

    /// The highest priority of its right operand.
    pub(super) fn right(self) -> u16 {
        self.priority.saturating_sub(u16::from(!matches!(self.specifier, Xfy | Fy)))
    }
}

/// What one name means as an operator.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Definitions([Option<Operator>; 3]);

impl Definitions {
    pub fn get(self, fixity: Fixity) -> Option<Operator> {
        self.0[fixity as usize]
    }

    pub fn has(self, fixity: Fixity) -> bool {
        self.get(fixity).is_some()
    }

    /// The highest priority; none for a name that is no operator.
    pub fn priority(self) -> Option<u16> {
        self.0.iter().flatten().map(|operator| operator.priority).max()
    }
}

type Row = (u16, Specifier, &'static str);

const PORTABLE: &[Row] = &[
    (1200, Xfx, ":-"),
    (1200, Fx, ":- ?-"),
    (1150, Fx, "discontiguous dynamic table"),
    (1100, Xfy, ";"),
    (1050, Xfy, "->"),
    (1000, Xfy, ","),
    (900, Fy, r"\+"),
    (700, Xfx, r"= \= == \== < > =< >= =:= =\= is =.."),
    (500, Yfx, "+ -"),
    (400, Yfx, "* / // mod rem"),
    (200, Xfx, "**"),
    (200, Xfy, "^"),
    (200, Fy, "+ -"),
];

/// The rest of SWI-Prolog 9's table, but for the `.` of dicts. As a goal `|` is `;`, so it has that priority.
const SWI: &[Row] = &[
    (1200, Xfx, "--> =>"),
    (1150, Fx, "initialization meta_predicate module_transparent multifile public"),
    (1150, Fx, "thread_initialization thread_local volatile"),
    (1100, Xfy, "|"),
    (1050, Xfy, "*->"),
    (800, Xfx, ":="),
    (700, Xfx, r"@< @=< @> @>= =@= \=@= :< >:< as"),
    (600, Xfy, ":"),
    (500, Yfx, r"/\ \/"),
    (400, Yfx, "<< >> div rdiv xor"),
    (200, Fy, r"\"),
    (1, Fx, "$"),
];

const OBVERT: &[Row] = &[
    (1150, Fx, "abducible mode pred transaction type"),
    (1130, Xfy, "--->"),
    (900, Fy, "not tnot"),
    (700, Xfx, "!= <="),
    (700, Xfx, r"#= #\= #<> #< #=< #> #>= .=. .<>. .<. .=<. .>. .>=."),
];

/// What importing `library(clpfd)` adds.
const CLPFD: &[Row] = &[
    (760, Yfx, "#<==>"),
    (750, Xfy, "#==>"),
    (750, Yfx, "#<=="),
    (740, Yfx, r"#\/"),
    (730, Yfx, r"#\"),
    (720, Yfx, r"#/\"),
    (710, Fy, r"#\"),
    (700, Xfx, "in ins"),
    (450, Xfx, ".."),
];

pub(super) static DEFAULT: LazyLock<Operators> = LazyLock::new(|| Operators::from_rows(&[PORTABLE, SWI, OBVERT]));

/// A table of operators. The default is SWI-Prolog's, with `not`, `!=`, `<=`, the constraints of s(CASP) and the words
/// of our directives.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Operators {
    table: FxHashMap<Symbol, Definitions>,
    /// Whether it has those of CLP(FD), and so `#=` is over the integers.
    has_clpfd: bool,
}

impl Default for Operators {
    fn default() -> Operators {
        DEFAULT.clone()
    }
}

impl Operators {
    /// The operators of SWI-Prolog 9.
    pub fn swi() -> Operators {
        Operators::from_rows(&[PORTABLE, SWI])
    }

    /// Only the commonest operators, for output that other programs read.
    pub fn portable() -> Operators {
        Operators::from_rows(&[PORTABLE])
    }

    fn from_rows(tables: &[&[Row]]) -> Operators {
        let mut operators = Operators { table: FxHashMap::default(), has_clpfd: false };
        tables.iter().for_each(|rows| operators.add(rows));
        operators
    }

    fn add(&mut self, rows: &[Row]) {
        for &(priority, specifier, names) in rows {
            names.split(' ').for_each(|name| self.define(name.into(), Operator { priority, specifier }));
        }
    }

    /// Adds the operators of CLP(FD), the first time.
    pub fn import_clpfd(&mut self) {
        if !std::mem::replace(&mut self.has_clpfd, true) {
            self.add(CLPFD);
        }
    }

    /// Whether a text that is read with it has imported CLP(FD).
    pub fn has_clpfd(&self) -> bool {
        self.has_clpfd
    }

    /// The operator with this name and fixity.
    pub fn get(&self, name: Symbol, fixity: Fixity) -> Option<Operator> {
        self.definitions(name).get(fixity)
    }

    #[inline]
    pub(super) fn definitions(&self, name: Symbol) -> Definitions {
        self.table.get(&name).copied().unwrap_or_default()
    }

    /// Adds or replaces an operator. Priority 0 removes it.
    pub(super) fn define(&mut self, name: Symbol, operator: Operator) {
        let definitions = self.table.entry(name).or_default();
        definitions.0[operator.specifier.fixity() as usize] = (operator.priority > 0).then_some(operator);
        if definitions.priority().is_none() {
            self.table.remove(&name);
        }
    }

    /// The directives that turn the default table into this one: an import, and `op/3` for each name in order.
    pub fn declarations(&self) -> Vec<Term> {
        let (mut base, library) = (Operators::default(), Term::apply("library", [Term::atom("clpfd")]));
        let import = self.has_clpfd.then(|| Term::apply("use_module", [library])).inspect(|_| base.import_clpfd());
        let names = self.table.keys().chain(base.table.keys()).copied().sorted().dedup();
        let changes = names.cartesian_product([Fixity::Prefix, Fixity::Infix, Fixity::Postfix]);
        let declaration = |(name, fixity)| {
            let (old, new) = (base.get(name, fixity), self.get(name, fixity));
            let Operator { priority, specifier } = new.or(old.map(|old| Operator { priority: 0, ..old }))?;
            let args = [Term::Int(priority.into()), Term::atom(specifier.name()), Term::Atom(name)];
            (old != new).then(|| Term::apply("op", args))
        };
        import.into_iter().chain(changes.filter_map(declaration)).collect()
    }
}
