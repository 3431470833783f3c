//! An SLDNF tree as text and as a picture.

use itertools::Itertools;

use super::outline::Outline;
use super::picture::{Arrow, Fill, Picture, PictureNode};
use crate::front::diagnostic::Diagnostic;
use crate::inspect::goal_writer::with_constraints;
use crate::inspect::sldnf::{Blockage, BranchEnd, NodeContent, SldnfTree};

fn word(end: BranchEnd) -> &'static str {
    match end {
        BranchEnd::Success => "success",
        BranchEnd::Failed => "failed",
        BranchEnd::Floundered => "floundered",
        BranchEnd::Open => "open",
    }
}

fn blocked(blockage: Blockage) -> &'static str {
    match blockage {
        Blockage::OpenSubsidiary => "has an open subsidiary tree",
        Blockage::FlounderedSubsidiary => "has a subsidiary tree that flounders",
        Blockage::Undefined => "never gets a verdict",
        Blockage::Impure => "has no logical reading",
        Blockage::Error => "cannot be evaluated",
        Blockage::NotGround => "is not ground",
    }
}

fn label(tree: &SldnfTree) -> String {
    let remark = match &tree.content {
        NodeContent::Goal { literals, selected, constraints } => {
            let mark = |place: usize| if selected.contains(&place) { "▸" } else { "" };
            let goal = literals.iter().enumerate().map(|(place, text)| format!("{}{text}", mark(place))).join(", ");
            return with_constraints(goal, constraints);
        }
        NodeContent::Success(answer) => answer.join(", "),
        NodeContent::Blocked(literal, blockage) => format!("{literal} {}", blocked(*blockage)),
        NodeContent::MoreBranches => "more branches are not shown".to_owned(),
        NodeContent::Failed | NodeContent::Open => String::new(),
    };
    format!("{}{}{remark}", word(tree.end()), if remark.is_empty() { "" } else { ": " })
}

/// The clauses and the bindings that lead to a node.
fn caption(tree: &SldnfTree) -> String {
    tree.clauses.iter().map(ToString::to_string).chain(tree.bindings.iter().cloned()).join(", ")
}

fn outline(tree: &SldnfTree) -> Outline {
    let subsidiary = |tree: &SldnfTree| {
        let Outline { line, children } = outline(tree);
        Outline { line: format!("subsidiary tree: {line}"), children }
    };
    let caption = caption(tree);
    let comment = if caption.is_empty() { "" } else { "  % " };
    Outline {
        line: format!("{}{comment}{caption}", label(tree)),
        children: tree.subsidiaries.iter().map(subsidiary).chain(tree.children.iter().map(outline)).collect(),
    }
}

/// One line for each node. A goal's subsidiary trees come before its children.
pub fn text(tree: &SldnfTree) -> String {
    outline(tree).text()
}

/// One box for each node. A dashed arrow leads to a subsidiary tree, whose goals have another colour.
pub fn picture(tree: &SldnfTree) -> Picture {
    let mut picture = Picture { is_ordered: true, ..Picture::default() };
    draw(tree, Fill::Blue, &mut picture);
    picture
}

fn draw(tree: &SldnfTree, goal_fill: Fill, picture: &mut Picture) {
    let fill = match tree.content {
        NodeContent::Goal { .. } => goal_fill,
        _ => match tree.end() {
            BranchEnd::Success => Fill::Green,
            BranchEnd::Failed => Fill::Red,
            BranchEnd::Floundered => Fill::Yellow,
            BranchEnd::Open => Fill::Grey,
        },
    };
    let from = picture.nodes.len();
    picture.nodes.push(PictureNode { label: label(tree), caption: caption(tree), fill, group: None, is_faint: false });
    for subsidiary in &tree.subsidiaries {
        picture.arrows.push(Arrow { from, to: picture.nodes.len(), is_negative: true });
        draw(subsidiary, Fill::Violet, picture);
    }
    for child in &tree.children {
        picture.arrows.push(Arrow { from, to: picture.nodes.len(), is_negative: false });
        draw(child, goal_fill, picture);
    }
}

/// The note for a tree that is less deep than was asked, so as to have at most `most` nodes.
pub fn cut_short(depth: usize, most: usize) -> Diagnostic {
    Diagnostic::note(format!("the tree stops at depth {depth}: a deeper one has more than {most} nodes"))
}
