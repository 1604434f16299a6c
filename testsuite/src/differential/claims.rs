//! Compares the prover with the interpreter: programs go in, and the claims that it judged wrongly come out.

use super::generate::{MAX_ROUNDS, Sample};
use super::observe::{Observation, observe};
use super::tools::{PRELUDE, first_error, function, load, module, prove};
use super::{Case, Tally};
use move_interpreter::Interpreter;
use move_prover_hof::Status;
use move_prover_smt_backend::SmtBackend;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Claim {
    Exact,
    Perturbed,
    /// The perturbed claim where loops are not unrolled and contracts promise nothing. The real run is still one of
    /// those that the prover must allow for.
    Loose,
}

impl Claim {
    fn module(self) -> &'static str {
        if self == Claim::Loose { "loose" } else { "exact" }
    }

    /// A report is then a baseline as it stands.
    fn copy(self) -> &'static str {
        match self {
            Claim::Exact => "good",
            Claim::Perturbed => "bad",
            Claim::Loose => "bad_loose",
        }
    }

    fn text(self, sample: &Sample, observation: &Observation) -> String {
        let clauses = if self == Claim::Exact { &observation.exact } else { &observation.perturbed };
        format!("{}spec {} {{\n{}{clauses}}}\n", sample.text(self.copy()), sample.name(self.copy()), observation.pinned)
    }
}

fn source(claims: &[(Claim, &Sample, &Observation)]) -> String {
    let module_of = |name: &str, prelude: &str, more: &str| {
        let own = claims.iter().filter(|(claim, ..)| claim.module() == name);
        let items: String = own.map(|(claim, sample, observation)| claim.text(sample, observation)).collect();
        if items.is_empty() { items } else { module(name, prelude, &format!("{more}{items}")) }
    };
    let weakened: String = PRELUDE.split_inclusive('\n').filter(|line| !line.contains("ensures ")).collect();
    let hidden = ["pick", "inside", "last"].map(|name| format!("spec {name} {{ pragma opaque; }}\n")).concat();
    module_of("exact", PRELUDE, &format!("spec module {{ pragma unroll = {}; }}\n", MAX_ROUNDS + 1))
        + &module_of("loose", &weakened, &hidden)
}

/// It is an error if the programs, or the claims about them, do not compile.
pub(super) fn check(backend: &SmtBackend, samples: &[Sample]) -> Result<Tally, String> {
    let code = load(&plain_source(samples))?;
    let interpreter = Interpreter::new(&code.program, &code.bytecode);
    let mut tally = Tally::default();
    let mut observed = Vec::new();
    for sample in samples {
        let id = function(&code.program, "plain", &sample.name("run"));
        let observation = observe(&code, &interpreter, id, sample)?;
        tally.programs += 1;
        tally.aborts += usize::from(observation.aborts);
        observed.push((sample, observation));
    }
    let mut claims = Vec::new();
    for &(sample, ref observation) in &observed {
        claims.extend([Claim::Exact, Claim::Perturbed].map(|claim| (claim, sample, observation)));
        if sample.has_loop() || sample.seed.is_multiple_of(16) {
            claims.push((Claim::Loose, sample, observation));
        }
    }
    let loaded = load(&source(&claims))?;
    for case @ (claim, sample, observation) in claims {
        let id = function(&loaded.program, claim.module(), &sample.name(claim.copy()));
        // Guessed invariants take many queries.
        let report = &prove(backend, &loaded, id, claim == Claim::Loose && sample.seed % 8 == 1);
        tally.claims += 1;
        let refutation = if observation.aborts { "abort not covered" } else { "post-condition does not hold" };
        let problem = match (report.status, first_error(report)) {
            (Status::Timeout, _) => "out of resources".to_owned(),
            (Status::Verified, _) if claim == Claim::Exact => continue,
            (Status::Verified, _) => "a false claim is verified".to_owned(),
            (_, error) if claim == Claim::Exact => format!("the observed outcome is not proved: {error}"),
            (_, error) if error.starts_with(refutation) => continue,
            (_, error) => format!("a false claim is not refuted: {error}"),
        };
        let cases = if report.status == Status::Timeout { &mut tally.undecided } else { &mut tally.disagreements };
        cases.push(Case { seed: sample.seed, problem, source: source(&[case]) });
    }
    Ok(tally)
}

pub(super) fn plain_source(samples: &[Sample]) -> String {
    module("plain", PRELUDE, &samples.iter().map(|sample| sample.text("run")).collect::<String>())
}
