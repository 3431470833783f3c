//! The size-change condition (Lee, Jones and Ben-Amram) on the uses of lemmas.
//!
//! A counter-example to a lemma leads to one to a lemma that its proof uses, and so on for ever. That cannot be if on
//! every cycle of uses something gets smaller: the height of an atom's least derivation, or the size of a term.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// The paths that are followed before the answer is no.
const MOST_PATHS: usize = 2000;

/// A natural number that each ground instance of a lemma has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Measure {
    /// The height of the goal at this place.
    Height(usize),
    /// The size of this variable's value.
    Size(usize),
}

/// The pairs of measures of which the second is at most the first, and whether it is less.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Descent(BTreeMap<(Measure, Measure), bool>);

impl Descent {
    pub(super) fn add(&mut self, from: Measure, to: Measure, is_strict: bool) {
        *self.0.entry((from, to)).or_default() |= is_strict;
    }

    /// Whether anything gets smaller.
    pub fn is_strict(&self) -> bool {
        self.0.values().any(|is_strict| *is_strict)
    }

    fn then(&self, next: &Descent) -> Descent {
        let mut both = Descent::default();
        for (&(from, middle), &first) in &self.0 {
            let onward = next.0.range((middle, Measure::Height(0))..).take_while(|((start, _), _)| *start == middle);
            onward.for_each(|(&(_, to), &second)| both.add(from, to, first || second));
        }
        both
    }
}

/// That the proof of one lemma uses another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Use {
    pub from: usize,
    pub to: usize,
    pub descent: Descent,
}

/// Whether something gets smaller on every endless path of uses.
pub fn is_well_founded(uses: &[Use]) -> bool {
    let components = obvert_runtime::unstable::Components::new(
        uses.iter().map(|each| each.from.max(each.to) + 1).max().unwrap_or(0),
        uses.iter().map(|each| (each.from as u32, each.to as u32)),
    );
    let is_on_cycle = |each: &&Use| components.numbers[each.from] == components.numbers[each.to];
    let mut paths: IndexSet<Use, FxBuildHasher> = uses.iter().filter(is_on_cycle).cloned().collect();
    let (steps, mut done) = (paths.clone(), 0);
    while let Some(Use { from, to, descent }) = paths.get_index(done).cloned() {
        let descends = descent.0.iter().any(|((start, end), is_strict)| start == end && *is_strict);
        if paths.len() > MOST_PATHS || (from == to && !descends && descent.then(&descent) == descent) {
            return false;
        }
        let onward = steps.iter().filter(|step| step.from == to);
        paths.extend(onward.map(|step| Use { from, to: step.to, descent: descent.then(&step.descent) }));
        done += 1;
    }
    true
}
