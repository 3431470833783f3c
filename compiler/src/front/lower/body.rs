//! The control structure of a body, read from its term, with what each of its goals calls.

use super::aggregate::{self, Collection};
use super::clp::is_constraint;
use super::lambda::Lambda;
use super::library;
use super::names::{Callee, Names, Namespace};
use super::problem::Problem;
use crate::front::load::module::Solvers;
use crate::front::syntax::Layout;
use crate::ir::{Comparison, Control, Functor, Span, Symbol, Term, Terms, Test, Var, VarSet, deep};

/// How a negation decides which of its variables are its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Negation {
    /// `not`: only those that begin with `_`.
    Not,
    /// The same, inside `all/2`, where nobody wrote it.
    Implied,
    /// `\+`: all that occur nowhere outside, but for a query's answer variables.
    Fails,
    /// `forall/2`: all that occur nowhere outside.
    Forall,
}

/// A body whose variables are still those of its text.
#[derive(Clone, Debug)]
pub enum Body {
    And(Vec<Body>),
    Or(Vec<Body>),
    /// The condition and the branch after it, then the other branch.
    IfThenElse(Box<[Body; 3]>, Span),
    /// The same as Prolog runs it, for the first answer to the condition.
    Commit(Box<[Body; 3]>, Span),
    Aggregate(Box<(Collection, Body)>),
    Negated(Negation, Box<Body>, Span),
    Some(Vec<Var>, Box<Body>),
    Goal(Term, Callee, Span),
}

/// Reads the bodies of one clause.
pub struct BodyReader<'a> {
    /// The names of the clause's variables. Grammar rules add to them.
    pub variables: Vec<Symbol>,
    pub names: &'a Names,
    pub namespace: Namespace,
    /// The libraries of constraints that the clause sees.
    pub solvers: Solvers,
    /// The goals that the clause's callers pass, each of which says its module already.
    pub passed: VarSet,
    /// The variables that `some` and `all` bind.
    pub quantified: VarSet,
    pub problems: Vec<Problem>,
    /// Whether the goals are to run in Prolog's order, and whether a cut among them is then one.
    pub is_sequential: bool,
    pub may_cut: bool,
}

pub fn equation(left: &Term, right: &Term, span: Span) -> Body {
    Body::Goal(Term::apply("=", [left.clone(), right.clone()]), Callee::Builtin, span)
}

/// A goal without the modules before it.
pub fn unqualified(mut goal: &Term) -> &Term {
    while let Some((":", [Term::Atom(_), inner])) = goal.parts() {
        goal = inner;
    }
    goal
}

/// A goal with more arguments. One that is a variable becomes a call of `call/N`.
pub fn extended(goal: &Term, more: &[Term]) -> Option<Term> {
    let call = || Term::apply("call", [goal].into_iter().chain(more).cloned());
    match goal.parts() {
        Some((":", [module @ Term::Atom(_), inner])) if !more.is_empty() => {
            Some(Term::apply(":", [module.clone(), deep(|| extended(inner, more))?]))
        }
        Some((":", [Term::Var(_), _])) if !more.is_empty() => Some(call()),
        Some((name, args)) => Some(Term::apply(name, args.iter().chain(more).cloned())),
        None => goal.as_var().map(|_| call()),
    }
}

/// Whether a disjunction in a goal starts with a variable, whose value may make it an if-then-else.
pub fn has_open_disjunction(goal: &Term) -> bool {
    matches!(goal.parts(), Some((";" | "|", [Term::Var(_), _])))
        || goal.args().iter().any(|arg| !arg.is_ground() && deep(|| has_open_disjunction(arg)))
}

/// The operands of a run of one right-associative operator.
pub fn run<'t>(operator: &str, mut term: &'t Term, mut layout: &'t Layout) -> Vec<(&'t Term, &'t Layout)> {
    let mut operands: Vec<(&Term, &Layout)> = Vec::new();
    while let Some((name, [first, rest])) = term.parts()
        && name == operator
        && !(matches!(operator, ";" | "|") && is_if_then(first))
    {
        operands.push((first, layout.arg(0)));
        (term, layout) = (rest, layout.arg(1));
    }
    operands.push((term, layout));
    operands
}

pub fn is_if_then(term: &Term) -> bool {
    matches!(term.parts(), Some(("->" | "*->", [_, _])))
}

impl BodyReader<'_> {
    pub fn fresh(&mut self, name: &str) -> Term {
        self.variables.push(Symbol::new(name));
        Term::var(self.variables.len() as u32 - 1)
    }

    pub fn body(&mut self, term: &Term, layout: &Layout) -> Body {
        deep(|| self.goal(term, layout))
    }

    /// Reads a goal that runs in Prolog's order, and that its cuts do not reach out of.
    pub fn in_sequence(&mut self, read: impl FnOnce(&mut Self) -> Body) -> Body {
        self.with_control((true, true), read)
    }

    /// Reads a goal that is called, in which a cut is refused.
    pub fn opaque(&mut self, read: impl FnOnce(&mut Self) -> Body) -> Body {
        self.with_control((self.is_sequential, false), read)
    }

    fn with_control(&mut self, inner: (bool, bool), read: impl FnOnce(&mut Self) -> Body) -> Body {
        let outer = (self.is_sequential, self.may_cut);
        (self.is_sequential, self.may_cut) = inner;
        let body = read(self);
        (self.is_sequential, self.may_cut) = outer;
        body
    }

    /// `( Condition -> Then ; Otherwise )`, or the same with `*->`.
    pub fn if_then_else(&self, is_soft: bool, [condition, then, otherwise]: [Body; 3], span: Span) -> Body {
        let commit = |parts: [Body; 3]| Body::Commit(Box::new(parts), span);
        match (self.is_sequential, is_soft) {
            (false, _) => Body::IfThenElse(Box::new([condition, then, otherwise]), span),
            (true, false) => commit([condition, then, otherwise]),
            (true, true) => {
                let fails = commit([condition.clone(), Body::Or(Vec::new()), Body::And(Vec::new())]);
                commit([fails, otherwise, Body::And(vec![condition, then])])
            }
        }
    }

    /// `( Condition -> Then )`, or the same with `*->`.
    pub fn if_then(&self, is_soft: bool, [condition, then]: [Body; 2], span: Span) -> Body {
        match self.is_sequential && !is_soft {
            true => Body::Commit(Box::new([condition, then, Body::Or(Vec::new())]), span),
            false => Body::And(vec![condition, then]),
        }
    }

    /// The cut, where it is one.
    pub fn cut(&self, span: Span) -> Body {
        Body::Goal(Term::atom("!"), if self.may_cut { Callee::Control(Control::Cut) } else { Callee::Impure }, span)
    }

    fn goal(&mut self, term: &Term, layout: &Layout) -> Body {
        let span = layout.span;
        let negated = |kind: Negation, inner: Body| Body::Negated(kind, Box::new(inner), span);
        let is_own = term.functor().is_some_and(|functor| self.names.find(self.namespace, functor).is_some());
        match term.parts() {
            Some((",", [_, _])) => {
                Body::And(run(",", term, layout).into_iter().map(|(t, l)| self.body(t, l)).collect())
            }
            Some((";" | "|", [first, other])) if is_if_then(first) => {
                let [condition, then] = [0, 1].map(|index| self.body(&first.args()[index], layout.arg(0).arg(index)));
                let parts = [condition, then, self.body(other, layout.arg(1))];
                self.if_then_else(first.name() == Some("*->".into()), parts, layout.arg(0).arg(0).span)
            }
            Some((or @ (";" | "|"), [_, _])) => {
                Body::Or(run(or, term, layout).into_iter().map(|(t, l)| self.body(t, l)).collect())
            }
            Some((arrow @ ("->" | "*->"), [condition, then])) => {
                let parts = [self.body(condition, layout.arg(0)), self.body(then, layout.arg(1))];
                self.if_then(arrow == "*->", parts, layout.arg(0).span)
            }
            Some(("!", [])) => self.cut(span),
            // An equation would bind what Prolog only compares.
            Some(("==", [_, _])) if self.is_sequential => {
                Body::Goal(term.clone(), Callee::Constraint(Test::Order(Comparison::Equal)), span)
            }
            Some((name @ (aggregate::FIRST | aggregate::EACH), [outputs, goal])) => {
                self.with_outputs(name, outputs, goal, layout)
            }
            Some((name, args)) if !is_own && aggregate::is_aggregate((name, args.len())) => {
                self.aggregate(Functor::new(name, args.len()), args, layout)
            }
            Some((name, args)) if !is_own && aggregate::is_committed((name, args.len())) => {
                self.committed(term, layout)
            }
            Some(("^", [_, goal])) if !is_own && self.is_sequential => self.body(goal, layout.arg(1)),
            Some((">>", [_, _, args @ ..])) if !is_own && let Some(lambda) = Lambda::of(term) => {
                self.applied(&lambda, args, layout)
            }
            Some(("true", [])) => Body::And(Vec::new()),
            Some(("fail" | "false", [])) => Body::Or(Vec::new()),
            Some(("not", [inner])) => negated(Negation::Not, self.body(inner, layout.arg(0))),
            Some(("tnot" | "not_exists" | "sk_not", [inner])) if !is_own => {
                negated(Negation::Fails, self.body(inner, layout.arg(0)))
            }
            Some(("\\+", [inner])) => negated(Negation::Fails, self.body(inner, layout.arg(0))),
            Some(("\\=", [left, right])) => negated(Negation::Fails, equation(left, right, span)),
            Some(("forall", [condition, action])) if !is_own => {
                let (condition, action) = (self.body(condition, layout.arg(0)), self.body(action, layout.arg(1)));
                let fails = Body::Negated(Negation::Fails, Box::new(action), layout.arg(1).span);
                negated(Negation::Forall, Body::And(vec![condition, fails]))
            }
            Some(("some", [vars, inner])) if !is_own => {
                Body::Some(self.quantified(vars, layout.arg(0).span), Box::new(self.body(inner, layout.arg(1))))
            }
            Some(("all", [vars, inner])) if !is_own => {
                let counterexample = negated(Negation::Implied, self.body(inner, layout.arg(1)));
                negated(
                    Negation::Implied,
                    Body::Some(self.quantified(vars, layout.arg(0).span), Box::new(counterexample)),
                )
            }
            Some(("call", [goal, more @ ..])) if is_known(goal) => self.call(goal, more, layout),
            Some(("phrase", [grammar, lists @ ..])) if !is_own && is_known(grammar) && matches!(lists.len(), 1 | 2) => {
                self.opaque(|reader| {
                    reader.grammar(grammar, layout.arg(0), &lists[0], lists.get(1).unwrap_or(&Term::nil()))
                })
            }
            Some((":", [Term::Atom(module), goal]))
                if !is_own || (self.names.modules.has(*module) && !goal.args().is_empty()) =>
            {
                self.in_module(*module, |reader| reader.body(goal, layout.arg(1)))
            }
            Some((":", [Term::Var(_), goal]))
                if !is_own && !self.names.distinct.is_empty() && goal.name().is_some() =>
            {
                self.library_goal("call", vec![term.clone()], span)
            }
            Some((name, args)) => {
                let functor = Functor::new(name, args.len());
                if !is_own
                    && (is_constraint(functor, self.solvers) || is_constraint(functor, self.names.modules.solvers.all))
                {
                    return self.constraint(term, layout);
                }
                self.check_passed(term, span);
                let callee = self.names.resolve(self.namespace, functor);
                Body::Goal(self.with_modules(term, &callee), callee, span)
            }
            None => self.extended(term, &[], layout),
        }
    }

    /// A call of one of the library's predicates, whatever the program defines.
    pub fn library_goal(&mut self, name: &str, args: Vec<Term>, span: Span) -> Body {
        Body::Goal(self.with_modules(&Term::apply(name, args), &Callee::Library), Callee::Library, span)
    }

    /// Reads something that has `module:` before it.
    pub fn in_module(&mut self, module: Symbol, read: impl FnOnce(&mut Self) -> Body) -> Body {
        let outer = std::mem::replace(&mut self.namespace, self.names.named(module));
        let (solvers, named) = (self.solvers, Solvers::named(module.as_str()));
        if named != Solvers::default() {
            self.solvers = named;
        }
        let body = read(self);
        (self.namespace, self.solvers) = (outer, solvers);
        body
    }

    /// Notes the goals that a clause with this head is passed. It has this many more arguments than it shows.
    pub fn note_goal_arguments(&mut self, head: &Term, added: usize) {
        let functor = head.functor().map(|functor| Functor { arity: functor.arity + added, ..functor });
        let pred = functor.and_then(|functor| self.names.find(self.namespace, functor));
        let places = pred.and_then(|pred| self.names.goal_arguments.get(&pred)).into_iter().flatten();
        self.passed.extend(places.filter_map(|place| head.args().get(*place)?.as_var()));
    }

    /// A goal with the current module before each goal that it passes, where that module has names of its own.
    fn with_modules(&self, goal: &Term, callee: &Callee) -> Term {
        let module = self.namespace.module();
        let Some(functor) = goal.functor().filter(|_| self.names.distinct.contains(&module)) else {
            return goal.clone();
        };
        let places: &[usize] = match callee {
            Callee::Own(pred) => self.names.goal_arguments.get(pred).map_or(&[], Vec::as_slice),
            Callee::Library if library::runs_first_argument(functor) => &[0],
            _ => &[],
        };
        let qualified = |(place, arg): (usize, &Term)| {
            let has_module = unqualified(arg) != arg || arg.as_var().is_some_and(|var| self.passed.contains(&var));
            if places.contains(&place) && !has_module {
                Term::apply(":", [Term::Atom(module), arg.clone()])
            } else {
                arg.clone()
            }
        };
        Term::apply(functor.name, goal.args().iter().enumerate().map(qualified))
    }

    /// A call of a known goal.
    fn call(&mut self, goal: &Term, more: &[Term], layout: &Layout) -> Body {
        let earlier = self.problems.len();
        let body = self.opaque(|reader| {
            if more.is_empty() { reader.body(goal, layout.arg(0)) } else { reader.extended(goal, more, layout) }
        });
        self.problems[earlier..].iter_mut().for_each(Problem::at_run_time);
        body
    }

    pub fn extended(&mut self, goal: &Term, more: &[Term], layout: &Layout) -> Body {
        match extended(goal, more) {
            Some(goal) => self.body(&goal, &Layout::from(layout.span)),
            None => self.refuse(Problem::NotCallable { span: layout.span }),
        }
    }

    pub fn refuse(&mut self, problem: Problem) -> Body {
        self.problems.push(problem);
        Body::Or(Vec::new())
    }

    fn quantified(&mut self, list: &Term, span: Span) -> Vec<Var> {
        self.quantified.extend(list.vars());
        let (items, tail) = list.list_items();
        let vars: Option<Vec<Var>> = if items.is_empty() && !tail.is_nil() {
            tail.as_var().map(|var| vec![var])
        } else {
            items.iter().map(|item| item.as_var().filter(|_| tail.is_nil())).collect()
        };
        vars.unwrap_or_else(|| {
            self.problems.push(Problem::BadQuantifier { span });
            Vec::new()
        })
    }
}

/// Whether a goal that is passed can be read where it stands.
fn is_known(goal: &Term) -> bool {
    let is_open = |goal: &Term| goal.as_var().is_some() || matches!(goal.parts(), Some((":", [Term::Var(_), _])));
    !is_open(unqualified(goal)) && !has_open_disjunction(goal)
}
