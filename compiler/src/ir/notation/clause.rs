//! One clause as source text, with variable names that keep its meaning under the scope rules.

use std::borrow::Cow;

use itertools::Itertools;
use obvert_runtime::unstable::{Comparison, Condition, Formula, Numbers};
use rustc_hash::{FxHashMap, FxHashSet};

use super::aggregate;
use crate::front::syntax::{Fixity, Operators, Printer, atom_text, push_full_stop};
use crate::ir::control::{self, Text};
use crate::ir::{
    Aggregate, Atom, Clause, Constraint, Fold, Goal, Origin, PredId, Primitive, Program, Sequencing, Sort, Symbol,
    Term, Terms, Test, Var, VarSet,
};

/// A longer clause is written one goal a line.
const WIDTH: usize = 80;

/// `head :- goals.`
pub fn rule(mut head: String, goals: &[String]) -> String {
    if !goals.is_empty() {
        let fits = head.len() + " :-".len() + goals.iter().map(|goal| goal.len() + 2).sum::<usize>() <= WIDTH;
        let gap = if fits { " " } else { "\n    " };
        head = format!("{head} :-{gap}{}", goals.join(&format!(",{gap}")));
    }
    push_full_stop(&mut head);
    head
}

/// The `index`th of `_A`, `_B`, ... `_Z`, `_A1`, ...
pub fn underscored(index: usize) -> Symbol {
    let (round, letter) = (index / 26, char::from(b'A' + (index % 26) as u8));
    Symbol::new(&if round == 0 { format!("_{letter}") } else { format!("_{letter}{round}") })
}

/// A distinct name for each variable of a clause: the source's where possible, and `_` for a singleton.
pub fn variable_names(clause: &Clause) -> Vec<Symbol> {
    let occurrences = clause.occurrences();
    let mut is_anonymous: Vec<bool> = occurrences.iter().map(|count| *count < 2).collect();
    // Under `not`, an anonymous variable would be read as the negation's own.
    clause
        .goals()
        .filter(|goal| matches!(goal, Goal::Not(_)))
        .for_each(|goal| goal.for_each_var(|var| is_anonymous[var.index()] = false));
    let wishes: Vec<&str> = clause.names.iter().map(|name| name.as_str().trim_start_matches('_')).collect();
    let is_usable = |wish: &str| wish.starts_with(char::is_uppercase);

    let mut names = vec![Symbol::new("_"); wishes.len()];
    let mut taken: FxHashSet<Symbol> = FxHashSet::default();
    let mut unnamed: Vec<usize> = Vec::new();
    for var in (0..wishes.len()).filter(|var| !is_anonymous[*var]) {
        match Some(wishes[var]).filter(|wish| is_usable(wish)).map(Symbol::new).filter(|wish| taken.insert(*wish)) {
            Some(wish) => names[var] = wish,
            None => unnamed.push(var),
        }
    }
    let mut serials: FxHashMap<&str, usize> = FxHashMap::default();
    for var in unnamed {
        let stem =
            if is_usable(wishes[var]) { wishes[var].trim_end_matches(|c: char| c.is_ascii_digit()) } else { "X" };
        let letters =
            ["X", "Y", "Z", "U", "V", "W"].into_iter().filter(|_| matches!(stem, "X" | "Y" | "Z")).map(Symbol::new);
        let serial = serials.entry(stem).or_default();
        let numbered = std::iter::repeat_with(|| {
            *serial += 1;
            Symbol::new(&format!("{stem}{serial}"))
        });
        names[var] = letters.chain(numbered).find(|name| taken.insert(*name)).unwrap_or(names[var]);
    }
    names
}

/// The text of a constraint, given the names of its free variables. A universal variable that it
/// repeats gets the next name from `spare`.
pub fn constraint_text(
    constraint: &Constraint,
    (operators, read_by): (&Operators, &Operators),
    name: &dyn Fn(Var) -> Symbol,
    spare: &mut dyn FnMut() -> Symbol,
) -> String {
    let goal = constraint.to_term();
    let mut universals: indexmap::IndexMap<Var, usize> = indexmap::IndexMap::new();
    goal.walk(&mut |var| {
        if var.is_universal() {
            *universals.entry(var).or_default() += 1;
        }
    });
    let repeated: FxHashMap<Var, Symbol> =
        universals.into_iter().filter(|(_, count)| *count > 1).map(|(var, _)| (var, spare())).collect();
    let name = |var: Var| {
        if var.is_universal() { repeated.get(&var).copied().unwrap_or_else(|| Symbol::new("_")) } else { name(var) }
    };
    if let Some(condition) = constraint.condition().filter(|each| each.test.numbers().is_some()) {
        return clp_text(condition, read_by, &name);
    }
    if let Some(("\\+", [affix])) = goal.parts() {
        return format!("\\+ {}", Printer::new(operators, &name).read_by(read_by).term(affix, 900));
    }
    let is_order = constraint.condition().is_some_and(|each| matches!(each.test, Test::Order(_)));
    let printer = Printer::new(if is_order { read_by } else { operators }, &name).read_by(read_by);
    if constraint.condition().is_some() { printer.arithmetic() } else { printer }.term(&goal, 999)
}

/// A constraint of CLP, by the name that gives it its numbers where it is read.
fn clp_text(condition: &Condition, read_by: &Operators, name: &dyn Fn(Var) -> Symbol) -> String {
    let printer = Printer::new(read_by, name).arithmetic();
    let (Condition { test, left, right, .. }, is_formula) = (condition, |side: &Term| Formula::of(side).is_some());
    let goal = match test.comparison().filter(|_| is_formula(left) || is_formula(right)) {
        Some(Comparison::Equal) if *right == Term::Int(1) => left.clone(),
        Some(Comparison::Unequal) if *right == Term::Int(1) => Term::apply("#\\", [left.clone()]),
        Some(Comparison::Equal) if right.as_var().is_some() => Term::apply("#<==>", [right.clone(), left.clone()]),
        _ => condition.to_term(),
    };
    match (condition.test, read_by.has_clpfd()) {
        (Test::Clp(Numbers::Rationals, comparison), true) => {
            let dotted = comparison.clp_names().last().copied().unwrap_or_default();
            printer.term(&Term::apply(dotted, condition.terms()), 999)
        }
        (test, false) if test.numbers() == Some(Numbers::Integers) => {
            format!("clpfd:({})", printer.term(&goal, 999))
        }
        _ => printer.term(&goal, 999),
    }
}

/// Writes the clauses of one program.
#[derive(Clone, Copy)]
pub struct ClauseWriter<'a> {
    /// The program.
    pub program: &'a Program,
    /// The operators to write with.
    pub operators: &'a Operators,
    /// Those in force where the text is read.
    pub read_by: &'a Operators,
}

impl<'a> ClauseWriter<'a> {
    /// A writer for a reader that knows the same operators.
    pub fn new(program: &'a Program, operators: &'a Operators) -> ClauseWriter<'a> {
        ClauseWriter { program, operators, read_by: operators }
    }

    /// The same, for a reader that knows these.
    #[must_use]
    pub fn read_by(self, read_by: &'a Operators) -> ClauseWriter<'a> {
        ClauseWriter { read_by, ..self }
    }

    /// The sentences that define a predicate. There are none for one that is built in, or is written where it is called.
    pub fn definition(&self, pred: PredId) -> Vec<String> {
        let (predicate, relay) =
            (&self.program[pred], |callee: PredId| self.clause(pred, &self.program.relay(callee, Goal::Call)));
        match predicate.primitive {
            None if predicate.sequencing == Sequencing::Goal => Vec::new(),
            None => self.program.all_clauses(pred).iter().map(|clause| self.clause(pred, clause)).collect(),
            Some(Primitive::Aggregate(aggregate)) => self.aggregate(pred, aggregate),
            Some(Primitive::Distinct { order: Some(order), .. }) => vec![relay(order)],
            Some(Primitive::Distinct { tabled, order: None }) => {
                vec![format!(":- table {}.", self.indicator(pred)), relay(tabled)]
            }
            // The program has a predicate of its name.
            Some(Primitive::Builtin(builtin)) if builtin.functor() != predicate.functor => {
                let clause = self.program.relay(pred, Goal::Call);
                let names = variable_names(&clause);
                let goal =
                    Term::apply(":", [Term::atom("system"), Term::apply(builtin.parts().0, clause.head.clone())]);
                let goal =
                    Printer::new(self.operators, &|var| names[var.index()]).read_by(self.read_by).term(&goal, 999);
                vec![rule(self.atom(&Atom { pred, args: clause.head }, &names), &[goal])]
            }
            Some(_) => Vec::new(),
        }
    }

    fn aggregate(&self, pred: PredId, aggregate: Aggregate) -> Vec<String> {
        let Some(goal) = self.program[aggregate.goal].clauses.first() else { return Vec::new() };
        let mut goal = self.without_evident_sorts(aggregate.goal, goal).into_owned();
        let (is_first, result) = (aggregate.fold == Fold::First, Term::Var(goal.fresh("Result")));
        let folded = &goal.head[..aggregate.inputs + usize::from(aggregate.has_key) + aggregate.values];
        let args = if is_first {
            folded.to_vec()
        } else {
            [&folded[..aggregate.inputs], std::slice::from_ref(&result)].concat()
        };
        let written = [folded, &aggregate::quantified(aggregate, &goal), &[result.clone(), result.clone()]].concat();
        let named = Clause { head: written, ..goal.clone() };
        let names = variable_names(&named);
        let name = |var: Var| names[var.index()];
        let term = |term: &Term| Printer::new(self.operators, &name).read_by(self.read_by).term(term, 999);
        let body = aggregate::text(aggregate, &goal, &self.body(&named, &names), &result, term);
        let marks = (0..args.len()).map(|place| if place < aggregate.inputs { "+" } else { "-" }).join(", ");
        let mode = format!(":- mode {}({marks}).", atom_text(self.program[pred].functor.name));
        let mode = (is_first && !args.is_empty()).then_some(mode);
        mode.into_iter().chain([rule(self.atom(&Atom { pred, args }, &names), &[body])]).collect()
    }

    /// `head :- body.`, or `?- body.` for a query.
    pub fn clause(&self, pred: PredId, clause: &Clause) -> String {
        let (is_query, clause) =
            (self.program[pred].origin == Origin::Query, &*self.without_evident_sorts(pred, clause));
        let names = if is_query { query_names(clause) } else { variable_names(clause) };
        let goals = self.body(clause, &names);
        if !is_query {
            return rule(self.atom(&Atom { pred, args: clause.head.clone() }, &names), &goals);
        }
        let hidden = clause.vars().into_iter().skip(clause.head.len()).map(|var| names[var.index()]);
        let mut text = match (hidden.filter(|name| name.as_str() != "_").join(",").as_str(), goals.join(", ")) {
            ("", _) if goals.is_empty() => "?- true".to_owned(),
            ("", body) => format!("?- {body}"),
            (hidden, body) => format!("?- some([{hidden}], ({body}))"),
        };
        push_full_stop(&mut text);
        text
    }

    /// The clause without the sorts that reading it back would find anyway.
    fn without_evident_sorts<'c>(&self, pred: PredId, clause: &'c Clause) -> Cow<'c, Clause> {
        let Some(types) = self.program.types.as_ref().filter(|_| clause.goals().any(Goal::is_sort)) else {
            return Cow::Borrowed(clause);
        };
        let mut bare = Clause {
            body: clause.body.iter().filter(|literal| !literal.goal.is_sort()).cloned().collect(),
            ..clause.clone()
        };
        let is_query = self.program[pred].origin == Origin::Query;
        let evident = types.sorts_of(self.program, pred, &bare);
        let is_needed = |(term, sort): (&Term, Sort)| {
            let is_guard = |var: Var| !sort.is_assured() && !is_query && bare.head.mentions(var);
            term.as_var().is_none_or(|var| (evident[var.index()] != Some(sort) || is_guard(var)) && bare.mentions(var))
        };
        let needed = clause
            .body
            .iter()
            .filter(|literal| literal.goal.constraint().and_then(Constraint::sorted).is_some_and(is_needed))
            .cloned()
            .collect_vec();
        bare.body.extend(needed);
        Cow::Owned(bare)
    }

    /// The text of each conjunct of a body.
    pub fn body(&self, clause: &Clause, names: &[Symbol]) -> Vec<String> {
        let name = |var: Var| names[var.index()];
        let is_disequation =
            |goal: &&Goal| goal.constraint().is_some_and(|constraint| constraint.disequation().is_some());
        let others = clause.goals().filter(|goal| !is_disequation(goal)).flat_map(Terms::vars);
        let visible: VarSet = if clause.goals().any(|goal| is_disequation(&goal)) {
            clause.head.vars().into_iter().chain(others).collect()
        } else {
            VarSet::default()
        };
        let mut spare = (0..).map(underscored);
        let printer = Printer::new(self.operators, &name).read_by(self.read_by);
        let mut goal_text = |goal: &Goal| match goal {
            Goal::Call(atom) => self.atom(atom, names),
            Goal::Not(atom) => format!("not {}", self.atom(atom, names)),
            Goal::Equal(left, right) => printer.term(&Term::apply("=", [left.clone(), right.clone()]), 999),
            // `\=` would take a variable that nothing else holds for its own.
            Goal::Constraint(Constraint::Differ(differ))
                if differ.any_var(|var| !visible.contains(&var))
                    && !differ.left.has_universal()
                    && !differ.right.has_universal() =>
            {
                format!("dif({}, {})", printer.term(&differ.left, 999), printer.term(&differ.right, 999))
            }
            Goal::Constraint(constraint) => {
                let text = |constraint: &Constraint, spare: &mut dyn FnMut() -> Symbol| {
                    constraint_text(constraint, (self.operators, self.read_by), &name, spare)
                };
                let mut spare = || spare.next().unwrap_or_else(|| Symbol::new("_"));
                let is_own = |constraint: &Constraint| {
                    let pred = constraint.to_term().functor().and_then(|functor| self.program.find(functor));
                    pred.is_some_and(|pred| self.program[pred].origin == Origin::Source)
                };
                // The program's own predicate would capture the name.
                let test = constraint.condition().filter(|_| is_own(constraint)).map(|condition| condition.test);
                match (test, text(constraint, &mut spare)) {
                    (Some(Test::Type(..) | Test::Affix(_, true)), text) => format!("system:{text}"),
                    (Some(Test::Order(_)), text) => format!("system:({text})"),
                    (Some(Test::Clp(Numbers::Rationals, _)), text) => format!("clpq:({text})"),
                    (Some(Test::Clp(..) | Test::In(_)), text) => format!("clpfd:({text})"),
                    (_, text) => text,
                }
            }
            Goal::Undefined => "undefined".to_owned(),
            Goal::Impure(functor) => {
                printer.term(&Term::apply(functor.name, vec![Term::atom("..."); functor.arity]), 999)
            }
            Goal::Control(_) => String::new(),
        };

        control::conjuncts(
            clause.goals().map(|goal| control::of(goal).map_or_else(|| Text::Goal(goal_text(goal)), Text::Control)),
        )
    }

    /// `name(arg, ...)`
    pub fn atom(&self, Atom { pred, args }: &Atom, names: &[Symbol]) -> String {
        let name = |var: Var| names[var.index()];
        let printer = Printer::new(self.operators, &name).read_by(self.read_by);
        if args.is_empty() {
            return self.bare(self.program[*pred].functor.name);
        }
        let mut text = atom_text(self.program[*pred].functor.name).into_owned();
        for (index, arg) in args.iter().enumerate() {
            text.push_str(if index == 0 { "(" } else { ", " });
            printer.write(&mut text, arg, 999);
        }
        text + ")"
    }

    /// `name/arity`
    pub fn indicator(&self, pred: PredId) -> String {
        let functor = self.program[pred].functor;
        format!("{}/{}", self.bare(functor.name), functor.arity)
    }

    /// A name that stands alone, in brackets if it could be taken for an operator.
    fn bare(&self, name: Symbol) -> String {
        let is_operator = [Fixity::Prefix, Fixity::Infix, Fixity::Postfix]
            .into_iter()
            .any(|fixity| self.read_by.get(name, fixity).is_some());
        let text = atom_text(name);
        if is_operator || !text.ends_with(|c: char| c.is_alphanumeric() || "_']".contains(c)) {
            format!("({text})")
        } else {
            text.into_owned()
        }
    }
}

/// A query's answer variables keep their names, however seldom they occur.
fn query_names(clause: &Clause) -> Vec<Symbol> {
    let mut doubled = clause.clone();
    doubled.head.extend(clause.head.iter().cloned());
    variable_names(&doubled)
}
