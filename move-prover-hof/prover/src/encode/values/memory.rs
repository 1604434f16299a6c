//! Global memory: for each resource type an array from addresses to cells, and a value for each ghost.

use super::Values;
use crate::encode::facts::for_all;
use crate::encode::log::Resource;
use move_model::{Memory, Type};
use move_prover_ivl::{Sort, SortKind, Term};
use move_stackless_bytecode::Footprint;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MemoryId(usize);

/// The first families are of variables that nothing binds, one for each state that an expression may look at.
const UNREAD_FAMILIES: usize = 3;

/// The content of every memory. The default is the state on entry to the target.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Memories {
    listed: BTreeMap<MemoryId, Term>,
    /// With a number, each memory that is not listed is a variable of that family.
    family: Option<usize>,
    /// Whether those variables stand for what must not be read.
    is_partial: bool,
}

impl Memories {
    pub fn insert(&mut self, id: MemoryId, content: Term) {
        self.listed.insert(id, content);
    }

    /// For one of several states from `only_memories`, so that what they leave out does not compare as equal.
    pub fn numbered(self, state: usize) -> Memories {
        Memories { family: Some(state % UNREAD_FAMILIES), ..self }
    }

    pub fn with(mut self, contents: impl IntoIterator<Item = (MemoryId, Term)>) -> Memories {
        self.listed.extend(contents);
        self
    }
}

#[derive(Default)]
pub(super) struct MemoryTable {
    entries: Vec<Entry>,
    ids: FxHashMap<Memory, MemoryId>,
    /// By family and memory.
    variables: BTreeMap<(usize, MemoryId), Term>,
    last_family: usize,
    /// Set while an invariant is evaluated: what it reads does not bring in further invariants.
    is_quiet: bool,
}

pub(super) struct Entry {
    kind: Memory,
    initial: Term,
}

impl Values<'_> {
    pub fn memory_id(&self, kind: &Memory) -> MemoryId {
        if !self.is_quiet() && !self.log.found().touched.contains(kind) {
            self.log.found().touched.insert(kind.clone());
        }
        if let Some(&id) = self.memories.borrow().ids.get(kind) {
            return id;
        }
        let sort = match kind {
            Memory::Resource(ty) => {
                let cell = self.record("cell", &[("exists", Sort::BOOL), ("value", self.sort(ty))]);
                self.t.sort(SortKind::Array(Sort::INT, cell))
            }
            Memory::Ghost(id, args) => self.sort(&self.program[*id].ty.instantiate(args)),
            Memory::Events | Memory::Hidden => self.t.sort(SortKind::Opaque("Hidden".to_owned())),
        };
        let mut table = self.memories.borrow_mut();
        let id = MemoryId(table.entries.len());
        table.entries.push(Entry { kind: kind.clone(), initial: self.t.fresh(&self.memory_name(kind), sort) });
        table.ids.insert(kind.clone(), id);
        self.log.found().memories.push(kind.clone());
        id
    }

    pub fn resource_id(&self, ty: &Type) -> MemoryId {
        self.memory_id(&Memory::Resource(ty.clone()))
    }

    /// The memory that came into use at this position, if so many have.
    pub fn nth_memory(&self, position: usize) -> Option<MemoryId> {
        (position < self.memories.borrow().entries.len()).then_some(MemoryId(position))
    }

    pub fn memory_kind(&self, id: MemoryId) -> Memory {
        self.memories.borrow().entries[id.0].kind.clone()
    }

    pub fn memory_sort(&self, id: MemoryId) -> Sort {
        self.t.sort_of(self.memories.borrow().entries[id.0].initial)
    }

    pub fn memory_name(&self, kind: &Memory) -> String {
        self.program.memory_name(kind, &self.job.target.scope(self.program).type_params)
    }

    pub fn is_quiet(&self) -> bool {
        self.memories.borrow().is_quiet
    }

    /// Runs `read` without counting the memories that it names as touched.
    pub fn quietly<T>(&self, read: impl FnOnce() -> T) -> T {
        let was_quiet = std::mem::replace(&mut self.memories.borrow_mut().is_quiet, true);
        let result = read();
        self.memories.borrow_mut().is_quiet = was_quiet;
        result
    }

    /// Every memory of this proof, with `Hidden` for those that it never names.
    pub fn all_memories(&self) -> Vec<MemoryId> {
        self.memory_id(&Memory::Hidden);
        let count = self.memories.borrow().entries.len();
        self.log.found().size_of_whole.get_or_insert(count);
        (0..count).map(MemoryId).collect()
    }

    pub fn accessed_by(&self, footprint: &Footprint) -> Vec<MemoryId> {
        self.listed_or_all(&footprint.accessed, footprint.reads_any)
    }

    pub fn written_by(&self, footprint: &Footprint) -> Vec<MemoryId> {
        self.listed_or_all(&footprint.written, footprint.writes_any)
    }

    fn listed_or_all(&self, listed: &BTreeSet<Memory>, all: bool) -> Vec<MemoryId> {
        // Events are tracked beside the state: nothing can read them.
        let mut ids: Vec<MemoryId> =
            listed.iter().filter(|&m| *m != Memory::Events).map(|m| self.memory_id(m)).collect();
        ids.sort();
        if all { self.all_memories() } else { ids }
    }

    /// A state whose memories are new variables, made as they are read.
    pub fn any_memory(&self) -> Memories {
        let last = &mut self.memories.borrow_mut().last_family;
        *last += 1;
        Memories { listed: BTreeMap::new(), family: Some(UNREAD_FAMILIES + *last), is_partial: false }
    }

    /// A state of these memories alone. The gate refuses a formula that reads another.
    pub fn only_memories(&self, contents: impl IntoIterator<Item = (MemoryId, Term)>) -> Memories {
        Memories { listed: contents.into_iter().collect(), family: Some(0), is_partial: true }
    }

    /// For a memory that only picks which facts apply, so that any content will do.
    pub fn content_or_initial(&self, memories: &Memories, id: MemoryId) -> Term {
        let is_missing = memories.is_partial && !memories.listed.contains_key(&id);
        if is_missing { self.content(&Memories::default(), id) } else { self.content(memories, id) }
    }

    /// Those variables of a state from `any_memory` that occur in the term.
    pub fn variables_in(&self, memories: &Memories, term: Term) -> Vec<(MemoryId, Term)> {
        let (table, free) = (self.memories.borrow(), self.t.free_vars(term));
        let own =
            table.variables.iter().filter(|((family, _), var)| memories.family == Some(*family) && free.contains(var));
        own.map(|(&(_, id), &var)| (id, var)).collect()
    }

    pub fn content(&self, memories: &Memories, id: MemoryId) -> Term {
        match (memories.listed.get(&id), memories.family) {
            (Some(&content), _) => content,
            (None, None) => self.memories.borrow().entries[id.0].initial,
            (None, Some(family)) => {
                let (name, sort) = (self.memory_name(&self.memory_kind(id)), self.memory_sort(id));
                *self.memories.borrow_mut().variables.entry((family, id)).or_insert_with(|| self.t.bound(&name, sort))
            }
        }
    }

    pub fn set_content(&self, memories: &mut Memories, id: MemoryId, content: Term) {
        self.log.found().written.insert(self.memory_kind(id));
        memories.insert(id, content);
    }

    /// The memories whose content is not the same term in both.
    pub fn differing(&self, a: &Memories, b: &Memories) -> Vec<MemoryId> {
        let only_in_b = b.listed.keys().filter(|id| !a.listed.contains_key(id));
        let mut ids = if a.family == b.family {
            a.listed.keys().chain(only_in_b).copied().collect()
        } else {
            self.all_memories()
        };
        ids.retain(|&id| self.content(a, id) != self.content(b, id));
        ids
    }

    pub fn same_memories(&self, a: &Memories, b: &Memories) -> Term {
        self.t.all(self.differing(a, b).into_iter().map(|id| self.t.eq(self.content(a, id), self.content(b, id))))
    }

    pub fn merge_memories(&self, condition: Term, then: &Memories, otherwise: &Memories) -> Memories {
        let either = |id: MemoryId| (id, self.t.ite(condition, self.content(then, id), self.content(otherwise, id)));
        then.clone().with(self.differing(then, otherwise).into_iter().map(either))
    }

    /// Whether the resource exists, and its value.
    pub fn resource(&self, memories: &Memories, id: MemoryId, address: Term) -> (Term, Term) {
        let t = self.t;
        let parts = |memories: &Memories| {
            let cell = t.select(self.content(memories, id), address);
            (t.field(cell, 0, 0), t.field(cell, 0, 1))
        };
        if let Memory::Resource(ty) = self.memory_kind(id)
            && self.facts.is_proving()
            && !self.is_quiet()
            && t.is_closed(address)
        {
            let (exists, value) = parts(&Memories::default());
            let resources = &mut self.log.out().resources;
            if !resources.iter().any(|known| known.value == value) {
                resources.push(Resource { ty, address, exists, value });
            }
        }
        parts(memories)
    }

    /// A removed resource keeps its value, which specifications can see but code cannot.
    pub fn set_resource(&self, memories: &mut Memories, id: MemoryId, address: Term, cell: (Term, Term)) {
        let t = self.t;
        let before = self.content(memories, id);
        let cell = t.construct(t.sort_of(t.select(before, address)), 0, vec![cell.0, cell.1]);
        self.set_content(memories, id, t.store(before, address, cell));
    }

    /// `before` with the cells at `addresses` taken from `source`.
    pub fn overlaid(&self, before: Term, source: Term, addresses: &[Term]) -> Term {
        addresses.iter().fold(before, |content, &at| self.t.store(content, at, self.t.select(source, at)))
    }

    /// That the two contents are the same, except perhaps at `addresses`.
    pub fn same_elsewhere(&self, before: Term, after: Term, addresses: &[Term]) -> Term {
        self.t.eq(after, self.overlaid(before, after, addresses))
    }

    /// That `claim` holds of each cell of a resource's memory.
    pub fn of_all_cells<E>(
        &self,
        content: Term,
        claim: impl Fn(Term) -> std::result::Result<Term, E>,
    ) -> std::result::Result<Term, E> {
        let address = self.t.bound("a", Sort::INT);
        let cell = self.t.select(content, address);
        Ok(for_all(self.t, vec![address], vec![cell], claim(cell)?))
    }
}
