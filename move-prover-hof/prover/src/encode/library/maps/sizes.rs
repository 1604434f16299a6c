//! Where the framework's big ordered map aborts over its configuration, or over the sizes of its keys and values.

use super::{Library, Use};
use move_model::{IteratorRole, MapRole, StructId, Type};
use move_prover_ivl::{Sort, Term};

const MAX_NODE_BYTES: usize = 400 * 1024;
const MAX_DEGREE: usize = 4096;
/// Of inner nodes and of leaves. A degree of 0 lets the map choose, and it takes these for large entries.
const MIN_DEGREES: [usize; 2] = [4, 3];
/// An entry of this size fits whatever the degrees are.
const SAFE_ENTRY_BYTES: usize = MAX_NODE_BYTES / MAX_DEGREE;

impl Library<'_> {
    pub(super) fn refuses_config(&self, it: Use) -> Term {
        let t = self.t;
        if !it.traits.is_big {
            return self.values.model("refuses configuration", std::slice::from_ref(it.ty), it.args, Sort::BOOL);
        }
        t.any(it.args.iter().zip(MIN_DEGREES).map(|(&degree, least)| {
            t.and(t.lt(t.int(0), degree), t.or(t.lt(degree, t.int(least)), t.lt(t.int(MAX_DEGREE), degree)))
        }))
    }

    pub(super) fn size_aborts(&self, it: Use) -> Vec<Term> {
        let t = self.t;

        match (it.role, it.args) {
            _ if !it.traits.is_big => Vec::new(),
            (MapRole::New | MapRole::NewWithReusable | MapRole::NewFrom, _) => {
                [self.entries_vary(it)].into_iter().chain(self.overfills_nodes(it, &[t.int(0); 2])).collect()
            }
            (MapRole::NewWithConfig, degrees) => self.overfills_nodes(it, degrees),
            (MapRole::Borrow | MapRole::Iterator(IteratorRole::Borrow), _) if it.results[0].is_mut_ref() => {
                vec![self.varies(it.value_type())]
            }
            (MapRole::Add | MapRole::Upsert, &[_, key, value]) => vec![self.refuses_entry(it, key, value)],
            (MapRole::AddAll, &[_, keys, values]) => {
                let is_large = |index, key| self.is_large(it, key, t.seq_at(values, index));
                vec![self.refusal(it, || self.of_some_element(keys, is_large))]
            }
            _ => Vec::new(),
        }
    }

    pub(super) fn refuses_entry(&self, it: Use, key: Term, value: Term) -> Term {
        self.refusal(it, || self.is_large(it, key, value))
    }

    fn entries_vary(&self, it: Use) -> Term {
        self.t.or(self.varies(it.key_type()), self.varies(it.value_type()))
    }

    /// Whether values of the type have no constant size.
    fn varies(&self, ty: &Type) -> Term {
        let holds_map =
            self.cx.holds(ty, &|part| matches!(part, Type::Struct(id, _) if self.cx.intrinsics.is_map(*id)));
        match self.constant_size(ty) {
            Some(_) => self.t.bool(false),
            None if !holds_map && self.cx.holds(ty, &|part| matches!(part, Type::Vector(_))) => self.t.bool(true),
            None => self.values.model("varies in size", std::slice::from_ref(ty), &[], Sort::BOOL),
        }
    }

    /// Whether a full inner node, or a full leaf, of entries of constant size is too large.
    fn overfills_nodes(&self, it: Use, degrees: &[Term]) -> Vec<Term> {
        let t = self.t;
        let contents: [&[&Type]; 2] = [&[it.key_type()], &[it.key_type(), it.value_type()]];
        let overfills = |((types, &degree), least): ((&[&Type], &Term), usize)| {
            let degree = t.ite(t.eq(degree, t.int(0)), t.int(least), degree);
            if let Some(size) = types.iter().map(|ty| self.constant_size(ty)).sum::<Option<usize>>() {
                return t.lt(t.int(MAX_NODE_BYTES / size), degree);
            }
            let size = types.iter().map(|ty| self.greatest_size(ty)).sum::<Option<usize>>();
            let may_overfill = size.map_or(t.bool(true), |size| t.lt(t.int(MAX_NODE_BYTES / size), degree));
            let owned: Vec<Type> = types.iter().map(|&ty| ty.clone()).collect();
            let is_constant = t.not(t.any(types.iter().map(|ty| self.varies(ty))));
            t.all([is_constant, may_overfill, self.values.model("overfills node", &owned, &[degree], Sort::BOOL)])
        };
        contents.into_iter().zip(degrees).zip(MIN_DEGREES).map(overfills).collect()
    }

    /// The limit on an entry depends on degrees that no specification can name, so a large one may be refused.
    fn refusal(&self, it: Use, is_large: impl Fn() -> Term) -> Term {
        let types = [it.key_type(), it.value_type()];
        let greatest = types.iter().map(|ty| self.greatest_size(ty)).sum::<Option<usize>>();
        if greatest.is_some_and(|size| size <= SAFE_ENTRY_BYTES)
            || types.iter().all(|ty| self.constant_size(ty).is_some())
        {
            return self.t.bool(false);
        }
        let refuses = self.values.model("refuses entry", std::slice::from_ref(it.ty), it.args, Sort::BOOL);
        self.t.all([self.entries_vary(it), is_large(), refuses])
    }

    fn is_large(&self, it: Use, key: Term, value: Term) -> Term {
        let t = self.t;
        t.lt(
            t.int(SAFE_ENTRY_BYTES),
            t.add(self.size_bound(key, it.key_type()), self.size_bound(value, it.value_type())),
        )
    }

    /// At least the number of the value's bytes, where that is small.
    fn size_bound(&self, value: Term, ty: &Type) -> Term {
        let t = self.t;
        match (self.greatest_size(ty), ty) {
            (Some(size), _) => t.int(size),
            // A length below 128 takes one byte.
            (_, Type::Vector(element)) if let Some(size) = self.greatest_size(element) => {
                t.add(t.int(1), t.mul(t.int(size), t.seq_len(value)))
            }
            (_, Type::Struct(id, args)) if self.has_plain_fields(*id) && !self.program[*id].is_enum => {
                let fields = self.program.field_types(*id, 0, args).into_iter().enumerate();
                fields
                    .fold(t.int(0), |sum, (position, ty)| t.add(sum, self.size_bound(t.field(value, 0, position), &ty)))
            }
            _ => t.seq_len(self.serialized(value, ty)),
        }
    }

    fn has_plain_fields(&self, id: StructId) -> bool {
        !self.cx.intrinsics.is_map(id) && !self.program[id].is_native
    }

    fn greatest_size(&self, ty: &Type) -> Option<usize> {
        match ty {
            Type::Struct(id, args) if self.has_plain_fields(*id) => {
                let of_variant = |variant| {
                    self.program.field_types(*id, variant, args).iter().map(|ty| self.greatest_size(ty)).sum()
                };
                let sizes: Option<Vec<usize>> = (0..self.program[*id].variants.len()).map(of_variant).collect();
                // An enum has fewer than 128 variants, so its tag takes one byte.
                Some((sizes?.into_iter().max()? + usize::from(self.program[*id].is_enum)).max(1))
            }
            _ => self.constant_size(ty),
        }
    }
}
