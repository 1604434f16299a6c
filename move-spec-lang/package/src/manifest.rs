//! Reads one Move.toml, keeping the line of each entry.

use crate::PackageError;
use num_bigint::BigUint;
use std::path::{Path, PathBuf};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub(crate) const FILE_NAME: &str = "Move.toml";

const SECTIONS: [&str; 6] = ["package", "addresses", "dev-addresses", "dependencies", "dev-dependencies", "build"];

pub(crate) struct Manifest {
    pub path: PathBuf,
    pub name: String,
    pub addresses: Vec<AddressEntry>,
    pub dev_addresses: Vec<AddressEntry>,
    pub dependencies: Vec<DependencyEntry>,
    pub dev_dependencies: Vec<DependencyEntry>,
    pub warnings: Vec<String>,
}

pub(crate) struct AddressEntry {
    pub name: String,
    /// `None` for `_`.
    pub value: Option<BigUint>,
    pub line: usize,
}

#[derive(Clone)]
pub(crate) struct DependencyEntry {
    pub name: String,
    pub source: Source,
    pub substitutions: Vec<(String, Substitution)>,
    pub line: usize,
}

#[derive(Clone)]
pub(crate) enum Source {
    Local(PathBuf),
    Git {
        url: String,
        rev: String,
        subdir: String,
    },
    /// `aptos = "mainnet", address = "0x1"`.
    OnChain,
}

/// The right side of an entry of `addr_subst`.
#[derive(Clone)]
pub(crate) enum Substitution {
    Value(BigUint),
    RenamedFrom(String),
}

impl Manifest {
    pub fn read(folder: &Path) -> Result<Manifest, PackageError> {
        let path = folder.join(FILE_NAME);
        let text = if path.is_file() { move_syntax::read_text(&path) } else { Err("there is no such file".to_owned()) };
        match text {
            Ok(text) => Reader::new(&path, &text).manifest(&text),
            Err(message) => Err(PackageError { manifest: path, line: None, message }),
        }
    }

    pub fn error(&self, line: usize, message: String) -> PackageError {
        PackageError { manifest: self.path.clone(), line: Some(line), message }
    }
}

/// A key and its value.
#[derive(Clone, Copy)]
struct Entry<'t, 'i> {
    key: &'t str,
    value: &'t DeValue<'i>,
    line: usize,
}

struct Reader<'a> {
    path: &'a Path,
    line_starts: Vec<usize>,
}

type Read<T> = Result<T, PackageError>;

impl<'a> Reader<'a> {
    fn new(path: &'a Path, text: &str) -> Self {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Reader { path, line_starts }
    }

    fn manifest(&self, text: &str) -> Read<Manifest> {
        let document: Spanned<DeTable> = DeTable::parse(text).map_err(|error| {
            let line = error.span().map(|span| self.line_at(span.start));
            self.error(line, format!("this is not valid TOML: {}", error.message()))
        })?;
        let sections = self.entries_of(document.get_ref());
        let section = |name| find(&sections, name).map_or(Ok(Vec::new()), |section| self.table(section));
        let addresses = |name| section(name)?.into_iter().map(|entry| self.address(entry)).collect::<Read<_>>();
        let dependencies = |name| section(name)?.into_iter().map(|entry| self.dependency(entry)).collect::<Read<_>>();
        let name = find(&section("package")?, "name").ok_or_else(|| {
            self.error(find(&sections, "package").map(|it| it.line), "`[package]` with a `name` is required".into())
        })?;
        let unknown = sections.iter().filter(|section| !SECTIONS.contains(&section.key));
        let warning = |it: &Entry| self.error(Some(it.line), format!("`{}` is not known, and is ignored", it.key));
        Ok(Manifest {
            path: self.path.into(),
            name: self.string(name)?.to_owned(),
            addresses: addresses("addresses")?,
            dev_addresses: addresses("dev-addresses")?,
            dependencies: dependencies("dependencies")?,
            dev_dependencies: dependencies("dev-dependencies")?,
            warnings: unknown.map(|section| warning(section).to_string()).collect(),
        })
    }

    fn address(&self, entry: Entry) -> Read<AddressEntry> {
        let value = match self.string(entry)? {
            "_" => None,
            text => Some(parse_address(text).ok_or_else(|| self.bad_address(entry, text))?),
        };
        Ok(AddressEntry { name: entry.key.to_owned(), value, line: entry.line })
    }

    fn dependency(&self, entry: Entry) -> Read<DependencyEntry> {
        let fields = self.table(entry)?;
        let field = |key| find(&fields, key).map(|field| self.string(field).map(str::to_owned)).transpose();
        let lacks = |what| self.error(Some(entry.line), format!("the dependency `{}` needs {what}", entry.key));
        let source = match (field("local")?, field("git")?, field("aptos")?) {
            (Some(folder), None, None) => Source::Local(folder.into()),
            (None, Some(url), None) => Source::Git {
                url,
                rev: field("rev")?.ok_or_else(|| lacks("a `rev`: a branch, a tag or a commit"))?,
                subdir: field("subdir")?.unwrap_or_default(),
            },
            (None, None, Some(_)) => Source::OnChain,
            _ => return Err(lacks("exactly one of `local` and `git`")),
        };
        let substitutions = find(&fields, "addr_subst").map_or(Ok(Vec::new()), |table| self.table(table))?;
        let substitutions = substitutions.into_iter().map(|entry| self.substitution(entry)).collect::<Read<_>>()?;
        Ok(DependencyEntry { name: entry.key.to_owned(), source, substitutions, line: entry.line })
    }

    fn substitution(&self, entry: Entry) -> Read<(String, Substitution)> {
        let text = self.string(entry)?;
        let substitution = match parse_address(text) {
            Some(value) => Substitution::Value(value),
            None if text.starts_with(|first: char| first.is_ascii_digit()) => return Err(self.bad_address(entry, text)),
            None => Substitution::RenamedFrom(text.to_owned()),
        };
        Ok((entry.key.to_owned(), substitution))
    }

    /// In the order in which they are written.
    fn entries_of<'t, 'i>(&self, table: &'t DeTable<'i>) -> Vec<Entry<'t, 'i>> {
        let mut entries = Vec::new();
        for (key, value) in table {
            entries.push(Entry { key: key.get_ref(), value: value.get_ref(), line: self.line_at(key.span().start) });
        }
        entries.sort_by_key(|entry| entry.line);
        entries
    }

    fn table<'t, 'i>(&self, entry: Entry<'t, 'i>) -> Read<Vec<Entry<'t, 'i>>> {
        entry.value.as_table().map(|table| self.entries_of(table)).ok_or_else(|| self.wrong_type(entry, "a table"))
    }

    fn string<'t>(&self, entry: Entry<'t, '_>) -> Read<&'t str> {
        entry.value.as_str().ok_or_else(|| self.wrong_type(entry, "a string in quotes"))
    }

    fn wrong_type(&self, entry: Entry, wanted: &str) -> PackageError {
        self.error(
            Some(entry.line),
            format!("`{}` must be {wanted}, but has the type {}", entry.key, entry.value.type_str()),
        )
    }

    fn bad_address(&self, entry: Entry, text: &str) -> PackageError {
        self.error(
            Some(entry.line),
            format!("`{text}` is not an address, which is `0x` and up to 64 hexadecimal digits"),
        )
    }

    fn line_at(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    fn error(&self, line: Option<usize>, message: String) -> PackageError {
        PackageError { manifest: self.path.into(), line, message }
    }
}

fn find<'t, 'i>(entries: &[Entry<'t, 'i>], key: &str) -> Option<Entry<'t, 'i>> {
    entries.iter().copied().find(|entry| entry.key == key)
}

/// The `0x` may be left out before all 64 digits, as the Aptos CLI prints accounts.
fn parse_address(text: &str) -> Option<BigUint> {
    let digits = text.strip_prefix("0x").or(text.strip_prefix("0X")).or((text.len() == 64).then_some(text))?;
    let is_hex = digits.len() <= 64 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    BigUint::parse_bytes(is_hex.then_some(digits)?.as_bytes(), 16)
}
