//! Declares a recursive spec function for each variable in which a loop accumulates.

use super::{Checked, Session};
use crate::context::Context;
use crate::invariants::{Fold, undeclared_folds};
use crate::logic::{Op, Terms};
use crate::text::{DEFINITION_MARK, Layout, Line, Lowering, Names, Printer, Trees};
use move_model::{ConditionKind, FunId};

impl Session<'_> {
    /// Returns the program with them, if any are needed. Who wrote an `ensures` has words for the value already.
    pub(super) fn declare_folds(&mut self, base: &Checked) -> Option<Checked> {
        let (program, trees) = (&base.program, Trees::new(&base.sources, &base.program));
        let (cx, mut layout) = (
            Context::new(Some(&base.sources), program, &base.bytecode),
            Layout::<()>::new(&trees, self.settings.placement, &base.targets),
        );
        let has_ensures = |id: FunId| {
            program[id].spec.conditions.iter().any(|condition| matches!(condition.kind, ConditionKind::Ensures(_)))
        };
        for body in
            self.to_infer(base).into_iter().filter(|&id| !has_ensures(id)).filter_map(|id| base.bytecode.body(id))
        {
            let (t, module) = (Terms::new(program), program[body.function].module);
            let is_free = |fold: &Fold| {
                let spec_names = program.spec_functions.iter().map(|other| (other.module, &other.name));
                !spec_names
                    .chain(program.functions.iter().map(|other| (other.module, &other.name)))
                    .any(|name| name == (module, &fold.name))
            };
            for lines in undeclared_folds(&t, &cx, body)
                .iter()
                .filter(|fold| is_free(fold))
                .filter_map(|fold| definition(&t, &trees, body.function, fold))
            {
                layout.add_definition(body.function, lines.into_iter().map(Line::plain).collect());
            }
        }
        let declared = layout.finish().texts;
        // The contracts can do without them.
        let checked = (!declared.is_empty()).then(|| self.host.check(&self.with_texts(&declared)).ok())??;
        self.texts.extend(declared);
        Some(checked)
    }
}

/// A line that follows `\n` is indented, and one that begins with `\t` twice.
fn definition(t: &Terms, trees: &Trees, function: FunId, fold: &Fold) -> Option<Vec<String>> {
    let (item, names) = (&t.program[function], Names::new(trees, t.program[function].module));
    let mut lowering = Lowering::new(t, function, item.loc);
    lowering.taken = fold.params.iter().map(|param| item.scope.locals[param.index()].name.clone()).collect();
    let (rounds, before) = (lowering.declare(fold.rounds, "rounds"), lowering.declare(fold.variable, "before"));
    let (initial, step) = (lowering.on_entry(fold.initial)?, lowering.on_entry(fold.step)?);
    let printer = Printer { names: &names, function, locals: &lowering.new_names, labels: &[], is_in_code: false };
    let params = fold.params.iter().map(|param| &item.scope.locals[param.index()]);
    let formals: String =
        params.clone().map(|param| format!("{}: {}, ", param.name, printer.ty(param.ty.dereferenced()))).collect();
    let actuals: String = params.map(|param| format!("{}, ", param.name)).collect();
    let type_params: Vec<&str> = item.scope.type_params.iter().map(|param| param.name.as_str()).collect();
    let name =
        if type_params.is_empty() { fold.name.clone() } else { format!("{}<{}>", fold.name, type_params.join(", ")) };
    let result = printer.ty(&fold.result(t.ty(fold.variable)));
    let initial =
        if t.node(fold.initial).op == Op::Ite { format!("({})", printer.exp(&initial)) } else { printer.exp(&initial) };
    Some(vec![
        format!("{DEFINITION_MARK}what a loop of `{}` has accumulated after so many rounds.", item.name),
        format!(
            "spec fun {name}({formals}{rounds}: num): {result} {{\nif ({rounds} <= 0) {initial} else {{\n\tlet {before} = {name}({actuals}{rounds} - 1);\n\t{}\n}}",
            printer.exp(&step)
        ),
        "}".to_owned(),
    ])
}
