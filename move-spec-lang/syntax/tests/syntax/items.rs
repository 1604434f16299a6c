use crate::{SAMPLE, parse_valid};
use move_syntax::ast::*;

fn members(text: &str) -> Vec<MemberKind> {
    let module = parse_valid(&format!("module 0x1::m {{ {text} }}")).modules.remove(0);
    module.members.into_iter().map(|member| member.kind).collect()
}

#[test]
fn the_sample_parses_however_it_is_saved() {
    for text in [SAMPLE.to_owned(), format!("\u{FEFF}{}", SAMPLE.replace('\n', "\r\n").replace("    ", "\t"))] {
        let sizes: Vec<_> = parse_valid(&text).modules.iter().map(|module| module.members.len()).collect();
        assert_eq!(sizes, [0, 0, 22, 3]);
    }
}

#[test]
fn an_address_block_lends_its_address_and_attributes() {
    let module = parse_valid("#[test_only] address app { #[a] module m {} }").modules.remove(0);
    assert!(
        matches!(module.kind, ModuleKind::Code(ModulePath { address: Address::Named(name), .. }) if &*name.text == "app")
    );
    assert_eq!(module.attributes.iter().map(|it| it.name.as_str()).collect::<Vec<_>>(), ["test_only", "a"]);
}

#[test]
fn uses_name_their_aliases() {
    let [MemberKind::Use(declared)] = &members("use a::m::{Self, Self as n, f, g as h};")[..] else { panic!() };
    let items: Vec<_> =
        declared.items.iter().map(|it| (it.member.as_ref().map(Name::as_str), it.alias.as_str())).collect();
    assert_eq!(items, [(None, "m"), (None, "n"), (Some("f"), "f"), (Some("g"), "h")]);
}

#[test]
fn modifiers_set_the_visibility() {
    let text = "fun a() {} friend fun b() {} public(package) entry fun c() {} public(script) fun d() {}";
    let found = members(text).into_iter().map(|member| match member {
        MemberKind::Function(function) => (function.visibility, function.is_entry),
        other => panic!("{other:?}"),
    });
    use Visibility::*;
    assert_eq!(found.collect::<Vec<_>>(), [(Private, false), (Friend, false), (Package, true), (Public, true)]);
}

#[test]
fn functions_may_be_called_lemma_or_schema() {
    let targets = members("spec lemma {} spec schema(x: u8) {} spec lemma l() {} spec schema S {}");
    let kinds = targets.iter().map(|member| match member {
        MemberKind::Spec(SpecBlock { target: SpecTarget::Member(name, _), .. }) => name.as_str(),
        MemberKind::Spec(SpecBlock { target: SpecTarget::Module, .. }) => "a lemma",
        MemberKind::Spec(SpecBlock { target: SpecTarget::Schema(..), .. }) => "a schema",
        other => panic!("{other:?}"),
    });
    assert_eq!(kinds.collect::<Vec<_>>(), ["lemma", "schema", "a lemma", "a schema"]);
}
