//! From a call to the rules that each stage evaluates.
//!
//! Nested calls are unfolded, which leaves conditions with runs of updates between them. Each
//! condition gets a `ready` predicate that holds the values of the variables so far:
//!
//! ```text
//! move(X) :- emp(X, toy), -emp(X, toy), +emp(X, shoe), not idle(X).
//!
//! stage 0    move_ready(X) :- emp(X, toy).
//!            delete emp(X, toy) :- move_ready(X).
//!            insert emp(X, shoe) :- move_ready(X).
//! stage 1    move_ready_1(X) :- move_ready(X), not idle(X).
//!            move_stuck(X) :- move_ready(X), not move_ready_1(X).
//! ```

use itertools::Itertools;

use super::refusal::TransactionRefusal;
use crate::extension::Extensions;
use crate::ir::{
    Atom, Bindings, Clause, Functor, Goal, Literal, Origin, PredId, Program, Span, Symbol, Term, Terms, VarSet,
};

/// The goals of an unfolded transaction, and the nodes of its terms. Nested calls can double both at each level.
const MOST_GOALS: usize = 2000;
const MOST_NODES: usize = 1 << 20;

/// What updates mean.
#[derive(Clone, Copy, Debug, Default)]
pub struct UpdatePolicy {
    /// Whether each update sees those before it, and not the state that they all started from.
    pub is_sequential: bool,
    /// Whether inserting a fact that is there, or deleting one that is not, aborts.
    pub is_strong: bool,
}

/// An insertion or a deletion.
#[derive(Clone, Copy)]
pub struct Update {
    pub target: PredId,
    pub is_insertion: bool,
}

/// What the answers of a stage rule are for.
#[derive(Clone, Copy)]
pub enum StageRole {
    /// There must be some.
    Precondition,
    /// Later rules read them.
    Bindings,
    /// The same, for a condition that is evaluated again before a sequential update.
    Recheck,
    /// The earlier bindings that a condition lets through.
    Passed,
    /// There must be none: they fail the condition of this rule.
    Stuck(PredId),
    /// There must be none: a strong update finds them done already.
    Redundant(Update),
    /// The next stage gains or loses them.
    Update(Update),
}

/// A predicate with one clause, which is evaluated in the state of its stage.
pub struct StageRule {
    pub pred: PredId,
    pub stage: usize,
    pub role: StageRole,
}

/// The stage rules of a call, in the order of their evaluation.
pub struct StagePlan {
    pub name: Symbol,
    pub rules: Vec<StageRule>,
}

/// A condition, and the updates that follow it.
#[derive(Default)]
struct Block {
    condition: Vec<Literal>,
    updates: Vec<(Update, Vec<Term>, Span)>,
}

impl StagePlan {
    /// Adds the rules to the program.
    pub fn new(
        program: &mut Program,
        call: PredId,
        extensions: &Extensions,
        policy: UpdatePolicy,
    ) -> Result<StagePlan, TransactionRefusal> {
        let span = program[call].span;
        let (clause, sources) = unfolded(program, call, extensions)?;
        let blocks = blocks(program, &clause, &sources, extensions)?;
        if blocks.iter().all(|block| block.updates.is_empty()) {
            return Err(TransactionRefusal::NoUpdate { span });
        }
        let named =
            [call].into_iter().chain(program[call].callees()).find(|pred| extensions.transactions.contains(pred));
        let name = named.map_or(Symbol::new("update"), |pred| program[pred].functor.name);
        let plan = StagePlan { name, rules: Vec::new() };
        let mut planner = StagePlanner { program, call, names: &clause.names, policy, stage: 0, ready: None, plan };
        for (place, block) in blocks.iter().enumerate() {
            let updated = blocks[place..].iter().flat_map(|block| &block.updates).flat_map(|(_, args, _)| args.vars());
            let later: VarSet =
                updated.chain(blocks[place + 1..].iter().flat_map(|next| next.condition.vars())).collect();
            planner.block(block, &later, span);
        }
        Ok(planner.plan)
    }

    /// The predicates that it updates.
    pub fn targets(&self) -> Vec<PredId> {
        let target =
            |rule: &StageRule| if let StageRole::Update(update) = rule.role { Some(update.target) } else { None };
        self.rules.iter().filter_map(target).unique().collect()
    }
}

/// The clause of a call with every transaction in it unfolded, and for each literal, the call that
/// it came from.
fn unfolded(
    program: &Program,
    call: PredId,
    extensions: &Extensions,
) -> Result<(Clause, Vec<usize>), TransactionRefusal> {
    let only_clause = |pred: PredId| match &program[pred].clauses[..] {
        [clause] => Ok(clause),
        _ => Err(TransactionRefusal::NotOneRule { functor: program[pred].functor, span: program[pred].span }),
    };
    let mut whole = Clause { body: Vec::new(), ..only_clause(call)?.clone() };
    let mut open = only_clause(call)?.body.iter().rev().map(|literal| (literal.clone(), 0)).collect_vec();
    // For each call, the transactions that it lies within.
    let (mut callers, mut sources, mut bindings) = (vec![vec![call]], Vec::new(), Bindings::default());
    while let Some((literal, source)) = open.pop() {
        let span = literal.span;
        let Some(Atom { pred, args }) = literal.goal.atom().filter(|atom| extensions.transactions.contains(&atom.pred))
        else {
            whole.body.push(literal);
            sources.push(source);
            continue;
        };
        if callers[source].contains(pred) {
            return Err(TransactionRefusal::Recursive { functor: program[*pred].functor, span });
        }
        let rule = only_clause(*pred)?.shifted(whole.names.len() as u32);
        if !args.iter().zip(&rule.head).all(|(arg, parameter)| bindings.unify(arg, parameter)) {
            return Err(TransactionRefusal::NoMatch { span, rule: rule.span });
        }
        open.extend(rule.body.into_iter().rev().map(|literal| (literal, callers.len())));
        whole.names.extend(rule.names);
        callers.push([&callers[source][..], &[*pred]].concat());
        if whole.body.len() + open.len() + callers.len() > MOST_GOALS {
            return Err(TransactionRefusal::TooLarge { span });
        }
    }
    if bindings.applied_size(&whole) > MOST_NODES {
        return Err(TransactionRefusal::TooLarge { span: whole.span });
    }
    Ok((bindings.apply(&whole), sources))
}

/// Updates run side by side only where they stand next to each other in one rule.
fn blocks(
    program: &Program,
    clause: &Clause,
    sources: &[usize],
    extensions: &Extensions,
) -> Result<Vec<Block>, TransactionRefusal> {
    let (mut blocks, mut block, mut last_source) = (Vec::new(), Block::default(), 0);
    let (sorts, goals): (Vec<_>, Vec<_>) =
        clause.body.iter().zip(sources).partition(|(literal, _)| literal.goal.is_sort());
    let mut goals = goals.into_iter();
    while let Some((literal, &source)) = goals.next() {
        let sign = literal.goal.atom().and_then(|atom| extensions.signs.iter().position(|sign| *sign == atom.pred));
        if !block.updates.is_empty() && (sign.is_none() || source != last_source) {
            blocks.push(std::mem::take(&mut block));
        }
        if let Some(sign) = sign {
            let span = literal.span;
            let fact =
                goals.next().and_then(|(fact, _)| fact.goal.atom()).ok_or(TransactionRefusal::NoUpdate { span })?;
            refuse_view(program, fact.pred, span)?;
            block.updates.push((Update { target: fact.pred, is_insertion: sign == 0 }, fact.args.clone(), span));
        } else {
            block.condition.push(literal.clone());
        }
        last_source = source;
    }
    blocks.push(block);
    // A sort belongs with the first condition that binds its variable: an earlier one would leave it open.
    for (sort, _) in sorts {
        if let Some(block) = blocks.iter_mut().find(|block| sort.any_var(|var| block.condition.mentions(var))) {
            block.condition.push(sort.clone());
        }
    }
    Ok(blocks)
}

fn refuse_view(program: &Program, target: PredId, span: Span) -> Result<(), TransactionRefusal> {
    let is_rule = |clause: &&Clause| !clause.body.is_empty() || !clause.names.is_empty();
    let rule = program[target].clauses.iter().find(is_rule).map(|clause| clause.span);
    match rule.or(program[target].dual.map(|dual| program[dual].span)) {
        Some(rule) => Err(TransactionRefusal::Derived { functor: program[target].functor, span, rule }),
        None => Ok(()),
    }
}

struct StagePlanner<'a> {
    program: &'a mut Program,
    call: PredId,
    names: &'a [Symbol],
    policy: UpdatePolicy,
    stage: usize,
    /// The bindings of the last condition.
    ready: Option<Atom>,
    plan: StagePlan,
}

impl StagePlanner<'_> {
    fn rule(&mut self, kind: &str, role: StageRole, args: &Vec<Term>, body: &Vec<Literal>, span: Span) -> Atom {
        let functor = Functor::new(format!("{}_{kind}", self.plan.name).as_str(), args.len());
        let pred = self.program.add(functor, Origin::Generated(self.call), span);
        self.program[pred].define(vec![Clause::tidy(args, body, self.names, span)]);
        self.plan.rules.push(StageRule { pred, stage: self.stage, role });
        Atom { pred, args: args.clone() }
    }

    /// `later` holds the variables that are needed after the block's condition.
    fn block(&mut self, Block { condition, updates }: &Block, later: &VarSet, whole: Span) {
        let span = condition.first().map_or(whole, |literal| literal.span);
        let holds = |atom: &Atom| Literal::new(Goal::Call(atom.clone()), span);
        let fails = |atom: &Atom| Literal::new(Goal::Not(atom.clone()), span);
        let before = self.ready.take();
        let body = before.iter().map(holds).chain(condition.iter().cloned()).collect_vec();
        let known =
            before.iter().flat_map(Terms::vars).chain(condition.vars().into_iter().filter(|var| later.contains(var)));
        let args = known.unique().map(Term::Var).collect_vec();
        let role = if before.is_some() { StageRole::Bindings } else { StageRole::Precondition };
        let ready = self.rule("ready", role, &args, &body, span);
        if let Some(before) = before.filter(|_| !condition.is_empty()) {
            let passed = match before.args == ready.args {
                true => ready.clone(),
                false => self.rule("passed", StageRole::Passed, &before.args, &vec![holds(&ready)], span),
            };
            self.rule("stuck", StageRole::Stuck(ready.pred), &before.args, &vec![holds(&before), fails(&passed)], span);
        }
        for (place, (update, args, span)) in updates.iter().enumerate() {
            let mut source = ready.clone();
            if self.policy.is_sequential && place > 0 {
                self.stage += 1;
                source = self.rule("ready", StageRole::Recheck, &ready.args, &body, *span);
            }
            if self.policy.is_strong {
                let fact = Atom { pred: update.target, args: args.clone() };
                let is_done = if update.is_insertion { holds(&fact) } else { fails(&fact) };
                self.rule("redundant", StageRole::Redundant(*update), args, &vec![holds(&source), is_done], *span);
            }
            self.rule("update", StageRole::Update(*update), args, &vec![holds(&source)], *span);
        }
        self.stage += 1;
        self.ready = Some(ready);
    }
}
