//! From the claims of a function to the clauses of its contract.

mod aborts;
mod effects;
mod ensures;
mod finals;
mod projection;
mod reachability;
mod solving;

use crate::context::Context;
use crate::invariants::calls_to_open;
use crate::logic::{Facts, Op, Term, Terms};
use crate::wp::{Analysis, Claim, Event};
use ensures::simplified;
use move_model::{ConditionKind, PropertyValue, Type};
use move_stackless_bytecode::{Body, Footprint};
use move_syntax::Loc;
use rustc_hash::FxHashMap;
use solving::Loops;
use std::collections::BTreeMap;

/// An output with more cases than this is one equation with conditionals.
const MAX_CASES: usize = 6;
const MAX_SPLIT_SIZE: usize = 200;

/// `guard ==> body`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Clause {
    pub guard: Term,
    pub body: Term,
}

#[derive(Default)]
pub(crate) struct Contract {
    pub requires: Vec<Clause>,
    pub modifies: Vec<(Type, Term)>,
    /// Whether some resource is written at addresses that the entry state does not tell.
    pub has_unlisted_writes: bool,
    /// Each with its code, where that is known.
    pub aborts: Vec<(Term, Option<Term>)>,
    /// The body of each is a pair of a message and its handle.
    pub emits: Vec<Clause>,
    pub ensures: Vec<Clause>,
    /// The clauses that define the state after an effect, for the effects that have them.
    pub labels: BTreeMap<usize, Vec<Clause>>,
    /// The names that the code gives to values.
    pub names: FxHashMap<Term, String>,
    /// Where and why the contract says less than the code does.
    pub gaps: Vec<(Loc, &'static str)>,
    /// Where aborts were left out that may or may not be possible.
    pub doubtful_aborts: Vec<Loc>,
    pub needs_proof: bool,
    pub footprint: Footprint,
    /// Whether nothing at all makes the function abort.
    pub never_aborts: bool,
}

/// Something that the caller sees on return: how the contract says it, and its value.
#[derive(Clone, Copy)]
struct Output {
    place: Term,
    value: Term,
}

struct Builder<'a> {
    t: &'a Terms<'a>,
    analysis: Analysis<'a>,
    claims: Vec<Claim>,
    outputs: Vec<Output>,
    /// The memory on return, if the function can return.
    memory: Option<Term>,
    contract: Contract,
    avoids_labels: bool,
}

/// With `avoids_labels`, a label stands for what a call leaves behind a `&mut` only if nothing else can.
pub(crate) fn infer(t: &Terms, cx: &Context, body: &Body, avoids_labels: bool) -> Contract {
    let mut opened = calls_to_open(cx, body);
    loop {
        let mut analysis = Analysis::new(t, cx, body.function, &opened);
        let behavior = analysis.run(body);
        let outputs = behavior.exit.as_ref().map_or_else(Vec::new, |exit| analysis.seen_by_caller(exit));
        let outputs = outputs.into_iter().map(|(place, value)| Output { place, value }).collect();
        let memory = behavior.exit.map(|exit| exit.memory);
        match (Builder {
            t,
            analysis,
            claims: behavior.claims,
            outputs,
            memory,
            contract: Contract::default(),
            avoids_labels,
        })
        .build()
        {
            Ok(contract) => return contract,
            Err(site) => opened.insert(site),
        };
    }
}

/// What the user has written, as far as it has terms.
#[derive(Default)]
struct Written {
    requires: Vec<Term>,
    aborts: Vec<Term>,
    ensures: Vec<Term>,
}

impl<'a> Builder<'a> {
    /// Fails with a call whose body has to be read first.
    fn build(mut self) -> Result<Contract, Loc> {
        let t = self.t;
        let written = self.written();
        let assumed = Facts::new(t).with(t.all(written.requires.iter().copied()));
        let assumed = if assumed.is_contradictory { Facts::new(t) } else { assumed };
        self.define_labels();
        let modified = self.find_modifies();
        let mut ensures = self.output_clauses();
        ensures.extend(self.memory_clauses(&modified));
        self.resolve_finals(&mut ensures)?;
        let loops = self.solve_loops(&mut ensures);

        let aborts: Vec<Option<Term>> = self.claims.iter().map(|claim| self.abort_condition(&loops, claim)).collect();
        self.find_requires(&loops, &aborts, &assumed);
        let assumed =
            assumed.with(t.all(self.contract.requires.iter().map(|clause| t.implies(clause.guard, clause.body))));
        let returned = self.find_aborts(&loops, &aborts, &assumed, &written);
        self.find_ensures(&loops, ensures, &returned, &written);
        self.find_events(&returned);

        let mode = self.analysis.cx.program.pragma(self.analysis.function, "inference");
        if mode == Some(&PropertyValue::Name("only_aborts".to_owned())) {
            self.contract.ensures.clear();
        }
        self.contract.gaps.extend(self.analysis.omissions.iter().copied());
        self.contract.needs_proof |= self.analysis.needs_proof || !self.analysis.loops.is_empty();
        let footprint = self.analysis.cx.footprint_of_call(self.analysis.function);
        Ok(Contract { names: self.analysis.names, footprint, ..self.contract })
    }

    fn written(&mut self) -> Written {
        let exit = self.analysis.symbolic_exit();
        let (before, after) = (self.analysis.own_scene(self.t.state(Op::Entry)), self.analysis.exit_scene(&exit));
        let mut written = Written::default();
        for condition in &self.analysis.cx.program[self.analysis.function].spec.conditions {
            match &condition.kind {
                ConditionKind::Requires(exp) => written.requires.extend(self.analysis.translate(&before, exp)),
                _ if condition.properties.is_set("concrete") => {}
                ConditionKind::AbortsIf { condition, .. } => {
                    written.aborts.extend(self.analysis.translate(&before, condition))
                }
                ConditionKind::Ensures(exp) => written.ensures.extend(self.analysis.translate(&after, exp)),
                _ => {}
            }
        }
        written
    }

    /// Applies a change to every term of the claims, the outputs and the clauses.
    fn rewrite(&mut self, ensures: &mut [Clause], is_affected: &dyn Fn(&Claim) -> bool, change: &dyn Fn(Term) -> Term) {
        for claim in self.claims.iter_mut().filter(|claim| is_affected(claim)) {
            claim.guard = change(claim.guard);
            if let Event::AbortsIf(term) | Event::Requires(term) | Event::Emits(Some(term), _) = &mut claim.event {
                *term = change(*term);
            }
        }
        self.outputs.iter_mut().for_each(|output| output.value = change(output.value));
        for clause in ensures.iter_mut().chain(self.contract.labels.values_mut().flatten()) {
            *clause = Clause { guard: change(clause.guard), body: change(clause.body) };
        }
    }

    /// The condition of an abort, unless it rests on what the loops' invariants leave open.
    fn abort_condition(&self, loops: &Loops, claim: &Claim) -> Option<Term> {
        loops.is_possible(claim.abort_condition(self.t).unwrap_or(self.t.bool(false)), &claim.inside)
    }

    fn find_requires(&mut self, loops: &Loops, aborts: &[Option<Term>], assumed: &Facts) {
        let (t, mut assumed) = (self.t, assumed.clone());
        for (position, claim) in self.claims.iter().enumerate() {
            let Event::Requires(condition) = claim.event else { continue };
            // A precondition is not needed where the function aborts first.
            let inputs: Vec<Term> =
                t.subterms([condition]).into_iter().filter(|&part| matches!(t.node(part).op, Op::Param(_))).collect();
            let earlier = aborts[..position]
                .iter()
                .flatten()
                .filter(|&&abort| inputs.iter().any(|&input| t.mentions(abort, input)));
            let (guard, body) = match loops.is_possible(t.and(claim.guard, t.not(condition)), &claim.inside) {
                _ if t.free_variables(t.and(claim.guard, condition)).is_empty() => (claim.guard, condition),
                Some(violated) => (t.bool(true), t.not(violated)),
                None => continue,
            };
            let guard = t.and(guard, t.not(t.any(earlier.copied())));
            let is_about_entry = !t.mentions_op(t.and(guard, body), |op| matches!(op, Op::After(_)));
            if let Some(clause) = simplified(&assumed, Clause { guard, body }).filter(|_| is_about_entry) {
                assumed.assume(t.implies(clause.guard, clause.body));
                self.contract.requires.push(clause);
            }
        }
    }
}
