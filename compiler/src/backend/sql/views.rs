//! The views of a program, from its tables upwards.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::aggregate::Proofs;
use super::block::Block;
use super::dialect::Dialect;
use super::goal::{Definition, Outcome, Translator};
use super::refusal::untyped_recursion;
use super::refusal::{Cause, Refusal, by_value};
use super::scalar::{Kind, Scalar, Type};
use super::schema::Schema;
use super::select::{Relation, Select, Table, numbered};
use crate::analysis::dependency::{Components, closure, uses};
use crate::front::diagnostic::Diagnostic;
use crate::front::{Loaded, Lowered};
use crate::ir::notation::quoted;
use crate::ir::{Atom, Best, Fold, Origin, PredId, Program, Semantics, Span};

/// A predicate as the union of some queries.
pub struct View {
    pub relation: Rc<Relation>,
    pub selects: Vec<Select>,
    /// Which of their rows it keeps, if it is recursive and does not keep all.
    pub best: Option<Best>,
}

/// A table that the database must have.
pub struct Input {
    pub name: String,
    /// The same table, or a view of it that names its columns.
    pub relation: Rc<Relation>,
}

/// A program as SQL.
pub struct Views<'a> {
    pub(super) translator: Translator<'a>,
    pub(super) inputs: Vec<Input>,
    /// The views of each recursion, and each other view by itself. None reads a later one.
    pub(super) components: Vec<Vec<View>>,
    /// What the user should know of them.
    pub remarks: Vec<Diagnostic>,
}

/// What a refusal calls a predicate.
pub fn subject(program: &Program, pred: PredId) -> String {
    let written = &program[program.source_of(pred)];
    if written.origin == Origin::Query { "the query".to_owned() } else { quoted(written.functor) }
}

/// The components of some predicates in the order of the source, but each after those that it calls.
fn in_written_order(program: &Program, graph: &Components, preds: &[PredId]) -> Vec<Vec<PredId>> {
    let mut components = graph.lowest_first();
    components.retain(|members| preds.binary_search(&members[0]).is_ok());
    // Each is wanted by the first place that needs it.
    let mut places: FxHashMap<usize, Span> = FxHashMap::default();
    for members in components.iter().rev() {
        let (number, spans) = (graph.number(members[0]), members.iter().map(|pred| program[*pred].span));
        let place = spans.chain(places.get(&number).copied()).min().unwrap_or_default();
        for each in members.iter().flat_map(|pred| program[*pred].callees().chain([*pred])) {
            places.entry(graph.number(each)).and_modify(|own| *own = place.min(*own)).or_insert(place);
        }
    }
    components.sort_by_key(|members| places[&graph.number(members[0])]);
    components
}

impl<'a> Views<'a> {
    /// The views that the queries need and one for each of those, or else the views for all the user's predicates.
    pub fn new(
        (program, loaded, lowered): (&'a Program, &'a Loaded, &'a Lowered),
        is_for_queries: bool,
        dialect: Dialect,
    ) -> Result<Views<'a>, Vec<Diagnostic>> {
        let wanted = if is_for_queries { Origin::Query } else { Origin::Source };
        let roots = program.ids().filter(|pred| program[*pred].origin == wanted).collect_vec();
        let needed = closure(program, roots.iter().copied(), |pred| program[pred].callees());
        let files = loaded.files.iter().copied().chain(program.queries.iter().map(|query| query.span.file)).collect();
        let mut translator = Translator::new(program, files, dialect);
        let (graph, mut schema) = (Components::of(program), Schema::new(program, lowered, dialect));
        let inputs = schema.inputs(&needed, &mut translator.definitions);
        let has_view = |pred: &PredId| {
            let (own, is_needed) = (&program[*pred], needed.binary_search(pred).is_ok());
            // A recursion that is copied for a known goal, or for its best answers, needs a name to call itself by.
            let is_copy = program.copied.contains_key(pred) && !own.is_sequential() && own.primitive.is_none();
            let is_helper = own.best.is_some() || is_copy && graph.is_recursive(*pred);
            is_needed
                && (own.origin == wanted
                    || own.origin == Origin::Source
                    || is_helper && program[program.source_of(*pred)].origin == Origin::Source)
        };
        let mut components = Vec::new();
        for members in in_written_order(program, &graph, &needed) {
            let members = members
                .into_iter()
                .filter(|pred| has_view(pred) && !translator.definitions.contains_key(pred))
                .collect_vec();
            match translator.component(&members, &mut schema, members.iter().any(|pred| graph.is_recursive(*pred))) {
                Ok(views) => components.extend((!views.is_empty()).then_some(views)),
                Err(refusal) => translator
                    .definitions
                    .extend(members.iter().map(|pred| (*pred, Definition::Unfolded(refusal.clone())))),
            }
        }
        let (errors, notes) = translator.without_views(&needed, &graph);
        let is_untyped = |view: &&View| view.relation.columns.iter().any(|(_, of)| of.kind == Kind::Any);
        let untyped = components
            .iter()
            .filter_map(|views: &Vec<View>| views.iter().find(is_untyped))
            .map(|view| view.relation.pred);
        let untyped =
            untyped.filter(|pred| graph.is_recursive(*pred)).map(|pred| untyped_recursion(program[pred].span));
        let remarks = translator.by_value.iter().copied().map(by_value).chain(untyped).chain(notes).collect();
        if errors.is_empty() { Ok(Views { translator, inputs, components, remarks }) } else { Err(errors) }
    }
}

impl Translator<'_> {
    /// An error for each predicate that has no view and no caller to be unfolded into, and a note for each other.
    fn without_views(&self, needed: &[PredId], graph: &Components) -> (Vec<Diagnostic>, Vec<Diagnostic>) {
        let program = self.program;
        let (mut errors, mut notes) = (Vec::new(), Vec::new());
        let is_called_from_above = |pred: PredId| {
            let is_above = |caller: &PredId| {
                graph.number(*caller) != graph.number(pred) && program.source_of(*caller) != program.source_of(pred)
            };
            let uses = uses(program, needed.iter().copied().filter(is_above));
            needed.iter().any(|each| {
                uses[each.index()] > 0
                    && (graph.number(*each) == graph.number(pred) || program.source_of(*each) == pred)
            })
        };
        for &pred in needed.iter().filter(|pred| matches!(program[**pred].origin, Origin::Source | Origin::Query)) {
            match self.definitions.get(&pred) {
                Some(Definition::Unfolded(refusal)) if is_called_from_above(pred) => {
                    notes.push(refusal.note(program[pred].functor))
                }
                Some(Definition::Unfolded(refusal) | Definition::Refused(refusal)) => errors.push((refusal, pred)),
                _ => {}
            }
        }
        let errors = errors.into_iter().unique_by(|(refusal, _)| refusal.span);
        (errors.map(|(refusal, pred)| refusal.diagnostic(&subject(program, pred))).collect(), notes)
    }

    /// The views of some predicates that may call each other. Their types are widened until they hold every row, which
    /// ends since a type can be widened only a few times.
    fn component(&mut self, members: &[PredId], schema: &mut Schema, is_recursive: bool) -> Outcome<Vec<View>> {
        let Some(first) = members.first() else { return Ok(Vec::new()) };
        (self.span, self.component) =
            (self.program[*first].span, if is_recursive { members.to_vec() } else { Vec::new() });
        if is_recursive && self.program.semantics == Semantics::Completion {
            return self.refuse(Cause::Completion);
        }
        self.definitions.extend(members.iter().map(|pred| (*pred, Definition::Empty)));
        let (warned, mut views) = (self.by_value.len(), FxHashMap::<PredId, View>::default());
        loop {
            let mut has_changed = false;
            for &pred in members {
                let before = views.get(&pred).filter(|view| !view.selects.is_empty()).map(|view| view.relation.clone());
                let view =
                    self.view(pred, schema, before.as_deref()).inspect_err(|_| self.by_value.truncate(warned))?;
                if !view.selects.is_empty() {
                    has_changed |= before.as_ref() != Some(&view.relation);
                    self.definitions.insert(pred, Definition::View(view.relation.clone()));
                }
                views.insert(pred, view);
            }
            if !has_changed || !is_recursive {
                return Ok(members.iter().filter_map(|pred| views.remove(pred)).collect());
            }
        }
    }

    fn view(&mut self, pred: PredId, schema: &mut Schema, before: Option<&Relation>) -> Outcome<View> {
        let (predicate, mut block) = (&self.program[pred], Block::default());
        let head = block.fresh(predicate.functor.arity);
        (self.span, self.goals) = (predicate.span, 0);
        let blocks = self.unfolded(block, &Atom { pred, args: head.clone() })?;
        let mut rows = Vec::new();
        for block in blocks {
            self.span = block.clause.unwrap_or(predicate.span);
            let mut row = self.scalars(&block, &head)?;
            if let Some(Best { column, .. }) = predicate.best {
                row[column] = self.comparable(&block, row[column].clone())?;
            }
            rows.push((block, row));
        }
        let types = self.settled_types(&mut rows, head.len(), before)?;
        let relation = Rc::new(schema.view(pred, &types).map_err(|cause| Refusal { cause, span: predicate.span })?);
        let selects = rows.into_iter().map(|(block, row)| block.select(self.stored(&row, &types))).collect_vec();
        Ok(match predicate.best {
            Some(best) if self.component.is_empty() && !selects.is_empty() => {
                View { selects: vec![self.best_rows(selects, &types, best)], relation, best: None }
            }
            best => View { relation, selects, best },
        })
    }

    /// The types for some rows. In a recursion a column's first rows fix its type, and an engine may round the others to
    /// fit. So there a value of no declared type is checked against the column's.
    fn settled_types(
        &mut self,
        rows: &mut [(Block, Vec<Scalar>)],
        width: usize,
        before: Option<&Relation>,
    ) -> Outcome<Vec<Type>> {
        for place in (0..width).filter(|_| !self.component.is_empty()).collect_vec() {
            let declared = |scalar: &Scalar| {
                if scalar.expression.operands().is_empty() { scalar.kind } else { scalar.kind.or(Kind::Integer) }
            };
            let kinds =
                rows.iter().map(|(_, row)| declared(&row[place])).chain(before.map(|own| own.columns[place].1.kind));
            let Some(kind) = kinds
                .filter(|kind| !matches!(kind, Kind::Any | Kind::Null))
                .reduce(|one, other| one.join(other).unwrap_or(one))
            else {
                continue;
            };
            for (block, row) in rows.iter_mut().filter(|(_, row)| row[place].kind == Kind::Any) {
                let complaint = "a column of no declared type has a fraction";
                row[place] = if kind == Kind::Integer {
                    self.whole(block, row[place].clone(), complaint)
                } else {
                    Scalar { kind, ..row[place].clone() }
                };
            }
        }
        let mut types = self.types(width, [])?;
        for (block, row) in &*rows {
            self.span = block.clause.unwrap_or(self.span);
            let so_far =
                row.iter().zip(&types).map(|(scalar, of)| Scalar::new(scalar.expression.clone(), *of)).collect();
            types = self.types(width, [&so_far, row])?;
        }
        let widened = |(own, (_, earlier)): (&Type, &(Rc<str>, Type))| {
            own.join(Type { kind: earlier.kind.or(own.kind), ..*earlier }).unwrap_or(*own)
        };
        Ok(before.map_or(types.clone(), |before| types.iter().zip(&before.columns).map(widened).collect()))
    }

    /// The query for the best of some rows that differ in one column.
    pub(super) fn best_rows(&self, mut selects: Vec<Select>, types: &[Type], Best { column, extreme }: Best) -> Select {
        let mut types = types.to_vec();
        types[column..].rotate_left(1);
        selects.iter_mut().for_each(|select| select.columns[column..].rotate_left(1));
        let keys = types.len() - 1;
        let (mut best, _) = self.fold(Proofs { selects, types, keys, is_distinct: false }, Fold::Extreme(extreme));
        if keys == 0 {
            // With no keys, there is a row even where there were none.
            let table = Table::union(vec![best], false);
            let value = table.column(numbered(0));
            return Select { tests: vec![value.is_null().negated()], ..Select::of(table, vec![value]) };
        } else if column < keys {
            let table = Table::union(vec![best], false);
            best = Select::of(table.clone(), (0..=keys).map(|place| table.column(numbered(place))).collect());
            best.columns[column..].rotate_right(1);
        }
        best
    }
}
