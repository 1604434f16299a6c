//! Calls of functions and of function values, and closures of named functions.

use super::functions::{Signature, Writer};
use super::places::Place;
use super::plan::Feature;
use super::types::{Head, NUMBER, Ty};
use crate::laws::listing::Role;

/// An expression and its type.
type Call = (String, Ty);

impl Writer<'_> {
    /// With the wanted result, if there is a wish.
    pub(super) fn any_call(&mut self, wanted: Option<&Ty>, fuel: usize) -> Option<Call> {
        let invoked = self.scope.plan.dice.chance(50).then(|| self.invocation(self.scope.places(), wanted, fuel));
        invoked.flatten().or_else(|| self.call(wanted, fuel))
    }

    pub(super) fn invocation(&mut self, places: Vec<Place>, wanted: Option<&Ty>, fuel: usize) -> Option<Call> {
        let fits = |(result, _): (&Ty, &[Ty])| wanted.is_none_or(|wanted| wanted == result);
        let callable =
            places.into_iter().filter(|place| place.read.is_some() && place.ty.signature().is_some_and(fits));
        let place = self.scope.plan.dice.pick_late(callable)?;
        let (result, params) = place.ty.signature()?;
        Some((format!("({})({})", place.read?, self.arguments(params, fuel)?.join(", ")), result.clone()))
    }

    pub(super) fn call(&mut self, wanted: Option<&Ty>, fuel: usize) -> Option<Call> {
        let fitting = self.callees.iter().filter(|callee| callee.module <= self.scope.module).filter_map(|callee| {
            let mut known = vec![None; callee.instance.len()];
            wanted.is_none_or(|wanted| callee.result.matches(wanted, &mut known)).then_some((callee, known))
        });
        let (callee, known) = self.scope.plan.dice.pick_late(fitting)?;
        let (path, type_args) = self.instance(callee, known);
        let params: Vec<Ty> = callee.params.iter().map(|param| param.instantiate(&type_args)).collect();
        Some((format!("{path}({})", self.arguments(&params, fuel)?.join(", ")), callee.result.instantiate(&type_args)))
    }

    /// A call of the function itself, under a test that may or may not end the recursion.
    pub(super) fn recursion(&mut self) -> Option<Call> {
        let (plan, current) = (self.scope.plan, self.current);
        let mut args = self.arguments(&current.params, 0)?;
        let counter = current.params.iter().position(|param| *param == NUMBER);
        let test = match counter.filter(|_| !plan.at_times(Feature::Divergence, 50)) {
            Some(position) => {
                let counter = self.scope.variables.iter().find(|variable| variable.ty == NUMBER)?;
                args[position] = format!("{} - 1", counter.name);
                format!("{} > 0", counter.name)
            }
            None => self.test(),
        };
        let type_args: Vec<Ty> = (0..current.instance.len()).map(|index| Ty::plain(Head::Param(index))).collect();
        let call = format!("if ({test}) {}{}({})", current.name, plan.spell_arguments(&type_args), args.join(", "));
        let otherwise = match current.result.head {
            Head::Unit => String::new(),
            _ => format!(" else {}", self.value(&current.result, 0)?),
        };
        Some((call + &otherwise, current.result.clone()))
    }

    /// A named function, with its first parameters captured.
    pub(super) fn closure(&mut self, ty: &Ty, fuel: usize) -> Option<String> {
        let (plan, (_, open)) = (self.scope.plan, ty.signature()?);
        let itself = (self.role != Role::Subject && plan.at_times(Feature::Recursion, 50)).then_some(self.current);
        let fitting =
            self.callees.iter().chain(itself).filter(|it| it.module <= self.scope.module).filter_map(|callee| {
                let (captured, rest) = callee.params.split_at(callee.params.len().checked_sub(open.len())?);
                let mut known = vec![None; callee.instance.len()];
                let fits = Ty::function(rest.to_vec(), callee.result.clone()).matches(ty, &mut known);
                // Capturing a value of the type that is being made would have no end.
                let can_capture = |param: &Ty| param.is_value() && (fuel > 0 || *param == NUMBER);
                (fits && captured.iter().all(can_capture)).then_some((callee, captured, known))
            });
        let (callee, captured, known) = plan.dice.pick(fitting)?;
        let (path, type_args) = self.instance(callee, known);
        if captured.is_empty() {
            return Some(path);
        }
        let mut args = Vec::new();
        for param in captured.iter().map(|param| param.instantiate(&type_args)) {
            let value = self.value(&param, fuel)?;
            let is_variable = self.scope.variables.iter().any(|variable| variable.name == value);
            args.push(if is_variable { value } else { self.bind(&param, value) });
        }
        let names: Vec<String> = self.parameters(open).into_iter().map(|param| param.name).collect();
        Some(format!("|{}| {path}({})", names.join(", "), [args, names.clone()].concat().join(", ")))
    }

    fn arguments(&mut self, params: &[Ty], fuel: usize) -> Option<Vec<String>> {
        params.iter().map(|param| self.value(param, fuel)).collect()
    }

    /// Fills in the type arguments that are not known, and names the function with them.
    fn instance(&self, callee: &Signature, known: Vec<Option<Ty>>) -> (String, Vec<Ty>) {
        let plan = self.scope.plan;
        let percent_usual = if self.scope.type_params > 0 { 30 } else { 70 };
        let guess = |usual: &Ty| if plan.dice.chance(percent_usual) { usual.clone() } else { self.scope.any_type() };
        let args = known.into_iter().zip(&callee.instance).map(|(known, usual)| known.unwrap_or_else(|| guess(usual)));
        let args: Vec<Ty> = args.collect();
        (callee.path(self.scope.module) + &plan.spell_arguments(&args), args)
    }
}
