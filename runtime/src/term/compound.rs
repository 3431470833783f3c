//! Compound terms. Each knows its size, its hash and whether it is ground, so most walks can skip it.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHasher;
use smallvec::SmallVec;

use super::{Symbol, Term, deep};

/// A name applied to one or more arguments.
pub struct Compound {
    name: Symbol,
    args: SmallVec<[Term; 2]>,
    hash: u32,
    /// The number of nodes, saturating, above one low bit that says whether the term is ground.
    summary: u32,
}

impl Compound {
    pub(super) fn new(name: Symbol, args: SmallVec<[Term; 2]>) -> Compound {
        let mut hasher = FxHasher::default();
        name.hash(&mut hasher);
        let (mut size, mut ground) = (1, true);
        for arg in &args {
            arg.hash(&mut hasher);
            size += arg.size();
            ground &= arg.is_ground();
        }
        let summary = (size.min(u32::MAX as usize >> 1) as u32) << 1 | u32::from(ground);
        Compound { name, args, hash: hasher.finish() as u32, summary }
    }

    /// The name.
    pub fn name(&self) -> Symbol {
        self.name
    }

    /// The arguments.
    pub fn args(&self) -> &[Term] {
        &self.args
    }

    pub(super) fn size(&self) -> usize {
        self.summary as usize >> 1
    }

    pub(super) fn is_ground(&self) -> bool {
        self.summary & 1 == 1
    }
}

impl PartialEq for Compound {
    fn eq(&self, other: &Compound) -> bool {
        (self.hash, self.summary, self.name) == (other.hash, other.summary, other.name)
            && if self.size() < 128 { self.args == other.args } else { deep(|| self.args == other.args) }
    }
}

impl Eq for Compound {}

impl Hash for Compound {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.hash);
    }
}

/// The derived drop would recurse once for each element of a list.
impl Drop for Compound {
    fn drop(&mut self) {
        // A term of fewer nodes than this cannot be deep enough to overflow the stack.
        const SHALLOW: usize = 256;
        if self.size() <= SHALLOW {
            return;
        }
        let mut orphans: Vec<Term> = self.args.drain(..).collect();
        while let Some(term) = orphans.pop() {
            if let Term::Compound(shared) = term
                && let Some(mut compound) = Arc::into_inner(shared)
            {
                orphans.extend(compound.args.drain(..));
            }
        }
    }
}
