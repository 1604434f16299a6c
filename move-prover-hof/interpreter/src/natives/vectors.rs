//! The natives of `std::vector`.

use crate::machine::{Flow, Machine, failure};
use crate::{Unknown, Value};
use move_syntax::Loc;
use std::rc::Rc;

/// The code with which `move_range` aborts.
const RANGE_OUT_OF_BOUNDS: u64 = 1;

impl Machine<'_, '_> {
    pub(super) fn run_vector_native(&mut self, name: &str, args: &[Value], loc: Loc) -> Flow<Option<Vec<Value>>> {
        let length = |this: &Self, vector| this.content(vector, loc).map(|vector| vector.parts().len());
        let result = match (name, args) {
            ("empty", []) => Some(Value::vector(Vec::new())),
            ("length", [vector]) => Some(Value::int(length(self, vector)?)),
            ("borrow" | "borrow_mut", [vector, index]) => {
                Some(self.borrow_element(vector, index, name != "borrow", loc)?)
            }
            ("push_back", [vector, element]) => {
                self.elements_mut(vector, loc)?.push(element.clone());
                None
            }
            ("pop_back", [vector]) => Some(self.elements_mut(vector, loc)?.pop().ok_or_else(|| failure(loc))?),
            ("destroy_empty", [vector]) if vector.parts().is_empty() => None,
            ("destroy_empty", [_]) => return Err(failure(loc)),
            ("swap", [vector, i, j]) => {
                let length = length(self, vector)?;
                let index =
                    |index: &Value| index.as_index().filter(|&index| index < length).ok_or_else(|| failure(loc));
                self.elements_mut(vector, loc)?.swap(index(i)?, index(j)?);
                None
            }
            ("move_range", [from, start, count, to, position]) => {
                let (from_length, to_length) = (length(self, from)?, length(self, to)?);
                let range = start.as_index().zip(count.as_index()).and_then(|(a, n)| Some(a..a.checked_add(n)?));
                let range = range.filter(|range| range.end <= from_length);
                let position = position.as_index().filter(|&position| position <= to_length);
                let (range, position) = range.zip(position).ok_or_else(|| super::abort(RANGE_OUT_OF_BOUNDS, loc))?;
                self.spend(range.len(), loc)?;
                let moved: Vec<Value> = self.elements_mut(from, loc)?.drain(range).collect();
                self.elements_mut(to, loc)?.splice(position..position, moved);
                None
            }
            _ => return Ok(None),
        };
        Ok(Some(result.into_iter().collect()))
    }

    fn elements_mut(&mut self, reference: &Value, loc: Loc) -> Result<&mut Vec<Value>, Unknown> {
        // A vector that is shared is copied first, which has to count as work.
        if let Value::Vector(elements) = self.content(reference, loc)?
            && Rc::strong_count(elements) > 1
        {
            self.spend(elements.len() / 16, loc)?;
        }
        match self.content_mut(reference, loc)? {
            Value::Vector(elements) => Ok(Rc::make_mut(elements)),
            _ => Err(Unknown::ill_typed(loc)),
        }
    }
}
