use crate::Sandbox;
use move_package::NamedAddresses;

fn shown(addresses: &NamedAddresses) -> String {
    addresses.iter().map(|(name, value)| format!("{name}={value:x}")).collect::<Vec<_>>().join(" ")
}

#[test]
fn values_flow_to_users_and_to_dependencies() {
    let sandbox = Sandbox::new();
    sandbox.package("lib", "Lib", "[addresses]\nup = '0xCAFE'\ndown = '_'");
    sandbox.package("app", "App", "[addresses]\nup = '_'\ndown = '0x2'\n[dependencies]\nLib.local = '../lib'");
    let package = sandbox.resolve().unwrap();
    assert_eq!(shown(&package.named_addresses), "down=2 up=cafe");
    assert_eq!(shown(&package.dependencies[0].named_addresses), "down=2 up=cafe");
}

#[test]
fn two_values_conflict() {
    let mut sandbox = Sandbox::new();
    sandbox.package("lib", "Lib", "[addresses]\na = '0x1'");
    sandbox.package("app", "App", "[addresses]\na = '0x2'\n[dependencies]\nLib.local = '../lib'");
    sandbox.assert_fails("app", 6, "`a` has two values");
    sandbox.package("app", "App", "[addresses]\na = '0x2'");
    sandbox.options.named_addresses.insert("a".into(), 3u8.into());
    sandbox.assert_fails("app", 4, "0x3 from `--named-addresses`");
}

#[test]
fn an_open_address_takes_a_dev_or_a_given_value() {
    let mut sandbox = Sandbox::new();
    sandbox.package("app", "App", "[addresses]\na = '_'\n[dev-addresses]\na = '0x7'");
    sandbox.assert_fails("app", 4, "`--named-addresses a=ADDRESS`, or `--dev`");
    sandbox.options.dev = true;
    assert_eq!(shown(&sandbox.resolve().unwrap().named_addresses), "a=7");
    sandbox.options.named_addresses = [("a".into(), 8u8.into()), ("extra".into(), 9u8.into())].into();
    assert_eq!(shown(&sandbox.resolve().unwrap().named_addresses), "a=8 extra=9");
}

#[test]
fn dev_addresses_count_only_in_the_root_and_declare_nothing() {
    let mut sandbox = Sandbox::new();
    sandbox.options.dev = true;
    sandbox.package("lib", "Lib", "[addresses]\na = '_'\n[dev-addresses]\na = '0x7'");
    sandbox.package("app", "App", "[dependencies]\nLib.local = '../lib'");
    sandbox.assert_fails("lib", 4, "`a` has no value");
    sandbox.package("app", "App", "[dev-addresses]\nb = '0x7'");
    sandbox.assert_fails("app", 4, "no `[addresses]` section declares it");
}

#[test]
fn substitution_renames_and_assigns() {
    let sandbox = Sandbox::new();
    sandbox.package("one", "One", "[addresses]\nn = '0x1'");
    sandbox.package("two", "Two", "[addresses]\nn = '_'");
    let with = |one: &str| {
        let two = "Two = { local = '../two', addr_subst = { n = '0x2' } }";
        sandbox.package("app", "App", &format!("[dependencies]\nOne = {{ local = '../one'{one} }}\n{two}"));
    };
    with(", addr_subst = { first = 'n' }");
    let package = sandbox.resolve().unwrap();
    assert_eq!(shown(&package.named_addresses), "first=1 n=2");
    assert_eq!(shown(&package.dependencies[0].named_addresses), "n=1");
    assert_eq!(shown(&package.dependencies[1].named_addresses), "n=2");
    with("");
    sandbox.assert_fails("app", 5, "`n` has two values");
    with(", addr_subst = { first = 'absent' }");
    sandbox.assert_fails("app", 4, "`absent`, which `One` does not have");
}

#[test]
fn malformed_addresses_are_refused() {
    let sandbox = Sandbox::new();
    for value in ["'0x'", "'12'", "'0xZZ'", "'0x+1'", &format!("'0x{}'", "1".repeat(65))] {
        sandbox.package("app", "App", &format!("[addresses]\na = {value}"));
        sandbox.assert_fails("app", 4, "is not an address");
    }
    sandbox.package("app", "App", "[addresses]\na = 0x1");
    sandbox.assert_fails("app", 4, "must be a string");
    sandbox.package("app", "App", &format!("[addresses]\na = '{:064x}'", 0xab));
    assert_eq!(shown(&sandbox.resolve().unwrap().named_addresses), "a=ab");
}
