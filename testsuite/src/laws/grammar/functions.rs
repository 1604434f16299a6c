//! The functions so far go in, and out comes one more: its signature, and the lines of its body and contract.

use super::contracts::{self, Clauses};
use super::places::{Scope, Variable};
use super::plan::{Feature, Plan};
use super::types::{ADDRESS, Head, NUMBER, SIGNER, TYPE_PARAMS, Ty, UNIT};
use crate::laws::listing::{Line, Role};

#[derive(Clone)]
pub(in crate::laws) struct Signature {
    pub name: String,
    pub module: usize,
    pub(super) params: Vec<Ty>,
    pub(super) result: Ty,
    /// For each type parameter, the type of the plan that it was put in place of.
    pub(super) instance: Vec<Ty>,
}

impl Signature {
    pub fn new(plan: &Plan, name: String, module: usize, role: Role, is_first: bool) -> Signature {
        let dice = &plan.dice;
        let any_param = || if dice.chance(25) { plan.any_type().inside(Head::Mut) } else { plan.any_type() };
        let count = if role == Role::Subject { dice.among([0, 0, 0, 1, 1, 2]) } else { dice.among([0, 1, 1, 1, 2, 2]) };
        let mut params: Vec<Ty> = (0..count).map(|_| if dice.chance(30) { NUMBER } else { any_param() }).collect();
        let mut result = match dice.below(10) {
            0..3 => UNIT,
            3..6 => NUMBER,
            6 => params
                .iter()
                .find(|param| param.head == Head::Mut)
                .map_or(NUMBER, |lent| if dice.chance(50) { lent.clone() } else { NUMBER.inside(Head::Mut) }),
            _ => plan.any_type(),
        };
        // Some functions are made to fit a function type, with their first parameters captured.
        let fitted = dice.pick(plan.types.iter().filter_map(Ty::signature));
        let percent_fitted = match () {
            () if is_first && plan.has(Feature::HigherOrder) => 80,
            () if plan.has(Feature::Storage) => 50,
            () => 20,
        };
        if let Some((returned, open)) = fitted.filter(|_| role == Role::Helper && dice.chance(percent_fitted)) {
            params.retain(|param| param.is_value() && dice.chance(40));
            params.extend_from_slice(open);
            result = returned.clone();
        } else {
            if let Some(taken) =
                plan.any_function_type().filter(|_| role == Role::Helper && plan.at_times(Feature::HigherOrder, 85))
            {
                // It comes with what a call of it needs.
                params.retain(|_| dice.chance(25));
                if let Some((returned, needed)) = taken.signature() {
                    params.extend(needed.iter().filter(|_| dice.chance(80)).cloned());
                    result = dice.among([returned, returned, &taken, &result]).clone();
                }
                params.push(taken);
            }
            params.extend(plan.at_times(Feature::Addresses, 70).then_some(ADDRESS));
            params.extend(plan.at_times(Feature::Publishing, 70).then_some(SIGNER));
        }
        let mut signature = Signature { name, module, params, result, instance: Vec::new() };
        if plan.at_times(Feature::Generics, if role == Role::Subject { 15 } else { 60 }) {
            (0..dice.among([1, 1, 1, 2])).for_each(|_| signature.generalize(plan));
        }
        signature
    }

    /// Puts a new type parameter in place of a type.
    fn generalize(&mut self, plan: &Plan) {
        let parts = self.params.iter().flat_map(Ty::parts).filter(|part| plan.types.contains(part));
        let chosen = plan.dice.pick(parts).map_or(NUMBER, Ty::clone);
        let param = Ty::plain(Head::Param(self.instance.len()));
        for ty in self.params.iter_mut().chain([&mut self.result]).filter(|_| plan.dice.chance(90)) {
            *ty = ty.replaced(&|part| (*part == chosen).then(|| param.clone()));
        }
        self.instance.push(chosen);
    }

    pub(super) fn path(&self, from: usize) -> String {
        format!("{}{}", if from == self.module { "" } else { "base::" }, self.name)
    }
}

/// The state of writing one function. `statements`, `values` and `calls` are its rules.
pub(super) struct Writer<'a> {
    pub scope: Scope<'a>,
    pub current: &'a Signature,
    pub callees: &'a [Signature],
    pub role: Role,
    pub lines: Vec<Line>,
    pub depth: usize,
    names: usize,
}

impl Writer<'_> {
    pub fn line(&mut self, role: Role, text: impl Into<String>) {
        self.lines.push(Line::new(self.depth, role, text));
    }

    pub fn line_or(&mut self, role: Role, text: String, fallback: Option<String>) {
        let fallback = fallback.filter(|fallback| *fallback != text);
        self.lines.push(Line { fallback, ..Line::new(self.depth, role, text) });
    }

    pub fn clauses(&mut self, clauses: Clauses) {
        clauses.into_iter().for_each(|(role, text)| self.line(role, text));
    }

    /// References have names of their own, by which a guess about them is known.
    pub fn name_for(&mut self, ty: &Ty) -> String {
        self.names += 1;
        format!("{}{}", if ty.head == Head::Mut { "r_" } else { "x" }, self.names)
    }

    pub fn parameters(&mut self, types: &[Ty]) -> Vec<Variable> {
        types.iter().map(|ty| Variable::fixed(self.name_for(ty), ty.clone())).collect()
    }

    /// Writes one level deeper. What is declared there stays there.
    pub fn nested<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.variables.clone();
        self.depth += 1;
        let written = write(self);
        self.depth -= 1;
        self.scope.variables = outer;
        written
    }

    /// Ends a body with a value of the type.
    pub fn tail(&mut self, ty: &Ty) -> Option<()> {
        if *ty != UNIT {
            let value = self.result(ty)?;
            self.line_or(Role::Fixed, value, self.simplest(ty));
        }
        Some(())
    }

    /// Ends a body with its two newest numbers, so that a claim can speak of what it has computed.
    fn observations(&mut self) {
        let numbers = self.scope.locals().into_iter().filter(|place| place.ty == NUMBER && place.guards.is_empty());
        let mut numbers: Vec<String> = numbers.filter_map(|place| place.read).collect();
        self.line(Role::Fixed, "(");
        self.nested(|this| {
            for _ in 0..2 {
                let number = numbers.pop().unwrap_or_else(|| "0".to_owned());
                this.line_or(Role::Fixed, format!("{number},"), Some("0,".to_owned()));
            }
            this.line(Role::Fixed, ")");
        });
    }

    fn header(&self, result: &str) -> String {
        let (plan, Signature { name, module, instance, .. }) = (self.scope.plan, self.current);
        let attribute = if plan.has(Feature::Storage) && self.role == Role::Helper { "#[persistent] " } else { "" };
        let visibility = match plan.dice.chance(if plan.has(Feature::Suspension) { 10 } else { 40 }) {
            true => "public ",
            false if *module < plan.last_module() => "friend ",
            false => "",
        };
        let generics: Vec<_> =
            TYPE_PARAMS[..instance.len()].iter().map(|it| format!("{it}: {}", plan.abilities())).collect();
        let generics = if generics.is_empty() { String::new() } else { format!("<{}>", generics.join(", ")) };
        let params: Vec<_> =
            self.scope.variables.iter().map(|it| format!("{}: {}", it.name, plan.spell(&it.ty))).collect();
        let colon = if result.is_empty() { "" } else { ": " };
        format!("{attribute}{visibility}fun {name}{generics}({}){colon}{result} {{", params.join(", "))
    }
}

/// Absent if the body finds no value of the result's type.
pub(in crate::laws) fn function(
    plan: &Plan,
    current: &Signature,
    callees: &[Signature],
    role: Role,
) -> Option<Vec<Line>> {
    let scope = Scope { plan, module: current.module, type_params: current.instance.len(), variables: Vec::new() };
    let mut writer = Writer { scope, current, callees, role, lines: Vec::new(), depth: 0, names: 0 };
    writer.scope.variables = writer.parameters(&current.params);
    let is_subject = role == Role::Subject;
    let observes = is_subject && plan.dice.chance(85);
    let result = if observes { format!("({0}, {0})", plan.spell(&NUMBER)) } else { plan.spell(&current.result) };
    writer.line(role, writer.header(&result));
    let walks = plan.at_times(Feature::Sequences, if is_subject { 15 } else { 70 });
    let over_states = walks.then(|| writer.nested(Writer::walk)).flatten();
    writer.nested(|this| {
        if over_states.is_none() {
            this.body(plan.dice.among(if is_subject { [1, 1, 2, 2, 3] } else { [0, 0, 1, 1, 2] }));
        }
        if observes {
            this.observations()
        } else {
            this.tail(&current.result)?
        };
        Some(())
    })?;

    let results = match observes {
        true => vec![Variable::fixed("result_1", NUMBER), Variable::fixed("result_2", NUMBER)],
        false => vec![Variable::fixed("result", current.result.clone())],
    };
    let mut named = callees.to_vec();
    named.extend((!observes && plan.dice.chance(25)).then(|| current.clone()));
    let clauses = [
        contracts::pragmas(&writer.scope, if is_subject { 5 } else { 50 }),
        contracts::premises(
            &writer.scope,
            &named,
            if is_subject { 10 } else { 20 + plan.weight(Feature::Preconditions, 55) },
        ),
        contracts::postconditions(&writer.scope, &named, &results),
        contracts::abort_conditions(&writer.scope, &named),
        over_states.unwrap_or_default(),
    ];
    writer.nested(|this| {
        this.line(Role::Fixed, format!("}} spec {} {{", current.name));
        this.clauses(clauses.concat());
        this.line(Role::Fixed, "}");
    });
    Some(writer.lines)
}
