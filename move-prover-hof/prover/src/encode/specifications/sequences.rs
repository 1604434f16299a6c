//! Sequences of states. `S[n]` is a round applied `n` times to the first state, so defining one assumes nothing.

use super::Specs;
use super::env::{Env, Moment, Snapshot};
use super::literals::Literal;
use crate::encode::error::{Result, unsupported};
use crate::encode::facts::Meaning;
use crate::encode::values::MemoryId;
use move_model::{Exp, LabelId, LocalId, Round};
use move_prover_ivl::{Sort, Symbol, Term};
use move_syntax::Loc;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Up to this index a state is written out.
const MAX_WRITTEN_OUT: usize = 16;

/// By what a round does.
pub(super) type Iterations = FxHashMap<Rc<Literal>, Symbol>;

/// One state of a sequence.
#[derive(Clone)]
pub(super) struct Stage {
    pub state: Rc<Snapshot>,
    /// If calls have a result: whether one has given any so far, and the last.
    pub result: Option<(Term, Term)>,
}

/// The states of a round as far as its steps have come.
pub(super) struct OpenRound {
    counter: Term,
    stages: Vec<(LabelId, Rc<Stage>)>,
}

pub(super) struct Sequence {
    pub first: Stage,
    /// What rounds change. With the last result, these are the parts of a state.
    pub memories: Vec<MemoryId>,
    locals: Vec<LocalId>,
    /// The counter, and then the parts at the start of a round.
    vars: Vec<Term>,
    /// The parts of the states within that round, and of the next, which goes by the sequence's own label.
    ends: Vec<(LabelId, Vec<Term>)>,
    symbol: Symbol,
    /// The arguments of the symbol, but for the index.
    args: Vec<Term>,
}

impl<'a> Specs<'a> {
    pub(super) fn with_indexed(
        &self,
        env: &Env<'a>,
        sequence: LabelId,
        label: LabelId,
        index: &'a Exp,
    ) -> Result<Env<'a>> {
        let (loc, index, mut inner) = (index.loc, self.eval(env, index)?, env.clone());
        let open = env.round.iter().filter(|round| round.counter == index).flat_map(|round| &round.stages);
        let stage = match open.rev().find(|(own, _)| *own == sequence) {
            Some((_, stage)) => stage.clone(),
            None => Rc::new(self.stage_of(env, sequence, index, loc)?),
        };
        inner.labels.push((label, Moment::InSequence(stage)));
        Ok(inner)
    }

    pub(super) fn last_result(&self, env: &Env<'a>, otherwise: Term, loc: Loc) -> Result<Term> {
        let result = if let Moment::InSequence(stage) = &env.now { stage.result } else { None };
        match result.filter(|&(_, value)| self.t.sort_of(value) == self.t.sort_of(otherwise)) {
            Some((is_given, value)) => Ok(self.t.ite(is_given, value, otherwise)),
            None => unsupported(loc, "`last_result` outside a sequence whose calls give a value of this type"),
        }
    }

    fn stage_of(&self, env: &Env<'a>, label: LabelId, index: Term, loc: Loc) -> Result<Stage> {
        let find = |block: usize| {
            let rounds = self.blocks.borrow()[block].rounds.clone();
            rounds
                .iter()
                .position(|round| round.defines(label))
                .map(|position| (block, position, rounds[position].sequence))
        };
        let Some((block, position, own)) = self.blocks_of(env).find_map(find) else {
            return unsupported(loc, "an indexed state inside a `choose` or a function value");
        };
        let sequence = self.sequence(block, position, loc)?;
        let parts = self.parts_at(&sequence, index);
        Ok(self.stage_from(
            &sequence,
            &if label == own { parts } else { self.parts_after(&sequence, label, index, &parts) },
        ))
    }

    pub(super) fn sequence(&self, block: usize, position: usize, loc: Loc) -> Result<Rc<Sequence>> {
        let known = self.blocks.borrow()[block].sequences.get(&position).cloned();
        match known {
            Some(Some(sequence)) => return Ok(sequence),
            Some(None) => {
                return unsupported(loc, "a step that reads another state of its sequence than those of its round");
            }
            None => drop(self.blocks.borrow_mut()[block].sequences.insert(position, None)),
        }
        let (entry, rounds) = {
            let block = &self.blocks.borrow()[block];
            (block.before.clone(), block.rounds.clone())
        };
        let sequence = self.define_sequence(&entry, &rounds[position], loc).map(Rc::new);
        let sequences = &mut self.blocks.borrow_mut()[block].sequences;
        match &sequence {
            Ok(sequence) => sequences.insert(position, Some(sequence.clone())),
            Err(_) => sequences.remove(&position),
        };
        sequence
    }

    /// Runs one round from a state of variables. What that leaves alone is then taken from the first state.
    fn define_sequence(&self, entry: &Env<'a>, round: &Round<'a>, loc: Loc) -> Result<Sequence> {
        let t = self.t;
        let start = if round.has_own_start { self.moment_of(entry, round.sequence, loc)? } else { entry.entry.clone() };
        let (start, counter) = (self.snapshot(&start)?, t.bound("i", Sort::INT));
        let carried = round.carried_type().map(|ty| self.values.sort(&entry.ty(ty)));
        let any = Stage {
            state: Rc::new(Snapshot {
                memory: self.values.any_memory(),
                locals: start.locals.iter().map(|(&local, &value)| (local, self.variable_like(value))).collect(),
            }),
            result: carried.map(|sort| (t.bound("has_result", Sort::BOOL), t.bound("result", sort))),
        };
        let ends = self.run_round(entry, round, counter, &any)?;
        let mut memories: Vec<MemoryId> =
            ends.iter().flat_map(|(_, end)| self.values.differing(&any.state.memory, &end.state.memory)).collect();
        memories.sort();
        memories.dedup();
        let is_changed =
            |local: &LocalId| ends.iter().any(|(_, end)| end.state.locals.get(local) != any.state.locals.get(local));
        let (locals, kept): (Vec<LocalId>, Vec<LocalId>) = start.locals.keys().copied().partition(is_changed);
        let parts = |stage: &Stage| -> Vec<Term> {
            let contents = memories.iter().map(|&id| self.values.content(&stage.state.memory, id));
            let values = locals.iter().map(|local| stage.state.locals[local]);
            contents.chain(values).chain(stage.result.into_iter().flat_map(<[Term; 2]>::from)).collect()
        };
        let fixed = |part: Term| {
            let read =
                self.values.variables_in(&any.state.memory, part).into_iter().filter(|(id, _)| !memories.contains(id));
            let contents = read.map(|(id, var)| (var, self.values.content(&start.memory, id)));
            let values = kept.iter().map(|local| (any.state.locals[local], start.locals[local]));
            t.substitute(part, &contents.chain(values).collect::<Vec<_>>())
        };
        let ends: Vec<(LabelId, Vec<Term>)> =
            ends.iter().map(|(label, end)| (*label, parts(end).into_iter().map(fixed).collect())).collect();
        let first = Stage {
            result: carried.map(|sort| (t.bool(false), self.values.model("no result", &[], &[], sort))),
            state: start.clone(),
        };
        let vars = [vec![counter], parts(&any)].concat();
        let (step, mut args) = self.shape_of(&vars, self.packed_parts(ends[0].1.clone()));
        let symbol = self.iteration(&step, &args);
        args.extend(parts(&first));
        Ok(Sequence { first, memories, locals, vars, ends, symbol, args })
    }

    /// The state after the round, and then those within it.
    fn run_round(
        &self,
        entry: &Env<'a>,
        round: &Round<'a>,
        counter: Term,
        start: &Stage,
    ) -> Result<Vec<(LabelId, Rc<Stage>)>> {
        let (t, mut now, mut env) = (self.t, Rc::new(start.clone()), entry.clone());
        let mut stages = vec![(round.sequence, now.clone())];
        for step in &round.steps {
            if stages.iter().all(|(label, _)| *label != step.to) {
                stages.push((step.to, now.clone()));
            }
        }
        env.bind(round.counter, counter);
        for step in &round.steps {
            env.round = Some(Rc::new(OpenRound { counter, stages: stages.clone() }));
            let guards = step.guards.iter().map(|&(guard, holds)| Ok(t.eq(self.eval(&env, guard)?, t.bool(holds))));
            let (is_due, here) = (t.all(guards.collect::<Result<Vec<_>>>()?), Moment::InSequence(now.clone()));
            let (state, outcome) =
                self.state_after(&Env { old: here.clone(), ..env.clone().at(here) }, step.operation)?;
            let given = outcome.as_ref().filter(|_| step.is_carried).map(|it| (t.bool(true), it.results[0]));
            let happens = t.and(is_due, t.all(outcome.map(|it| t.not(it.aborts))));
            now = self.merge_stages(happens, &Stage { state: Rc::new(state), result: given.or(now.result) }, &now);
            for (_, named) in stages[1..].iter_mut().filter(|(label, _)| *label == step.to) {
                *named = self.merge_stages(is_due, &now, named);
            }
        }
        stages[0].1 = now;
        Ok(stages)
    }

    fn merge_stages(&self, condition: Term, then: &Stage, otherwise: &Stage) -> Rc<Stage> {
        let either = |a: Term, b: Term| self.t.ite(condition, a, b);
        let result = then.result.zip(otherwise.result).map(|(a, b)| (either(a.0, b.0), either(a.1, b.1)));
        Rc::new(Stage { state: Rc::new(self.merge_states(condition, &then.state, &otherwise.state)), result })
    }

    fn packed_parts(&self, parts: Vec<Term>) -> Term {
        let names: Vec<String> = (0..parts.len()).map(|position| format!("part{position}")).collect();
        let fields: Vec<(&str, Sort)> =
            names.iter().zip(&parts).map(|(name, &part)| (name.as_str(), self.t.sort_of(part))).collect();
        self.t.construct(self.values.record("state", &fields), 0, parts)
    }

    /// A symbol that takes what the step captures, the parts of the first state, and how often the step is made.
    fn iteration(&self, step: &Rc<Literal>, captured: &[Term]) -> Symbol {
        if let Some(&symbol) = self.iterations.borrow().get(step) {
            return symbol;
        }
        let t = self.t;
        let like = |terms: &[Term]| terms.iter().map(|&term| t.bound("x", t.sort_of(term))).collect::<Vec<_>>();
        let (captured, first, index) = (like(captured), like(&step.params[1..]), t.bound("n", Sort::INT));
        let (vars, before) = ([&captured[..], &first, &[index]].concat(), t.sub(index, t.int(1)));
        let sorts: Vec<Sort> = vars.iter().map(|&var| t.sort_of(var)).collect();
        let symbol = t.declare("states", &sorts, t.sort_of(step.body));
        self.iterations.borrow_mut().insert(step.clone(), symbol);
        let params = like(&step.params);
        self.facts.define(symbol, vars.clone(), Meaning::Computes { body: step.at(t, &params, &captured), params });
        let earlier = t.apply(symbol, &[&captured[..], &first, &[before]].concat());
        let inputs: Vec<Term> =
            [before].into_iter().chain((0..first.len()).map(|part| t.field(earlier, 0, part))).collect();
        let value = t.ite(t.le(index, t.int(0)), self.packed_parts(first), step.at(t, &inputs, &captured));
        self.facts.law("sequence of states", symbol, &vars, t.eq(t.apply(symbol, &vars), value));
        symbol
    }

    /// All parts as one term.
    pub(super) fn whole_at(&self, sequence: &Sequence, index: Term) -> Term {
        self.t.apply(sequence.symbol, &[&sequence.args[..], &[index]].concat())
    }

    fn parts_at(&self, sequence: &Sequence, index: Term) -> Vec<Term> {
        let (t, count) = (self.t, sequence.vars.len() - 1);
        let Some(rounds) = t.as_int(index).and_then(|it| usize::try_from(it).ok()).filter(|&it| it <= MAX_WRITTEN_OUT)
        else {
            return (0..count).map(|part| t.field(self.whole_at(sequence, index), 0, part)).collect();
        };
        let first = sequence.args[sequence.args.len() - count..].to_vec();
        (0..rounds).fold(first, |parts, round| self.parts_after(sequence, sequence.ends[0].0, t.int(round), &parts))
    }

    /// Of the state with this label, in the round that starts with these parts.
    fn parts_after(&self, sequence: &Sequence, label: LabelId, round: Term, parts: &[Term]) -> Vec<Term> {
        let actuals: Vec<(Term, Term)> =
            sequence.vars.iter().copied().zip([round].into_iter().chain(parts.iter().copied())).collect();
        let ends = sequence.ends.iter().filter(|(own, _)| *own == label).flat_map(|(_, ends)| ends);
        ends.map(|&part| self.t.substitute(part, &actuals)).collect()
    }

    pub(super) fn stage_at(&self, sequence: &Sequence, index: Term) -> Stage {
        self.stage_from(sequence, &self.parts_at(sequence, index))
    }

    /// That the state after this one is a round later. It makes the solver look at that state.
    pub(super) fn unfolded_at(&self, sequence: &Sequence, index: Term) -> Term {
        let t = self.t;
        let next = self.parts_after(sequence, sequence.ends[0].0, index, &self.parts_at(sequence, index));
        t.implies(t.le(t.int(0), index), t.eq(self.whole_at(sequence, t.add(index, t.int(1))), self.packed_parts(next)))
    }

    fn stage_from(&self, sequence: &Sequence, parts: &[Term]) -> Stage {
        let (mut state, mut parts) = ((*sequence.first.state).clone(), parts.iter().copied());
        state.memory = state.memory.with(sequence.memories.iter().copied().zip(&mut parts));
        state.locals.extend(sequence.locals.iter().copied().zip(&mut parts));
        Stage { state: Rc::new(state), result: parts.next().zip(parts.next()) }
    }
}
