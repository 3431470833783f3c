//! An SLDNF tree as text and as a picture.

use itertools::Itertools;

use super::outline::Outline;
use super::picture::{Arrow, Fill, Node, Picture};
use crate::inspect::sldnf::{Content, Outcome, Tree};

fn word(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Success => "success",
        Outcome::Failed => "failed",
        Outcome::Floundered => "floundered",
        Outcome::Open => "open",
    }
}

fn label(tree: &Tree) -> String {
    match &tree.content {
        Content::Goal(goal) => goal.clone(),
        Content::Leaf(outcome, None) => word(*outcome).to_owned(),
        Content::Leaf(outcome, Some(remark)) => format!("{}: {remark}", word(*outcome)),
    }
}

fn outline(tree: &Tree) -> Outline {
    let subsidiary = |tree: &Tree| {
        let Outline { line, children } = outline(tree);
        Outline { line: format!("subsidiary tree: {line}"), children }
    };
    let comment = if tree.step.is_empty() { "" } else { "  % " };
    Outline {
        line: format!("{}{comment}{}", label(tree), tree.step.iter().join(", ")),
        children: tree.subsidiaries.iter().map(subsidiary).chain(tree.children.iter().map(outline)).collect(),
    }
}

/// One line for each node. A goal's subsidiary trees come before its children.
pub fn text(tree: &Tree) -> String {
    outline(tree).text()
}

/// One box for each node. A dashed arrow leads to a subsidiary tree, whose goals have another colour.
pub fn picture(tree: &Tree) -> Picture {
    let mut picture = Picture { is_ordered: true, ..Picture::default() };
    draw(tree, false, &mut picture);
    picture
}

fn draw(tree: &Tree, is_subsidiary: bool, picture: &mut Picture) {
    let fill = match tree.content {
        Content::Goal(_) if is_subsidiary => Fill::Violet,
        Content::Goal(_) => Fill::Blue,
        Content::Leaf(Outcome::Success, _) => Fill::Green,
        Content::Leaf(Outcome::Failed, _) => Fill::Red,
        Content::Leaf(Outcome::Floundered, _) => Fill::Yellow,
        Content::Leaf(Outcome::Open, _) => Fill::Grey,
    };
    let from = picture.nodes.len();
    picture.nodes.push(Node { label: label(tree), caption: tree.step.join(", "), fill, group: None, is_faint: false });
    for (is_negative, below) in [(true, &tree.subsidiaries), (false, &tree.children)] {
        for child in below {
            picture.arrows.push(Arrow { from, to: picture.nodes.len(), is_negative });
            draw(child, is_subsidiary || is_negative, picture);
        }
    }
}
