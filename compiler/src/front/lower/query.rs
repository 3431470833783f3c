//! A query, as a predicate with one clause.

use super::body::{Body, BodyReader, equation};
use super::lambda::renamed_apart;
use super::lloyd_topor::Normaliser;
use super::names::Namespace;
use super::problem::Problem;
use super::{Lowerer, names_of};
use crate::front::syntax::Sentence;
use crate::ir::{Functor, Origin, Query, Symbol, Term, Var, VarSet};

impl Lowerer {
    /// Adds a query. Its parameters belong to the whole goal, wherever they stand. `values` are theirs, if it is to be
    /// compiled for those alone.
    pub fn query(&mut self, sentence: &Sentence, parameters: &[Var], values: &[Term]) {
        let (sentence, span) = (&*renamed_apart(sentence, parameters), sentence.layout.span);
        let read = |reader: &mut BodyReader| ((), reader.body(&sentence.term, &sentence.layout));
        let ((), mut body, mut scope) =
            self.read((Namespace::Query(self.names.modules.at(span)), false), names_of(sentence), span, read);
        let shown: VarSet = parameters.iter().copied().chain(scope.answer_variables(&body)).collect();
        if !values.is_empty() {
            let given = parameters.iter().zip(values).map(|(var, value)| equation(&Term::Var(*var), value, span));
            body = Body::And(given.chain([body]).collect());
        }
        let formula = scope.resolve(&shown, &body);
        self.problems.extend(Problem::of_templates(sentence, &scope.shared_templates));
        let variables: Vec<Symbol> = shown.iter().map(|var| scope.names[var.index()]).collect();
        let pred = self.program.add(Functor::new("query", shown.len()), Origin::Query, span);
        let head: Vec<Term> = shown.into_iter().map(Term::Var).collect();
        let clause = Normaliser { lowerer: self, pred, names: scope.names, span }.clause(&head, formula);
        self.program[pred].define(vec![clause]);
        self.program.queries.push(Query { pred, variables, parameters: parameters.len(), span });
    }
}
