//! Checks one `.move` file against its `.exp` file, and against the names of its functions.

use crate::move_prover;
use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

pub fn check(source: &Path) -> Result<(), String> {
    let text = fs::read_to_string(source).map_err(|error| error.to_string())?;
    let output = move_prover(&arguments(source, &text)).output;
    check_names(&text, &output).map_err(|problem| format!("{problem}\n\n{output}"))?;
    compare(&source.with_extension("exp"), &output)
}

/// With `UB=1` in the environment, writes the `.exp` file instead of comparing with it.
pub(crate) fn compare(baseline: &Path, output: &str) -> Result<(), String> {
    if std::env::var_os("UB").is_some_and(|value| value == "1") {
        return fs::write(baseline, output).map_err(|error| error.to_string());
    }
    let expected = fs::read_to_string(baseline).unwrap_or_default();
    if expected == output {
        return Ok(());
    }
    let same = expected.lines().zip(output.lines()).take_while(|(old, new)| old == new).count();
    let line = |text: &str| text.lines().nth(same).unwrap_or("(the end)").to_owned();
    let (place, old, new) = (format!("{}:{}", baseline.display(), same + 1), line(&expected), line(output));
    Err(format!("{place} differs; if the output is right, run with UB=1\n- {old}\n+ {new}\n\n{output}"))
}

/// The file, its `.spec.move` if it has one, and the words of its `// flag:` lines.
pub(crate) fn arguments(source: &Path, text: &str) -> Vec<String> {
    let specs = Some(source.with_extension("spec.move")).filter(|specs| specs.exists());
    let files = [source.to_owned()].into_iter().chain(specs).map(|path| path.display().to_string());
    let flags = text.lines().filter_map(|line| line.strip_prefix("// flag:")).flat_map(str::split_whitespace);
    files.chain(["--stable-test-output"].into_iter().chain(flags).map(str::to_owned)).collect()
}

/// The rule that does not depend on the `.exp` file, so that a wrong one cannot be accepted unseen.
pub(crate) fn check_names(text: &str, output: &str) -> Result<(), String> {
    let bad: BTreeSet<_> = declared(text, &["fun", "lemma"]).filter(|name| name.starts_with("bad_")).collect();
    let reported = reported(text, output);
    if output.contains("internal error") {
        Err("the verifier panicked".to_owned())
    } else if output.contains("the verifier is at fault") {
        Err("a run breaks what was proved".to_owned())
    } else if bad.is_empty() {
        Ok(())
    } else if output.lines().any(|line| line.starts_with("timeout ")) {
        Err("a proof is out of resources, which is neither a success nor a counterexample".to_owned())
    } else if bad != reported {
        let (missed, extra): (Vec<_>, Vec<_>) =
            (bad.difference(&reported).collect(), reported.difference(&bad).collect());
        Err(format!("exactly the `bad_` functions must be reported; missed {missed:?}, but also reported {extra:?}"))
    } else {
        Ok(())
    }
}

/// The functions whose proofs failed or, if the run stopped before any proof, the items that hold its errors.
fn reported<'a>(text: &'a str, output: &'a str) -> BTreeSet<&'a str> {
    let failed = output.lines().filter_map(|line| words(line.strip_prefix("failed ")?.splitn(3, "::").last()?).next());
    let failed: BTreeSet<_> = failed.map(outside_lambdas).collect();
    if !failed.is_empty() {
        return failed;
    }
    let errors = output.lines().zip(output.lines().skip(1)).filter(|(headline, _)| headline.starts_with("error"));
    let holder = |place: &str| {
        let line = place.rsplit(':').nth(1)?.parse().ok()?;
        let length = text.split_inclusive('\n').take(line).map(str::len).sum();
        declared(&text[..length], &["fun", "lemma", "spec", "struct", "enum", "schema", "const"]).last()
    };
    errors.map(|(_, place)| holder(place).unwrap_or("(no item)")).collect()
}

/// `parent` for `__lambda__1__parent`.
fn outside_lambdas(name: &str) -> &str {
    name.strip_prefix("__lambda__")
        .and_then(|rest| rest.split_once("__"))
        .map_or(name, |(_, parent)| outside_lambdas(parent))
}

/// The names that follow one of the keywords, outside of line comments.
fn declared<'a>(text: &'a str, keywords: &'a [&str]) -> impl Iterator<Item = &'a str> {
    let code = text.lines().map(|line| line.split("//").next().unwrap_or_default());
    code.flat_map(move |line| {
        let pairs = line.split_whitespace().zip(line.split_whitespace().skip(1));
        pairs.filter(move |(keyword, _)| keywords.contains(keyword)).filter_map(|(_, name)| words(name).next())
    })
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

#[cfg(test)]
mod tests {
    use super::check_names;

    const SOURCE: &str =
        "module 0x1::m {\n  fun good() {}\n  // fun bad_comment\n  fun bad_one<T>() {\n spec { }\n }\n}";

    #[test]
    fn exactly_the_bad_functions_must_fail() {
        assert_eq!(check_names(SOURCE, "verified  0x1::m::good\nfailed    0x1::m::bad_one\n"), Ok(()));
        assert!(check_names(SOURCE, "verified  0x1::m::good\nverified  0x1::m::bad_one\n").is_err());
        assert!(check_names(SOURCE, "failed    0x1::m::good\nfailed    0x1::m::bad_one\n").is_err());
        assert!(check_names(SOURCE, "timeout   0x1::m::good\nfailed    0x1::m::bad_one\n").is_err());
    }

    #[test]
    fn a_lambda_counts_for_the_function_that_holds_it() {
        assert_eq!(check_names(SOURCE, "failed    0x1::m::__lambda__2__bad_one\n"), Ok(()));
        assert!(check_names(SOURCE, "failed    0x1::m::bad_one\nfailed    0x1::m::__lambda__1__good\n").is_err());
    }

    #[test]
    fn an_error_before_the_proofs_counts_for_the_item_that_holds_it() {
        assert_eq!(check_names(SOURCE, "error: no\n  ┌─ m.move:5:2\n"), Ok(()));
        assert!(check_names(SOURCE, "error: no\n  ┌─ m.move:2:3\n").is_err());
    }
}
