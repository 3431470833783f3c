//! Random programs with function symbols.
//!
//! Each variable that is not in the head stands in a plain literal at the level that binds it, so the
//! language's scope rules give it the quantifier that the [`Formula`] does.

use fastrand::Rng;

use super::logic::{Atom, Formula, Rule, Rules, Tree};

pub const SIGNATURE: [(&str, usize); 4] = [("a", 0), ("b", 0), ("f", 1), ("g", 2)];

struct Generator {
    rng: Rng,
    arities: Vec<usize>,
    /// The predicate whose rule is being made.
    pred: usize,
    in_scope: Vec<usize>,
    next_var: usize,
}

pub fn program(seed: u64) -> Rules {
    let mut rng = Rng::with_seed(seed);
    let arities: Vec<usize> = (0..rng.usize(2..=4)).map(|_| rng.usize(1..=2)).collect();
    let mut generator = Generator { rng, arities: arities.clone(), pred: 0, in_scope: Vec::new(), next_var: 0 };
    let mut rules = Vec::new();
    for pred in 0..arities.len() {
        for _ in 0..generator.rng.usize(1..=3) {
            rules.push(generator.rule(pred));
        }
    }
    Rules { arities, rules }
}

impl Generator {
    fn rule(&mut self, pred: usize) -> Rule {
        (self.pred, self.in_scope, self.next_var) = (pred, Vec::new(), 0);
        let head = Atom(pred, (0..self.arities[pred]).map(|_| self.pattern(2)).collect());
        let (mut locals, mut body) = (Vec::new(), Vec::new());
        if self.rng.u8(..3) > 0 {
            while locals.len() < 2 && self.rng.u8(..3) == 0 {
                let local = self.declare();
                locals.push(local);
                body.push(self.literal(Tree::Var(local)));
            }
            for _ in 0..self.rng.usize(1..=2) {
                body.push(self.formula(2));
            }
            self.rng.shuffle(&mut body);
        }
        Rule { head, locals, body }
    }

    fn declare(&mut self) -> usize {
        self.in_scope.push(self.next_var);
        self.next_var += 1;
        self.next_var - 1
    }

    fn node(&mut self, depth: usize, argument: fn(&mut Self, usize) -> Tree) -> Tree {
        let (name, arity) = SIGNATURE[self.rng.usize(..if depth == 0 { 2 } else { SIGNATURE.len() })];
        Tree::Node(name, (0..arity).map(|_| argument(self, depth - 1)).collect())
    }

    fn pattern(&mut self, depth: usize) -> Tree {
        match self.rng.usize(..5 + depth) {
            0..=2 => Tree::Var(self.declare()),
            3 => self.tree(0),
            _ => self.node(depth, Self::pattern),
        }
    }

    fn tree(&mut self, depth: usize) -> Tree {
        match self.rng.choice(&self.in_scope) {
            Some(var) if self.rng.u8(..4) > 0 => Tree::Var(*var),
            _ => self.node(depth, Self::tree),
        }
    }

    /// A call or a constraint on `subject`. Most calls are to earlier predicates, so that most goals end.
    fn literal(&mut self, subject: Tree) -> Formula {
        let callable = if self.rng.u8(..5) == 0 { self.arities.len() } else { self.pred + self.rng.usize(..=1) };
        match self.rng.u8(if callable == 0 { 0..2 } else { 0..7 }) {
            0 => Formula::Equal(subject, self.tree(2)),
            1 => Formula::Differ(subject, self.tree(2)),
            kind => {
                let pred = self.rng.usize(..callable);
                let mut args: Vec<Tree> = (1..self.arities[pred]).map(|_| self.tree(1)).chain([subject]).collect();
                self.rng.shuffle(&mut args);
                let call = Formula::Call(Atom(pred, args));
                if kind < 4 { Formula::Not(Box::new(call)) } else { call }
            }
        }
    }

    fn formula(&mut self, depth: usize) -> Formula {
        match self.rng.u8(if depth == 0 { 0..8 } else { 0..14 }) {
            0 => {
                let (name, arity) = SIGNATURE[self.rng.usize(..SIGNATURE.len())];
                Formula::Unlike(self.tree(0), name, arity)
            }
            1..=7 => {
                let subject = self.tree(1);
                self.literal(subject)
            }
            8 => Formula::And(Box::new([self.formula(depth - 1), self.formula(depth - 1)])),
            9 | 10 => Formula::Or(Box::new([self.formula(depth - 1), self.formula(depth - 1)])),
            11 => Formula::Not(Box::new(self.formula(depth - 1))),
            _ => self.quantified(depth - 1),
        }
    }

    fn quantified(&mut self, depth: usize) -> Formula {
        let var = self.declare();
        let parts = Box::new([self.literal(Tree::Var(var)), self.formula(depth)]);
        self.in_scope.pop();
        match self.rng.u8(..5) {
            0 => Formula::Some(var, Box::new(Formula::And(parts))),
            1 => Formula::All(var, Box::new(Formula::Or(parts))),
            2 => Formula::None(var, Box::new(Formula::And(parts))),
            _ => Formula::Forall(var, parts),
        }
    }
}
