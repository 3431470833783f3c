//! Strongly connected components.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

/// The strongly connected components of a graph whose nodes are numbered from zero.
#[derive(Default)]
pub struct Components {
    /// For each node, the number of its component. An edge never leads to a higher number.
    pub numbers: Vec<usize>,
    is_cyclic: Vec<bool>,
}

impl Components {
    /// Those of a graph with this many nodes.
    pub fn new(nodes: usize, edges: impl Iterator<Item = (u32, u32)>) -> Components {
        let mut graph: DiGraph<(), ()> = DiGraph::with_capacity(nodes, 0);
        for _ in 0..nodes {
            graph.add_node(());
        }
        graph.extend_with_edges(edges);
        let (mut numbers, mut is_cyclic) = (vec![0; nodes], vec![false; nodes]);
        for (number, component) in kosaraju_scc(&graph).into_iter().enumerate() {
            component.into_iter().for_each(|node| numbers[node.index()] = number);
        }
        for edge in graph.raw_edges() {
            let (from, to) = (edge.source().index(), edge.target().index());
            is_cyclic[from] |= numbers[from] == numbers[to];
        }
        Components { numbers, is_cyclic }
    }

    /// Whether a node lies on a cycle.
    pub fn is_cyclic(&self, node: usize) -> bool {
        self.is_cyclic.get(node).is_some_and(|is_cyclic| *is_cyclic)
    }

    /// Whether two nodes are in one component.
    pub fn are_together(&self, first: usize, second: usize) -> bool {
        self.numbers[first] == self.numbers[second]
    }
}
