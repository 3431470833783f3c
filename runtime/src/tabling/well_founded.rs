//! The well-founded model of ground rules.
//!
//! Propagation settles every atom that the completion does, in linear time. What is left is taken one
//! strongly connected component at a time, lowest first: an unfounded set in it is false, and
//! propagation goes on; if it has none, it is undefined. So a long chain costs no more than its length.

use rustc_hash::FxHashMap;

use crate::relation::Verdict;
use crate::solver::graph::Components;

/// Ends a linked list of rules or of uses.
const END: u32 = u32::MAX;

#[derive(Clone)]
struct AtomState {
    verdict: Option<Verdict>,
    /// How many of its rules have no false literal.
    support: u32,
    /// The heads of the lists of its rules and of its uses.
    rules: u32,
    uses: u32,
}

struct GroundRule {
    head: u32,
    /// Its literals that are not true. An undefined one never will be.
    open: u32,
    is_dead: bool,
    literals: (u32, u32),
    next: u32,
}

struct Use {
    atom: u32,
    is_positive: bool,
    rule: u32,
    next: u32,
}

#[derive(Default)]
pub(super) struct WellFounded {
    atoms: Vec<AtomState>,
    rules: Vec<GroundRule>,
    uses: Vec<Use>,
    decided: Vec<u32>,
}

impl WellFounded {
    pub fn reset(&mut self, atoms: usize) {
        self.atoms.clear();
        self.atoms.resize(atoms, AtomState { verdict: None, support: 0, rules: END, uses: END });
        self.rules.clear();
        self.uses.clear();
    }

    /// Adds a rule. A literal is an atom and its sign, or a verdict if it has one already.
    pub fn add(&mut self, head: u32, literals: impl Iterator<Item = Result<(u32, bool), Verdict>>) {
        let (rule, first) = (self.rules.len() as u32, self.uses.len() as u32);
        let (mut open, mut is_dead) = (0, false);
        for literal in literals {
            open += u32::from(literal != Err(Verdict::True));
            is_dead |= literal == Err(Verdict::False);
            if let Ok((atom, is_positive)) = literal {
                let next = std::mem::replace(&mut self.atoms[atom as usize].uses, self.uses.len() as u32);
                self.uses.push(Use { atom, is_positive, rule, next });
            }
        }
        let atom = &mut self.atoms[head as usize];
        atom.support += u32::from(!is_dead);
        self.rules.push(GroundRule {
            head,
            open,
            is_dead,
            literals: (first, self.uses.len() as u32),
            next: std::mem::replace(&mut atom.rules, rule),
        });
    }

    /// The verdict on each atom, once it is solved.
    pub fn verdicts(&self) -> impl Iterator<Item = Verdict> {
        self.atoms.iter().map(|atom| atom.verdict.unwrap_or(Verdict::Undefined))
    }

    pub fn solve(&mut self) {
        for rule in 0..self.rules.len() {
            let GroundRule { head, open, .. } = self.rules[rule];
            if open == 0 || self.atoms[head as usize].support == 0 {
                self.decide(head, if open == 0 { Verdict::True } else { Verdict::False });
            }
        }
        let mut groups: Vec<Vec<u32>> = Vec::new();
        if self.atoms.iter().any(|atom| atom.verdict.is_none()) {
            groups.push((0..self.atoms.len() as u32).collect());
        }
        while let Some(mut group) = groups.pop() {
            group.retain(|atom| self.atoms[*atom as usize].verdict.is_none());
            let places: FxHashMap<u32, u32> = group.iter().copied().zip(0..).collect();
            let unfounded = self.unfounded(&group, &places);
            if unfounded.is_empty() {
                group.into_iter().for_each(|atom| self.atoms[atom as usize].verdict = Some(Verdict::Undefined));
                continue;
            }
            unfounded.into_iter().for_each(|atom| self.decide(atom, Verdict::False));
            groups.extend(self.split(&group, &places).into_iter().rev());
        }
    }

    /// Settles an atom unless it is settled, and all that follows from that.
    fn decide(&mut self, atom: u32, verdict: Verdict) {
        self.set(atom, verdict);
        while let Some(atom) = self.decided.pop() {
            let AtomState { verdict, mut uses, .. } = self.atoms[atom as usize];
            while let Some(&Use { is_positive, rule, next, .. }) = self.uses.get(uses as usize) {
                uses = next;
                let rule = &mut self.rules[rule as usize];
                let (head, support) = (rule.head, &mut self.atoms[rule.head as usize].support);
                if is_positive == (verdict == Some(Verdict::True)) {
                    rule.open -= 1;
                    if rule.open == 0 {
                        self.set(head, Verdict::True);
                    }
                } else if !std::mem::replace(&mut rule.is_dead, true) {
                    *support -= 1;
                    if *support == 0 {
                        self.set(head, Verdict::False);
                    }
                }
            }
        }
    }

    fn set(&mut self, atom: u32, verdict: Verdict) {
        if self.atoms[atom as usize].verdict.is_none() {
            self.atoms[atom as usize].verdict = Some(verdict);
            self.decided.push(atom);
        }
    }

    /// The rules of an atom that have no false literal, each with its literals.
    fn live_rules(&self, atom: u32) -> impl Iterator<Item = (u32, &[Use])> {
        let first = Some(self.atoms[atom as usize].rules).filter(|rule| *rule != END);
        let rules =
            std::iter::successors(first, |rule| Some(self.rules[*rule as usize].next).filter(|rule| *rule != END));
        rules
            .map(|number| (number, &self.rules[number as usize]))
            .filter(|(_, rule)| !rule.is_dead)
            .map(|(number, rule)| (number, &self.uses[rule.literals.0 as usize..rule.literals.1 as usize]))
    }

    /// The atoms of a group that cannot be derived, even if all that is not false outside it holds.
    fn unfounded(&self, group: &[u32], places: &FxHashMap<u32, u32>) -> Vec<u32> {
        let mut needs: FxHashMap<u32, usize> = FxHashMap::default();
        let mut derived: Vec<u32> = Vec::new();
        for (atom, (rule, literals)) in
            group.iter().flat_map(|atom| self.live_rules(*atom).map(move |rule| (*atom, rule)))
        {
            match literals.iter().filter(|literal| literal.is_positive && places.contains_key(&literal.atom)).count() {
                0 => derived.push(atom),
                count => drop(needs.insert(rule, count)),
            }
        }
        let mut is_founded = vec![false; group.len()];
        while let Some(atom) = derived.pop() {
            let is_new = !std::mem::replace(&mut is_founded[places[&atom] as usize], true);
            let mut uses = if is_new { self.atoms[atom as usize].uses } else { END };
            while let Some(&Use { is_positive, rule, next, .. }) = self.uses.get(uses as usize) {
                uses = next;
                if let Some(count) = needs.get_mut(&rule).filter(|_| is_positive) {
                    *count -= 1;
                    if *count == 0 {
                        derived.push(self.rules[rule as usize].head);
                    }
                }
            }
        }
        group.iter().zip(is_founded).filter(|(_, is_founded)| !is_founded).map(|(atom, _)| *atom).collect()
    }

    /// The components of the unsettled atoms of a group, lowest first.
    fn split(&self, group: &[u32], places: &FxHashMap<u32, u32>) -> Vec<Vec<u32>> {
        let is_open = |atom: u32| self.atoms[atom as usize].verdict.is_none();
        let open = || group.iter().copied().zip(0..).filter(|(atom, _)| is_open(*atom));
        let literals = open().flat_map(|(atom, from)| {
            self.live_rules(atom).flat_map(|(_, literals)| literals).map(move |literal| (from, literal.atom))
        });
        let Components { numbers, .. } = Components::new(
            group.len(),
            literals.filter_map(|(from, to)| Some((from, *places.get(&to).filter(|_| is_open(to))?))),
        );
        let mut parts: Vec<Vec<u32>> = vec![Vec::new(); group.len()];
        open().for_each(|(atom, place)| parts[numbers[place as usize]].push(atom));
        parts.retain(|part| !part.is_empty());
        parts
    }
}
