//! What follows typing: the rewrites that give the program its final form, and the rules that span items.

mod access;
mod captures;
mod cycles;
mod folding;
mod folds;
mod inline;
mod lift;
mod loops;
mod olds;
mod places;
mod predicates;
mod purity;

pub(crate) use folds::{OVER_ELEMENTS, OVER_INDICES};

use crate::env::Env;
use crate::*;

/// Each stage runs only if there was no error before it, so that one mistake gives one message.
pub(crate) fn run(env: &mut Env) {
    let stages: [&[fn(&mut Env)]; 4] = [
        &[cycles::check_structs, cycles::check_inlining, access::check_calls, olds::check_in_code],
        &[expand, cycles::check_instantiation, cycles::check_modules, purity::check_effects],
        &[loops::gather_invariants, olds::check_contracts, places::settle, |env| {
            maps::set_aside_contracts(&mut env.program)
        }],
        &[purity::check_translatable],
    ];
    for stage in stages {
        if env.has_errors() {
            return;
        }
        stage.iter().for_each(|pass| pass(env));
    }
}

/// The expressions of one item, taken out of the program to be rewritten.
struct Body<'b> {
    module: ModuleId,
    function: Option<FunId>,
    scope: &'b mut Scope,
    code: Option<&'b mut Exp>,
    specs: Vec<&'b mut Exp>,
}

fn expand(env: &mut Env) {
    let templates = inline::Templates::of(&env.program);
    let rewrite = |env: &mut Env, body: Body| inline::expand(env, &templates, body);
    for id in env.program.function_ids() {
        let function = &mut env.program.functions[id.index()];
        let (mut code, mut spec) = (function.body.take(), std::mem::take(&mut function.spec));
        if function.is_inline && !inline::has_contract(function) {
            let module = function.module;
            if let Some(condition) = spec.conditions.first().filter(|_| env.program[module].is_target) {
                let message = "function spec blocks are not supported for inline functions with function-typed \
                               parameters; those functions are verified at each application site";
                env.error(condition.loc, message);
            }
            continue;
        }
        let (module, mut scope) = (function.module, function.scope.clone());
        rewrite(
            env,
            Body { module, function: Some(id), scope: &mut scope, code: code.as_mut(), specs: spec.exps_mut() },
        );
        let function = &mut env.program.functions[id.index()];
        (function.body, function.spec, function.scope) = (code, spec, scope);
    }
    macro_rules! rewrite_specs {
        ($arena:ident, $item:ident => $specs:expr) => {
            for index in 0..env.program.$arena.len() {
                let mut $item = env.program.$arena[index].clone();
                rewrite(
                    env,
                    Body { module: $item.module, function: None, scope: &mut $item.scope, code: None, specs: $specs },
                );
                env.program.$arena[index] = $item;
            }
        };
    }
    rewrite_specs!(structs, item => item.spec.exps_mut());
    rewrite_specs!(lemmas, item => item.spec.exps_mut());
    rewrite_specs!(spec_functions, item => item.body.iter_mut().collect());
    rewrite_specs!(ghosts, item => item.initial.iter_mut().collect());
    rewrite_specs!(invariants, item => vec![&mut item.exp]);
    rewrite_specs!(axioms, item => vec![&mut item.exp]);
}

/// The outermost expressions of every specification in the target modules, also of those in code.
fn target_specs(program: &Program) -> Vec<&Exp> {
    let is_target = |module: ModuleId| program[module].is_target;
    let mut exps = Vec::new();
    for function in program.functions.iter().filter(|it| is_target(it.module)) {
        exps.extend(function.spec.exps());
        exps.extend(function.body.iter().flat_map(specs_in_code).flat_map(Spec::exps));
    }
    exps.extend(program.structs.iter().filter(|it| is_target(it.module)).flat_map(|it| it.spec.exps()));
    exps.extend(program.lemmas.iter().filter(|it| is_target(it.module)).flat_map(|it| it.spec.exps()));
    exps.extend(program.spec_functions.iter().filter(|it| is_target(it.module)).flat_map(|it| &it.body));
    exps.extend(program.ghosts.iter().filter(|it| is_target(it.module)).flat_map(|it| &it.initial));
    exps.extend(program.invariants.iter().filter(|it| is_target(it.module)).map(|it| &it.exp));
    exps.extend(program.axioms.iter().filter(|it| is_target(it.module)).map(|it| &it.exp));
    exps
}

/// The `spec` blocks and loop invariants in code.
fn specs_in_code(code: &Exp) -> Vec<&Spec> {
    let mut specs = Vec::new();
    code.visit_code(&mut |exp| match &exp.kind {
        ExpKind::Spec(spec) => specs.push(&**spec),
        ExpKind::Loop(repeat) => specs.push(&repeat.spec),
        _ => {}
    });
    specs
}
