//! The limits of a big ordered map on its keys and values, as far as they do not depend on its configuration.

use super::Operation;
use crate::machine::{Flow, Machine};
use crate::natives::bcs::{constant_size, has_layout};
use crate::{Stop, Unknown, Value};
use move_model::{MapRole, Type};
use move_syntax::Loc;

/// The map takes an entry of this many bytes whatever its configuration.
const SAFE_ENTRY_BYTES: usize = 100;

fn may_refuse(loc: Loc) -> Stop {
    Unknown::new(loc, "the map may refuse keys or values of this size").into()
}

fn require_safe(size: usize, loc: Loc) -> Flow<()> {
    if size <= SAFE_ENTRY_BYTES { Ok(()) } else { Err(may_refuse(loc)) }
}

impl Machine<'_, '_> {
    pub(super) fn check_sizes(&mut self, role: MapRole, map: &Type, operation: &Operation, args: &[Value]) -> Flow<()> {
        let (types, loc) = (map.parts(), operation.loc);
        let constant = |ty: &Type| self.size_of(ty, loc)?.ok_or_else(|| operation.abort());
        match (role, args) {
            (MapRole::NewWithConfig, _) => {
                require_safe(self.size_of(types[0], loc)?.unwrap_or(0) + self.size_of(types[1], loc)?.unwrap_or(0), loc)
            }
            _ if role.makes_map() => require_safe(constant(types[0])? + constant(types[1])?, loc),
            _ if operation.results.iter().any(Type::is_mut_ref) => constant(types[1]).map(drop),
            (MapRole::Add | MapRole::Upsert, [_, key, value]) => {
                self.check_entry((key, types[0]), (value, types[1]), loc)
            }
            (MapRole::AddAll, [_, keys, values]) => {
                let mut entries = keys.parts().iter().zip(values.parts());
                entries.try_for_each(|(key, value)| self.check_entry((key, types[0]), (value, types[1]), loc))
            }
            _ => Ok(()),
        }
    }

    /// Entries of constant size were checked when the map was made.
    pub(super) fn check_entry(&mut self, key: (&Value, &Type), value: (&Value, &Type), loc: Loc) -> Flow<()> {
        if self.size_of(key.1, loc)?.is_some() && self.size_of(value.1, loc)?.is_some() {
            return Ok(());
        }
        let mut size =
            |(part, ty)| self.serialized(part, ty).map(|bytes| bytes.parts().len()).ok_or_else(|| may_refuse(loc));
        require_safe(size(key)? + size(value)?, loc)
    }

    /// Absent where it varies.
    fn size_of(&self, ty: &Type, loc: Loc) -> Flow<Option<usize>> {
        has_layout(self.program, ty).then(|| constant_size(self.program, ty)).ok_or_else(|| may_refuse(loc))
    }
}
