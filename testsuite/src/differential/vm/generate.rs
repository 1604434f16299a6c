//! A seed goes in, the body of a function comes out. This file has the types, the variables in scope and the dice.
//!
//! Programs are well typed, but the generator does not track borrows, so the compiler refuses some.

use crate::differential::code::{Code, code, text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ty {
    Number,
    Small,
    Signed,
    Bool,
    Point,
    Line,
    Numbers,
    Points,
    Shape,
    Action,
}

impl Ty {
    pub fn name(self) -> &'static str {
        match self {
            Ty::Number => "u64",
            Ty::Small => "u8",
            Ty::Signed => "i8",
            Ty::Bool => "bool",
            Ty::Point => "Point",
            Ty::Line => "Line",
            Ty::Numbers => "vector<u64>",
            Ty::Points => "vector<Point>",
            Ty::Shape => "Shape",
            Ty::Action => "|u64|u64 has copy + drop",
        }
    }

    pub fn constant(self) -> &'static str {
        match self {
            Ty::Number => "1u64",
            Ty::Small => "3u8",
            Ty::Signed => "(-4i8)",
            Ty::Bool => "true",
            Ty::Point => "Point { x: 5, y: 6 }",
            Ty::Line => "Line { start: Point { x: 7, y: 8 }, marks: vector[9, 10] }",
            Ty::Numbers => "vector[11u64, 12]",
            Ty::Points => "vector[Point { x: 13, y: 14 }, Point { x: 15, y: 16 }]",
            Ty::Shape => "Shape::Box { size: 17, corner: Point { x: 18, y: 19 } }",
            Ty::Action => "(next: |u64|u64 has copy + drop)",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Holds {
    Value,
    /// A value that the enclosing lambda captures, and so may not change.
    Captured,
    Shared,
    Mutable,
    /// Nothing that may be named here. It still hides outer variables.
    Nothing,
}

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub name: &'static str,
    pub ty: Ty,
    pub holds: Holds,
}

pub(super) const SIGNATURE: &str =
    "(cell: &mut u64, spot: &mut Point, list: &mut vector<u64>, view: &Line): vector<u64>";
const PARAMETERS: [(&str, Ty, Holds); 4] = [
    ("cell", Ty::Number, Holds::Mutable),
    ("spot", Ty::Point, Holds::Mutable),
    ("list", Ty::Numbers, Holds::Mutable),
    ("view", Ty::Line, Holds::Shared),
];
/// In the order in which the prelude's `noted` takes them.
const LOCALS: [(&str, Ty); 11] = [
    ("n", Ty::Number),
    ("m", Ty::Number),
    ("small", Ty::Small),
    ("signed", Ty::Signed),
    ("flag", Ty::Bool),
    ("point", Ty::Point),
    ("line", Ty::Line),
    ("numbers", Ty::Numbers),
    ("points", Ty::Points),
    ("shape", Ty::Shape),
    ("action", Ty::Action),
];

pub(super) struct Generator {
    dice: fastrand::Rng,
    /// Innermost last.
    variables: Vec<Variable>,
    /// In a function value the VM locks the module's resources.
    pub may_use_storage: bool,
    pub may_return: bool,
    pub in_loop: bool,
}

pub(super) fn body(seed: u64) -> Code {
    let parameters = PARAMETERS.map(|(name, ty, holds)| Variable { name, ty, holds });
    let locals = LOCALS.map(|(name, ty)| Variable { name, ty, holds: Holds::Value });
    let mut generator = Generator {
        dice: fastrand::Rng::with_seed(seed),
        variables: parameters.into_iter().chain(locals).collect(),
        may_use_storage: true,
        may_return: true,
        in_loop: false,
    };
    // Half of the programs hide their start from constant folding.
    let call = if seed.is_multiple_of(2) { "pass" } else { "" };
    let start =
        |(name, ty): (&str, Ty)| format!("let {name} = {call}({});\n", if name == "m" { "2" } else { ty.constant() });
    let statements = generator.scoped(|generator| generator.statements(3, 3));
    let names = LOCALS.map(|(name, _)| name).join(", ");
    code(format!("{{\n{}{{\n$}};\nnoted({names})\n}}", LOCALS.map(start).concat()), [statements])
}

impl Generator {
    pub fn below(&mut self, bound: usize) -> usize {
        self.dice.usize(..bound)
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// Mostly numbers, so that effects meet on few variables.
    pub fn ty(&mut self) -> Ty {
        if self.below(5) < 2 { self.pick(&[Ty::Number, Ty::Number, Ty::Point]) } else { self.pick(&LOCALS).1 }
    }

    pub fn variable(&mut self, ty: Ty, holds: &[Holds]) -> Option<Code> {
        let is_hidden =
            |index: usize| self.variables[index + 1..].iter().any(|it| it.name == self.variables[index].name);
        let visible = self.variables.iter().enumerate().filter(|(index, _)| !is_hidden(*index));
        let fitting: Vec<_> = visible.filter(|(_, it)| it.ty == ty && holds.contains(&it.holds)).collect();
        self.dice.choice(fitting).map(|(_, variable)| text(variable.name))
    }

    /// Often a name that is in use.
    pub fn name(&mut self) -> &'static str {
        self.pick(&["n", "m", "k", "k", "other", "point", "cell"])
    }

    pub fn declare(&mut self, name: &'static str, ty: Ty, holds: Holds) {
        self.variables.push(Variable { name, ty, holds });
    }

    pub fn scoped<T>(&mut self, generate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (self.variables.clone(), self.may_use_storage, self.may_return, self.in_loop);
        let result = generate(self);
        (self.variables, self.may_use_storage, self.may_return, self.in_loop) = outer;
        result
    }

    /// The body of a lambda. One that is given to an inline function may use and change all that is in scope.
    pub fn in_lambda(&mut self, is_inlined: bool, parameter: Option<&'static str>, ty: Ty, depth: usize) -> Code {
        self.in_lambda_with(is_inlined, parameter, |generator| generator.exp(ty, depth))
    }

    pub fn in_lambda_with(
        &mut self,
        is_inlined: bool,
        parameter: Option<&'static str>,
        generate: impl FnOnce(&mut Self) -> Code,
    ) -> Code {
        self.scoped(|generator| {
            (generator.may_return, generator.in_loop) = (false, false);
            generator.may_use_storage &= is_inlined;
            for variable in generator.variables.iter_mut().filter(|_| !is_inlined) {
                let is_value = matches!(variable.holds, Holds::Value | Holds::Captured);
                variable.holds = if is_value { Holds::Captured } else { Holds::Nothing };
            }
            parameter.into_iter().for_each(|name| generator.declare(name, Ty::Number, Holds::Value));
            generate(generator)
        })
    }
}
