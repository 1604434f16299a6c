//! The statements of a body. A rule that does not apply in the scope gives `None`, and another is tried.

use super::conditions::Conditions;
use super::functions::Writer;
use super::places::{Place, Variable};
use super::plan::Feature;
use super::types::{Head, NUMBER, SIGNER, Ty, UNIT};
use super::values::FUEL;
use crate::laws::listing::Role;

/// Of the guesses at one point of a body, few are true.
const GUESSES: usize = 4;
const MAX_DEPTH: usize = 3;

type Rule<'a> = fn(&mut Writer<'a>) -> Option<()>;

impl<'a> Writer<'a> {
    /// Some statements, with a use of each parameter somewhere among them.
    pub(super) fn body(&mut self, count: usize) {
        let dice = &self.scope.plan.dice;
        let mut steps: Vec<Option<Variable>> = self.scope.variables.iter().cloned().map(Some).collect();
        steps.extend(vec![None; count]);
        dice.shuffle(&mut steps);
        for step in steps {
            match step {
                Some(param) => self.make_use_of(&param),
                None => self.statement(),
            }
        }
        if self.role == Role::Helper && dice.chance(25) {
            self.assertions();
        }
    }

    pub(super) fn lambda_body(&mut self) {
        let dice = &self.scope.plan.dice;
        if let Some(lent) = self.scope.variables.last().filter(|param| param.ty.head == Head::Mut) {
            self.make_use_of(&lent.clone());
        }
        match dice.below(10) {
            0..3 => _ = self.write_among(self.scope.memory()).or_else(|| self.ghost_update()),
            3..7 => self.statement(),
            _ => {}
        }
    }

    /// Calls a function value in it, or writes through it.
    fn make_use_of(&mut self, variable: &Variable) {
        let (dice, places) = (&self.scope.plan.dice, self.scope.inside(variable));
        if variable.ty.head == Head::Mut && dice.chance(65) {
            self.write_among(places.clone());
        }
        if let Some(call) = dice.chance(80).then(|| self.invocation(places, None, 1)).flatten() {
            self.keep(call);
        }
    }

    fn statement(&mut self) {
        let (plan, nests) = (self.scope.plan, usize::from(self.depth < MAX_DEPTH));
        let is_helper = self.role == Role::Helper;
        let rules: [(usize, Rule<'a>); 13] = [
            (if is_helper { 8 } else { 24 }, Self::call_statement),
            (4, Self::invocation_statement),
            (6, Self::assignment),
            (if is_helper { 3 } else { 1 }, Self::assertions),
            (nests * 2, Self::declaration),
            (nests * (2 + plan.weight(Feature::GlobalInvariants, 4)), Self::excursion),
            (nests * plan.weight(Feature::Branches, 3), Self::branch),
            (nests * plan.weight(Feature::Loops, 6), Self::repetition),
            (plan.weight(Feature::Ghosts, 8), Self::ghost_update),
            (plan.weight(Feature::Aborts, 4), Self::abort),
            (plan.weight(Feature::Publishing, 8), Self::publication),
            (usize::from(is_helper && self.depth == 1) * plan.weight(Feature::Recursion, 10), Self::recursive_call),
            (usize::from(is_helper) * plan.weight(Feature::Divergence, 4), Self::endless_loop),
        ];
        (0..6).find_map(|_| plan.dice.weighted(&rules)(self));
    }

    /// Binds the result of a call, and goes on to use it.
    fn keep(&mut self, (call, ty): (String, Ty)) {
        if ty == UNIT {
            return self.line(Role::Optional, format!("{call};"));
        }
        let variable = Variable::fixed(self.bind(&ty, call), ty);
        if self.scope.variables.len() < 12 {
            self.make_use_of(&variable);
        }
        // A reference that stayed in scope would lock what it came from.
        self.scope.variables.retain(|it| it.ty.head != Head::Mut || it.name != variable.name);
    }

    fn call_statement(&mut self) -> Option<()> {
        self.call(None, FUEL).map(|call| self.keep(call))
    }

    fn invocation_statement(&mut self) -> Option<()> {
        self.invocation(self.scope.places(), None, 1).map(|call| self.keep(call))
    }

    fn recursive_call(&mut self) -> Option<()> {
        self.recursion().map(|call| self.keep(call))
    }

    fn declaration(&mut self) -> Option<()> {
        let ty = self.scope.any_type();
        let name = self.fresh(&ty, 1, true)?;
        self.make_use_of(&Variable::fixed(name, ty));
        Some(())
    }

    fn assignment(&mut self) -> Option<()> {
        self.write_among(self.scope.places())
    }

    /// What callers can see is picked more often.
    fn target(&self, places: Vec<Place>) -> Option<Place> {
        let dice = &self.scope.plan.dice;
        let (shared, local): (Vec<_>, _) =
            places.into_iter().filter(|it| it.write.is_some()).partition(|it| it.is_shared);
        dice.pick(if shared.is_empty() || !local.is_empty() && dice.chance(25) { local } else { shared })
    }

    fn write_among(&mut self, places: Vec<Place>) -> Option<()> {
        let place = self.target(places)?;
        let value = self.value(&place.ty, 1).filter(|value| Some(value) != place.read.as_ref())?;
        self.line(Role::Optional, format!("{} = {value};", place.write?));
        Some(())
    }

    /// Changes a number, does something else, and puts it back. In between it may be borrowed, and break invariants.
    fn excursion(&mut self) -> Option<()> {
        let plan = self.scope.plan;
        let place = self.target(self.scope.places().into_iter().filter(|place| place.ty == NUMBER).collect())?;
        let restored = if plan.dice.chance(70) { self.bind(&NUMBER, place.read.clone()?) } else { plan.literal(100) };
        let mut target = place.write.clone()?;
        if !plan.at_times(Feature::Suspension, 70) {
            target = format!("*{}", self.bind(&NUMBER.inside(Head::Mut), place.borrowed()?));
        }
        self.line(Role::Optional, format!("{target} = {};", plan.literal(15)));
        self.depth_limited(|this| match this.any_call(None, 1).filter(|_| plan.dice.chance(85)) {
            Some(call) => this.keep(call),
            None => this.statement(),
        });
        self.line(Role::Optional, format!("{target} = {restored};"));
        self.scope.variables.retain(|it| {
            it.ty.head != Head::Mut || place.write == Some(format!("*{}", it.name)) || target != format!("*{}", it.name)
        });
        Some(())
    }

    /// Statements that are not nested can still beget each other.
    fn depth_limited(&mut self, write: impl FnOnce(&mut Self)) {
        const MAX_LINES: usize = 40;
        if self.lines.len() < MAX_LINES {
            write(self);
        }
    }

    fn branch(&mut self) -> Option<()> {
        self.line(Role::Optional, format!("if ({}) {{", self.test()));
        self.nested(|this| {
            this.statement();
            this.line(Role::Fixed, "};");
        });
        Some(())
    }

    fn repetition(&mut self) -> Option<()> {
        let counter = self.name_for(&NUMBER);
        self.line(Role::Optional, format!("let {counter} = 0; while ({counter} < 2) {{"));
        let guesses = self.guesses();
        self.nested(|this| {
            this.statement();
            this.line(Role::Fixed, format!("{counter} += 1;"));
            this.line(Role::Fixed, "} spec {");
            this.line(Role::Optional, format!("invariant {counter} <= 2;"));
            guesses.iter().for_each(|guess| this.line(Role::Claim, format!("invariant {guess};")));
            this.line(Role::Fixed, "};");
        });
        Some(())
    }

    fn endless_loop(&mut self) -> Option<()> {
        let test = if self.scope.plan.dice.chance(40) { "true".to_owned() } else { self.test() };
        self.line(Role::Optional, format!("while ({test}) {{}};"));
        Some(())
    }

    fn guesses(&self) -> Vec<String> {
        let mut conditions = Conditions::new(&self.scope, self.scope.places(), self.callees);
        (0..GUESSES).map(|_| conditions.lenient()).collect()
    }

    fn assertions(&mut self) -> Option<()> {
        self.guesses().iter().for_each(|guess| self.line(Role::Claim, format!("spec {{ assert {guess}; }};")));
        Some(())
    }

    fn ghost_update(&mut self) -> Option<()> {
        let (plan, ghost) = (self.scope.plan, self.scope.ghost()?.in_spec);
        let number = || Conditions::new(&self.scope, self.scope.places(), &[]).number();
        let value = if plan.dice.chance(40) { format!("{ghost} + 1") } else { number() };
        if !plan.at_times(Feature::Lets, 70) {
            self.line(Role::Optional, format!("spec {{ update {ghost} = {value}; }};"));
            return Some(());
        }
        let named = format!("let named = {};", number());
        let mut scope = self.scope.clone();
        scope.variables.push(Variable::fixed("named", NUMBER));
        let mut conditions = Conditions::new(&scope, scope.places(), &[]);
        self.line(Role::Optional, "spec {");
        self.nested(|this| {
            this.line(Role::Optional, named);
            this.line(Role::Optional, format!("update {ghost} = {value};"));
            (0..GUESSES).for_each(|_| this.line(Role::Claim, format!("assert {};", conditions.lenient())));
            this.line(Role::Fixed, "};");
        });
        Some(())
    }

    fn abort(&mut self) -> Option<()> {
        self.line(Role::Optional, format!("assert!({}, {});", self.test(), self.scope.plan.dice.below(3)));
        Some(())
    }

    fn publication(&mut self) -> Option<()> {
        let plan = self.scope.plan;
        let is_own = |ty: &Ty| plan.shape(ty).is_some_and(|shape| shape.module == self.scope.module);
        let resource = plan.dice.pick(self.scope.resources().into_iter().filter(is_own))?;
        let statement = match self.value(&SIGNER, 0).filter(|_| plan.dice.chance(60)) {
            Some(signer) => format!("move_to({signer}, {});", self.pack(&resource, 1)?),
            None => format!("move_from<{}>({});", plan.spell(&resource), self.scope.address()),
        };
        self.line(Role::Optional, statement);
        Some(())
    }
}
