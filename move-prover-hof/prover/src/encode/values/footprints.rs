//! What a function value may touch. That is anything, unless the shape of its term says less.
//!
//! A value fits a footprint if a call of it, and its precondition, touch no more than that and what the function values
//! among the arguments touch. Three shapes fit one by their meaning: a closure, a new value that is made to, and a
//! narrowed value. Of any other term, fitting is an atom that must be proved.

use super::{Key, Values};
use move_model::{FunId, Memory, StructId, Type};
use move_prover_ivl::{Op, Sort, Symbol, Term};
use move_stackless_bytecode::Footprint;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Footprints {
    /// By the symbol of a narrowed value.
    narrowings: FxHashMap<Symbol, Footprint>,
    made_to_fit: FxHashMap<Term, Footprint>,
    atoms: Vec<(Symbol, Footprint)>,
}

/// The part of a footprint that is about memory. Events are tracked beside it.
pub fn memory_only(mut footprint: Footprint) -> Footprint {
    footprint.accessed.remove(&Memory::Events);
    footprint.written.remove(&Memory::Events);
    footprint.invoked.clear();
    footprint
}

impl Values<'_> {
    /// The footprint that the value fits by its shape.
    pub fn footprint_of_value(&self, value: Term) -> Footprint {
        let mut footprint = Footprint::default();
        for (_, variant) in self.variants_of(value) {
            if let Some((own, invoked)) = self.parts_of_closure(variant) {
                footprint.include(&own);
                invoked.into_iter().for_each(|captured| footprint.include(&self.footprint_of_value(captured)));
            } else if self.as_spec_lambda(variant).is_none() {
                let table = &self.closures.borrow().footprints;
                let narrowed = || table.narrowings.get(&self.symbol_of(variant)?);
                footprint.include(table.made_to_fit.get(&variant).or_else(narrowed).unwrap_or(&Footprint::any()));
            }
        }
        footprint
    }

    /// What the function values inside a value of the type may touch.
    pub fn footprint_inside(&self, ty: &Type) -> Footprint {
        let mut footprint = Footprint::default();
        match ty.dereferenced() {
            Type::Function(_) => return Footprint::any(),
            Type::Struct(id, args) if !self.cx.intrinsics.is_map(*id) => {
                for variant in 0..self.program[*id].variants.len() {
                    for (position, ty) in self.program.field_types(*id, variant, args).iter().enumerate() {
                        let declared =
                            self.field_footprint(&FieldOf { holder: *id, type_args: args.to_vec(), variant, position });
                        footprint.include(&declared.unwrap_or_else(|| self.footprint_inside(ty)));
                    }
                }
            }
            other => other.parts().into_iter().for_each(|part| footprint.include(&self.footprint_inside(part))),
        }
        footprint
    }

    /// What the closure itself touches, and the captured values that it may call.
    fn parts_of_closure(&self, value: Term) -> Option<(Footprint, Vec<Term>)> {
        let closure = self.as_closure(value)?;
        let captured: Vec<Option<Term>> = self.t.node(value).args.iter().copied().map(Some).collect();
        let args = closure.all_args(&captured, &vec![None; closure.mask.len()]);
        let mut footprint = self.cx.code_footprint(closure.function, &closure.type_args);
        let required = self.cx.precondition_footprint(closure.function, &closure.type_args);
        footprint.include(&required);
        if self.cx.refills_fields(closure.function, &closure.type_args) {
            footprint.include(&Footprint::any());
        }
        let invoked =
            footprint.invoked.union(&required.invoked).filter_map(|param| *args.get(param.index())?).collect();
        Some((memory_only(footprint), invoked))
    }

    /// What the code of a call may touch.
    pub fn footprint_of_call(&self, function: FunId, type_args: &[Type], args: &[Term]) -> Footprint {
        self.with_arguments(self.cx.code_footprint(function, type_args), args)
    }

    /// Puts the footprints of the arguments in place of the parameters that may be called.
    pub fn with_arguments(&self, mut footprint: Footprint, args: &[Term]) -> Footprint {
        for param in std::mem::take(&mut footprint.invoked) {
            footprint
                .include(&args.get(param.index()).map_or_else(Footprint::any, |&arg| self.footprint_of_value(arg)));
        }
        footprint
    }

    /// A condition that is enough for the value to fit the footprint.
    pub fn fits(&self, value: Term, footprint: &Footprint) -> Term {
        self.of_each_variant(value, |variant| match self.fits_by_shape(variant, footprint) {
            Some(condition) => condition,
            None if self.is_beyond(variant, footprint) => self.t.bool(false),
            None => self.fits_atom(variant, footprint),
        })
    }

    /// A condition that is enough for the value to fit, if its shape gives one.
    pub fn fits_by_shape(&self, value: Term, footprint: &Footprint) -> Option<Term> {
        match self.parts_of_closure(value) {
            Some((own, invoked)) => footprint
                .covers(&own)
                .then(|| self.t.all(invoked.into_iter().map(|captured| self.fits(captured, footprint)))),
            None => footprint.covers(&self.footprint_of_value(value)).then(|| self.t.bool(true)),
        }
    }

    /// The same as `fits`, for the solver to decide.
    pub fn fits_atom(&self, value: Term, footprint: &Footprint) -> Term {
        if footprint.writes_any {
            return self.t.bool(true);
        }
        let footprint = memory_only(footprint.clone());
        let (atom, new) = self.uninterpreted(Key::Fits(footprint.clone()), &[], &[value], Sort::BOOL);
        self.closures.borrow_mut().footprints.atoms.extend(new.map(|symbol| (symbol, footprint)));
        atom
    }

    /// The predicates of `fits_atom`.
    pub fn footprint_atoms(&self) -> Vec<(Symbol, Footprint)> {
        self.closures.borrow().footprints.atoms.clone()
    }

    /// A value that fits the footprint by its shape, and is `value` if that fits.
    pub fn narrowed(&self, value: Term, footprint: &Footprint) -> Term {
        let (t, footprint) = (self.t, memory_only(footprint.clone()));
        self.map_variants(value, |_, variant| {
            if footprint.covers(&self.footprint_of_value(variant)) {
                return variant;
            }
            let (narrowed, new) =
                self.uninterpreted(Key::Narrowed(footprint.clone()), &[], &[variant], self.function_sort());
            if let Some(symbol) = new {
                self.closures.borrow_mut().footprints.narrowings.insert(symbol, footprint.clone());
                let (vars, general) = self.generic_application(symbol);
                let stays = t.implies(self.fits_atom(vars[0], &footprint), t.eq(general, vars[0]));
                self.facts.law("narrowing", symbol, &vars, t.and(self.fits_atom(general, &footprint), stays));
            }
            narrowed
        })
    }

    /// Narrows the variants that may fit, and leaves the closures that cannot.
    pub fn narrowed_if_possible(&self, value: Term, footprint: &Footprint) -> Term {
        self.map_variants(value, |_, variant| {
            if self.is_beyond(variant, footprint) { variant } else { self.narrowed(variant, footprint) }
        })
    }

    /// Whether the value is a closure whose own code goes beyond the footprint.
    fn is_beyond(&self, value: Term, footprint: &Footprint) -> bool {
        self.parts_of_closure(value).is_some_and(|(own, _)| !footprint.covers(&own))
    }

    /// Says in words how the value goes beyond the footprint, as far as its shape tells.
    pub fn excess(&self, value: Term, allowed: &Footprint) -> String {
        let actual = self.footprint_of_value(value);
        if let Some(memory) = actual.written.iter().find(|memory| !allowed.may_write(memory)) {
            format!("writes `{}`", self.memory_name(memory))
        } else if let Some(memory) = actual.accessed.iter().find(|memory| !allowed.may_read(memory)) {
            format!("reads `{}`", self.memory_name(memory))
        } else {
            format!("may {} any memory", if actual.writes_any { "write" } else { "read" })
        }
    }

    /// A new function value that fits the footprint.
    pub fn unknown_that_fits(&self, name: &str, footprint: &Footprint) -> Term {
        let value = self.facts.unknown(name, self.function_sort());
        self.facts.semantics("footprint of a new value", self.t.bool(true), self.fits_atom(value, footprint));
        self.closures.borrow_mut().footprints.made_to_fit.insert(value, memory_only(footprint.clone()));
        value
    }

    /// A new variable for the function values that fit the footprint.
    pub fn variable_that_fits(&self, footprint: &Footprint) -> Term {
        let variable = self.t.bound("f", self.function_sort());
        self.closures.borrow_mut().footprints.made_to_fit.insert(variable, memory_only(footprint.clone()));
        variable
    }

    /// Absent unless the field is declared with a function type.
    pub fn field_footprint(&self, field: &FieldOf) -> Option<Footprint> {
        let FieldOf { holder, type_args, variant, position } = field;
        let is_function =
            matches!(self.program[*holder].variants[*variant].fields.get(*position)?.ty, Type::Function(_));
        is_function.then(|| self.cx.bytecode.field_footprint(*holder, *variant, *position).instantiate(type_args))
    }

    /// The field that the term, or the term that it narrows, was read from.
    pub fn field_behind(&self, value: Term) -> Option<FieldOf> {
        let node = self.t.node(value);
        match node.op {
            Op::Field(variant, position) => {
                let (holder, type_args) = self.holder_of(self.t.sort_of(node.args[0]))?;
                Some(FieldOf { holder, type_args, variant, position })
            }
            Op::Apply(symbol) if self.closures.borrow().footprints.narrowings.contains_key(&symbol) => {
                self.field_behind(node.args[0])
            }
            _ => None,
        }
    }
}

/// A field of a struct at an instance.
pub struct FieldOf {
    pub holder: StructId,
    pub type_args: Vec<Type>,
    pub variant: usize,
    pub position: usize,
}
