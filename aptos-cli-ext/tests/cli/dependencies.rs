//! A dependency was proved without its clients and siblings, and its proofs count for no more than that.

use crate::support::{Folder, Run};

/// Proves `client`, which depends on each library. A library depends on those before it.
fn prove(libraries: &[&str], client: &str) -> Run {
    let (folder, mut dependencies) = (Folder::with(&[]), String::new());
    for (index, source) in libraries.iter().chain([&client]).enumerate() {
        let manifest = format!("[package]\nname = \"p{index}\"\nversion = \"1.0.0\"\n[dependencies]\n{dependencies}");
        folder.write(&format!("p{index}/Move.toml"), manifest);
        folder.write(&format!("p{index}/sources/code.move"), source);
        dependencies += &format!("p{index} = {{ local = \"../p{index}\" }}\n");
    }
    folder.prove(&["--package-dir", &format!("p{}", libraries.len()), "--witness-runs=0"])
}

#[test]
fn a_function_that_is_left_the_invariants_of_another_dependency_is_proved() {
    let store = |check: &str| {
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
    };
    let rules = "module 0x8::rules {
        invariant [suspendable] exists<0x7::store::Fee>(@0x7) ==> global<0x7::store::Fee>(@0x7).rate < 10;
        public fun rate(): u8 { 0x7::store::rate() }
    }";
    let client = "module 0x9::client {
        fun change(rate: u8): u8 { 0x7::door::set(rate); 0x8::rules::rate() }
        spec change { ensures result < 10; }
    }";
    prove(&[&store("assert!(rate < 10);"), rules], client).exits(0);
    prove(&[&store(""), rules], client).exits(1).says("failed    0x7::door::set").says("failed    0x9::client::change");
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
