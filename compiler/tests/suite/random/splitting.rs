//! A reference evaluator of ground atoms, with no unification and no constraints.
//!
//! A quantified variable starts as a hole, and formulas are evaluated in Kleene's logic. When the
//! value depends on a hole, its quantifier tries each symbol there, with new holes for arguments.
//! A program can only compare the terms whose symbols it does not name, so the strangers already
//! in use and one more stand for them all. What lies past the limits is open, so every verdict
//! follows from the three-valued completion.

use std::ops::Not;

use Value::{Known, Needs, Open};

use super::generate::SIGNATURE;
use super::logic::{Atom, Formula, Rule, Rules, Tree};

const DEEPEST_CALL: usize = 5;
const DEEPEST_HOLE: usize = 3;
const FUEL: usize = 1500;

/// Constants that no program names. The first is for the tests' own goals.
pub const STRANGERS: [&str; 6] = ["k0", "k1", "k2", "k3", "k4", "k5"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Value {
    Known(bool),
    /// It depends on this hole.
    Needs(usize),
    Open,
}

impl Not for Value {
    type Output = Value;

    fn not(self) -> Value {
        if let Known(truth) = self { Known(!truth) } else { self }
    }
}

impl Value {
    fn and(self, other: impl FnOnce() -> Value) -> Value {
        if self == Known(false) {
            return self;
        }
        match (self, other()) {
            (Known(_), other) | (_, other @ Known(false)) | (Open, other @ Needs(_)) => other,
            _ => self,
        }
    }

    fn or(self, other: impl FnOnce() -> Value) -> Value {
        !(!self).and(|| !other())
    }
}

/// The values of a rule's variables. In a value, a [`Tree::Var`] is a hole.
type Scope = Vec<Option<Tree>>;

fn assign(scope: &mut Scope, var: usize, value: Tree) {
    scope.resize(scope.len().max(var + 1), None);
    scope[var] = Some(value);
}

fn value_of(tree: &Tree, scope: &Scope) -> Tree {
    match tree {
        Tree::Var(var) => scope[*var].clone().expect("the variable is in scope"),
        Tree::Node(name, args) => Tree::Node(name, args.iter().map(|arg| value_of(arg, scope)).collect()),
    }
}

struct Hole {
    depth: usize,
    filling: Option<Tree>,
}

struct Evaluator<'a> {
    rules: &'a [Rule],
    holes: Vec<Hole>,
    strangers: usize,
    calls: usize,
    fuel: usize,
}

/// Whether a ground atom is true, if that is within reach.
pub fn verdict(program: &Rules, atom: &Atom) -> Option<bool> {
    // Shallow attempts come first, or one endless branch would take all the fuel.
    (1..=DEEPEST_CALL).find_map(|calls| {
        let mut evaluator = Evaluator { rules: &program.rules, holes: Vec::new(), strangers: 1, calls, fuel: FUEL };
        if let Known(truth) = evaluator.call(atom.0, &atom.1) { Some(truth) } else { None }
    })
}

impl Evaluator<'_> {
    fn filled<'t>(&'t self, tree: &'t Tree) -> &'t Tree {
        if let Tree::Var(hole) = tree { self.holes[*hole].filling.as_ref().unwrap_or(tree) } else { tree }
    }

    fn need(&self, hole: usize) -> Value {
        if self.holes[hole].depth < DEEPEST_HOLE { Needs(hole) } else { Open }
    }

    fn equal(&self, left: &Tree, right: &Tree) -> Value {
        match (self.filled(left), self.filled(right)) {
            (left, right) if left == right => Known(true),
            (Tree::Var(hole), _) | (_, Tree::Var(hole)) => self.need(*hole),
            (Tree::Node(f, xs), Tree::Node(g, ys)) => {
                xs.iter().zip(ys).fold(Known(f == g), |value, (x, y)| value.and(|| self.equal(x, y)))
            }
        }
    }

    fn fits(&self, patterns: &[Tree], values: &[Tree], scope: &mut Scope) -> Value {
        patterns.iter().zip(values).fold(Known(true), |so_far, (pattern, value)| {
            so_far.and(|| match (pattern, self.filled(value)) {
                (Tree::Var(var), value) => match scope.get(*var) {
                    Some(Some(earlier)) => self.equal(earlier, value),
                    _ => {
                        assign(scope, *var, value.clone());
                        Known(true)
                    }
                },
                (Tree::Node(..), Tree::Var(hole)) => self.need(*hole),
                (Tree::Node(f, patterns), Tree::Node(g, values)) => {
                    Known(f == g).and(|| self.fits(patterns, values, scope))
                }
            })
        })
    }

    fn call(&mut self, pred: usize, args: &[Tree]) -> Value {
        if self.calls == 0 {
            return Open;
        }
        self.calls -= 1;
        let rules = self.rules.iter().filter(|rule| rule.head.0 == pred);
        let value = rules.fold(Known(false), |value, rule| value.or(|| self.rule(rule, args)));
        self.calls += 1;
        value
    }

    fn rule(&mut self, rule: &Rule, args: &[Tree]) -> Value {
        let mut scope = Scope::new();
        match self.fits(&rule.head.1, args, &mut scope) {
            Known(true) => self.exists(&rule.locals, &scope, &|this, scope| {
                rule.body.iter().fold(Known(true), |value, goal| value.and(|| this.formula(goal, scope)))
            }),
            other => other,
        }
    }

    fn formula(&mut self, formula: &Formula, scope: &Scope) -> Value {
        let value = |tree| value_of(tree, scope);
        match formula {
            Formula::Call(Atom(pred, args)) => self.call(*pred, &args.iter().map(value).collect::<Vec<_>>()),
            Formula::Equal(left, right) => self.equal(&value(left), &value(right)),
            Formula::Differ(left, right) => !self.equal(&value(left), &value(right)),
            Formula::Unlike(tree, name, _) => match self.filled(&value(tree)) {
                Tree::Var(hole) => self.need(*hole),
                Tree::Node(other, _) => Known(other != name),
            },
            Formula::And(parts) => self.formula(&parts[0], scope).and(|| self.formula(&parts[1], scope)),
            Formula::Or(parts) => self.formula(&parts[0], scope).or(|| self.formula(&parts[1], scope)),
            Formula::Not(inner) => !self.formula(inner, scope),
            Formula::Some(var, inner) => self.exists(&[*var], scope, &|this, scope| this.formula(inner, scope)),
            Formula::None(var, inner) => !self.exists(&[*var], scope, &|this, scope| this.formula(inner, scope)),
            Formula::All(var, inner) => !self.exists(&[*var], scope, &|this, scope| !this.formula(inner, scope)),
            Formula::Forall(var, parts) => !self.exists(&[*var], scope, &|this, scope| {
                this.formula(&parts[0], scope).and(|| !this.formula(&parts[1], scope))
            }),
        }
    }

    fn hole(&mut self, depth: usize) -> Tree {
        self.holes.push(Hole { depth, filling: None });
        Tree::Var(self.holes.len() - 1)
    }

    fn exists(&mut self, vars: &[usize], scope: &Scope, body: &dyn Fn(&mut Self, &Scope) -> Value) -> Value {
        let (first, mut scope) = (self.holes.len(), scope.clone());
        vars.iter().for_each(|var| assign(&mut scope, *var, self.hole(0)));
        let value = self.split(first, &|this| body(this, &scope));
        self.holes.truncate(first);
        value
    }

    /// Whether some filling of the holes from `first` on makes the body true.
    fn split(&mut self, first: usize, body: &dyn Fn(&mut Self) -> Value) -> Value {
        if self.fuel == 0 || self.strangers == STRANGERS.len() {
            return Open;
        }
        self.fuel -= 1;
        let hole = match body(self) {
            Needs(hole) if hole >= first => hole,
            value => return value,
        };
        let (holes, strangers, depth) = (self.holes.len(), self.strangers, self.holes[hole].depth + 1);
        let symbols = STRANGERS[..=strangers].iter().map(|name| (*name, 0)).chain(SIGNATURE);
        symbols.fold(Known(false), |value, (name, arity)| {
            value.or(|| {
                self.strangers += usize::from(name == STRANGERS[strangers]);
                self.holes[hole].filling = Some(Tree::Node(name, (0..arity).map(|_| self.hole(depth)).collect()));
                let value = self.split(first, body);
                self.holes.truncate(holes);
                (self.holes[hole].filling, self.strangers) = (None, strangers);
                value
            })
        })
    }
}
