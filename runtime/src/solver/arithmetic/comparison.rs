//! The six comparisons.

use std::cmp::Ordering;

use Comparison::{AtLeast, AtMost, Equal, Greater, Less, Unequal};

/// A comparison, as the set of orderings that satisfy it: one bit each for less, equal and greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `<`
    Less = 0b001,
    /// `=:=`
    Equal = 0b010,
    /// `=<`
    AtMost = 0b011,
    /// `>`
    Greater = 0b100,
    /// `=\=`
    Unequal = 0b101,
    /// `>=`
    AtLeast = 0b110,
}

impl Comparison {
    /// The comparison that an operator stands for.
    pub fn named(operator: &str) -> Option<Comparison> {
        let all = [Less, Equal, AtMost, Greater, Unequal, AtLeast];
        if operator == "<=" { Some(AtMost) } else { all.into_iter().find(|each| each.name() == operator) }
    }

    /// Its operator.
    pub fn name(self) -> &'static str {
        match self {
            Less => "<",
            Equal => "=:=",
            AtMost => "=<",
            Greater => ">",
            Unequal => "=\\=",
            AtLeast => ">=",
        }
    }

    /// Its operators as a constraint: first that of CLP(FD), and last the one that is always over the rationals.
    pub fn clp_names(self) -> &'static [&'static str] {
        match self {
            Less => &["#<", ".<."],
            Equal => &["#=", ".=."],
            AtMost => &["#=<", ".=<."],
            Greater => &["#>", ".>."],
            Unequal => &["#\\=", "#<>", ".<>."],
            AtLeast => &["#>=", ".>=."],
        }
    }

    /// The comparison that an operator of a constraint stands for.
    pub fn named_in_clp(operator: &str) -> Option<Comparison> {
        let all = [Less, Equal, AtMost, Greater, Unequal, AtLeast];
        all.into_iter().find(|each| operator.starts_with(['#', '.']) && each.clp_names().contains(&operator))
    }

    /// Whether operands that compare like this satisfy it.
    #[inline(always)]
    pub fn admits(self, ordering: Ordering) -> bool {
        self as u8 >> (ordering as i8 + 1) & 1 == 1
    }

    /// The comparison that holds exactly where this one does not.
    pub fn opposite(self) -> Comparison {
        match self {
            Less => AtLeast,
            Equal => Unequal,
            AtMost => Greater,
            Greater => AtMost,
            Unequal => Equal,
            AtLeast => Less,
        }
    }

    /// The same comparison, read from right to left.
    pub fn mirrored(self) -> Comparison {
        match self {
            Less => Greater,
            AtMost => AtLeast,
            Greater => Less,
            AtLeast => AtMost,
            Equal | Unequal => self,
        }
    }
}
