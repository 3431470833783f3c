//! Arithmetic where a term is matched, on a column of numbers: `kept(M, N) :- step(M, N), not step(M, N-1).`
//!
//! The same terms are pairs and formulas in other programs, and harmless where they are only ever evaluated. So a
//! warning needs a sign that numbers are meant, and no sign that such terms are.

use petgraph::graph::NodeIndex;

use super::expression::{function, has_number, is_arithmetic, is_pair, is_step};
use super::finding::Finding;
use super::flow::{
    EVALUATED, Flow, GIVEN_NUMBER, GIVEN_TERM, NUMBER, Node, OPEN, RETURNED, Role, SYMBOLIC, Site, TESTED,
};
use crate::ir::{Term, Terms, Var};

pub fn findings<'a>(flow: &Flow<'_, 'a>) -> Vec<Finding<'a>> {
    let sites = flow.sites.iter().filter(|site| is_arithmetic(&site.text.term));
    let mistaken = sites.filter(|site| Expression { flow, site, term: &site.text.term }.is_mistaken());
    let finding = |site: &Site| {
        let expression = flow.rule(site).quote(&site.text);
        match site.role {
            Role::Head(predicate) | Role::Call(predicate) => Finding::UnevaluatedArgument { expression, predicate },
            role => Finding::UnevaluatedSide { expression, is_negated: role == Role::Disequation },
        }
    };
    mistaken.map(finding).collect()
}

struct Expression<'e> {
    flow: &'e Flow<'e, 'e>,
    site: &'e Site,
    term: &'e Term,
}

impl Expression<'_> {
    fn is_mistaken(&self) -> bool {
        let node = self.flow.node(self.site.node);
        if node.has(SYMBOLIC) || self.term.any_var(|var| self.operand(var).has(SYMBOLIC)) {
            return false;
        }
        match self.site.role {
            Role::Call(_) => node.functions == 0 && self.is_wrong_in_call(node),
            Role::Head(_) => self.is_wrong_in_head(self.site.node),
            Role::Disequation => {
                let is_number = node.has(NUMBER | EVALUATED);
                node.functions == 0
                    && if is_number { self.has_numeric_operand() || !is_pair(self.term) } else { self.is_sum() }
            }
            Role::Equation if self.flow.targets(self.site.node).any(|column| self.has_other_functions(column)) => false,
            Role::Equation => {
                let meets_number = node.has(NUMBER) && node.functions == 0 && !self.term.is_ground();
                let is_given_number = self.flow.sources(self.site.node).any(|source| self.is_all_numbers(source));
                is_given_number && node.functions == 0
                    || meets_number && (self.has_numeric_operand() || !is_pair(self.term) && !node.has(TESTED))
                    || self.flow.targets(self.site.node).any(|column| self.is_wrong_in_head(column))
            }
        }
    }

    fn operand(&self, var: Var) -> &Node {
        self.flow.node(self.flow.variable(self.site.rule, var))
    }

    fn is_numeric(&self, var: Var) -> bool {
        self.operand(var).has(NUMBER | EVALUATED)
    }

    fn has_numeric_operand(&self) -> bool {
        has_number(self.term) || self.term.any_var(|var| self.is_numeric(var))
    }

    /// Whether it is arithmetic by the look of it and its operands alone, as `N+1` is if `N` is a number or an input.
    fn is_sum(&self) -> bool {
        let is_input = |var| self.flow.rule(self.site).head_args().contains(&Term::Var(var));
        !is_pair(self.term)
            && !self.term.is_ground()
            && self.term.all_vars(|var| self.is_numeric(var) || is_step(self.term) && is_input(var))
    }

    /// Whether it is the last argument of a head that has no other like it, as in `fib(N, A+B)`.
    fn is_only_result(&self) -> bool {
        matches!(self.flow.rule(self.site).head_args(), [inputs @ .., last]
            if last == self.term && !inputs.is_empty() && inputs.iter().all(|input| function(input).is_none()))
    }

    fn has_other_functions(&self, column: NodeIndex) -> bool {
        self.flow.node(column).functions & !function(self.term).unwrap_or(0) != 0
    }

    fn is_all_numbers(&self, column: NodeIndex) -> bool {
        let column = self.flow.node(column);
        column.has(NUMBER) && !column.has(OPEN | TESTED)
    }

    fn is_wrong_in_call(&self, column: &Node) -> bool {
        let is_returned =
            column.has(RETURNED) && (column.has(EVALUATED) || column.has(GIVEN_NUMBER) && !is_pair(self.term));
        // A clause with a variable there may be meant for pairs.
        (column.has(NUMBER) || is_returned) && (!column.has(OPEN) || self.has_numeric_operand())
    }

    fn is_wrong_in_head(&self, index: NodeIndex) -> bool {
        let column = self.flow.node(index);
        let holds_numbers = column.has(NUMBER | GIVEN_NUMBER | EVALUATED);
        if column.has(SYMBOLIC) || self.term.is_ground() {
            return false;
        }
        if is_step(self.term) {
            return column.functions == 0 && (holds_numbers || self.is_sum() && column.evaluated_by.is_none());
        }
        // A predicate over formulas has a clause for each function, or passes the operands back to itself.
        let recurs = |var| self.flow.sources(self.flow.variable(self.site.rule, var)).any(|source| source == index);
        let is_formula = column.has(TESTED | GIVEN_TERM)
            || self.has_other_functions(index)
            || self.term.all_vars(recurs) && !self.is_only_result();
        let is_computed = if is_pair(self.term) {
            self.term
                .all_vars(|var| self.is_numeric(var) && self.flow.rule(self.site).head_args().contains(&Term::Var(var)))
        } else {
            self.term.any_var(|var| self.is_numeric(var))
        };
        holds_numbers && !is_formula && is_computed
    }
}
