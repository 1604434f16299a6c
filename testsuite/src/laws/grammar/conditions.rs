//! Places and functions go in, and out comes a condition on them. Nothing here knows whether it is true.

use super::functions::Signature;
use super::places::{Place, Scope};
use super::plan::Feature;
use super::types::{Head, NUMBER, Ty, UNIT};

/// How deep terms and conditions nest.
const DEPTH: usize = 2;

pub(super) struct Conditions<'a> {
    scope: &'a Scope<'a>,
    places: Vec<Place>,
    functions: &'a [Signature],
    /// Whether `old` may be used.
    is_two_state: bool,
    /// Those of the places that the condition in the making has used.
    guards: Vec<String>,
}

/// A function value or a named function, with arguments.
struct Application {
    function: String,
    args: Vec<String>,
    result: Ty,
    is_named: bool,
}

impl Application {
    fn under(&self, predicate: &str) -> String {
        format!("{predicate}<{}>({})", self.function, self.args.join(", "))
    }
}

impl<'a> Conditions<'a> {
    pub fn new(scope: &'a Scope, places: Vec<Place>, functions: &'a [Signature]) -> Conditions<'a> {
        Conditions { scope, places, functions, is_two_state: false, guards: Vec::new() }
    }

    pub fn two_state(self) -> Conditions<'a> {
        Conditions { is_two_state: true, ..self }
    }

    /// True where a place that it uses does not exist.
    pub fn lenient(&mut self) -> String {
        let body = self.condition(DEPTH);
        self.guarded(body, "==>")
    }

    /// False where a place that it uses does not exist.
    pub fn strict(&mut self) -> String {
        let body = self.condition(DEPTH);
        self.guarded(body, "&&")
    }

    /// The test that most conditions share, on one place.
    pub fn within_bound(&mut self) -> String {
        let body = self.place(&NUMBER).map_or_else(|| "true".to_owned(), |place| self.scope.plan.bounded(&place));
        self.guarded(body, "&&")
    }

    /// What makes code abort, more often than not.
    pub fn failure(&mut self) -> String {
        let dice = &self.scope.plan.dice;
        let body = match dice.below(6) {
            0 | 1 => self.existence().map(|exists| format!("!{exists}")),
            2 | 3 => self.application(1, |_| true).map(|call| call.under("aborts_of")),
            4 => Some(format!("!({})", self.scope.plan.bounded(&self.term(0)))),
            _ => None,
        };
        let body = body.unwrap_or_else(|| self.condition(1));
        self.guarded(body, "&&")
    }

    pub fn number(&mut self) -> String {
        let term = self.term(DEPTH);
        self.guards.clear();
        term
    }

    fn guarded(&mut self, body: String, connective: &str) -> String {
        let guards = std::mem::take(&mut self.guards);
        if guards.is_empty() { body } else { format!("{} {connective} ({body})", guards.join(" && ")) }
    }

    fn mention(&mut self, place: &Place, is_old: bool) -> String {
        let timed = |text: &String| if is_old { format!("old({text})") } else { text.clone() };
        for guard in place.guards.iter().map(timed) {
            if !self.guards.contains(&guard) {
                self.guards.push(guard);
            }
        }
        timed(&place.in_spec)
    }

    fn pick(&self, fits: impl Fn(&Place) -> bool) -> Option<Place> {
        self.scope.plan.dice.pick_late(self.places.iter().filter(|place| fits(place))).cloned()
    }

    fn place(&mut self, ty: &Ty) -> Option<String> {
        let place = self.pick(|place| place.ty == *ty)?;
        Some(self.mention(&place, self.is_two_state && place.is_shared && self.scope.plan.dice.chance(30)))
    }

    fn operand(&mut self, ty: &Ty, depth: usize) -> Option<String> {
        match ty.head {
            Head::Number => Some(self.term(depth)),
            Head::Address => Some(self.scope.address()),
            Head::Mut => self.pick(|place| place.ty == ty.args[0]).map(|place| self.mention(&place, false)),
            _ => self.place(ty),
        }
    }

    fn term(&mut self, depth: usize) -> String {
        let (plan, dice) = (self.scope.plan, &self.scope.plan.dice);
        let term = match dice.below(12) {
            0 | 1 => None,
            2 if depth > 0 => Some(format!("{} {}", self.term(0), dice.among(["+ 1", "+ 1", "/ 2", "% 2"]))),
            3..6 if depth > 0 => self.outcome(depth - 1, &NUMBER).or_else(|| self.place(&NUMBER)),
            6 | 7 if depth > 0 && plan.has(Feature::SpecFunctions) => {
                Some(format!("{}measure({})", ["", "base::"][self.scope.module], self.term(0)))
            }
            _ => self.place(&NUMBER),
        };
        term.unwrap_or_else(|| plan.literal(60))
    }

    fn outcome(&mut self, depth: usize, ty: &Ty) -> Option<String> {
        let call = self.application(depth, |result| result == ty)?;
        let is_plain = self.scope.plan.dice.chance(if call.is_named { 60 } else { 10 });
        Some(if is_plain { format!("{}({})", call.function, call.args.join(", ")) } else { call.under("result_of") })
    }

    fn application(&mut self, depth: usize, fits: impl Fn(&Ty) -> bool) -> Option<Application> {
        let plan = self.scope.plan;
        let named = self.functions.iter().filter(|it| it.module <= self.scope.module && fits(&it.result));
        let named = plan.dice.pick(named.filter(|it| it.instance.is_empty()));
        let (function, params, result, is_named) = match named.filter(|_| plan.at_times(Feature::SpecCalls, 60)) {
            Some(named) => (named.path(self.scope.module), named.params.clone(), named.result.clone(), true),
            None => {
                let place = self.pick(|place| place.ty.signature().is_some_and(|(result, _)| fits(result)))?;
                let (result, params) = place.ty.signature()?;
                (self.mention(&place, false), params.to_vec(), result.clone(), false)
            }
        };
        let args = params.iter().map(|ty| self.operand(ty, depth.saturating_sub(1))).collect::<Option<_>>()?;
        Some(Application { function, args, result, is_named })
    }

    fn existence(&self) -> Option<String> {
        let resource = self.scope.plan.dice.pick(self.scope.resources())?;
        Some(format!("exists<{}>({})", self.scope.plan.spell(&resource), self.scope.address()))
    }

    fn condition(&mut self, depth: usize) -> String {
        type Rule<'a> = fn(&mut Conditions<'a>, usize) -> Option<String>;
        let (plan, nests) = (self.scope.plan, usize::from(depth == DEPTH));
        let rules: [(usize, Rule); 8] = [
            (8, Self::bound),
            (6, Self::equation),
            (2, Self::comparison),
            (if self.is_two_state { 5 } else { 0 }, Self::frame),
            (6, Self::behavior),
            (nests, Self::connective),
            (nests, Self::quantified),
            (nests * plan.weight(Feature::Labels, 6), Self::labelled),
        ];
        for _ in 0..8 {
            let known = self.guards.len();
            match plan.dice.weighted(&rules)(self, depth) {
                Some(condition) => return condition,
                None => self.guards.truncate(known),
            }
        }
        "true".to_owned()
    }

    fn bound(&mut self, depth: usize) -> Option<String> {
        let term = if self.scope.plan.dice.chance(25) { self.outcome(depth, &NUMBER) } else { self.place(&NUMBER) };
        Some(self.scope.plan.bounded(&term?))
    }

    fn equation(&mut self, depth: usize) -> Option<String> {
        let place = self.pick(|place| place.ty.is_value() && place.ty.head != Head::Address)?;
        let called = self.scope.plan.dice.chance(25).then(|| self.outcome(depth, &place.ty)).flatten();
        let (left, right) = (self.mention(&place, false), called.or_else(|| self.operand(&place.ty, depth))?);
        (left != right).then(|| format!("{left} == {right}"))
    }

    fn comparison(&mut self, depth: usize) -> Option<String> {
        let left = self.outcome(depth, &NUMBER).filter(|_| self.scope.plan.dice.chance(50));
        let (left, right) = (left.or_else(|| self.place(&NUMBER))?, self.term(depth));
        (left != right).then(|| format!("{left} {} {right}", self.scope.plan.dice.among(["<=", ">=", "!=", "=="])))
    }

    fn frame(&mut self, _: usize) -> Option<String> {
        let place = self.pick(|place| place.is_shared)?;
        let relation = if place.ty == NUMBER && self.scope.plan.dice.chance(30) { ">=" } else { "==" };
        Some(format!("{} {relation} {}", self.mention(&place, false), self.mention(&place, true)))
    }

    fn behavior(&mut self, depth: usize) -> Option<String> {
        let dice = &self.scope.plan.dice;
        let mut call = self.application(depth, |result| result.head != Head::Mut)?;
        Some(match dice.below(if self.is_two_state { 12 } else { 6 }) {
            0..3 => format!("!{}", call.under("aborts_of")),
            3 | 4 => call.under("requires_of"),
            5 => format!("!{}", call.under("requires_of")),
            _ => {
                if call.result != UNIT {
                    call.args.push(self.operand(&call.result, 0)?);
                }
                call.under("ensures_of")
            }
        })
    }

    fn connective(&mut self, depth: usize) -> Option<String> {
        let dice = &self.scope.plan.dice;
        let left = self.existence().filter(|_| dice.chance(40)).unwrap_or_else(|| self.condition(depth - 1));
        let right = self.existence().filter(|_| dice.chance(30)).unwrap_or_else(|| self.condition(depth - 1));
        (left != right).then(|| format!("({left}) {} ({right})", dice.among(["==>", "||", "=="])))
    }

    fn quantified(&mut self, depth: usize) -> Option<String> {
        let in_spec = "each".to_owned();
        self.places.push(Place { ty: NUMBER, read: None, write: None, in_spec, guards: vec![], is_shared: false });
        let body = self.condition(depth - 1);
        self.places.pop();
        let quantifier = self.scope.plan.dice.among(["forall", "forall", "exists"]);
        body.contains("each").then(|| format!("({quantifier} each in 0..4: {body})"))
    }

    fn labelled(&mut self, depth: usize) -> Option<String> {
        let dice = &self.scope.plan.dice;
        let mut in_state = Conditions::new(self.scope, self.places.clone(), self.functions);
        let there = in_state.condition(depth - 1);
        let there = in_state.guarded(there, dice.among(["&&", "==>"]));
        if self.is_two_state && dice.chance(50) {
            let call = self.application(1, |result| *result == UNIT)?;
            return Some(format!("(exists S in *: (..S |~ {}) && (S |~ {there}))", call.under("ensures_of")));
        }
        Some(format!("({} S in *: S |~ ({there}))", dice.among(["exists", "forall"])))
    }
}
