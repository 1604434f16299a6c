//! A loop of calls, with a contract over its sequence of states.

use super::contracts::Clauses;
use super::functions::Writer;
use super::types::{ADDRESS, Head, NUMBER, Ty, UNIT};
use crate::laws::listing::Role;

/// A call that code and specifications spell alike, with `i` for the round.
struct Step {
    callee: String,
    args: Vec<String>,
    result: Ty,
}

impl Step {
    fn predicate(&self, name: &str, more: Option<String>) -> String {
        format!("{name}<{}>({})", self.callee, self.args.iter().cloned().chain(more).collect::<Vec<_>>().join(", "))
    }

    fn leads(&self, from: &str, to: &str) -> String {
        let result = (self.result != UNIT).then(|| self.predicate("result_of", None));
        format!("({from}..{to} |~ {})", self.predicate("ensures_of", result))
    }
}

impl Writer<'_> {
    /// Writes the loop. Some of its clauses are off by one round.
    pub(super) fn walk(&mut self) -> Option<Clauses> {
        let dice = &self.scope.plan.dice;
        let steps: Vec<Step> = (0..dice.among([1, 1, 2])).map(|_| self.step()).collect::<Option<_>>()?;
        let count = self.variable_of(&NUMBER).filter(|_| dice.chance(60)).unwrap_or_else(|| dice.below(4).to_string());
        let calls: Vec<String> = steps.iter().map(|it| format!("{}({});", it.callee, it.args.join(", "))).collect();
        self.line(Role::Fixed, format!("for (i in 0..{count}) {{ {} }};", calls.join(" ")));

        let labels = if steps.len() == 1 { vec!["S[i]", "S[i + 1]"] } else { vec!["S[i]", "T[i]", "S[i + 1]"] };
        let leads: Vec<String> =
            steps.iter().zip(labels.windows(2)).map(|(step, ends)| step.leads(ends[0], ends[1])).collect();
        let mut clauses = vec![(Role::Optional, format!("ensures forall i in 0..{count}: {};", leads.join(" && ")))];
        let near = || format!("{count}{}", dice.among(["", "", "", " - 1", " + 1"]));
        clauses.extend((0..2).map(|_| (Role::Claim, format!("ensures S[{}].. |~ same_memory();", near()))));
        for (step, start) in steps.iter().zip(labels) {
            let aborts = step.predicate("aborts_of", None);
            clauses.push((Role::AbortClaim, format!("aborts_if exists i in 0..{}: {start} |~ {aborts};", near())));
        }
        for lent in self.scope.variables.iter().filter(|it| it.ty.head == Head::Mut) {
            clauses.push((Role::Claim, format!("ensures {0} == (S[{1}] |~ {0});", lent.name, near())));
        }
        Some(clauses)
    }

    fn step(&self) -> Option<Step> {
        let (plan, module) = (self.scope.plan, self.scope.module);
        let values = self.scope.variables.iter().filter_map(|it| Some((it.name.clone(), it.ty.signature()?)));
        let named = self.callees.iter().filter(|it| it.module <= module && it.instance.is_empty());
        let callees = named.map(|it| (it.path(module), (&it.result, &it.params[..]))).chain(values);
        let (callee, (result, params)) =
            plan.dice.pick_late(callees.filter(|(_, (result, _))| result.head != Head::Mut))?;
        let arg = |ty: &Ty| match self.variable_of(ty) {
            _ if *ty == NUMBER && plan.dice.chance(40) => Some(format!("(i as {})", plan.spell(ty))),
            None if *ty == NUMBER => Some(plan.literal(70)),
            None if *ty == ADDRESS => Some("@0x1".to_owned()),
            found => found,
        };
        Some(Step { callee, args: params.iter().map(arg).collect::<Option<_>>()?, result: result.clone() })
    }

    fn variable_of(&self, ty: &Ty) -> Option<String> {
        self.scope.plan.dice.pick(self.scope.variables.iter().filter(|it| it.ty == *ty)).map(|it| it.name.clone())
    }
}
