//! Loops: fills in the temporaries that a round of each may change.

use crate::{Body, Places, Root, Temp};
use std::collections::BTreeSet;

pub(crate) fn fill_modified(body: &mut Body, param_count: usize) {
    if body.loops.is_empty() {
        return;
    }
    let places = Places::new(body, param_count);
    for repeat in &mut body.loops {
        let mut modified = BTreeSet::new();
        let mut written = BTreeSet::new();
        for instruction in body.blocks[repeat.header..repeat.end].iter().flat_map(|block| &block.instructions) {
            modified.extend(&instruction.dests);
            written.extend(instruction.written_refs(&body.temps).flat_map(|reference| places.roots(reference)));
        }
        modified.extend(written.iter().filter_map(|root| match root {
            Root::Local(temp) | Root::Param(temp) => Some(*temp),
            Root::Global(_) => None,
        }));
        let visible = repeat.visible.iter().map(|&local| Temp::from(local));
        let references = body.blocks[repeat.header].live_refs.iter().copied().chain(visible);
        modified.extend(references.filter(|&reference| {
            body.temps[reference.index()].is_mut_ref() && places.roots(reference).any(|root| written.contains(root))
        }));
        repeat.modified = modified.into_iter().collect();
    }
}
