//! Move.toml, dependencies and named addresses.
