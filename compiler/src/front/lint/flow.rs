//! What each column of a predicate, and each variable of a rule, holds and is used for.
//!
//! They are the nodes of a graph. An edge goes from the column of a call to the variable in it, and from a variable to
//! its column in the head. [`Traits`] travel along the edges; that a caller evaluates a value travels against them.

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::expression::{Functions, function, is_arithmetic, is_date_text, is_step};
use crate::front::written::Placed;
use crate::front::written::{SourceRule, SourceRules};
use crate::ir::{Comparison, Functor, Span, Term, Terms, Var, deep};

/// A set of the constants below.
pub type Traits = u16;

/// It is matched with a number.
pub const NUMBER: Traits = 1;
/// It is matched with an atom or a string.
pub const NAME: Traits = 1 << 1;
/// It is matched with a date in quotes, as a CSV file gives it.
pub const QUOTED_DATE: Traits = 1 << 2;
/// It is matched with a term that only looks like arithmetic, such as `a-1`, or is taken apart.
pub const SYMBOLIC: Traits = 1 << 3;
/// It is an operand of arithmetic.
pub const EVALUATED: Traits = 1 << 4;
/// A head passes it on to another argument, as it stands.
pub const RETURNED: Traits = 1 << 5;
/// A clause asks whether it is a number.
pub const TESTED: Traits = 1 << 6;
/// A head has a variable in this column.
pub const OPEN: Traits = 1 << 7;
/// A call has a number in this column.
pub const GIVEN_NUMBER: Traits = 1 << 8;
/// A call has a term in this column that looks like arithmetic, and is no step.
pub const GIVEN_TERM: Traits = 1 << 9;

/// The traits that are about one column, and stay there.
const LOCAL: Traits = OPEN | GIVEN_NUMBER | GIVEN_TERM;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Node {
    traits: Traits,
    /// The functions that heads match it with, but for those of steps.
    pub functions: Functions,
    /// A goal that evaluates it: of a column, only in a caller.
    pub evaluated_by: Option<Span>,
    /// A goal that evaluates it: of a column, only in its own clauses or below.
    pub evaluated_in: Option<Span>,
}

impl Node {
    /// Whether it has any of these traits.
    pub fn has(&self, traits: Traits) -> bool {
        self.traits & traits != 0
    }
}

/// An argument of a predicate, or all the parts of it that are one argument of one functor.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Column {
    predicate: Functor,
    index: usize,
    part: Option<(Functor, usize)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Head(Functor),
    Call(Functor),
    Equation,
    Disequation,
}

/// A term that is matched, and is a tuple or looks like arithmetic.
pub struct Site {
    /// Its rule, as an index.
    pub rule: usize,
    pub text: Placed,
    pub role: Role,
    /// What it is matched with.
    pub node: NodeIndex,
}

pub struct Flow<'r, 'a> {
    rules: &'r SourceRules<'a>,
    graph: DiGraph<Node, ()>,
    columns: FxHashMap<Column, NodeIndex>,
    /// For each rule, the node of its first variable.
    variables: Vec<usize>,
    pub sites: Vec<Site>,
    /// The operands of `is` and the comparisons.
    pub operands: Vec<Placed>,
}

/// The traits of an argument of a predicate that the language or the library has.
fn built_in(predicate: Functor, index: usize) -> Traits {
    match (predicate.parts(), index) {
        (("integer" | "rational" | "number" | "float", 1), _) => NUMBER | TESTED,
        (("is", 2), 1)
        | (("between", 3), 1)
        | (("sum", 3), 2)
        | (("sum_list" | "sumlist" | "max_list" | "min_list", 2), 0) => EVALUATED,
        (("is" | "succ", 2) | ("between" | "plus", 3), _)
        | (("length" | "atom_length" | "sum_list" | "sumlist" | "max_list" | "min_list", 2), 1)
        | (("nth0" | "nth1" | "arg", 3), 0)
        | (("numlist", 3), 0 | 1) => NUMBER,
        (("=..", 2) | ("functor", 3) | ("compound", 1), 0) | (("arg", 3), 1) => SYMBOLIC,
        ((name, 2), _) if Comparison::named(name).or(Comparison::named_in_clp(name)).is_some() => EVALUATED,
        _ => 0,
    }
}

impl<'r, 'a> Flow<'r, 'a> {
    pub fn of(rules: &'r SourceRules<'a>) -> Self {
        let (graph, columns, variables, sites, operands) = Default::default();
        let mut flow = Flow { rules, graph, columns, variables, sites, operands };
        rules.declarations.iter().for_each(|head| flow.declare(head));
        rules.all.iter().for_each(|rule| flow.add(rule));
        flow.propagate();
        flow
    }

    pub fn rule(&self, site: &Site) -> &'r SourceRule<'a> {
        &self.rules.all[site.rule]
    }

    pub fn node(&self, index: NodeIndex) -> &Node {
        &self.graph[index]
    }

    pub fn variable(&self, rule: usize, var: Var) -> NodeIndex {
        NodeIndex::new(self.variables[rule] + var.index())
    }

    /// The columns of the head in which a variable stands, and the variables that it is equated with.
    pub fn targets(&self, variable: NodeIndex) -> impl Iterator<Item = NodeIndex> {
        self.graph.neighbors_directed(variable, Outgoing)
    }

    /// The same for the columns of calls.
    pub fn sources(&self, variable: NodeIndex) -> impl Iterator<Item = NodeIndex> {
        self.graph.neighbors_directed(variable, Incoming)
    }

    /// The sets of nodes between which a term can pass.
    pub fn components(&self) -> UnionFind<usize> {
        let mut sets = UnionFind::new(self.graph.node_count());
        self.graph.raw_edges().iter().for_each(|edge| _ = sets.union(edge.source().index(), edge.target().index()));
        sets
    }

    fn column(&mut self, column: Column) -> NodeIndex {
        *self.columns.entry(column).or_insert_with(|| self.graph.add_node(Node::default()))
    }

    fn declare(&mut self, head: &Term) {
        let Some(predicate) = head.functor() else { return };
        for (index, name) in head.args().iter().enumerate() {
            if matches!(name.parts(), Some(("int" | "integer" | "float" | "number", []))) {
                let column = self.column(Column { predicate, index, part: None });
                self.graph[column].traits |= NUMBER;
            }
        }
    }

    fn add(&mut self, rule: &SourceRule) {
        self.variables.push(self.graph.node_count());
        for var in (0..rule.var_limit()).map(Var) {
            self.graph
                .add_node(Node { traits: if rule.count_in_head(var) > 1 { RETURNED } else { 0 }, ..Node::default() });
        }
        if let Some(head) = &rule.head
            && let Some(predicate) = head.term.functor()
        {
            (0..predicate.arity).for_each(|index| self.argument(head, predicate, index, Role::Head(predicate)));
        }
        if let Some(body) = &rule.body {
            self.rules.for_each_call(body, |call, is_negated| self.call(call, is_negated));
        }
    }

    /// A variable of the rule that is being added.
    fn own(&self, var: Var) -> NodeIndex {
        self.variable(self.variables.len() - 1, var)
    }

    fn call(&mut self, call: &Placed, is_negated: bool) {
        let Some(predicate) = call.term.functor() else { return };
        let is_own = self.rules.predicate(&call.term).is_some();
        let role = if is_negated { Role::Disequation } else { Role::Equation };
        match call.term.parts() {
            Some(("=" | "==", [_, _])) => return self.equate(&call.arg(0), &call.arg(1), role),
            Some(("\\=" | "\\==" | "!=" | "dif", [_, _])) => {
                return self.equate(&call.arg(0), &call.arg(1), Role::Disequation);
            }
            Some(("member" | "memberchk", [_, list])) if list.as_cons().is_some() => {
                for item in list.list_items().0 {
                    self.equate(&call.arg(0), &Placed::at(item.clone(), call.layout.arg(1).span), role);
                }
                return;
            }
            _ => {}
        }
        for index in 0..predicate.arity {
            match if is_own { 0 } else { built_in(predicate, index) } {
                EVALUATED => self.evaluate(call.arg(index), call.span()),
                traits => {
                    let column = self.column(Column { predicate, index, part: None });
                    self.graph[column].traits |= traits;
                    self.argument(call, predicate, index, Role::Call(predicate));
                }
            }
        }
    }

    fn evaluate(&mut self, operand: Placed, goal: Span) {
        for var in operand.term.vars() {
            let index = self.own(var);
            let node = &mut self.graph[index];
            node.traits |= EVALUATED;
            node.evaluated_in.get_or_insert(goal);
        }
        self.operands.push(operand);
    }

    fn argument(&mut self, atom: &Placed, predicate: Functor, index: usize, role: Role) {
        let column = Column { predicate, index, part: None };
        let (argument, node) = (atom.arg(index), self.column(column));
        self.matched(&argument, role, node);
        self.parts(&argument, role, Some(column));
    }

    fn equate(&mut self, left: &Placed, right: &Placed, role: Role) {
        let (left, right) = if right.term.as_var().is_some() { (right, left) } else { (left, right) };
        let node = match (&left.term, &right.term) {
            (Term::Var(one), Term::Var(other)) => {
                let (one, other) = (self.own(*one), self.own(*other));
                return self.graph.extend_with_edges([(one, other), (other, one)]);
            }
            (Term::Var(var), _) => self.own(*var),
            _ => {
                let node = self.graph.add_node(Node::default());
                self.matched(left, role, node);
                self.parts(left, role, None);
                node
            }
        };
        self.matched(right, role, node);
        self.parts(right, role, None);
    }

    /// Adds the parts of a term that is in this column, or else in an equation.
    fn parts(&mut self, whole: &Placed, role: Role, column: Option<Column>) {
        // The operands of an expression are not matched one by one, but those of a pair are.
        let is_expression = function(&whole.term).is_some() && !matches!(whole.term.parts(), Some(("-", [_, _])));
        let Some(functor) = whole.term.functor() else { return };
        for (index, part) in whole.args().enumerate() {
            let is_compound = !part.term.args().is_empty();
            if is_compound && (is_expression || is_arithmetic(&whole.term)) {
                continue;
            }
            let node = match column {
                Some(column) => Some(self.column(Column { part: Some((functor, index)), ..column })),
                None => is_compound.then(|| self.graph.add_node(Node::default())),
            };
            let is_rest_of_tuple = functor.parts() == (",", 2) && index == 1 && part.term.functor() == Some(functor);
            if let Some(node) = node.filter(|_| !is_rest_of_tuple) {
                self.matched(&part, role, node);
            }
            deep(|| self.parts(&part, role, column));
        }
    }

    /// Records that a term is matched with a node.
    fn matched(&mut self, text: &Placed, role: Role, node: NodeIndex) {
        let (term, is_call, rule) = (&text.term, matches!(role, Role::Call(_)), self.variables.len() - 1);
        let traits = match term {
            Term::Var(var) if is_call => {
                self.graph.add_edge(node, self.own(*var), ());
                return;
            }
            Term::Var(var) => {
                self.graph.add_edge(self.own(*var), node, ());
                OPEN
            }
            Term::Compound(_) => {
                if is_arithmetic(term) || matches!(term.parts(), Some((",", [_, _]))) {
                    self.sites.push(Site { rule, text: text.clone(), role, node });
                }
                let Some(function) = function(term) else { return };
                self.expression(term, function, role, node)
            }
            _ if term.is_number() && is_call => GIVEN_NUMBER,
            _ if term.is_number() => NUMBER,
            _ if is_call => return,
            _ if term.text().is_some_and(|(_, text)| is_date_text(text)) => NAME | QUOTED_DATE,
            Term::Transient(_) => NAME,
            _ => NAME,
        };
        self.graph[node].traits |= traits;
    }

    /// Records a term with this function at its top, and gives the traits that it shows.
    fn expression(&mut self, term: &Term, function: Functions, role: Role, node: NodeIndex) -> Traits {
        let rule = &self.rules.all[self.variables.len() - 1];
        let is_wildcard = |var| rule.name(var).is_some_and(|name| name.as_str().starts_with('_'));
        if !is_arithmetic(term) || term.any_var(is_wildcard) || term.is_ground() && matches!(role, Role::Head(_)) {
            return SYMBOLIC;
        }
        let columns = match role {
            _ if is_step(term) => return 0,
            Role::Call(_) => return GIVEN_TERM,
            Role::Head(_) => vec![node],
            // `p(X) :- X = A*B` says what `p(A*B)` does.
            Role::Equation => self.targets(node).collect(),
            Role::Disequation => return 0,
        };
        columns.into_iter().for_each(|column| self.graph[column].functions |= function);
        0
    }

    /// Each node gains finitely many traits, and is visited again only when it gains one.
    fn propagate(&mut self) {
        let mut open: Vec<NodeIndex> = self.graph.node_indices().collect();
        while let Some(from) = open.pop() {
            let Node { traits, functions, evaluated_in, .. } = self.graph[from];
            let mut targets = self.graph.neighbors_directed(from, Outgoing).detach();
            while let Some(to) = targets.next_node(&self.graph) {
                let old = self.graph[to];
                let (traits, functions) = (old.traits | traits & !LOCAL, old.functions | functions);
                self.graph[to] = Node { traits, functions, evaluated_in: old.evaluated_in.or(evaluated_in), ..old };
                if self.graph[to] != old {
                    open.push(to);
                }
            }
        }
        let mut is_column = vec![false; self.graph.node_count()];
        self.columns.values().for_each(|column| is_column[column.index()] = true);
        let variables = self.graph.node_indices().filter(|node| !is_column[node.index()]);
        let mut open: Vec<_> = variables.filter_map(|node| Some((node, self.graph[node].evaluated_in?))).collect();
        while let Some((node, goal)) = open.pop() {
            if self.graph[node].evaluated_by.is_none() {
                self.graph[node].evaluated_by = Some(goal);
                open.extend(self.sources(node).map(|source| (source, goal)));
            }
        }
    }
}
