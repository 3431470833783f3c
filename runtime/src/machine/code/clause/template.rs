//! Large terms with variables. They are copied from their source at run time, and take no register for each node.

use rustc_hash::FxHashMap;

use super::ClauseCompiler;
use crate::machine::code::instruction::{Instruction, Reg, Template};
use crate::solver::Disequation;
use crate::term::{Term, Terms, Var, VarSet};

/// A term with more nodes that hold variables than this is a template. Built in place it would take a register for
/// each, and a clause has only about 65,000.
const MOST_BUILT: usize = 1000;

/// Whether a term is better copied than built.
pub(super) fn is_large(term: &Term) -> bool {
    let mut open: Vec<&Term> = Vec::from_iter((term.size() > MOST_BUILT).then_some(term));
    let nodes =
        std::iter::from_fn(|| open.pop().map(|node| open.extend(node.args().iter().filter(|arg| !arg.is_ground()))));
    nodes.take(MOST_BUILT + 1).count() > MOST_BUILT
}

impl ClauseCompiler<'_, '_> {
    /// Puts the universal variables that both sides hold in registers, if a template would keep its own to itself.
    pub(super) fn share_universals(&mut self, Disequation { left, right }: &Disequation) {
        let mut on_left = VarSet::default();
        if is_large(left) || is_large(right) {
            left.walk(&mut |var| on_left.extend(var.is_universal().then_some(var)));
            right.walk(&mut |var| {
                if on_left.contains(&var) {
                    self.build(&Term::Var(var));
                }
            });
        }
    }

    pub(super) fn copy(&mut self, term: &Term, into: Reg) {
        let mut inside: FxHashMap<Var, u32> = FxHashMap::default();
        term.for_each_var(|var| *inside.entry(var).or_default() += 1);
        let (mut given, mut created) = (Vec::new(), Vec::new());
        for var in term.vars() {
            match self.register(var) {
                Some(reg) => given.push((var, reg)),
                None if inside[&var] < self.occurrences[var.index()] => created.push((var, self.define(var))),
                None => {}
            }
        }
        let universal = |(held, reg): (&Term, &Reg)| Some((held.as_var()?, *reg));
        given.extend(self.held.iter().filter_map(universal));
        let template = self.assembler.code.templates.len() as u32;
        self.assembler.code.templates.push(Template { term: term.clone(), given, created });
        self.emit(Instruction::PutTemplate { template, into });
    }
}
