//! Quantifiers and choices.

use super::Checker;
use crate::*;
use move_syntax::{Loc, ast};

impl<'a> Checker<'_, 'a> {
    pub(super) fn quantifier(&mut self, quantifier: &'a ast::Quantifier, loc: Loc) -> Exp {
        let kind = match quantifier.kind {
            ast::QuantifierKind::Forall => QuantifierKind::Forall,
            ast::QuantifierKind::Exists => QuantifierKind::Exists,
            ast::QuantifierKind::Choose => QuantifierKind::Choose,
            ast::QuantifierKind::ChooseMin => QuantifierKind::ChooseMin,
        };
        let binders = self.binders(&quantifier.bindings);
        let triggers = self.triggers(&quantifier.triggers);
        let condition = quantifier.condition.as_ref().map(|condition| self.check(condition, &Type::Bool));
        let body = self.check(&quantifier.body, &Type::Bool);
        self.close_quantified_labels(&binders);
        let chosen = binders.first().and_then(Binder::local).map(|local| self.scope.locals[local.index()].ty.clone());
        let ty = match (kind, chosen.filter(|_| binders.len() == 1)) {
            (QuantifierKind::Forall | QuantifierKind::Exists, _) => Type::Bool,
            (QuantifierKind::ChooseMin, Some(ty)) if !self.types.require_integer(&ty) => {
                return self.fail(loc, "`choose min` needs a variable of an integer type");
            }
            (_, Some(ty)) => ty,
            (_, None) => return self.fail(loc, "a choice binds exactly one variable"),
        };
        let weight = self.weight(&quantifier.properties);
        ExpKind::Quantifier(Box::new(Quantifier { kind, binders, triggers, weight, condition, body })).at(ty, loc)
    }

    pub(super) fn binders(&mut self, bindings: &'a [ast::Binding]) -> Vec<Binder> {
        self.env.check_distinct(bindings.iter().map(|binding| &binding.name));
        let binder = |ast::Binding { name, domain }: &'a ast::Binding| match domain {
            ast::Domain::Type(ty) => {
                let ty = self.value_type(ty);
                Binder::Typed(self.declare_local(name, ty.clone()), ty)
            }
            ast::Domain::In(domain) => {
                let (domain, element) = self.domain(domain);
                Binder::In(self.declare_local(name, element), domain)
            }
            ast::Domain::States => Binder::State(self.quantify_label(name)),
        };
        bindings.iter().map(binder).collect()
    }

    pub(super) fn triggers(&mut self, triggers: &'a [Vec<ast::Exp>]) -> Vec<Vec<Exp>> {
        triggers.iter().map(|terms| terms.iter().map(|term| self.exp(term, None)).collect()).collect()
    }

    pub(super) fn weight(&mut self, properties: &'a [ast::Property]) -> Option<u32> {
        self.properties(properties).get("weight")?.as_u64()?.try_into().ok()
    }
}
