//! Variables and memory go in, and out comes every place inside them, as code and as specifications spell it.

use super::plan::{Feature, Plan};
use super::types::{ADDRESS, Head, Ty};

#[derive(Clone)]
pub(super) struct Variable {
    pub name: String,
    pub ty: Ty,
    pub is_assignable: bool,
}

#[derive(Clone)]
pub(super) struct Place {
    pub ty: Ty,
    /// Absent where code cannot do that.
    pub read: Option<String>,
    pub write: Option<String>,
    pub in_spec: String,
    /// What has to hold for the place to exist.
    pub guards: Vec<String>,
    /// Whether a caller sees it change.
    pub is_shared: bool,
}

impl Variable {
    pub fn fixed(name: impl Into<String>, ty: Ty) -> Variable {
        Variable { name: name.into(), ty, is_assignable: false }
    }
}

impl Place {
    fn part(&self, ty: Ty, suffix: &str) -> Place {
        let extend = |path: &String| format!("{}{suffix}", path.trim_start_matches('*'));
        let (read, write) = (self.read.as_ref().map(extend), self.write.as_ref().map(extend));
        Place { ty, read, write, in_spec: extend(&self.in_spec), ..self.clone() }
    }

    fn with_parts(self, plan: &Plan, module: usize) -> Vec<Place> {
        let mut parts = Vec::new();
        if let Some(shape) = plan.shape(&self.ty) {
            for (name, ty) in &shape.fields {
                let field = self.part(ty.instantiate(&self.ty.args), &format!(".{name}"));
                parts.push(if plan.is_open(shape, module) {
                    field
                } else {
                    Place { read: None, write: None, ..field }
                });
            }
        } else if self.ty.head == Head::Vector {
            let mut element = self.part(self.ty.args[0].clone(), "[0]");
            element.guards.push(format!("len({}) > 0", self.in_spec));
            parts.push(element);
        } else if self.ty.head == Head::Map {
            let mut entry = self.part(self.ty.args[0].clone(), "");
            entry.read = entry.read.map(|map| format!("*{map}.at(0)"));
            entry.write = entry.write.map(|map| format!("*{map}.at_mut(0)"));
            entry.in_spec = format!("dict::get({}, 0)", self.in_spec);
            entry.guards.push(format!("dict::holds({}, 0)", self.in_spec));
            parts.push(entry);
        }
        std::iter::once(self).chain(parts.into_iter().flat_map(|part| part.with_parts(plan, module))).collect()
    }

    pub fn borrowed(&self) -> Option<String> {
        self.write.as_ref().map(|path| path.strip_prefix('*').map_or_else(|| format!("&mut {path}"), str::to_owned))
    }
}

/// What can be named at some point of a program.
#[derive(Clone)]
pub(super) struct Scope<'a> {
    pub plan: &'a Plan,
    pub module: usize,
    pub type_params: usize,
    pub variables: Vec<Variable>,
}

impl Scope<'_> {
    pub fn address(&self) -> String {
        let variable = self.variables.iter().rfind(|variable| variable.ty == ADDRESS);
        variable.map_or("@0x1", |variable| &variable.name).to_owned()
    }

    pub fn resources(&self) -> Vec<Ty> {
        self.plan.resources(self.module, self.type_params)
    }

    pub fn memory(&self) -> Vec<Place> {
        let (plan, address) = (self.plan, self.address());
        let resource = |ty: Ty| {
            let name = plan.spell(&ty);
            let in_spec = format!("{name}[{address}]");
            let read = plan.shape(&ty).filter(|shape| shape.module == self.module).map(|_| in_spec.clone());
            let guards = vec![format!("exists<{name}>({address})")];
            let whole = Place { ty, write: read.clone(), read, in_spec, guards, is_shared: true };
            whole.with_parts(plan, self.module).into_iter().skip(1)
        };
        self.resources().into_iter().flat_map(resource).chain(self.ghost()).collect()
    }

    pub fn ghost(&self) -> Option<Place> {
        let in_spec = if self.module == 0 { "ghost" } else { "base::ghost" }.to_owned();
        let ghost =
            Place { ty: super::types::NUMBER, read: None, write: None, in_spec, guards: vec![], is_shared: true };
        self.plan.has(Feature::Ghosts).then_some(ghost)
    }

    pub fn inside(&self, variable: &Variable) -> Vec<Place> {
        let is_shared = variable.ty.head == Head::Mut;
        let path = format!("{}{}", if is_shared { "*" } else { "" }, variable.name);
        let (write, read) = ((is_shared || variable.is_assignable).then(|| path.clone()), Some(path));
        let (ty, in_spec) = (variable.ty.dereferenced().clone(), variable.name.clone());
        Place { ty, read, write, in_spec, guards: Vec::new(), is_shared }.with_parts(self.plan, self.module)
    }

    pub fn locals(&self) -> Vec<Place> {
        self.variables.iter().flat_map(|variable| self.inside(variable)).collect()
    }

    /// The newest come last.
    pub fn places(&self) -> Vec<Place> {
        [self.memory(), self.locals()].concat()
    }

    /// A type argument.
    pub fn any_type(&self) -> Ty {
        let dice = &self.plan.dice;
        let param = dice.pick(0..self.type_params).filter(|_| dice.chance(60));
        param.map_or_else(|| self.plan.any_type(), |index| Ty::plain(Head::Param(index)))
    }
}
