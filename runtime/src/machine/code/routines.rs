//! One routine for each way in which a variant is called, starting from the query's.

use itertools::Itertools;

use super::assembler::Assembler;
use super::instruction::{Instruction, Label};
use super::variants::{Target, VariantId, Variants};
use super::{Code, select};
use crate::ir::LinkedProgram;
use crate::relation::Constants;
use crate::solver::Test;

/// The code that calls of the first `roots` variants need.
pub(super) fn generate(program: &LinkedProgram, constants: &Constants, variants: &Variants, roots: usize) -> Code {
    let mut assembler = Assembler::new(program, constants, variants, roots);
    let entries: Vec<Label> =
        (0..roots.min(variants.all.len())).map(|root| assembler.entry(Target::Call(root))).collect();
    assembler.code.entry = entries.first().copied().unwrap_or(Label::FAIL);
    while let Some((target, label)) = assembler.next_wanted() {
        routine(&mut assembler, target, label);
    }
    assembler.finish()
}

/// The code for a call of a variant, or for its negation.
fn routine(assembler: &mut Assembler, target: Target, label: Label) {
    let variant = target.variants().last().unwrap_or_default();
    let key = assembler.variants.key(variant);
    let functor = assembler.program[key.pred].functor;
    let modes = key.modes.iter().map(|mode| mode.sign()).join(",");
    let negated = if matches!(target, Target::Call(_)) { "" } else { "not " };
    let heading = format!("{negated}{}({modes}){}", functor.name, if key.is_skipping { ", skipping" } else { "" });
    assembler.place(label);
    let recurs = assembler.recursion.is_recursive(variant) || assembler.variants.is_tabled(key.pred);
    assembler.code.headings.push((assembler.here(), recurs.then_some(key.pred), heading));
    assembler.code.arities.insert(assembler.here(), functor.arity);
    match target {
        Target::Call(_) => procedure(assembler, variant),
        Target::NegateGround(_) => {
            let goal = assembler.entry(Target::Call(variant));
            assembler.emit(Instruction::NegateGround { goal });
        }
        Target::Negate { if_ground, open } => {
            let [if_ground, goal] = [if_ground, open].map(|variant| assembler.entry(Target::Call(variant)));
            assembler.emit(Instruction::Negate { arity: functor.arity as u16, if_ground, goal });
        }
    }
}

/// The code that a call of a variant runs.
fn procedure(assembler: &mut Assembler, variant: VariantId) {
    if let Some(facts) = &assembler.program[assembler.variants.key(variant).pred].facts {
        let relation = assembler.code.relations.len() as u32;
        assembler.code.relations.push(facts.clone());
        assembler.emit(Instruction::CallFacts { relation });
        assembler.emit(Instruction::RetryFacts { relation });
        return;
    }
    let pred = assembler.variants.key(variant).pred;
    if assembler.variants.is_tabled(pred) {
        let arity = assembler.program[pred].functor.arity as u16;
        assembler.emit(Instruction::CallTabled { pred, arity });
        return assembler.emit(Instruction::RetryTabled { arity });
    }
    if let Some(span) = assembler.program[pred].labeling() {
        let test = assembler.code.tests.insert_full((Test::In(true), span)).0 as u32;
        return assembler.emit(Instruction::Labeling { test });
    }
    select::clauses(assembler, variant);
    assembler.flush_cold();
}
