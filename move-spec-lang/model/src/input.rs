//! What the checker is given: parsed files with their roles, addresses and settings.

use move_syntax::{FileId, ast};
use num_bigint::BigUint;
use std::collections::BTreeMap;

pub type NamedAddresses = BTreeMap<String, BigUint>;

#[derive(Clone, Debug, Default)]
pub struct Input {
    pub files: Vec<SourceFile>,
    pub named_addresses: NamedAddresses,
    /// By package name: the addresses that have another value, or exist only, in that package.
    pub package_addresses: BTreeMap<String, NamedAddresses>,
    pub language_version: LanguageVersion,
    /// Whether `#[test]` and `#[test_only]` items are part of the program, in place of the `#[verify_only]` ones.
    /// Libraries give the same names to both.
    pub with_tests: bool,
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    pub file: FileId,
    pub tree: ast::File,
    pub role: Role,
    /// Decides who may call a `package` function. Loose files all share one name.
    pub package: String,
}

/// A module replaces one of the same address and name that has a lesser role.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    BuiltIn,
    Dependency,
    Target,
}

/// Major and minor version of Move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LanguageVersion(pub u8, pub u8);

impl Default for LanguageVersion {
    fn default() -> Self {
        LanguageVersion(2, 4)
    }
}
