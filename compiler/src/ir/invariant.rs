//! What holds of every program, and of the result of some passes. A debug build checks these after each pass.

use rustc_hash::FxHashSet;

use super::clause::{computed, is_inherited};
use super::{Clause, Goal, Origin, PredId, Predicate, Program, Terms, Var};

/// A fault of the compiler's. The first predicate of each is the one in which it was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Violation {
    /// It refers to this predicate, which the program does not have.
    UnknownPredicate(PredId, PredId),
    /// An earlier predicate has its name and arity.
    RepeatedName(PredId),
    /// It was made for a predicate that is not older, so that following its origins may never end.
    OriginNotOlder(PredId),
    /// Its dual is itself, has another arity, or has another dual.
    UnevenFrame(PredId),
    /// It has both a table of facts and clauses.
    FactsAndClauses(PredId),
    /// A head, its table of facts or its query does not have its number of arguments.
    HeadArity(PredId),
    /// It calls this predicate with the wrong number of arguments.
    CallArity(PredId, PredId),
    /// A clause has no name for this variable.
    UnnamedVariable(PredId, Var),
    /// A clause has a universal variable outside a disequation.
    StrayUniversal(PredId),
    /// A literal is marked as inherited, though its clause is not being unfolded.
    Inherited(PredId),
    /// A clause that is to be negated has this local variable.
    LocalVariable(PredId, Var),
    /// It negates this predicate, whose dual it should call.
    NegatesFramed(PredId, PredId),
    /// It is not tabled as the rest of its component is.
    UnevenTabling(PredId),
    /// The rules gave up on it, and recorded no reason.
    Unexplained(PredId),
}

/// What every program satisfies.
pub fn well_formed(program: &Program) -> Result<(), Violation> {
    let mut names = FxHashSet::default();
    for pred in program.ids() {
        // Nothing calls a query, and its name is not printed. There may be a sequential `call/N` too.
        if !matches!(program[pred].origin, Origin::Query | Origin::Meta) && !names.insert(program[pred].functor) {
            return Err(Violation::RepeatedName(pred));
        }
        well_formed_predicate(program, pred)?;
        program[pred].clauses.iter().try_for_each(|clause| well_formed_clause(program, pred, clause))?;
    }
    for query in &program.queries {
        if lookup(program, query.pred, query.pred)?.functor.arity != query.variables.len() {
            return Err(Violation::HeadArity(query.pred));
        }
    }
    Ok(())
}

fn lookup(program: &Program, user: PredId, pred: PredId) -> Result<&Predicate, Violation> {
    if pred.index() < program.len() { Ok(&program[pred]) } else { Err(Violation::UnknownPredicate(user, pred)) }
}

fn well_formed_predicate(program: &Program, pred: PredId) -> Result<(), Violation> {
    let Predicate { functor, origin, clauses, facts, dual, shortcuts, .. } = &program[pred];
    if matches!(*origin, Origin::Generated(parent) | Origin::Dual(parent) if parent >= pred) {
        return Err(Violation::OriginNotOlder(pred));
    }
    if let Some(dual) = *dual {
        let partner = lookup(program, pred, dual)?;
        if dual == pred || partner.dual != Some(pred) || partner.functor.arity != functor.arity {
            return Err(Violation::UnevenFrame(pred));
        }
    }
    for shortcut in shortcuts {
        if lookup(program, pred, shortcut.pred)?.functor.arity != functor.arity {
            return Err(Violation::CallArity(pred, shortcut.pred));
        }
    }
    match facts {
        Some(_) if !clauses.is_empty() => Err(Violation::FactsAndClauses(pred)),
        Some(facts) if facts.width() != functor.arity => Err(Violation::HeadArity(pred)),
        _ => Ok(()),
    }
}

fn well_formed_clause(program: &Program, pred: PredId, clause: &Clause) -> Result<(), Violation> {
    if clause.head.len() != program[pred].functor.arity {
        return Err(Violation::HeadArity(pred));
    }
    for atom in clause.atoms() {
        if lookup(program, pred, atom.pred)?.functor.arity != atom.args.len() {
            return Err(Violation::CallArity(pred, atom.pred));
        }
    }
    let limit = clause.var_limit();
    if limit as usize > clause.names.len() {
        return Err(Violation::UnnamedVariable(pred, Var(limit - 1)));
    }
    let others = clause.goals().filter(|goal| goal.disequation().is_none()).flat_map(Terms::terms);
    if clause.head.iter().cloned().chain(others).any(|term| term.has_universal()) {
        return Err(Violation::StrayUniversal(pred));
    }
    Ok(())
}

/// No literal is marked as inherited. Outside an unfolding, the mark would mislead the next one.
pub fn none_inherited(pred: PredId, clauses: &[Clause]) -> Result<(), Violation> {
    if clauses.iter().flat_map(|clause| &clause.body).any(is_inherited) {
        return Err(Violation::Inherited(pred));
    }
    Ok(())
}

/// The negation rule can read these clauses: they have no local variables but *witnesses*. The first literal that holds
/// a witness is an `is`, an equation, a total primitive, or a call that follows the test that it has a value. That the call is one of a
/// function is not checked.
pub fn deniable(program: &Program, pred: PredId, clauses: &[Clause]) -> Result<(), Violation> {
    for clause in clauses {
        let (mut known, mut follows_test) = (clause.head.vars(), false);
        for goal in clause.goals() {
            let local = goal.vars().into_iter().find(|var| !known.contains(var));
            let gives_witness = match goal {
                Goal::Call(atom) => follows_test || program.computation(atom, &known).is_some_and(|call| call.is_total),
                Goal::Equal(left, right) => [left, right].iter().any(|side| side.all_vars(|var| known.contains(&var))),
                _ => computed(goal, &known).is_some(),
            };
            if let Some(var) = local.filter(|_| !gives_witness) {
                return Err(Violation::LocalVariable(pred, var));
            }
            // The test is the predicate of a definition: a generated one, or one of the source that is its own.
            follows_test = local.is_none() && matches!(goal, Goal::Call(test) if program[test.pred].clauses.len() == 1);
            known.extend(goal.vars());
        }
    }
    Ok(())
}

/// No clause negates a predicate that has a dual, unless it is sequential: each proof of the dual would count there.
pub fn duals_are_called(program: &Program) -> Result<(), Violation> {
    for pred in program.ids().filter(|pred| !program[*pred].is_sequential()) {
        for goal in program[pred].clauses.iter().flat_map(Clause::goals) {
            if let Goal::Not(atom) = goal
                && program[atom.pred].dual.is_some()
            {
                return Err(Violation::NegatesFramed(pred, atom.pred));
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::ir::{Atom, Functor, Literal, Provenance, Relation, Span, Symbol, Term};

    const P: PredId = PredId(0);
    const Q: PredId = PredId(1);

    /// `p(X) :- q(X).`, after a change.
    fn changed(change: impl FnOnce(&mut Program)) -> Program {
        let mut program = Program::default();
        for name in ["p", "q"] {
            program.add(Functor::new(name, 1), Origin::Source, Span::default());
        }
        let clause = program.relay(Q, Goal::Call);
        program[P].define(vec![clause]);
        change(&mut program);
        program
    }

    fn clause(program: &mut Program) -> &mut Clause {
        &mut Arc::make_mut(&mut program[P].clauses)[0]
    }

    fn atom(pred: PredId, args: &[Var]) -> Atom {
        Atom { pred, args: args.iter().copied().map(Term::Var).collect() }
    }

    #[test]
    fn each_fault_of_form_is_found() {
        let fault = |change: fn(&mut Program)| well_formed(&changed(change)).err();
        assert_eq!(fault(|_| ()), None);
        assert_eq!(fault(|it| it[Q].functor = it[P].functor), Some(Violation::RepeatedName(Q)));
        assert_eq!(fault(|it| it[P].origin = Origin::Generated(Q)), Some(Violation::OriginNotOlder(P)));
        assert_eq!(fault(|it| it[P].dual = Some(Q)), Some(Violation::UnevenFrame(P)));
        assert_eq!(fault(|it| (it[P].dual, it[Q].dual) = (Some(Q), Some(P))), None);
        assert_eq!(fault(|it| it[P].facts = Some(Arc::new(Relation::new(1)))), Some(Violation::FactsAndClauses(P)));
        assert_eq!(fault(|it| it[Q].facts = Some(Arc::new(Relation::new(2)))), Some(Violation::HeadArity(Q)));
        assert_eq!(fault(|it| clause(it).head.clear()), Some(Violation::HeadArity(P)));
        assert_eq!(fault(|it| clause(it).names.clear()), Some(Violation::UnnamedVariable(P, Var(0))));
        for (call, violation) in [
            (atom(Q, &[]), Violation::CallArity(P, Q)),
            (atom(PredId(2), &[Var(0)]), Violation::UnknownPredicate(P, PredId(2))),
            (atom(Q, &[Var::universal(0)]), Violation::StrayUniversal(P)),
        ] {
            assert_eq!(well_formed(&changed(|it| clause(it).body[0].goal = Goal::Call(call))), Err(violation));
        }
    }

    #[test]
    fn a_mark_that_is_left_is_found() {
        assert_eq!(none_inherited(P, &changed(|_| ())[P].clauses), Ok(()));
        let marked = changed(|it| clause(it).body[0].provenance = Provenance::Inherited);
        assert_eq!(none_inherited(P, &marked[P].clauses), Err(Violation::Inherited(P)));
    }

    #[test]
    fn a_local_variable_must_be_a_witness() {
        let (x, y) = (Var(0), Var(1));
        let check = |goals: Vec<Goal>| {
            let body = goals.into_iter().map(|goal| Literal::new(goal, Span::default())).collect();
            let names = vec![Symbol::new("X"), Symbol::new("Y")];
            deniable(&changed(|_| ()), P, &[Clause { head: vec![Term::Var(x)], body, names, span: Span::default() }])
        };
        let (test, local) = (Goal::Call(atom(P, &[x])), Err(Violation::LocalVariable(P, y)));
        assert_eq!(check(vec![Goal::Call(atom(Q, &[y]))]), local);
        assert_eq!(check(vec![test.clone(), Goal::Not(atom(Q, &[y]))]), local);
        assert_eq!(check(vec![test, Goal::Call(atom(Q, &[y]))]), Ok(()));
        assert_eq!(check(vec![Goal::Equal(Term::Var(y), Term::Var(x)), Goal::Not(atom(Q, &[y]))]), Ok(()));
    }

    #[test]
    fn the_negation_of_a_framed_predicate_is_found() {
        let mut program = changed(|it| clause(it).body[0].goal = Goal::Not(atom(Q, &[Var(0)])));
        assert_eq!(duals_are_called(&program), Ok(()));
        (program[P].dual, program[Q].dual) = (Some(Q), Some(P));
        assert_eq!(duals_are_called(&program), Err(Violation::NegatesFramed(P, Q)));
    }
}
