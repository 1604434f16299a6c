//! `pragma intrinsic = map`: a struct taken as a finite map, whatever its code does. A call of a function with a role
//! goes in, and its effect comes out.

mod buckets;
mod bulk;
mod iterators;
mod leaves;
mod order;
mod sizes;

use super::{Effect, Library, NativeCall};
use crate::TrustKind;
use crate::encode::error::{Result, unsupported};
use crate::encode::values::{Key, Step};
use move_model::{FunId, IteratorRole, MapBinding, MapRole, MapTraits, Memory, Type};
use move_prover_ivl::{Sort, Term};
use move_syntax::Loc;

/// One use of a role. The arguments and results have the types that the role allows.
#[derive(Clone, Copy)]
struct Use<'c> {
    role: MapRole,
    traits: MapTraits,
    /// The type of the map, or the unit type where the signature has none.
    ty: &'c Type,
    params: &'c [Type],
    args: &'c [Term],
    results: &'c [Type],
    /// Tells the unknowns of one function from those of another.
    tag: Term,
    loc: Loc,
}

impl Use<'_> {
    fn key_type(&self) -> &Type {
        self.ty.parts()[0]
    }

    fn value_type(&self) -> &Type {
        self.ty.parts()[1]
    }
}

/// The types of a function's parameters and result at one call.
pub(super) struct Typed<'c> {
    pub type_args: &'c [Type],
    pub params: Vec<Type>,
    pub result: &'c Type,
}

/// The entry that a map hands to a function value.
pub struct ModifiedEntry {
    /// Whether the map aborts before the call.
    pub aborts: Term,
    pub step: Step,
    /// Whether it aborts after the call, if the entry is then as it is now.
    pub is_too_large: Term,
    pub code: Term,
}

impl Library<'_> {
    fn using<T>(
        &self,
        binding: &MapBinding,
        typed: &Typed,
        (args, tag, loc): (&[Term], Term, Loc),
        work: impl FnOnce(Use) -> Result<T>,
    ) -> Result<T> {
        let role = binding.role.clone().or_else(|what| unsupported(loc, what))?;
        let ty = binding.ty.as_ref().map_or(Type::unit(), |ty| ty.instantiate(typed.type_args));
        if self.cx.serializes_keys(binding.map)
            && ty.parts().first().is_some_and(|key| self.cx.holds_transient_function(key))
        {
            return unsupported(loc, "a table whose keys hold function values without `store`");
        }
        let traits = self.cx.intrinsics.traits(binding.map);
        work(Use { role, traits, ty: &ty, params: &typed.params, args, results: typed.result.flattened(), tag, loc })
    }

    pub(super) fn map_spec_value(&self, binding: &MapBinding, typed: &Typed, args: &[Term], loc: Loc) -> Result<Term> {
        self.using(binding, typed, (args, self.t.int(-1), loc), |it| match binding.is_abort_condition {
            true => Ok(self.t.any(self.map_aborts(it)?)),
            false => Ok(self.values.tuple(self.map_results(it)?)),
        })
    }

    /// A use in code.
    fn calling<T>(
        &self,
        binding: &MapBinding,
        (function, type_args): (FunId, &[Type]),
        args: &[Term],
        loc: Loc,
        work: impl FnOnce(Use) -> Result<T>,
    ) -> Result<T> {
        let (map, item) = (&self.program[binding.map], &self.program[function]);
        self.facts.rely_on(TrustKind::NativeModel.about(map.loc, map.name.clone()));
        let params = item.scope.params().iter().map(|param| param.ty.instantiate(type_args)).collect();
        let typed = Typed { type_args, params, result: &item.result.instantiate(type_args) };
        self.using(binding, &typed, (args, self.t.int(function.index()), loc), work)
    }

    /// Each map has abort codes of its own, which the pragma does not tell.
    fn abort_code(&self, function: FunId, type_args: &[Type], args: &[Term]) -> Term {
        self.values.uninterpreted(Key::AbortCode(function), type_args, args, Sort::INT).0
    }

    pub fn entry_to_modify(
        &self,
        function: FunId,
        type_args: &[Type],
        args: &[Term],
        loc: Loc,
    ) -> Result<ModifiedEntry> {
        let Some(binding) = self.cx.intrinsics.entry_modifier(function) else { return unsupported(loc, "this native") };
        let (t, args) = (self.t, &args[..2]);
        self.calling(binding, (function, type_args), args, loc, |it| {
            let key = self.key_at_iterator(it)?;
            Ok(ModifiedEntry {
                aborts: t.any(self.map_aborts(it)?),
                step: Step::Entry(key),
                is_too_large: self.refuses_entry(it, key, self.get(args[1], key)),
                code: self.abort_code(function, type_args, args),
            })
        })
    }

    pub(super) fn map_effect(&self, binding: &MapBinding, call: &NativeCall) -> Result<Effect> {
        let t = self.t;
        self.calling(binding, (call.function, call.type_args), call.args, call.loc, |it| {
            let mut conditions = self.map_aborts(it)?;
            if binding.is_abort_condition {
                return Ok(Effect::giving(t.any(conditions)));
            }
            conditions.extend(self.size_aborts(it));
            let mut effect = if it.role.makes_map() { self.make_map(it, call) } else { self.map_change(it)? };
            if !conditions.is_empty() {
                effect.aborts.push((t.any(conditions), self.abort_code(call.function, call.type_args, call.args)));
            }
            effect.lengths.extend(effect.writes.iter().map(|&(_, map)| self.len(map)));
            Ok(effect)
        })
    }

    fn len(&self, map: Term) -> Term {
        self.t.map_len(self.values.entries(map))
    }

    fn is_empty(&self, map: Term) -> Term {
        self.t.eq(self.len(map), self.t.int(0))
    }

    fn has(&self, map: Term, key: Term) -> Term {
        self.t.map_has(self.values.entries(map), key)
    }

    fn get(&self, map: Term, key: Term) -> Term {
        self.t.map_get(self.values.entries(map), key)
    }

    /// An `Option`, which is an enum in newer libraries and holds a vector in older ones.
    fn option(&self, ty: &Type, is_some: Term, content: Term) -> Term {
        let (t, sort) = (self.t, self.values.sort(ty));
        let of = |contents: Vec<Term>| match ty {
            Type::Struct(id, _) if self.program[*id].is_enum => t.construct(sort, contents.len(), contents),
            _ => t.construct(sort, 0, vec![t.seq_of(t.sort_of(content), contents)]),
        };
        t.ite(is_some, of(vec![content]), of(Vec::new()))
    }

    /// The conditions under which the role aborts, in any map.
    fn map_aborts(&self, it: Use) -> Result<Vec<Term>> {
        let t = self.t;
        let differ = |keys, values| t.not(t.eq(t.seq_len(keys), t.seq_len(values)));
        Ok(match (it.role, it.args) {
            (MapRole::DestroyEmpty, &[map]) => vec![t.not(self.is_empty(map))],
            (MapRole::Add, &[map, key, ..]) => vec![self.has(map, key)],
            (MapRole::Borrow | MapRole::Remove, &[map, key]) => vec![t.not(self.has(map, key))],
            (MapRole::Peek(_) | MapRole::Pop(_), &[map]) => vec![self.is_empty(map)],
            (MapRole::NewWithConfig, _) => vec![self.refuses_config(it)],
            (MapRole::NewFrom, &[keys, values]) => vec![differ(keys, values), self.repeats(keys)],
            (MapRole::AddAll, &[map, keys, values]) => {
                vec![differ(keys, values), t.or(self.has_any(self.values.entries(map), keys), self.repeats(keys))]
            }
            (MapRole::UpsertAll, &[_, keys, values]) => vec![differ(keys, values)],
            (MapRole::AppendDisjoint, &[a, b]) => vec![self.overlap(self.values.entries(a), self.values.entries(b))],
            (MapRole::Trim, &[map, at]) => vec![t.lt(self.len(map), at)],
            (MapRole::ReplaceKey, &[map, old, new]) => {
                let position = self.values.rank(self.sorted(it, map), old);
                vec![t.not(self.has(map, old)), t.not(self.fits_between(it, map, position, new, 1))]
            }
            (MapRole::Iterator(role), _) => self.iterator_aborts(role, it)?,
            _ => Vec::new(),
        })
    }

    fn make_map(&self, it: Use, call: &NativeCall) -> Effect {
        let (t, values) = (self.t, self.values);
        let (mut layout, mut hidden) = (t.int(0), None);
        if self.cx.bytecode.footprint(call.function).may_write(&Memory::Hidden) {
            let before = values.content(call.memory, values.memory_id(&Memory::Hidden));
            layout = values.model("next handle", &[], &[before], Sort::INT);
            hidden = Some(values.model("after new handle", &[], &[before], t.sort_of(before)));
        }
        if matches!(it.role, MapRole::NewWithConfig | MapRole::NewWithReusable) {
            layout = values.model("configured", &[], &[&[it.tag, layout], it.args].concat(), Sort::INT);
        }
        let empty = values.empty_map(values.sort(it.ty), layout);
        let map = if it.role == MapRole::NewFrom { self.with_all(it, empty, it.args[0], it.args[1]) } else { empty };
        Effect { hidden, ..Effect::giving(map) }
    }

    /// What the role does where it does not abort.
    fn map_change(&self, it: Use) -> Result<Effect> {
        let (t, values) = (self.t, self.values);
        let leaving = |map, results| Effect { writes: vec![(0, map)], results, ..Effect::default() };
        // The key and the value, as far as the function gives them.
        let entry = |map, key| [key, self.get(map, key)][2 - it.results.len()..].to_vec();
        let entry_if_any = |map, key| {
            let option = |(part, ty)| self.option(ty, self.has(map, key), part);
            entry(map, key).into_iter().zip(it.results).map(option).collect()
        };
        Ok(match (it.role, it.args) {
            (MapRole::DestroyEmpty | MapRole::Destroy, _) => Effect::default(),
            (MapRole::Clear, &[map]) => {
                leaving(self.rearranged(it, map, t.map_empty(t.sort_of(values.entries(map)))), Vec::new())
            }
            (MapRole::Borrow, &[_, key]) => Effect { borrows: Some((0, Step::Entry(key))), ..Effect::default() },
            (MapRole::Add | MapRole::Upsert, &[map, key, value]) => {
                leaving(values.with_entry(map, key, value), entry_if_any(map, key))
            }
            (MapRole::BorrowMutOrInsert, &[map, key, default]) => Effect {
                borrows: Some((0, Step::Entry(key))),
                ..leaving(t.ite(self.has(map, key), map, values.with_entry(map, key, default)), Vec::new())
            },
            (MapRole::Remove, &[map, key]) => leaving(values.without_entry(map, key), entry(map, key)),
            (MapRole::RemoveOrNone, &[map, key]) => {
                leaving(t.ite(self.has(map, key), values.without_entry(map, key), map), entry_if_any(map, key))
            }
            (MapRole::Pop(end), &[map]) => {
                let key = self.key_at_end(it, map, end);
                leaving(values.without_entry(map, key), entry(map, key))
            }
            (MapRole::AddAll | MapRole::UpsertAll, &[map, keys, contents]) => {
                leaving(self.with_all(it, map, keys, contents), Vec::new())
            }
            (MapRole::Append | MapRole::AppendDisjoint, &[map, other]) => {
                leaving(self.rearranged(it, map, self.union(values.entries(map), values.entries(other))), Vec::new())
            }
            (MapRole::Trim, &[map, at]) => {
                let [kept, rest] = self.split(it, map, at);
                leaving(self.rearranged(it, map, kept), vec![self.new_map_of(it, it.ty, rest)])
            }
            (MapRole::ReplaceKey, &[map, old, new]) => {
                let replaced = values.with_entry(values.without_entry(map, old), new, self.get(map, old));
                leaving(self.rearranged(it, map, values.entries(replaced)), Vec::new())
            }
            (MapRole::Iterator(role), _) => self.iterator_effect(role, it)?,
            _ => Effect { results: self.map_results(it)?, ..Effect::default() },
        })
    }

    /// The results of a role that changes nothing.
    fn map_results(&self, it: Use) -> Result<Vec<Term>> {
        let (t, values) = (self.t, self.values);
        Ok(vec![match (it.role, it.args) {
            (MapRole::New, _) => values.empty_map(values.sort(it.ty), t.int(0)),
            (MapRole::Len, &[map]) => self.len(map),
            (MapRole::IsEmpty, &[map]) => self.is_empty(map),
            (MapRole::Has, &[map, key]) => self.has(map, key),
            (MapRole::Get, &[map, key]) => self.get(map, key),
            (MapRole::GetOrNone, &[map, key]) => self.option(&it.results[0], self.has(map, key), self.get(map, key)),
            (MapRole::BorrowOrDefault, &[map, key, default]) => t.ite(self.has(map, key), self.get(map, key), default),
            (MapRole::Set, &[map, key, value]) => values.with_entry(map, key, value),
            (MapRole::Without, &[map, key]) => values.without_entry(map, key),
            (MapRole::Peek(end), &[map]) => {
                let key = self.key_at_end(it, map, end);
                return Ok([key, self.get(map, key)][..it.results.len()].to_vec());
            }
            (MapRole::Neighbour(end), &[map, key]) => self.neighbour(it, map, key, end),
            (MapRole::Keys, &[map]) => self.listing(it, map).keys,
            (MapRole::Values, &[map]) => self.listed_values(it, map),
            (MapRole::ToVecPair, &[map]) => return Ok(vec![self.listing(it, map).keys, self.listed_values(it, map)]),
            (MapRole::Convert, &[map]) => self.new_map_of(it, &it.results[0], values.entries(map)),
            (MapRole::BucketCount, &[map]) => self.bucket_count(it, map),
            (MapRole::Buckets, &[map]) => self.buckets(it, map)?,
            (MapRole::KeyAt, &[map, index]) => t.seq_at(self.sorted(it, map).keys, index),
            (MapRole::Rank, &[map, key]) => values.rank(self.sorted(it, map), key),
            (MapRole::InsertionKeyAt, &[map, index]) => t.seq_at(values.listed_keys(map, it.ty).keys, index),
            (MapRole::InsertionRank, &[map, key]) => values.rank(values.listed_keys(map, it.ty), key),
            (MapRole::Iterator(IteratorRole::IsCurrent), &[iterator, map]) => self.is_valid(it, iterator, map),
            (MapRole::Iterator(IteratorRole::ArePreserved), &[a, b]) => self.share_iterators(it, a, b),
            (MapRole::Iterator(IteratorRole::LeafOffset), &[leaf, map]) => {
                let args = [vec![leaf], values.frame_of_map(map)].concat();
                values.model("leaf offset", std::slice::from_ref(it.ty), &args, Sort::INT)
            }
            _ => return unsupported(it.loc, "this map role on a specification function"),
        }])
    }

    /// The map with these entries, in whatever layout the call leaves.
    fn rearranged(&self, it: Use, map: Term, entries: Term) -> Term {
        self.values.rearranged(map, entries, &[&[it.tag], it.args].concat())
    }

    /// Another map that the call makes. Nothing is known of its layout or its handle.
    fn new_map_of(&self, it: Use, ty: &Type, entries: Term) -> Term {
        let (t, values) = (self.t, self.values);
        let handle = self.facts.unknown("handle", Sort::INT);
        let causes = [&[it.tag, handle], it.args].concat();
        let empty = values.empty_map(values.sort(ty), handle);
        if t.sort_of(empty) == t.sort_of(entries) { entries } else { values.rearranged(empty, entries, &causes) }
    }
}
