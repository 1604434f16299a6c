//! What one program is about: a few features and a few types. Few of each make it likely that they meet.

use super::types::{ADDRESS, Head, NUMBER, TYPE_PARAMS, Ty, UNIT};
use crate::laws::dice::Dice;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::laws) enum Feature {
    Aborts,
    Addresses,
    Branches,
    Concrete,
    DataInvariants,
    Divergence,
    Footprints,
    FunctionValues,
    GenericResource,
    Generics,
    Ghosts,
    GlobalInvariants,
    HigherOrder,
    Labels,
    LambdaContracts,
    Lets,
    Loops,
    Memory,
    NestedFunctions,
    Preconditions,
    PublicStructs,
    Publishing,
    Recursion,
    SecondResource,
    Sequences,
    Signed,
    SpecCalls,
    SpecFunctions,
    Storage,
    Suspension,
    TwoModules,
}

/// In how many programs of 100 each is on, among those that have the feature that it needs.
const FREQUENCIES: [(Feature, usize, Option<Feature>); 31] = {
    use Feature::*;
    [
        (Aborts, 35, None),
        (Branches, 35, None),
        (Concrete, 12, None),
        (DataInvariants, 30, None),
        (Preconditions, 30, None),
        (Generics, 40, None),
        (Ghosts, 22, None),
        (Labels, 10, None),
        (Lets, 20, None),
        (Loops, 10, None),
        (Recursion, 15, None),
        (Divergence, 10, None),
        (Signed, 8, None),
        (SpecCalls, 20, None),
        (SpecFunctions, 10, None),
        (TwoModules, 25, None),
        (PublicStructs, 35, Some(TwoModules)),
        (Memory, 60, None),
        (Addresses, 25, Some(Memory)),
        (Publishing, 12, Some(Memory)),
        (SecondResource, 35, Some(Memory)),
        (Sequences, 20, Some(Memory)),
        (GenericResource, 20, Some(Memory)),
        (GlobalInvariants, 35, Some(Memory)),
        (Suspension, 35, Some(GlobalInvariants)),
        (FunctionValues, 70, None),
        (HigherOrder, 60, Some(FunctionValues)),
        (NestedFunctions, 25, Some(FunctionValues)),
        (Footprints, 55, Some(FunctionValues)),
        (LambdaContracts, 20, Some(FunctionValues)),
        (Storage, 20, Some(FunctionValues)),
    ]
};

/// A test on a number, as text and as a function.
type Bound = (&'static str, fn(i8) -> bool);

pub(super) struct Shape {
    pub name: &'static str,
    pub module: usize,
    pub is_generic: bool,
    pub is_resource: bool,
    pub fields: Vec<(&'static str, Ty)>,
}

pub(in crate::laws) struct Plan {
    pub dice: Dice,
    features: Vec<Feature>,
    pub(super) shapes: Vec<Shape>,
    /// What parameters, results and locals are drawn from. Later types are built of earlier ones.
    pub(super) types: Vec<Ty>,
    /// A test that most conditions of the program share, so that one can follow from another.
    bound: Bound,
}

impl Plan {
    pub fn new(seed: u64) -> Plan {
        let (dice, mut features) = (Dice::for_name(seed, "program"), Vec::new());
        for (feature, percent, needed) in FREQUENCIES {
            if dice.chance(percent) && needed.is_none_or(|needed| features.contains(&needed)) {
                features.push(feature);
            }
        }
        // One feature is on however rare it is.
        let needed_by = |feature: &Feature| FREQUENCIES.iter().find(|it| it.0 == *feature)?.2;
        features.extend(std::iter::successors(Some(dice.among(FREQUENCIES).0), needed_by));
        let bounds: [Bound; 4] = [("< 2", |n| n < 2), ("> 1", |n| n > 1), ("!= 0", |n| n != 0), ("<= 2", |n| n <= 2)];
        let bound = dice.among(bounds);
        let mut plan = Plan { dice, features, shapes: Vec::new(), types: vec![NUMBER], bound };
        plan.add_types();
        plan.add_resources();
        plan
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    pub(super) fn at_times(&self, feature: Feature, percent: usize) -> bool {
        self.has(feature) && self.dice.chance(percent)
    }

    pub(super) fn weight(&self, feature: Feature, weight: usize) -> usize {
        if self.has(feature) { weight } else { 0 }
    }

    pub fn last_module(&self) -> usize {
        usize::from(self.has(Feature::TwoModules))
    }

    fn add_shape(&mut self, name: &'static str, fields: Vec<(&'static str, Ty)>) -> Ty {
        let is_generic = fields.iter().any(|(_, ty)| ty.parts().contains(&&Ty::plain(Head::Param(0))));
        if self.shapes.iter().all(|shape| shape.name != name) {
            self.shapes.push(Shape { name, module: 0, is_generic, is_resource: false, fields });
        }
        Ty::plain(Head::Struct(name))
    }

    fn add_types(&mut self) {
        let param = || Ty::plain(Head::Param(0));
        if self.has(Feature::DataInvariants) || self.dice.chance(10) {
            let cell = self.add_shape("Cell", vec![("n", NUMBER)]);
            self.types.push(cell);
        }
        if self.has(Feature::FunctionValues) {
            self.types.push(self.function_type());
        }
        if self.has(Feature::NestedFunctions) {
            let inner = self.types[self.types.len() - 1].clone();
            let other = self.dice.among([UNIT, NUMBER]);
            self.types.push(if self.dice.chance(65) {
                Ty::function(vec![inner], other)
            } else {
                Ty::function(vec![], inner)
            });
        }
        for _ in 0..self.dice.among([0, 0, 0, 1, 1, 2]) {
            let inner = self.any_type();
            let ty = match self.dice.below(10) {
                0 => inner.inside(Head::Vector),
                1 => inner.inside(Head::Map),
                2 | 3 => inner.inside(self.add_shape("Wrap", vec![("item", param())]).head),
                4 | 5 if self.has(Feature::FunctionValues) => self.function_type(),
                6 if inner.head == Head::Function && inner.args.contains(&NUMBER) => {
                    let open = inner.replaced(&|ty| (*ty == NUMBER).then(param));
                    NUMBER.inside(self.add_shape("Adapter", vec![("run", open)]).head)
                }
                _ => self.add_shape("Holder", vec![("held", inner)]),
            };
            self.types.push(ty);
        }
    }

    fn function_type(&self) -> Ty {
        let params = match self.dice.below(10) {
            0..3 => vec![],
            3..5 => vec![self.any_type().inside(Head::Mut)],
            5 | 6 if self.has(Feature::Addresses) => vec![ADDRESS],
            5 => vec![self.any_type()],
            _ => vec![NUMBER],
        };
        let result = match (self.dice.below(10), &params[..]) {
            (0..3, _) => UNIT,
            (3..7, [lent]) if lent.head == Head::Mut => NUMBER.inside(Head::Mut),
            (3..8, _) => self.any_type(),
            _ => NUMBER,
        };
        Ty::function(params, result)
    }

    fn add_resources(&mut self) {
        let kinds = [("R", Feature::Memory), ("Q", Feature::SecondResource), ("G", Feature::GenericResource)];
        for (name, feature) in kinds {
            let (is_generic, mut fields) = (feature == Feature::GenericResource, vec![("v", NUMBER)]);
            if self.can_store() && self.dice.chance(if self.has(Feature::Storage) { 75 } else { 35 }) {
                fields.push(("kept", if is_generic { Ty::plain(Head::Param(0)) } else { self.any_type() }));
            }
            let module = if feature == Feature::SecondResource { self.last_module() } else { 0 };
            if self.has(feature) {
                self.shapes.push(Shape { name, module, is_generic, is_resource: true, fields });
            }
        }
    }

    pub(super) fn any_function_type(&self) -> Option<Ty> {
        self.dice.pick_late(self.types.iter().filter(|ty| ty.head == Head::Function)).cloned()
    }

    pub(super) fn any_type(&self) -> Ty {
        self.dice.pick_late(&self.types).map_or(NUMBER, Ty::clone)
    }

    pub(super) fn shape(&self, ty: &Ty) -> Option<&Shape> {
        self.shapes.iter().find(|shape| ty.head == Head::Struct(shape.name))
    }

    pub(super) fn is_open(&self, shape: &Shape, module: usize) -> bool {
        shape.module == module || !shape.is_resource && self.has(Feature::PublicStructs)
    }

    /// Those that a module can name, inside an item with this many type parameters.
    pub(super) fn resources(&self, module: usize, type_params: usize) -> Vec<Ty> {
        let instances = |shape: &Shape| match shape.is_generic {
            false => vec![Ty::plain(Head::Struct(shape.name))],
            true => {
                let args = (0..type_params).map(|index| Ty::plain(Head::Param(index))).chain([NUMBER]);
                args.map(|arg| arg.inside(Head::Struct(shape.name))).collect()
            }
        };
        self.shapes.iter().filter(|shape| shape.is_resource && shape.module <= module).flat_map(instances).collect()
    }

    fn can_store(&self) -> bool {
        self.has(Feature::Storage) || !self.has(Feature::FunctionValues)
    }

    /// Every type of the program has them.
    pub(super) fn abilities(&self) -> &'static str {
        if self.can_store() { "copy + drop + store" } else { "copy + drop" }
    }

    pub(super) fn bounded(&self, term: &str) -> String {
        format!("{term} {}", self.bound.0)
    }

    /// A small number, which is within the bound so many times in 100.
    pub(super) fn literal(&self, percent_within: usize) -> String {
        let (is_within, least) = (self.dice.chance(percent_within), if self.has(Feature::Signed) { -3 } else { 0 });
        let number = self.dice.pick((least..4).filter(|&n| self.bound.1(n) == is_within)).unwrap_or_default();
        if number < 0 { format!("({number})") } else { number.to_string() }
    }

    pub(super) fn spell(&self, ty: &Ty) -> String {
        let nested = |ty: &Ty| if ty.head == Head::Function { format!("({})", self.spell(ty)) } else { self.spell(ty) };
        match ty.head {
            Head::Number => if self.has(Feature::Signed) { "i64" } else { "u64" }.to_owned(),
            Head::Unit => String::new(),
            Head::Address => "address".to_owned(),
            Head::Signer => "&signer".to_owned(),
            Head::Param(index) => TYPE_PARAMS[index].to_owned(),
            Head::Struct(name) => format!("{name}{}", self.spell_arguments(&ty.args)),
            Head::Vector => format!("vector{}", self.spell_arguments(&ty.args)),
            Head::Map => format!("Dict{}", self.spell_arguments(&[NUMBER, ty.args[0].clone()])),
            Head::Mut => format!("&mut {}", nested(&ty.args[0])),
            Head::Function => {
                let mut parts: Vec<String> = ty.args.iter().map(nested).collect();
                let result = parts.pop().unwrap_or_default();
                format!("|{}|{result} has {}", parts.join(", "), self.abilities())
            }
        }
    }

    pub(super) fn spell_arguments(&self, args: &[Ty]) -> String {
        let args: Vec<String> = args.iter().map(|arg| self.spell(arg)).collect();
        if args.is_empty() { String::new() } else { format!("<{}>", args.join(", ")) }
    }
}
