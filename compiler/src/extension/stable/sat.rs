//! The stable models of a ground program, by SAT.
//!
//! The solver is given Clark's completion. A model of that is stable unless some of its atoms
//! support only each other, and then it gains the loop formula that forbids this: if an atom of the
//! loop is true, so is the body of a rule that enters the loop from outside. That is the method of
//! Lin and Zhao's ASSAT. It ends because each formula excludes the model that prompted it.

use std::cell::RefCell;

use batsat::{BasicSolver, Lit, SolverInterface, lbool};
use indexmap::IndexMap;
use itertools::Itertools;
use obvert_runtime::Stop;
use obvert_runtime::unstable::{Budget, Components};
use rustc_hash::FxHashSet;

use super::residual::GroundRule;
use crate::ir::Span;

pub struct ModelSolver {
    sat: BasicSolver,
    atoms: Vec<Lit>,
    /// The rules, each with a literal that is equivalent to its body.
    rules: Vec<(GroundRule, Lit)>,
    /// For each atom, its rules, and those that have it as a positive literal.
    supports: Vec<Vec<usize>>,
    uses: Vec<Vec<usize>>,
    /// The rules of the atoms that no model holds.
    denials: Vec<GroundRule>,
    /// For each clause, a literal that switches it on, if clauses can be switched off.
    switches: Option<IndexMap<Span, Lit>>,
}

impl ModelSolver {
    /// A search for the models in which no `denied` atom is true.
    pub fn new(count: usize, rules: Vec<GroundRule>, denied: &FxHashSet<usize>) -> ModelSolver {
        ModelSolver::with_switches(count, rules, denied, None)
    }

    fn with_switches(
        count: usize,
        rules: Vec<GroundRule>,
        denied: &FxHashSet<usize>,
        switches: Option<IndexMap<Span, Lit>>,
    ) -> ModelSolver {
        let mut sat = BasicSolver::default();
        let atoms = (0..count).map(|_| Lit::new(sat.new_var_default(), true)).collect();
        let (supports, uses) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        let mut solver = ModelSolver { sat, atoms, rules: Vec::new(), supports, uses, denials: Vec::new(), switches };
        for rule in rules {
            let negative = rule.negative.iter().map(|atom| !solver.atoms[*atom]);
            let literals = rule.positive.iter().map(|atom| solver.atoms[*atom]).chain(negative).collect_vec();
            let off = solver.switch(rule.span).map(|on| !on);
            if denied.contains(&rule.head) {
                solver.add(literals.iter().map(|literal| !*literal).chain(off).collect());
                solver.denials.push(rule);
                continue;
            }
            let body = solver.conjunction(&literals);
            solver.add([!body, solver.atoms[rule.head]].into_iter().chain(off).collect());
            solver.supports[rule.head].push(solver.rules.len());
            rule.positive.iter().for_each(|atom| solver.uses[*atom].push(solver.rules.len()));
            solver.rules.push((rule, body));
        }
        for atom in 0..count {
            let bodies = solver.supports[atom].iter().map(|rule| solver.rules[*rule].1);
            solver.add(bodies.chain([!solver.atoms[atom]]).collect());
        }
        solver
    }

    fn switch(&mut self, clause: Span) -> Option<Lit> {
        Some(*self.switches.as_mut()?.entry(clause).or_insert_with(|| Lit::new(self.sat.new_var_default(), true)))
    }

    /// For a program with no model, a minimal set of clauses that leave it none. A rule that is switched off may still
    /// derive its head, but need not. So switching off only adds models, and one pass finds such a set.
    pub fn clash(self, budget: &mut Budget) -> Result<Vec<Span>, Stop> {
        let denied = self.denials.iter().map(|rule| rule.head).collect();
        let rules = self.rules.into_iter().map(|(rule, _)| rule).chain(self.denials).collect();
        let mut solver = ModelSolver::with_switches(self.atoms.len(), rules, &denied, Some(IndexMap::new()));
        let (mut untried, mut needed) = (solver.switches.take().into_iter().flatten().collect_vec(), Vec::new());
        while let Some(clause) = untried.pop() {
            let others = untried.iter().chain(&needed).map(|(_, on)| *on).collect_vec();
            if solver.solve(&others, budget)?.is_some() {
                needed.push(clause);
            }
        }
        Ok(needed.into_iter().map(|(span, _)| span).collect())
    }

    /// Keeps only the models with one of these atoms.
    pub fn require_any(&mut self, atoms: impl IntoIterator<Item = usize>) {
        self.add(atoms.into_iter().map(|atom| self.atoms[atom]).collect());
    }

    /// A model that has not been given before.
    pub fn next_model(&mut self, budget: &mut Budget) -> Result<Option<Vec<bool>>, Stop> {
        let Some(model) = self.solve(&[], budget)? else { return Ok(None) };
        // No stable model holds another.
        self.exclude_supersets(&model, 0..model.len());
        Ok(Some(model))
    }

    /// A model with a least set of these atoms, and a set that has not been given before.
    pub fn next_minimal(&mut self, atoms: &[usize], budget: &mut Budget) -> Result<Option<Vec<bool>>, Stop> {
        let Some(mut model) = self.solve(&[], budget)? else { return Ok(None) };
        loop {
            self.exclude_supersets(&model, atoms.iter().copied());
            let absent = atoms.iter().filter(|atom| !model[**atom]).map(|atom| !self.atoms[*atom]).collect_vec();
            match self.solve(&absent, budget)? {
                Some(smaller) => model = smaller,
                None => return Ok(Some(model)),
            }
        }
    }

    fn exclude_supersets(&mut self, model: &[bool], atoms: impl Iterator<Item = usize>) {
        self.add(atoms.filter(|atom| model[*atom]).map(|atom| !self.atoms[atom]).collect());
    }

    fn add(&mut self, mut clause: Vec<Lit>) {
        self.sat.add_clause_reuse(&mut clause);
    }

    fn conjunction(&mut self, literals: &[Lit]) -> Lit {
        if let [only] = literals {
            return *only;
        }
        let all = Lit::new(self.sat.new_var_default(), true);
        literals.iter().for_each(|literal| self.add(vec![!all, *literal]));
        self.add(literals.iter().map(|literal| !*literal).chain([all]).collect());
        all
    }

    fn holds(&self, literal: Lit) -> bool {
        self.sat.value_lit(literal) == lbool::TRUE
    }

    fn solve(&mut self, assumptions: &[Lit], budget: &mut Budget) -> Result<Option<Vec<bool>>, Stop> {
        while self.is_satisfiable(assumptions, budget)? {
            let model = self.atoms.iter().map(|atom| self.holds(*atom)).collect_vec();
            let loops = self.loops(&self.unfounded(&model));
            if loops.is_empty() {
                return Ok(Some(model));
            }
            loops.iter().for_each(|members| self.add_loop_formula(members));
        }
        Ok(None)
    }

    fn is_satisfiable(&mut self, assumptions: &[Lit], budget: &mut Budget) -> Result<bool, Stop> {
        // The callback must own its data, so it reads a copy. If that stops the solver, the next round says why.
        loop {
            budget.check()?;
            let copy = RefCell::new(budget.clone());
            self.sat.cb_mut().set_stop(move || copy.borrow_mut().check().is_err());
            let result = self.sat.solve_limited(assumptions);
            if result != lbool::UNDEF {
                return Ok(result == lbool::TRUE);
            }
        }
    }

    /// For each atom, whether it is in the model but not in the least model of the reduct.
    fn unfounded(&self, model: &[bool]) -> Vec<bool> {
        let mut unfounded = model.to_vec();
        let mut missing = self.rules.iter().map(|(rule, _)| rule.positive.len()).collect_vec();
        let mut ready = missing.iter().positions(|count| *count == 0).collect_vec();
        while let Some((rule, body)) = ready.pop().map(|rule| &self.rules[rule]) {
            if self.holds(*body) && std::mem::take(&mut unfounded[rule.head]) {
                for &user in &self.uses[rule.head] {
                    missing[user] -= 1;
                    if missing[user] == 0 {
                        ready.push(user);
                    }
                }
            }
        }
        unfounded
    }

    /// The unfounded atoms, grouped by the cycles of their true bodies.
    fn loops(&self, unfounded: &[bool]) -> Vec<Vec<usize>> {
        if !unfounded.contains(&true) {
            return Vec::new();
        }
        let active = self.rules.iter().filter(|(rule, body)| unfounded[rule.head] && self.holds(*body));
        let edges = active.flat_map(|(rule, _)| rule.positive.iter().map(|atom| (rule.head as u32, *atom as u32)));
        let Components { numbers, .. } =
            Components::new(unfounded.len(), edges.filter(|(_, atom)| unfounded[*atom as usize]));
        let atoms = unfounded.iter().positions(|is| *is).sorted_by_key(|atom| numbers[*atom]).collect_vec();
        atoms.chunk_by(|one, other| numbers[*one] == numbers[*other]).map(<[usize]>::to_vec).collect()
    }

    /// The members are in ascending order.
    fn add_loop_formula(&mut self, members: &[usize]) {
        let rules = members.iter().flat_map(|atom| &self.supports[*atom]).map(|rule| &self.rules[*rule]);
        let external = rules.filter(|(rule, _)| rule.positive.iter().all(|atom| members.binary_search(atom).is_err()));
        let unsupported = self.conjunction(&external.map(|(_, body)| !*body).collect_vec());
        members.iter().for_each(|atom| self.add(vec![!unsupported, !self.atoms[*atom]]));
    }
}
