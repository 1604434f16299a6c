//! All that the proof of a function assumes on entry. The proof assumes these terms, and they guard each use of it.

use super::Contracts;
use crate::context::{has_precondition, is_function};
use crate::encode::error::Result;
use crate::encode::specifications::{Application, Claim, Snapshot, Structs, Which};
use crate::encode::values::{Memories, MemoryId};
use crate::{Target, TrustKind};
use move_model::{Holder, LocalId, Memory, Type};
use move_prover_ivl::{Term, Terms};
use move_stackless_bytecode::Footprint;

/// What is known of a state without the solver.
#[derive(Clone, Copy)]
pub enum Standing<'s> {
    Unknown,
    /// Where a proof starts, at the instance that it is for. Memories are assumed to be valid as they turn up.
    Entry,
    /// A state of running code. Its values are in range, and what it has settled meets the invariants in force.
    Running(&'s Running),
}

pub struct Running {
    /// The memory without the writes of borrows that have not ended.
    pub settled: Memories,
    /// The invariants that are not in force.
    pub lapsed: Option<Which>,
    /// The data invariants that such writes may have broken. All others hold.
    pub doubts: Vec<Structs>,
}

/// Each part leaves out what the standing makes evident.
pub struct Premises {
    /// That the arguments and the memory are in range and meet their invariants.
    pub validity: Term,
    /// What else the proof took for granted: its instance, footprints, initial ghosts and signers.
    pub setting: Term,
    /// What the contract asks of callers.
    pub required: Vec<Claim>,
}

impl Premises {
    /// What is left once a caller has established what is required.
    pub fn implicit(&self, t: &Terms) -> Term {
        t.and(self.validity, self.setting)
    }

    pub fn requirement(&self, t: &Terms) -> Term {
        t.all(self.required.iter().map(|claim| claim.holds))
    }

    pub fn all(&self, t: &Terms) -> Term {
        t.and(self.implicit(t), self.requirement(t))
    }
}

impl Contracts<'_, '_> {
    pub fn premises(&self, call: &Application, standing: Standing) -> Result<Premises> {
        let (t, item) = (self.t, &self.program[call.function]);
        let context = self.cx.context_of(call.function).map(|(_, mask)| mask);
        let mut validity = vec![self.memory_premise(call, standing)?];
        let mut setting = vec![
            t.bool(matches!(standing, Standing::Entry) || self.covers_instance(call) && self.runs_as_proved(call)),
            self.initial_ghosts(call)?,
        ];
        setting.extend(context.map(|mask| self.is_made_in_context(call, mask)));
        let mut required = Vec::new();
        for (position, (param, &arg)) in item.scope.params().iter().zip(&call.args).enumerate() {
            let ty = param.ty.instantiate(&call.type_args);
            validity.push(match standing {
                Standing::Running(running) => self.owed_invariants(&running.doubts, arg, &ty)?,
                Standing::Unknown | Standing::Entry => self.specs.valid(arg, &ty)?,
            });
            if context.is_some_and(|mask| mask[position]) {
                continue;
            }
            if *param.ty.dereferenced() == Type::Signer && self.cx.speaks_of_signers() {
                setting.push(self.specs.library.is_transaction_signer(self.values.signer_address(arg)));
            }
            if let Some(origin) = self.specs.param_origin(call, position) {
                setting.push(self.values.fits(arg, &origin.footprint));
                if self.has_duties(&ty, &origin.footprint) && !self.cx.speaks_of_preconditions(call.function) {
                    setting.push(self.is_orderly(arg, &ty));
                }
                required.extend(
                    origin.names_addresses().then(|| self.specs.keeps_to_addresses(arg, &ty, &origin)).transpose()?,
                );
            }
        }
        for (condition, holds) in self.specs.preconditions(&item.spec, &self.specs.contract_env(call))? {
            required.push(Claim { holds, loc: Some(condition.loc), message: UNMET_PRECONDITION.to_owned() });
        }
        Ok(Premises { validity: t.all(validity), setting: t.all(setting), required })
    }

    /// What a value owes, given the writes that have not been checked yet.
    pub fn owed_invariants(&self, doubts: &[Structs], value: Term, ty: &Type) -> Result<Term> {
        Ok(self.t.all(
            doubts.iter().map(|&structs| self.specs.invariants_in(value, ty, structs)).collect::<Result<Vec<_>>>()?,
        ))
    }

    /// What the function's proof speaks of, with these function values.
    pub fn footprint_of_proof(&self, call: &Application) -> Footprint {
        let mut footprint = self.cx.proof_footprint(call.function, &call.type_args);
        for (param, &arg) in self.program[call.function].scope.params().iter().zip(&call.args) {
            if matches!(param.ty, Type::Function(_)) {
                footprint.include(&self.values.footprint_of_value(arg));
            }
        }
        footprint
    }

    /// Whether the modules that are running besides the function's own make no difference to it.
    pub fn runs_as_proved(&self, call: &Application) -> bool {
        !self.cx.checks_reentrancy() || {
            let mut footprint = self.cx.bytecode.proof_footprint(call.function).instantiate(&call.type_args);
            footprint.include(&self.values.footprint_of_call(call.function, &call.type_args, &call.args));
            call.args
                .iter()
                .filter(|&&arg| self.values.is_function(arg))
                .for_each(|&arg| footprint.include(&self.values.footprint_of_value(arg)));
            self.cx.runs_as_proved(&call.active, call.function, &footprint)
        }
    }

    /// The proof says nothing of other memories, so it serves whatever they hold.
    fn memory_premise(&self, call: &Application, standing: Standing) -> Result<Term> {
        let which = Which::in_force(self.cx.bytecode.suspends_invariants(call.function));
        let ids = self.values.accessed_by(&self.footprint_of_proof(call));
        match standing {
            Standing::Entry => self.specs.invariants_hold(&ids, which, &call.memory),
            Standing::Unknown => self.is_possible_state(&ids, which, &call.memory),
            Standing::Running(running) => self.is_possible_state_of(running, &ids, which, &call.memory),
        }
    }

    /// That these memories, and those that invariants relate to them, are as code may find them.
    pub fn is_possible_state(&self, ids: &[MemoryId], which: Which, memory: &Memories) -> Result<Term> {
        let valid = self
            .specs
            .with_related(ids)
            .into_iter()
            .map(|id| self.specs.is_valid_memory(id, self.values.content(memory, id)));
        Ok(self.t.and(self.t.all(valid), self.specs.invariants_hold(ids, which, memory)?))
    }

    /// The same for running code, with the other memories as it has settled them.
    pub(super) fn is_possible_state_of(
        &self,
        running: &Running,
        ids: &[MemoryId],
        which: Which,
        memory: &Memories,
    ) -> Result<Term> {
        let mut unsettled = self.values.differing(&running.settled, memory);
        unsettled.retain(|id| ids.contains(id));
        let seen = running.settled.clone().with(unsettled.iter().map(|&id| (id, self.values.content(memory, id))));
        let mut premises: Vec<Term> =
            unsettled.iter().map(|&id| self.specs.is_valid_memory(id, self.values.content(memory, id))).collect();
        premises.push(self.specs.invariants_hold(&unsettled, which, &seen)?);
        match running.lapsed {
            Some(Which::All) => premises.push(self.specs.invariants_hold(ids, which, &seen)?),
            Some(lapsed) if which == Which::All => premises.push(self.specs.invariants_hold(ids, lapsed, &seen)?),
            _ => {}
        }
        Ok(self.t.all(premises))
    }

    /// The proof has no goals on the invariants of type arguments, nor on those of memories that it does not name, so it
    /// counts for these only if no call in it could break any.
    fn covers_instance(&self, call: &Application) -> bool {
        let Application { function, type_args, args, .. } = call;
        let meets_unseen_invariants = || {
            let named = self.cx.proof_footprint(*function, type_args).accessed;
            let mut written = self.values.written_by(&self.values.footprint_of_call(*function, type_args, args));
            written.retain(|&id| !named.contains(&self.values.memory_kind(id)));
            self.has_invariants_at_stake(type_args.iter(), &written)
        };
        // Where a type argument holds a function, the closures that it makes get wider footprints than the proof saw.
        let widens_closures = self.cx.effects.makes_closures(*function)
            && (self.cx.effects.invokes(*function) && type_args.iter().any(|ty| self.cx.holds_function(ty))
                || self.cx.bytecode.refills_by_instance(self.program, *function, type_args));
        self.are_ordinary(Target::Function(*function), type_args)
            && !widens_closures
            && !(self.cx.may_misuse_values(*function) && meets_unseen_invariants())
    }

    /// Whether the types are as the proof takes its type parameters to be: not functions, told apart by their bytes,
    /// and no cause of an abort.
    pub(super) fn are_ordinary(&self, target: Target, type_args: &[Type]) -> bool {
        !type_args
            .iter()
            .any(|ty| is_function(ty) || self.specs.library.hides_state(ty) || self.cx.holds_ghost_fields(ty))
            && !self.cx.aborts_by_instance(target, type_args)
    }

    /// Callers of an opaque or recursive function, or of a closure, rely on it whatever the ghosts hold by then.
    fn initial_ghosts(&self, call: &Application) -> Result<Term> {
        let function = call.function;
        // A dependency was proved without the code of its clients, which may hand it out or update its ghosts.
        let is_dependency = !self.program[self.program[function].module].is_target;
        let seems_constant = |ghost| self.cx.is_constant(ghost) || is_dependency && !self.cx.is_updated_at_home(ghost);
        let runs_first = !self.cx.is_opaque(function)
            && !self.cx.is_recursive(function)
            && self.program[function].lambda_of.is_none()
            && (is_dependency || !self.cx.closures.is_handed_out(function));
        let listed = Footprint { reads_any: false, ..self.cx.proof_footprint(function, &call.type_args) };
        let mut facts = Vec::new();
        for id in self.specs.with_related(&self.values.accessed_by(&listed)) {
            if let Memory::Ghost(ghost, type_args) = self.values.memory_kind(id)
                && let Some(initial) =
                    self.program[ghost].initial.as_ref().filter(|_| runs_first || seems_constant(ghost))
                // An equation between states could have no solution.
                && self.cx.bytecode.exp_footprint(self.program, initial) == Footprint::default()
            {
                let env =
                    self.specs.env_at(&self.program[ghost].scope, &type_args, Snapshot::of_memory(call.memory.clone()));
                facts.push(self.t.eq(self.values.content(&call.memory, id), self.specs.eval(&env, initial)?));
            }
        }
        Ok(self.t.all(facts))
    }

    /// Assumes the premises of a function whose code is about to be run.
    pub fn assume_premises(&self, call: &Application) -> Result<()> {
        let premises = self.premises(call, Standing::Entry)?;

        for premise in
            [premises.validity, premises.setting].into_iter().chain(premises.required.iter().map(|claim| claim.holds))
        {
            self.facts.entry(self.t.bool(true), premise);
        }
        Ok(())
    }

    /// Lists what is assumed of callers that are not in sight.
    pub fn trust_callers(&self, call: &Application) -> Result<()> {
        let item = &self.program[call.function];
        if !self.cx.has_unseen_callers(call.function) {
            return Ok(());
        }
        for (local, param) in (0..).map(LocalId).zip(item.scope.params()) {
            let is_declared = item.spec.footprints.iter().any(|footprint| footprint.holder == Holder::Param(local));
            if matches!(param.ty, Type::Function(_)) {
                let kind = if is_declared { TrustKind::UnseenCallers } else { TrustKind::UndeclaredFootprint };
                self.facts.rely_on(kind.about(param.loc, param.name.clone()));
            }
        }
        if has_precondition(self.program, call.function) || self.t.as_bool(self.initial_ghosts(call)?) != Some(true) {
            self.facts
                .rely_on(TrustKind::UnseenCallers.about(item.name_loc, self.program.function_name(call.function)));
        }
        Ok(())
    }
}

pub const UNMET_PRECONDITION: &str = "precondition does not hold at this call";
