//! A seed goes in, and a well-typed program comes out: one function over the prelude, at times with a helper.

use super::code::{Code, code};
use super::scope::{DATA, Kind, RESOURCES, Scope, Ty};
use fastrand::Rng;

/// No loop runs more often.
pub(super) const MAX_ROUNDS: u32 = 2;
/// In characters. A few long programs would take most of the time. One in twenty may be twice as long.
const MAX_LENGTH: usize = 450;

#[derive(Clone, Debug)]
pub(super) struct Sample {
    pub seed: u64,
    /// The helper if there is one, then the function. `NAME` stands for its name.
    pub code: Code,
}

impl Sample {
    pub fn new(seed: u64) -> Sample {
        let mut generator = Generator { rng: Rng::with_seed(seed), names: 0 };
        let limit = if seed % 20 == 19 { 2 * MAX_LENGTH } else { MAX_LENGTH };
        loop {
            generator.names = 0;
            let code = generator.program();
            if code.to_string().len() <= limit {
                return Sample { seed, code };
            }
        }
    }

    /// Each claim is about a copy of its own.
    pub fn name(&self, copy: &str) -> String {
        format!("{copy}_{}", self.seed)
    }

    pub fn text(&self, copy: &str) -> String {
        self.code.to_string().replace("NAME", &self.name(copy))
    }

    pub fn has_loop(&self) -> bool {
        let text = self.code.to_string();
        text.contains("while (") || text.contains("for (")
    }

    pub fn has_opaque_call(&self) -> bool {
        self.code.to_string().contains("opaque_")
    }
}

pub(super) struct Generator {
    pub rng: Rng,
    names: u32,
}

impl Generator {
    pub fn one_in(&mut self, count: u8) -> bool {
        self.rng.u8(..count) == 0
    }

    pub fn choose<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.u8(..choices.len() as u8) as usize]
    }

    pub fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    /// The function returns all its parameters that are values, so that every change shows.
    fn program(&mut self) -> Code {
        let mut scope = Scope { may_loop: true, has_accounts: self.one_in(2), ..Scope::default() };
        let (mut params, mut results, mut result_types) = (Vec::new(), Vec::new(), Vec::new());
        if scope.has_accounts {
            params.push("x: address, y: address, owner: &signer".to_owned());
            for &resource in RESOURCES {
                let place = format!("{}[{}]", resource.name(), self.address());
                scope.declare(&place, resource, Kind::Global);
            }
        }
        let (first, second) = (self.choose(DATA), self.choose(DATA));
        let third = self.choose(&[first, Ty::U64]);
        for ty in [Ty::U64, first, second, third] {
            let name = self.name("p");
            if results.is_empty() || !self.one_in(3) {
                scope.declare(&name, ty, Kind::Local);
                params.push(format!("{name}: {}", ty.name()));
                result_types.push(ty.name());
                results.push(name);
            } else {
                scope.declare(&name, ty, Kind::Reference);
                params.push(format!("{name}: &mut {}", ty.name()));
            }
        }
        let helper = self.one_in(4).then(|| self.helper(first));
        scope.helper = helper.is_some().then(|| ("NAME_helper".to_owned(), first));
        let returned = format!("({})", results.join(", "));
        scope.returned = Some(returned.clone());
        let count = self.rng.usize(2..4);
        let (params, result_types) = (params.join(", "), result_types.join(", "));
        let template = format!("$fun NAME({params}): ({result_types}) {{\n${returned}\n}}\n");
        code(template, [helper.unwrap_or_default(), self.statements(&scope, count, 2)])
    }

    fn helper(&mut self, ty: Ty) -> Code {
        let scope = Scope::default().with("z", Ty::U64, Kind::Local).with("target", ty, Kind::Reference);
        let template = format!("fun NAME_helper(target: &mut {}, z: u64): u64 {{\n$$\n}}\n", ty.name());
        code(template, [self.statements(&scope, 1, 1), self.expression(&scope, Ty::U64, 1)])
    }
}
