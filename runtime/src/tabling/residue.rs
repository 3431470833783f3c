//! The residual program: the ground rules that a component with negation leaves, kept until no more can be derived.

use super::well_founded::WellFounded;
use crate::relation::{Value, Verdict};

/// One conjunct of a ground rule.
#[derive(Clone, Copy, Debug)]
pub(super) enum Premise {
    Atom(u32),
    /// The negation of the row with this number among those that are negated.
    Absence(u32),
    Undefined,
}

/// The verdicts on older atoms, and the rules for the atoms since. Those have no other rules to come.
#[derive(Default)]
pub(super) struct Residue {
    verdicts: Vec<Verdict>,
    atoms: u32,
    /// Each rule's head, and the end of its premises.
    rules: Vec<(u32, u32)>,
    premises: Vec<Premise>,
    /// Each negated row's node, and where its cells start and end.
    absences: Vec<(usize, usize, usize)>,
    cells: Vec<Value>,
    solver: WellFounded,
}

impl Residue {
    pub fn atom(&mut self) -> u32 {
        self.atoms += 1;
        self.atoms - 1
    }

    pub fn rule(&mut self, head: u32, premises: impl Iterator<Item = Premise>) {
        self.premises.extend(premises);
        self.rules.push((head, self.premises.len() as u32));
    }

    pub fn absence(&mut self, node: usize, row: &[Value]) -> Premise {
        self.absences.push((node, self.cells.len(), self.cells.len() + row.len()));
        self.cells.extend_from_slice(row);
        Premise::Absence(self.absences.len() as u32 - 1)
    }

    pub fn verdict(&self, atom: u32) -> Verdict {
        self.verdicts[atom as usize]
    }

    pub fn memory(&self) -> usize {
        self.verdicts.capacity()
            + size_of::<(u32, u32)>() * self.rules.capacity()
            + size_of::<Premise>() * self.premises.capacity()
            + size_of::<(usize, usize, usize)>() * self.absences.capacity()
            + size_of::<Value>() * self.cells.capacity()
    }

    /// Gives the new atoms their verdicts, where `find` gives a row's atom. Returns the work done.
    pub fn solve(&mut self, find: impl Fn(usize, &[Value]) -> Option<u32>) -> usize {
        let old = self.verdicts.len() as u32;
        let solver = &mut self.solver;
        solver.reset((self.atoms - old) as usize);
        let mut start = 0;
        for &(head, end) in &self.rules {
            let premises = &self.premises[std::mem::replace(&mut start, end as usize)..end as usize];
            let literals = premises.iter().map(|premise| match *premise {
                Premise::Undefined => Err(Verdict::Undefined),
                Premise::Atom(atom) => {
                    atom.checked_sub(old).map(|new| (new, true)).ok_or_else(|| self.verdicts[atom as usize])
                }
                Premise::Absence(absence) => {
                    let (node, start, end) = self.absences[absence as usize];
                    let atom = find(node, &self.cells[start..end]).ok_or(Verdict::True)?;
                    atom.checked_sub(old).map(|new| (new, false)).ok_or_else(|| opposite(self.verdicts[atom as usize]))
                }
            });
            if let Some(head) = head.checked_sub(old) {
                solver.add(head, literals);
            }
        }
        solver.solve();
        self.verdicts.extend(solver.verdicts());
        let work = self.rules.len();
        self.rules.clear();
        self.premises.clear();
        self.absences.clear();
        self.cells.clear();
        work
    }
}

fn opposite(verdict: Verdict) -> Verdict {
    match verdict {
        Verdict::True => Verdict::False,
        Verdict::Undefined => Verdict::Undefined,
        Verdict::False => Verdict::True,
    }
}
