//! Rejects what would have no end: recursive structs, recursive inlining, types that grow along recursive
//! calls, and modules that depend on each other.

use crate::env::Env;
use crate::*;
use move_syntax::Loc;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::{DiGraphMap, NodeTrait};
use rustc_hash::FxHashMap;

/// The edges that lie on a cycle.
fn on_cycles<N: NodeTrait, T>(edges: Vec<(N, N, T)>) -> Vec<(N, N, T)> {
    let graph: DiGraphMap<N, ()> = edges.iter().map(|(from, to, _)| (*from, *to)).collect();
    let components = kosaraju_scc(&graph).into_iter().enumerate();
    let component: FxHashMap<N, usize> =
        components.flat_map(|(index, nodes)| nodes.into_iter().map(move |node| (node, index))).collect();
    edges.into_iter().filter(|(from, to, _)| component[from] == component[to]).collect()
}

pub(super) fn check_structs(env: &mut Env) {
    let mut edges = Vec::new();
    for id in env.program.struct_ids() {
        let fields = env.program[id].variants.iter().flat_map(|variant| &variant.fields);
        let mut pending: Vec<_> = fields.map(|field| &field.ty).collect();
        // Signatures count too: a function that takes its own holder can recurse with no cycle of calls.
        while let Some(ty) = pending.pop() {
            edges.extend(if let Type::Struct(inner, _) = ty { Some((id, *inner, ())) } else { None });
            pending.extend(ty.parts());
        }
    }
    for (id, ..) in on_cycles(edges) {
        let Struct { name, loc, .. } = &env.program[id];
        env.error(*loc, format!("cyclic data: `{name}` contains itself"));
    }
}

pub(super) fn check_inlining(env: &mut Env) {
    let program = &env.program;
    let mut edges = Vec::new();
    for id in program.function_ids().filter(|&id| program[id].is_inline) {
        program[id].body.iter().for_each(|body| {
            body.visit(&mut |exp| match exp.kind {
                ExpKind::Call { function, .. } if super::inline::is_expanded(program, function) => {
                    edges.push((id, function, exp.loc))
                }
                _ => {}
            })
        });
    }
    for (caller, _, loc) in on_cycles(edges) {
        env.error(loc, format!("cyclic inlining: `{}` would be expanded inside itself", env.program[caller].name));
    }
}

/// A module depends on those that its code calls, and its friends depend on it.
pub(super) fn check_modules(env: &mut Env) {
    let program = &env.program;
    let mut edges = Vec::new();
    for function in program.functions.iter().filter(|it| program[it.module].is_target && !it.is_inline) {
        let mut add = |exp: &Exp| {
            if let ExpKind::Call { function: callee, .. } | ExpKind::Closure { function: callee, .. } = exp.kind {
                edges.push((function.module, program[callee].module, Some(exp.loc)));
            }
        };
        function.body.iter().for_each(|body| body.visit_code(&mut add));
    }
    for module in program.module_ids().filter(|&module| program[module].is_target) {
        edges.extend(env.members(module).friends.iter().map(|&friend| (friend, module, None)));
    }
    edges.retain(|(from, to, _)| from != to);
    if let Some((from, to, call)) = on_cycles(edges).into_iter().next() {
        let (loc, from, to) = (call.unwrap_or(program[to].loc), &program[from].name, &program[to].name);
        env.error(
            loc,
            format!("cyclic module dependency: `{from}` and `{to}` depend on each other, by calls or as friends"),
        );
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Generic {
    Function(FunId),
    SpecFunction(SpecFunId),
}

pub(super) fn check_instantiation(env: &mut Env) {
    let program = &env.program;
    let functions = program.function_ids().map(|id| (Generic::Function(id), &program[id].body));
    let spec_functions = program.spec_function_ids().map(|id| (Generic::SpecFunction(id), &program[id].body));
    // From a type parameter to those it flows into; with the place, where it is wrapped on the way.
    let mut edges: Vec<(_, _, Option<Loc>)> = Vec::new();
    for (caller, body) in functions.chain(spec_functions) {
        let mut add = |exp: &Exp| {
            let (callee, type_args) = match &exp.kind {
                ExpKind::Call { function, type_args, .. } | ExpKind::Closure { function, type_args, .. } => {
                    (Generic::Function(*function), type_args)
                }
                ExpKind::SpecCall { function, type_args, .. } => (Generic::SpecFunction(*function), type_args),
                _ => return,
            };
            for (argument, position) in type_args.iter().zip(0..) {
                let mut pending = vec![argument];
                while let Some(ty) = pending.pop() {
                    if let Type::Param(param) = ty {
                        edges.push(((caller, *param), (callee, position), (ty != argument).then_some(exp.loc)));
                    }
                    pending.extend(ty.parts());
                }
            }
        };
        body.iter().for_each(|body| body.visit_code(&mut add));
    }
    for loc in on_cycles(edges).into_iter().filter_map(|(.., grows)| grows) {
        env.error(loc, "cyclic type instantiation: a cycle of recursive calls causes a type to grow without bound");
    }
}
