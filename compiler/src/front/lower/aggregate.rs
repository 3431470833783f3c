//! Aggregates and first answers. Each becomes a primitive, with a sequential predicate for its goal.
//!
//! ```text
//! children(P, N) :- aggregate_all(count, child(P, _), N).        children(P, N) :- children_count(P, N).
//!                                                                children_goal(P, C) :- child(P, C).
//! ```

use super::body::{Body, BodyReader, equation};
use super::lloyd_topor::Normaliser;
use super::names::Callee;
use super::problem::Problem;
use super::scope::Formula;
use crate::front::syntax::Layout;
use crate::ir::{
    Aggregate, Atom, Clause, Constraint, Disequation, Extreme, Fold, Functor, Goal, Literal, PredId, Primitive,
    Sequencing, Span, Symbol, Term, Terms, Var, VarSet, deep,
};

/// `'$first'(Outputs, Goal)`, which a cut or `once/1` becomes: the values of these variables in the first answer.
pub const FIRST: &str = "$first";
/// `'$each'(Outputs, Goal)`: their values in each answer that Prolog gives.
pub const EACH: &str = "$each";

/// An aggregate without its goal.
#[derive(Clone, Debug)]
pub struct Collection {
    pub fold: Fold,
    pub has_key: bool,
    pub needs_answer: bool,
    pub is_grouped: bool,
    /// The key if there is one, and the values.
    pub template: Vec<Term>,
    /// The variables before a `^`.
    pub quantified: Vec<Term>,
    pub results: Vec<Term>,
    /// The goal that was written, and where.
    pub written: Functor,
    pub span: Span,
}

/// Whether this is a goal that collects the answers to another.
pub fn is_aggregate(parts: (&str, usize)) -> bool {
    matches!(parts, ("bagof" | "setof", 3) | ("findall" | "aggregate_all" | "aggregate", 3 | 4))
}

/// Whether it is one that keeps only the first.
pub fn is_committed(parts: (&str, usize)) -> bool {
    matches!(parts, ("once" | "ignore", 1) | ("memberchk", 2) | ("selectchk", 3))
}

/// The goal that such a one keeps the first answer to.
pub fn committed_goal(goal: &Term) -> Option<Term> {
    let listed = |name: &str| Term::apply(":", [Term::atom("lists"), Term::apply(name, goal.args().to_vec())]);
    match goal.parts()? {
        ("once" | "ignore", [inner]) => Some(inner.clone()),
        ("memberchk", [_, _]) => Some(listed("member")),
        ("selectchk", [_, _, _]) => Some(listed("select")),
        _ => None,
    }
}

/// The fold of `count`, `sum(X)` and their like.
fn fold_of(operation: &Term) -> Option<Fold> {
    Some(match operation.parts()? {
        ("count", []) => Fold::Count,
        ("sum", [_]) => Fold::Sum,
        ("bag", [_]) => Fold::Bag,
        ("set", [_]) => Fold::Set,
        (name, [_]) => Fold::Extreme(Extreme::named(name)?),
        (name, [_, _]) => Fold::Witnessed(Extreme::named(name)?),
        _ => return None,
    })
}

impl BodyReader<'_> {
    /// The body for a goal that [`is_aggregate`].
    pub(super) fn aggregate(&mut self, written: Functor, args: &[Term], layout: &Layout) -> Body {
        let (name, span) = (written.name.as_str(), layout.span);
        let place = if name == "findall" { 1 } else { args.len() - 2 };
        let (mut goal, mut goal_layout, mut quantified) = (&args[place], layout.arg(place), Vec::new());
        if let Some((":", [module, inner])) = goal.parts()
            && module.parts() == Some(("user", &[]))
            && matches!(inner.parts(), Some(("^", [_, _])))
        {
            (goal, goal_layout) = (inner, goal_layout.arg(1));
        }
        while let Some(("^", [vars, inner])) = goal.parts() {
            quantified.push(vars.clone());
            (goal, goal_layout) = (inner, goal_layout.arg(1));
        }
        let key = &args[1..place];
        let collect = |reader: &mut Self, fold: Fold, values: &[Term], others: &[Term], result: &Term| {
            let collection = Collection {
                fold,
                has_key: !key.is_empty(),
                needs_answer: !matches!(name, "findall" | "aggregate_all"),
                is_grouped: true,
                template: [key, values].concat(),
                quantified: [&quantified, others].concat(),
                results: vec![result.clone()],
                written,
                span,
            };
            Body::Aggregate(Box::new((collection, reader.in_sequence(|reader| reader.body(goal, goal_layout)))))
        };
        let (operation, result) = (&args[0], &args[place + 1]);
        match (name, fold_of(operation)) {
            ("findall", _) if let Some(tail) = args.get(3) => {
                let list = self.fresh("_List");
                let found = collect(self, Fold::Bag, &args[..1], &[], &list);
                Body::And(vec![found, self.library_goal("append", vec![list, tail.clone(), result.clone()], span)])
            }
            ("findall" | "bagof", _) => collect(self, Fold::Bag, &args[..1], &[], result),
            ("setof", _) => collect(self, Fold::Set, &args[..1], &[], result),
            (_, Some(fold)) => collect(self, fold, operation.args(), &[], result),
            // Several at once, as in `r(count, sum(X))`. The keys of a fold would be told apart by the others' values.
            _ if let Some(name) = operation.name().filter(|_| key.is_empty() && !operation.args().is_empty())
                && let Some(folds) = operation.args().iter().map(fold_of).collect::<Option<Vec<Fold>>>() =>
            {
                let results: Vec<Term> = folds.iter().map(|_| self.fresh("_Part")).collect();
                let each = folds.into_iter().zip(operation.args()).zip(&results);
                let mut parts: Vec<Body> =
                    each.map(|((fold, own), result)| collect(self, fold, own.args(), &args[..1], result)).collect();
                parts.push(equation(result, &Term::apply(name, results), span));
                Body::And(parts)
            }
            _ if operation.as_var().is_some() => {
                Body::Goal(Term::apply(written.name, args.to_vec()), Callee::Impure, span)
            }
            _ => self.refuse(Problem::BadAggregate { span: layout.arg(0).span }),
        }
    }

    /// The body for a goal that [`is_committed`], where no mode has told its outputs. So it waits for all its variables.
    pub(super) fn committed(&mut self, goal: &Term, layout: &Layout) -> Body {
        let (Some(inner), Some(written)) = (committed_goal(goal), goal.functor()) else { return Body::Or(Vec::new()) };
        let whole = Layout::from(layout.span);
        let inner_layout = if written.arity == 1 { layout.arg(0) } else { &whole };
        let otherwise = if written.name.as_str() == "ignore" { Body::And(Vec::new()) } else { Body::Or(Vec::new()) };
        let once = |reader: &mut Self| {
            let condition = reader.in_sequence(|reader| reader.body(&inner, inner_layout));
            Body::Commit(Box::new([condition, Body::And(Vec::new()), otherwise]), layout.span)
        };
        if self.is_sequential {
            return once(self);
        }
        let collection =
            Collection { is_grouped: false, ..Collection::first(Vec::new(), Vec::new(), written, layout.span) };
        Body::Aggregate(Box::new((collection, once(self))))
    }

    /// The body for [`FIRST`] or [`EACH`].
    pub(super) fn with_outputs(&mut self, name: &str, outputs: &Term, goal: &Term, layout: &Layout) -> Body {
        let span = layout.span;
        if self.is_sequential {
            return self.committed(&Term::apply("once", [goal.clone()]), &Layout::new(span, [layout.arg(1).clone()]));
        }
        let outputs = outputs.vars();
        let locals: Vec<Term> = outputs.iter().map(|var| self.fresh(self.variables[var.index()].as_str())).collect();
        let goal =
            goal.substitute(|var| outputs.get_index_of(&var).map_or(Term::Var(var), |place| locals[place].clone()));
        let body = self.in_sequence(|reader| reader.body(&goal, layout.arg(1)));
        let outputs: Vec<Term> = outputs.into_iter().map(Term::Var).collect();
        if name == FIRST {
            return Body::Aggregate(Box::new((
                Collection::first(locals, outputs, Functor::new("once", 1), span),
                body,
            )));
        }
        let (list, template) = (self.fresh("_Answers"), vec![Term::list(locals, Term::nil())]);
        let all = Collection {
            fold: Fold::Set,
            ..Collection::first(template, vec![list.clone()], Functor::new("!", 0), span)
        };
        let member = self.library_goal("member", vec![Term::list(outputs, Term::nil()), list], span);
        Body::And(vec![Body::Aggregate(Box::new((all, body))), member])
    }
}

impl Collection {
    fn first(template: Vec<Term>, results: Vec<Term>, written: Functor, span: Span) -> Collection {
        let (has_key, needs_answer, is_grouped, quantified) = (false, false, true, Vec::new());
        Collection {
            fold: Fold::First,
            has_key,
            needs_answer,
            is_grouped,
            template,
            quantified,
            results,
            written,
            span,
        }
    }

    /// The word in the name of its predicate.
    fn word(&self) -> &'static str {
        match self.fold {
            Fold::Count => "count",
            Fold::Sum => "sum",
            Fold::Extreme(extreme) | Fold::Witnessed(extreme) => extreme.name(),
            Fold::Bag | Fold::Answers => "list",
            Fold::Set => "set",
            Fold::First => "first",
        }
    }
}

/// The variables that each answer to a formula gives a value, or else leaves open.
fn answered(formula: &Formula) -> VarSet {
    let common = |one: VarSet, other: VarSet| one.into_iter().filter(|var| other.contains(var)).collect();
    deep(|| match formula {
        Formula::And(parts) => parts.iter().flat_map(answered).collect(),
        Formula::Or(parts) => parts.iter().map(answered).reduce(common).unwrap_or_default(),
        Formula::Commit(parts, _) => common(parts[..2].iter().flat_map(answered).collect(), answered(&parts[2])),
        Formula::Not { .. } => VarSet::default(),
        Formula::Aggregate(..) | Formula::Goal(..) => formula.free(),
    })
}

impl Normaliser<'_> {
    /// The call for an aggregate with these inputs.
    pub(super) fn aggregate(&mut self, collection: Collection, inputs: &VarSet, inner: Formula) -> Atom {
        if let Some(call) = self.first_member(&collection, inputs, &inner) {
            return call;
        }
        let Collection { fold, has_key, needs_answer, is_grouped, ref template, written, span, .. } = collection;
        let mut head: Vec<Term> = inputs.iter().copied().map(Term::Var).chain(template.iter().cloned()).collect();
        let others: Vec<Term> = answered(&inner).into_iter().map(Term::Var).filter(|var| !head.contains(var)).collect();
        head.extend(others);
        let args: Vec<Term> = head[..inputs.len()].iter().chain(&collection.results).cloned().collect();
        let (pred, goal) = (self.named(collection.word(), args.len(), span), self.named("goal", head.len(), span));
        let program = &mut self.lowerer.program;
        (program[pred].sequencing, program[goal].sequencing) = (Sequencing::Free, Sequencing::Goal);
        let mut sequential = Normaliser { lowerer: self.lowerer, pred: goal, names: self.names.clone(), span };
        let clause = deep(|| sequential.clause(&head, inner));
        let (inputs, values) = (inputs.len(), template.len() - usize::from(has_key));
        let aggregate = Aggregate { fold, goal, inputs, values, has_key, needs_answer, is_grouped, is_watched: false };
        self.lowerer.program[goal].define(vec![clause]);
        self.lowerer.program.make_primitive(pred, Primitive::Aggregate(aggregate), written);
        Atom { pred, args }
    }

    fn named(&mut self, word: &str, arity: usize, span: Span) -> PredId {
        let program = &mut self.lowerer.program;
        let name = format!("{}_{word}", program[program.source_of(self.pred)].functor.name);
        program.add_named(self.pred, &name, arity, span)
    }

    /// The first item of a list that fits a pattern has a definition of its own, which needs no ground list.
    ///
    /// ```text
    /// first(K, [K-V|_], V).
    /// first(K, [X|L], V) :- X \= K-_, first(K, L, V).
    /// ```
    fn first_member(&mut self, collection: &Collection, inputs: &VarSet, inner: &Formula) -> Option<Atom> {
        let Formula::Goal(member, Callee::Library, span) = inner else { return None };
        let ("member", [pattern, list]) = member.parts()? else { return None };
        if collection.fold != Fold::First || !list.all_vars(|var| inputs.contains(&var)) {
            return None;
        }
        let known: Vec<Term> = pattern.vars().into_iter().filter(|var| inputs.contains(var)).map(Term::Var).collect();
        let pred = self.named("first", known.len() + 1 + collection.results.len(), *span);
        let args = |list: Term, values: &[Term]| [&known[..], &[list], values].concat();
        let mut names = self.names.clone();
        let [item, rest] = [0, 1].map(|place| Term::var(names.len() as u32 + place));
        names.extend(["X", "L"].map(Symbol::new));
        let values = &collection.template;
        let found =
            Clause::tidy(&args(Term::list([pattern.clone()], rest.clone()), values), &Vec::new(), &names, *span);
        let differs =
            Disequation::quantified(&item, pattern, |var: Var| pattern.mentions(var) && !inputs.contains(&var));
        let goals = [
            Goal::Constraint(Constraint::Differ(differs)),
            Goal::Call(Atom { pred, args: args(rest.clone(), values) }),
        ];
        let body = goals.map(|goal| Literal::new(goal, *span)).into();
        self.lowerer.program[pred]
            .define(vec![found, Clause::tidy(&args(Term::list([item], rest), values), &body, &names, *span)]);
        Some(Atom { pred, args: args(list.clone(), &collection.results) })
    }
}
