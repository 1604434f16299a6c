//! Data invariants: of a struct, of all that a value holds, and of a memory.
//!
//! That a function-typed field keeps to its footprint is a data invariant like any other.

use super::conformance::Claim;
use super::env::Snapshot;
use super::{Setting, Specs};
use crate::encode::error::{Result, unsupported};
use crate::encode::facts::for_all;
use crate::encode::values::{FieldOf, MemoryId};
use move_model::{ConditionKind, LocalId, Memory, StructId, Type};
use move_prover_ivl::{Sort, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// Whose invariants are meant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Structs {
    All,
    /// One struct, wherever it occurs.
    Only(StructId),
}

#[derive(Default)]
pub(super) struct Validity {
    formulas: FxHashMap<(Term, Type, Structs, Setting), Term>,
    has_invariants: FxHashMap<Type, bool>,
    /// Structs whose invariants are being evaluated; they may quantify over the struct itself.
    pub in_progress: Vec<Type>,
    explained: FxHashSet<MemoryId>,
}

impl Specs<'_> {
    /// That the value is in range and meets all its data invariants.
    pub fn valid(&self, value: Term, ty: &Type) -> Result<Term> {
        Ok(self.t.and(self.values.ranges(value, ty), self.invariants_in(value, ty, Structs::All)?))
    }

    /// The data invariants of the value and of its parts.
    pub fn invariants_in(&self, value: Term, ty: &Type, structs: Structs) -> Result<Term> {
        let ty = ty.dereferenced();
        if !self.has_invariants(ty) {
            return Ok(self.t.bool(true));
        }
        let key = (value, ty.clone(), structs, self.setting());
        if let Some(&known) = self.validity.borrow().formulas.get(&key) {
            return Ok(known);
        }
        let mut facts = self.values.of_all_parts(value, ty, &|part, ty| self.invariants_in(part, ty, structs))?;
        if let Type::Struct(id, args) = ty
            && (structs == Structs::All || structs == Structs::Only(*id))
            && !self.is_in_progress(*id, ty)?
        {
            facts.extend(self.data_invariants(value, *id, args)?.into_iter().map(|claim| claim.holds));
        }
        if matches!(ty, Type::Param(_)) && structs == Structs::All {
            facts.push(self.values.model("meets its invariants", std::slice::from_ref(ty), &[value], Sort::BOOL));
        }
        let formula = self.t.all(facts);
        self.validity.borrow_mut().formulas.insert(key, formula);
        Ok(formula)
    }

    /// Inside its own invariant a struct has none. That must not depend on type arguments, or a generic proof would
    /// speak of another invariant than its instance.
    fn is_in_progress(&self, id: StructId, ty: &Type) -> Result<bool> {
        let in_progress = &self.validity.borrow().in_progress;
        let Some(first) = in_progress.iter().position(|it| matches!(it, Type::Struct(own, _) if *own == id)) else {
            return Ok(false);
        };
        let is_plain = |it: &Type| it.parts().is_empty();
        match in_progress[first..] == [ty.clone()] || in_progress[first..].iter().all(is_plain) {
            true => Ok(true),
            false => unsupported(
                self.program[id].loc,
                "a generic struct whose invariant ranges over other values that hold it",
            ),
        }
    }

    /// Whether a value of the type may hold a struct with an invariant.
    pub fn has_invariants(&self, ty: &Type) -> bool {
        if let Some(&known) = self.validity.borrow().has_invariants.get(ty) {
            return known;
        }
        let answer = self.cx.holds(ty, &|part| match part {
            Type::Struct(id, _) => self.cx.declares_invariants(*id),
            Type::Param(_) => self.job.plan.guards_type_params,
            _ => false,
        });
        self.validity.borrow_mut().has_invariants.insert(ty.clone(), answer);
        answer
    }

    /// Each invariant of the struct itself. One that depends on memory holds in every state.
    pub fn data_invariants(&self, value: Term, id: StructId, args: &[Type]) -> Result<Vec<Claim>> {
        if !self.cx.declares_invariants(id) {
            return Ok(Vec::new());
        }
        self.validity.borrow_mut().in_progress.push(Type::Struct(id, args.into()));
        let claims = self
            .field_claims(value, id, args)
            .and_then(|fields| Ok(fields.into_iter().chain(self.written_claims(value, id, args)?).collect()));
        self.validity.borrow_mut().in_progress.pop();
        claims
    }

    fn field_claims(&self, value: Term, holder: StructId, args: &[Type]) -> Result<Vec<Claim>> {
        let (t, mut claims) = (self.t, Vec::new());
        for variant in 0..self.program[holder].variants.len() {
            for (position, ty) in self.program.field_types(holder, variant, args).iter().enumerate() {
                let Some(origin) = self.field_origin(&FieldOf { holder, type_args: args.to_vec(), variant, position })
                else {
                    continue;
                };
                let field = t.field(value, variant, position);
                let own = [self.keeps_to_types(field, &origin), self.keeps_to_addresses(field, ty, &origin)?];
                claims.extend(own.map(|claim| Claim { holds: t.implies(t.is(value, variant), claim.holds), ..claim }));
            }
        }
        Ok(claims)
    }

    fn written_claims(&self, value: Term, id: StructId, args: &[Type]) -> Result<Vec<Claim>> {
        let (t, item, memory) = (self.t, &self.program[id], self.values.any_memory());
        let mut env = self.env_at(&item.scope, args, Snapshot::of_memory(memory.clone()));
        env.bind_typed(LocalId(0), value);
        let (env, mut claims) = (self.with_lets(env, &item.spec), Vec::new());
        for condition in &item.spec.conditions {
            if let ConditionKind::Invariant(exp) = &condition.kind {
                let body = self.eval(&env, exp)?;
                let (vars, guard) = self.state_guard(&memory, body)?;
                let holds = for_all(t, vars, Vec::new(), t.implies(guard, body));
                claims.push(Claim { holds, loc: Some(condition.loc), message: BROKEN_INVARIANT.to_owned() });
            }
        }
        Ok(claims)
    }

    /// A resource that is absent has a value in range, which specifications can see.
    fn valid_cell(&self, cell: Term, ty: &Type) -> Result<Term> {
        Ok(self.t.and(self.values.ranges(self.t.field(cell, 0, 1), ty), self.cell_invariants(cell, ty)?))
    }

    pub fn cell_invariants(&self, cell: Term, ty: &Type) -> Result<Term> {
        let t = self.t;
        Ok(t.implies(t.field(cell, 0, 0), self.invariants_in(t.field(cell, 0, 1), ty, Structs::All)?))
    }

    /// That all values of a memory are valid. Nothing checks that an update keeps a ghost in the range of its type.
    pub fn valid_memory(&self, id: MemoryId, content: Term) -> Result<Term> {
        let Memory::Resource(ty) = self.values.memory_kind(id) else { return Ok(self.t.bool(true)) };
        self.values.of_all_cells(content, |cell| self.valid_cell(cell, &ty))
    }

    pub fn holds_invariants(&self, id: MemoryId) -> bool {
        matches!(self.values.memory_kind(id), Memory::Resource(ty) if self.has_invariants(&ty))
    }

    /// `valid_memory` as one atom, to be assumed.
    pub fn marked_valid(&self, id: MemoryId, content: Term) -> Term {
        match self.values.memory_kind(id) {
            Memory::Resource(ty) => self.values.model("valid", &[ty], &[content], Sort::BOOL),
            _ => self.t.bool(true),
        }
    }

    /// The same atom where the solver must know what it means.
    pub fn is_valid_memory(&self, id: MemoryId, content: Term) -> Term {
        let atom = self.marked_valid(id, content);
        if let (Memory::Resource(ty), Some(symbol)) = (self.values.memory_kind(id), self.values.symbol_of(atom))
            && self.validity.borrow_mut().explained.insert(id)
        {
            self.later(move |this| this.explain_validity(id, &ty, symbol));
        }
        atom
    }

    fn explain_validity(&self, id: MemoryId, ty: &Type, symbol: Symbol) -> Result<()> {
        let t = self.t;
        let (content, address) = (t.bound("m", self.values.memory_sort(id)), t.bound("a", Sort::INT));
        let (is_valid, cell) = (self.marked_valid(id, content), t.select(content, address));
        let read = t.implies(is_valid, self.valid_cell(cell, ty)?);
        self.facts.general_law("valid memory", symbol, for_all(t, vec![content, address], vec![is_valid, cell], read));
        let new = t.bound("c", t.sort_of(cell));
        let stays_valid = self.marked_valid(id, t.store(content, address, new));
        let write = t.implies(t.and(is_valid, self.valid_cell(new, ty)?), stays_valid);
        self.facts.general_law(
            "valid memory",
            symbol,
            for_all(t, vec![content, address, new], vec![stays_valid], write),
        );
        Ok(())
    }

    /// Whether we are inside a data invariant, and the memory's validity may rest on one that ranges over it.
    pub(super) fn is_circular(&self, id: MemoryId) -> bool {
        let ranges_over_states =
            |part: &Type| matches!(part, Type::Struct(id, args) if self.cx.invariants_read_memory(*id, args));
        !self.validity.borrow().in_progress.is_empty()
            && matches!(self.values.memory_kind(id), Memory::Resource(ty) if self.cx.holds(&ty, &ranges_over_states))
    }
}

pub const BROKEN_INVARIANT: &str = "data invariant does not hold";
