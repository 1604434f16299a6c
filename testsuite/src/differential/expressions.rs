//! Random expressions of a given type. They may abort, but change nothing outside themselves.

use super::code::{Code, code, text};
use super::generate::Generator;
use super::scope::{DATA, INTEGERS, Kind, Place, Scope, Ty};

impl Generator {
    pub fn expression(&mut self, scope: &Scope, ty: Ty, depth: u32) -> Code {
        let expression = match self.rng.u8(..12) {
            _ if depth == 0 => self.leaf(scope, ty),
            0..3 => self.leaf(scope, ty),
            _ if ty == Ty::Function => self.function(scope, depth),
            3 => code("(if ($) $ else $)", self.expressions(scope, &[Ty::Bool, ty, ty], depth - 1)),
            4 if self.one_in(2) => self.matching(scope, ty, depth - 1),
            4 => {
                let name = self.name("z");
                let body = self.expression(&scope.captured().with(&name, ty, Kind::Local), ty, depth - 1);
                code(format!("apply<{}>(|{name}| $, $)", ty.name()), [body, self.leaf(scope, ty)])
            }
            5..9 if ty == Ty::U64 => self.call(scope, depth - 1),
            _ => self.construction(scope, ty, depth - 1),
        };
        expression.shrinking_to(ty.simplest())
    }

    pub fn expressions(&mut self, scope: &Scope, types: &[Ty], depth: u32) -> Vec<Code> {
        types.iter().map(|&ty| self.expression(scope, ty, depth)).collect()
    }

    pub fn place(&mut self, scope: &Scope, is_wanted: impl Fn(&Place) -> bool) -> Option<Place> {
        let places: Vec<&Place> = scope.places.iter().filter(|place| is_wanted(place)).collect();
        // The later of two, so that what was just declared gets used.
        let position = (!places.is_empty()).then(|| self.rng.usize(..places.len()).max(self.rng.usize(..places.len())));
        position.map(|position| places[position].clone())
    }

    pub fn path(&mut self, scope: &Scope, place: &Place) -> Code {
        let index = place.path.contains('$').then(|| self.index(&scope.without(&place.root)));
        code(&place.path, index)
    }

    pub fn index(&mut self, scope: &Scope) -> Code {
        if self.one_in(3) { code("$ % 2", [self.leaf(scope, Ty::U64)]) } else { text(self.choose(&["0", "0", "1"])) }
    }

    pub fn address(&mut self) -> &'static str {
        self.choose(&["x", "y"])
    }

    fn leaf(&mut self, scope: &Scope, ty: Ty) -> Code {
        match self.place(scope, |place| place.ty == ty) {
            Some(place) if !self.one_in(5) => self.path(scope, &place),
            _ if INTEGERS.contains(&ty) => self.number(ty),
            _ if ty == Ty::Function => self.function(scope, 1),
            _ => self.construction(scope, ty, 0),
        }
    }

    fn construction(&mut self, scope: &Scope, ty: Ty, depth: u32) -> Code {
        use Ty::*;
        let forms: &[(&str, &[Ty])] = match ty {
            Bool => return self.condition(scope, depth),
            Function => return self.function(scope, depth),
            U8 | U64 | U128 | I8 | I64 => return self.arithmetic(scope, ty, depth),
            Pair => &[("Pair { a: $, b: $ }", &[U64, I64])],
            Shape => &[
                ("Shape::Dot", &[]),
                ("Shape::Line { len: $ }", &[U64]),
                ("Shape::Rect { pair: $, len: $ }", &[Pair, U64]),
            ],
            Numbers => &[("vector<u64>[]", &[]), ("vector[$, $]", &[U64, U64]), ("vector[$, 5, $]", &[U64, U64])],
            Pairs => &[("vector[$]", &[Pair]), ("vector[$, $]", &[Pair, Pair])],
            Hook => &[("Hook { f: half }", &[]), ("{ let by = $; Hook { f: |z| shift(by, z) } }", &[U64])],
            Cell => &[("Cell { n: $, pair: $ }", &[U64, Pair])],
            Log => &[("Log { items: $ }", &[Numbers])],
        };
        let (template, types) = self.choose(forms);
        code(template, self.expressions(scope, types, depth))
    }

    fn arithmetic(&mut self, scope: &Scope, ty: Ty, depth: u32) -> Code {
        let (template, types) = match self.rng.u8(..12) {
            0 | 1 => (format!("($ as {})", ty.name()), vec![self.choose(INTEGERS)]),
            2 if ty.is_signed() => ("(-$)".to_owned(), vec![ty]),
            2 if ty == Ty::U8 => (format!("($ {} $)", self.choose(&["&", "|", "^", "<<", ">>"])), vec![ty, ty]),
            3 if !ty.is_signed() => {
                (format!("($ {} {})", self.choose(&["<<", ">>"]), self.choose(&[1, 3, 7])), vec![ty])
            }
            _ => {
                let (left, operation) = (self.expression(scope, ty, depth), self.operation(scope, ty, depth, ""));
                return code("($ $)", [left, operation]);
            }
        };
        code(template, self.expressions(scope, &types, depth))
    }

    /// An operator, then `suffix`, then the right operand. Few are nonlinear, since those cost the solver most.
    pub fn operation(&mut self, scope: &Scope, ty: Ty, depth: u32, suffix: &str) -> Code {
        let operator = self.choose(&["+", "+", "+", "-", "-", "*", "/", "%"]);
        let operand = match operator {
            "*" | "/" | "%" if !self.one_in(6) => self.number(ty),
            _ => self.expression(scope, ty, depth),
        };
        code(format!("{operator}{suffix} $"), [operand])
    }

    fn number(&mut self, ty: Ty) -> Code {
        let value = if ty.is_signed() { self.choose(&[-3, -2, -1, -1, 1, 2, 5]) } else { self.rng.i8(1..8) };
        text(if value < 0 { format!("({value}{})", ty.name()) } else { format!("{value}{}", ty.name()) })
    }

    fn condition(&mut self, scope: &Scope, depth: u32) -> Code {
        let compared = self.place(scope, |place| DATA.contains(&place.ty) && place.ty != Ty::Bool);
        let ty = compared.map_or(Ty::U64, |place| place.ty);
        let (template, types) = match self.rng.u8(..8) {
            0 if depth > 0 => (format!("($ {} $)", self.choose(&["&&", "||", "&& !"])), vec![Ty::Bool; 2]),
            1 | 2 if scope.may_use(Ty::Cell) => (format!("exists<Cell>({})", self.address()), vec![]),
            0..6 if ty == Ty::Shape => (format!("($ is {})", self.choose(&["Dot", "Line", "Line | Rect"])), vec![ty]),
            _ if INTEGERS.contains(&ty) => {
                (format!("($ {} $)", self.choose(&["<", "<=", ">", ">=", "==", "!="])), vec![ty, ty])
            }
            _ => (format!("($ {} $)", self.choose(&["==", "!="])), vec![ty, ty]),
        };
        code(template, self.expressions(scope, &types, depth))
    }

    fn matching(&mut self, scope: &Scope, ty: Ty, depth: u32) -> Code {
        let (len, pair) = (self.name("len"), self.name("pair"));
        let parts = [
            self.leaf(scope, Ty::Shape),
            self.expression(&scope.with(&len, Ty::U64, Kind::Local), ty, depth),
            self.expression(&scope.with(&pair, Ty::Pair, Kind::Local), ty, depth),
            self.leaf(scope, ty),
        ];
        let arms = format!("Shape::Line {{ len: {len} }} => $, Shape::Rect {{ pair: {pair}, .. }} => $, _ => $");
        code(format!("(match ($) {{ {arms} }})"), parts)
    }

    fn function(&mut self, scope: &Scope, depth: u32) -> Code {
        match self.rng.u8(..6) {
            0 => text("half"),
            1 => code("compose($, $)", self.expressions(scope, &[Ty::Function; 2], depth.saturating_sub(1))),
            _ => {
                let name = self.name("z");
                let inner = scope.captured().with(&name, Ty::U64, Kind::Local);
                code(format!("|{name}| $"), [self.construction(&inner, Ty::U64, depth.saturating_sub(1))])
            }
        }
    }

    /// Gives a `u64`.
    fn call(&mut self, scope: &Scope, depth: u32) -> Code {
        let callee = self.place(scope, |place| matches!(place.ty, Ty::Function | Ty::Hook));
        let vector = self.place(scope, |place| matches!(place.ty, Ty::Numbers | Ty::Pairs));
        match (self.rng.u8(..8), callee, vector) {
            (0..4, Some(callee), _) => {
                let template = if callee.ty == Ty::Hook { "($.f)($)" } else { "($)($)" };
                code(template, [text(callee.path), self.expression(scope, Ty::U64, depth)])
            }
            (4, _, Some(vector)) => code("$.length()", [self.path(scope, &vector)]),
            (5, ..) if scope.may_use(Ty::Cell) && scope.may_use(Ty::Log) => {
                let at = self.name("at");
                let inner = scope.captured().with(&format!("Cell[{at}]"), Ty::Cell, Kind::Global);
                let body = self.construction(&inner, Ty::U64, 0);
                code(format!("opaque_read(|{at}| $, {})", self.address()), [body])
            }
            _ => {
                let callee = self.choose(&["apply", "opaque_apply", "opaque_apply", "opaque_twice"]);
                code(format!("{callee}($, $)"), self.expressions(scope, &[Ty::Function, Ty::U64], depth))
            }
        }
    }
}
