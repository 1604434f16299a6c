//! Generates values. Each is an operand that needs no further parentheses.

use super::generate::{Generator, Holds, Ty};
use crate::differential::code::{Code, code, text};

impl Generator {
    pub fn exp(&mut self, ty: Ty, depth: usize) -> Code {
        let exp = match (depth.checked_sub(1), self.below(10)) {
            (None, _) | (_, 0..2) => self.leaf(ty),
            (Some(inner), 2) => self.place(ty, false, inner + 1),
            (Some(inner), 3..6) => self.wrapped(ty, inner),
            (Some(inner), _) => self.operation(ty, inner),
        };
        exp.shrinking_to(ty.constant())
    }

    /// Fills each `$` with a value of the next type.
    pub fn form(&mut self, template: &str, types: &[Ty], depth: usize) -> Code {
        let parts: Vec<Code> = types.iter().map(|&ty| self.exp(ty, depth)).collect();
        code(template, parts)
    }

    fn leaf(&mut self, ty: Ty) -> Code {
        match (self.variable(ty, &[Holds::Value, Holds::Captured]), self.below(12)) {
            (Some(variable), 0) => code("(copy $)", [variable]),
            (Some(variable), 1..10) => variable,
            _ if ty == Ty::Number => text(self.pick(&["0u64", "2u64", "40u64", "THREE"])),
            _ => text(ty.constant()),
        }
    }

    /// The forms that any type has.
    fn wrapped(&mut self, ty: Ty, depth: usize) -> Code {
        match self.below(20) {
            0 => self.form("({ $ })", &[ty], depth),
            1 => self.form(&format!("($: {})", ty.name()), &[ty], depth),
            2 => self.form("(*&$)", &[ty], depth),
            3 => self.form("pass($)", &[ty], depth),
            4 => self.form("inline_pass($)", &[ty], depth),
            5 => code("inline_read($)", [self.reference(ty, true, depth)]),
            6 => code("inline_run(|| $)", [self.in_lambda(true, None, ty, depth)]),
            7 => self.form("(if ($) $ else $)", &[Ty::Bool, ty, ty], depth),
            8 | 9 => self.matching(ty, depth),
            10 => {
                self.scoped(|generator| code("({\n$$\n})", [generator.statements(2, depth), generator.exp(ty, depth)]))
            }
            11 => code(
                "(if ($ || $) $ else $)",
                [self.exp(Ty::Bool, depth), self.leaf(Ty::Bool), self.exp(ty, depth), self.jump()],
            ),
            12 => {
                let template = self.pick(&[
                    "Duo($, $).0",
                    "Duo($, $).1",
                    "vector[$, $][1]",
                    "({ let Duo(.., it) = Duo($, $); it })",
                ]);
                self.form(template, &[ty, ty], depth)
            }
            13 => match self.variable(ty, &[Holds::Value]) {
                Some(local) => text(format!("({{ {local} = move {local}; {local} }})")),
                None => self.leaf(ty),
            },
            14 => self.form("({ let late; if ($) late = $ else late = $; late })", &[Ty::Bool, ty, ty], depth),
            _ => code("({ $; $ })", [self.effect(depth), self.exp(ty, depth)]),
        }
    }

    /// Leaves the expression that it stands in.
    fn jump(&mut self) -> Code {
        text(match self.below(5) {
            0 | 1 if self.in_loop => self.pick(&["break", "continue"]),
            0..4 if self.may_return => "return vector[99]",
            _ => "abort 98",
        })
    }

    /// Operators without parentheses, so that their precedence counts.
    fn chain(&mut self, depth: usize) -> Code {
        let links =
            [" + $", " * $ % 97", " & $", " | $", " ^ $", " >> 1 & $", " << 2 | $", " / 2 + $", " + 9 - 3 * 2 + $"];
        let template = format!("(${}{})", self.pick(&links), self.pick(&links));
        self.form(&template, &[Ty::Number; 3], depth)
    }

    fn operation(&mut self, ty: Ty, depth: usize) -> Code {
        use Ty::*;
        let forms: &[(&str, &[Ty])] = match ty {
            Number if self.one_in(3) => return self.call(depth),
            Number if self.one_in(6) => return self.chain(depth),
            Number => &[
                ("($ + $)", &[Number, Number]),
                ("($ + $ * $ % 50)", &[Number, Number, Number]),
                ("($ & $ | $ ^ 5)", &[Number, Number, Number]),
                ("($ + 50 - $ % 60)", &[Number, Number]),
                ("($ / ($ + 1) >> 1)", &[Number, Number]),
                ("mix($, $)", &[Number, Number]),
                ("inline_mix($, $)", &[Number, Number]),
                ("($ as u64)", &[Small]),
                ("($ as u64)", &[Number]),
                ("(if ($) { $ } else { $ } + $)", &[Bool, Number, Number, Number]),
                ("(if ($) $ else $ + $)", &[Bool, Number, Number, Number]),
                ("({ if ($) { $ } else { $ }\n*$ % 1000 })", &[Bool, Number, Number, Number]),
                ("$.spend($)", &[Point, Number]),
                ("((($ as u256) << 250 >> 249) as u64)", &[Number]),
                ("(((($ as i128) - 60) / 7 % ($ as i128) + 200) as u64)", &[Number, Signed]),
            ],
            Small => &[("($ + $)", &[Small, Small]), ("($ << $ % 9)", &[Small, Small]), ("($ % 300 as u8)", &[Number])],
            Signed => &[
                ("(-$)", &[Signed]),
                ("($ * $)", &[Signed, Signed]),
                ("($ / $)", &[Signed, Signed]),
                ("($ % $ - 1)", &[Signed, Signed]),
                ("($ as i8)", &[Small]),
                ("(-(128i8))", &[]),
            ],
            Bool if self.one_in(3) => return self.comparison(depth),
            Bool => &[
                ("($ < $)", &[Number, Number]),
                ("($ >= $)", &[Signed, Signed]),
                ("($ && $ || !$)", &[Bool, Bool, Bool]),
                ("(!$)", &[Bool]),
                ("(!$ == $ || $ & 1 != 0 && $)", &[Bool, Bool, Number, Bool]),
                ("($ is Shape::Dot | Shape::Ring)", &[Shape]),
            ],
            Point => &[("Point { x: $, y: $ }", &[Number, Number]), ("Point { y: $, x: $ }", &[Number, Number])],
            Line => &[
                ("Line { start: $, marks: $ }", &[Point, Numbers]),
                ("Line { marks: $, start: $ }", &[Numbers, Point]),
            ],
            Numbers => &[("vector[$, $]", &[Number, Number]), ("vector[$, $, $]", &[Number; 3]), ("PAIR", &[])],
            Points => &[("vector[$, $]", &[Point, Point])],
            Shape => &[
                ("Shape::Dot", &[]),
                ("Shape::Ring { size: $ }", &[Number]),
                ("Shape::Box { corner: $, size: $ }", &[Point, Number]),
            ],
            Action => return code(format!("($: {})", ty.name()), [self.lambda(depth)]),
        };
        let (template, types) = self.pick(forms);
        self.form(template, types, depth)
    }

    fn call(&mut self, depth: usize) -> Code {
        match self.below(12) {
            0 | 1 => code("bump($)", [self.reference(Ty::Number, true, depth)]),
            2 => code("$.weigh($)", [self.base(Ty::Point, false, depth), self.exp(Ty::Number, depth)]),
            3 => code("$.length()", [self.base(Ty::Numbers, false, depth)]),
            4 => {
                let (start, name) = (self.exp(Ty::Number, depth), self.name());
                code(
                    format!("inline_repeat($, |{name}| $)"),
                    [start, self.in_lambda(true, Some(name), Ty::Number, depth)],
                )
            }
            5 => self.form("Wrapper($)($)", &[Ty::Action, Ty::Number], depth),
            6 => {
                let callee =
                    code("({ $; mix })($, $)", [self.effect(depth), self.leaf(Ty::Number), self.leaf(Ty::Number)]);
                callee.shrinking_to("1u64")
            }
            7 => code("$.pop_back()", [self.base(Ty::Numbers, true, depth)]),
            8 => {
                let ty = self.pick(&[Ty::Signed, Ty::Line, Ty::Points, Ty::Shape]);
                code("(std::bcs::to_bytes($).pop_back() as u64)", [self.reference(ty, false, depth)])
            }
            9 => {
                let amount = self.in_lambda(false, Some("given"), Ty::Number, depth);
                let template = "(|to: &mut u64, Duo(given, _): Duo<u64>| { *to += $; *to })($, Duo($, 0))";
                code(template, [amount, self.reference(Ty::Number, true, depth), self.leaf(Ty::Number)])
            }
            _ => self.form("($)($)", &[Ty::Action, Ty::Number], depth),
        }
    }

    fn comparison(&mut self, depth: usize) -> Code {
        let ty = self.ty();
        match self.below(7) {
            // Two lambdas of one text are equal only if the compiler curries them.
            0 | 1 => {
                let lambda = self.lambda(depth.max(1));
                code("is_same($, $)", [lambda.clone(), lambda])
            }
            2 => code("($ != $)", [self.reference(ty, false, depth), self.reference(ty, false, depth)]),
            3 => code("($ is Shape::Box)", [self.base(Ty::Shape, false, depth)]),
            _ => self.form("($ == $)", &[ty, ty], depth),
        }
    }

    fn lambda(&mut self, depth: usize) -> Code {
        if self.one_in(8) {
            return text(self.pick(&["next", "twice"]));
        }
        let body = self.in_lambda_with(false, Some("given"), |generator| {
            let ty = generator.ty();
            match generator.below(6) {
                0 => generator.form("mix($, given)", &[Ty::Number], depth),
                1 => generator.form("{ mix(given, $) }", &[Ty::Number], depth),
                2 | 3 => generator.form("last($, given)", &[ty], depth),
                _ => generator.exp(Ty::Number, depth),
            }
        });
        code("|given: u64| $", [body])
    }

    fn matching(&mut self, ty: Ty, depth: usize) -> Code {
        let (subject, holds) = match self.below(10) {
            0 => return self.arms("($)", &[Ty::Number], &["0", "1..=3", "k"], ty, depth),
            1 => return self.arms("(($, $))", &[Ty::Number, Ty::Bool], &["(1, true)", "(k, false)", "_"], ty, depth),
            2 => {
                let patterns = ["(Shape::Dot, _)", "(Shape::Box { size: k, .. }, Shape::Box { .. })", "_"];
                return self.arms("(($, $))", &[Ty::Shape, Ty::Shape], &patterns, ty, depth);
            }
            3 => {
                let patterns = ["(Shape::Ring { size: k }, _)", "(Shape::Box { .. }, 1)", "_"];
                return self.arms("(($, $))", &[Ty::Shape, Ty::Number], &patterns, ty, depth);
            }
            4 => (self.reference(Ty::Shape, true, depth), Holds::Mutable),
            5 => (self.base(Ty::Shape, false, depth), Holds::Nothing),
            6 => {
                let patterns = ["Shape::Box { corner: Point { x: 18, y: k }, .. }", "Shape::Ring { size: 0..3 }", "_"];
                return self.arms("($)", &[Ty::Shape], &patterns, ty, depth);
            }
            7 => {
                let patterns = ["Duo(Shape::Ring { size: k }, _)", "Duo(_, Shape::Box { size: k, .. })", "_"];
                return self.arms("(Duo($, $))", &[Ty::Shape, Ty::Shape], &patterns, ty, depth);
            }
            _ => (self.exp(Ty::Shape, depth), Holds::Value),
        };
        let patterns = ["Shape::Ring { size: k }", "Shape::Box { size: k, corner: _ }", "_"];
        self.match_on(code("($)", [subject]), &patterns, holds, ty, depth)
    }

    fn arms(&mut self, subject: &str, types: &[Ty], patterns: &[&str], ty: Ty, depth: usize) -> Code {
        let subject = self.form(subject, types, depth);
        self.match_on(subject, patterns, Holds::Value, ty, depth)
    }

    /// A pattern may bind the number `k`. The last one matches everything.
    fn match_on(&mut self, subject: Code, patterns: &[&str], holds: Holds, ty: Ty, depth: usize) -> Code {
        let mut parts = vec![subject];
        for (index, pattern) in patterns.iter().enumerate() {
            parts.push(self.scoped(|generator| {
                if pattern.contains('k') {
                    generator.declare("k", Ty::Number, holds);
                }
                match index + 1 < patterns.len() && generator.one_in(3) {
                    true => generator.form(&format!("{pattern} if $ => $,\n"), &[Ty::Bool, ty], depth),
                    false => generator.form(&format!("{pattern} => $,\n"), &[ty], depth),
                }
            }));
        }
        code(format!("(match $ {{\n{}}})", "$".repeat(patterns.len())), parts)
    }
}
