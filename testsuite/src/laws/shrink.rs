//! A program that shows a fault of the prover goes in, and out comes one that shows it and has no line to spare.

use super::Fault;
use super::compile::{Checks, Compiled};
use super::listing::{Listing, Role};
use super::prover::{Prover, Verdict};
use super::runs::Runner;

pub(super) fn shrink(prover: &Prover, seed: u64, listing: &mut Listing, fault: &Fault) -> Result<(), String> {
    let shows_fault = |listing: &Listing| -> Result<bool, String> {
        let Ok(compiled) = Compiled::new(listing, Checks::All) else { return Ok(false) };
        Ok(match fault {
            Fault::Crash(_) => matches!(prover.prove(listing)?, Verdict::Crashed(_)),
            Fault::FalseProof => {
                Runner::new(&compiled, seed).contradictions().next().is_some()
                    && matches!(prover.prove(listing)?, Verdict::Verified)
            }
        })
    };
    // Whole functions go first, which makes every later proof cheaper. Uses come after what they use, and go before it.
    for max_depth in [1].into_iter().chain(std::iter::repeat(usize::MAX)) {
        let before = listing.to_string();
        for at in (0..listing.lines.len()).rev() {
            let line = &listing.lines[at];
            let (mut removed, mut simplified) = (listing.clone(), listing.clone());
            removed.remove(at);
            simplified.strike([at]);
            let candidates = [(line.role != Role::Fixed, removed), (line.fallback.is_some(), simplified)];
            let is_due = line.depth <= max_depth;
            for (_, candidate) in candidates.into_iter().filter(|(applies, _)| *applies && is_due) {
                if shows_fault(&candidate)? {
                    *listing = candidate;
                    break;
                }
            }
        }
        if max_depth > 1 && listing.to_string() == before {
            break;
        }
    }
    Ok(())
}
