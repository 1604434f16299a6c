//! Boogie's output goes in, and what it found comes out. Output that is not understood is an error.

use move_prover_smt_backend::excerpt;
use rustc_hash::FxHashMap;

const SUMMARY: &str = "Boogie program verifier finished with ";

#[derive(Debug, PartialEq, Eq)]
pub enum Report {
    Verified,
    /// The solver has values that break the assertions on these lines; the constants are those of the first.
    Failed {
        lines: Vec<usize>,
        constants: FxHashMap<String, String>,
    },
    /// The solver gave up, at the assertions on these lines if there are any.
    GaveUp {
        lines: Vec<usize>,
    },
}

pub fn parse(output: &str) -> Result<Report, String> {
    // Boogie 2.4 sets an option that Z3 no longer has, and goes on.
    let is_complaint = |line: &&str| line.contains("Prover error") && !line.contains("model_compress");
    if let Some(complaint) = output.lines().find(is_complaint) {
        return Err(format!("reported `{}`", excerpt(complaint)));
    }
    let unexpected = || {
        let own_lines = output.lines().filter(|line| !line.starts_with(['[', ' ']));
        format!("gave an unexpected answer: `{}`", excerpt(&own_lines.collect::<Vec<_>>().join(" ")))
    };
    let summary = output.lines().find_map(|line| line.strip_prefix(SUMMARY)).ok_or_else(unexpected)?;
    if summary.trim() == "1 verified, 0 errors" {
        return Ok(Report::Verified);
    }
    let lines: Vec<usize> = output.lines().filter_map(failed_line).collect();
    // Boogie 2.4 calls it an error too when Z3 runs out of time, so only the solver's own words tell.
    let mut reasons = output.lines().filter(|line| line.contains("(:reason-unknown"));
    let has_given_up = reasons.any(|reason| !reason.contains("(incomplete quantifiers)"));
    if summary.contains("memory") {
        Err("ran out of memory".to_owned())
    } else if has_given_up || summary.contains("time out") || summary.contains("resource") {
        Ok(Report::GaveUp { lines })
    } else if lines.is_empty() {
        Err(unexpected())
    } else {
        let model = output.lines().skip_while(|line| *line != "*** MODEL").take_while(|line| *line != "*** END_MODEL");
        let constants = model.filter_map(|line| line.split_once(" -> "));
        Ok(Report::Failed { lines, constants: constants.map(|(name, value)| (name.into(), value.into())).collect() })
    }
}

/// From `FILE(LINE,COLUMN): Error ...`.
fn failed_line(message: &str) -> Option<usize> {
    let (place, text) = message.split_once("): Error")?;
    let line = place.rsplit_once('(')?.1.split_once(',')?.0.parse().ok()?;
    text.contains("assertion").then_some(line)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_reason(reason: &str) -> Result<Report, String> {
        let error = "a (1).bpl(7,12): Error BP5001: This assertion might not hold.";
        parse(&format!("[SMT-OUT-0] (:reason-unknown \"{reason}\")\n{error}\n{SUMMARY}0 verified, 1 error\n"))
    }

    #[test]
    fn a_timeout_that_boogie_calls_an_error_is_no_failure() {
        assert_eq!(with_reason("canceled"), Ok(Report::GaveUp { lines: vec![7] }));
        assert!(matches!(with_reason("(incomplete quantifiers)"), Ok(Report::Failed { lines, .. }) if lines == [7]));
    }

    #[test]
    fn only_a_clean_summary_verifies() {
        let clean = format!("{SUMMARY}1 verified, 0 errors\n");
        assert_eq!(parse(&clean), Ok(Report::Verified));
        assert!(parse(&format!("Prover error: unknown constant x\n{clean}")).is_err());
        assert!(parse(&format!("{SUMMARY}0 verified, 0 errors\n")).is_err());
        assert!(parse("1 type checking errors detected in a.bpl").is_err());
    }
}
