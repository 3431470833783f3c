//! Putting a query to negation by weak instantiation.

use itertools::Itertools;
use obvert_runtime::unstable::Budget;

pub use crate::analysis::instantiation::{Evidence, NwiObstacle, NwiVerdict};

use crate::analysis::dependency::reachable;
use crate::analysis::domain::domain;
use crate::analysis::instantiation::{QuantifiedNegation, decide};
use crate::ir::{Atom, Goal, Program, Query, Region, Semantics, Symbol, Terms, VarSet};
use crate::transform::{Compiled, Roots, Tracing};

/// Why a question cannot be put.
pub enum InquiryRefusal {
    /// A quantified name is no answer variable of the goal.
    NoSuchVariable(Symbol),
    /// A variable is quantified twice.
    Repeated(Symbol),
    /// The goal reaches a negation that compiling does not remove.
    NotPositive(Box<Compiled>),
}

/// The formula `all W, some V, all Z: not Q`, and a program without negation to decide it in.
pub struct Inquiry {
    /// The source program, or the positive one if the goal reaches a negation.
    pub program: Program,
    /// Whether it is the positive one.
    pub is_compiled: bool,
    /// The names of W, V and Z, in that order. A node's head has a value for each.
    pub variables: Vec<Symbol>,
    question: QuantifiedNegation,
}

fn reaches_negation(program: &Program, query: &Query) -> bool {
    let reached = reachable(program, [query.pred]);
    let mut clauses = reached.iter().flat_map(|pred| program[*pred].clauses.iter());
    clauses.any(|clause| clause.goals().any(|goal| matches!(goal, Goal::Not(_))))
}

impl Inquiry {
    /// The formula for a query of a normal program, with these names for W and V.
    pub fn new(
        mut program: Program,
        query: &Query,
        forall: &[Symbol],
        exists: &[Symbol],
    ) -> Result<Inquiry, InquiryRefusal> {
        let named = || forall.iter().chain(exists).copied();
        if let Some(name) = named().find(|name| !query.variables.contains(name)) {
            return Err(InquiryRefusal::NoSuchVariable(name));
        }
        if let Some(name) = named().duplicates().next() {
            return Err(InquiryRefusal::Repeated(name));
        }
        let variables: Vec<Symbol> = named().chain(query.variables.iter().copied()).unique().collect();
        let domain = domain(&program, query);
        let var_of = |name: &Symbol| domain.pattern[query.variables.iter().position(|each| each == name)?].as_var();
        let mut order: VarSet = variables.iter().filter_map(var_of).collect();
        let Region { pattern: args, constraints } = domain.renumbered(&mut order);
        let question = QuantifiedNegation {
            goal: Atom { pred: query.pred, args },
            domain: Region { constraints, ..Region::everything(variables.len()) },
            universal: forall.len(),
            existential: exists.len(),
        };

        let is_compiled = reaches_negation(&program, query);
        if is_compiled {
            // Under the other semantics, compiling would make positive loops false.
            (program.semantics, program.queries) = (Semantics::Completion, vec![query.clone()]);
            let compiled = Compiled::new(program, Roots::Queries, Tracing::Off);
            if reaches_negation(compiled.positive(), query) {
                return Err(InquiryRefusal::NotPositive(Box::new(compiled)));
            }
            program = compiled.positive().clone();
        }
        Ok(Inquiry { program, is_compiled, variables, question })
    }

    /// The names of W, of V and of Z.
    pub fn quantified(&self) -> [&[Symbol]; 3] {
        let (universal, others) = self.variables.split_at(self.question.universal);
        let (existential, rest) = others.split_at(self.question.existential);
        [universal, existential, rest]
    }

    /// Whether the formula follows from the completion.
    pub fn decide(&self, budget: &mut Budget) -> NwiVerdict {
        decide(&self.program, &self.question, budget)
    }
}
