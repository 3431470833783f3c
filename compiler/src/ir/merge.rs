//! Putting two versions of a program into one.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::types::Types;
use super::{
    Aggregate, Atom, Clause, Functor, Goal, Numbering, Origin, PredId, Predicate, Primitive, Program, Relation, Term,
};

fn renamed_atom(atom: &Atom, id: &impl Fn(PredId) -> PredId) -> Atom {
    Atom { pred: id(atom.pred), args: atom.args.clone() }
}

fn renamed_clause(clause: &Clause, id: &impl Fn(PredId) -> PredId) -> Clause {
    let mut clause = clause.clone();
    clause.body.iter_mut().filter_map(|literal| literal.goal.atom_mut()).for_each(|atom| atom.pred = id(atom.pred));
    clause
}

fn renamed_primitive(primitive: Primitive, id: &impl Fn(PredId) -> PredId) -> Primitive {
    match primitive {
        Primitive::Aggregate(aggregate) => Primitive::Aggregate(Aggregate { goal: id(aggregate.goal), ..aggregate }),
        Primitive::Distinct { tabled, order } => Primitive::Distinct { tabled: id(tabled), order: order.map(id) },
        other => other,
    }
}

fn signature(program: &Program, pred: PredId) -> Option<&Vec<Term>> {
    program.types.as_ref()?.signature(pred)
}

impl Program {
    /// Adds the predicates of another program, with `new:` before their names, and gives what each has become. One that
    /// means the same as its namesake here, for all that it depends on, becomes that.
    pub fn absorb(&mut self, other: &Program) -> Vec<PredId> {
        let has_same_types = self.has_types_of(other);
        let mut shared: FxHashMap<PredId, PredId> =
            other.ids().filter_map(|pred| Some((pred, self.find(other[pred].functor)?))).collect();
        shared.retain(|theirs, own| self.has_rows_of(*own, other, *theirs));
        while let differing @ [_, ..] = &shared
            .iter()
            .filter(|(theirs, own)| !self.is_like(**own, other, **theirs, &shared))
            .map(|(theirs, _)| *theirs)
            .collect::<Vec<PredId>>()[..]
        {
            differing.iter().for_each(|pred| _ = shared.remove(pred));
        }
        let mut add = |pred: PredId| {
            let Predicate { functor, span, .. } = other[pred];
            self.add(Functor::new(format!("new:{}", functor.name).as_str(), functor.arity), Origin::Library, span)
        };
        let ids: Vec<PredId> =
            other.ids().map(|pred| shared.get(&pred).copied().unwrap_or_else(|| add(pred))).collect();
        let id = |pred: PredId| ids[pred.index()];
        for pred in other.ids().filter(|pred| !shared.contains_key(pred)) {
            let mut copy = other[pred].clone();
            copy.functor = self[id(pred)].functor;
            copy.origin = match copy.origin {
                Origin::Generated(parent) => Origin::Generated(id(parent)),
                Origin::Dual(of) => Origin::Dual(id(of)),
                origin => origin,
            };
            copy.define(copy.clauses.iter().map(|clause| renamed_clause(clause, &id)).collect());
            copy.facts = copy.facts.map(|table| self.renumbered(&table, &other.constants));
            (copy.dual, copy.primitive) = (copy.dual.map(id), copy.primitive.map(|own| renamed_primitive(own, &id)));
            copy.shortcuts.iter_mut().for_each(|shortcut| shortcut.pred = id(shortcut.pred));
            self[id(pred)] = copy;
        }
        self.copied.extend(other.copied.iter().map(|(copy, call)| (id(*copy), renamed_atom(call, &id))));
        self.lacking.extend(other.lacking.clone());
        self.types = self
            .types
            .as_ref()
            .zip(other.types.as_ref())
            .filter(|_| has_same_types)
            .map(|(own, theirs)| Arc::new(own.joined(theirs, &id)));
        ids
    }

    /// Whether the two have the same sorts, and give the same ones to predicates of one name.
    pub fn has_types_of(&self, other: &Program) -> bool {
        let basis = |types: &Arc<Types>| {
            let definitions: Vec<_> =
                types.definitions.iter().map(|(name, own)| (*name, own.constructors.clone())).collect();
            (definitions, types.universe, types.is_tight, types.mixes_numbers)
        };
        let agrees = |theirs: PredId| {
            self.find(other[theirs].functor).is_none_or(|own| signature(self, own) == signature(other, theirs))
        };
        self.types.as_ref().map(basis) == other.types.as_ref().map(basis)
            && other.ids().filter(|pred| other[*pred].origin == Origin::Source).all(agrees)
    }

    fn has_rows_of(&self, own: PredId, other: &Program, theirs: PredId) -> bool {
        fn rows(program: &Program, pred: PredId) -> impl Iterator<Item = Vec<Term>> {
            program[pred].facts.iter().flat_map(|table| table.written()).map(|row| program.constants.terms(row))
        }
        rows(self, own).eq(rows(other, theirs))
    }

    /// Whether two predicates have the same definition, if those that are `shared` do.
    fn is_like(&self, own: PredId, other: &Program, theirs: PredId, shared: &FxHashMap<PredId, PredId>) -> bool {
        let id = |pred: PredId| shared.get(&pred).copied().unwrap_or(PredId(u32::MAX));
        let parts = |clause: Clause| (clause.goals().cloned().collect::<Vec<Goal>>(), clause.head);
        let (one, two) = (&self[own], &other[theirs]);
        (one.request, one.best, one.sequencing, one.dual) == (two.request, two.best, two.sequencing, two.dual.map(id))
            && one.primitive == two.primitive.map(|primitive| renamed_primitive(primitive, &id))
            && signature(self, own) == signature(other, theirs)
            && one
                .clauses
                .iter()
                .cloned()
                .map(parts)
                .eq(two.clauses.iter().map(|clause| parts(renamed_clause(clause, &id))))
    }

    /// A table whose terms another program has numbered.
    fn renumbered(&mut self, table: &Relation, theirs: &Numbering) -> Arc<Relation> {
        let (constants, mut own) = (Numbering::extend(&mut self.constants), Relation::new(table.width()));
        for row in table.written() {
            own.push(&theirs.terms(row).iter().map(|term| constants.value(term)).collect::<Vec<_>>());
        }
        Arc::new(own)
    }
}
