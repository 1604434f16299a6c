//! What the specifications of the program mention.

use super::types::{is_function, is_generic};
use super::{Context, reachable};
use crate::instances::may_read_at_some_instance;
use move_model::{
    BehaviorKind, Binder, Builtin, ConditionKind, Exp, ExpKind, FunId, GhostId, InvariantId, LemmaId, LocalId, Memory,
    Program, ProofKind, ProofStep, SpecFunId, Subject, Type,
};
use move_stackless_bytecode::{Body, Bytecode, Footprint};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

pub(super) struct SpecIndex {
    invariant_footprints: Vec<Footprint>,
    /// For each spec function, those that it calls, directly or not.
    spec_callees: Vec<FxHashSet<SpecFunId>>,
    /// Functions named by invariants, axioms, lemmas and spec functions, and their callees. Any proof may meet them.
    below_ambient: FxHashSet<FunId>,
    updated_ghosts: FxHashSet<GhostId>,
    applied_only: FxHashSet<(SpecFunId, LocalId)>,
    updated_elsewhere: FxHashSet<GhostId>,
    updated_at_home: FxHashSet<GhostId>,
    read_by_updates: Footprint,
    speaks_of_signers: bool,
    makes_up_resources: bool,
    has_invariants: bool,
}

impl SpecIndex {
    pub fn new(program: &Program, bytecode: &Bytecode) -> SpecIndex {
        let direct: Vec<Vec<SpecFunId>> =
            program.spec_functions.iter().map(|it| it.body.as_ref().map(spec_calls).unwrap_or_default()).collect();
        let mut ambient = FxHashSet::default();
        ambient_exps(program).for_each(|exp| exp.visit(&mut |exp| ambient.extend(named_function(exp))));
        let written = program.function_ids().flat_map(|function| &bytecode.footprint(function).written);
        let written_at_home = |id: FunId| {
            stated_writes(program, bytecode, id).filter_map(move |target| match target.kind {
                ExpKind::Ghost(ghost, _) if program[ghost].module == program[id].module => Some(ghost),
                _ => None,
            })
        };
        let is_about_signers =
            |id: &SpecFunId| program[*id].is_native && program[*id].name.starts_with("is_txn_signer");
        SpecIndex {
            has_invariants: !program.invariants.is_empty()
                || program.structs.iter().any(|item| {
                    let mut fields = item.variants.iter().flat_map(|variant| &variant.fields);
                    !item.spec.conditions.is_empty() || fields.any(|field| is_function(&field.ty))
                }),
            invariant_footprints: program
                .invariants
                .iter()
                .map(|it| bytecode.exp_footprint(program, &it.exp))
                .collect(),
            spec_callees: direct
                .iter()
                .map(|called| reachable(called.iter().copied(), |id| direct[id.index()].clone()))
                .collect(),
            below_ambient: reachable(ambient.iter().copied(), |f| bytecode.callees(f).to_vec()),
            applied_only: super::applied::applied_only(program),
            makes_up_resources: all_spec_exps(program, bytecode).into_iter().any(|exp| {
                let mut found = false;
                exp.visit(&mut |exp| {
                    found |= matches!(exp.kind, ExpKind::Builtin(Builtin::Publish(_) | Builtin::UpdateResource(_), _))
                });
                found
            }),
            updated_elsewhere: program
                .function_ids()
                .flat_map(|id| foreign_ghosts_written_by(program, bytecode, id))
                .collect(),
            updated_at_home: program.function_ids().flat_map(written_at_home).collect(),
            read_by_updates: read_by_updates(program, bytecode),
            updated_ghosts: written
                .filter_map(|memory| if let Memory::Ghost(id, _) = memory { Some(*id) } else { None })
                .collect(),
            speaks_of_signers: all_spec_exps(program, bytecode).any(|exp| spec_calls(exp).iter().any(is_about_signers)),
        }
    }

    pub fn is_ambient_above(&self, function: FunId, target: FunId) -> bool {
        self.below_ambient.contains(&function) && self.below_ambient.contains(&target)
    }
}

impl Context<'_> {
    pub fn invariant_footprint(&self, invariant: InvariantId) -> &Footprint {
        &self.specs.invariant_footprints[invariant.index()]
    }

    pub fn spec_callees(&self, function: SpecFunId) -> &FxHashSet<SpecFunId> {
        &self.specs.spec_callees[function.index()]
    }

    /// An order on all spec functions, in which a call that hands on its arguments unchanged leads down if it can.
    pub fn height_of(&self, function: SpecFunId) -> usize {
        let handed_to = |caller: SpecFunId| {
            let mut callees = Vec::new();
            self.program[caller].body.iter().for_each(|body| {
                body.visit(&mut |exp| {
                    if let ExpKind::SpecCall { function, args, .. } = &exp.kind
                        && !args.iter().any(|arg| matches!(arg.kind, ExpKind::Binary(..)))
                    {
                        callees.push(*function);
                    }
                })
            });
            callees
        };
        let count = self.program.spec_functions.len();
        reachable([function], handed_to).len() * count + (count - function.index())
    }

    /// Whether no code changes the ghost. Of a dependency, not all code is in sight.
    pub fn is_constant(&self, ghost: GhostId) -> bool {
        !self.specs.updated_ghosts.contains(&ghost) && self.program[self.program[ghost].module].is_target
    }

    /// Whether some `update` may read the memory. Unlike code, it can do so while the memory is borrowed.
    pub fn is_read_by_update(&self, memory: &Memory) -> bool {
        may_read_at_some_instance(&self.specs.read_by_updates, memory)
    }

    /// Whether the program has any data or global invariant.
    pub fn has_any_invariant(&self) -> bool {
        self.specs.has_invariants
    }

    /// Whether a specification may define a state whose resources are out of range.
    pub fn makes_up_resources(&self) -> bool {
        self.specs.makes_up_resources
    }

    /// Whether anything asks who signs the transaction.
    pub fn speaks_of_signers(&self) -> bool {
        self.specs.speaks_of_signers
    }

    /// Visits the expression and the bodies of the spec functions that it calls, directly or not.
    pub fn visit_with_spec_functions(&self, exp: &Exp, visitor: &mut impl FnMut(&Exp)) {
        let called = spec_calls(exp);
        let below: BTreeSet<SpecFunId> =
            called.iter().flat_map(|&id| self.spec_callees(id)).chain(&called).copied().collect();
        for body in below.iter().filter_map(|&id| self.program[id].body.as_ref()).chain([exp]) {
            body.visit(visitor);
        }
    }

    fn mentions(&self, exp: &Exp, is_sought: impl Fn(&Exp) -> bool) -> bool {
        let mut found = false;
        self.visit_with_spec_functions(exp, &mut |exp| found |= is_sought(exp));
        found
    }

    /// Whether the contract has a `requires_of`, or a closure with a precondition. Any other could not establish one.
    pub fn speaks_of_preconditions(&self, function: FunId) -> bool {
        let is_sought = |exp: &Exp| {
            is_requires_of(exp)
                || matches!(exp.kind, ExpKind::Closure { function, .. } if super::has_precondition(self.program, function))
        };
        self.program[function].spec.exps().into_iter().any(|exp| self.mentions(exp, is_sought))
    }

    pub fn speaks_of_outcomes(&self, exp: &Exp) -> bool {
        self.mentions(exp, |exp| matches!(exp.kind, ExpKind::Behavior(_) | ExpKind::Invoke { .. }))
    }

    pub fn speaks_of_past_calls(&self, exp: &Exp) -> bool {
        let mut speaks = false;
        exp.visit(&mut |exp| {
            speaks |= matches!(&exp.kind, ExpKind::Behavior(it) if self.bytecode.speaks_of_past_calls(it))
        });
        speaks
    }

    pub fn is_updated_elsewhere(&self, ghost: GhostId) -> bool {
        self.specs.updated_elsewhere.contains(&ghost)
    }

    pub fn is_updated_at_home(&self, ghost: GhostId) -> bool {
        self.specs.updated_at_home.contains(&ghost)
    }

    pub fn only_applies(&self, function: SpecFunId, param: LocalId) -> bool {
        self.specs.applied_only.contains(&(function, param))
    }

    pub fn has_sequences(&self, function: FunId) -> bool {
        let item = &self.program[function];
        !item.scope.labels.is_empty() && !item.spec.rounds().is_empty()
    }

    /// Whether it looks at the state that a call leads to.
    pub fn looks_past_calls(&self, exp: &Exp) -> bool {
        self.mentions(exp, |exp| match &exp.kind {
            ExpKind::Behavior(behavior) => behavior.kind == BehaviorKind::Ensures,
            other => matches!(other, ExpKind::InState(..) | ExpKind::Builtin(move_model::Builtin::SameMemory, _)),
        })
    }

    pub fn quantifies_over_functions(&self, exp: &Exp, type_args: &[Type]) -> bool {
        let is_function =
            |binder: &Binder| matches!(binder, Binder::Typed(_, ty) if self.may_hold_function(ty, type_args));
        let quantifies = |exp: &Exp| matches!(&exp.kind, ExpKind::Quantifier(it) if it.binders.iter().any(is_function));
        // These two predicates stand for the text of a contract.
        let writes_out = |exp: &Exp| match &exp.kind {
            ExpKind::Behavior(it) if matches!(it.kind, BehaviorKind::Requires | BehaviorKind::Ensures) => {
                Some(it.subject.clone())
            }
            _ => None,
        };
        let may_be_function =
            |binder: &Binder| matches!(binder, Binder::Typed(_, ty) if is_generic(ty) || self.holds_function(ty));
        let may_quantify =
            |exp: &Exp| matches!(&exp.kind, ExpKind::Quantifier(it) if it.binders.iter().any(may_be_function));
        let hides_one = |subject: Subject| match subject {
            Subject::Named(function, _) => self.program[function]
                .spec
                .exps()
                .into_iter()
                .any(|exp| self.mentions(exp, |exp| may_quantify(exp) || writes_out(exp).is_some())),
            Subject::Value(value) => !matches!(value.kind, ExpKind::Local(..)),
        };
        self.mentions(exp, |exp| quantifies(exp) || writes_out(exp).is_some_and(hides_one))
    }

    /// Whether it reads a value with ghost fields that a call returns.
    pub fn reads_ghosts_of_result(&self, exp: &Exp) -> bool {
        self.mentions(exp, |exp| is_call(exp) && self.holds(&exp.ty, &|ty| self.has_ghost_fields(ty)))
    }

    /// Whether its value may depend on the initial value of a ghost field.
    pub fn may_make_ghost_fields(&self, exp: &Exp) -> bool {
        self.mentions(exp, |exp| {
            is_call(exp) || matches!(exp.kind, ExpKind::Pack { .. }) && self.has_ghost_fields(&exp.ty)
        })
    }

    fn has_ghost_fields(&self, ty: &Type) -> bool {
        matches!(ty, Type::Struct(id, _) if !self.program[*id].ghost_fields.is_empty())
    }

    /// Whether a value of a type parameter may be out of range, because a ghost holds it.
    pub fn has_generic_ghost(&self) -> bool {
        let fields = self.program.structs.iter().flat_map(|it| &it.ghost_fields).map(|field| &field.ty);
        self.program.ghosts.iter().map(|ghost| &ghost.ty).chain(fields).any(is_generic)
    }

    /// Whether the precondition may come to speak of itself, through a function value that is not from its arguments.
    pub fn has_reflective_precondition(&self, function: FunId, type_args: &[Type]) -> bool {
        let spec = &self.program[function].spec;
        let required = spec.with_label_definitions(|it| matches!(it.kind, ConditionKind::Requires(_))).into_iter();
        let mut exps: Vec<&Exp> = required.chain(spec.lets.iter().map(|item| &item.value)).collect();
        let named_in = |exps: &[&Exp]| {
            let mut named = Vec::new();
            exps.iter()
                .for_each(|exp| self.visit_with_spec_functions(exp, &mut |exp| named.extend(unfolded_contract(exp))));
            named
        };
        let contracts = reachable(named_in(&exps), |other| named_in(&self.program[other].spec.exps()));
        exps.extend(contracts.into_iter().flat_map(|other| self.program[other].spec.exps()));
        let is_from_outside = |exp: &Exp| match &exp.kind {
            ExpKind::SpecCall { function, .. } if self.program[*function].body.is_some() => false,
            ExpKind::Global(_)
            | ExpKind::Ghost(..)
            | ExpKind::Behavior(_)
            | ExpKind::Invoke { .. }
            | ExpKind::Call { .. }
            | ExpKind::SpecCall { .. } => self.may_hold_function(&exp.ty, type_args),
            _ => false,
        };
        let reaches_out =
            |exp: &&Exp| self.mentions(exp, is_from_outside) || self.quantifies_over_functions(exp, type_args);
        exps.iter().any(|exp| self.mentions(exp, is_requires_of))
            && (self.is_recursive(function) || exps.iter().any(reaches_out))
    }
}

fn read_by_updates(program: &Program, bytecode: &Bytecode) -> Footprint {
    let in_code = program.function_ids().filter_map(|id| bytecode.body(id)).flat_map(|body| body.specs());
    let specs =
        in_code.chain(program.functions.iter().map(|it| &it.spec)).chain(program.structs.iter().map(|it| &it.spec));
    let mut all = Footprint::default();
    for spec in specs {
        for condition in &spec.conditions {
            let ConditionKind::Update { target, value } = &condition.kind else { continue };
            for exp in [target, value].into_iter().chain(spec.lets.iter().map(|it| &it.value)) {
                let read = bytecode.exp_footprint(program, exp);
                all.include(&read);
                all.reads_any |= !read.invoked.is_empty();
            }
        }
    }
    all
}

/// The targets of the `update` and `modifies` clauses in the function's own text.
fn stated_writes<'a>(program: &'a Program, bytecode: &'a Bytecode, function: FunId) -> impl Iterator<Item = &'a Exp> {
    let specs = bytecode.body(function).into_iter().flat_map(|body| body.specs()).chain([&program[function].spec]);
    specs.flat_map(|spec| &spec.conditions).filter_map(|condition| match &condition.kind {
        ConditionKind::Update { target, .. } | ConditionKind::Modifies(target) => Some(target),
        _ => None,
    })
}

/// The ghosts of other modules that the function's own text changes.
fn foreign_ghosts_written_by(program: &Program, bytecode: &Bytecode, function: FunId) -> Vec<GhostId> {
    let mut ghosts = Vec::new();
    for target in stated_writes(program, bytecode, function) {
        target.visit(&mut |exp| ghosts.extend(if let ExpKind::Ghost(id, _) = exp.kind { Some(id) } else { None }));
    }
    ghosts.retain(|&ghost| program[ghost].module != program[function].module);
    ghosts
}

/// The function whose contract stands in for the expression.
fn unfolded_contract(exp: &Exp) -> Option<FunId> {
    let ExpKind::Behavior(behavior) = &exp.kind else { return None };
    named_function(exp).filter(|_| matches!(behavior.kind, BehaviorKind::Requires | BehaviorKind::Ensures))
}

fn is_requires_of(exp: &Exp) -> bool {
    matches!(&exp.kind, ExpKind::Behavior(behavior) if behavior.kind == BehaviorKind::Requires)
}

pub(crate) fn applied_lemmas(steps: &[ProofStep]) -> Vec<LemmaId> {
    let of_step = |step: &ProofStep| match &step.kind {
        ProofKind::Apply(call) | ProofKind::ForallApply { call, .. } => vec![call.lemma],
        ProofKind::If { then, otherwise, .. } => [applied_lemmas(then), applied_lemmas(otherwise)].concat(),
        ProofKind::Block(inner) | ProofKind::Post(inner) => applied_lemmas(inner),
        _ => Vec::new(),
    };
    steps.iter().flat_map(of_step).collect()
}

pub(crate) fn spec_calls(exp: &Exp) -> Vec<SpecFunId> {
    let mut called = Vec::new();
    exp.visit(&mut |exp| {
        if let ExpKind::SpecCall { function, .. } = exp.kind {
            called.push(function);
        }
    });
    called
}

pub(crate) fn named_function(exp: &Exp) -> Option<FunId> {
    match &exp.kind {
        ExpKind::Behavior(behavior) => {
            if let Subject::Named(function, _) = behavior.subject {
                Some(function)
            } else {
                None
            }
        }
        ExpKind::Closure { function, .. } | ExpKind::Call { function, .. } => Some(*function),
        _ => None,
    }
}

fn ambient_exps(program: &Program) -> impl Iterator<Item = &Exp> {
    (program.structs.iter().flat_map(|item| item.spec.exps()))
        .chain(program.invariants.iter().map(|invariant| &invariant.exp))
        .chain(program.axioms.iter().map(|axiom| &axiom.exp))
        .chain(program.ghosts.iter().filter_map(|ghost| ghost.initial.as_ref()))
        .chain(program.lemmas.iter().flat_map(|lemma| lemma.spec.exps()))
        .chain(program.spec_functions.iter().filter_map(|function| function.body.as_ref()))
}

pub(super) fn all_spec_exps<'p>(program: &'p Program, bytecode: &'p Bytecode) -> impl Iterator<Item = &'p Exp> {
    let in_code = program.function_ids().filter_map(|function| bytecode.body(function)).flat_map(Body::specs);
    in_code
        .chain(program.functions.iter().map(|function| &function.spec))
        .flat_map(|spec| spec.exps())
        .chain(ambient_exps(program))
}

fn is_call(exp: &Exp) -> bool {
    matches!(exp.kind, ExpKind::Call { .. } | ExpKind::Invoke { .. } | ExpKind::Behavior(_))
}
