//! Baselines, property tests and benchmarks.
