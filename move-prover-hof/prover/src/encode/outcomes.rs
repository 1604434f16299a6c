//! A function is a deterministic state transformer: its outcome is one uninterpreted function of the memory
//! that it may read and its arguments.
//!
//! There is a symbol for each named function, and one for the unknown values of each type and footprint.

use super::conformance::Excess;
use super::memory::{Memories, MemoryId};
use super::validity::Validity;
use super::{Encoder, Result, unsupported};
use move_model::{FunId, FunctionType, LocalId, Type};
use move_prover_ivl::{Op, Sort, Symbol, Term};
use move_stackless_bytecode::Footprint;
use move_syntax::Loc;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

#[derive(Clone)]
pub(super) struct Outcome {
    pub requires: Term,
    pub aborts: Term,
    pub code: Term,
    pub results: Vec<Term>,
    /// The final value of each `&mut` argument.
    pub finals: Vec<Term>,
    /// All memory after the call.
    pub memory: Memories,
}

/// The shape of an outcome symbol.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Form {
    pub params: Vec<Type>,
    pub results: Vec<Type>,
    pub accessed: Vec<MemoryId>,
    pub written: Vec<MemoryId>,
}

impl Form {
    /// The types of the results and then of the final values.
    pub(super) fn outputs(&self) -> impl Iterator<Item = &Type> {
        self.results.iter().chain(self.params.iter().filter(|param| param.is_mut_ref()))
    }
}

#[derive(Clone)]
pub(super) struct Unknown {
    pub symbol: Symbol,
    pub form: Rc<Form>,
    pub footprint: Footprint,
}

/// A function, its type arguments, and those of its arguments that exceed their footprints.
type Instance = (FunId, Vec<Type>, Excess);

#[derive(Default)]
pub(super) struct Outcomes {
    named: FxHashMap<Instance, (Symbol, Rc<Form>)>,
    defined: FxHashSet<Symbol>,
    pub unknown: Vec<Unknown>,
}

impl<'a> Encoder<'a> {
    /// The outcome of any function value.
    pub(super) fn outcome_of(
        &mut self,
        value: Term,
        ty: &Type,
        args: &[Term],
        memory: &Memories,
        loc: Loc,
    ) -> Result<Outcome> {
        let node = self.t.node(value);
        if node.op == Op::Ite {
            let then = self.outcome_of(node.args[1], ty, args, memory, loc)?;
            let otherwise = self.outcome_of(node.args[2], ty, args, memory, loc)?;
            return Ok(self.merge_outcomes(node.args[0], &then, &otherwise));
        }
        if let Some(closure) = self.as_closure(value) {
            let all = closure.all_args(&node.args, args);
            return Ok(self.named_outcome(closure.function, &closure.type_args, &all, memory, true));
        }
        if let Some(outcome) = self.spec_lambda_outcome(value, ty, args, memory, loc)? {
            return Ok(outcome);
        }
        let mut footprint = self.footprint_of_value(value);
        let mut passed = Footprint::default();
        for &arg in args.iter().filter(|&&arg| self.t.sort_of(arg) == self.function_sort()).collect::<Vec<_>>() {
            passed.include(&self.footprint_of_value(arg));
        }
        footprint.include(&passed);
        let mut outcome = self.unknown_outcome(value, ty, &footprint, args, memory)?;
        if let Some(origin) = self.origin_of(value) {
            for (id, addresses) in self.writable(&origin, args, memory)? {
                if !passed.may_write(self.memory_kind(id)) {
                    let framed = self.overlaid(self.content(memory, id), self.content(&outcome.memory, id), &addresses);
                    outcome.memory.insert(id, framed);
                }
            }
        }
        Ok(outcome)
    }

    /// A lambda of a specification has the value of its body. Nothing is known of its aborts.
    fn spec_lambda_outcome(
        &mut self,
        value: Term,
        ty: &Type,
        args: &[Term],
        memory: &Memories,
        loc: Loc,
    ) -> Result<Option<Outcome>> {
        let Some(known) = self.as_spec_lambda(value) else { return Ok(None) };
        let mut outcome = self.unknown_outcome(value, ty, &Footprint::default(), args, memory)?;
        if !outcome.finals.is_empty() {
            return unsupported(loc, "a lambda with `&mut` parameters in a specification");
        }
        // The arguments may mention the lambda's own variables, so they go in together with the captures.
        let params: Vec<Term> = args.iter().map(|&arg| self.t.bound("x", self.t.sort_of(arg))).collect();
        let general = self.apply_lambda(&known.env, known.lambda, &params)?;
        let actuals = self.t.node(value).args.iter().chain(args).copied().collect::<Vec<_>>();
        let result =
            self.t.substitute(general, &known.vars.iter().chain(&params).copied().zip(actuals).collect::<Vec<_>>());
        outcome.results = match outcome.results.len() {
            1 => vec![result],
            count => (0..count).map(|position| self.t.field(result, 0, position)).collect(),
        };
        Ok(Some(outcome))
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
            memory: self.merge_memories(condition, &a.memory, &b.memory),
        }
    }

    /// With `is_described`, what is known of the function comes along as an axiom.
    pub(super) fn named_outcome(
        &mut self,
        function: FunId,
        type_args: &[Type],
        args: &[Term],
        memory: &Memories,
        is_described: bool,
    ) -> Outcome {
        let key = (function, type_args.to_vec(), self.excessive_arguments(function, type_args, args));
        let (symbol, form) = self.outcomes.named.get(&key).cloned().unwrap_or_else(|| {
            let item = &self.program[function];
            let mut footprint = self.cx.bytecode.footprint(function).clone();
            let contract = self.cx.bytecode.contract_footprint(function);
            footprint.accessed.extend(contract.accessed.iter().cloned());
            footprint.reads_any |= contract.reads_any;
            for (index, param) in item.scope.params().iter().enumerate() {
                let local = LocalId(index as u32);
                if matches!(param.ty, Type::Function(_)) {
                    footprint.include(&self.cx.bytecode.param_footprint(function, local));
                } else if footprint.invoked.contains(&local) {
                    footprint.include(&Footprint::any());
                }
            }
            let ty = self.closure_type(function, type_args, &vec![false; args.len()]);
            let mut footprint = footprint.instantiate(type_args);
            key.2.iter().for_each(|(_, wider)| footprint.include(wider));
            let form = Rc::new(self.form(&ty, &footprint));
            let symbol = self.declare_outcome(&item.name, &form, None);
            self.outcomes.named.insert(key.clone(), (symbol, form.clone()));
            (symbol, form)
        });
        if is_described && self.outcomes.defined.insert(symbol) {
            self.found.named.insert(function);
            let form = form.clone();
            self.later(move |this| this.describe_function(function, &key.1, &key.2, symbol, &form));
        }
        self.apply_outcome(symbol, &form, None, args, memory)
    }

    /// The outcome of a value of which only the footprint is known.
    pub(super) fn unknown_outcome(
        &mut self,
        value: Term,
        ty: &Type,
        footprint: &Footprint,
        args: &[Term],
        memory: &Memories,
    ) -> Result<Outcome> {
        let form = self.form(ty, footprint);
        let unknown = self.outcomes.unknown.iter().find(|known| *known.form == form).cloned().unwrap_or_else(|| {
            let symbol = self.declare_outcome("call", &form, Some(self.function_sort()));
            let unknown = Unknown { symbol, form: Rc::new(form), footprint: footprint.clone() };
            self.outcomes.unknown.push(unknown.clone());
            let form = unknown.form.clone();
            self.later(move |this| {
                let (vars, memory, args) = this.outcome_variables(symbol, &form);
                let outcome = this.apply_outcome(symbol, &form, Some(vars[0]), &args, &memory);
                let valid = this.outcome_is_valid(&form, &outcome, this.t.bool(true))?;
                this.define(symbol, &vars, valid);
                Ok(())
            });
            unknown
        });
        Ok(self.apply_outcome(unknown.symbol, &unknown.form, Some(value), args, memory))
    }

    pub(super) fn form(&mut self, ty: &Type, footprint: &Footprint) -> Form {
        let Type::Function(signature) = ty.dereferenced() else { unreachable!("only functions have outcomes") };
        let FunctionType { params, result, .. } = &**signature;
        let plain = |ty: &Type| without_abilities(if ty.is_mut_ref() { ty } else { ty.dereferenced() });
        let accessed = self.accessed_by(footprint);
        Form {
            params: params.iter().map(plain).collect(),
            results: result.flattened().iter().map(|ty| without_abilities(ty.dereferenced())).collect(),
            accessed: self.with_related(&accessed),
            written: self.written_by(footprint),
        }
    }

    fn declare_outcome(&mut self, name: &str, form: &Form, callee: Option<Sort>) -> Symbol {
        let mut params: Vec<Sort> =
            callee.into_iter().chain(form.accessed.iter().map(|&id| self.memory_sort(id))).collect();
        params.extend(form.params.iter().map(|param| self.sort(param)));
        let mut outputs: Vec<Sort> = form.outputs().map(|ty| self.sort(ty)).collect();
        outputs.extend(form.written.iter().map(|&id| self.memory_sort(id)));
        let names: Vec<String> = (0..outputs.len()).map(|position| format!("out{position}")).collect();
        let mut fields = vec![("requires", Sort::BOOL), ("aborts", Sort::BOOL), ("code", Sort::INT)];
        fields.extend(names.iter().map(String::as_str).zip(outputs));
        self.t.declare(name, &params, self.record("outcome", &fields))
    }

    pub(super) fn apply_outcome(
        &mut self,
        symbol: Symbol,
        form: &Form,
        callee: Option<Term>,
        args: &[Term],
        memory: &Memories,
    ) -> Outcome {
        let t = self.t;
        let contents = form.accessed.iter().map(|&id| self.content(memory, id));
        let whole =
            t.apply(symbol, &callee.into_iter().chain(contents).chain(args.iter().copied()).collect::<Vec<_>>());
        let mut fields = (0..).map(|position| t.field(whole, 0, position));
        let mut take = |count: usize| fields.by_ref().take(count).collect::<Vec<Term>>();
        let (head, results) = (take(3), take(form.results.len()));
        let finals = take(form.params.iter().filter(|param| param.is_mut_ref()).count());
        let mut after = memory.clone();
        for (&id, content) in form.written.iter().zip(take(form.written.len())) {
            self.set_content(&mut after, id, content);
        }
        Outcome { requires: head[0], aborts: head[1], code: head[2], results, finals, memory: after }
    }

    /// Variables for all parameters of the symbol; and of those, the memories and the arguments.
    pub(super) fn outcome_variables(&self, symbol: Symbol, form: &Form) -> (Vec<Term>, Memories, Vec<Term>) {
        let (vars, _) = self.generic_application(symbol);
        let (rest, args) = vars.split_at(vars.len() - form.params.len());
        let memory =
            form.accessed.iter().copied().zip(rest[rest.len() - form.accessed.len()..].iter().copied()).collect();
        let args = args.to_vec();
        (vars, memory, args)
    }

    /// What comes out is in range, and where `guard` holds and the call returns, valid.
    pub(super) fn outcome_is_valid(&mut self, form: &Form, outcome: &Outcome, guard: Term) -> Result<Term> {
        let t = self.t;
        let (mut always, mut on_return) = (Vec::new(), Vec::new());
        for (&value, ty) in outcome.results.iter().chain(&outcome.finals).zip(form.outputs()) {
            always.push(self.valid(value, ty, Validity::Ranges)?);
            on_return.push(self.valid(value, ty, Validity::Invariants)?);
        }
        for &id in &form.written {
            on_return.push(self.validity_guard(id, self.content(&outcome.memory, id)));
        }
        Ok(t.and(t.all(always), t.implies(t.and(guard, t.not(outcome.aborts)), t.all(on_return))))
    }

    /// That two outcomes of one call are the same.
    pub(super) fn agree(&self, a: &Outcome, b: &Outcome) -> Term {
        let t = self.t;
        let values = a.results.iter().zip(&b.results).chain(a.finals.iter().zip(&b.finals)).map(|(&a, &b)| t.eq(a, b));
        let memories = self.differing(&a.memory, &b.memory).into_iter();
        t.all(values.chain(memories.map(|id| t.eq(self.content(&a.memory, id), self.content(&b.memory, id)))))
    }
}

fn without_abilities(ty: &Type) -> Type {
    match ty.map_parts(&mut without_abilities) {
        Type::Function(signature) => {
            Type::Function(FunctionType { abilities: Default::default(), ..(*signature).clone() }.into())
        }
        other => other,
    }
}
