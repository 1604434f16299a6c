//! The clauses about memory: `modifies`, the definitions of state labels, and the memory on return.

use super::{Builder, Clause, MAX_CASES, MAX_SPLIT_SIZE, Output};
use crate::logic::{Change, Facts, Mutation, Op, Term};
use crate::wp::Event;
use move_model::{ConditionKind, LocalId, Memory, Type};
use move_stackless_bytecode::Footprint;

/// A written resource type, with all its written addresses if the entry state tells them.
pub(super) type Modified = (Type, Option<Vec<Term>>);

impl Builder<'_> {
    /// A clause for each state that an operation may start in, or one with conditionals if they are many.
    pub(super) fn for_each_start(&self, guard: Term, before: Term, operation: &dyn Fn(Term) -> Term) -> Vec<Clause> {
        let t = self.t;
        let before = if before == t.state(Op::Anywhere) { t.state(Op::Entry) } else { before };
        let node = t.node(before);
        match node.args[..] {
            [case, a, b] if t.node(a).args.is_empty() && t.node(b).args.is_empty() => [(case, a), (t.not(case), b)]
                .map(|(case, start)| Clause { guard: t.and(guard, case), body: operation(start) })
                .into(),
            _ => vec![Clause { guard, body: t.map_cases(before, &mut |start| operation(start)) }],
        }
    }

    pub(super) fn define_labels(&mut self) {
        let t = self.t;
        for claim in self.claims.iter().filter(|claim| claim.inside.is_empty()) {
            let Event::Effect(id) = claim.event else { continue };
            let definition = self.for_each_start(claim.guard, t.effect(id).before, &|before| t.transition(id, before));
            self.contract.labels.insert(id, definition);
        }
    }

    /// The user's `modifies` of a type, if there are any, stand for all its writes.
    pub(super) fn find_modifies(&mut self) -> Vec<Modified> {
        let (t, function) = (self.t, self.analysis.function);
        let params = (0..).map(LocalId).zip(t.program[function].scope.params());
        let params: Vec<Term> = params.map(|(local, param)| t.leaf(Op::Param(local), &param.ty)).collect();
        let declared = self.analysis.modified_by(function, &[], &params, t.state(Op::Entry));
        let is_declared = |ty: &Type| declared.iter().any(|(own, _)| own == ty);
        let writes = self.claims.iter().filter_map(|claim| {
            if let Event::Writes(ty, address) = &claim.event { Some((ty, *address)) } else { None }
        });
        let writes =
            writes.filter(|(ty, _)| !is_declared(ty)).chain(declared.iter().map(|(ty, address)| (ty, *address)));
        let writes_any = self.analysis.cx.footprint_of_call(function).writes_any;
        let is_known_on_entry = |address: &Term| {
            let is_later = |op: &Op| matches!(op, Op::After(_) | Op::Final { .. });
            t.free_variables(*address).is_empty() && !t.mentions_op(*address, is_later)
        };
        let mut modified: Vec<Modified> = Vec::new();
        for (ty, address) in writes {
            if modified.iter().all(|(own, _)| own != ty) {
                modified.push((ty.clone(), (!writes_any || is_declared(ty)).then(Vec::new)));
            }
            for (_, addresses) in modified.iter_mut().filter(|(own, _)| own == ty) {
                match (addresses.as_mut(), address.filter(is_known_on_entry)) {
                    (Some(addresses), Some(address)) => {
                        addresses.extend((!addresses.contains(&address)).then_some(address))
                    }
                    _ => *addresses = None,
                }
            }
        }
        for (ty, addresses) in modified.iter().filter(|(ty, _)| !is_declared(ty)) {
            self.contract.modifies.extend(addresses.iter().flatten().map(|&address| (ty.clone(), address)));
        }
        let is_listed = |ty: &Type| is_declared(ty) || self.contract.modifies.iter().any(|(own, _)| own == ty);
        let mut written = self.analysis.cx.bytecode.footprint(function).written.iter();
        self.contract.has_unlisted_writes =
            written.any(|memory| matches!(memory, Memory::Resource(ty) if !is_listed(ty)));
        modified
    }

    /// `emits` clauses claim to be complete, so there are none unless all events are known.
    pub(super) fn find_events(&mut self, returned: &Facts) {
        let (t, item) = (self.t, &self.t.program[self.analysis.function]);
        if item.spec.conditions.iter().any(|condition| matches!(condition.kind, ConditionKind::Emits { .. })) {
            return;
        }
        for claim in &self.claims {
            let Event::Emits(pair, loc) = claim.event else { continue };
            match pair.filter(|&pair| {
                claim.inside.is_empty() && t.free_variables(claim.guard).is_empty() && t.free_variables(pair).is_empty()
            }) {
                Some(body) => self.contract.emits.push(Clause { guard: returned.shortest(claim.guard), body }),
                None => {
                    self.contract.emits.clear();
                    return self.contract.gaps.push((loc, "no `emits` clause can list the events of this call"));
                }
            }
            self.contract.needs_proof = true;
        }
    }

    /// That the function returns with the memory that the effect left, as far as the footprint can tell.
    fn is_last(&self, memory: Term, id: usize, footprint: &Footprint) -> Term {
        let t = self.t;
        t.over_history(memory, &|state, earlier| match t.effect_of(state) {
            Some((own, _)) if own == id => t.bool(true),
            Some((own, effect)) if own > id && !effect.change.disturbs(t, footprint) => earlier(effect.before),
            _ => t.bool(false),
        })
    }

    /// A call that nothing disturbs afterwards speaks for what it writes. The rest is told address by address.
    pub(super) fn memory_clauses(&mut self, modified: &[Modified]) -> Vec<Clause> {
        let (t, exit) = (self.t, self.t.state(Op::Exit));
        let Some(memory) = self.memory else { return Vec::new() };
        let (mut clauses, mut last_calls) = (Vec::new(), Vec::new());
        for id in t.effects_between(t.state(Op::Entry), memory) {
            let Change::Call { call, .. } = t.effect(id).change else { continue };
            let footprint = t.callee(call).footprint.clone();
            let is_last = self.is_last(memory, id, &footprint);
            clauses.extend(self.for_each_start(is_last, t.node(call).args[0], &|before| t.ensures(id, before, exit)));
            last_calls.push((is_last, footprint));
        }
        for (ty, addresses) in modified {
            let written = Memory::Resource(ty.clone());
            let guard = t.not(t.any(
                last_calls.iter().filter(|(_, footprint)| footprint.may_write(&written)).map(|(is_last, _)| *is_last),
            ));
            let Some(addresses) = addresses else {
                let address = t.variable("a", &Type::Address);
                let same = t.and(
                    self.presence_is(ty, address, t.exists(memory, ty, address)),
                    self.value_is(ty, address, t.global(memory, ty, address)),
                );
                clauses.push(Clause { guard, body: t.make(Op::Forall, vec![address, same], &Type::Bool) });
                continue;
            };
            for (position, &address) in addresses.iter().enumerate() {
                // Where two addresses are the same, the later one speaks for both.
                let guard = t.all([guard].into_iter().chain(
                    addresses[position + 1..].iter().map(|&later| t.not(t.eq(address.min(later), address.max(later)))),
                ));
                let (cell, value) = (t.cell(memory, ty, address), t.global(memory, ty, address));
                let whole = t.raw(Op::Cell, vec![t.exists(memory, ty, address), value], &Type::unit());
                let cases = Some(cell).filter(|&cell| t.size(cell) <= 4 * MAX_SPLIT_SIZE).map(|cell| t.cases(cell));
                for (case, cell) in
                    cases.filter(|cases| cases.len() <= 2 * MAX_CASES).unwrap_or_else(|| vec![(t.bool(true), whole)])
                {
                    let place = t.global_in(exit, ty, address);
                    clauses.push(Clause {
                        guard: t.and(guard, case),
                        body: t.raw(Op::Cell, [&t.node(cell).args[..], &[place]].concat(), &Type::Bool),
                    });
                }
                self.outputs.push(Output { place: t.global_in(exit, ty, address), value });
            }
        }
        clauses.retain(|clause| t.as_bool(clause.guard) != Some(false));
        clauses
    }

    fn presence_is(&self, ty: &Type, address: Term, is_present: Term) -> Term {
        self.t.eq(self.t.exists_in(self.t.state(Op::Exit), ty, address), is_present)
    }

    fn value_is(&self, ty: &Type, address: Term, value: Term) -> Term {
        self.t.eq(self.t.global_in(self.t.state(Op::Exit), ty, address), value)
    }

    /// Says a resource's final cell by `publish`, `remove` or `update` where it can. Other clauses stay.
    pub(super) fn as_mutation(&self, returned: &Facts, clause: Clause) -> Clause {
        let (t, node) = (self.t, self.t.node(clause.body));
        let (Op::Cell, &[is_present, value, place]) = (&node.op, &node.args[..]) else { return clause };
        let (ty, address, entry) = (t.ty(place), t.node(place).args[1], t.state(Op::Entry));
        let facts = returned.with(clause.guard);
        let decided =
            |formula: Term| facts.proves(formula).then_some(true).or_else(|| facts.refutes(formula).then_some(false));
        let was_present = t.exists_in(entry, &ty, address);
        let mutation = |kind: Mutation, value: Option<Term>| {
            t.raw(
                Op::Mutation(kind, ty.clone()),
                [entry, t.state(Op::Exit), address].into_iter().chain(value).collect(),
                &Type::Bool,
            )
        };
        let module = t.program[self.analysis.function].module;
        let is_free = |name: &str| !t.program.functions.iter().any(|it| it.module == module && it.name == name);
        let body = match (decided(was_present), decided(is_present)) {
            (Some(true), Some(true)) if is_free("update") => mutation(Mutation::Update, Some(value)),
            (Some(false), Some(true)) if is_free("publish") => mutation(Mutation::Publish, Some(value)),
            (Some(true), Some(false)) if is_free("remove") => mutation(Mutation::Remove, None),
            (_, Some(false)) => self.presence_is(&ty, address, t.bool(false)),
            _ => t.and(self.presence_is(&ty, address, is_present), self.value_is(&ty, address, value)),
        };
        Clause { body, ..clause }
    }
}
