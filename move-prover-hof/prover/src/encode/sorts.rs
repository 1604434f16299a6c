//! The sort of each Move type, and the operations on values of structs.
//!
//! All integer types and addresses share one sort; `validity` states their ranges. A reference has the sort
//! of its target, and all function values share one opaque sort.

use super::Encoder;
use move_model::{FieldRef, Literal, StructId, Type};
use move_prover_ivl::{Constructor, Datatype, Sort, SortKind, Term};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Sorts {
    of_type: FxHashMap<Type, Sort>,
    /// The structs that have function-typed fields.
    holders: FxHashMap<Sort, (StructId, Vec<Type>)>,
}

impl Encoder<'_> {
    pub(super) fn sort(&mut self, ty: &Type) -> Sort {
        match ty {
            Type::Bool => return Sort::BOOL,
            Type::Int(_) | Type::Num | Type::Address => return Sort::INT,
            _ => {}
        }
        if let Some(&sort) = self.sorts.of_type.get(ty) {
            return sort;
        }
        let sort = match ty {
            Type::Bool | Type::Int(_) | Type::Num | Type::Address => unreachable!("handled above"),
            // Signers of one address may differ in their permissions.
            Type::Signer => self.record("signer", &[("address", Sort::INT), ("permissions", Sort::INT)]),
            Type::Vector(element) => {
                let element = self.sort(element);
                self.t.sort(SortKind::Seq(element))
            }
            Type::Ref { target, .. } => self.sort(target),
            Type::Function(_) => self.function_sort(),
            Type::Param(index) => self.t.sort(SortKind::Opaque(format!("T{index}"))),
            Type::Range => self.tuple_sort(&[Sort::INT, Sort::INT]),
            Type::Tuple(elements) => {
                let sorts: Vec<Sort> = elements.iter().map(|element| self.sort(element)).collect();
                self.tuple_sort(&sorts)
            }
            Type::Struct(id, args) => self.struct_sort(*id, args),
        };
        self.sorts.of_type.insert(ty.clone(), sort);
        sort
    }

    pub(super) fn has_sort(&self, ty: &Type) -> bool {
        self.sorts.of_type.contains_key(ty)
    }

    pub(super) fn function_sort(&self) -> Sort {
        self.t.sort(SortKind::Opaque("Function".to_owned()))
    }

    fn struct_sort(&mut self, id: StructId, args: &[Type]) -> Sort {
        if let Some((key, value)) = self.cx.intrinsics.map_types(id, args) {
            let kind = SortKind::Map(self.sort(key), self.sort(value));
            return self.t.sort(kind);
        }
        let item = &self.program[id];
        let mut name = format!("{}::{}", self.program.module_name(item.module), item.name);
        if item.is_native || item.variants.is_empty() {
            return self.t.sort(SortKind::Opaque(name));
        }
        let holds_functions = item.variants.iter().flat_map(|v| &v.fields).any(|f| matches!(f.ty, Type::Function(_)));
        if holds_functions {
            // The footprint of such a field depends on the type arguments, so the sort must tell them.
            name.extend(args.iter().map(|arg| format!("_{}", self.program.type_name(arg, &[]))));
        }
        let mut constructors = Vec::new();
        for variant in &item.variants {
            let fields =
                variant.fields.iter().map(|field| (field.name.clone(), self.sort(&field.ty.instantiate(args))));
            constructors.push(Constructor { name: variant.name.clone(), fields: fields.collect() });
        }
        let sort = self.t.sort(SortKind::Data(Datatype { name, constructors }));
        if holds_functions {
            self.sorts.holders.insert(sort, (id, args.to_vec()));
        }
        sort
    }

    pub(super) fn holder_of(&self, sort: Sort) -> Option<(StructId, Vec<Type>)> {
        self.sorts.holders.get(&sort).cloned()
    }

    pub(super) fn record(&self, name: &str, fields: &[(&str, Sort)]) -> Sort {
        let fields = fields.iter().map(|(name, sort)| ((*name).to_owned(), *sort)).collect();
        let constructors = vec![Constructor { name: name.to_owned(), fields }];
        self.t.sort(SortKind::Data(Datatype { name: name.to_owned(), constructors }))
    }

    fn tuple_sort(&self, sorts: &[Sort]) -> Sort {
        let names: Vec<String> = (0..sorts.len()).map(|position| position.to_string()).collect();
        self.record("tuple", &names.iter().map(String::as_str).zip(sorts.iter().copied()).collect::<Vec<_>>())
    }

    /// A single value stands for itself.
    pub(super) fn tuple(&self, values: Vec<Term>) -> Term {
        if let [single] = values[..] {
            return single;
        }
        let sorts: Vec<Sort> = values.iter().map(|&value| self.t.sort_of(value)).collect();
        self.t.construct(self.tuple_sort(&sorts), 0, values)
    }

    pub(super) fn literal(&mut self, literal: &Literal, ty: &Type) -> Term {
        let t = self.t;
        match literal {
            Literal::Bool(value) => t.bool(*value),
            Literal::Int(value) => t.int(value.clone()),
            Literal::Address(value) => t.int(value.clone()),
            Literal::Bytes(bytes) => self.bytes(bytes),
            Literal::Vector(elements) => {
                let element_type = ty.dereferenced().parts().first().map_or(Type::Num, |&element| element.clone());
                let elements = elements.iter().map(|element| self.literal(element, &element_type)).collect();
                t.seq_of(self.sort(&element_type), elements)
            }
        }
    }

    pub(super) fn bytes(&self, bytes: &[u8]) -> Term {
        self.t.seq_of(Sort::INT, bytes.iter().map(|&byte| self.t.int(byte)).collect())
    }

    pub(super) fn signer_address(&self, signer: Term) -> Term {
        self.t.field(signer, 0, 0)
    }

    pub(super) fn in_bounds(&self, vector: Term, index: Term) -> Term {
        self.t.and(self.t.le(self.t.int(0), index), self.t.lt(index, self.t.seq_len(vector)))
    }

    pub(super) fn is_variant(&self, value: Term, variants: impl IntoIterator<Item = usize>) -> Term {
        self.t.any(variants.into_iter().map(|variant| self.t.is(value, variant)))
    }

    pub(super) fn has_field(&self, value: Term, field: &FieldRef) -> Term {
        self.is_variant(value, field.0.iter().map(|&(variant, _)| variant))
    }

    pub(super) fn read_field(&self, value: Term, field: &FieldRef) -> Term {
        self.by_variant(value, field, |variant, position| self.t.field(value, variant, position))
    }

    pub(super) fn write_field(&self, value: Term, field: &FieldRef, new: Term) -> Term {
        let t = self.t;
        let sort = t.sort_of(value);
        let kind = t.sort_kind(sort);
        let SortKind::Data(data) = &*kind else { return value };
        self.by_variant(value, field, |variant, position| {
            let fields = 0..data.constructors[variant].fields.len();
            let updated = fields.map(|other| if other == position { new } else { t.field(value, variant, other) });
            t.construct(sort, variant, updated.collect())
        })
    }

    fn by_variant(&self, value: Term, field: &FieldRef, case: impl Fn(usize, usize) -> Term) -> Term {
        let cases = field.0.iter().map(|&(variant, position)| (self.t.is(value, variant), case(variant, position)));
        self.first_of(cases.collect()).unwrap_or(value)
    }

    /// The value of the first case whose guard holds, or else of the last.
    pub(super) fn first_of(&self, cases: Vec<(Term, Term)>) -> Option<Term> {
        let mut cases = cases.into_iter().rev();
        let (_, last) = cases.next()?;
        Some(cases.fold(last, |otherwise, (guard, value)| self.t.ite(guard, value, otherwise)))
    }
}
