//! Gives each named address of each package its value.
//!
//! A declaration makes a variable. Names that meet in the scope of one package are the same
//! variable, so a value flows from a dependency to its users and also the other way.

use crate::graph::Package;
use crate::manifest::{DependencyEntry, Substitution};
use crate::{NamedAddresses, PackageError, ResolveOptions};
use num_bigint::BigUint;
use std::collections::BTreeMap;

/// The variable of each name that a package sees.
type Scope = BTreeMap<String, usize>;

#[derive(Clone)]
struct Value {
    address: BigUint,
    /// Where it was given.
    origin: String,
}

enum Variable {
    Open,
    Set(Value),
    SameAs(usize),
}

#[derive(Default)]
struct Variables(Vec<Variable>);

impl Variables {
    fn fresh(&mut self) -> usize {
        self.0.push(Variable::Open);
        self.0.len() - 1
    }

    fn representative(&self, mut variable: usize) -> usize {
        while let Variable::SameAs(other) = self.0[variable] {
            variable = other;
        }
        variable
    }

    fn value(&self, variable: usize) -> Option<&Value> {
        match &self.0[self.representative(variable)] {
            Variable::Set(value) => Some(value),
            _ => None,
        }
    }

    fn assign(&mut self, name: &str, variable: usize, new: Value) -> Result<(), String> {
        match self.value(variable) {
            Some(old) if old.address != new.address => Err(format!(
                "the address `{name}` has two values: {:#x} from {} and {:#x} from {}",
                old.address, old.origin, new.address, new.origin
            )),
            Some(_) => Ok(()),
            None => {
                let representative = self.representative(variable);
                self.0[representative] = Variable::Set(new);
                Ok(())
            }
        }
    }

    /// Brings `variable` into `scope`, as one with the variable that has this name already.
    fn import(&mut self, scope: &mut Scope, name: &str, variable: usize) -> Result<(), String> {
        let existing = self.representative(*scope.entry(name.to_owned()).or_insert(variable));
        let variable = self.representative(variable);
        if existing != variable {
            if let Some(value) = self.value(variable).cloned() {
                self.assign(name, existing, value)?;
            }
            self.0[variable] = Variable::SameAs(existing);
        }
        Ok(())
    }
}

/// The addresses of each of `packages`, of which the root is the last.
pub(crate) fn resolve(packages: &[Package], options: &ResolveOptions) -> Result<Vec<NamedAddresses>, PackageError> {
    let mut variables = Variables::default();
    let mut scopes: Vec<Scope> = Vec::new();
    for package in packages {
        scopes.push(scope_of(package, &scopes, &mut variables)?);
    }
    let root = &packages[packages.len() - 1];
    assign_given(root, &scopes, &options.named_addresses, &mut variables)?;
    if options.dev {
        assign_dev(root, &scopes[scopes.len() - 1], &options.named_addresses, &mut variables)?;
    }
    check_all_set(packages, &scopes, &variables)?;
    let values = |scope: &Scope| {
        let own = scope.iter().filter_map(|(name, &it)| Some((name.clone(), variables.value(it)?.address.clone())));
        options.named_addresses.clone().into_iter().chain(own).collect()
    };
    Ok(scopes.iter().map(values).collect())
}

fn value_at(package: &Package, line: usize, address: &BigUint) -> Value {
    Value { address: address.clone(), origin: format!("{}:{line}", package.manifest.path.display()) }
}

fn scope_of(package: &Package, scopes: &[Scope], variables: &mut Variables) -> Result<Scope, PackageError> {
    let mut scope = Scope::new();
    for entry in &package.manifest.addresses {
        let variable = variables.fresh();
        if let Some(address) = &entry.value {
            variables.0[variable] = Variable::Set(value_at(package, entry.line, address));
        }
        scope.insert(entry.name.clone(), variable);
    }
    for (entry, index) in &package.dependencies {
        import_dependency(package, entry, &scopes[*index], &mut scope, variables)
            .map_err(|message| package.manifest.error(entry.line, message))?;
    }
    Ok(scope)
}

fn import_dependency(
    package: &Package,
    entry: &DependencyEntry,
    exported: &Scope,
    scope: &mut Scope,
    variables: &mut Variables,
) -> Result<(), String> {
    let exported_as = |name: &String| {
        exported
            .get(name)
            .copied()
            .ok_or_else(|| format!("`addr_subst` names `{name}`, which `{}` does not have", entry.name))
    };
    let mut unrenamed = exported.clone();
    for (name, substitution) in &entry.substitutions {
        match substitution {
            Substitution::RenamedFrom(old) => {
                variables.import(scope, name, exported_as(old)?)?;
                unrenamed.remove(old);
            }
            Substitution::Value(address) => {
                let variable = exported.get(name).copied().unwrap_or_else(|| variables.fresh());
                variables.assign(name, variable, value_at(package, entry.line, address))?;
                variables.import(scope, name, variable)?;
            }
        }
    }
    unrenamed.iter().try_for_each(|(name, &variable)| variables.import(scope, name, variable))
}

/// A name on the command line is the root's. If the root does not see it, it is that of any package that does.
fn assign_given(
    root: &Package,
    scopes: &[Scope],
    given: &NamedAddresses,
    variables: &mut Variables,
) -> Result<(), PackageError> {
    for (name, address) in given {
        let in_root = scopes[scopes.len() - 1].get(name);
        for &variable in scopes.iter().filter_map(|scope| in_root.or(scope.get(name))) {
            let value = Value { address: address.clone(), origin: "`--named-addresses`".to_owned() };
            variables.assign(name, variable, value).map_err(|message| {
                let line = root.manifest.addresses.iter().find(|entry| entry.name == *name).map(|entry| entry.line);
                PackageError { manifest: root.manifest.path.clone(), line, message }
            })?;
        }
    }
    Ok(())
}

fn assign_dev(
    root: &Package,
    scope: &Scope,
    given: &NamedAddresses,
    variables: &mut Variables,
) -> Result<(), PackageError> {
    for entry in root.manifest.dev_addresses.iter().filter(|entry| !given.contains_key(&entry.name)) {
        let (name, error) = (&entry.name, |message| root.manifest.error(entry.line, message));
        let Some(&variable) = scope.get(name) else {
            return Err(error(format!("`{name}` has a dev-address, but no `[addresses]` section declares it")));
        };
        if let Some(address) = &entry.value {
            variables.assign(name, variable, value_at(root, entry.line, address)).map_err(error)?;
        }
    }
    Ok(())
}

/// Reports the open addresses of the package nearest to the root that declares some.
fn check_all_set(packages: &[Package], scopes: &[Scope], variables: &Variables) -> Result<(), PackageError> {
    let root = &packages[packages.len() - 1].manifest;
    for (package, scope) in packages.iter().zip(scopes).rev() {
        let declared = package.manifest.addresses.iter();
        let open: Vec<_> = declared.filter(|entry| variables.value(scope[&entry.name]).is_none()).collect();
        let Some(first) = open.first() else { continue };
        let assignments: Vec<_> = open.iter().map(|entry| format!("{}=ADDRESS", entry.name)).collect();
        let has_dev_value = root.dev_addresses.iter().any(|entry| entry.name == first.name && entry.value.is_some());
        let message = format!(
            "the address `{}` has no value; pass `--named-addresses {}`{}",
            first.name,
            assignments.join(","),
            if has_dev_value { ", or `--dev` to use `[dev-addresses]`" } else { "" }
        );
        return Err(package.manifest.error(first.line, message));
    }
    Ok(())
}
