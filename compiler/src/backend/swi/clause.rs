//! One clause as SWI-Prolog must read it to mean the same.
//!
//! ```text
//! p(X, X, N) :- X \= f(_), N < 3.       p(X, X1, N) :-
//!                                           unify_with_occurs_check(X, X1),
//!                                           obvert_unlike(X, f(_)),
//!                                           ( integer(N) -> N < 3 ; obvert_wait(N < 3) ).
//! ```

use itertools::Itertools;
use obvert_runtime::unstable::Numbers;
use rustc_hash::FxHashSet;

use super::names::has_dot;
use super::primitive::awaited_list;
use super::sorts::SortNames;
use crate::front::syntax::Printer;
use crate::ir::control::{self, Text};
use crate::ir::notation::clause::{ClauseWriter, rule, variable_names};
use crate::ir::{
    Affix, Atom, Clause, Condition, Constraint, Control, Disequation, Functor, Goal, Literal, Origin, PredId, Sort,
    Symbol, Term, Terms, Test, Var, VarSet, deep,
};

/// `head :- goals.` and a newline.
pub fn sentence(head: String, goals: &[String]) -> String {
    rule(head, goals) + "\n"
}

/// The text of a clause of `pred`. The sorts that it names are added to `sorts`.
pub fn clause(writer: ClauseWriter, sorts: &mut SortNames, pred: PredId, clause: &Clause) -> String {
    let clause = with_linear_head(clause);
    let mut names = variable_names(&clause);
    for (name, _) in names.iter_mut().zip(clause.occurrences()).filter(|(_, count)| *count < 2) {
        *name = Symbol::new("_");
    }
    let mut body = BodyWriter { writer, sorts, names, seen: clause.head.vars(), serial: 0, goals: Vec::new() };
    let head = body.atom(&Atom { pred, args: clause.head.clone() });
    let mut lists: Vec<Var> = Vec::new();
    for goal in clause.goals() {
        if matches!(control::of(goal), Some(Control::Cut | Control::Then)) {
            body.goals.push(Text::Goal("obvert_decided".to_owned()));
        }
        let text = match (control::of(goal), goal.atom()) {
            (Some(control), _) => Text::Control(control),
            (_, Some(atom)) if let Some(list) = lists.iter().find(|list| atom.mentions(**list)) => {
                let (list, call) = (body.term(&Term::Var(*list)), body.goal(goal));
                Text::Goal(format!("obvert_wait(ground({list}, {call}))"))
            }
            _ => Text::Goal(body.goal(goal)),
        };
        body.goals.push(text);
        let list = goal.atom().and_then(|atom| awaited_list(writer.program, atom));
        lists.extend(list.filter(|list| !body.seen.contains(list) && !writer.program[pred].is_sequential()));
        body.seen.extend(goal.vars());
    }
    sentence(head, &control::conjuncts(body.goals))
}

/// Unifying with a head that repeats no variable cannot make a cyclic term, so repeats become equations.
fn with_linear_head(original: &Clause) -> Clause {
    let (mut clause, mut seen, mut equations) = (original.clone(), VarSet::default(), Vec::new());
    clause.head = original.head.substitute(|var| {
        if seen.insert(var) {
            return Term::Var(var);
        }
        let twin = Term::Var(clause.fresh(original.names[var.index()].as_str()));
        equations.push(Literal::new(Goal::Equal(Term::Var(var), twin.clone()), original.span));
        twin
    });
    clause.body.splice(0..0, equations);
    clause
}

/// Writes the goals of one clause, from the left.
struct BodyWriter<'a> {
    writer: ClauseWriter<'a>,
    sorts: &'a mut SortNames,
    names: Vec<Symbol>,
    /// The variables that may have a value by now.
    seen: VarSet,
    /// The number in the name of the newest variable.
    serial: usize,
    goals: Vec<Text>,
}

impl BodyWriter<'_> {
    /// SWI-Prolog takes `'.'(A, B)` in a clause for a call on a dict, so goals build those terms first.
    fn without_dots(&mut self, term: &Term) -> Term {
        if has_dot(term) { self.build_dots(term) } else { term.clone() }
    }

    fn build_dots(&mut self, term: &Term) -> Term {
        let Some(name) = term.name() else { return term.clone() };
        let args: Vec<Term> = deep(|| term.args().iter().map(|arg| self.build_dots(arg)).collect());
        if name.as_str() != "." || args.len() != 2 {
            return Term::apply(name, args);
        }
        let (built, dot) = (Term::Var(self.fresh("Dot")), Term::Var(self.fresh("Dot")));
        let parts = Term::list([Term::atom(name)].into_iter().chain(args), Term::nil());
        let build = self.term(&Term::apply("=..", [built.clone(), parts]));
        let unify = self.call("unify_with_occurs_check", [&dot, &built]);
        self.goals.extend([build, unify].map(Text::Goal));
        dot
    }

    fn term(&mut self, term: &Term) -> String {
        let term = &self.without_dots(term);
        let name = |var: Var| if var.is_universal() { Symbol::new("_") } else { self.names[var.index()] };
        Printer::new(self.writer.operators, &name).read_by(self.writer.read_by).arithmetic().term(term, 999)
    }

    fn call(&mut self, name: &str, args: [&Term; 2]) -> String {
        format!("{name}({}, {})", self.term(args[0]), self.term(args[1]))
    }

    fn goal(&mut self, goal: &Goal) -> String {
        let is_meta = |atom: &Atom| self.writer.program[atom.pred].origin == Origin::Meta;
        let is_dynamic = |atom: &Atom| self.writer.program[atom.pred].is_dynamic;
        match goal {
            Goal::Call(atom) if is_dynamic(atom) && !atom.args.iter().all(Term::is_ground) => {
                format!("obvert_present({})", self.atom(atom))
            }
            Goal::Call(atom) => self.atom(atom),
            Goal::Not(atom) if is_meta(atom) && atom.args.len() == 1 => {
                format!("obvert_call_not({})", self.term(&atom.args[0]))
            }
            Goal::Not(atom) if is_dynamic(atom) => {
                format!("obvert_absent({})", self.atom(atom))
            }
            Goal::Not(atom) => format!("obvert_wait(not({}))", self.atom(atom)),
            Goal::Equal(left, right) if self.cannot_loop(left, right) || self.cannot_loop(right, left) => {
                self.term(&Term::apply("=", [left.clone(), right.clone()]))
            }
            Goal::Equal(left, right) => self.call("unify_with_occurs_check", [left, right]),
            Goal::Constraint(Constraint::Differ(disequation)) => self.disequation(disequation),
            Goal::Constraint(Constraint::Condition(condition)) => self.condition(condition),
            Goal::Constraint(Constraint::Sorted(term, sort)) => self.inside(term, *sort),
            Goal::Undefined => "obvert_undefined".to_owned(),
            Goal::Control(_) => String::new(),
            Goal::Impure(functor) => format!("obvert_impure({})", self.term(&indicator(*functor))),
        }
    }

    /// The goal that keeps a term inside a sort.
    fn inside(&mut self, term: &Term, sort: Sort) -> String {
        let name = self.sorts.register(sort);
        self.call("obvert_type", [term, &name])
    }

    /// The goal that keeps a term outside a sort.
    fn outside(&mut self, term: &Term, sort: Sort) -> String {
        let name = self.sorts.register(sort);
        format!("obvert_wait({})", self.call("not_type", [term, &name]))
    }

    fn atom(&mut self, atom: &Atom) -> String {
        match atom.args.split_first().filter(|_| self.writer.program[atom.pred].origin == Origin::Meta) {
            Some((closure, more)) => self.call("obvert_call", [closure, &Term::list(more.to_vec(), Term::nil())]),
            None => {
                let atom = atom.map_terms(&mut |term| self.without_dots(term));
                self.writer.atom(&atom, &self.names)
            }
        }
    }

    /// Whether each variable of one side is new, and occurs once in the equation.
    fn cannot_loop(&self, side: &Term, other: &Term) -> bool {
        let mut met = other.vars();
        side.all_vars(|var| !self.seen.contains(&var) && met.insert(var))
    }

    fn disequation(&mut self, disequation: &Disequation) -> String {
        let Disequation { left, right } = disequation;
        let mut universals: Vec<Var> = Vec::new();
        disequation.for_each_term(&mut |term| term.walk(&mut |var| universals.push(var)));
        universals.retain(|var| var.is_universal());
        if universals.is_empty() {
            return self.call("obvert_dif", [left, right]);
        }
        let arguments: FxHashSet<Var> =
            right.args().iter().filter_map(Term::as_var).filter(|var| var.is_universal()).collect();
        if arguments.len() == right.args().len() && arguments.len() == universals.len() {
            return self.call("obvert_unlike", [left, right]);
        }
        let mut bound: Vec<Term> = Vec::new();
        let (left, right) = disequation.opened(|| {
            let var = self.fresh("Any");
            bound.push(Term::Var(var));
            var
        });
        self.call("obvert_all", [&Term::list(bound, Term::nil()), &Term::apply("\\=", [left, right])])
    }

    fn fresh(&mut self, stem: &str) -> Var {
        loop {
            self.serial += 1;
            let name = Symbol::new(&format!("{stem}{}", self.serial));
            if !self.names.contains(&name) {
                self.names.push(name);
                return Var(self.names.len() as u32 - 1);
            }
        }
    }

    /// Integer operands that are known go straight to SWI-Prolog's arithmetic.
    fn condition(&mut self, Condition { test, left, right, .. }: &Condition) -> String {
        let (goal, operands) = match test {
            Test::Sort(sort, true) => return self.inside(left, *sort),
            Test::Sort(sort, false) => return self.outside(left, *sort),
            Test::Type(..) => return format!("obvert_wait({}({}))", test.name(), self.term(left)),
            Test::Affix(affix, wanted) => {
                let kind = match affix {
                    Affix::Prefix => "prefix",
                    Affix::Suffix => "suffix",
                    Affix::Infix => "infix",
                };
                return format!("obvert_wait(affix({kind}, {wanted}, {}, {}))", self.term(left), self.term(right));
            }
            Test::Order(_) => {
                let goal = Term::apply(test.name(), [left.clone(), right.clone()]);
                return format!("obvert_wait(order({}))", self.term(&goal));
            }
            Test::Is => (Term::apply("is", [left.clone(), right.clone()]), vec![right.clone()]),
            Test::In(wanted) => {
                let goal = Term::apply(if *wanted { "in" } else { "not_in" }, [left.clone(), right.clone()]);
                return format!("obvert_domain({})", self.term(&goal));
            }
            Test::Clp(numbers, comparison) => {
                let goal = self.term(&Term::apply(comparison.name(), [left.clone(), right.clone()]));
                return match numbers {
                    Numbers::Rationals => format!("obvert_wait(clpq({goal}))"),
                    Numbers::Integers => format!("obvert_domain({goal})"),
                };
            }
            Test::Compare(_) => {
                let operands = vec![left.clone(), right.clone()];
                (Term::apply(test.name(), operands.clone()), operands)
            }
        };
        let goal = self.term(&goal);
        if !operands.iter().all(is_integral) || operands.any_var(|var| !self.seen.contains(&var)) {
            return format!("obvert_wait({goal})");
        }
        let guards = operands.vars().iter().map(|var| format!("integer({})", self.names[var.index()])).join(", ");
        if guards.is_empty() { goal } else { format!("( {guards} -> {goal} ; obvert_wait({goal}) )") }
    }
}

/// The term `name/arity`.
pub fn indicator(functor: Functor) -> Term {
    Term::apply("/", [Term::atom(functor.name), Term::Int(functor.arity as i64)])
}

/// Whether an expression takes integers to an integer, in the same way in both systems.
fn is_integral(expression: &Term) -> bool {
    match expression.parts() {
        Some(
            ("+" | "-" | "*" | "//" | "mod" | "rem" | "div" | "min" | "max", args @ [_, _]) | ("-" | "abs", args @ [_]),
        ) => deep(|| args.iter().all(is_integral)),
        _ => matches!(expression, Term::Var(_) | Term::Int(_) | Term::Big(_)),
    }
}
