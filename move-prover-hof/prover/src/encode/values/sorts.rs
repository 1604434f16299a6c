//! The sort of each Move type, and the operations on values of structs.
//!
//! All integer types and addresses share one sort; `ranges` states their ranges. A reference has the sort
//! of its target, and all function values share one opaque sort.

use super::Values;
use crate::encode::error::{Result, unsupported};
use crate::intrinsics::Layout;
use move_model::{FieldRef, Literal, StructId, Type};
use move_prover_ivl::{Constructor, Datatype, Sort, SortKind, Term};
use move_syntax::Loc;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Sorts {
    of_type: FxHashMap<Type, Sort>,
    /// The structs that have function-typed fields.
    holders: FxHashMap<Sort, (StructId, Vec<Type>)>,
    /// The first to take each name.
    names: FxHashMap<String, (StructId, Vec<Type>)>,
    pub(super) layouts: FxHashMap<Sort, Layout>,
}

impl Values<'_> {
    pub fn sort(&self, ty: &Type) -> Sort {
        match ty {
            Type::Bool => return Sort::BOOL,
            Type::Int(_) | Type::Num | Type::Address => return Sort::INT,
            _ => {}
        }
        if let Some(&sort) = self.sorts.borrow().of_type.get(ty) {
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
        self.sorts.borrow_mut().of_type.insert(ty.clone(), sort);
        sort
    }

    pub fn has_sort(&self, ty: &Type) -> bool {
        self.sorts.borrow().of_type.contains_key(ty)
    }

    pub fn function_sort(&self) -> Sort {
        self.t.sort(SortKind::Opaque("Function".to_owned()))
    }

    fn struct_sort(&self, id: StructId, args: &[Type]) -> Sort {
        if let Some(layout) = self.cx.intrinsics.layout(id) {
            return self.map_sort(layout, self.sort(&args[0]), self.sort(&args[1]));
        }
        let item = &self.program[id];
        let holds_functions = item.variants.iter().flat_map(|v| &v.fields).any(|f| matches!(f.ty, Type::Function(_)));
        // The footprint of a function-typed field depends on the type arguments, so the sort must tell them.
        let name = self.sort_name(id, if holds_functions { args } else { &[] });
        if item.is_native || item.variants.is_empty() {
            return self.t.sort(SortKind::Opaque(name));
        }
        let mut constructors = Vec::new();
        for variant in &item.variants {
            let fields = variant
                .fields
                .iter()
                .chain(&item.ghost_fields)
                .map(|field| (field.name.clone(), self.sort(&field.ty.instantiate(args))));
            constructors.push(Constructor { name: variant.name.clone(), fields: fields.collect() });
        }
        let sort = self.t.sort(SortKind::Data(Datatype { name, constructors }));
        if holds_functions {
            self.sorts.borrow_mut().holders.insert(sort, (id, args.to_vec()));
        }
        sort
    }

    /// The IVL tells sorts apart by their names, so each identity gets a name of its own.
    fn sort_name(&self, id: StructId, args: &[Type]) -> String {
        let identity = (id, args.to_vec());
        let mut name = format!("{}::{}", self.program.module_name(self.program[id].module), self.program[id].name);
        let names = &mut self.sorts.borrow_mut().names;
        while *names.entry(name.clone()).or_insert_with(|| identity.clone()) != identity {
            name.push('\'');
        }
        name
    }

    pub(super) fn holder_of(&self, sort: Sort) -> Option<(StructId, Vec<Type>)> {
        self.sorts.borrow().holders.get(&sort).cloned()
    }

    pub fn record(&self, name: &str, fields: &[(&str, Sort)]) -> Sort {
        let fields = fields.iter().map(|(name, sort)| ((*name).to_owned(), *sort)).collect();
        let constructors = vec![Constructor { name: name.to_owned(), fields }];
        self.t.sort(SortKind::Data(Datatype { name: name.to_owned(), constructors }))
    }

    fn tuple_sort(&self, sorts: &[Sort]) -> Sort {
        let names: Vec<String> = (0..sorts.len()).map(|position| position.to_string()).collect();
        self.record("tuple", &names.iter().map(String::as_str).zip(sorts.iter().copied()).collect::<Vec<_>>())
    }

    /// A single value stands for itself.
    pub fn tuple(&self, values: Vec<Term>) -> Term {
        if let [single] = values[..] {
            return single;
        }
        let sorts: Vec<Sort> = values.iter().map(|&value| self.t.sort_of(value)).collect();
        self.t.construct(self.tuple_sort(&sorts), 0, values)
    }

    pub fn literal(&self, literal: &Literal, ty: &Type) -> Term {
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

    pub fn bytes(&self, bytes: &[u8]) -> Term {
        self.t.seq_of(Sort::INT, bytes.iter().map(|&byte| self.t.int(byte)).collect())
    }

    /// The code of an abort that the VM raises itself.
    pub fn execution_failure(&self) -> Term {
        self.t.int(-1)
    }

    pub fn require_fields(&self, ty: &Type, loc: Loc) -> Result<()> {
        match ty.dereferenced() {
            Type::Struct(id, _) if self.cx.intrinsics.is_map(*id) || self.program[*id].is_native => {
                unsupported(loc, format!("looking inside the intrinsic type `{}`", self.program[*id].name))
            }
            _ => Ok(()),
        }
    }

    pub fn signer_address(&self, signer: Term) -> Term {
        self.t.field(signer, 0, 0)
    }

    pub fn in_bounds(&self, vector: Term, index: Term) -> Term {
        self.t.and(self.t.le(self.t.int(0), index), self.t.lt(index, self.t.seq_len(vector)))
    }

    pub fn is_variant(&self, value: Term, variants: impl IntoIterator<Item = usize>) -> Term {
        self.t.any(variants.into_iter().map(|variant| self.t.is(value, variant)))
    }

    pub(super) fn has_field(&self, value: Term, field: &FieldRef) -> Term {
        self.is_variant(value, field.0.iter().map(|&(variant, _)| variant))
    }

    pub(super) fn read_field(&self, value: Term, field: &FieldRef) -> Term {
        self.by_variant(value, field, |variant, position| self.t.field(value, variant, position))
    }

    pub fn write_field(&self, value: Term, field: &FieldRef, new: Term) -> Term {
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

    pub fn by_variant(&self, value: Term, field: &FieldRef, case: impl Fn(usize, usize) -> Term) -> Term {
        let cases = field.0.iter().map(|&(variant, position)| (self.t.is(value, variant), case(variant, position)));
        self.first_of(cases.collect()).unwrap_or(value)
    }

    /// The value of the first case whose guard holds, or else of the last.
    pub fn first_of(&self, cases: Vec<(Term, Term)>) -> Option<Term> {
        let mut cases = cases.into_iter().rev();
        let (_, last) = cases.next()?;
        Some(cases.fold(last, |otherwise, (guard, value)| self.t.ite(guard, value, otherwise)))
    }
}
