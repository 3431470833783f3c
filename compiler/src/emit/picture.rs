//! A graph whose nodes lie in groups, as DOT and as SVG.

use std::fmt::Write;

use layout::backends::svg::SVGWriter;
use layout::core::base::Orientation;
use layout::core::color::Color;
use layout::core::geometry::Point;
use layout::core::style::{LineStyleKind, StyleAttr};
use layout::std_shapes::shapes::{self, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use thiserror::Error;

/// Laying out takes more than linear time, and nobody can read a larger picture.
const MOST_NODES: usize = 400;
const MOST_ARROWS: usize = 1200;
/// The fill of each group, in turn.
const FILLS: [u32; 6] = [0xdbeafe, 0xdcfce7, 0xfef3c7, 0xfce7f3, 0xede9fe, 0xcffafe];
const INK: u32 = 0x334155;
const FAINT: u32 = 0x94a3b8;
const NEGATIVE: u32 = 0xdc2626;

/// A box with a line of text.
pub struct Node {
    /// The text.
    pub label: String,
    /// The index of its group.
    pub group: usize,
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
    pub nodes: Vec<Node>,
    /// The arrows.
    pub arrows: Vec<Arrow>,
}

/// A picture is past the limits of [`Picture::svg`].
#[derive(Debug, Error)]
#[error("the graph is too large to draw: the limit is {MOST_NODES} nodes and {MOST_ARROWS} edges")]
pub struct TooLarge;

impl Node {
    fn fill(&self) -> u32 {
        FILLS[self.group % FILLS.len()]
    }

    fn ink(&self) -> u32 {
        if self.is_faint { FAINT } else { INK }
    }
}

fn colour(rgb: u32) -> Color {
    Color::new(rgb << 8 | 0xff)
}

impl Picture {
    /// In Graphviz's language, with a cluster for each group.
    pub fn dot(&self) -> String {
        let quoted =
            |text: &str| format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"));
        let mut text = "digraph dependencies {\n  node [shape=box, style=\"rounded,filled\"];\n".to_owned();
        let mut nodes = self.nodes.iter().enumerate().collect::<Vec<_>>();
        nodes.sort_by_key(|(_, node)| node.group);
        for members in nodes.chunk_by(|a, b| a.1.group == b.1.group) {
            let group = members[0].1.group;
            let _ = writeln!(text, "  subgraph cluster_{group} {{\n    label={};", quoted(&self.groups[group]));
            for (index, node) in members {
                let _ = writeln!(
                    text,
                    "    n{index} [label={}, fillcolor=\"#{:06x}\", color=\"#{:06x}\"];",
                    quoted(&node.label),
                    node.fill(),
                    node.ink()
                );
            }
            text.push_str("  }\n");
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

    /// As a picture. A node has the colour of its group, and names it in its second line.
    pub fn svg(&self) -> Result<String, TooLarge> {
        const FONT: usize = 14;
        if self.nodes.len() > MOST_NODES || self.arrows.len() > MOST_ARROWS {
            return Err(TooLarge);
        }
        let mut graph = VisualGraph::new(Orientation::TopToBottom);
        let add = |node: &Node| {
            let text = format!("{}\n{}", node.label, self.groups[node.group]);
            let letters = text.lines().map(|line| line.chars().count()).max().unwrap_or(0);
            let look = StyleAttr::new(colour(node.ink()), 1, Some(colour(node.fill())), 8, FONT);
            graph.add_node(Element::create(
                ShapeKind::new_box(&text),
                look,
                Orientation::LeftToRight,
                Point::new(24.0 + 8.0 * letters as f64, 46.0),
            ))
        };
        let handles: Vec<_> = self.nodes.iter().map(add).collect();
        for Arrow { from, to, is_negative } in &self.arrows {
            let mut arrow = shapes::Arrow::simple(if *is_negative { "not" } else { "" });
            arrow.look = StyleAttr::new(colour(if *is_negative { NEGATIVE } else { INK }), 1, None, 0, FONT);
            arrow.line_style = if *is_negative { LineStyleKind::Dashed } else { LineStyleKind::Normal };
            graph.add_edge(arrow, handles[*from], handles[*to]);
        }
        let mut writer = SVGWriter::new();
        if !handles.is_empty() {
            graph.do_it(false, false, false, &mut writer);
        }
        Ok(writer.finalize() + "\n")
    }
}
