//! The backward pass: `wp(if (c) a else b) = if (c) wp(a) else wp(b)`, once for each block.
//!
//! A side that is sure to abort, or that starts another round, has no say. So guards stay short, and the two
//! sides of a conditional that agree cancel out: the result grows with the code, not with its paths.

use super::blocks::{Frame, Next};
use super::{AbortCode, Analysis, Claim};
use crate::logic::Term;
use move_stackless_bytecode::BlockId;
use std::ops::Range;

/// Gives the value on an edge, from its source, its target and the value at that target if it is in the region.
type OnEdge<'e> = &'e dyn Fn(BlockId, BlockId, Option<Term>) -> Option<Term>;

impl Analysis<'_> {
    /// The value at the start of the region. `None` means that any would do.
    fn precondition(&self, frame: &Frame, region: Range<BlockId>, on_edge: OnEdge) -> Option<Term> {
        let mut values: Vec<Option<Term>> = vec![None; region.len()];
        for id in region.clone().rev() {
            let towards = |target: BlockId| {
                let later = (id < target && target < region.end).then(|| values[target - region.start]).flatten();
                on_edge(id, target, later)
            };
            values[id - region.start] = match frame.blocks[id].as_ref().map(|block| block.next) {
                Some(Next::Jump(target)) => towards(target),
                Some(Next::Branch(condition, then, otherwise)) => match (towards(then), towards(otherwise)) {
                    (Some(a), Some(b)) => Some(self.t.ite(condition, a, b)),
                    (a, b) => a.or(b),
                },
                Some(Next::Abort(_)) | None => None,
            };
        }
        values.first().copied().flatten()
    }

    /// A value that depends on the block from which `target` is reached, given that it is.
    pub(super) fn on_arrival(
        &self,
        frame: &Frame,
        region: Range<BlockId>,
        target: BlockId,
        from: &dyn Fn(BlockId) -> Option<Term>,
    ) -> Option<Term> {
        self.precondition(frame, region, &|source, to, later| if to == target { from(source) } else { later })
    }

    /// The condition under which the start of the region leads to an edge into `target`.
    pub(super) fn reaches(&self, frame: &Frame, region: Range<BlockId>, target: BlockId) -> Term {
        let (t, loops) = (self.t, &frame.body.loops);
        let encloses_target =
            |header: BlockId| loops.iter().any(|info| info.header == header && (header..info.end).contains(&target));
        let end = if target > region.start { target } else { region.end };
        let on_edge = |source: BlockId, to: BlockId, later: Option<Term>| match to {
            _ if to == target => Some(t.bool(true)),
            _ if frame.is_doomed.get(to) == Some(&true) && !frame.is_doomed[target] => None,
            _ if to <= source && to >= region.start => encloses_target(to).then(|| t.bool(false)),
            _ if to >= end || to < region.start => Some(t.bool(false)),
            _ => later,
        };
        self.precondition(frame, region.start..end, &on_edge).unwrap_or(t.bool(false))
    }

    /// The claims of the region's blocks, as they stand at its start.
    pub(super) fn claims_from(&self, frame: &Frame, region: Range<BlockId>) -> Vec<Claim> {
        let mut claims = Vec::new();
        for id in region.clone() {
            let Some(block) = frame.blocks[id].as_ref().filter(|block| !block.claims.is_empty()) else { continue };
            let reached = if id == region.start { self.t.bool(true) } else { self.reaches(frame, region.clone(), id) };
            let loops = frame.body.loops.iter().zip(&frame.summaries);
            let around: Vec<usize> =
                loops.filter(|(info, _)| (info.header..info.end).contains(&id)).filter_map(|(_, id)| *id).collect();
            claims.extend(block.claims.iter().map(|claim| Claim {
                guard: self.t.and(reached, claim.guard),
                event: claim.event.clone(),
                inside: [&around[..], &claim.inside].concat(),
                code: if let AbortCode::OfBlock(block) = claim.code { self.code_of(frame, block) } else { claim.code },
            }));
        }
        claims
    }
}
