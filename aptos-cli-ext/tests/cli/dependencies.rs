//! A dependency was proved without its clients and siblings, and its proofs count for no more than that.

use crate::support::{Folder, Run};

fn prove(libraries: &[&str], client: &str) -> Run {
    prove_with(libraries, client, &[])
}

/// Proves `client`, which depends on each library. A library depends on those before it.
fn prove_with(libraries: &[&str], client: &str, flags: &[&str]) -> Run {
    let (folder, mut dependencies) = (Folder::with(&[]), String::new());
    for (index, source) in libraries.iter().chain([&client]).enumerate() {
        let manifest = format!("[package]\nname = \"p{index}\"\nversion = \"1.0.0\"\n[dependencies]\n{dependencies}");
        folder.write(&format!("p{index}/Move.toml"), manifest);
        folder.write(&format!("p{index}/sources/code.move"), source);
        dependencies += &format!("p{index} = {{ local = \"../p{index}\" }}\n");
    }
    folder.prove(&[&["--package-dir", &format!("p{}", libraries.len()), "--witness-runs=0"], flags].concat())
}

/// A fee whose setter leaves the invariants to a friend, which runs `check` first.
fn delegating_store(check: &str) -> String {
    format!(
        "module 0x7::store {{
            friend 0x7::door;
            struct Fee has key {{ rate: u8 }}
            public fun rate(): u8 {{ Fee[@0x7].rate }}
            friend fun put(rate: u8) {{ Fee[@0x7].rate = rate }}
            spec put {{ pragma delegate_invariants_to_caller; }}
        }}
        module 0x7::door {{ public fun set(rate: u8) {{ {check} 0x7::store::put(rate) }} }}"
    )
}

#[test]
fn a_function_that_is_left_the_invariants_of_another_dependency_is_proved() {
    let rules = "module 0x8::rules {
        invariant [suspendable] exists<0x7::store::Fee>(@0x7) ==> global<0x7::store::Fee>(@0x7).rate < 10;
        public fun rate(): u8 { 0x7::store::rate() }
    }";
    let client = "module 0x9::client {
        fun change(rate: u8): u8 { 0x7::door::set(rate); 0x8::rules::rate() }
        spec change { ensures result < 10; }
    }";
    prove(&[&delegating_store("assert!(rate < 10);"), rules], client).exits(0);
    prove(&[&delegating_store(""), rules], client)
        .exits(1)
        .says("failed    0x7::door::set")
        .says("failed    0x9::client::change");
}

#[test]
fn an_update_of_a_ghost_answers_to_the_invariants_of_another_dependency() {
    let base = "module 0x7::base { spec module { global rate: u8; } }";
    let writer = "module 0x7::writer { public fun set(rate: u8) { spec { update 0x7::base::rate = rate; } } }";
    let rules = "module 0x8::rules { invariant 0x7::base::rate < 10; public fun join() {} }";
    let client = "module 0x9::client {
        fun change(rate: u8) { 0x8::rules::join(); 0x7::writer::set(rate) }
        spec change { ensures rate < 10; }
    }";
    prove(&[base, writer, rules], client).exits(1).says("failed    0x9::client::change");
}

#[test]
fn a_ghost_that_a_dependency_took_as_constant_must_have_its_initial_value() {
    let library = "module 0x7::meter {
        spec module { global count: u8 = 0; }
        public fun read(): u8 { 0 }
        spec read { pragma opaque; ensures result == count; }
    }";
    let client = |code: &str| {
        format!(
            "module 0x9::client {{
                fun look(): u8 {{ {code} 0x7::meter::read() }}
                spec look {{ ensures result == 0x7::meter::count; }}
            }}"
        )
    };
    prove(&[library], &client("")).exits(0);
    prove(&[library], &client("spec { update 0x7::meter::count = 1; };")).exits(1).says("post-condition");
}

#[test]
fn handing_out_a_function_of_a_dependency_takes_no_premise_from_its_proof() {
    let library = "module 0x7::once {
        spec module { global runs: u8 = 0; }
        public fun run() { spec { assert runs == 0; update runs = 1; } }
    }";
    let client = "module 0x9::client {
        fun runner(): || has drop { 0x7::once::run }
        fun twice() { 0x7::once::run(); 0x7::once::run() }
        spec twice { ensures false; }
    }";
    prove(&[library], client).exits(1).says("failed    0x9::client::twice");
}

#[test]
fn an_invariant_in_a_module_that_the_client_never_names_binds_it() {
    let library = "module 0x7::meter {
        spec module { global count: u8; }
        public fun read(): u8 { 0 }
        spec read { pragma opaque; ensures result == count; }
    }
    module 0x7::rules { invariant 0x7::meter::count == 0; }";
    let client = |count: u8| {
        format!(
            "module 0x9::client {{
                fun look(): u8 {{ spec {{ update 0x7::meter::count = {count}; }}; 0x7::meter::read() }}
                spec look {{ ensures result == {count}; }}
            }}"
        )
    };
    prove(&[library], &client(0)).exits(0);
    prove(&[library], &client(1)).exits(1).says("global memory invariant does not hold");
}

const TALLY: &str = "module 0x7::tally { spec module { global count: u8; } }
module 0x7::clerk { public fun note(count: u8) { spec { update 0x7::tally::count = count; } } }";

#[test]
fn all_that_can_break_an_invariant_of_the_client_is_proved() {
    let client = |invariant: &str| {
        format!(
            "module 0x9::client {{
                use 0x7::store::Fee;
                spec fun has<T: key>(): bool {{ exists<T>(@0x7) }}
                spec fun the<T: key>(): T {{ global<T>(@0x7) }}
                invariant [suspendable] {invariant};
                fun idle() {{}}
            }}"
        )
    };
    let library = delegating_store("") + TALLY;
    for (invariant, culprit) in [
        ("has<Fee>() ==> the<Fee>().rate < 10", "door::set"),
        ("result_of<0x7::store::rate>() < 10", "door::set"),
        ("0x7::tally::count < 10", "clerk::note"),
    ] {
        prove(&[&library], &client(invariant)).exits(1).says(&format!("failed    0x7::{culprit}"));
    }
    prove(&[&library], &client("has<Fee>() ==> the<Fee>().rate < 256")).exits(0).says("verified  0x7::door::set");
}

const TICKER: &str = "struct Ticks has key { count: u8 }
    public fun tick(): u8 { Ticks[@0x7].count += 1; Ticks[@0x7].count }";

#[test]
fn a_field_may_hold_what_a_module_that_the_client_never_names_puts_there() {
    let library = |source: &str| {
        format!(
            "module 0x7::holder {{
                friend 0x7::maker;
                struct Source has drop {{ read: ||u8 has copy + drop }}
                friend fun new(read: ||u8 has copy + drop): Source {{ Source {{ read }} }}
                public fun read(source: &Source): u8 {{ (source.read)() }}
            }}
            module 0x7::maker {{ {TICKER} public fun make(): 0x7::holder::Source {{ 0x7::holder::new({source}) }} }}"
        )
    };
    let client = "module 0x9::client {
        use 0x7::holder::{Source, read};
        fun is_steady(source: &Source): bool { read(source) == read(source) }
        spec is_steady { ensures result; }
    }";
    prove(&[&library("|| 1")], client).exits(0);
    prove(&[&library("tick")], client).exits(1).says("failed    0x9::client::is_steady");
}

#[test]
fn a_dependency_is_proved_again_for_the_closures_of_its_client() {
    let library = "module 0x7::holder {
        struct Source has drop { read: ||u8 has copy + drop }
        public fun new(read: ||u8 has copy + drop): Source { Source { read } }
        public fun is_steady(source: &Source): bool { (source.read)() == (source.read)() }
        spec is_steady { pragma opaque; ensures result; }

        struct Digit has drop { value: u8 }
        spec Digit { invariant value < 10; }
        public fun digit(value: u8): Digit { Digit { value } }
        spec digit { requires value < 10; }
        public fun at_ten(make: &(|u8|Digit has copy + drop)): u8 { (*make)(10).value }
        spec at_ten { pragma opaque; ensures result < 10; }
    }";
    let client = |code: &str| {
        format!(
            "module 0x9::client {{
                use 0x7::holder::{{Digit, at_ten, digit, is_steady, new}};
                {TICKER}
                fun check(): bool {{ {code} }}
                spec check {{ ensures result; }}
            }}"
        )
    };
    prove(&[library], &client("is_steady(&new(|| 1))")).exits(0);
    prove(&[library], &client("is_steady(&new(tick))")).exits(1).says("failed    0x7::holder::is_steady");
    let lends = "let make: |u8|Digit has copy + drop = digit; at_ten(&make) < 10";
    prove(&[library], &client(lends)).exits(1).says("failed    0x7::holder::at_ten");
}

#[test]
fn the_goals_in_unverified_code_are_proved_by_themselves_where_they_hold() {
    let uses_summary = |value: &str| {
        let source = format!(
            "module 0x7::digits {{
                struct Digit has drop {{ value: u8 }}
                spec Digit {{ invariant value < 10; }}
                fun digit(number: u8): Digit {{ Digit {{ value: {value} }} }}
                spec digit {{ pragma verify = false; }}
                fun half(number: u8): u8 {{ digit(number / 32).value }}
            }}"
        );
        let folder = Folder::package(&[("sources/digits.move", &source)]);
        folder.prove(&["--dump"]).exits(0);
        folder.read("build/dump/0x7_digits_half.ivl").contains("summary of 0x7::digits::digit")
    };
    assert!(uses_summary("number % 10") && !uses_summary("number"));
}

#[test]
fn a_dependency_is_proved_again_when_its_client_widens_a_field() {
    let library = "module 0x7::holder {
        struct Ticks has key { count: u8 }
        struct Source has drop { read: ||u8 has copy + drop }
        public fun new(read: ||u8 has copy + drop): Source { Source { read } }
        public fun clock(): ||u8 has copy + drop { || Ticks[@0x7].count }
        public fun tick(_source: &Source) { Ticks[@0x7].count += 1 }
        spec tick { pragma opaque; ensures (_source.read)() == old((_source.read)()); }
    }";
    let client =
        |read: &str| format!("module 0x9::client {{ fun run() {{ 0x7::holder::tick(&0x7::holder::new({read})) }} }}");
    prove(&[library], &client("|| 1")).exits(0).does_not_say("0x7::holder::tick");
    prove(&[library], &client("0x7::holder::clock()")).exits(1).says("failed    0x7::holder::tick");
}

const UNVERIFIED_SETTER: &str = "module 0x7::store {
    struct Fee has key { rate: u8 }
    public fun rate(): u8 { Fee[@0x7].rate }
    public fun put(rate: u8) { Fee[@0x7].rate = rate }
    spec put { pragma verify = false; }
}";
const LOW_FEE: &str = "invariant exists<0x7::store::Fee>(@0x7) ==> global<0x7::store::Fee>(@0x7).rate < 10;";
const DOOR: &str = "module 0x7::door { public fun set(rate: u8) { 0x7::store::put(rate) } }";

#[test]
fn a_dependency_is_not_taken_to_keep_the_invariant_of_a_sibling() {
    let rules = format!("module 0x8::rules {{ {LOW_FEE} }}");
    let client = "module 0x9::client { fun change(rate: u8) { 0x7::door::set(rate) } }";
    prove(&[UNVERIFIED_SETTER, DOOR, &rules], client).exits(1).says("failed    0x7::door::set");
}

#[test]
fn a_proof_of_a_dependency_that_is_due_and_left_out_is_in_the_trust_report() {
    let client = format!("module 0x9::client {{ {LOW_FEE} fun change(rate: u8) {{ 0x7::door::set(rate) }} }}");
    prove_with(&[UNVERIFIED_SETTER, DOOR], &client, &["--only=change", "--trust-report"])
        .says("proof that this run did not make `0x7::door::set`");
}

#[test]
fn a_closure_of_the_client_does_not_count_as_an_update_by_the_dependency() {
    let library = "module 0x7::meter {
        spec module { global count: u8 = 0; }
        struct Hook has drop { run: || has copy + drop }
        public fun hook(run: || has copy + drop) { (Hook { run }.run)() }
        public fun read(): u8 { 0 }
        spec read { pragma opaque; ensures result == count; }
    }";
    let client = "module 0x9::client {
        fun bump() { spec { update 0x7::meter::count = 1; } }
        fun install() { 0x7::meter::hook(bump) }
        fun look(): u8 { bump(); 0x7::meter::read() }
        spec look { ensures result == 1; }
    }";
    prove(&[library], client).exits(1).says("failed    0x9::client::look");
}

#[test]
fn a_specification_added_to_a_dependency_puts_the_proofs_of_its_users_in_the_trust_report() {
    let base = "module 0x7::base { public fun keep(rate: u8): u8 { rate } }";
    let relay = "module 0x7::relay { public fun pass(rate: u8): u8 { 0x7::base::keep(rate) } }";
    let added = "spec 0x7::base { spec keep { requires rate < 10; } }";
    let client = "module 0x9::client {
        fun pass(rate: u8): u8 { 0x7::relay::pass(rate) }
        spec pass { ensures result < 10; }
    }";
    let skipped = "proof that this run did not make `0x7::relay::pass`";
    prove_with(&[base, relay], &format!("{added} {client}"), &["--trust-report"]).says(skipped);
    prove_with(&[base, relay, added], client, &["--trust-report"]).says(skipped);
}

#[test]
fn a_dependency_that_only_names_a_widened_struct_is_proved_again() {
    let holder = "module 0x7::holder {
        struct Source has drop { read: ||u8 has copy + drop }
        public fun new(read: ||u8 has copy + drop): Source { Source { read } }
    }";
    let clock = "module 0x8::clock {
        struct Ticks has key { count: u8 }
        public fun now(): u8 { Ticks[@0x8].count }
        public fun tick(_source: &0x7::holder::Source) { Ticks[@0x8].count += 1 }
        spec tick { pragma opaque; ensures (_source.read)() == old((_source.read)()); }
    }";
    let client = "module 0x9::client { fun run() { 0x8::clock::tick(&0x7::holder::new(0x8::clock::now)) } }";
    prove(&[holder, clock], client).exits(1).says("failed    0x8::clock::tick");
}

#[test]
fn an_invariant_added_to_a_dependency_is_in_the_trust_report() {
    let added = format!("spec 0x7::store {{ spec module {{ {LOW_FEE} }} }}");
    let client = "module 0x9::client { fun rate(): u8 { 0x7::store::rate() } spec rate { ensures result < 10; } }";
    prove_with(&[UNVERIFIED_SETTER, &added], client, &["--trust-report"])
        .says("proof that this run did not make `0x7::store`");
}

#[test]
fn a_dependency_whose_contract_alone_reaches_a_widened_struct_is_proved_again() {
    let holder = "module 0x7::holder {
        struct Source has key { read: ||u8 has copy + drop + store }
        public fun put(owner: &signer, read: ||u8 has copy + drop + store) { move_to(owner, Source { read }) }
        spec fun value(): u8 { (global<Source>(@0x7).read)() }
    }";
    let clock = "module 0x8::clock {
        struct Ticks has key { count: u8 }
        public fun now(): u8 { Ticks[@0x8].count }
        public fun tick() { Ticks[@0x8].count += 1 }
        spec tick { pragma opaque; ensures 0x7::holder::value() == old(0x7::holder::value()); }
    }";
    let client = "module 0x9::client { fun run(owner: &signer) { 0x7::holder::put(owner, 0x8::clock::now); 0x8::clock::tick() } }";
    prove(&[holder, clock], client).exits(1).says("failed    0x8::clock::tick");
}
