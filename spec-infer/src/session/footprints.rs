//! Declares `reads_of` and `modifies_of` for function-typed parameters, from what the callers pass.
//!
//! This comes before the contracts, since whether a call touches memory decides what its clauses look like.

use super::{Checked, Failure, Session, Texts, callees_first, draft_all};
use crate::context::Context;
use crate::logic::{Op, Term, Terms};
use crate::text::{Layout, Line, MEMBER_MARK, Names, Printer, Trees};
use crate::wp::{Analysis, Event};
use move_model::{FunId, Holder, LocalId, Memory, Program, Type};
use std::collections::{BTreeMap, BTreeSet};

/// What the values that reach a parameter may touch.
#[derive(Clone, Default, PartialEq)]
struct Needs {
    reads: BTreeSet<Type>,
    writes: BTreeSet<(Type, Address)>,
    reads_any: bool,
    writes_any: bool,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Address {
    /// An address or a signer, by its position in the call.
    Argument(usize),
    Fixed(String),
}

/// Functions go by name, as their ids may change with each check.
type Key = (String, LocalId);

impl Session<'_> {
    /// Returns the program with the declarations, if any are needed. A parameter that is passed on needs another turn.
    pub(super) fn declare_footprints(&mut self, base: &Checked) -> Result<Option<Checked>, Failure> {
        let program = &base.program;
        let undeclared = |id: FunId| {
            let is_declared =
                move |local: LocalId| program[id].spec.footprints.iter().any(|own| own.holder == Holder::Param(local));
            let params = (0..).map(LocalId).zip(program[id].scope.params());
            params
                .filter(move |(local, param)| matches!(param.ty, Type::Function(_)) && !is_declared(*local))
                .map(move |(local, _)| ((program.function_name(id), local), id))
        };
        let open: BTreeMap<Key, FunId> = self.to_infer(base).into_iter().flat_map(undeclared).collect();
        let (mut current, mut texts): (Option<Checked>, Texts) = (None, Texts::new());
        for _ in 0..open.len() {
            let latest = current.as_ref().unwrap_or(base);
            let mut needs = needs_of_parameters(latest);
            needs.retain(|key, needs| open.contains_key(key) && *needs != Needs::default());
            let (trees, latest_trees) =
                (Trees::new(&base.sources, program), Trees::new(&latest.sources, &latest.program));
            let mut lines: BTreeMap<FunId, Vec<Line<()>>> = BTreeMap::new();
            for id in latest.program.function_ids() {
                let name = latest.program.function_name(id);
                for (key, needs) in needs.iter().filter(|((own, _), _)| *own == name) {
                    lines.entry(open[key]).or_default().extend(
                        declarations(&latest_trees, id, key.1, needs)
                            .into_iter()
                            .map(|text| Line::plain(text + MEMBER_MARK)),
                    );
                }
            }
            let mut layout = Layout::new(&trees, self.settings.placement, &base.targets);
            lines.into_iter().for_each(|(function, lines)| layout.add_to_contract(function, lines, true));
            let declared = layout.finish().texts;
            if declared == texts {
                break;
            }
            current = Some(self.host.check(&self.with_texts(&declared))?);
            texts = declared;
        }
        self.texts.extend(texts);
        Ok(current)
    }
}

fn needs_of_parameters(checked: &Checked) -> BTreeMap<Key, Needs> {
    let (program, bytecode) = (&checked.program, &checked.bytecode);
    let takes_function =
        |id: &FunId| program[*id].scope.params().iter().any(|param| matches!(param.ty, Type::Function(_)));
    let is_own = |id: &FunId| program[program[*id].module].is_target && program[*id].test.is_none();
    let callers: BTreeSet<FunId> =
        program.function_ids().filter(|id| is_own(id) && bytecode.callees(*id).iter().any(takes_function)).collect();
    // The addresses at which the passed functions write are in their inferred `modifies`.
    let writers: Vec<FunId> = callees_first(bytecode, &callers)
        .into_iter()
        .filter(|id| is_own(id) && !bytecode.footprint(*id).written.is_empty())
        .collect();
    let mut cx = Context::new(Some(&checked.sources), program, bytecode);
    draft_all(&mut cx, &writers, &writers.iter().map(|_| Terms::new(program)).collect::<Vec<_>>());
    let mut needs: BTreeMap<Key, Needs> = BTreeMap::new();
    for body in callers.into_iter().filter_map(|id| bytecode.body(id)) {
        let (t, opened) = (Terms::new(program), BTreeSet::new());
        let mut analysis = Analysis::new(&t, &cx, body.function, &opened);
        analysis.run(body);
        for (callee, param, value) in analysis.passed.clone() {
            add_needs(needs.entry((program.function_name(callee), param)).or_default(), &mut analysis, value);
        }
    }
    needs
}

fn add_needs(needs: &mut Needs, analysis: &mut Analysis, value: Term) {
    let (t, footprint) = (analysis.t, analysis.footprint_of_value(value));
    let nameable =
        |memory: &Memory| if let Memory::Resource(ty) = memory { Some(ty.clone()).filter(is_closed) } else { None };
    needs.reads.extend(footprint.accessed.iter().filter_map(nameable));
    needs.reads_any |= footprint.reads_any || footprint.accessed.iter().any(|memory| nameable(memory).is_none());
    needs.writes_any |= footprint.writes_any || footprint.written.iter().any(|memory| nameable(memory).is_none());
    let ty = t.ty(value);
    let args: Vec<Term> = ty
        .parts()
        .split_last()
        .into_iter()
        .flat_map(|(_, params)| params)
        .map(|param| t.variable("argument", param))
        .collect();
    let (claims, _) = analysis.try_call(value, &args, t.state(Op::Entry), t.program[analysis.function].loc);
    for claim in claims {
        let Event::Writes(ty, address) = claim.event else { continue };
        let known = address.and_then(|address| match &t.node(address).op {
            Op::Literal(move_model::Literal::Address(fixed)) => Some(Address::Fixed(format!("@{fixed:#x}"))),
            Op::Address(name) => Some(Address::Fixed(name.clone())),
            Op::AddressOf => args.iter().position(|&arg| arg == t.node(address).args[0]).map(Address::Argument),
            _ => args.iter().position(|&arg| arg == address).map(Address::Argument),
        });
        needs.writes_any |= known.is_none();
        needs.writes.extend(known.map(|address| (ty, address)));
    }
}

/// Whether the type means the same in the callee.
fn is_closed(ty: &Type) -> bool {
    !matches!(ty, Type::Param(_)) && ty.parts().into_iter().all(is_closed)
}

fn declarations(trees: &Trees, function: FunId, param: LocalId, needs: &Needs) -> Vec<String> {
    let program: &Program = trees.program;
    let (names, holder) = (Names::new(trees, program[function].module), &program[function].scope.locals[param.index()]);
    let printer = Printer { names: &names, function, locals: &[], labels: &[], is_in_code: false };
    let params = holder.ty.parts();
    let is_typed = |(_, address): &(Type, Address)| !matches!(address, Address::Argument(at) if !matches!(params[*at].dereferenced(), Type::Address | Type::Signer));
    // A module cannot name the resources of one that depends on it.
    let is_foreign = |ty: &Type| matches!(ty, Type::Struct(id, _) if program[*id].module != program[function].module && program[program[*id].module].is_target);
    if needs.writes_any || !needs.writes.iter().all(is_typed) || needs.writes.iter().any(|(ty, _)| is_foreign(ty)) {
        return vec![format!("modifies_of<{}> *;", holder.name)];
    }
    let only_read: Vec<String> = needs
        .reads
        .iter()
        .filter(|ty| needs.writes.iter().all(|(written, _)| written != *ty))
        .map(|ty| printer.ty(ty))
        .collect();
    let reads =
        if needs.reads_any || needs.reads.iter().any(is_foreign) { "*".to_owned() } else { only_read.join(", ") };
    let mut lines: Vec<String> =
        (!reads.is_empty()).then(|| format!("reads_of<{}> {reads};", holder.name)).into_iter().collect();
    let target = |(ty, address): &(Type, Address)| match address {
        Address::Fixed(fixed) => format!("{}[{fixed}]", printer.ty(ty)),
        Address::Argument(at) if *params[*at].dereferenced() == Type::Signer => {
            format!("{}[{}(arg{at})]", printer.ty(ty), names.address_of())
        }
        Address::Argument(at) => format!("{}[arg{at}]", printer.ty(ty)),
    };
    if !needs.writes.is_empty() {
        let formals: Vec<String> = params[..params.len() - 1]
            .iter()
            .enumerate()
            .map(|(at, ty)| format!("arg{at}: {}", printer.ty(ty)))
            .collect();
        let targets: Vec<String> = needs.writes.iter().map(target).collect();
        lines.push(format!("modifies_of<{}>({}) {};", holder.name, formals.join(", "), targets.join(", ")));
    }
    lines
}
