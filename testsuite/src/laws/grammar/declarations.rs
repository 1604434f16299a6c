//! A plan goes in, and out come its modules with all but their functions: structs, ghosts and invariants.

use super::conditions::Conditions;
use super::contracts::footprint;
use super::places::{Scope, Variable};
use super::plan::{Feature, Plan, Shape};
use super::types::{self, Head, NUMBER, Ty};
use crate::laws::listing::{Line, Listing, Role};

pub(in crate::laws) const ADDRESS: &str = "0x42";
pub(in crate::laws) const MODULES: [&str; 2] = ["base", "client"];

const DICT: [&str; 8] = [
    "struct Dict<phantom K, phantom V> has copy, drop, store {}",
    "spec Dict { pragma intrinsic = map, map_new = empty, map_add_override_if_exists = put, map_borrow = at, \
     map_borrow_mut = at_mut, map_spec_get = get, map_spec_has_key = holds; }",
    "public native fun empty<K, V>(): Dict<K, V>;",
    "public native fun put<K, V>(self: &mut Dict<K, V>, key: K, value: V);",
    "public native fun at<K, V>(self: &Dict<K, V>, key: K): &V;",
    "public native fun at_mut<K, V>(self: &mut Dict<K, V>, key: K): &mut V;",
    "spec native fun get<K, V>(map: Dict<K, V>, key: K): V;",
    "spec native fun holds<K, V>(map: Dict<K, V>, key: K): bool;",
];

pub(in crate::laws) fn declarations(plan: &Plan) -> Listing {
    let has_maps = plan.types.iter().any(|ty| ty.head == Head::Map);
    let mut modules = Vec::new();
    if has_maps {
        modules.push(("dict", DICT.map(str::to_owned).to_vec()));
    }
    for (module, name) in MODULES.into_iter().enumerate().take(plan.last_module() + 1) {
        let mut items = Vec::from_iter(has_maps.then(|| format!("use {ADDRESS}::dict::{{Self, Dict}};")));
        if module > 0 {
            items.push(format!("use {ADDRESS}::base;"));
        } else {
            items.extend(plan.has(Feature::TwoModules).then(|| format!("friend {ADDRESS}::client;")));
            let (number, initial) = (plan.spell(&NUMBER), plan.literal(100));
            items.extend(
                plan.has(Feature::Ghosts).then(|| format!("spec module {{ global ghost: {number} = {initial}; }}")),
            );
            items.extend(plan.has(Feature::SpecFunctions).then(|| spec_function(plan)));
        }
        for shape in &plan.shapes {
            if shape.module == module {
                items.push(declaration(plan, shape));
                items.extend(struct_spec(plan, shape));
            } else if shape.module < module {
                items.push(format!("use {ADDRESS}::base::{};", shape.name));
            }
        }
        if plan.has(Feature::GlobalInvariants) {
            let count = if module == 0 { plan.dice.among([1, 1, 2]) } else { plan.dice.below(2) };
            items.extend((0..count).map(|_| global_invariant(plan, module)));
        }
        modules.push((name, items));
    }
    let mut listing = Listing::default();
    for (name, items) in modules {
        listing.lines.push(Line::new(0, Role::Optional, format!("module {ADDRESS}::{name} {{")));
        listing.lines.extend(items.into_iter().map(|item| Line::new(1, Role::Optional, item)));
        listing.lines.push(Line::new(1, Role::Fixed, "}"));
    }
    listing
}

/// A module whose function `probe` does nothing, and assumes every invariant.
pub(in crate::laws) fn probe(plan: &Plan) -> String {
    let mention =
        if plan.has(Feature::Ghosts) { format!("ensures {ADDRESS}::base::ghost == 0;") } else { String::new() };
    format!("module {ADDRESS}::probe {{ fun probe() {{}} spec probe {{ {mention} }} }}")
}

fn declaration(plan: &Plan, shape: &Shape) -> String {
    let fields: Vec<String> = shape.fields.iter().map(|(name, ty)| format!("{name}: {}", plan.spell(ty))).collect();
    let is_phantom = shape.is_resource && shape.fields.len() == 1;
    let params = if !shape.is_generic { "" } else { ["<T>", "<phantom T>"][usize::from(is_phantom)] };
    let abilities = if shape.is_resource { "key, drop".to_owned() } else { plan.abilities().replace(" +", ",") };
    let visibility = if plan.is_open(shape, shape.module + 1) { "public " } else { "" };
    format!("{visibility}struct {}{params} has {abilities} {{ {} }}", shape.name, fields.join(", "))
}

fn struct_spec(plan: &Plan, shape: &Shape) -> Option<String> {
    let type_params = usize::from(shape.is_generic);
    let ty = Ty { head: Head::Struct(shape.name), args: vec![Ty::plain(Head::Param(0)); type_params] };
    let scope = Scope { plan, module: shape.module, type_params, variables: vec![Variable::fixed("self", ty)] };
    let mut clauses: Vec<String> = shape.fields.iter().flat_map(|(name, ty)| footprint(&scope, name, ty)).collect();
    if plan.dice.chance(if shape.is_resource { 20 } else { 55 + plan.weight(Feature::DataInvariants, 40) })
        && !plan.is_open(shape, shape.module + 1)
    {
        let mut conditions = Conditions::new(&scope, scope.locals().split_off(1), &[]);
        let is_plain = shape.fields[0].1 == NUMBER && plan.dice.chance(60);
        let condition = if is_plain { plan.bounded(shape.fields[0].0) } else { conditions.lenient() };
        clauses.push(format!("invariant {condition};"));
    }
    (!clauses.is_empty()).then(|| format!("spec {} {{ {} }}", shape.name, clauses.join(" ")))
}

fn global_invariant(plan: &Plan, module: usize) -> String {
    let type_params = usize::from(plan.at_times(Feature::GenericResource, 50));
    let is_quantified = plan.has(Feature::Addresses) || plan.dice.chance(40);
    let variables = Vec::from_iter(is_quantified.then(|| Variable::fixed("a", types::ADDRESS)));
    let scope = Scope { plan, module, type_params, variables };
    let (conditions, is_update) = (Conditions::new(&scope, scope.memory(), &[]), plan.dice.chance(15));
    let body = if is_update { conditions.two_state() } else { conditions }.lenient();
    let words = [
        (body.contains("<T>"), "<T>"),
        (is_update, " update"),
        (plan.at_times(Feature::Suspension, 85), " [suspendable]"),
        (is_quantified, " forall a: address:"),
    ];
    let head: String = words.into_iter().filter_map(|(is_there, word)| is_there.then_some(word)).collect();
    format!("spec module {{ invariant{head} {body}; }}")
}

/// It need not be a definition: its recursion may never end.
fn spec_function(plan: &Plan) -> String {
    let dice = &plan.dice;
    let inner = dice.among(["measure(n - 1)", "measure(n - 1)", "measure(n)", "measure(n + 1)", "measure(n / 2)", "n"]);
    let step = format!("{inner}{}", dice.among(["", " + 1", " + 1", " + n"]));
    let step = match dice.below(4) {
        0 => format!("(choose k: num where k {} {step})", dice.among(["==", ">"])),
        1 => format!("{{ let k = {step}; k }}"),
        _ => step,
    };
    let guard = dice.among(["n <= 0", "n <= 0", "n == 0", "n < 4", "n > 3"]);
    format!("spec fun measure(n: num): num {{ if ({guard}) {} else {step} }}", plan.literal(60))
}
