//! Tables of facts, and facts that are added as values after the rules were lowered.

use std::sync::Arc;

use super::Lowerer;
use super::names::{Callee, Namespace};
use crate::front::load::MOST_FACT_CLAUSES;
use crate::front::load::module::user;
use crate::ir::classical::positive;
use crate::ir::{Clause, Functor, Goal, Numbering, PredId, Relation, Span, Term, Value};

/// Why a name can take no facts.
pub enum Unextendable {
    /// The program does not define it, and its calls have been given another meaning than a predicate's.
    Foreign,
    /// A cut was read by its clauses as they are.
    Committed,
}

impl Lowerer {
    /// Gives a table to a helper, and gives the clause by which a predicate that also has rules calls that.
    pub(super) fn table_beside(&mut self, pred: PredId, table: Arc<Relation>, span: Span) -> Clause {
        let Functor { name, arity } = self.program[pred].functor;
        let holder = self.program.add_named(pred, &format!("{name}_facts"), arity, span);
        self.program[holder].facts = Some(table);
        self.program.relay(holder, Goal::Call)
    }

    fn append(&mut self, pred: PredId, clauses: Vec<Clause>) {
        self.added_facts.entry(pred).or_default().extend_from_slice(&clauses);
        Arc::make_mut(&mut self.program[pred].clauses).extend(clauses);
    }

    /// Adds ground rows to the predicate that a query means by this name.
    pub fn add_facts(&mut self, functor: Functor, rows: Vec<Vec<Term>>) -> Result<(), Unextendable> {
        let pred = match self.names.resolve(Namespace::Query(user()), functor) {
            Callee::Own(pred) => pred,
            Callee::Missing if positive(functor.name).is_none() => self.adopt(functor, Span::default()),
            _ => return Err(Unextendable::Foreign),
        };
        (self.vocabulary, self.samples) = Default::default();
        let (span, has_rules) = (self.program[pred].span, !self.program[pred].clauses.is_empty());
        if self.program[pred].facts.is_none() && (rows.len() <= MOST_FACT_CLAUSES || functor.arity == 0) {
            let fact = |head: Vec<Term>| Clause { head, body: Vec::new(), names: Vec::new(), span };
            self.append(pred, rows.into_iter().map(fact).collect());
            return Ok(());
        }
        let mut table =
            self.program[pred].facts.take().map_or_else(|| Relation::new(functor.arity), Arc::unwrap_or_clone);
        let constants = Numbering::extend(&mut self.program.constants);
        for row in rows {
            table.push(&row.iter().map(|term| constants.value(term)).collect::<Vec<Value>>());
        }
        if has_rules {
            let clause = self.table_beside(pred, Arc::new(table), span);
            self.append(pred, vec![clause]);
        } else {
            self.program[pred].facts = Some(Arc::new(table));
        }
        Ok(())
    }
}
