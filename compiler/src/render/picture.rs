//! Boxes and arrows, as DOT and as SVG.

use std::fmt::Write;

use itertools::Itertools;
use layout::core::base::Orientation;
use layout::core::color::Color;
use layout::core::style::{LineStyleKind, StyleAttr};
use layout::std_shapes::shapes;
use layout::std_shapes::shapes::{Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use thiserror::Error;

use super::svg;
use super::svg::Canvas;

/// The most boxes and arrows. Laying out takes more than linear time, and nobody can read a larger picture.
pub const MOST_NODES: usize = 400;
const MOST_ARROWS: usize = 1200;
/// The characters of a line in a box. A longer one is broken after a comma, so that boxes fit side by side.
const WIDEST: usize = 44;
/// The colours of lines, as RGB.
const INK: u32 = 0x475569;
const FAINT: u32 = 0xb6c0cf;
const NEGATIVE: u32 = 0xdc2626;

/// The colour of a box.
#[derive(Clone, Copy)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Fill {
    Blue = 0xdbeafe,
    Green = 0xdcfce7,
    Yellow = 0xfef3c7,
    Red = 0xfee2e2,
    Violet = 0xede9fe,
    Grey = 0xf1f5f9,
}

/// A box with text.
pub struct PictureNode {
    /// The text.
    pub label: String,
    /// Smaller text above it, which may be empty.
    pub caption: String,
    /// Its colour.
    pub fill: Fill,
    /// The index of its group.
    pub group: Option<usize>,
    /// Whether it is drawn lightly.
    pub is_faint: bool,
}

/// An arrow between two nodes, by their indexes.
pub struct Arrow {
    /// Its tail.
    pub from: usize,
    /// Its head.
    pub to: usize,
    /// Whether it is dashed and says `not`.
    pub is_negative: bool,
}

/// What to draw.
#[derive(Default)]
pub struct Picture {
    /// The name of each group.
    pub groups: Vec<String>,
    /// The nodes.
    pub nodes: Vec<PictureNode>,
    /// The arrows.
    pub arrows: Vec<Arrow>,
    /// Whether the arrows from a node must keep their order from left to right, as in a tree.
    pub is_ordered: bool,
}

/// A picture is past the limits of [`Picture::svg`].
#[derive(Debug, Error)]
#[error("the graph is too large to draw: the limit is {MOST_NODES} nodes and {MOST_ARROWS} edges")]
pub struct TooLarge;

impl PictureNode {
    fn ink(&self) -> u32 {
        if self.is_faint { FAINT } else { INK }
    }
}

fn colour(rgb: u32) -> Color {
    Color::new(rgb << 8 | 0xff)
}

fn wrapped(text: &str) -> Vec<String> {
    let words = text.split_inclusive(", ").map(|word| word.replace(char::is_control, "\u{fffd}"));
    let lines = words.coalesce(|line, word| {
        if line.chars().count() + word.chars().count() <= WIDEST { Ok(line + &word) } else { Err((line, word)) }
    });
    lines.map(|line| line.trim_end().to_owned()).collect()
}

/// Lines of text as a string of Graphviz's, which would read escapes and entities in it.
fn quoted(lines: impl IntoIterator<Item = String>) -> String {
    let escaped = |line: String| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.into_iter().map(escaped).join("\\n"))
}

impl Picture {
    /// In Graphviz's language, as a graph of this name with a cluster for each group.
    pub fn dot(&self, name: &str) -> String {
        let mut text = format!("digraph {name} {{\n  node [shape=box, style=\"rounded,filled\"];\n");
        if self.is_ordered {
            text += "  ordering=out;\n";
        }
        let nodes = self.nodes.iter().enumerate().sorted_by_key(|(_, node)| node.group);
        for (group, members) in &nodes.chunk_by(|(_, node)| node.group) {
            if let Some(group) = group {
                let _ = writeln!(
                    text,
                    "  subgraph cluster_{group} {{\n    label={};",
                    quoted(wrapped(&self.groups[group]))
                );
            }
            for (index, node) in members {
                let label = quoted(wrapped(&node.caption).into_iter().chain(wrapped(&node.label)));
                let (margin, fill, ink) = (if group.is_some() { "    " } else { "  " }, node.fill as u32, node.ink());
                let _ = writeln!(
                    text,
                    "{margin}n{index} [label={label}, fillcolor=\"#{fill:06x}\", color=\"#{ink:06x}\"];"
                );
            }
            if group.is_some() {
                text += "  }\n";
            }
        }
        for Arrow { from, to, is_negative } in &self.arrows {
            let style = if *is_negative {
                format!(" [label=\"not\", style=dashed, color=\"#{NEGATIVE:06x}\"]")
            } else {
                String::new()
            };
            let _ = writeln!(text, "  n{from} -> n{to}{style};");
        }
        text + "}\n"
    }

    /// As a picture. A node in a group has the group's name for its caption.
    pub fn svg(&self) -> Result<String, TooLarge> {
        if self.nodes.len() > MOST_NODES || self.arrows.len() > MOST_ARROWS {
            return Err(TooLarge);
        }
        let mut graph = VisualGraph::new(Orientation::TopToBottom);
        let add = |node: &PictureNode| {
            let caption = node.group.map_or(&node.caption, |group| &self.groups[group]);
            let (text, size) = svg::boxed(&wrapped(caption), &wrapped(&node.label));
            let look = StyleAttr::new(colour(node.ink()), 1, Some(colour(node.fill as u32)), 6, svg::FONT);
            graph.add_node(Element::create(ShapeKind::new_box(&text), look, Orientation::LeftToRight, size))
        };
        let handles: Vec<_> = self.nodes.iter().map(add).collect();
        for Arrow { from, to, is_negative } in &self.arrows {
            let mut arrow = shapes::Arrow::simple("");
            arrow.look = StyleAttr::new(colour(if *is_negative { NEGATIVE } else { INK }), 1, None, 0, svg::FONT);
            arrow.line_style = if *is_negative { LineStyleKind::Dashed } else { LineStyleKind::Normal };
            graph.add_edge(arrow, handles[*from], handles[*to]);
        }
        let mut canvas = Canvas::default();
        if !handles.is_empty() {
            let (debug, keep_order, skip_layout) = (false, self.is_ordered, false);
            graph.do_it(debug, keep_order, skip_layout, &mut canvas);
        }
        Ok(canvas.finish())
    }
}
