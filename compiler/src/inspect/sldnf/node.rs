//! The nodes of a finished tree.

use crate::front::diagnostic::Place;

/// How a branch ends. A tree has the first of these that any of its branches has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum BranchEnd {
    /// No goal is left.
    Success,
    /// It goes on past a limit.
    Open,
    /// All that is left waits for variables that nothing will bind.
    Floundered,
    /// A selected literal is false.
    Failed,
}

/// Why a literal cannot be selected.
#[derive(Clone, Copy, Debug)]
pub enum Blockage {
    /// It is a negation whose tree goes on past a limit.
    OpenSubsidiary,
    /// It is a negation whose tree flounders.
    FlounderedSubsidiary,
    /// It is `undefined`.
    Undefined,
    /// It has no logical reading.
    Impure,
    /// It is arithmetic that raises an error.
    Error,
    /// It is a negation or arithmetic that waits for its variables.
    NotGround,
}

impl Blockage {
    /// How a branch ends if this blocks it.
    pub fn end(self) -> BranchEnd {
        match self {
            Blockage::OpenSubsidiary | Blockage::Undefined => BranchEnd::Open,
            _ => BranchEnd::Floundered,
        }
    }
}

/// What a node holds. All but a goal are leaves.
#[derive(Clone, Debug)]
pub enum NodeContent {
    /// A goal.
    Goal {
        /// The text of each literal.
        literals: Vec<String>,
        /// The places of those that are selected, where there was a choice.
        selected: Vec<usize>,
        /// The text of each constraint in the store.
        constraints: Vec<String>,
    },
    /// The empty goal, with the bindings and constraints of its answer as text.
    Success(Vec<String>),
    /// A selected literal is false.
    Failed,
    /// Nothing can be selected, because of this literal.
    Blocked(String, Blockage),
    /// The branch goes on past a limit.
    Open,
    /// It stands for the children that there is no room for.
    MoreBranches,
}

/// A node with all that is under it.
#[derive(Clone, Debug)]
pub struct SldnfTree {
    /// The clauses that lead to it from its parent.
    pub clauses: Vec<Place>,
    /// The bindings that those make, as text.
    pub bindings: Vec<String>,
    /// What it holds.
    pub content: NodeContent,
    /// The tree of each negation that is selected in it.
    pub subsidiaries: Vec<SldnfTree>,
    /// Its resolvents.
    pub children: Vec<SldnfTree>,
}

impl SldnfTree {
    pub(super) fn leaf(content: NodeContent) -> SldnfTree {
        SldnfTree { clauses: Vec::new(), bindings: Vec::new(), content, subsidiaries: Vec::new(), children: Vec::new() }
    }

    /// The best end that any of its branches has.
    pub fn end(&self) -> BranchEnd {
        match self.content {
            NodeContent::Goal { .. } => self.children.iter().map(SldnfTree::end).min().unwrap_or(BranchEnd::Failed),
            NodeContent::Success(_) => BranchEnd::Success,
            NodeContent::Failed => BranchEnd::Failed,
            NodeContent::Blocked(_, blockage) => blockage.end(),
            NodeContent::Open | NodeContent::MoreBranches => BranchEnd::Open,
        }
    }

    pub(super) fn size(&self) -> usize {
        1 + self.subsidiaries.iter().chain(&self.children).map(SldnfTree::size).sum::<usize>()
    }
}
