//! Global memory: for each resource type an array from addresses to cells, and a value for each ghost.

use super::output::Resource;
use super::validity::Validity;
use super::{Encoder, Mode, Result};
use move_model::{Memory, Type};
use move_prover_ivl::{Axiom, Sort, SortKind, Symbol, Term};
use move_stackless_bytecode::Footprint;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct MemoryId(usize);

/// The content of every memory. One that is not listed is as on entry to the target.
pub(super) type Memories = BTreeMap<MemoryId, Term>;

#[derive(Default)]
pub(super) struct MemoryTable {
    entries: Vec<Entry>,
    ids: FxHashMap<Memory, MemoryId>,
    /// Set while an invariant is evaluated: what it reads does not bring in further invariants.
    pub(super) is_quiet: bool,
}

struct Entry {
    kind: Memory,
    sort: Sort,
    initial: Term,
    /// Says of a content that all its values are valid, so that one atom can guard a claim about all states.
    is_valid: Symbol,
    is_axiomatized: bool,
}

impl MemoryTable {
    pub(super) fn kinds(&self) -> Vec<Memory> {
        self.entries.iter().map(|entry| entry.kind.clone()).collect()
    }
}

impl<'a> Encoder<'a> {
    pub(super) fn memory_id(&mut self, kind: &Memory) -> MemoryId {
        if !self.memories.is_quiet && !self.found.touched.contains(kind) {
            self.found.touched.insert(kind.clone());
        }
        if let Some(&id) = self.memories.ids.get(kind) {
            return id;
        }
        let sort = match (kind, self.content_type(kind)) {
            (Memory::Resource(_), Some(ty)) => {
                let value = self.sort(&ty);
                let cell = self.record("cell", &[("exists", Sort::BOOL), ("value", value)]);
                self.t.sort(SortKind::Array(Sort::INT, cell))
            }
            (_, Some(ty)) => self.sort(&ty),
            (_, None) => self.t.sort(SortKind::Opaque("Hidden".to_owned())),
        };
        let name = self.memory_name(kind);
        let id = MemoryId(self.memories.entries.len());
        let initial = self.t.fresh(&name, sort);
        let is_valid = self.t.declare(&format!("valid {name}"), &[sort], Sort::BOOL);
        self.memories.entries.push(Entry { kind: kind.clone(), sort, initial, is_valid, is_axiomatized: false });
        self.memories.ids.insert(kind.clone(), id);
        self.later(move |this| {
            let about = this.symbol_of(initial).into_iter().collect();
            let formula = this.t.and(this.marked_valid(id, initial), this.valid_memory(id, initial)?);
            this.axioms.push(Axiom { formula, about });
            Ok(())
        });
        id
    }

    pub(super) fn symbol_of(&self, term: Term) -> Option<Symbol> {
        match self.t.node(term).op {
            move_prover_ivl::Op::Apply(symbol) => Some(symbol),
            _ => None,
        }
    }

    pub(super) fn resource_id(&mut self, ty: &Type) -> MemoryId {
        self.memory_id(&Memory::Resource(ty.clone()))
    }

    pub(super) fn memory_kind(&self, id: MemoryId) -> &Memory {
        &self.memories.entries[id.0].kind
    }

    pub(super) fn memory_sort(&self, id: MemoryId) -> Sort {
        self.memories.entries[id.0].sort
    }

    pub(super) fn memory_name(&self, kind: &Memory) -> String {
        self.program.memory_name(kind, &self.target.scope(self.program).type_params)
    }

    /// The type of a resource or of a ghost.
    pub(super) fn content_type(&self, kind: &Memory) -> Option<Type> {
        match kind {
            Memory::Resource(ty) => Some(ty.clone()),
            Memory::Ghost(id, args) => Some(self.program[*id].ty.instantiate(args)),
            Memory::Events | Memory::Hidden => None,
        }
    }

    /// Every memory of this proof, with `Hidden` for those that it never names.
    pub(super) fn all_memories(&mut self) -> Vec<MemoryId> {
        self.memory_id(&Memory::Hidden);
        let count = self.memories.entries.len();
        self.found.size_of_whole.get_or_insert(count);
        (0..count).map(MemoryId).collect()
    }

    pub(super) fn accessed_by(&mut self, footprint: &Footprint) -> Vec<MemoryId> {
        self.listed_or_all(&footprint.accessed, footprint.reads_any)
    }

    pub(super) fn written_by(&mut self, footprint: &Footprint) -> Vec<MemoryId> {
        self.listed_or_all(&footprint.written, footprint.writes_any)
    }

    fn listed_or_all(&mut self, listed: &std::collections::BTreeSet<Memory>, all: bool) -> Vec<MemoryId> {
        // Events are tracked beside the state: nothing can read them.
        let mut ids: Vec<MemoryId> =
            listed.iter().filter(|&m| *m != Memory::Events).map(|m| self.memory_id(m)).collect();
        ids.sort();
        if all { self.all_memories() } else { ids }
    }

    pub(super) fn content(&self, memories: &Memories, id: MemoryId) -> Term {
        memories.get(&id).copied().unwrap_or(self.memories.entries[id.0].initial)
    }

    pub(super) fn set_content(&mut self, memories: &mut Memories, id: MemoryId, content: Term) {
        let kind = &self.memories.entries[id.0].kind;
        if !self.found.written.contains(kind) {
            self.found.written.insert(kind.clone());
        }
        memories.insert(id, content);
    }

    /// The memories whose content is not the same term in both.
    pub(super) fn differing(&self, a: &Memories, b: &Memories) -> Vec<MemoryId> {
        let only_in_b = b.keys().filter(|id| !a.contains_key(id));
        a.keys().chain(only_in_b).copied().filter(|&id| self.content(a, id) != self.content(b, id)).collect()
    }

    pub(super) fn merge_memories(&self, condition: Term, then: &Memories, otherwise: &Memories) -> Memories {
        let mut merged = then.clone();
        for id in self.differing(then, otherwise) {
            merged.insert(id, self.t.ite(condition, self.content(then, id), self.content(otherwise, id)));
        }
        merged
    }

    /// Whether the resource exists, and its value.
    pub(super) fn resource(&mut self, memories: &Memories, id: MemoryId, address: Term) -> (Term, Term) {
        let t = self.t;
        let parts = |content: Term| {
            let cell = t.select(content, address);
            (t.field(cell, 0, 0), t.field(cell, 0, 1))
        };
        let entry = &self.memories.entries[id.0];
        if let Memory::Resource(ty) = &entry.kind
            && self.mode == Mode::Verify
            && !self.memories.is_quiet
            && t.is_closed(address)
        {
            let (exists, value) = parts(entry.initial);
            if !self.out.resources.iter().any(|known| known.value == value) {
                self.out.resources.push(Resource { ty: ty.clone(), address, exists, value });
            }
        }
        parts(self.content(memories, id))
    }

    /// A removed resource keeps its value, which specifications can see but code cannot.
    pub(super) fn set_resource(&mut self, memories: &mut Memories, id: MemoryId, address: Term, cell: (Term, Term)) {
        let t = self.t;
        let before = self.content(memories, id);
        let cell = t.construct(t.sort_of(t.select(before, address)), 0, vec![cell.0, cell.1]);
        self.set_content(memories, id, t.store(before, address, cell));
    }

    /// `before` with the cells at `addresses` taken from `source`.
    pub(super) fn overlaid(&self, before: Term, source: Term, addresses: &[Term]) -> Term {
        addresses.iter().fold(before, |content, &at| self.t.store(content, at, self.t.select(source, at)))
    }

    /// A new valid content that differs from `before` at most at `addresses`, if these are given.
    pub(super) fn havocked(
        &mut self,
        id: MemoryId,
        before: Term,
        addresses: Option<&[Term]>,
        reached: Term,
    ) -> Result<Term> {
        let t = self.t;
        let kind = self.memory_kind(id).clone();
        let name = self.memory_name(&kind);
        let (Some(addresses), Memory::Resource(ty)) = (addresses, &kind) else {
            let content = self.fresh(&name, self.memory_sort(id));
            let valid = self.valid_memory(id, content)?;
            self.assume(reached, valid);
            return Ok(content);
        };
        let mut content = before;
        for &address in addresses {
            let cell = self.fresh(&name, t.sort_of(t.select(before, address)));
            let valid = self.valid_cell(cell, ty)?;
            self.assume(reached, valid);
            content = t.store(content, address, cell);
        }
        Ok(content)
    }

    pub(super) fn valid_cell(&mut self, cell: Term, ty: &Type) -> Result<Term> {
        let t = self.t;
        let value = t.field(cell, 0, 1);
        let invariants = t.implies(t.field(cell, 0, 0), self.valid(value, ty, Validity::Invariants)?);
        Ok(t.and(self.valid(value, ty, Validity::Ranges)?, invariants))
    }

    fn valid_memory(&mut self, id: MemoryId, content: Term) -> Result<Term> {
        let kind = self.memory_kind(id).clone();
        match (&kind, self.content_type(&kind)) {
            (Memory::Resource(_), Some(ty)) => {
                let address = self.t.bound("a", Sort::INT);
                let cell = self.t.select(content, address);
                let valid = self.valid_cell(cell, &ty)?;
                Ok(self.for_all(vec![address], vec![cell], valid))
            }
            // Nothing checks that an update keeps a ghost in the range of its type.
            _ => Ok(self.t.bool(true)),
        }
    }

    /// The atom that program states are assumed to satisfy.
    pub(super) fn marked_valid(&self, id: MemoryId, content: Term) -> Term {
        let entry = &self.memories.entries[id.0];
        match entry.kind {
            Memory::Resource(_) => self.t.apply(entry.is_valid, &[content]),
            _ => self.t.bool(true),
        }
    }

    /// The same atom as a guard on a quantified content, for which the solver must know what it means.
    pub(super) fn validity_guard(&mut self, id: MemoryId, content: Term) -> Term {
        let entry = &mut self.memories.entries[id.0];
        if let Memory::Resource(ty) = entry.kind.clone()
            && !std::mem::replace(&mut entry.is_axiomatized, true)
        {
            let about = vec![entry.is_valid];
            self.later(move |this| {
                let t = this.t;
                let (content, address) = (t.bound("m", this.memory_sort(id)), t.bound("a", Sort::INT));
                let (is_valid, cell) = (this.marked_valid(id, content), t.select(content, address));
                let read = t.implies(is_valid, this.valid_cell(cell, &ty)?);
                let formula = this.for_all(vec![content, address], vec![is_valid, cell], read);
                this.axioms.push(Axiom { formula, about: about.clone() });

                let new = t.bound("c", t.sort_of(cell));
                let stays_valid = this.marked_valid(id, t.store(content, address, new));
                let write = t.implies(t.and(is_valid, this.valid_cell(new, &ty)?), stays_valid);
                let formula = this.for_all(vec![content, address, new], vec![stays_valid], write);
                this.axioms.push(Axiom { formula, about });
                Ok(())
            });
        }
        self.marked_valid(id, content)
    }

    /// A variable for the content of each memory.
    pub(super) fn bound_memories(&self, ids: &[MemoryId]) -> Memories {
        ids.iter()
            .map(|&id| (id, self.t.bound(&self.memory_name(self.memory_kind(id)), self.memory_sort(id))))
            .collect()
    }
}
