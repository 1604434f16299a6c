//! Verifies Move functions against their specifications.
