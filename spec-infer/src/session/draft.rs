//! The contract of one function while it is being checked: its clauses, less those that did not hold.

use super::Settings;
use super::clauses::{Lowered, is_post};
use super::sharing::shared_terms;
use crate::context::{Context, Inferred, Invariant};
use crate::contract::{self, Clause, Contract};
use crate::logic::{Op, Term, Terms};
use crate::text::{Layout, Line, Lowering, MEMBER_MARK, Names, Placement, Printer, Trees, aptos};
use move_model::{Exp, FunId, PropertyValue, Type};
use move_stackless_bytecode::Body;
use move_syntax::{Diagnostic, Loc};
use std::collections::{BTreeMap, BTreeSet};

/// Something that can be left out of a contract.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    Requires(usize),
    Modifies,
    Aborts(usize),
    /// The claim that the function aborts in no other case.
    NoOtherAborts,
    AbortCodes,
    Emits,
    /// The claim that the contract allows only one outcome.
    Exactness,
    /// The claim that what the user wrote holds.
    Written,
    Ensures(usize),
    Label(usize),
    /// By loop and position.
    Invariant(usize, usize),
    Opaque,
    Everything,
}

pub(super) type Tag = (FunId, Part);

struct NewInvariants {
    /// The loop.
    loc: Loc,
    last_written: Option<Loc>,
    invariants: Vec<Invariant>,
}

pub(super) struct Draft<'a> {
    t: &'a Terms<'a>,
    pub function: FunId,
    contract: Contract,
    loops: Vec<NewInvariants>,
    pub rejected: BTreeSet<Part>,
    /// How often something was taken back.
    pub turns: usize,
}

impl<'a> Draft<'a> {
    pub fn new(t: &'a Terms<'a>, cx: &Context, body: &Body) -> Draft<'a> {
        let of_loop = |(index, info): (usize, &move_stackless_bytecode::Loop)| NewInvariants {
            loc: info.loc,
            last_written: info.spec.conditions.last().map(|condition| condition.loc),
            invariants: cx
                .invariants
                .get(&(body.function, index))
                .filter(|_| !info.is_inlined)
                .cloned()
                .unwrap_or_default(),
        };
        let draft = |avoids_labels: bool| Draft {
            t,
            function: body.function,
            contract: contract::infer(t, cx, body, avoids_labels),
            loops: body.loops.iter().enumerate().map(of_loop).collect(),
            rejected: BTreeSet::new(),
            turns: 0,
        };
        let suits_aptos =
            |draft: &Draft| draft.contract.labels.is_empty() || draft.lowered(&draft.selection().0).labels_suit_aptos();
        let plain = draft(false);
        if suits_aptos(&plain) {
            return plain;
        }
        Some(draft(true)).filter(|other| suits_aptos(other) && (other.is_exact() || !plain.is_exact())).unwrap_or(plain)
    }

    fn lowered(&self, clauses: &[(Part, &'static str, Clause)]) -> Lowered<'a> {
        let clauses: Vec<_> = clauses.iter().map(|&(_, keyword, clause)| (keyword, clause)).collect();
        Lowered::new(self.t, self.function, &clauses, &self.contract)
    }

    fn lowering(&self) -> Lowering<'a> {
        Lowering::new(self.t, self.function, self.t.program[self.function].loc)
    }

    pub fn for_callers(&self) -> Inferred {
        let (t, entry) = (self.t, self.t.state(Op::Entry));
        let lowered = |terms: Vec<Term>| {
            terms
                .into_iter()
                .map(|term| self.lowering().on_entry(term))
                .collect::<Option<Vec<Exp>>>()
                .unwrap_or_default()
        };
        Inferred {
            requires: lowered(
                self.contract.requires.iter().map(|clause| t.implies(clause.guard, clause.body)).collect(),
            ),
            modifies: lowered(
                self.contract.modifies.iter().map(|(ty, address)| t.global_in(entry, ty, *address)).collect(),
            ),
            never_aborts: self.contract.never_aborts && !self.is_mode("only_ensures"),
            is_exact: self.is_exact()
                && !self.is_mode("only_ensures")
                && !self.t.program.pragma_is_set(self.function, "aborts_if_is_partial"),
        }
    }

    fn is_mode(&self, mode: &str) -> bool {
        self.t.program.pragma(self.function, "inference") == Some(&PropertyValue::Name(mode.to_owned()))
    }

    /// Every clause but the labels' definitions, with its keyword.
    fn clauses(&self) -> Vec<(Part, &'static str, Clause)> {
        let (t, contract) = (self.t, &self.contract);
        let plain = |body: Term| Clause { guard: t.bool(true), body };
        let mut clauses: Vec<_> = contract
            .requires
            .iter()
            .enumerate()
            .map(|(at, &clause)| (Part::Requires(at), "requires", clause))
            .collect();
        clauses.extend(
            contract.modifies.iter().map(|(ty, address)| {
                (Part::Modifies, "modifies", plain(t.global_in(t.state(Op::Entry), ty, *address)))
            }),
        );
        let aborts = contract
            .aborts
            .iter()
            .enumerate()
            .filter(|_| !self.is_mode("only_ensures") && !self.relies_on_written_aborts());
        let with_code = |&(condition, code): &(Term, Option<Term>)| match code
            .filter(|_| !self.rejected.contains(&Part::AbortCodes))
        {
            Some(code) => t.raw(Op::Pair, vec![condition, code], &Type::unit()),
            None => condition,
        };
        clauses.extend(aborts.map(|(at, abort)| (Part::Aborts(at), "aborts_if", plain(with_code(abort)))));
        clauses.extend(contract.ensures.iter().enumerate().map(|(at, &clause)| (Part::Ensures(at), "ensures", clause)));
        clauses.extend(contract.emits.iter().map(|&clause| (Part::Emits, "emits", clause)));
        clauses
    }

    /// The labels that the clause needs, if it and they can be written. `definable` has those of each such label.
    fn labels_of(
        &self,
        clause: Clause,
        is_post: bool,
        lowering: &mut Lowering,
        definable: &BTreeMap<usize, BTreeSet<usize>>,
    ) -> Option<BTreeSet<usize>> {
        for term in [clause.guard, clause.body] {
            if is_post {
                lowering.on_exit(term)?
            } else {
                lowering.on_entry(term)?
            };
        }
        let named = self.t.subterms([clause.guard, clause.body]).into_iter().filter_map(|part| self.t.effect_of(part));
        named.map(|(label, _)| definable.get(&label)).try_fold(BTreeSet::new(), |all, more| Some(&all | more?))
    }

    /// For each label that can be defined, itself and those that its definition needs.
    fn definable_labels(&self, lowering: &mut Lowering) -> BTreeMap<usize, BTreeSet<usize>> {
        let mut definable = BTreeMap::new();
        for (&label, definition) in
            self.contract.labels.iter().filter(|(label, _)| !self.rejected.contains(&Part::Label(**label)))
        {
            definable.insert(label, BTreeSet::from([label]));
            let needed: Option<Vec<_>> =
                definition.iter().map(|&clause| self.labels_of(clause, true, lowering, &definable)).collect();
            match needed {
                Some(needed) => definable.insert(label, needed.into_iter().flatten().collect()),
                None => definable.remove(&label),
            };
        }
        definable
    }

    /// The clauses to write, and the parts that are left out.
    fn selection(&self) -> (Vec<(Part, &'static str, Clause)>, BTreeSet<Part>) {
        let mut lowering = self.lowering();
        let all = self
            .clauses()
            .into_iter()
            .map(|(.., clause)| clause)
            .chain(self.contract.labels.values().flatten().copied());
        let roots: Vec<Term> = all.flat_map(|clause| [clause.guard, clause.body]).collect();
        lowering.shared = Some(shared_terms(self.t, self.function, &roots, &self.contract.names));
        let definable = self.definable_labels(&mut lowering);
        let (mut kept, mut lost, mut labels) = (Vec::new(), self.rejected.clone(), BTreeSet::new());
        for (part, keyword, clause) in self.clauses().into_iter().filter(|(part, ..)| !self.rejected.contains(part)) {
            match self.labels_of(clause, is_post(keyword), &mut lowering, &definable) {
                Some(needed) => {
                    labels.extend(needed);
                    kept.push((part, keyword, clause));
                }
                None => drop(lost.insert(part)),
            }
        }
        kept.retain(|(part, ..)| !lost.contains(part));
        let definitions = labels.into_iter().flat_map(|label| {
            self.contract.labels[&label].iter().map(move |&clause| (Part::Label(label), "ensures", clause))
        });
        let first_ensures = kept.iter().position(|(_, keyword, _)| is_post(keyword)).unwrap_or(kept.len());
        kept.splice(first_ensures..first_ensures, definitions);
        (kept, lost)
    }

    fn has_written_aborts(&self) -> bool {
        super::has_written_aborts(self.t.program, self.function)
    }

    /// The user's clauses claim to be complete. Adding to them would hide an abort that they were written to find.
    fn relies_on_written_aborts(&self) -> bool {
        self.has_written_aborts() && !self.t.program.pragma_is_set(self.function, "aborts_if_is_partial")
    }

    fn has_abort_codes(&self) -> bool {
        !self.relies_on_written_aborts() && self.contract.aborts.iter().any(|(_, code)| code.is_some())
    }

    /// Whether the part was ours to claim, and still stands.
    pub fn claims(&self, part: Part) -> bool {
        !self.rejected.contains(&Part::Everything)
            && !self.rejected.contains(&part)
            && match part {
                Part::NoOtherAborts => !self.relies_on_written_aborts(),
                Part::AbortCodes => self.has_abort_codes(),
                Part::Emits => !self.contract.emits.is_empty(),
                _ => true,
            }
    }

    pub fn needs_proof(&self) -> bool {
        self.contract.needs_proof || self.relies_on_written_aborts() && !self.contract.aborts.is_empty()
    }

    /// Aborts that were left out because of a loop are taken to be impossible until a proof says otherwise.
    fn has_partial_aborts(&self, lost: &BTreeSet<Part>) -> bool {
        let is_unproved = !self.contract.doubtful_aborts.is_empty() && !self.contract.needs_proof;
        let is_lost = |part: &Part| {
            *part == Part::NoOtherAborts || matches!(part, Part::Aborts(_)) && !self.rejected.contains(part)
        };
        !self.is_mode("only_ensures") && !self.relies_on_written_aborts() && (is_unproved || lost.iter().any(is_lost))
    }

    fn is_exact_without(&self, lost: &BTreeSet<Part>) -> bool {
        let says_less = |part: &Part| {
            matches!(
                part,
                Part::Ensures(_) | Part::Label(_) | Part::Modifies | Part::Emits | Part::Exactness | Part::Everything
            )
        };
        self.contract.gaps.is_empty() && !self.has_partial_aborts(lost) && !lost.iter().any(says_less)
    }

    pub fn is_exact(&self) -> bool {
        self.is_exact_without(&self.selection().1)
    }

    /// Tells the user what keeps the contract from being exact.
    pub fn warning(&self) -> Option<Diagnostic> {
        let (item, (_, lost)) = (&self.t.program[self.function], self.selection());
        if self.is_exact_without(&lost) && !lost.contains(&Part::Written) {
            return None;
        }
        if lost.contains(&Part::Everything) {
            return Some(
                Diagnostic::warning(
                    item.name_loc,
                    format!("no contract for `{}` could be proved in time, so none is written", item.name),
                )
                .with_note("callers go by its body"),
            );
        }
        if lost.contains(&Part::Written) {
            let message = format!("`{}` does not verify, with or without inferred clauses", item.name);
            return Some(
                Diagnostic::warning(item.name_loc, message)
                    .with_note("`prove` shows what you wrote that does not hold"),
            );
        }
        let mut reasons: Vec<(Loc, &str)> = self.contract.gaps.clone();
        let aborts = self.contract.doubtful_aborts.iter().filter(|_| self.has_partial_aborts(&lost));
        reasons.extend(aborts.map(|&loc| (loc, "the invariants do not say when this aborts")));
        if reasons.is_empty() && !lost.contains(&Part::Emits) {
            reasons.extend(
                self.loops
                    .iter()
                    .map(|own| (own.loc, "the invariants of this loop are too weak for an exact contract")),
            );
        }
        reasons.retain(|(loc, _)| *loc != item.name_loc);
        // A loop or a call that came with an inline function is shown as the function that holds it.
        reasons.iter_mut().filter(|(loc, _)| loc.file != item.loc.file).for_each(|reason| {
            *reason = (item.name_loc, "an inline function that it calls does what no clause can say")
        });
        reasons.sort();
        reasons.dedup_by_key(|(loc, _)| *loc);
        let advice = match () {
            _ if reasons.iter().any(|(loc, _)| self.loops.iter().any(|own| own.loc == *loc)) => {
                "write invariants for the loop, and infer again"
            }
            _ if !reasons.is_empty() => "callers go by its body, which says the rest",
            _ if lost.contains(&Part::Exactness) => {
                "it holds, but is not proved to fix the results and all that is written"
            }
            _ if lost.is_subset(&self.rejected) => "a clause was left out because its proof failed or took too long",
            _ => "a part of what it does cannot be said in a contract, such as a lambda that it returns or stores",
        };
        let warning =
            Diagnostic::warning(item.name_loc, format!("the contract inferred for `{}` is partial", item.name));
        Some(
            reasons
                .into_iter()
                .fold(warning, |warning, (loc, reason)| warning.with_label(loc, reason))
                .with_note(advice),
        )
    }

    pub fn write(&self, trees: &Trees, settings: &Settings, layout: &mut Layout<Tag>) {
        if self.rejected.contains(&Part::Everything) {
            return;
        }
        let program = self.t.program;
        let names = Names::new(trees, program[self.function].module);
        let (lines, suits_aptos) = self.lines(&names, settings);
        layout.add_to_contract(self.function, lines, suits_aptos);
        // Invariants would end the unrolling that the user's own conditions may rest on.
        if settings.placement == Placement::SpecFilesOnly || program.pragma(self.function, "unroll").is_some() {
            return;
        }
        for (index, NewInvariants { loc, last_written, invariants }) in self.loops.iter().enumerate() {
            let line = |(position, invariant): (usize, &Invariant)| {
                let printer = Printer {
                    names: &names,
                    function: self.function,
                    locals: &invariant.bound_names,
                    labels: &[],
                    is_in_code: true,
                };
                let part = Some(Part::Invariant(index, position)).filter(|part| !self.rejected.contains(part))?;
                names.is_any_hidden.set(false);
                let text = format!("invariant [inferred] {};", printer.exp(&invariant.exp));
                let suits_aptos =
                    aptos::takes_invariant(&program[self.function], &invariant.exp) && !names.is_any_hidden.get();
                Some(suits_aptos.then_some(Line { text, tag: Some((self.function, part)) }))
            };
            let lines: Vec<Option<Line<Tag>>> = invariants.iter().enumerate().filter_map(line).collect();
            // The prover finds them all again for a loop that has none.
            let is_whole = last_written.is_some() || lines.iter().all(Option::is_some);
            let lines: Vec<Line<Tag>> = lines.into_iter().flatten().filter(|_| is_whole).collect();
            // The loop of a lambda may be expanded more than once.
            let is_single = self.loops.iter().filter(|other| other.loc == *loc).count() == 1;
            match last_written {
                _ if lines.is_empty() || !is_single => {}
                Some(last) => layout.add_after(*last, lines),
                None => layout.add_to_loop(self.function, *loc, lines),
            }
        }
    }

    /// Also tells whether the Aptos compiler takes them.
    fn lines(&self, names: &Names, settings: &Settings) -> (Vec<Line<Tag>>, bool) {
        let (program, function) = (self.t.program, self.function);
        let (clauses, lost) = self.selection();
        let line = |part: Part, text: &str| Line { text: text.to_owned(), tag: Some((function, part)) };
        let mut lines = Vec::new();
        // An opaque function has to list all that it modifies.
        let may_be_opaque = settings.make_opaque
            && program.pragma(function, "opaque").is_none()
            && !lost.contains(&Part::Opaque)
            && !self.contract.has_unlisted_writes;
        if may_be_opaque && self.is_exact_without(&lost) && !program.pragma_is_set(function, "aborts_if_is_partial") {
            lines.push(line(Part::Opaque, &format!("pragma opaque;{MEMBER_MARK}")));
        }
        if self.has_partial_aborts(&lost)
            && !self.has_written_aborts()
            && !program.pragma_is_set(function, "aborts_if_is_partial")
        {
            lines.push(line(Part::Everything, &format!("pragma aborts_if_is_partial;{MEMBER_MARK}")));
        }
        let lowered = self.lowered(&clauses);
        let (lets, texts) = lowered.texts(names);
        lines.extend(lets.iter().map(|text| line(Part::Everything, text)));
        lines.extend(clauses.iter().zip(texts).filter_map(|((part, ..), text)| Some(line(*part, &text?))));
        let has = |wanted: &str| clauses.iter().any(|(_, keyword, _)| *keyword == wanted);
        let is_silent =
            !has("aborts_if") && (!has("ensures") || !self.has_written_aborts() && !self.has_partial_aborts(&lost));
        if is_silent && !self.is_mode("only_ensures") {
            let before_ensures = lines.len() - clauses.iter().filter(|(_, keyword, _)| is_post(keyword)).count();
            lines.insert(before_ensures, line(Part::NoOtherAborts, "aborts_if [inferred] false;"));
        } else if !has("ensures") && !has("aborts_if") {
            lines.push(line(Part::Everything, "ensures [inferred] true;"));
        }
        // With no mark in the block, the next run would take the user's own pragma for one that inference wrote.
        if program[function].spec.pragmas.is_set("opaque") && !lines.iter().any(|line| line.text.ends_with(MEMBER_MARK))
        {
            lines.iter_mut().rev().take(1).for_each(|line| line.text += MEMBER_MARK);
        }
        (lines, lowered.labels_suit_aptos() && !names.is_any_hidden.get())
    }
}
