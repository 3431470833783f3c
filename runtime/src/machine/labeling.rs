//! `labeling/2`: binding variables to the values that the constraints which wait on them may allow.
//!
//! The search runs apart from the heap, in `solver::finite`. Each assignment that it finds is then made here, which wakes
//! the constraints, so it is they that accept it.

use super::Machine;
use super::code::Label;
use super::heap::{TermReader, WAITING};
use super::scope::Regions;
use crate::solver::fault::Fault;
use crate::solver::{Labeling, metered};
use crate::term::Terms;
use crate::term::span::Span;

impl Machine {
    /// Runs a call whose arguments are the options and the variables.
    #[inline(never)]
    pub(super) fn label(&mut self, span: Span) -> Label {
        let mut reader = TermReader::new(&self.heap, &self.constants);
        let (options, list) = (reader.read(self.registers[0]), reader.read(self.registers[1]));
        let width = reader.vars.len();
        let mut constraints = self.waiting(self.heap[WAITING], &mut reader);
        constraints.extend(self.disequations(&mut reader));
        let (vars, nodes) = (reader.vars, constraints.nodes());
        let (labeling, steps) = metered(|| Labeling::new(&constraints, &list, &options));
        self.fuel -= (steps + nodes) as isize;
        match labeling {
            Ok(labeling) => {
                let vars = self.heap.record(&vars.into_iter().take(width).collect::<Vec<_>>());
                self.try_each_for(vars, Regions::Labels(Box::new(labeling), width))
            }
            Err(cause) => {
                if self.raise(Fault { cause, span }) {
                    self.proceed()
                } else {
                    Label::FAIL
                }
            }
        }
    }
}
