//! One test for each `.move` file under `baselines/`, other than the `.spec.move` files, and two for each under
//! `inference/`.

use std::path::Path;

fn baseline(source: &Path) -> datatest_stable::Result<()> {
    testsuite::baseline::check(source).map_err(|report| Unescaped(report).into())
}

fn inference(source: &Path) -> datatest_stable::Result<()> {
    testsuite::inference::check(source).map_err(|report| Unescaped(report).into())
}

fn tightness(source: &Path) -> datatest_stable::Result<()> {
    testsuite::inference::check_tightness(source).map_err(|report| Unescaped(report).into())
}

/// The harness prints errors with `Debug`, which would put a whole report on one line.
struct Unescaped(String);

impl std::fmt::Display for Unescaped {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::fmt::Debug for Unescaped {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Unescaped {}

datatest_stable::harness! {
    { test = baseline, root = "baselines", pattern = r"(?<!\.spec)\.move$" },
    { test = inference, root = "inference", pattern = r"\.move$" },
    { test = tightness, root = "inference", pattern = r"\.move$" },
}
