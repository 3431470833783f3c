//! Random programs in which the features meet: types, arithmetic, goals passed as terms, modules, tables and dead
//! clauses. Every variable has few values, so the reference evaluator tries them all.

use std::collections::{HashMap, HashSet};
use std::fmt;

use fastrand::Rng;
use itertools::Itertools;

const COLOURS: [&str; 3] = ["red", "green", "blue"];
const NUMBERS: i64 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Colour(&'static str),
    Int(i64),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Colour(name) => write!(f, "{name}"),
            Value::Int(value) => write!(f, "{value}"),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Colour,
    Int,
}

impl Kind {
    fn values(self) -> Vec<Value> {
        if self == Kind::Colour { COLOURS.map(Value::Colour).into() } else { (0..NUMBERS).map(Value::Int).collect() }
    }
}

#[derive(Clone, Copy)]
enum Arg {
    Var(usize),
    Value(Value),
    /// `_`, in a goal that is negated.
    Any,
}

enum Goal {
    Call(usize, Vec<Arg>),
    Compare(&'static str, Arg, Arg),
    /// `Left is Right Operator Constant`
    Is(Arg, Arg, &'static str, i64),
    Member(Arg, Vec<Value>),
    Fail,
    Not(Box<Goal>),
    Or(Box<[Goal; 2]>),
    If(Box<[Goal; 3]>),
    /// `forall(member(Var, Values), Goal)`
    Forall(usize, Vec<Value>, Box<Goal>),
    /// The goal as a term, in the way with this number.
    Passed(usize, Box<Goal>),
}

struct Clause {
    head: Vec<Arg>,
    /// The kind of each variable but for those of a `forall`.
    kinds: Vec<Kind>,
    body: Vec<Goal>,
}

pub struct Predicate {
    /// The modules use the same names.
    pub module: Option<&'static str>,
    pub name: String,
    kinds: Vec<Kind>,
    is_typed: bool,
    is_tabled: bool,
    pub is_recursive: bool,
    clauses: Vec<Clause>,
    holds: HashSet<Vec<Value>>,
}

impl Predicate {
    /// Its name, as a query writes it.
    pub fn qualified(&self) -> String {
        self.module.map_or(self.name.clone(), |module| format!("{module}:{}", self.name))
    }

    /// Each tuple of the right kinds, with whether it holds.
    pub fn points(&self) -> Vec<(Vec<Value>, bool)> {
        let tuples = self.kinds.iter().map(|kind| kind.values()).multi_cartesian_product();
        tuples.map(|tuple| (tuple.clone(), self.holds.contains(&tuple))).collect()
    }
}

pub struct Mixed {
    pub predicates: Vec<Predicate>,
    rng: Rng,
    passes_goals: bool,
    /// The variables that `forall` and `=` have needed.
    serial: usize,
}

impl Mixed {
    pub fn new(seed: u64) -> Mixed {
        let mut rng = Rng::with_seed(seed);
        let (has_modules, typed, passes_goals) = (rng.u8(..3) == 0, [0.0, 0.5, 1.0][rng.usize(..3)], rng.bool());
        let mut mixed = Mixed { predicates: Vec::new(), rng, passes_goals, serial: 100 };
        for number in 0..mixed.rng.usize(3..=5) {
            let kinds = (0..mixed.rng.usize(1..=2)).map(|_| mixed.kind()).collect();
            mixed.predicates.push(Predicate {
                module: has_modules.then(|| ["old", "new"][number % 2]),
                name: format!("p{}", if has_modules { number / 2 } else { number }),
                kinds,
                is_typed: mixed.rng.f64() < typed,
                is_tabled: mixed.rng.u8(..4) == 0,
                is_recursive: false,
                clauses: Vec::new(),
                holds: HashSet::new(),
            });
            for _ in 0..mixed.rng.usize(1..=3) {
                let clause = mixed.clause(number);
                mixed.predicates[number].clauses.push(clause);
            }
            mixed.evaluate(number);
        }
        mixed
    }

    fn kind(&mut self) -> Kind {
        if self.rng.bool() { Kind::Colour } else { Kind::Int }
    }

    fn value(&mut self, kind: Kind) -> Value {
        self.rng.choice(kind.values()).unwrap()
    }

    fn arg(&mut self, kind: Kind, scope: &[(usize, Kind)]) -> Arg {
        let vars = scope.iter().filter(|(_, other)| *other == kind).collect_vec();
        match self.rng.choice(vars).filter(|_| self.rng.u8(..5) > 0) {
            Some((var, _)) => Arg::Var(*var),
            None => Arg::Value(self.value(kind)),
        }
    }

    fn clause(&mut self, pred: usize) -> Clause {
        let mut kinds = self.predicates[pred].kinds.clone();
        kinds.extend((0..self.rng.usize(..2)).map(|_| self.kind()).collect_vec());
        let scope = kinds.iter().copied().enumerate().collect_vec();
        let head = self.predicates[pred].kinds.clone().into_iter().map(|kind| self.arg(kind, &scope)).collect();
        let mut body = (0..self.rng.usize(1..=2)).map(|_| self.goal(pred, &scope, 2, false)).collect_vec();
        if self.rng.u8(..6) == 0 {
            self.predicates[pred].is_recursive = true;
            body.push(self.call(pred, &scope, false));
        }
        body.extend((self.rng.u8(..12) == 0).then_some(Goal::Fail));
        body.extend(scope.iter().map(|(var, kind)| Goal::Member(Arg::Var(*var), kind.values())));
        self.rng.shuffle(&mut body);
        Clause { head, kinds, body }
    }

    fn call(&mut self, callee: usize, scope: &[(usize, Kind)], may_ignore: bool) -> Goal {
        let kinds = self.predicates[callee].kinds.clone();
        let arg = |kind| if may_ignore && self.rng.u8(..3) == 0 { Arg::Any } else { self.arg(kind, scope) };
        Goal::Call(callee, kinds.into_iter().map(arg).collect())
    }

    fn goal(&mut self, pred: usize, scope: &[(usize, Kind)], depth: usize, is_negated: bool) -> Goal {
        let inner = |this: &mut Mixed, is_negated: bool| this.goal(pred, scope, depth - 1, is_negated);
        let (kind, int) = (self.kind(), Kind::Int);
        match self.rng.usize(..if depth == 0 { 7 } else { 15 }) {
            0..=3 if pred > 0 => {
                let callee = self.rng.usize(..pred);
                self.call(callee, scope, is_negated)
            }
            0 | 1 => Goal::Member(self.arg(kind, scope), vec![self.value(kind), self.value(kind)]),
            2..=4 => Goal::Compare(["=", "\\="][self.rng.usize(..2)], self.arg(kind, scope), self.arg(kind, scope)),
            5 => Goal::Compare(["<", ">=", "=:="][self.rng.usize(..3)], self.arg(int, scope), self.arg(int, scope)),
            6 => Goal::Is(
                self.arg(int, scope),
                self.arg(int, scope),
                ["+", "/", "mod"][self.rng.usize(..3)],
                self.rng.i64(1..=2),
            ),
            7..=9 => Goal::Not(Box::new(inner(self, true))),
            10 => Goal::Or(Box::new([inner(self, false), inner(self, false)])),
            11 => Goal::If(Box::new([inner(self, true), inner(self, false), inner(self, false)])),
            12 => {
                self.serial += 1;
                let (var, values) = (self.serial, vec![self.value(kind), self.value(kind)]);
                Goal::Forall(
                    var,
                    values,
                    Box::new(self.goal(pred, &[scope, &[(var, kind); 2]].concat(), depth - 1, false)),
                )
            }
            _ if self.passes_goals => Goal::Passed(self.rng.usize(..5), Box::new(self.goal(pred, scope, depth, false))),
            _ => inner(self, is_negated),
        }
    }

    fn evaluate(&mut self, pred: usize) {
        loop {
            let mut found = HashSet::new();
            for clause in &self.predicates[pred].clauses {
                for values in clause.kinds.iter().map(|kind| kind.values()).multi_cartesian_product() {
                    let values: HashMap<usize, Value> = values.into_iter().enumerate().collect();
                    if clause.body.iter().all(|goal| self.is_true(goal, &values)) {
                        found.insert(clause.head.iter().filter_map(|arg| value_of(*arg, &values)).collect_vec());
                    }
                }
            }
            if std::mem::replace(&mut self.predicates[pred].holds, found) == self.predicates[pred].holds {
                return;
            }
        }
    }

    fn is_true(&self, goal: &Goal, values: &HashMap<usize, Value>) -> bool {
        let (value, is_true) = (|arg: &Arg| value_of(*arg, values), |goal: &Goal| self.is_true(goal, values));
        let int = |arg: &Arg| if let Some(Value::Int(value)) = value(arg) { value } else { panic!("no integer") };
        match goal {
            Goal::Call(pred, args) => self.predicates[*pred]
                .holds
                .iter()
                .any(|tuple| args.iter().zip(tuple).all(|(arg, other)| value(arg).is_none_or(|own| own == *other))),
            Goal::Compare("=" | "=:=", left, right) => value(left) == value(right),
            Goal::Compare("\\=", left, right) => value(left) != value(right),
            Goal::Compare(order, left, right) => (int(left) < int(right)) == (*order == "<"),
            Goal::Is(left, right, "+", constant) => int(left) == int(right) + constant,
            Goal::Is(left, right, "/", constant) => int(left) * constant == int(right),
            Goal::Is(left, right, _, constant) => int(left) == int(right) % constant,
            Goal::Member(arg, list) => list.iter().any(|each| Some(*each) == value(arg)),
            Goal::Fail => false,
            Goal::Not(goal) => !is_true(goal),
            Goal::Or(goals) => goals.iter().any(is_true),
            Goal::If(goals) => is_true(&goals[if is_true(&goals[0]) { 1 } else { 2 }]),
            Goal::Forall(var, list, goal) => {
                list.iter().all(|each| self.is_true(goal, &values.clone().into_iter().chain([(*var, *each)]).collect()))
            }
            Goal::Passed(_, goal) => is_true(goal),
        }
    }

    /// The text of each file.
    pub fn files(&self) -> Vec<String> {
        let mut shared = "holds(G) :- call(G).\nno(G) :- \\+ G.\npart(B) --> B.\n".repeat(self.passes_goals.into());
        shared
            .insert_str(0, if self.passes_goals { ":- meta_predicate holds(0), no(0), part(//, ?, ?).\n" } else { "" });
        shared += if self.predicates.iter().any(|each| each.is_typed) {
            ":- type colour ---> red ; green ; blue.\n"
        } else {
            ""
        };
        let mut files = vec![shared];
        for module in self.predicates.iter().map(|each| each.module).unique() {
            let mut text = module.map_or(String::new(), |module| format!(":- module({module}, []).\n"));
            self.predicates.iter().filter(|each| each.module == module).for_each(|each| text += &self.definition(each));
            files.push(text);
        }
        files
    }

    fn definition(&self, pred: &Predicate) -> String {
        let Predicate { name, kinds, .. } = pred;
        let types = kinds.iter().map(|kind| if *kind == Kind::Int { "int" } else { "colour" }).join(", ");
        let mut text = format!(":- pred {name}({types}).\n").repeat(pred.is_typed.into());
        text += &format!(":- table {name}/{}.\n", kinds.len()).repeat(pred.is_tabled.into());
        for clause in &pred.clauses {
            let body = clause.body.iter().map(|goal| self.text(goal, pred, &mut 0)).enumerate();
            // Each goal numbers its own variables for terms.
            let body = body.map(|(place, goal)| goal.replace("G_", &format!("G{place}_"))).join(", ");
            text += &format!("{name}({}) :- {body}.\n", clause.head.iter().map(|arg| arg_text(*arg)).join(", "));
        }
        text
    }

    fn text(&self, goal: &Goal, within: &Predicate, serial: &mut usize) -> String {
        let mut text = |goal: &Goal| self.text(goal, within, serial);
        match goal {
            Goal::Call(pred, args) => {
                let callee = &self.predicates[*pred];
                let name = if callee.module == within.module { callee.name.clone() } else { callee.qualified() };
                format!("{name}({})", args.iter().map(|arg| arg_text(*arg)).join(", "))
            }
            Goal::Compare(operator, left, right) => format!("{} {operator} {}", arg_text(*left), arg_text(*right)),
            Goal::Is(left, right, operator, constant) => {
                format!("{} is {} {operator} {constant}", arg_text(*left), arg_text(*right))
            }
            Goal::Member(arg, list) if *list == Kind::Int.values() => {
                format!("between(0, {}, {})", NUMBERS - 1, arg_text(*arg))
            }
            Goal::Member(arg, list) if *list == Kind::Colour.values() => {
                format!("({})", list.iter().map(|colour| format!("{} = {colour}", arg_text(*arg))).join(" ; "))
            }
            Goal::Member(arg, list) => format!("member({}, [{}])", arg_text(*arg), list.iter().join(",")),
            Goal::Fail => "fail".to_owned(),
            Goal::Not(goal) => format!("\\+ ({})", text(goal)),
            Goal::Or(goals) => format!("({} ; {})", text(&goals[0]), text(&goals[1])),
            Goal::If(goals) => format!("({} -> {} ; {})", text(&goals[0]), text(&goals[1]), text(&goals[2])),
            Goal::Forall(var, list, goal) => {
                format!("forall(member(V{var}, [{}]), {})", list.iter().join(","), text(goal))
            }
            Goal::Passed(way, goal) => {
                let goal = text(goal);
                *serial += 1;
                match way {
                    0 => format!("holds(({goal}))"),
                    1 => format!("(_G_{serial} = ({goal}), call(_G_{serial}))"),
                    2 => format!("maplist(holds, [({goal})])"),
                    3 => format!("no(no(({goal})))"),
                    _ => format!("phrase(part({{{goal}}}), [])"),
                }
            }
        }
    }
}

fn value_of(arg: Arg, values: &HashMap<usize, Value>) -> Option<Value> {
    match arg {
        Arg::Var(var) => Some(values[&var]),
        Arg::Value(value) => Some(value),
        Arg::Any => None,
    }
}

fn arg_text(arg: Arg) -> String {
    match arg {
        Arg::Var(var) => format!("V{var}"),
        Arg::Value(value) => value.to_string(),
        Arg::Any => "_".to_owned(),
    }
}
