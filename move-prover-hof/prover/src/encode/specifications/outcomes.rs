//! A function is a deterministic state transformer: its outcome is one uninterpreted function of the memory that it
//! may read and its arguments. A call that would never end runs out of gas, which is an abort.
//!
//! There is a symbol for each named function, and one for the unknown values of each type and footprint.

use super::{Application, CallSite, Specs};
use crate::context::{Context, closure_type, is_generic};
use crate::encode::error::{Result, unsupported};
use crate::encode::values::{Memories, MemoryId, memory_only};
use move_model::{Abilities, FunId, FunctionType, Local, LocalId, Type};
use move_prover_ivl::{Sort, Symbol, Term};
use move_stackless_bytecode::{ActiveModules, Footprint};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::rc::Rc;

#[derive(Clone)]
pub struct Outcome {
    pub requires: Term,
    pub aborts: Term,
    pub code: Term,
    pub results: Vec<Term>,
    /// The final value of each `&mut` argument.
    pub finals: Vec<Term>,
    /// All memory after the call.
    pub memory: Memories,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Signature {
    pub params: Vec<Type>,
    pub results: Vec<Type>,
}

/// An outcome symbol and its shape.
pub struct Form {
    pub symbol: Symbol,
    pub signature: Signature,
    /// What the outcome depends on. `accessed` also has memories that only say which facts apply.
    pub footprint: Footprint,
    pub accessed: Vec<MemoryId>,
    pub written: Vec<MemoryId>,
    /// For an unknown value, where it is called.
    pub active: ActiveModules,
}

/// What one symbol for a named function stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Named {
    pub function: FunId,
    pub type_args: Vec<Type>,
    /// For each parameter that is declared with a function type, the footprint that its values fit.
    pub footprints: Vec<Option<Footprint>>,
    /// No proof covers such a call, so nothing is known of it.
    pub has_unchecked_argument: bool,
    pub active: ActiveModules,
}

#[derive(Default)]
pub(super) struct Outcomes {
    named: FxHashMap<Named, Rc<Form>>,
    described: FxHashSet<Symbol>,
    requests: VecDeque<(Named, Rc<Form>)>,
    unknown: Vec<Rc<Form>>,
}

impl Named {
    /// Whether some function value is beyond what its parameter allows.
    pub fn exceeds(&self, cx: &Context) -> bool {
        let declared = |local: LocalId| cx.bytecode.param_footprint(self.function, local).instantiate(&self.type_args);
        (0..)
            .map(LocalId)
            .zip(&self.footprints)
            .any(|(local, actual)| actual.as_ref().is_some_and(|actual| *actual != declared(local)))
    }
}

impl Signature {
    pub fn of(ty: &Type) -> Signature {
        let Type::Function(signature) = ty.dereferenced() else { unreachable!("only functions have outcomes") };
        let plain = |ty: &Type| without_abilities(if ty.is_mut_ref() { ty } else { ty.dereferenced() });
        let results = signature.result.flattened().iter().map(|ty| without_abilities(ty.dereferenced()));
        Signature { params: signature.params.iter().map(plain).collect(), results: results.collect() }
    }

    /// The types of the results and then of the final values.
    pub fn outputs(&self) -> impl Iterator<Item = &Type> {
        self.results.iter().chain(self.params.iter().filter(|param| param.is_mut_ref()))
    }
}

impl Outcome {
    pub fn outputs(&self) -> impl Iterator<Item = Term> {
        self.results.iter().chain(&self.finals).copied()
    }
}

impl Specs<'_> {
    /// The outcome of any function value.
    pub fn outcome_of(&self, value: Term, ty: &Type, args: &[Term], site: CallSite) -> Result<Outcome> {
        let mut merged: Option<Outcome> = None;
        for (condition, variant) in self.values.variants_of(value).into_iter().rev() {
            let outcome = self.outcome_of_variant(variant, ty, args, site);
            merged = Some(
                merged.map_or_else(|| outcome.clone(), |others| self.merge_outcomes(condition, &outcome, &others)),
            );
        }
        merged.map_or_else(|| unsupported(self.job.target.loc(self.program), "a function value that is nothing"), Ok)
    }

    fn outcome_of_variant(&self, value: Term, ty: &Type, args: &[Term], site: CallSite) -> Outcome {
        if let Some(call) = self.application_of(value, args, site) {
            return self.outcome_from(site.active, value, &call);
        }
        let mut footprint = self.values.footprint_of_value(value);
        let signature = Signature::of(ty);
        for (&arg, param) in args.iter().zip(&signature.params) {
            footprint.include(&if self.values.is_function(arg) {
                self.values.footprint_of_value(arg)
            } else {
                self.values.footprint_inside(param)
            });
        }
        let form = self.unknown_form(signature, footprint, site.active);
        let outcome = self.apply_outcome(&form, Some(value), args, site.memory);
        self.with_lambda_results(value, &form.signature, args, outcome)
    }

    /// The outcome of the call that a closure makes, unless a module lock refuses it where it is made.
    pub fn outcome_from(&self, caller: &ActiveModules, closure: Term, call: &Application) -> Outcome {
        let mut outcome = self.named_outcome(call, true);
        // The lambda of an inline function may capture a `&mut`, which is no parameter of its type.
        let (mask, params) =
            (self.values.as_closure(closure).map(|it| it.mask.clone()), self.program[call.function].scope.params());
        let mut is_captured = mask.iter().flatten().zip(params).filter(|(_, param)| param.ty.is_mut_ref());
        outcome.finals.retain(|_| !is_captured.next().is_some_and(|(&is_captured, _)| is_captured));
        match self.cx.checks_reentrancy() && caller.refuses(self.program, call.function) {
            true => Outcome { aborts: self.t.bool(true), code: self.values.execution_failure(), ..outcome },
            false => outcome,
        }
    }

    /// The call that a call of a closure makes.
    pub fn application_of(&self, value: Term, args: &[Term], site: CallSite) -> Option<Application> {
        let closure = self.values.as_closure(value)?;
        let args = closure.all_args(&self.t.node(value).args, args);
        Some(Application {
            function: closure.function,
            type_args: closure.type_args.clone(),
            args,
            memory: site.memory.clone(),
            active: site.active.after_call(self.program, closure.function, true),
        })
    }

    /// A lambda of a specification gives the value of its body, if that is of its type. Nothing else is known of it.
    pub fn with_lambda_results(
        &self,
        value: Term,
        signature: &Signature,
        args: &[Term],
        mut outcome: Outcome,
    ) -> Outcome {
        let (t, Some(lambda)) = (self.t, self.values.as_spec_lambda(value)) else { return outcome };
        let actuals: Vec<Term> = t.node(value).args.iter().chain(args).copied().collect();
        let body = t.substitute(lambda.body, &lambda.vars.iter().copied().zip(actuals).collect::<Vec<_>>());
        for (position, (result, ty)) in outcome.results.iter_mut().zip(&signature.results).enumerate() {
            let own = if signature.results.len() == 1 { body } else { t.field(body, 0, position) };
            // At a type parameter, whether it fits is not known.
            if !(is_generic(ty) && self.cx.has_generic_ghost()) {
                *result = t.ite(self.values.ranges(own, ty), own, *result);
            }
        }
        outcome
    }

    fn merge_outcomes(&self, condition: Term, a: &Outcome, b: &Outcome) -> Outcome {
        let either = |a: Term, b: Term| self.t.ite(condition, a, b);
        let each = |a: &[Term], b: &[Term]| a.iter().zip(b).map(|(&a, &b)| either(a, b)).collect();
        Outcome {
            requires: either(a.requires, b.requires),
            aborts: either(a.aborts, b.aborts),
            code: either(a.code, b.code),
            results: each(&a.results, &b.results),
            finals: each(&a.finals, &b.finals),
            memory: self.values.merge_memories(condition, &a.memory, &b.memory),
        }
    }

    /// With `is_described`, what is known of the function comes along as an axiom.
    pub fn named_outcome(&self, call: &Application, is_described: bool) -> Outcome {
        let params = (0..).map(LocalId).zip(self.program[call.function].scope.params()).zip(&call.args);
        let footprint_of = |((local, param), &arg): ((LocalId, &Local), &Term)| {
            let mut footprint = matches!(param.ty, Type::Function(_))
                .then(|| self.cx.bytecode.param_footprint(call.function, local).instantiate(&call.type_args))?;
            let actual = self.values.footprint_of_value(arg);
            if !footprint.covers(&actual) {
                footprint.include(&actual);
            }
            Some(footprint)
        };
        let footprints: Vec<_> = params.map(footprint_of).collect();
        let mut active = ActiveModules::default();
        if self.cx.checks_reentrancy() {
            let mut whole = self.cx.proof_footprint(call.function, &call.type_args);
            whole.include(&self.values.footprint_of_call(call.function, &call.type_args, &call.args));
            footprints.iter().flatten().for_each(|footprint| whole.include(footprint));
            active = self.cx.seen_by_function(&call.active, call.function, &whole);
        }
        let types =
            self.program[call.function].scope.params().iter().map(|param| param.ty.instantiate(&call.type_args));
        let has_unchecked_argument = call.args.iter().zip(types).any(|(&arg, ty)| self.is_unchecked(arg, &ty));
        let named = Named {
            function: call.function,
            type_args: call.type_args.clone(),
            footprints,
            has_unchecked_argument,
            active,
        };
        let known = self.outcomes.borrow().named.get(&named).cloned();
        let form = known.unwrap_or_else(|| self.named_form(&named));
        if is_described && !has_unchecked_argument && self.outcomes.borrow_mut().described.insert(form.symbol) {
            self.values.log.found().named.insert(call.function);
            self.outcomes.borrow_mut().requests.push_back((named, form.clone()));
        }
        self.apply_outcome(&form, None, &call.args, &call.memory)
    }

    /// Whether it may be a lambda that only a specification hands on, and that so may break invariants unnoticed.
    fn is_unchecked(&self, value: Term, ty: &Type) -> bool {
        if !matches!(ty.dereferenced(), Type::Function(_)) || !self.cx.has_any_invariant() {
            return false;
        }
        let makes_invariants = Signature::of(ty).outputs().any(|output| self.has_invariants(output));
        self.values.variants_of(value).into_iter().any(|(_, variant)| match self.values.as_closure(variant) {
            Some(closure) => {
                let footprint = self.values.footprint_of_value(variant);
                self.cx.closures.is_part_of_owner(closure.function)
                    && (makes_invariants || footprint.writes_any || !footprint.written.is_empty())
            }
            None => makes_invariants && self.values.as_spec_lambda(variant).is_some(),
        })
    }

    fn named_form(&self, named: &Named) -> Rc<Form> {
        let Named { function, ref type_args, ref footprints, .. } = *named;
        let mut footprint = self.cx.code_footprint(function, type_args);
        let required = self.cx.precondition_footprint(function, type_args);
        footprint.include(&required);
        footprints.iter().flatten().for_each(|of_param| footprint.include(of_param));
        // A function value behind a reference has no declared footprint.
        let is_undeclared = footprint
            .invoked
            .union(&required.invoked)
            .any(|param| footprints.get(param.index()).is_none_or(Option::is_none));
        if is_undeclared
            || self.cx.refills_fields(function, type_args)
            || named.exceeds(self.cx) && self.cx.effects.handles_unknown_functions(function)
        {
            footprint.include(&Footprint::any());
        }
        let signature = Signature::of(&closure_type(self.program, function, type_args, &vec![false; footprints.len()]));
        let form = self.declare_form(Some(named), signature, footprint, ActiveModules::default());
        self.outcomes.borrow_mut().named.insert(named.clone(), form.clone());
        form
    }

    fn unknown_form(&self, signature: Signature, footprint: Footprint, active: &ActiveModules) -> Rc<Form> {
        let (active, footprint) = (self.cx.seen_by_value(active, &footprint), memory_only(footprint));
        let known = self
            .outcomes
            .borrow()
            .unknown
            .iter()
            .find(|form| form.signature == signature && form.footprint == footprint && form.active == active)
            .cloned();
        known.unwrap_or_else(|| {
            let form = self.declare_form(None, signature, footprint, active);
            self.outcomes.borrow_mut().unknown.push(form.clone());
            form
        })
    }

    fn declare_form(
        &self,
        named: Option<&Named>,
        signature: Signature,
        footprint: Footprint,
        active: ActiveModules,
    ) -> Rc<Form> {
        let t = self.t;
        let mut seen = footprint.clone();
        named.iter().for_each(|named| seen.include(&self.cx.proof_footprint(named.function, &named.type_args)));
        let (accessed, mut written) =
            (self.with_related(&self.values.accessed_by(&seen)), self.values.written_by(&footprint));
        // A value that returns has not touched the resources of a running module.
        written.retain(|&id| {
            !self.cx.keeper(&self.values.memory_kind(id)).is_some_and(|module| active.is_running(module))
        });
        let mut params: Vec<Sort> = named.is_none().then(|| self.values.function_sort()).into_iter().collect();
        params.extend(
            accessed
                .iter()
                .map(|&id| self.values.memory_sort(id))
                .chain(signature.params.iter().map(|param| self.values.sort(param))),
        );
        let outputs: Vec<Sort> = signature
            .outputs()
            .map(|ty| self.values.sort(ty))
            .chain(written.iter().map(|&id| self.values.memory_sort(id)))
            .collect();
        let names: Vec<String> = (0..outputs.len()).map(|position| format!("out{position}")).collect();
        let mut fields = vec![("requires", Sort::BOOL), ("aborts", Sort::BOOL), ("code", Sort::INT)];
        fields.extend(names.iter().map(String::as_str).zip(outputs));
        let symbol = t.declare(
            named.map_or("call", |named| &self.program[named.function].name),
            &params,
            self.values.record("outcome", &fields),
        );
        let form = Rc::new(Form { symbol, signature, footprint, accessed, written, active });
        let (vars, general) = self.values.generic_application(symbol);
        let in_range = form
            .signature
            .outputs()
            .zip(3..)
            .map(|(ty, position)| self.values.ranges(t.field(general, 0, position), ty));
        let first_memory = 3 + form.signature.outputs().count();
        let plain = form.written.iter().zip(first_memory..).filter(|(id, _)| !self.holds_invariants(**id));
        // A value that writes nothing hands its memory back, also on a path that is not taken.
        let given =
            |id: MemoryId| vars[usize::from(named.is_none())..].iter().zip(&form.accessed).find(|(_, it)| **it == id);
        let is_valid = plain.filter_map(|(&id, position)| {
            Some(t.implies(
                self.is_valid_memory(id, *given(id)?.0),
                self.is_valid_memory(id, t.field(general, 0, position)),
            ))
        });
        self.facts.law("range", symbol, &vars, t.all(in_range.chain(is_valid)));
        form
    }

    /// The next function whose outcome is to be described.
    pub fn next_request(&self) -> Option<(Named, Rc<Form>)> {
        self.outcomes.borrow_mut().requests.pop_front()
    }

    pub fn unknown_forms(&self) -> Vec<Rc<Form>> {
        self.outcomes.borrow().unknown.clone()
    }

    pub fn apply_outcome(&self, form: &Form, callee: Option<Term>, args: &[Term], memory: &Memories) -> Outcome {
        let t = self.t;
        let contents = form.accessed.iter().map(|&id| self.content_or_related(memory, id, &form.footprint));
        let whole =
            t.apply(form.symbol, &callee.into_iter().chain(contents).chain(args.iter().copied()).collect::<Vec<_>>());
        let mut fields = (0..).map(|position| t.field(whole, 0, position));
        let mut take = |count: usize| fields.by_ref().take(count).collect::<Vec<Term>>();
        let (head, results) = (take(3), take(form.signature.results.len()));
        let finals = take(form.signature.params.iter().filter(|param| param.is_mut_ref()).count());
        let mut after = memory.clone();
        for (&id, content) in form.written.iter().zip(take(form.written.len())) {
            self.values.set_content(&mut after, id, content);
        }
        Outcome { requires: head[0], aborts: head[1], code: head[2], results, finals, memory: after }
    }

    /// Variables for the memories of a form, as a list and as a state.
    pub fn memory_variables(&self, form: &Form) -> (Vec<Term>, Memories) {
        let any = self.values.any_memory();
        let vars: Vec<Term> = form.accessed.iter().map(|&id| self.values.content(&any, id)).collect();
        (vars.clone(), self.values.only_memories(form.accessed.iter().copied().zip(vars)))
    }

    /// That two outcomes of one call give the same.
    pub fn agree(&self, a: &Outcome, b: &Outcome) -> Term {
        let t = self.t;
        let values = a.outputs().zip(b.outputs()).map(|(a, b)| t.eq(a, b));
        t.all(values.chain([self.values.same_memories(&a.memory, &b.memory)]))
    }
}

/// A function value may be passed where fewer abilities are asked for. Inside a struct or a vector it may not.
fn without_abilities(ty: &Type) -> Type {
    match ty {
        Type::Function(signature) => {
            Type::Function(FunctionType { abilities: Abilities::default(), ..(**signature).clone() }.into())
        }
        Type::Ref { mutable, target } => Type::reference(*mutable, without_abilities(target)),
        other => other.clone(),
    }
}
