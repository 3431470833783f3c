//! Programs as the reference evaluators see them, with every quantifier explicit, and their source text.

use std::fmt;
use std::fmt::{Display, Formatter};

use itertools::Itertools;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Tree {
    Var(usize),
    Node(&'static str, Vec<Tree>),
}

impl Tree {
    pub fn leaf(name: &'static str) -> Tree {
        Tree::Node(name, Vec::new())
    }
}

/// A predicate, by its number, and arguments.
#[derive(Clone, Debug)]
pub struct Atom(pub usize, pub Vec<Tree>);

#[derive(Clone, Debug)]
pub enum Formula {
    Call(Atom),
    Equal(Tree, Tree),
    Differ(Tree, Tree),
    /// The tree does not have this name and arity.
    Unlike(Tree, &'static str, usize),
    And(Box<[Formula; 2]>),
    Or(Box<[Formula; 2]>),
    Not(Box<Formula>),
    Some(usize, Box<Formula>),
    All(usize, Box<Formula>),
    /// `\+`, to which the variable is local.
    None(usize, Box<Formula>),
    /// `forall`, to which the variable is local.
    Forall(usize, Box<[Formula; 2]>),
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub head: Atom,
    /// The variables of the body that are neither in the head nor quantified.
    pub locals: Vec<usize>,
    pub body: Vec<Formula>,
}

pub struct Rules {
    /// The arity of each predicate.
    pub arities: Vec<usize>,
    pub rules: Vec<Rule>,
}

impl Rules {
    /// Each predicate with distinct variables for arguments.
    pub fn open_atoms(&self) -> impl Iterator<Item = Atom> {
        self.arities.iter().enumerate().map(|(pred, arity)| Atom(pred, (0..*arity).map(Tree::Var).collect()))
    }
}

/// Every row of this width over the items.
pub fn rows<T: Clone>(items: &[T], width: usize) -> Vec<Vec<T>> {
    (0..width).fold(vec![Vec::new()], |rows, _| {
        rows.iter().cartesian_product(items).map(|(row, item)| row.iter().chain([item]).cloned().collect()).collect()
    })
}

fn write_applied(f: &mut Formatter, name: &str, args: &[Tree]) -> fmt::Result {
    if args.is_empty() { write!(f, "{name}") } else { write!(f, "{name}({})", args.iter().join(",")) }
}

impl Display for Tree {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Tree::Var(var) => write!(f, "V{var}"),
            Tree::Node(name, args) => write_applied(f, name, args),
        }
    }
}

impl Display for Atom {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write_applied(f, &format!("p{}", self.0), &self.1)
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Formula::Call(atom) => write!(f, "{atom}"),
            Formula::Equal(left, right) => write!(f, "{left} = {right}"),
            Formula::Differ(left, right) => write!(f, "{left} != {right}"),
            Formula::Unlike(tree, name, arity) => {
                write!(f, r"{tree} \= {}", Tree::Node(name, vec![Tree::leaf("_"); *arity]))
            }
            Formula::And(parts) => write!(f, "({}, {})", parts[0], parts[1]),
            Formula::Or(parts) => write!(f, "({} ; {})", parts[0], parts[1]),
            Formula::Not(inner) => write!(f, "not {inner}"),
            Formula::Some(var, inner) => write!(f, "some([V{var}], {inner})"),
            Formula::All(var, inner) => write!(f, "all([V{var}], {inner})"),
            Formula::None(_, inner) => write!(f, r"\+ {inner}"),
            Formula::Forall(_, parts) => write!(f, "forall({}, {})", parts[0], parts[1]),
        }
    }
}

impl Display for Rules {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        self.rules.iter().try_for_each(|Rule { head, body, .. }| {
            if body.is_empty() { writeln!(f, "{head}.") } else { writeln!(f, "{head} :- {}.", body.iter().join(", ")) }
        })
    }
}
