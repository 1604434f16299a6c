//! Generates statements: declarations, assignments and control flow.

use super::generate::{Generator, Holds, Ty};
use crate::differential::code::{Code, code, text};

impl Generator {
    /// One to `most` lines. What they declare stays in scope.
    pub fn statements(&mut self, most: usize, depth: usize) -> Code {
        let count = 1 + self.below(most);
        let lines: Vec<Code> = (0..count).map(|_| self.statement(depth).shrinking_to("")).collect();
        code("$".repeat(count), lines)
    }

    fn statement(&mut self, depth: usize) -> Code {
        let inner = depth.saturating_sub(1);
        match self.below(16) {
            0..3 => self.declaration(depth),
            3..6 if depth > 0 => self.control(inner),
            6 if self.in_loop => {
                let jump = self.pick(&["if ($) break;\n", "if ($) continue;\n"]);
                self.form(jump, &[Ty::Bool], inner)
            }
            7 => {
                let ty = self.ty();
                let unused = self.pick(&["$;\n", "_ = $;\n", "let _unused = $;\n"]);
                self.form(unused, &[ty], depth)
            }
            _ => code("$;\n", [self.effect(depth)]),
        }
    }

    fn declaration(&mut self, depth: usize) -> Code {
        let (name, ty) = (self.name(), self.ty());
        let (pattern, value, ty, holds) = match self.below(12) {
            0 | 1 => (name.to_owned(), self.reference(ty, true, depth), ty, Holds::Mutable),
            2 => (name.to_owned(), self.reference(ty, false, depth), ty, Holds::Shared),
            3 => (
                format!("Point {{ x: {name}, .. }}"),
                self.reference(Ty::Point, true, depth),
                Ty::Number,
                Holds::Mutable,
            ),
            4 => (format!("({name}, _)"), self.form("($, $)", &[ty, Ty::Number], depth), ty, Holds::Value),
            5 => {
                let pattern =
                    self.pick(&["Shape::Box { .. }", "Shape::Ring { size: _ }", "Shape::Box { size: _unused, .. }"]);
                return code(format!("let {pattern} = $;\n"), [self.base(Ty::Shape, false, depth)]);
            }
            6 => {
                let types = [Ty::Bool, Ty::Number, ty, Ty::Number, ty];
                (
                    format!("(_, {name})"),
                    self.form("if ($) ($, $) else { ($, $) }", &types, depth.min(1)),
                    ty,
                    Holds::Value,
                )
            }
            7 => {
                let pattern = format!("Line {{ marks: _, start: Point {{ y: {name}, x: _ }} }}");
                (pattern, self.exp(Ty::Line, depth), Ty::Number, Holds::Value)
            }
            _ => (format!("{name}: {}", ty.name()), self.exp(ty, depth), ty, Holds::Value),
        };
        self.declare(name, ty, holds);
        code(format!("let {pattern} = $;\n"), [value])
    }

    fn block(&mut self, depth: usize) -> Code {
        self.scoped(|generator| code("{\n$}", [generator.statements(2, depth)]))
    }

    fn control(&mut self, depth: usize) -> Code {
        match self.below(11) {
            0 | 1 => code("if ($) $;\n", [self.exp(Ty::Bool, depth), self.block(depth)]),
            2 => code("if ($) $ else $;\n", [self.exp(Ty::Bool, depth), self.effect(depth), self.block(depth)]),
            3 | 4 => self.scoped(|generator| {
                let (from, name) = (generator.exp(Ty::Number, depth), generator.name());
                // The body may not change the counter, so that the loop ends.
                generator.declare(name, Ty::Number, Holds::Captured);
                let to = generator.exp(Ty::Number, depth);
                generator.in_loop = true;
                code(format!("for ({name} in ($ % 2)..($ % 4)) $;\n"), [from, to, generator.block(depth)])
            }),
            5 => self.scoped(|generator| {
                generator.in_loop = false;
                let condition = generator.exp(Ty::Bool, depth);
                generator.in_loop = true;
                let template = "let round = 0;\nwhile ({ round += 1; round < 3 } && $) $\n_ = round;\n";
                code(template, [condition, generator.block(depth)])
            }),
            6 if self.may_return => self.form("if ($) return vector[$];\n", &[Ty::Bool, Ty::Number], depth),
            7 => self.form("assert!($ || $, $);\n", &[Ty::Bool, Ty::Bool, Ty::Number], depth),
            8 => self.scoped(|generator| {
                generator.in_loop = true;
                let jump = generator.pick(&["break", "continue"]);
                let template = format!(
                    "let lap = 0;\n'at{depth}: loop {{\nlap += 1;\nif (lap > 2) break;\n\
                     for (_step in 0..2) {{\n$;\nif ($) {jump} 'at{depth}\n}};\n$\n}};\n"
                );
                code(template, [generator.effect(depth), generator.exp(Ty::Bool, depth), generator.block(depth)])
            }),
            _ => code("$;\n", [self.block(depth)]),
        }
    }

    /// An expression without a value that changes something.
    pub fn effect(&mut self, depth: usize) -> Code {
        let (ty, inner) = (self.ty(), depth.saturating_sub(1));
        let effect = match self.below(18) {
            // Operands are mostly these locals, so this is what shows the order in which they are read.
            0..4 if depth < 2 => {
                let ty = self.pick(&[Ty::Number, Ty::Number, ty]);
                let value = if ty == Ty::Number { text((50 + self.below(40)).to_string()) } else { self.exp(ty, 1) };
                self.variable(ty, &[Holds::Value]).map_or_else(|| text("()"), |local| code("$ = $", [local, value]))
            }
            4..7 => {
                let template =
                    self.pick(&["$ += $", "$ += $", "$ ^= $", "$ |= $", "$ *= $ % 9", "$ %= $ + 1", "$ -= $ % 2"]);
                code(template, [self.place(Ty::Number, true, depth), self.exp(Ty::Number, inner)])
            }
            7 => code("$.push_back($)", [self.base(Ty::Numbers, true, depth), self.exp(Ty::Number, inner)]),
            8 => code("$.shift($)", [self.base(Ty::Point, true, depth), self.exp(Ty::Number, inner)]),
            9 => self.parallel_assignment(inner),
            10 if self.may_use_storage && self.one_in(8) => {
                text("Store { count: _, origin: _ } = move_from<Store>(@0x7)")
            }
            11 => code("$.swap($, $)", [self.base(Ty::Numbers, true, depth), self.index(inner), self.index(inner)]),
            12 if depth > 0 => {
                let numbers = self.reference(Ty::Numbers, true, inner);
                code("inline_each($, |each| *each += $)", [numbers, self.in_lambda(true, None, Ty::Number, inner)])
            }
            _ => code("$ = $", [self.place(ty, true, depth), self.exp(ty, inner)]),
        };
        effect.shrinking_to("()")
    }

    fn parallel_assignment(&mut self, depth: usize) -> Code {
        let [first, second] = [(); 2].map(|()| self.variable(Ty::Number, &[Holds::Value]).map(|it| it.to_string()));
        let second = second.filter(|second| Some(second) != first.as_ref());
        let [first, second] = [first, second].map(|name| name.unwrap_or_else(|| "_".to_owned()));
        match self.below(5) {
            0 => self.form(&format!("Point {{ y: {first}, x: {second} }} = $"), &[Ty::Point], depth),
            1 => self.form(&format!("({first}, {second}) = both($, $)"), &[Ty::Number; 2], depth),
            2 => {
                let pattern = format!("Line {{ start: Point {{ x: {first}, y: {second} }}, marks: _ }}");
                self.form(&format!("{pattern} = $"), &[Ty::Line], depth)
            }
            _ => self.form(&format!("({first}, {second}) = ($, $)"), &[Ty::Number; 2], depth),
        }
    }
}
