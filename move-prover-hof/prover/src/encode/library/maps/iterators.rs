//! Iterators of sorted maps.
//!
//! One kind holds a position, and means the same for any map. The other holds a key beside its place in a tree, and is
//! stale once a key has come or gone: it may then abort, or lead to any entry.

use super::{Effect, Library, Use};
use crate::encode::error::{Result, unsupported};
use crate::encode::facts::for_all;
use crate::encode::values::{IteratorOrigin, Key, Step};
use move_model::{IteratorRole, IteratorShape, MapTraits, Type};
use move_prover_ivl::{Sort, Term};

/// The iterators of one type over one map.
#[derive(Clone, Copy)]
struct Walk<'c> {
    shape: IteratorShape,
    ty: &'c Type,
    map: Term,
    map_type: &'c Type,
}

/// Where an iterator that is not at the end stands.
struct Cursor {
    is_end: Term,
    is_stale: Term,
    index: Term,
    key: Term,
}

impl Library<'_> {
    /// That an iterator is at the end, or at an entry of the map from which another was made.
    pub fn stays_valid(&self, origin: &IteratorOrigin, iterator: Term) -> Term {
        let (t, IteratorOrigin { ty, map, map_type }) = (self.t, origin);
        let Some(shape) = IteratorShape::of(self.program, ty, map_type.parts()[0]) else {
            return self.is_valid_leaf(iterator, *map, map_type);
        };
        let (walk, held) = (Walk { shape, ty, map: *map, map_type }, t.field(iterator, shape.variant, shape.field));
        let is_at_entry = if shape.is_keyed { self.is_current(walk, iterator) } else { self.is_position(*map, held) };
        t.or(t.is(iterator, shape.end), is_at_entry)
    }

    /// What a specification means by a current iterator.
    pub(super) fn is_valid(&self, it: Use, iterator: Term, map: Term) -> Term {
        match self.walk(it, &it.params[0], map) {
            Ok(walk) if it.traits.is_big => {
                self.t.or(self.t.is(iterator, walk.shape.end), self.is_current(walk, iterator))
            }
            _ => self.is_tracked(iterator, &it.params[0], map, it.ty),
        }
    }

    /// That the two differ in their values at most.
    pub(super) fn share_iterators(&self, it: Use, a: Term, b: Term) -> Term {
        let (t, values, key) = (self.t, self.values, self.t.bound("k", self.values.sort(it.key_type())));
        let frames = values.frame_of_map(a).into_iter().zip(values.frame_of_map(b)).map(|(a, b)| t.eq(a, b));
        let keys = [
            for_all(t, vec![key], Vec::new(), t.eq(self.has(a, key), self.has(b, key))),
            t.eq(self.len(a), self.len(b)),
        ];
        t.all(frames.chain(keys))
    }

    /// Only the map's own contracts say where this holds. It depends on nothing that writing a value changes.
    fn is_tracked(&self, iterator: Term, ty: &Type, map: Term, map_type: &Type) -> Term {
        let args = [vec![iterator], self.values.frame_of_map(map)].concat();
        self.values.model("is current", &[ty.dereferenced().clone(), map_type.clone()], &args, Sort::BOOL)
    }

    fn walk<'c>(&self, it: Use<'c>, ty: &'c Type, map: Term) -> Result<Walk<'c>> {
        match IteratorShape::of(self.program, ty, it.key_type()).filter(|shape| shape.is_keyed || it.traits.is_sorted) {
            Some(shape) => Ok(Walk { shape, ty: ty.dereferenced(), map, map_type: it.ty }),
            None => unsupported(it.loc, "an iterator that holds neither a key nor a position in a sorted map"),
        }
    }

    /// The one iterator that the map gives for a key that it has.
    fn iterator_for(&self, walk: Walk, key: Term) -> Term {
        let (t, Type::Struct(id, args)) = (self.t, walk.ty) else { unreachable!("an iterator is an enum") };
        let field = |(position, ty): (usize, &Type)| match position == walk.shape.field {
            true => key,
            false => {
                let (types, args) = (
                    [walk.map_type.clone(), ty.clone()],
                    [vec![t.int(position), key], self.values.frame_of_map(walk.map)].concat(),
                );
                self.in_range_of(Key::Model("place in tree"), &types, &args, ty)
            }
        };
        let fields = self.program.field_types(*id, walk.shape.variant, args).iter().enumerate().map(field).collect();
        t.construct(self.values.sort(walk.ty), walk.shape.variant, fields)
    }

    /// Of an iterator that holds a key.
    fn is_current(&self, walk: Walk, iterator: Term) -> Term {
        let (t, key) = (self.t, self.t.field(iterator, walk.shape.variant, walk.shape.field));
        let by_contracts = |traits: MapTraits| traits.tracks_iterators && !traits.is_big;
        let fits = match matches!(walk.map_type, Type::Struct(id, _) if by_contracts(self.cx.intrinsics.traits(*id))) {
            true => self.is_tracked(iterator, walk.ty, walk.map, walk.map_type),
            false => t.eq(iterator, self.iterator_for(walk, key)),
        };
        t.and(self.has(walk.map, key), fits)
    }

    fn cursor(&self, it: Use, walk: Walk, iterator: Term) -> Cursor {
        let (t, listing) = (self.t, self.sorted(it, walk.map));
        let (is_end, held) = (t.is(iterator, walk.shape.end), t.field(iterator, walk.shape.variant, walk.shape.field));
        if !walk.shape.is_keyed {
            return Cursor { is_end, is_stale: t.bool(false), index: held, key: t.seq_at(listing.keys, held) };
        }
        let is_stale = t.and(t.not(is_end), t.not(self.is_current(walk, iterator)));
        let key = t.ite(is_stale, self.astray(it, "stray key", it.key_type()), held);
        Cursor { is_end, is_stale, index: self.values.rank(listing, held), key }
    }

    /// What a call gives for a stale iterator.
    pub(super) fn astray(&self, it: Use, name: &'static str, ty: &Type) -> Term {
        self.in_range_of(Key::Model(name), &[it.ty.clone(), ty.clone()], &[&[it.tag], it.args].concat(), ty)
    }

    fn iterator_at(&self, it: Use, walk: Walk, index: Term) -> Term {
        match walk.shape.is_keyed {
            true => self.iterator_for(walk, self.t.seq_at(self.sorted(it, walk.map).keys, index)),
            false => self.t.construct(self.values.sort(walk.ty), walk.shape.variant, vec![index]),
        }
    }

    fn or_end(&self, walk: Walk, is_there: Term, iterator: Term) -> Term {
        self.t.ite(is_there, iterator, self.t.construct(self.values.sort(walk.ty), walk.shape.end, Vec::new()))
    }

    fn at_or_end(&self, it: Use, walk: Walk, index: Term) -> Term {
        self.or_end(walk, self.t.lt(index, self.len(walk.map)), self.iterator_at(it, walk, index))
    }

    fn find(&self, it: Use, walk: Walk, key: Term) -> Term {
        let found = match walk.shape.is_keyed {
            true => self.iterator_for(walk, key),
            false => self.iterator_at(it, walk, self.values.rank(self.sorted(it, walk.map), key)),
        };
        self.or_end(walk, self.has(walk.map, key), found)
    }

    pub(super) fn iterator_aborts(&self, role: IteratorRole, it: Use) -> Result<Vec<Term>> {
        use IteratorRole::*;
        if role == ReadLeaf {
            return self.leaf_aborts(it);
        } else if role == RemoveWithPath {
            let at = self.cursor_with_path(it)?;
            return Ok(vec![at.is_end, self.t.and(at.is_stale, self.astray(it, "stray abort", &Type::Bool))]);
        } else if !matches!(role, Next | Previous | Key | Borrow | Add | Replace | Modify | Remove) {
            return Ok(Vec::new());
        }
        let (t, map) = (self.t, it.args[1]);
        let walk = self.walk(it, &it.params[0], map)?;
        let at = self.cursor(it, walk, it.args[0]);
        let strays = t.and(at.is_stale, self.astray(it, "stray abort", &Type::Bool));
        let index = t.ite(at.is_end, self.len(map), at.index);
        Ok(match role {
            Next => vec![at.is_end, strays],
            Previous => vec![t.and(t.not(at.is_stale), t.eq(index, t.int(0))), strays],
            Add => vec![t.lt(self.len(map), index), t.not(self.fits_between(it, map, index, it.args[2], 0))],
            _ if walk.shape.is_keyed => vec![at.is_end, t.or(strays, t.not(self.has(map, at.key)))],
            _ => vec![at.is_end, t.not(t.lt(at.index, self.len(map)))],
        })
    }

    pub(super) fn iterator_effect(&self, role: IteratorRole, it: Use) -> Result<Effect> {
        use IteratorRole::*;
        match role {
            IsCurrent | ArePreserved | LeafOffset => Ok(Effect { results: self.map_results(it)?, ..Effect::default() }),
            FirstLeaf | IsPastLeaves | ReadLeaf => self.leaf_effect(role, it),
            FindWithPath => self.find_with_path(it),
            RemoveWithPath => self.remove_with_path(it),
            Begin | End | Find | LowerBound => {
                let walk = self.walk(it, &it.results[0], it.args[0])?;
                let iterator = match role {
                    Begin => self.at_or_end(it, walk, self.t.int(0)),
                    Find => self.find(it, walk, it.args[1]),
                    LowerBound => self.at_or_end(it, walk, self.values.rank(self.sorted(it, walk.map), it.args[1])),
                    _ => self.at_or_end(it, walk, self.len(walk.map)),
                };
                Ok(Effect::giving(self.made(iterator, walk.ty, walk.map, it)))
            }
            _ => self.use_iterator(role, it),
        }
    }

    pub(super) fn made(&self, iterator: Term, ty: &Type, map: Term, it: Use) -> Term {
        self.values.note_iterator(iterator, IteratorOrigin { ty: ty.clone(), map, map_type: it.ty.clone() });
        iterator
    }

    pub(super) fn key_at_iterator(&self, it: Use) -> Result<Term> {
        Ok(self.cursor(it, self.walk(it, &it.params[0], it.args[1])?, it.args[0]).key)
    }

    /// The types of an iterator, and of the path through the tree that leads to it.
    fn iterator_and_path(&self, it: Use, ty: &Type) -> Result<[Type; 2]> {
        let fields = match ty {
            Type::Struct(id, args) if self.program[*id].variants.len() == 1 => self.program.field_types(*id, 0, args),
            _ => Vec::new(),
        };
        fields.try_into().or_else(|_| unsupported(it.loc, "an iterator with an unusual path"))
    }

    fn path_to(&self, walk: Walk, key: Term, ty: &Type) -> Term {
        self.in_range_of(
            Key::Model("path"),
            &[walk.map_type.clone(), ty.clone()],
            &[self.values.layout(walk.map), key],
            ty,
        )
    }

    fn find_with_path(&self, it: Use) -> Result<Effect> {
        let ([iterator, path], key) = (self.iterator_and_path(it, &it.results[0])?, it.args[1]);
        let walk = self.walk(it, &iterator, it.args[0])?;
        let fields = vec![self.find(it, walk, key), self.path_to(walk, key, &path)];
        Ok(Effect::giving(self.t.construct(self.values.sort(&it.results[0]), 0, fields)))
    }

    fn cursor_with_path(&self, it: Use) -> Result<Cursor> {
        let (t, [iterator, path]) = (self.t, self.iterator_and_path(it, &it.params[0])?);
        let walk = self.walk(it, &iterator, it.args[1])?;
        let at = self.cursor(it, walk, t.field(it.args[0], 0, 0));
        let has_its_path = t.eq(t.field(it.args[0], 0, 1), self.path_to(walk, at.key, &path));
        Ok(Cursor { is_stale: t.or(at.is_stale, t.not(has_its_path)), ..at })
    }

    fn remove_with_path(&self, it: Use) -> Result<Effect> {
        let (t, map, at) = (self.t, it.args[1], self.cursor_with_path(it)?);
        let rest = t.ite(at.is_stale, self.astray(it, "stray map", it.ty), self.values.without_entry(map, at.key));
        let value = t.ite(at.is_stale, self.astray(it, "stray result", it.value_type()), self.get(map, at.key));
        Ok(Effect { writes: vec![(1, rest)], results: vec![value], ..Effect::default() })
    }

    fn use_iterator(&self, role: IteratorRole, it: Use) -> Result<Effect> {
        use IteratorRole::*;
        let (t, values, map) = (self.t, self.values, it.args[1]);
        let walk = self.walk(it, &it.params[0], map)?;
        let at = self.cursor(it, walk, it.args[0]);
        let index = t.ite(at.is_end, self.len(map), at.index);
        let unless_stale = |result| t.ite(at.is_stale, self.astray(it, "stray result", &it.results[0]), result);
        let moved = |iterator| Effect::giving(self.made(unless_stale(iterator), walk.ty, map, it));
        let leaving = |map, results| Effect { writes: vec![(1, map)], results, ..Effect::default() };
        Ok(match role {
            IsEnd => Effect::giving(at.is_end),
            IsBegin => Effect::giving(unless_stale(t.eq(index, t.int(0)))),
            Next => moved(self.at_or_end(it, walk, t.add(at.index, t.int(1)))),
            Previous => moved(self.iterator_at(it, walk, t.sub(index, t.int(1)))),
            Key => Effect::giving(at.key),
            Borrow => Effect { borrows: Some((1, Step::Entry(at.key))), ..Effect::default() },
            Add => leaving(values.with_entry(map, it.args[2], it.args[3]), Vec::new()),
            Replace => leaving(values.with_value_at(map, at.key, it.args[2]), vec![self.get(map, at.key)]),
            Remove => leaving(values.without_entry(map, at.key), vec![self.get(map, at.key)]),
            _ => return unsupported(it.loc, "this role of an iterator"),
        })
    }
}
