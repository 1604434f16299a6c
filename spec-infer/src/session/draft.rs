//! The contract of one function while it is being checked: its clauses, less those that did not hold.

use super::sharing::{RESERVED, shared_terms};
use crate::context::{Context, Inferred};
use crate::contract::{self, Clause, Contract};
use crate::invariants::Invariant;
use crate::logic::{Op, Term, Terms};
use crate::text::{Layout, Line, Lowering, Names, Printer, Trees};
use crate::{Placement, Settings};
use move_model::{Exp, FunId, PropertyValue};
use move_stackless_bytecode::Body;
use move_syntax::{Diagnostic, Loc};
use std::collections::{BTreeMap, BTreeSet};

/// A clause that is longer is continued on the next line.
const MAX_WIDTH: usize = 108;

/// Something that can be left out of a contract.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    Requires(usize),
    Modifies,
    Aborts(usize),
    /// The claim that the function aborts in no other case.
    NoOtherAborts,
    /// The claim that the `aborts_if`s which the user wrote are all there is.
    WrittenAbortsSuffice,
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
        let loops = body.loops.iter().enumerate().map(of_loop).collect();
        Draft { t, function: body.function, contract: contract::infer(t, cx, body), loops, rejected: BTreeSet::new() }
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
        clauses.extend(aborts.map(|(at, &condition)| (Part::Aborts(at), "aborts_if", plain(condition))));
        clauses.extend(contract.ensures.iter().enumerate().map(|(at, &clause)| (Part::Ensures(at), "ensures", clause)));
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
            match self.labels_of(clause, keyword == "ensures", &mut lowering, &definable) {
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
        let first_ensures = kept.iter().position(|(_, keyword, _)| *keyword == "ensures").unwrap_or(kept.len());
        kept.splice(first_ensures..first_ensures, definitions);
        (kept, lost)
    }

    fn has_written_aborts(&self) -> bool {
        super::has_written_aborts(self.t.program, self.function)
    }

    /// Where the user's clauses claim to be complete, more are added only once a proof shows that they are not.
    pub fn relies_on_written_aborts(&self) -> bool {
        let is_complete =
            self.has_written_aborts() && !self.t.program.pragma_is_set(self.function, "aborts_if_is_partial");
        is_complete && !self.rejected.contains(&Part::WrittenAbortsSuffice)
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
        let says_less =
            |part: &Part| matches!(part, Part::Ensures(_) | Part::Label(_) | Part::Modifies | Part::Everything);
        self.contract.gaps.is_empty() && !self.has_partial_aborts(lost) && !lost.iter().any(says_less)
    }

    fn is_exact(&self) -> bool {
        self.is_exact_without(&self.selection().1)
    }

    /// Tells the user what keeps the contract from being exact.
    pub fn warning(&self) -> Option<Diagnostic> {
        let (item, (_, lost)) = (&self.t.program[self.function], self.selection());
        if self.is_exact_without(&lost) {
            return None;
        }
        if lost.contains(&Part::Everything) {
            return Some(Diagnostic::warning(
                item.name_loc,
                format!("no contract for `{}` could be proved, so none is written", item.name),
            ));
        }
        let mut reasons: Vec<(Loc, &str)> = self.contract.gaps.clone();
        let aborts = self.contract.doubtful_aborts.iter().filter(|_| self.has_partial_aborts(&lost));
        reasons.extend(aborts.map(|&loc| (loc, "the invariants do not say when this aborts")));
        if reasons.is_empty() {
            reasons.extend(
                self.loops
                    .iter()
                    .map(|own| (own.loc, "the invariants of this loop are too weak for an exact contract")),
            );
        }
        reasons.retain(|(loc, _)| *loc != item.name_loc);
        reasons.sort();
        reasons.dedup_by_key(|(loc, _)| *loc);
        let advice = match self.loops.is_empty() {
            true => "a part of what it does cannot be said in a contract, such as a lambda that it returns or stores",
            false => "write invariants for the loop, remove the `[inferred]` clauses, and infer again",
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
        layout.add_to_contract(self.function, self.lines(&names, settings));
        // Invariants would end the unrolling that the user's own conditions may rest on.
        if settings.placement == Placement::SpecFilesOnly || program.pragma(self.function, "unroll").is_some() {
            return;
        }
        for (index, NewInvariants { loc, last_written, invariants }) in self.loops.iter().enumerate() {
            let line = |(position, invariant): (usize, &Invariant)| {
                let printer =
                    Printer { names: &names, function: self.function, locals: &invariant.bound_names, labels: &[] };
                let part = Some(Part::Invariant(index, position)).filter(|part| !self.rejected.contains(part))?;
                Some(Line {
                    text: format!("invariant [inferred] {};", printer.exp(&invariant.exp)),
                    tag: Some((self.function, part)),
                })
            };
            let lines: Vec<Line<Tag>> = invariants.iter().enumerate().filter_map(line).collect();
            // The loop of a lambda may be expanded more than once.
            let is_single = self.loops.iter().filter(|other| other.loc == *loc).count() == 1;
            match last_written {
                _ if lines.is_empty() || !is_single => {}
                Some(last) => layout.add_after(*last, lines),
                None => layout.add_to_loop(self.function, *loc, lines),
            }
        }
    }

    fn lines(&self, names: &Names, settings: &Settings) -> Vec<Line<Tag>> {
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
            lines.push(line(Part::Opaque, "pragma opaque;"));
        }
        if self.has_partial_aborts(&lost)
            && !self.has_written_aborts()
            && !program.pragma_is_set(function, "aborts_if_is_partial")
        {
            lines.push(line(Part::Everything, super::stale::PARTIAL_PRAGMA));
        }
        lines.extend(self.clause_lines(names, &clauses));
        let has = |wanted: &str| clauses.iter().any(|(_, keyword, _)| *keyword == wanted);
        let is_silent =
            !has("aborts_if") && (!has("ensures") || !self.has_written_aborts() && !self.has_partial_aborts(&lost));
        if is_silent && !self.is_mode("only_ensures") {
            let before_ensures = lines.len() - clauses.iter().filter(|(_, keyword, _)| *keyword == "ensures").count();
            lines.insert(before_ensures, line(Part::NoOtherAborts, "aborts_if [inferred] false;"));
        } else if !has("ensures") && !has("aborts_if") {
            lines.push(line(Part::Everything, "ensures [inferred] true;"));
        }
        lines
    }

    /// The `let`s, and then a line for each clause.
    fn clause_lines(&self, names: &Names, clauses: &[(Part, &str, Clause)]) -> Vec<Line<Tag>> {
        let (t, item) = (self.t, &self.t.program[self.function]);
        let mut lowering = self.lowering();
        let roots: Vec<Term> = clauses
            .iter()
            .flat_map(|(part, _, clause)| {
                [clause.guard, if *part == Part::Modifies { t.node(clause.body).args[1] } else { clause.body }]
            })
            .collect();
        let shared = shared_terms(t, self.function, &roots, &self.contract.names);
        let written_lets = item
            .spec
            .lets
            .iter()
            .flat_map(|own| own.pattern.bound_locals())
            .map(|local| &item.scope.locals[local.index()]);
        let visible = item.scope.params().iter().chain(written_lets).map(|local| local.name.clone());
        (lowering.shared, lowering.taken) =
            (Some(shared), visible.chain(RESERVED.iter().map(|&word| word.to_owned())).collect());
        let mut lower = |&(part, keyword, Clause { guard, body }): &(Part, &str, Clause)| {
            let mut side =
                |term: Term| if keyword == "ensures" { lowering.on_exit(term) } else { lowering.on_entry(term) };
            let guard = if t.as_bool(guard) == Some(true) { None } else { Some(side(guard)?) };
            Some((guard, if part == Part::Modifies { lowering.resource(body)? } else { side(body)? }))
        };
        let lowered: Vec<Option<(Option<Exp>, Exp)>> = clauses.iter().map(&mut lower).collect();
        let mut free_labels = (1..).map(|number| format!("S{number}")).filter(|name| !item.scope.labels.contains(name));
        let in_order: BTreeSet<usize> = lowering.labels.iter().copied().collect();
        let label_names: Vec<(usize, String)> = in_order.into_iter().zip(&mut free_labels).collect();
        let labels: Vec<String> = lowering
            .labels
            .iter()
            .flat_map(|effect| label_names.iter().filter(move |(own, _)| own == effect))
            .map(|(_, name)| name.clone())
            .collect();
        let printer = Printer { names, function: self.function, locals: &lowering.new_names, labels: &labels };
        let lets = lowering.lets.iter().map(|(pattern, value)| {
            (Part::Everything, format!("let {} = {};", printer.pattern(pattern), printer.exp(value)))
        });
        let conditions = clauses.iter().zip(&lowered).filter_map(|((part, keyword, _), lowered)| {
            let text = match lowered.as_ref()? {
                (None, body) => format!("{keyword} [inferred] {};", printer.exp(body)),
                (Some(guard), body) => {
                    let (guard, body) = printer.implication(guard, body);
                    let gap = if keyword.len() + guard.len() + body.len() + 18 > MAX_WIDTH { "\n" } else { " " };
                    format!("{keyword} [inferred] {guard} ==>{gap}{body};")
                }
            };
            Some((*part, text))
        });
        lets.chain(conditions).map(|(part, text)| Line { text, tag: Some((self.function, part)) }).collect()
    }
}
