//! Liveness: fills in, for each point of a body, the `&mut` temporaries that code may still use.

use crate::{Body, Temp};
use std::collections::BTreeSet;

pub(crate) fn fill_live_refs(body: &mut Body) {
    let Body { temps, blocks, loops, .. } = body;
    let is_tracked = |temp: &&Temp| temps[temp.index()].is_mut_ref();
    let mut has_changed = temps.iter().any(move_model::Type::is_mut_ref);
    while std::mem::take(&mut has_changed) {
        for id in (0..blocks.len()).rev() {
            let successors = blocks[id].exit.successors();
            let mut live: BTreeSet<Temp> = successors.flat_map(|next| &blocks[next].live_refs).copied().collect();
            let block = &mut blocks[id];
            live.extend(block.exit.args().iter().filter(is_tracked));
            for instruction in block.instructions.iter_mut().rev() {
                instruction.live_refs = live.iter().copied().collect();
                for dest in &instruction.dests {
                    live.remove(dest);
                }
                live.extend(instruction.args.iter().filter(is_tracked));
            }
            // The sets only grow, and only the edges back to a header are met too early.
            has_changed |= live.len() != block.live_refs.len() && !loops.is_empty();
            block.live_refs = live.into_iter().collect();
        }
    }
}
