//! A program goes in, and what the prover reports is struck from it until no run contradicts the rest, or until the
//! prover verifies a program that a run contradicts.

use super::compile::{Checks, Compiled};
use super::listing::{Listing, Role};
use super::prover::{Failure, Prover, Verdict};
use super::runs::Runner;
use super::{Fault, Tally};
use move_prover_hof::Target;

pub(super) fn judge(
    prover: &Prover,
    seed: u64,
    listing: &mut Listing,
    tally: &mut Tally,
) -> Result<Option<Fault>, String> {
    let mut is_first = true;
    loop {
        let Some(compiled) = Compiled::repairing(listing, Checks::All) else { return Ok(None) };
        let runner = Runner::new(&compiled, seed);
        let (contradicted, targets): (Vec<usize>, Vec<Target>) =
            runner.contradictions().map(|it| (it.line, Target::Function(it.function))).unzip();
        if contradicted.is_empty() {
            return Ok(None);
        }
        // What only an idle subject calls may change its meaning under suspension, so the runs are made again.
        let idle: Vec<usize> = listing.with_role(Role::Subject).filter(|line| !contradicted.contains(line)).collect();
        if listing.strike(idle) {
            continue;
        }
        if std::mem::take(&mut is_first) {
            tally.programs += 1;
            tally.contradicted_functions += contradicted.len();
        }
        let screened = prover.screen.as_ref().map(|screen| screen.failures(&compiled, &targets));
        let verdict = match screened.filter(|failures| !failures.is_empty()) {
            Some(failures) => Verdict::Failed(failures),
            None => {
                tally.prover_runs += 1;
                prover.prove(listing)?
            }
        };
        let struck = match verdict {
            Verdict::Verified => return Ok(Some(Fault::FalseProof)),
            Verdict::Crashed(output) => return Ok(Some(Fault::Crash(output))),
            Verdict::Trusting => Vec::new(),
            Verdict::Refused(lines) => lines,
            Verdict::Failed(failures) => {
                tally.timeouts += failures.iter().filter(|failure| failure.timed_out).count();
                blamed(listing, &failures)
            }
        };
        if !listing.strike(struck) {
            tally.undecided += 1;
            return Ok(None);
        }
    }
}

/// A function loses those of its own lines that fail. It goes as a whole if it fails a condition that stays.
fn blamed(listing: &Listing, failures: &[Failure]) -> Vec<usize> {
    let owned = failures.iter().filter_map(|failure| Some((listing.owner(failure.function)?, failure)));
    let judged: Vec<(usize, &Failure)> = owned.collect();
    let is_own = |owner: usize, line: usize| line != owner && listing.block(owner).contains(&line);
    let own: Vec<usize> =
        judged.iter().flat_map(|(owner, it)| it.errors.iter().filter(|&&at| is_own(*owner, at))).copied().collect();
    let mut struck = own.clone();
    for &(owner, failure) in &judged {
        struck.extend(failure.errors.is_empty().then_some(failure.function));
        for &line in failure.errors.iter().filter(|line| !own.contains(line)) {
            let promises = if line == owner { listing.abort_promises(owner) } else { Vec::new() };
            struck.extend(if promises.is_empty() { vec![failure.function] } else { promises });
        }
    }
    struck
}
