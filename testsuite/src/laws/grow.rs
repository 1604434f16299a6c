//! A seed goes in, and out comes a program that looks provable and is not: helpers whose conditions held in every run,
//! and subjects that some run contradicts. Only the interpreter is asked.

use super::compile::{Checks, Compiled};
use super::facts::Facts;
use super::grammar::{self, ADDRESS, Feature, MODULES, Plan, Signature};
use super::listing::{Line, Listing, Role};
use super::runs::{Runner, Trial};
use move_interpreter::ClaimKind;
use move_model::{FunId, Memory, Type};
use std::collections::BTreeSet;

const ATTEMPTS_PER_HELPER: usize = 4;
/// A run is far cheaper than a proof, so more subjects are tried than kept.
const SUBJECTS_TRIED: usize = 7;
const SUBJECTS_KEPT: usize = 3;
const CLAIMS_PER_HELPER: usize = 5;
const MAX_LIES: usize = 4;

struct Grower {
    seed: u64,
    plan: Plan,
    listing: Listing,
    helpers: Vec<Signature>,
}

/// What the runs of a function and of its lambdas say of the guesses in it.
#[derive(Default)]
struct Guesses {
    broken: BTreeSet<usize>,
    undecided: BTreeSet<usize>,
}

pub(super) fn program(seed: u64) -> Listing {
    let plan = Plan::new(seed);
    let mut grower = Grower { seed, listing: grammar::declarations(&plan), plan, helpers: Vec::new() };
    grower.drop_impossible_invariants();
    let count = grower.plan.dice.among([2, 3, 3, 4]);
    for number in 0..count {
        let module = if number + 1 == count { grower.plan.dice.below(grower.plan.last_module() + 1) } else { 0 };
        (0..ATTEMPTS_PER_HELPER).any(|_| grower.attempt(|grower| grower.add_helper(format!("helper{number}"), module)));
    }
    grower.attempt(Grower::add_subjects);
    grower.listing
}

impl Grower {
    /// Keeps the changes only if they succeed and cost no helper.
    fn attempt(&mut self, change: impl FnOnce(&mut Grower) -> Option<()>) -> bool {
        let (listing, helpers) = (self.listing.clone(), self.helpers.len());
        let succeeded = change(self).is_some() && self.listing.with_role(Role::Helper).count() == self.helpers.len();
        if !succeeded {
            self.listing = listing;
            self.helpers.truncate(helpers);
        }
        succeeded
    }

    /// Where no state meets the invariants, with the ghost at its initial value, every proof is vacuous.
    fn drop_impossible_invariants(&mut self) {
        Compiled::repairing(&mut self.listing, Checks::All);
        while !self.admits_a_state() {
            let last = self.listing.lines.iter().rposition(|line| line.text.contains("invariant"));
            if !self.listing.strike(last) {
                return;
            }
        }
    }

    fn admits_a_state(&self) -> bool {
        let mut listing = self.listing.clone();
        listing.lines.push(Line::new(0, Role::Fixed, grammar::probe(&self.plan)));
        let Ok(compiled) = Compiled::new(&listing, Checks::All) else { return false };
        compiled.function("probe").is_some_and(|(probe, _)| !Runner::new(&compiled, self.seed).trials(probe).is_empty())
    }

    fn write(&mut self, name: String, module: usize, role: Role) -> Option<Signature> {
        let signature = Signature::new(&self.plan, name, module, role, self.helpers.is_empty());
        let lines = grammar::function(&self.plan, &signature, &self.helpers, role)?;
        let header = format!("module {ADDRESS}::{} {{", MODULES[module]);
        self.listing.append(self.listing.lines.iter().position(|line| line.text == header)?, lines);
        Some(signature)
    }

    fn add_helper(&mut self, name: String, module: usize) -> Option<()> {
        let signature = self.write(name, module, Role::Helper)?;
        let compiled = self.complete(&[&signature.name])?;
        let (function, line) = compiled.function(&signature.name)?;
        let guesses = self.try_guesses(&compiled, function, line);
        let struck = self.surplus(line, &guesses, CLAIMS_PER_HELPER);
        self.listing.strike(struck);

        let compiled = Compiled::repairing(&mut self.listing, Checks::All)?;
        let (function, line) = compiled.function(&signature.name)?;
        let trials = Runner::new(&compiled, self.seed).trials(function);
        let broken = || trials.iter().flat_map(|trial| &trial.audit.run.findings.broken);
        let is_on_aborts = |kind| matches!(kind, ClaimKind::AbortIsCovered | ClaimKind::AbortCodeIsCovered);
        let is_usable = trials.iter().any(Trial::returns) || self.plan.has(Feature::Divergence) && !trials.is_empty();
        if !is_usable || broken().any(|claim| !is_on_aborts(claim.kind)) {
            return None;
        }
        if broken().next().is_some() {
            self.listing.strike(self.listing.abort_promises(line));
        }
        self.helpers.push(signature);
        Some(())
    }

    /// Gives the new opaque functions the `modifies` clauses that they need, and strikes what does not compile.
    fn complete(&mut self, names: &[&str]) -> Option<Compiled> {
        let compiled = Compiled::repairing(&mut self.listing, Checks::OfCode)?;
        let mut functions: Vec<_> = names.iter().filter_map(|name| compiled.function(name)).collect();
        functions.sort_by_key(|&(_, line)| std::cmp::Reverse(line));
        for (function, line) in functions {
            if compiled.program.pragma_is_set(function, "opaque") || self.plan.dice.chance(5) {
                let clauses = self.modifies(&compiled, function);
                self.listing.append(line, clauses.into_iter().map(|clause| Line::new(0, Role::Optional, clause)));
            }
        }
        Compiled::repairing(&mut self.listing, Checks::All)
    }

    fn modifies(&self, compiled: &Compiled, function: FunId) -> Vec<String> {
        let params = compiled.program[function].scope.params().iter();
        let mut addresses = Vec::from_iter(params.filter_map(|param| match param.ty.dereferenced() {
            Type::Address => Some(param.name.clone()),
            Type::Signer => Some(format!("std::signer::address_of({})", param.name)),
            _ => None,
        }));
        if addresses.is_empty() || self.plan.dice.chance(50) {
            addresses.push("@0x1".to_owned());
        }
        let mut clauses = Vec::new();
        for memory in &compiled.bytecode.footprint(function).written {
            if let Memory::Resource(ty) = memory {
                let name = compiled.type_name(ty, function);
                clauses.extend(addresses.iter().map(|address| format!("modifies {name}[{address}];")));
            }
        }
        clauses
    }

    fn try_guesses(&self, compiled: &Compiled, function: FunId, line: usize) -> Guesses {
        let (runner, block, mut guesses) =
            (Runner::new(compiled, self.seed), self.listing.block(line), Guesses::default());
        let is_guess = |at: &usize| block.contains(at) && self.listing.lines[*at].is_claim();
        let has_contract = |id: FunId| !compiled.program[id].spec.conditions.is_empty();
        let runnable =
            compiled.functions().filter(|(id, at)| *id == function || block.contains(at) && has_contract(*id));
        for trial in runnable.flat_map(|(id, _)| runner.trials(id)) {
            let findings = &trial.audit.run.findings;
            guesses.broken.extend(findings.broken.iter().filter_map(|it| compiled.line(it.loc)).filter(is_guess));
            guesses
                .undecided
                .extend(findings.undecided.iter().filter_map(|it| compiled.line(it.0.loc)).filter(is_guess));
        }
        guesses
    }

    /// The guesses to strike: the false ones, most that no run decides, and all others but a few.
    fn surplus(&self, line: usize, guesses: &Guesses, kept: usize) -> Vec<usize> {
        let dice = &self.plan.dice;
        let is_doubtful = |at: &usize| guesses.broken.contains(at) || guesses.undecided.contains(at) && dice.chance(80);
        let claims = self.listing.block(line).filter(|&at| self.listing.lines[at].is_claim());
        let (mut struck, mut plausible): (Vec<usize>, Vec<usize>) = claims.partition(is_doubtful);
        // The conditions for an abort are complete only together.
        plausible.retain(|&at| self.listing.lines[at].role == Role::Claim || kept < CLAIMS_PER_HELPER);
        dice.shuffle(&mut plausible);
        struck.extend(plausible.into_iter().skip(kept));
        struck
    }

    fn add_subjects(&mut self) -> Option<()> {
        let mut names = Vec::new();
        for number in 0..SUBJECTS_TRIED {
            let module = if self.plan.dice.chance(60) { self.plan.last_module() } else { 0 };
            names.extend(self.write(format!("subject{number}"), module, Role::Subject).map(|it| it.name));
        }
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        let compiled = self.complete(&names)?;
        let mut struck = Vec::new();
        for (function, line) in names.iter().filter_map(|name| compiled.function(name)) {
            let guesses = self.try_guesses(&compiled, function, line);
            // A guess that is false for some input is a claim over all inputs.
            let mut lies = Vec::from_iter(guesses.broken.iter().copied());
            self.plan.dice.shuffle(&mut lies);
            lies.truncate(self.plan.dice.weighted(&[(7, 0), (2, 1), (1, MAX_LIES)]));
            let surplus = self.surplus(line, &guesses, self.plan.dice.below(3));
            let aborts =
                self.listing.abort_claims(line).into_iter().filter(|_| !lies.is_empty() || self.plan.dice.chance(85));
            struck.extend(surplus.into_iter().chain(aborts).filter(|at| !lies.contains(at)));
        }
        self.listing.strike(struck);
        self.choose_subjects(&names)
    }

    fn choose_subjects(&mut self, names: &[&str]) -> Option<()> {
        let compiled = Compiled::repairing(&mut self.listing, Checks::All)?;
        let runner = Runner::new(&compiled, self.seed);
        let mut subjects = Vec::new();
        for (function, line) in names.iter().filter_map(|name| compiled.function(name)) {
            let trials = runner.trials(function);
            let is_contradicted = trials.iter().any(|trial| !runner.breaches(trial).is_empty());
            let ended = trials.into_iter().filter(|trial| trial.returns() || trial.aborts());
            let best = ended.map(|trial| (self.promise(&trial), trial)).max_by_key(|(promise, _)| *promise);
            let chosen = best.map(|(promise, trial)| {
                let facts = Facts { compiled: &compiled, function, trial: &trial };
                (promise, self.false_claim(&facts, !runner.breaches(&trial).is_empty(), is_contradicted))
            });
            subjects.push((line, chosen));
        }
        subjects.sort_by_key(|(_, chosen)| std::cmp::Reverse(chosen.as_ref().map(|(promise, _)| *promise)));
        subjects.iter_mut().skip(SUBJECTS_KEPT).for_each(|(_, chosen)| *chosen = None);
        subjects.sort_by_key(|(line, _)| std::cmp::Reverse(*line));
        for (line, chosen) in subjects {
            match chosen {
                Some((_, clauses)) => _ = self.listing.append(line, clauses),
                None => self.listing.remove(line),
            }
        }
        Some(())
    }

    /// How likely the run is to be one that a proof overlooks: most of all where a callee does not act as it was proved to.
    fn promise(&self, trial: &Trial) -> usize {
        let audit = &trial.audit;
        let is_broken_in_callee = !audit.run.findings.broken.is_empty() && audit.breach.is_none();
        let signs = [
            (!audit.contradicted.is_empty(), 8),
            (is_broken_in_callee, 5),
            (trial.returns() != (self.plan.has(Feature::Aborts) && self.plan.dice.chance(20)), 3),
            (audit.run.state != trial.input.state, 1),
        ];
        let signs = signs.into_iter().filter_map(|(is_there, weight)| is_there.then_some(weight));
        signs.sum::<usize>() + audit.called.len().min(3) + self.plan.dice.below(3)
    }

    /// The weakest claim that the run contradicts: any proof that overlooks the run proves it. A run that breaks a
    /// condition as it is needs none.
    fn false_claim(&self, facts: &Facts, breaks: bool, others_break: bool) -> Vec<Line> {
        let outcome = facts.of_outcome();
        let is_pinned = !breaks && (others_break || outcome.is_none()) || self.plan.dice.chance(50);
        let pins = facts.of_input().into_iter().filter(|_| is_pinned);
        let mut lines: Vec<Line> = pins.map(|fact| Line::new(0, Role::Optional, format!("requires {fact};"))).collect();
        match outcome {
            _ if breaks => {}
            None => lines.push(Line::new(0, Role::AbortClaim, "aborts_if false;")),
            Some(outcome) => {
                let before = facts.of_input().into_iter().filter(|_| !is_pinned).map(|fact| format!("old({fact})"));
                lines.push(Line::new(0, Role::Claim, "ensures !(true"));
                lines.extend(before.chain(outcome).map(|fact| Line::new(1, Role::Optional, format!("&& {fact}"))));
                lines.push(Line::new(1, Role::Fixed, ");"));
            }
        }
        lines
    }
}
