//! `unchanged_of`, and `ensures_of` for one call among many: they speak only of the cells that the call may write.

use super::env::Env;
use super::{Application, CallSite, Specs};
use crate::encode::error::{Result, unsupported};
use crate::encode::values::{Memories, MemoryId};
use move_model::{Behavior, BehaviorKind, Subject};
use move_prover_ivl::{Op, Term};
use move_stackless_bytecode::Footprint;
use move_syntax::Loc;

impl<'a> Specs<'a> {
    /// The code is run on variables, so that the formula has the same parts in every state. Those that depend on a
    /// capture that the lambda changes are left out, since its value at the call is not known.
    pub(super) fn eval_on_cells(&self, env: &Env<'a>, behavior: &'a Behavior, loc: Loc) -> Result<Term> {
        let (t, is_ensures) = (self.t, behavior.kind == BehaviorKind::Ensures);
        let (callee, _) = self.subject_of(env, &behavior.subject)?;
        let now = self.memory_at(&env.now)?;
        let start = match self.remembered_start(env, behavior) {
            Some(start) => start,
            None if is_ensures => now.clone(),
            None => self.memory_at(&env.old)?,
        };
        let site = CallSite { memory: &start, active: &self.cx.active_in(env.scope) };
        let args = self.eval_all(env, &behavior.args)?;
        // A value means the same whether or not its shape is known.
        let closure = self.values.as_closure(callee).filter(|_| is_in_sight(behavior));
        let (Some(closure), Some(call)) = (closure, self.application_of(callee, &args, site)) else {
            let Subject::Value(value) = &behavior.subject else { return unsupported(loc, "this predicate") };
            let declared = self.declared_footprint(env, value)?.map_or_else(Footprint::any, |it| (*it).clone());
            let is_same = |id: MemoryId| t.eq(self.values.content(&now, id), self.values.content(&start, id));
            return Ok(t.all(self.values.written_by(&declared).into_iter().map(is_same)));
        };

        let variable = |&arg: &Term| t.bound("x", t.sort_of(arg));
        let general = Application {
            args: call.args.iter().map(variable).collect(),
            memory: self.values.any_memory(),
            ..call.clone()
        };
        let ran = (self.evaluator)(self, &general, loc)?;
        let changing = behavior.inline.iter().flat_map(|it| &it.changing).zip(&general.args);
        let unknown: Vec<Term> = changing.filter(|(is_changing, _)| **is_changing).map(|(_, &var)| var).collect();
        let is_known = |term: &Term| !t.free_vars(*term).iter().any(|var| unknown.contains(var));
        let mut facts = self.on_written_cells([&general.memory, &ran.memory, &now], is_ensures, &is_known);
        if is_ensures {
            let finals =
                ran.finals.iter().zip(&closure.mask).filter_map(|(last, is_captured)| last.filter(|_| !is_captured));
            let (results, claimed) =
                (self.eval_all(env, &behavior.results)?, self.eval_all(env, &behavior.final_values)?);
            facts.extend(ran.results.iter().copied().zip(results).chain(finals.zip(claimed)).map(|(a, b)| t.eq(a, b)));
        }
        let known = t.all(facts.into_iter().filter(is_known));
        let read = self.values.variables_in(&general.memory, known).into_iter();
        let contents = read.map(|(id, var)| (var, self.values.content(&start, id)));
        Ok(t.substitute(known, &general.args.iter().copied().zip(call.args).chain(contents).collect::<Vec<_>>()))
    }

    /// That `now` is as `after`, or else as `before`, wherever these two may differ.
    fn on_written_cells(
        &self,
        [before, after, now]: [&Memories; 3],
        is_as_after: bool,
        is_known: &dyn Fn(&Term) -> bool,
    ) -> Vec<Term> {
        let (t, mut facts) = (self.t, Vec::new());
        for id in self.values.differing(before, after) {
            let [before, after, now] = [before, after, now].map(|memory| self.values.content(memory, id));
            let expected = if is_as_after { after } else { before };
            match self
                .written_addresses(before, after)
                .filter(|addresses| is_as_after || addresses.iter().all(is_known))
            {
                Some(addresses) => {
                    facts.extend(addresses.iter().map(|&at| t.eq(t.select(now, at), t.select(expected, at))))
                }
                None => facts.push(t.eq(now, expected)),
            }
        }
        facts
    }

    /// `None` if the content does not come from writes at known addresses alone.
    fn written_addresses(&self, before: Term, after: Term) -> Option<Vec<Term>> {
        let (mut addresses, mut seen, mut pending) = (Vec::new(), vec![before], vec![after]);
        while let Some(content) = pending.pop() {
            if !seen.contains(&content) {
                seen.push(content);
                let node = self.t.node(content);
                match node.op {
                    Op::Store => {
                        addresses.push(node.args[1]);
                        pending.push(node.args[0]);
                    }
                    Op::Ite => pending.extend(&node.args[1..]),
                    _ => return None,
                }
            }
        }
        Some(addresses)
    }
}

/// Whether the text names the code, so that its call is not one of a value.
pub(super) fn is_in_sight(behavior: &Behavior) -> bool {
    behavior.inline.is_some() || matches!(behavior.subject, Subject::Named(..))
}
