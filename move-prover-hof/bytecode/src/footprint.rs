//! The memory that code or a specification may touch.

use move_model::{LocalId, Memory, Type};
use std::collections::BTreeSet;

/// An upper bound, in terms of the type parameters of the item it is about.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Footprint {
    /// Everything read or written.
    pub accessed: BTreeSet<Memory>,
    pub written: BTreeSet<Memory>,
    pub reads_any: bool,
    /// Implies `reads_any`.
    pub writes_any: bool,
    /// The function-typed parameters that may be called. What they touch is not counted above.
    pub invoked: BTreeSet<LocalId>,
}

impl Footprint {
    pub fn any() -> Footprint {
        Footprint { reads_any: true, writes_any: true, ..Footprint::default() }
    }

    pub fn instantiate(&self, type_args: &[Type]) -> Footprint {
        let map = |set: &BTreeSet<Memory>| set.iter().map(|memory| memory.instantiate(type_args)).collect();
        Footprint { accessed: map(&self.accessed), written: map(&self.written), invoked: self.invoked.clone(), ..*self }
    }

    /// Adds the memory of `other`, but not its parameters.
    pub fn include(&mut self, other: &Footprint) {
        self.accessed.extend(other.accessed.iter().cloned());
        self.written.extend(other.written.iter().cloned());
        self.reads_any |= other.reads_any;
        self.writes_any |= other.writes_any;
    }

    pub fn may_read(&self, memory: &Memory) -> bool {
        self.reads_any || self.accessed.contains(memory)
    }

    pub fn may_write(&self, memory: &Memory) -> bool {
        self.writes_any || self.written.contains(memory)
    }

    /// Whether this allows all that `other` does.
    pub fn covers(&self, other: &Footprint) -> bool {
        (self.reads_any || !other.reads_any)
            && (self.writes_any || !other.writes_any)
            && other.accessed.iter().all(|memory| self.may_read(memory))
            && other.written.iter().all(|memory| self.may_write(memory))
    }
}
