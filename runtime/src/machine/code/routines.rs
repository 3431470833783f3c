//! One routine for each way in which a variant is called, starting from the query's.

use itertools::Itertools;

use super::assembler::Assembler;
use super::instruction::{Instruction, Label};
use super::variants::{Target, VariantId, Variants};
use super::{Code, PrimitiveCall, Reg, select};
use crate::ir::{LinkedProgram, PredId};
use crate::relation::{Columns, Constants};
use crate::solver::Test;
use crate::term::span::Span;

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
    let negated = if matches!(target, Target::Call(_) | Target::Primitive { .. }) { "" } else { "not " };
    let heading = format!("{negated}{}({modes}){}", functor.name, if key.is_skipping { ", skipping" } else { "" });
    assembler.place(label);
    let recurs = assembler.recursion.is_recursive(variant) || assembler.variants.is_tabled(key.pred);
    assembler.code.headings.push((assembler.here(), recurs.then_some(key.pred), heading));
    assembler.code.arities.insert(assembler.here(), functor.arity);
    match target {
        Target::Call(_) => procedure(assembler, variant),
        Target::Primitive { span, voids, .. } => primitive(assembler, key.pred, span, voids),
        Target::Negate { if_ground, .. } if assembler.variants.is_sequential() => {
            let (if_ground, goal) = (assembler.entry(Target::Call(if_ground)), assembler.label());
            assembler.emit(Instruction::Negate { arity: functor.arity as u16, if_ground, goal });
            assembler.place(goal);
            assembler.emit(Instruction::Proceed);
        }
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

fn primitive(assembler: &mut Assembler, pred: PredId, span: Span, voids: Columns) {
    let (call, procedure) = (assembler.code.primitives.len() as u32, &assembler.program[pred]);
    let described = |primitive| PrimitiveCall { pred, primitive, arity: procedure.functor.arity, span, voids };
    assembler.code.primitives.extend(procedure.primitive.map(described));
    assembler.emit(Instruction::CallPrimitive { call });
}

/// The code that a call of a variant runs.
fn procedure(assembler: &mut Assembler, variant: VariantId) {
    if let Some(facts) = &assembler.program[assembler.variants.key(variant).pred].facts {
        let relation = assembler.code.relations.len() as u32;
        let numbered = assembler.variants.is_sequential().then(|| facts.numbered()).flatten();
        if numbered.is_some() {
            assembler.emit(Instruction::PutVariable { into: Reg(facts.width() as u16) });
        }
        assembler.code.relations.push(numbered.unwrap_or_else(|| facts.clone()));
        assembler.emit(Instruction::CallFacts { relation });
        assembler.emit(Instruction::RetryFacts { relation });
        return;
    }
    let pred = assembler.variants.key(variant).pred;
    if assembler.program[pred].primitive.is_some() {
        return primitive(assembler, pred, assembler.program[pred].span(), Columns::default());
    }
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
