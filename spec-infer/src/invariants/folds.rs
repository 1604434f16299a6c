//! A variable that accumulates has no closed form, but a recursive spec function can say what it holds.

use super::rounds::Rounds;
use crate::logic::{Op, Pure, Term};
use crate::wp::Symbol;
use move_model::{LocalId, SpecFunId, Type};

/// `name(params.., rounds)` is `initial` after no round, and else `step`.
pub(crate) struct Fold {
    /// It stands in `step` for the value before the last round.
    pub variable: Term,
    pub name: String,
    pub params: Vec<LocalId>,
    pub initial: Term,
    pub rounds: Term,
    pub step: Term,
    /// The spec function of that name and with those parameters, if the module has it.
    pub declared: Option<SpecFunId>,
}

impl Rounds<'_> {
    pub(super) fn find_folds(&self) -> Vec<Fold> {
        let mut folds: Vec<Fold> = self.symbols.iter().filter_map(|symbol| self.fold_of(symbol)).collect();
        let (t, program) = (self.t, self.t.program);
        let (item, is_alone) = (&program[self.summary.function], folds.len() == 1 && self.loop_count() == 1);
        for (position, fold) in folds.iter_mut().enumerate() {
            let Op::Var(id) = t.node(fold.variable).op else { continue };
            let has_name = item.scope.locals.iter().filter(|local| local.name == t.variable_name(id)).count() == 1
                && self.loop_count() == 1;
            fold.name = match has_name {
                _ if is_alone => format!("spec_{}", item.name),
                true => format!("spec_{}_{}", item.name, t.variable_name(id)),
                false => format!("spec_{}_{}_{}", item.name, self.summary.index + 1, position + 1),
            };
            let types = || {
                fold.params.iter().map(|param| item.scope.locals[param.index()].ty.dereferenced()).chain([&Type::Num])
            };
            fold.declared = program.spec_function_ids().find(|&id| {
                let own = &program[id];
                (own.module, &own.name, &own.result) == (item.module, &fold.name, &fold.result(t.ty(fold.variable)))
                    && own.scope.type_params.len() == item.scope.type_params.len()
                    && own.scope.params().iter().map(|param| &param.ty).eq(types())
            });
        }
        folds
    }

    fn fold_of(&self, symbol: &Symbol) -> Option<Fold> {
        let (t, &Symbol { variable, initial, next, .. }) = (self.t, symbol);
        let accumulates = match t.ty(variable) {
            Type::Bool => false,
            Type::Vector(_) => {
                t.node(next).op == Op::Ite
                    && self.written_index(symbol).is_none()
                    && t.cases(next).iter().any(|(_, value)| *value == variable)
            }
            _ => t.cases(next).into_iter().any(|(_, value)| value != variable && t.mentions(value, variable)),
        };
        let is_solved = self
            .quantities
            .iter()
            .any(|&quantity| quantity.now == variable && self.after(quantity, variable).is_some());
        if !accumulates || is_solved || self.counter.is_none() {
            return None;
        }
        let rounds = t.variable("rounds", &Type::Num);
        let step = self.in_round(next, t.sub(rounds, t.int(1)));
        let parts = t.subterms([initial, step]);
        let is_unspeakable = |op: &Op| matches!(op, Op::Entry | Op::After(_) | Op::Final { .. } | Op::Closure(..));
        let is_closed = [initial, step]
            .iter()
            .flat_map(|&term| t.free_variables(term))
            .all(|free| free == variable || free == rounds);
        let params =
            parts.iter().filter_map(|&part| if let Op::Param(local) = t.node(part).op { Some(local) } else { None });
        let mut params: Vec<LocalId> = params.collect();
        params.sort();
        (is_closed && !parts.iter().any(|&part| is_unspeakable(&t.node(part).op))).then(|| Fold {
            variable,
            name: String::new(),
            params,
            initial,
            rounds,
            step,
            declared: None,
        })
    }

    /// The value of a variable whose spec function is declared.
    pub(super) fn folded(&self, variable: Term, rounds: Term) -> Option<Term> {
        let (t, scope) = (self.t, &self.t.program[self.summary.function].scope);
        let fold = self.folds.iter().find(|fold| fold.variable == variable)?;
        let params = fold.params.iter().map(|&param| t.leaf(Op::Param(param), &scope.locals[param.index()].ty));
        let args = [t.state(Op::Anywhere)].into_iter().chain(params).chain([rounds]).collect();
        let type_args = (0..scope.type_params.len() as u16).map(Type::Param).collect();
        Some(t.raw(Op::Apply(Pure::Spec(fold.declared?), type_args), args, &fold.result(t.ty(variable))))
    }
}

impl Fold {
    /// A sum that would overflow has a value too.
    pub fn result(&self, variable: Type) -> Type {
        if let Type::Int(_) = variable { Type::Num } else { variable }
    }
}
