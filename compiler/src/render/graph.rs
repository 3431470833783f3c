//! The dependency graph as a picture.

use rustc_hash::FxHashMap;

use super::findings::check::stratum_name;
use super::picture::{Arrow, Fill, Picture, PictureNode};
use crate::analysis::strata::Strata;
use crate::ir::notation::indicator;
use crate::ir::{Origin, Program};

/// The fill of each stratum, in turn.
const FILLS: [Fill; 5] = [Fill::Blue, Fill::Green, Fill::Yellow, Fill::Violet, Fill::Red];

/// One node for each predicate, grouped by stratum, and an arrow from each to those it calls.
pub fn dependencies(program: &Program) -> Picture {
    let Strata { class, strata, edges } = Strata::of(program);
    let mut picture = Picture {
        groups: (1..=strata.len()).map(|number| stratum_name(&class, number)).collect(),
        ..Picture::default()
    };
    let mut places = FxHashMap::default();
    for (group, pred) in
        strata.iter().enumerate().flat_map(|(group, preds)| preds.iter().map(move |pred| (group, *pred)))
    {
        places.insert(pred, picture.nodes.len());
        let label = indicator(program[pred].functor);
        let (fill, is_faint) = (FILLS[group % FILLS.len()], program[pred].origin != Origin::Source);
        picture.nodes.push(PictureNode { label, caption: String::new(), fill, group: Some(group), is_faint });
    }
    picture.arrows = edges
        .iter()
        .map(|edge| Arrow { from: places[&edge.from], to: places[&edge.to], is_negative: edge.is_negative })
        .collect();
    picture
}
