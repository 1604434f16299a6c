//! A type goes in, and out comes an expression of it. Whatever is more than a place gets a `let` of its own first.

use super::contracts;
use super::functions::Writer;
use super::places::Variable;
use super::plan::Feature;
use super::types::{Head, NUMBER, Ty, UNIT};
use crate::laws::listing::Role;

/// How many calls, packs and lambdas may lie behind one value.
pub(super) const FUEL: usize = 2;

impl Writer<'_> {
    pub(super) fn value(&mut self, ty: &Ty, fuel: usize) -> Option<String> {
        let (plan, dice) = (self.scope.plan, &self.scope.plan.dice);
        let places = self.scope.places().into_iter().filter(|place| place.ty == *ty.dereferenced());
        match ty.head {
            Head::Address if plan.at_times(Feature::Addresses, 25) => Some(dice.among(["@0x1", "@0x2"]).to_owned()),
            Head::Address => Some(self.scope.address()),
            Head::Signer => self.scope.variables.iter().find(|it| it.ty == *ty).map(|it| it.name.clone()),
            Head::Mut => match dice.pick(places.filter_map(|place| place.borrowed())).filter(|_| dice.chance(85)) {
                Some(borrowed) => Some(borrowed),
                None => {
                    let initial = self.value(&ty.args[0], fuel)?;
                    Some(format!("&mut {}", self.bind(&ty.args[0], initial)))
                }
            },
            Head::Number if dice.chance(30) => Some(plan.literal(65)),
            _ => {
                let known = dice.pick_late(places.filter_map(|place| place.read));
                if known.is_some() && (fuel == 0 || dice.chance(70)) {
                    return known;
                }
                self.fresh(ty, fuel.saturating_sub(1), fuel > 0).or(known)
            }
        }
    }

    /// What a body ends with.
    pub(super) fn result(&mut self, ty: &Ty) -> Option<String> {
        if ty.head != Head::Mut {
            return self.value(ty, FUEL);
        }
        let called = self.scope.plan.dice.chance(40).then(|| self.any_call(Some(ty), 0)).flatten();
        let lent = self.scope.locals().into_iter().filter(|place| place.is_shared && place.ty == ty.args[0]);
        called.map(|(call, _)| call).or_else(|| self.scope.plan.dice.pick(lent)?.borrowed())
    }

    pub(super) fn bind(&mut self, ty: &Ty, value: String) -> String {
        let name = self.name_for(ty);
        let binding = self.binding(&name, ty);
        self.line_or(
            Role::Optional,
            format!("{binding}{value};"),
            self.simplest(ty).map(|it| format!("{binding}{it};")),
        );
        self.scope.variables.push(Variable { name: name.clone(), ty: ty.clone(), is_assignable: true });
        name
    }

    fn binding(&self, name: &str, ty: &Ty) -> String {
        format!("let {name}: {} = ", self.scope.plan.spell(ty))
    }

    pub(super) fn fresh(&mut self, ty: &Ty, fuel: usize, may_call: bool) -> Option<String> {
        let plan = self.scope.plan;
        if let Some((call, _)) = (may_call && plan.dice.chance(45)).then(|| self.any_call(Some(ty), fuel)).flatten() {
            return Some(self.bind(ty, call));
        }
        if may_call && plan.at_times(Feature::Branches, 25) {
            let (first, second) = (self.value(ty, fuel)?, self.value(ty, fuel)?);
            return Some(self.bind(ty, format!("if ({}) {first} else {second}", self.test())));
        }
        let made = match ty.head {
            Head::Number if !may_call => return Some(plan.literal(65)),
            Head::Number => format!("{} {}", self.value(ty, 0)?, plan.dice.among(["+ 1", "+ 1", "/ 2", "% 2"])),
            Head::Vector => format!("vector[{}]", self.value(&ty.args[0], fuel)?),
            Head::Map => {
                let (entry, map) = (self.value(&ty.args[0], fuel)?, self.bind(ty, "dict::empty()".to_owned()));
                self.line(Role::Optional, format!("{map}.put(0, {entry});"));
                return Some(map);
            }
            Head::Function if plan.has(Feature::Storage) => self.closure(ty, fuel)?,
            Head::Function => match plan.dice.chance(60).then(|| self.closure(ty, fuel)).flatten() {
                Some(closure) => closure,
                None => return self.lambda(ty),
            },
            _ => self.pack(ty, fuel)?,
        };
        Some(self.bind(ty, made))
    }

    pub(super) fn pack(&mut self, ty: &Ty, fuel: usize) -> Option<String> {
        let plan = self.scope.plan;
        let shape = plan.shape(ty).filter(|shape| plan.is_open(shape, self.scope.module))?;
        let field =
            |(name, field): &(&str, Ty)| Some(format!("{name}: {}", self.value(&field.instantiate(&ty.args), fuel)?));
        let fields: Vec<String> = shape.fields.iter().map(field).collect::<Option<_>>()?;
        Some(format!("{} {{ {} }}", plan.spell(ty), fields.join(", ")))
    }

    fn lambda(&mut self, ty: &Ty) -> Option<String> {
        const MAX_DEPTH: usize = 4;
        let (plan, (result, params)) = (self.scope.plan, ty.signature().filter(|_| self.depth < MAX_DEPTH)?);
        let (name, params, first_line) = (self.name_for(ty), self.parameters(params), self.lines.len());
        let (binding, names) = (self.binding(&name, ty), Vec::from_iter(params.iter().map(|it| it.name.as_str())));
        let fallback = self.simplest(ty).map(|it| format!("{binding}{it};"));
        self.line_or(Role::Optional, format!("{binding}|{}| {{", names.join(", ")), fallback);
        let is_complete = self.nested(|this| {
            let captured = this.scope.variables.iter().filter(|it| it.ty.is_value());
            this.scope.variables = captured.map(|it| Variable::fixed(&it.name, it.ty.clone())).chain(params).collect();
            let on_entry = this.scope.clone();
            this.lambda_body();
            this.tail(result)?;
            if plan.at_times(Feature::LambdaContracts, 60) {
                this.line(Role::Fixed, "} spec {");
                if let Some(clause) =
                    contracts::precondition(&on_entry, this.callees, 25 + plan.weight(Feature::Preconditions, 50))
                {
                    this.line(Role::Optional, clause);
                }
                let results = [Variable::fixed("result", result.clone())];
                this.clauses(contracts::postconditions(&on_entry, this.callees, &results));
            }
            this.line(Role::Fixed, "};");
            Some(())
        });
        if is_complete.is_none() {
            self.lines.truncate(first_line);
            return None;
        }
        self.scope.variables.push(Variable { name: name.clone(), ty: ty.clone(), is_assignable: true });
        Some(name)
    }

    /// The condition of a branch.
    pub(super) fn test(&self) -> String {
        let plan = self.scope.plan;
        let numbers = self.scope.places().into_iter().filter(|place| place.ty == NUMBER).filter_map(|place| place.read);
        let number = plan.dice.pick(numbers).unwrap_or_else(|| plan.literal(50));
        if plan.dice.chance(70) { plan.bounded(&number) } else { format!("{number} != {}", plan.literal(50)) }
    }

    /// An expression that needs nothing in scope.
    pub(super) fn simplest(&self, ty: &Ty) -> Option<String> {
        let plan = self.scope.plan;
        Some(match ty.head {
            Head::Number => plan.literal(100),
            Head::Vector => "vector[]".to_owned(),
            Head::Map => "dict::empty()".to_owned(),
            Head::Function if !plan.has(Feature::Storage) => {
                let (result, params) = ty.signature()?;
                let body = if *result == UNIT { "{}".to_owned() } else { self.simplest(result)? };
                format!("|{}| {body}", vec!["_"; params.len()].join(", "))
            }
            _ => {
                let shape = plan.shape(ty).filter(|shape| plan.is_open(shape, self.scope.module))?;
                let field = |(name, field): &(&str, Ty)| {
                    Some(format!("{name}: {}", self.simplest(&field.instantiate(&ty.args))?))
                };
                format!(
                    "{} {{ {} }}",
                    shape.name,
                    shape.fields.iter().map(field).collect::<Option<Vec<_>>>()?.join(", ")
                )
            }
        })
    }
}
