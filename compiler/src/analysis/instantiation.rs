//! Negation by weak instantiation, after Di Pierro and Drabent, "On Negation As Instantiation", section 4.
//!
//! `all W, some V, all Z: not Q` follows from the completion if each branch of a fair SLD tree for Q fails
//! or *weakly instantiates* V: binds one of V to a non-variable, joins two of them, or puts one inside a
//! variable of W. Values that no branch mentions then escape them all. With `r(Z,Z).`, the only branch of
//! `r(X,Y)` puts X inside Y, so `all Y, some X: not r(X,Y)`.
//!
//! Departure: under a closed signature there may be no such values, and a disequation can exclude a value
//! without binding anything. There the solver decides whether a cross-section leaves values of V for
//! every W. It does so for each tree that is modest in their sense, and for some that are not.

use obvert_runtime::unstable::Budget;

use crate::ir::clause::Solution;
use crate::ir::resolution::{candidates, resolvent};
use crate::ir::{
    Advance, Atom, Clause, Complement, Constraint, Goal, Literal, Program, QualifiedRegion, Region, Term, Terms,
    Uncertainty, VarSet, has_witness,
};

/// The most nodes of terms in one level of the tree. It grows breadth first, so this bounds its memory.
const LARGEST_LEVEL: usize = 4_000_000;
/// The levels at which the solver is always asked. It reads a whole level, so later it is asked when the depth doubles.
const SHALLOW: usize = 16;

/// The formula `all W, some V, all Z: not Q`.
pub struct QuantifiedNegation {
    /// Q, whose variables are numbered from zero: first W, then V, then Z.
    pub goal: Atom,
    /// The tuple of those variables, with their sorts.
    pub domain: Region,
    /// How many variables W has.
    pub universal: usize,
    /// How many V has.
    pub existential: usize,
}

/// Why a cross-section proves the formula.
#[derive(Clone, Debug)]
pub enum Evidence {
    /// Each of its nodes weakly instantiates V.
    Instantiation,
    /// It misses these regions of W and V, which hold values for every W.
    Gaps(Vec<Region>),
}

/// Why there is no verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NwiObstacle {
    /// The budget ran out, at this depth.
    Stopped(usize),
    /// The tree grew too large, at this depth.
    TooLarge(usize),
    /// The tree is finite, but ends in goals that resolution cannot decide.
    Stuck,
}

/// What the tree shows. A node is a clause whose head holds the values of the question's variables.
#[derive(Clone, Debug)]
pub enum NwiVerdict {
    /// The formula follows, by this cross-section.
    Proved(Vec<Clause>, Evidence),
    /// For some W, these answers cover every V.
    Refuted(Vec<Clause>),
    /// Neither is known.
    Unknown(NwiObstacle),
}

/// Grows the tree until it has a verdict. Each node of a term that it handles is a step of the budget.
pub fn decide(program: &Program, question: &QuantifiedNegation, budget: &mut Budget) -> NwiVerdict {
    let mut tree = SldTree { program, question, budget, depth: 0 };
    tree.grow().unwrap_or_else(NwiVerdict::Unknown)
}

struct SldTree<'a> {
    program: &'a Program,
    question: &'a QuantifiedNegation,
    budget: &'a mut Budget,
    depth: usize,
}

/// The atom that has waited longest: a resolvent's new goals go to the back.
fn selected(node: &Clause) -> Option<(usize, &Atom)> {
    node.goals()
        .enumerate()
        .find_map(|(place, goal)| if let Goal::Call(atom) = goal { Some((place, atom)) } else { None })
}

fn is_success(node: &Clause) -> bool {
    node.goals().all(|goal| goal.constraint().is_some())
}

fn constraints(node: &Clause) -> Vec<Constraint> {
    node.goals().filter_map(Goal::constraint).cloned().collect()
}

impl SldTree<'_> {
    fn spend(&mut self, work: usize) -> Result<(), NwiObstacle> {
        self.budget.spend(work).map_err(|_| NwiObstacle::Stopped(self.depth))
    }

    fn root(&self) -> Clause {
        let QuantifiedNegation { goal, domain, .. } = self.question;
        let span = self.program[goal.pred].span;
        let goals = domain.constraints.iter().cloned().map(Goal::Constraint).chain([Goal::Call(goal.clone())]);
        Clause {
            head: domain.pattern.clone(),
            body: goals.map(|goal| Literal::new(goal, span)).collect(),
            names: vec!["_".into(); domain.pattern.len()],
            span,
        }
    }

    fn grow(&mut self) -> Result<NwiVerdict, NwiObstacle> {
        let (mut section, mut answers) = (vec![self.root()], 0);
        loop {
            let is_open = self.program.types.is_none();
            if section.is_empty() || (is_open && section.iter().all(|node| self.instantiates(node))) {
                return Ok(NwiVerdict::Proved(section, Evidence::Instantiation));
            }
            // Only where constraints may close a branch can it help to follow one that instantiates.
            let is_constrained = |node: &Clause| !self.instantiates(node) && !constraints(node).is_empty();
            let is_plain = is_open && !section.iter().any(is_constrained);
            let grows = |node: &Clause| selected(node).is_some() && !(is_plain && self.instantiates(node));
            let grows: Vec<bool> = section.iter().map(grows).collect();
            let is_last = !grows.contains(&true);
            if is_plain || is_last || self.depth < SHALLOW || self.depth.is_power_of_two() {
                let found: Vec<&Clause> = section.iter().filter(|node| is_success(node)).collect();
                if std::mem::replace(&mut answers, found.len()) != found.len()
                    && !(is_open && found.iter().all(|answer| self.instantiates(answer)))
                    && let Some(refuting) = self.refuting(found.into_iter().cloned().collect())?
                {
                    return Ok(NwiVerdict::Refuted(refuting));
                }
                if !is_plain && let Some(gaps) = self.proving(&section)? {
                    return Ok(NwiVerdict::Proved(section, Evidence::Gaps(gaps)));
                }
            }
            if is_last {
                return Err(NwiObstacle::Stuck);
            }
            section = self.next_level(section, &grows)?;
        }
    }

    fn next_level(&mut self, section: Vec<Clause>, grows: &[bool]) -> Result<Vec<Clause>, NwiObstacle> {
        let (mut level, mut size) = (Vec::new(), 0);
        self.depth += 1;
        for (node, grows) in section.into_iter().zip(grows) {
            let Some((place, call)) = selected(&node).filter(|_| *grows) else {
                self.spend(1)?;
                size += node.nodes();
                level.push(node);
                continue;
            };
            let program = self.program;
            let mut skipped_rows = program[call.pred].facts.as_ref().map_or(0, |facts| facts.len());
            self.spend(skipped_rows)?;
            let mut parent = node.clone();
            parent.body[place..].rotate_left(1);
            for clause in candidates(program, call) {
                skipped_rows = skipped_rows.saturating_sub(1);
                self.spend(1 + parent.nodes() + clause.nodes())?;
                let child = match resolvent(&parent, &[(parent.body.len() - 1, &clause)], LARGEST_LEVEL) {
                    Solution::Solved(child) => child,
                    Solution::False => continue,
                    Solution::TooLarge => return Err(NwiObstacle::TooLarge(self.depth)),
                };
                size += child.nodes() + 2 * child.body.len();
                if size > LARGEST_LEVEL {
                    return Err(NwiObstacle::TooLarge(self.depth));
                }
                level.push(child);
            }
            // A row costs what a fact would, so that a verdict does not depend on how the facts are stored.
            self.spend(skipped_rows.saturating_mul(1 + parent.nodes() + call.args.len()))?;
        }
        Ok(level)
    }

    /// Whether a node weakly instantiates V, by their proposition 4.4.
    fn instantiates(&self, node: &Clause) -> bool {
        let (universal, others) = node.head.split_at(self.question.universal);
        let mut taken: VarSet = universal.to_vec().vars();
        !others[..self.question.existential].iter().all(|term| term.as_var().is_some_and(|var| taken.insert(var)))
    }

    /// Some of the answers that cover every V for some W: one alone, if one will do.
    fn refuting(&mut self, answers: Vec<Clause>) -> Result<Option<Vec<Clause>>, NwiObstacle> {
        let single = answers.iter().find(|answer| !self.instantiates(answer)).map(|answer| vec![answer.clone()]);
        for cover in single.into_iter().chain([answers]) {
            let gaps: Vec<Region> = self.gaps(&cover)?.into_iter().map(|gap| gap.region).collect();
            let is_sure = |piece: &QualifiedRegion| {
                piece.uncertainty == Uncertainty::None && has_witness(&piece.region.constraints)
            };
            if self.without_gap(&gaps)?.iter().any(is_sure) {
                return Ok(Some(cover));
            }
        }
        Ok(None)
    }

    /// The gaps in a cross-section, if there is one for every W.
    fn proving(&mut self, section: &[Clause]) -> Result<Option<Vec<Region>>, NwiObstacle> {
        let sure = self.gaps(section)?.into_iter().filter(|gap| gap.uncertainty == Uncertainty::None);
        let gaps: Vec<Region> = sure.map(|gap| gap.region).collect();
        Ok(self.without_gap(&gaps)?.is_empty().then_some(gaps))
    }

    /// The values of W and V that none of the nodes allows.
    fn gaps(&mut self, nodes: &[Clause]) -> Result<Vec<QualifiedRegion>, NwiObstacle> {
        let regions = nodes.iter().map(|node| Region { pattern: node.head.clone(), constraints: constraints(node) });
        self.outside(regions, self.question.universal + self.question.existential)
    }

    /// The values of W that have no V in these regions.
    fn without_gap(&mut self, gaps: &[Region]) -> Result<Vec<QualifiedRegion>, NwiObstacle> {
        self.outside(gaps.iter().cloned(), self.question.universal)
    }

    /// What the regions leave of the first few variables of the question, once the others are projected out.
    fn outside(
        &mut self,
        regions: impl Iterator<Item = Region>,
        width: usize,
    ) -> Result<Vec<QualifiedRegion>, NwiObstacle> {
        let mut layers: Vec<QualifiedRegion> = Vec::new();
        for Region { pattern, constraints } in regions {
            self.spend(1 + pattern.nodes() + constraints.nodes())?;
            let shown: Vec<Term> = pattern[..width].to_vec();
            layers.extend(Region::all(&shown, &constraints).into_iter().map(QualifiedRegion::proved));
        }
        let sorts = self.question.domain.constraints.iter().filter(|sort| sort.var_limit() as usize <= width);
        let whole = Region { constraints: sorts.cloned().collect(), ..Region::everything(width) };
        let (mut overlay, mut pieces) = (Complement::new(&whole, layers), Vec::new());
        loop {
            match overlay.advance() {
                Advance::Piece(piece) => pieces.push(piece),
                Advance::Working => {}
                Advance::Done => return Ok(pieces),
            }
            self.spend(1 + std::mem::take(&mut overlay.work))?;
        }
    }
}
