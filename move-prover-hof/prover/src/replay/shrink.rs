//! The inputs that are one step simpler than a given one, by position in a fixed order.

use move_interpreter::{Input, State, Value};
use num_bigint::{BigInt, BigUint};
use std::rc::Rc;

/// Addresses below this need no renaming.
const SMALL_ADDRESSES: u8 = 16;

/// Every address in the arguments and the state, in order.
pub(super) fn addresses(input: &Input) -> Vec<BigUint> {
    let mut found: Vec<BigUint> = input.state.resources.keys().map(|(_, address)| address.clone()).collect();
    for value in input.args.iter().chain(input.state.resources.values()) {
        value.visit(&mut |part| {
            if let Value::Address(address) | Value::Signer(address) = part {
                found.push(address.clone());
            }
        });
    }
    found.sort();
    found.dedup();
    found
}

/// Absent past the last. Fewer resources come first, then smaller addresses, then smaller values.
pub(crate) fn simpler_input(input: &Input, mut position: usize) -> Option<Input> {
    let mut simpler = input.clone();
    if let Some((ty, address)) = pick(input.state.resources.keys(), &mut position) {
        simpler.state.replace(ty.clone(), address.clone(), None);
        return Some(simpler);
    }
    let used = addresses(input);
    if let Some(unused) = (1..SMALL_ADDRESSES).map(BigUint::from).find(|address| !used.contains(address))
        && let Some(large) = pick(used.iter().filter(|address| **address >= SMALL_ADDRESSES.into()), &mut position)
    {
        return Some(renamed_input(input, large, &unused));
    }
    let State { resources, ghosts } = &mut simpler.state;
    let returned = simpler.answers.values_mut().flat_map(|answer| &mut answer.returned);
    let mut values = (simpler.args.iter_mut())
        .chain(Rc::make_mut(resources).values_mut())
        .chain(Rc::make_mut(ghosts).values_mut())
        .chain(returned.flat_map(|returned| returned.results.iter_mut().chain(&mut returned.finals)));
    let is_changed = values.any(|value| simplify(value, &mut position));
    drop(values);
    is_changed.then_some(simpler)
}

/// The item at the position. If there are fewer, the position goes on counting after them.
fn pick<T>(items: impl IntoIterator<Item = T>, position: &mut usize) -> Option<T> {
    items.into_iter().find(|_| position.checked_sub(1).map(|rest| *position = rest).is_none())
}

fn simplify(value: &mut Value, position: &mut usize) -> bool {
    let simpler = match &*value {
        Value::Int(n) => {
            let mut smaller = vec![BigInt::ZERO, 1.into(), 2.into(), n >> (n.bits() / 2), n / 2];
            smaller.extend((n.bits() <= 8).then(|| n - 1));
            smaller.retain(|small| small.magnitude() < n.magnitude() && small >= &BigInt::ZERO.min(n.clone()));
            smaller.dedup();
            pick(smaller, position).map(Value::Int)
        }
        Value::Vector(elements) => {
            let length = elements.len();
            let mut parts = if length == 0 { Vec::new() } else { vec![0..0, 0..length / 2, 0..length - 1, 1..length] };
            parts.dedup();
            pick(parts, position).map(|part| Value::vector(elements[part].to_vec()))
        }
        Value::Map(entries) => pick(entries.keys(), position).map(|key| {
            Value::Map(Rc::new(
                entries.iter().filter(|(other, _)| *other != key).map(|(k, v)| (k.clone(), v.clone())).collect(),
            ))
        }),
        _ => None,
    };
    match (simpler, value) {
        (Some(simpler), value) => {
            *value = simpler;
            true
        }
        (None, Value::Vector(parts) | Value::Struct(_, parts)) => {
            Rc::make_mut(parts).iter_mut().any(|part| simplify(part, position))
        }
        (None, Value::Map(entries)) => Rc::make_mut(entries).values_mut().any(|part| simplify(part, position)),
        _ => false,
    }
}

fn renamed_input(input: &Input, from: &BigUint, to: &BigUint) -> Input {
    let all = |values: &[Value]| values.iter().map(|value| renamed(value, from, to)).collect();
    let resources = input.state.resources.iter().map(|((ty, address), value)| {
        ((ty.clone(), if address == from { to } else { address }.clone()), renamed(value, from, to))
    });
    Input {
        type_args: input.type_args.clone(),
        args: all(&input.args),
        state: State { resources: Rc::new(resources.collect()), ghosts: input.state.ghosts.clone() },
        answers: input.answers.iter().map(|((number, args), answer)| ((*number, all(args)), answer.clone())).collect(),
    }
}

fn renamed(value: &Value, from: &BigUint, to: &BigUint) -> Value {
    let inner = |value: &Value| renamed(value, from, to);
    match value {
        Value::Address(address) if address == from => Value::Address(to.clone()),
        Value::Signer(address) if address == from => Value::Signer(to.clone()),
        Value::Vector(elements) => Value::vector(elements.iter().map(inner).collect()),
        Value::Struct(variant, fields) => Value::variant(*variant, fields.iter().map(inner).collect()),
        Value::Map(entries) => Value::Map(Rc::new(entries.iter().map(|(k, v)| (inner(k), inner(v))).collect())),
        other => other.clone(),
    }
}
