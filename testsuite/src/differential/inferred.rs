//! Infers the contracts of generated programs. The prover must verify them, and no concrete run may break them.

use super::claims::plain_source;
use super::generate::Sample;
use super::inputs::inputs;
use super::observe::{MAX_STEPS, Words};
use super::tools::{first_error, function, load, prove};
use super::{Case, Tally};
use crate::inference::{infer, with_file};
use move_interpreter::Interpreter;
use move_prover_hof::Status;
use move_prover_smt_backend::SmtBackend;

const RUNS: usize = 16;

/// It is an error if inference fails, or writes what does not compile.
pub(super) fn check(backend: &SmtBackend, samples: &[Sample]) -> Result<Tally, String> {
    // The prelude's opaque functions have their contracts.
    let source = plain_source(samples).replace("pragma opaque;", "pragma opaque, inference = none;");
    let (_, enriched) = with_file(&source, infer)??;
    let loaded = load(&enriched)?;
    let program = &loaded.program;
    let interpreter = Interpreter::new(program, &loaded.bytecode);
    let mut tally = Tally::default();
    for sample in samples {
        let name = sample.name("run");
        let id = function(program, "plain", &name);
        let helper = program.function_ids().find(|&id| program[id].name == format!("{name}_helper"));
        tally.contracts += usize::from(!program[id].spec.conditions.is_empty());
        let case =
            |problem: String, remark: &str| Case { seed: sample.seed, problem, source: format!("{remark}{enriched}") };
        for report in helper.into_iter().chain([id]).map(|id| prove(backend, &loaded, id, true)) {
            match report.status {
                Status::Verified => {}
                Status::Timeout => tally.undecided.push(case("out of resources".to_owned(), "")),
                _ => {
                    tally.disagreements.push(case(format!("an inferred contract fails: {}", first_error(&report)), ""))
                }
            }
        }
        for input in inputs(program, id, sample.seed).take(RUNS) {
            let findings = interpreter.check(id, &input, &mut |_| None, MAX_STEPS).findings;
            tally.contract_runs += usize::from(findings.undecided.is_empty());
            if let Some(claim) = findings.broken.first() {
                let facts = Words { program, function: id }.input(&input).join(", ");
                let problem = format!("a run breaks an inferred {:?}", claim.kind);
                tally.disagreements.push(case(problem, &format!("// Run with {facts}\n")));
                break;
            }
        }
    }
    Ok(tally)
}
