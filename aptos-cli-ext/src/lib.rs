//! The aptos and move-prover commands.
