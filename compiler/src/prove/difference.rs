//! Where two versions of a program differ on a goal: the question of `obvert diff`.

use std::sync::Arc;

use itertools::Itertools;
use obvert_runtime::unstable::{Budget, Outcome};

use super::{Inquiry, Subject};
use crate::analysis::domain::domain;
use crate::backend::machine::Runnable;
use crate::ir::{Atom, Clause, Constraint, Functor, Goal, Literal, Origin, PredId, Program, Query, Region, Symbol};

/// Two versions in one program, with a query for what holds only in the old, and one for what holds only in the new. It
/// has none if nothing that the goal depends on has changed.
pub struct Versions {
    /// That program.
    pub program: Arc<Program>,
    runnable: Runnable,
}

/// Makes the first query test the sorts of its variables, since the other version may give it other terms.
fn distrust_sorts(program: &mut Program) {
    let (Some(types), Some(query)) = (program.types.clone(), program.queries.first().map(|query| query.pred)) else {
        return;
    };
    for literal in Arc::make_mut(&mut program[query].clauses).iter_mut().flat_map(|clause| &mut clause.body) {
        if let Goal::Constraint(Constraint::Sorted(_, sort)) = &mut literal.goal {
            *sort = types.tested(*sort).unwrap_or(*sort);
        }
    }
}

impl Versions {
    /// Those of two programs that have the goal for their first query. `None` if its variables are not the same in both.
    pub fn new(mut old: Program, mut new: Program, budget: &Budget) -> Option<Versions> {
        let has_same_types = old.has_types_of(&new);
        if !has_same_types {
            [&mut old, &mut new].into_iter().for_each(distrust_sorts);
        }
        let (before, after) = (old.queries.first()?.clone(), new.queries.first()?.clone());
        let domains = [domain(&old, &before), domain(&new, &after)];
        let sides = [before.pred, old.absorb(&new)[after.pred.index()]];
        old.queries.clear();
        for ((holds, fails), domain) in
            [(sides[0], sides[1]), (sides[1], sides[0])].into_iter().zip(domains).filter(|_| sides[0] != sides[1])
        {
            let (Region { pattern, constraints }, span) = (domain, before.span);
            let atom = |pred: PredId| Atom { pred, args: pattern.clone() };
            let goals =
                constraints.into_iter().map(Goal::Constraint).chain([Goal::Call(atom(holds)), Goal::Not(atom(fails))]);
            let body = goals.map(|goal| Literal::new(goal, span)).collect();
            let pred = old.add(Functor::new("difference", pattern.len()), Origin::Query, span);
            old[pred].define(vec![Clause { head: pattern.clone(), body, names: before.variables.clone(), span }]);
            old[holds].origin = Origin::Source;
            old.queries.push(Query { pred, ..before.clone() });
        }
        let roots = old.queries.iter().map(|query| query.pred).collect_vec();
        // The passes go by the types, and no one set of them describes both versions.
        let runnable = if has_same_types {
            Runnable::with_roots(old.clone(), &roots, budget.clone())
        } else {
            Runnable::as_it_is(old.clone())
        };
        (before.variables == after.variables).then(|| Versions { program: Arc::new(old), runnable })
    }

    /// The names of the goal's variables.
    pub fn variables(&self) -> &[Symbol] {
        self.program.queries.first().map_or(&[], |query| &query.variables)
    }

    /// The answers to one of its queries, and then why they may not be all.
    pub fn answers<'a>(&'a self, query: &'a Query, budget: &'a mut Budget) -> impl Iterator<Item = Outcome> + 'a {
        let domain = domain(&self.program, query);
        let mut inquiry = Inquiry::new(self.runnable.search_within(query.pred, domain.clone(), budget.memory()));
        std::iter::from_fn(move || {
            loop {
                let subject = || Subject { program: self.program.clone(), goal: query.pred, domain: domain.clone() };
                if let std::task::Poll::Ready(outcome) = inquiry.poll(budget, &self.runnable.program, subject) {
                    return outcome;
                }
            }
        })
    }
}
