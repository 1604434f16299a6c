//! The call graph: who calls or names whom, its cycles, and where invariants are suspended.

use crate::{Body, Op};
use move_model::{Exp, ExpKind, FunId, Program, SpecFunId, Subject};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

pub(crate) const DELEGATE: &str = "delegate_invariants_to_caller";
pub(crate) const DISABLE: &str = "disable_invariants_in_body";

pub(crate) struct CallGraph {
    pub callees: Vec<Vec<FunId>>,
    pub groups: Vec<Option<usize>>,
    /// Every function, after those that it calls outside its group.
    pub bottom_up: Vec<FunId>,
    /// For a function that is called with invariants suspended, one such caller.
    pub suspended_by: FxHashMap<FunId, FunId>,
    pub suspends: Vec<bool>,
}

impl CallGraph {
    pub(crate) fn new(program: &Program, bodies: &[Option<Body>]) -> CallGraph {
        let in_spec_functions: Vec<Named> = program.spec_functions.iter().map(|f| Named::by(&f.body)).collect();
        let callees: Vec<Vec<FunId>> = (program.function_ids().zip(bodies))
            .map(|(function, body)| callees_of(program, function, body.as_ref(), &in_spec_functions))
            .collect();

        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<NodeIndex> = callees.iter().map(|_| graph.add_node(())).collect();
        for (&caller, callees) in nodes.iter().zip(&callees) {
            graph.extend_with_edges(callees.iter().map(|callee| (caller, nodes[callee.index()])));
        }
        let mut groups = vec![None; callees.len()];
        let mut bottom_up = Vec::new();
        // Unlike Tarjan's, this implementation does not recurse.
        for (group, members) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
            for member in &members {
                let function = FunId(member.index() as u32);
                let is_cycle = members.len() > 1 || callees[function.index()].contains(&function);
                groups[function.index()] = is_cycle.then_some(group);
                bottom_up.push(function);
            }
        }

        let suspended_by = suspended_calls(program, bodies);
        let suspends = |function| suspended_by.contains_key(&function) || program.pragma_is_set(function, DELEGATE);
        CallGraph { callees, groups, bottom_up, suspends: program.function_ids().map(suspends).collect(), suspended_by }
    }
}

/// The functions that specifications name directly.
#[derive(Default)]
struct Named {
    functions: Vec<FunId>,
    spec_functions: Vec<SpecFunId>,
}

impl Named {
    fn by<'e>(exps: impl IntoIterator<Item = &'e Exp>) -> Named {
        let mut named = Named::default();
        for exp in exps {
            exp.visit(&mut |exp| match &exp.kind {
                ExpKind::Call { function, .. } | ExpKind::Closure { function, .. } => named.functions.push(*function),
                ExpKind::SpecCall { function, .. } => named.spec_functions.push(*function),
                ExpKind::Behavior(behavior) => {
                    if let Subject::Named(function, _) = behavior.subject {
                        named.functions.push(function);
                    }
                }
                _ => {}
            });
        }
        named
    }
}

fn callees_of(program: &Program, function: FunId, body: Option<&Body>, in_spec_functions: &[Named]) -> Vec<FunId> {
    let specs = body.into_iter().flat_map(Body::specs).chain([&program[function].spec]);
    let Named { mut functions, spec_functions: mut pending } = Named::by(specs.flat_map(|spec| spec.exps()));
    let mut seen = FxHashSet::default();
    while let Some(spec_function) = pending.pop() {
        if seen.insert(spec_function) {
            functions.extend(&in_spec_functions[spec_function.index()].functions);
            pending.extend(&in_spec_functions[spec_function.index()].spec_functions);
        }
    }
    for instruction in body.into_iter().flat_map(Body::instructions) {
        if let Op::Call { function, .. } | Op::Closure { function, .. } = instruction.op {
            functions.push(function);
        }
    }
    functions.sort_unstable();
    functions.dedup();
    functions
}

/// Breadth first, so that following the callers gives a shortest chain.
fn suspended_calls(program: &Program, bodies: &[Option<Body>]) -> FxHashMap<FunId, FunId> {
    let has_pragma = |&function: &FunId| [DELEGATE, DISABLE].iter().any(|name| program.pragma_is_set(function, name));
    let mut pending: VecDeque<FunId> = program.function_ids().filter(has_pragma).collect();
    let is_target = |function: FunId| program[program[function].module].is_target;
    let mut callers = FxHashMap::default();
    while let Some(caller) = pending.pop_front() {
        for instruction in bodies[caller.index()].iter().flat_map(Body::instructions) {
            // A dependency was proved without these callers.
            if let Op::Call { function, .. } = instruction.op
                && (is_target(function) || !is_target(caller))
            {
                callers.entry(function).or_insert_with(|| {
                    pending.push_back(function);
                    caller
                });
            }
        }
    }
    callers
}
