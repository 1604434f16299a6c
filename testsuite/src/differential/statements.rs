//! Random statements: assignments, borrows, calls with effects, branches and loops.

use super::code::{Code, code, text};
use super::generate::{Generator, MAX_ROUNDS};
use super::scope::{DATA, INTEGERS, Kind, Place, RESOURCES, Scope, Ty};

/// A `&mut` expression, and what may still be used while its value lives.
type Borrow = (Code, Scope);

impl Generator {
    pub fn statements(&mut self, scope: &Scope, count: usize, depth: u32) -> Code {
        let mut scope = scope.clone();
        let mut statements = Vec::new();
        for _ in 0..count {
            if self.one_in(5) {
                let ty = if self.one_in(2) { self.choose(&[Ty::Function, Ty::Hook]) } else { self.choose(DATA) };
                let name = self.name("v");
                statements.push(code(format!("let {name}: {} = $;\n", ty.name()), [self.expression(&scope, ty, 1)]));
                scope.declare(&name, ty, Kind::Local);
            }
            let statement = (0..8).find_map(|_| self.statement(&scope, depth));
            statements.extend(statement.map(|statement| code("$;\n", [statement]).shrinking_to("")));
        }
        code("$".repeat(statements.len()), statements)
    }

    fn block(&mut self, scope: &Scope, depth: u32) -> Code {
        let count = self.rng.usize(1..3);
        self.statements(scope, count, depth)
    }

    /// Gives nothing if the scope lacks what the chosen kind of statement needs.
    fn statement(&mut self, scope: &Scope, depth: u32) -> Option<Code> {
        match self.rng.u8(..if depth == 0 { 14 } else { 22 }) {
            0..5 => self.assignment(scope, |_| true),
            5 => self.assignment(scope, |place| place.ty == Ty::U64),
            6 | 7 => self.vector_change(scope),
            8..10 => self.call_with_references(scope),
            10..13 => self.memory_change(scope),
            13 => self.jump(scope),
            14 | 15 => {
                let condition = self.expression(scope, Ty::Bool, 1);
                let branches = [self.block(scope, depth - 1), self.statements(scope, 1, 0)];
                Some(code("if ($) {\n$} else {\n$}", [condition].into_iter().chain(branches)))
            }
            16 | 17 => self.bounded_loop(scope, depth - 1),
            18 => self.match_by_reference(scope),
            19 if self.one_in(2) => self.moving_reference(scope),
            _ => self.borrowing_block(scope, depth - 1),
        }
    }

    fn writable(&mut self, scope: &Scope, is_wanted: impl Fn(&Place) -> bool) -> Option<Place> {
        self.place(scope, |place| place.kind != Kind::ReadOnly && is_wanted(place))
    }

    fn assignment(&mut self, scope: &Scope, is_wanted: impl Fn(&Place) -> bool) -> Option<Code> {
        let place = self.writable(scope, is_wanted)?;
        let change = match INTEGERS.contains(&place.ty) && self.one_in(2) {
            true => self.operation(scope, place.ty, 1, "="),
            false => code("= $", [self.expression(scope, place.ty, 1 + u32::from(place.ty == Ty::U64))]),
        };
        Some(code("$ $", [self.path(scope, &place), change]))
    }

    fn plain_borrow(&mut self, scope: &Scope, ty: Ty) -> Option<Borrow> {
        let place = self.writable(scope, |place| place.ty == ty)?;
        // `&mut *r` would borrow a copy.
        let is_reference = place.path.starts_with("(*");
        let borrow = if is_reference { text(&place.root) } else { code("&mut $", [self.path(scope, &place)]) };
        Some((borrow, scope.without(&place.root)))
    }

    /// Also one that a branch chooses or a function returns.
    fn borrow(&mut self, scope: &Scope, ty: Ty) -> Option<Borrow> {
        let (template, first, second) = match self.rng.u8(..8) {
            0..3 => ("(if ($) $ else $)", ty, ty),
            3 | 4 => ("pick($, $, $)", ty, ty),
            5 if ty == Ty::U64 => ("inside($, $, $)", Ty::Pair, ty),
            6 if ty == Ty::U64 => {
                let (items, rest) = self.plain_borrow(scope, Ty::Numbers)?;
                return Some((code("last($)", [items]), rest));
            }
            _ => return self.plain_borrow(scope, ty),
        };
        let (first, rest) = self.plain_borrow(scope, first)?;
        let Some((second, rest)) = self.plain_borrow(&rest, second) else { return self.plain_borrow(scope, ty) };
        Some((code(template, [self.expression(scope, Ty::Bool, 1), first, second]), rest))
    }

    fn borrowing_block(&mut self, scope: &Scope, depth: u32) -> Option<Code> {
        let ty = self.writable(scope, |place| place.ty != Ty::Function)?.ty;
        let (borrow, rest) = self.borrow(scope, ty)?;
        let name = self.name("r");
        let inner = rest.with(&name, ty, Kind::Reference);
        let others = self.statements(&inner, 1, depth);
        let write = self.assignment(&inner, |place| place.root == name)?;
        Some(code(format!("{{\nlet {name} = $;\n$$;\n}}"), [borrow, others, write]))
    }

    /// A reference that is pointed at another place, perhaps in a loop.
    fn moving_reference(&mut self, scope: &Scope) -> Option<Code> {
        let (first, rest) = self.plain_borrow(scope, Ty::U64)?;
        let (second, rest) = self.plain_borrow(&rest, Ty::U64)?;
        let (name, counter) = (self.name("r"), self.name("k"));
        let head = if scope.may_loop { format!("for ({counter} in 0..{MAX_ROUNDS}) ") } else { String::new() };
        let write = self.assignment(&rest.with(&name, Ty::U64, Kind::Reference), |place| place.root == name)?;
        let template = format!("{{\nlet {name} = $;\n{head}{{\n$;\nif ($) {name} = $;\n}};\n*{name} /= 2;\n}}");
        Some(code(template, [first, write, self.expression(&rest, Ty::Bool, 1), second]))
    }

    fn match_by_reference(&mut self, scope: &Scope) -> Option<Code> {
        let (shape, rest) = self.borrow(scope, Ty::Shape)?;
        let (len, pair) = (self.name("len"), self.name("pair"));
        let line = rest.with(&len, Ty::U64, Kind::Reference);
        let arms = [self.block(&line, 0), self.block(&line.with(&pair, Ty::Pair, Kind::Reference), 0)];
        let patterns = (format!("Shape::Line {{ len: {len} }}"), format!("Shape::Rect {{ len: {len}, pair: {pair} }}"));
        let template = format!("match ($) {{\n{} => {{\n$}},\n{} => {{\n$}},\n_ => {{}}\n}}", patterns.0, patterns.1);
        Some(code(template, [shape].into_iter().chain(arms)))
    }

    fn vector_change(&mut self, scope: &Scope) -> Option<Code> {
        let (ty, element) = self.choose(&[(Ty::Numbers, Ty::U64), (Ty::Numbers, Ty::U64), (Ty::Pairs, Ty::Pair)]);
        let (vector, rest) = self.borrow(scope, ty)?;
        let (template, argument) = match self.rng.u8(..10) {
            0 => ("std::vector::pop_back($)", None),
            1 => ("std::vector::reverse($)", None),
            2 => ("std::vector::swap($, $, 1)", Some(self.index(&rest))),
            3 => ("std::vector::remove($, $)", Some(self.index(&rest))),
            4 => ("std::vector::swap_remove($, $)", Some(self.index(&rest))),
            5 => ("std::vector::append($, $)", Some(self.expression(&rest, ty, 0))),
            6 => ("std::vector::insert($, 1, $)", Some(self.expression(&rest, element, 0))),
            7 if ty == Ty::Numbers => ("opaque_push($, $)", Some(self.expression(&rest, element, 1))),
            _ => ("std::vector::push_back($, $)", Some(self.expression(&rest, element, 1))),
        };
        Some(code(template, [vector].into_iter().chain(argument)))
    }

    fn call_with_references(&mut self, scope: &Scope) -> Option<Code> {
        if let Some((helper, ty)) = scope.helper.as_ref().filter(|_| !self.one_in(3)) {
            let (target, rest) = self.borrow(scope, *ty)?;
            let call = code(format!("{helper}($, $)"), [target, self.expression(&rest, Ty::U64, 0)]);
            let Some(place) = self.writable(&rest, |place| place.ty == Ty::U64) else { return Some(call) };
            return Some(code("$ = $", [self.path(&rest, &place), call]));
        }
        let (target, rest) = self.borrow(scope, Ty::U64)?;
        if self.one_in(3) {
            return Some(code("opaque_exchange($, $)", [target, self.plain_borrow(&rest, Ty::U64)?.0]));
        }
        let name = self.name("r");
        let body = self.statements(&scope.captured().with(&name, Ty::U64, Kind::Reference), 1, 0);
        let template = match self.one_in(2) {
            true => format!("opaque_update(|{name}| {{\n$}}, $)"),
            false => format!("{{\nlet change = |{name}: &mut u64| {{\n$}};\nchange($)\n}}"),
        };
        Some(code(template, [body, target]))
    }

    fn memory_change(&mut self, scope: &Scope) -> Option<Code> {
        let resource = if self.one_in(2) { Ty::Cell } else { self.choose(RESOURCES) };
        if !scope.may_use(resource) {
            return None;
        }
        let (name, at) = (resource.name(), self.address());
        Some(match self.rng.u8(..if resource == Ty::Cell { 8 } else { 3 }) {
            0 => text(format!("move_from<{name}>({at})")),
            1 => code("move_to(owner, $)", [self.expression(scope, resource, 1)]),
            2 => {
                let free = format!("if (exists<{name}>(@0x1)) {{ move_from<{name}>(@0x1); }}");
                code(format!("{{ let new = $; {free}; move_to(owner, new) }}"), [self.expression(scope, resource, 1)])
            }
            3 | 4 => code(format!("opaque_deposit({at}, $)"), [self.expression(scope, Ty::U64, 1)]),
            5 => {
                let place = self.writable(scope, |place| place.ty == Ty::U64 && place.kind != Kind::Global)?;
                code(format!("$ = opaque_withdraw({at})"), [self.path(scope, &place)])
            }
            _ => {
                let parameter = self.name("at");
                let inner = scope.captured().with(&format!("Cell[{parameter}]"), Ty::Cell, Kind::Global);
                code(format!("opaque_visit(|{parameter}| {{\n$}}, {at})"), [self.statements(&inner, 1, 0)])
            }
        })
    }

    fn jump(&mut self, scope: &Scope) -> Option<Code> {
        let template = match &scope.returned {
            _ if scope.in_loop => format!("if ($) {}", self.choose(&["break", "continue"])),
            Some(returned) if self.one_in(2) => format!("if ($) return {returned}"),
            _ => format!("assert!($, {})", self.rng.u8(1..9)),
        };
        Some(code(template, [self.expression(scope, Ty::Bool, 1)]))
    }

    fn bounded_loop(&mut self, scope: &Scope, depth: u32) -> Option<Code> {
        if !scope.may_loop {
            return None;
        }
        let (counter, bound) = (self.name("k"), self.name("n"));
        let rounds = self.expression(scope, Ty::U64, 0);
        let inner = Scope { may_loop: false, in_loop: true, ..scope.with(&counter, Ty::U64, Kind::ReadOnly) };
        let head = match self.one_in(2) {
            true => format!("for ({counter} in 0..{bound}) {{"),
            false => format!("let {counter} = 0;\nwhile ({counter} < {bound}) {{\n{counter} += 1;"),
        };
        let template = format!("{{\nlet {bound} = $ % {};\n{head}\n$}}\n}}", MAX_ROUNDS + 1);
        Some(code(template, [rounds, self.block(&inner, depth)]))
    }
}
