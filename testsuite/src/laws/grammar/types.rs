//! The types of generated programs.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Head {
    /// The one integer type of the program.
    Number,
    Unit,
    Address,
    Signer,
    Param(usize),
    Struct(&'static str),
    Vector,
    /// From numbers.
    Map,
    Mut,
    /// The last argument is the result.
    Function,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Ty {
    pub head: Head,
    pub args: Vec<Ty>,
}

pub(super) const NUMBER: Ty = Ty::plain(Head::Number);
pub(super) const UNIT: Ty = Ty::plain(Head::Unit);
pub(super) const ADDRESS: Ty = Ty::plain(Head::Address);
pub(super) const SIGNER: Ty = Ty::plain(Head::Signer);
pub(super) const TYPE_PARAMS: [&str; 2] = ["T", "U"];

impl Ty {
    pub const fn plain(head: Head) -> Ty {
        Ty { head, args: Vec::new() }
    }

    pub fn inside(self, head: Head) -> Ty {
        Ty { head, args: vec![self] }
    }

    pub fn function(mut params: Vec<Ty>, result: Ty) -> Ty {
        params.push(result);
        Ty { head: Head::Function, args: params }
    }

    /// The result and the parameters of a function type.
    pub fn signature(&self) -> Option<(&Ty, &[Ty])> {
        self.args.split_last().filter(|_| self.head == Head::Function)
    }

    pub fn dereferenced(&self) -> &Ty {
        if self.head == Head::Mut { &self.args[0] } else { self }
    }

    /// Whether it can be captured, or be a type argument.
    pub fn is_value(&self) -> bool {
        !matches!(self.head, Head::Mut | Head::Signer | Head::Unit)
    }

    /// This type and all inside it.
    pub fn parts(&self) -> Vec<&Ty> {
        std::iter::once(self).chain(self.args.iter().flat_map(Ty::parts)).collect()
    }

    pub fn replaced(&self, replacement: &impl Fn(&Ty) -> Option<Ty>) -> Ty {
        let args = || self.args.iter().map(|arg| arg.replaced(replacement)).collect();
        replacement(self).unwrap_or_else(|| Ty { head: self.head, args: args() })
    }

    pub fn instantiate(&self, args: &[Ty]) -> Ty {
        self.replaced(&|ty| if let Head::Param(index) = ty.head { args.get(index).cloned() } else { None })
    }

    /// Whether `instance` is this type with its parameters filled in as `args` comes to say.
    pub fn matches(&self, instance: &Ty, args: &mut [Option<Ty>]) -> bool {
        if let Head::Param(index) = self.head {
            return instance.is_value() && args[index].get_or_insert_with(|| instance.clone()) == instance;
        }
        (self.head, self.args.len()) == (instance.head, instance.args.len())
            && self.args.iter().zip(&instance.args).all(|(part, other)| part.matches(other, args))
    }
}
