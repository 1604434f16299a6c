//! The bytecode: a graph of blocks whose instructions read and write numbered temporaries.

use move_model::{
    BinaryOp, ConstId, FieldRef, FunId, Literal, LocalId, LocalUse, ModuleId, Program, Spec, Type, UnaryOp,
};
use move_syntax::Loc;

/// The first temporaries are the function's locals, under their `LocalId`s. None holds a tuple.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Temp(pub u32);

impl Temp {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<LocalId> for Temp {
    fn from(local: LocalId) -> Temp {
        Temp(local.0)
    }
}

/// An index into [`Body::blocks`].
pub type BlockId = usize;

/// The code of one function, generic in its type parameters.
#[derive(Clone, Debug)]
pub struct Body {
    pub function: FunId,
    pub temps: Vec<Type>,
    /// Block 0 is the entry, and is no loop's header. All are reachable, and every edge leads to a later
    /// block, except those back to the header of an enclosing loop.
    pub blocks: Vec<Block>,
    /// Ordered by header. No two share one.
    pub loops: Vec<Loop>,
    /// The bindings that a `match` guard reads before the subject is taken apart. The first instruction at each
    /// of these places that writes the local looks like a copy, but needs no ability.
    pub previews: Vec<Loc>,
}

impl Body {
    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.iter().flat_map(|block| &block.instructions)
    }

    /// The specifications in the code: blocks, and then those of loops.
    pub fn specs(&self) -> impl Iterator<Item = &Spec> {
        let blocks = self.instructions().filter_map(|instruction| match &instruction.op {
            Op::Spec(spec) => Some(&**spec),
            _ => None,
        });
        blocks.chain(self.loops.iter().map(|repeat| &repeat.spec))
    }
}

/// The code of an abort with a message.
pub const UNSPECIFIED_CODE: u64 = 0xCA26_CBD9_BE0B_0000;
/// The code with which a `match` aborts when no arm is taken.
pub const INCOMPLETE_MATCH_CODE: u64 = 0xCA26_CBD9_BE0B_0001;

#[derive(Clone, Debug)]
pub struct Block {
    pub instructions: Vec<Instruction>,
    pub exit: Exit,
    pub exit_loc: Loc,
    /// The `&mut` temporaries that code may still use on entry; see [`Instruction::live_refs`].
    pub live_refs: Vec<Temp>,
}

#[derive(Clone, Debug)]
pub enum Exit {
    Jump(BlockId),
    Branch {
        condition: Temp,
        then: BlockId,
        otherwise: BlockId,
    },
    Return(Vec<Temp>),
    /// With a `u64` code or a `vector<u8>` message.
    Abort(Temp),
}

impl Exit {
    pub fn successors(&self) -> impl Iterator<Item = BlockId> + use<> {
        match *self {
            Exit::Jump(next) => [Some(next), None],
            Exit::Branch { then, otherwise, .. } => [Some(then), Some(otherwise)],
            Exit::Return(_) | Exit::Abort(_) => [None, None],
        }
        .into_iter()
        .flatten()
    }

    pub fn args(&self) -> &[Temp] {
        match self {
            Exit::Jump(_) => &[],
            Exit::Branch { condition: temp, .. } | Exit::Abort(temp) => std::slice::from_ref(temp),
            Exit::Return(temps) => temps,
        }
    }
}

/// The blocks `header..end`. They are entered through the header only.
#[derive(Clone, Debug)]
pub struct Loop {
    pub header: BlockId,
    pub end: BlockId,
    pub loc: Loc,
    /// The invariants, which hold on entry to the header.
    pub spec: Spec,
    /// The temporaries that a round may change, by assignment or through a reference. A `&mut` that was made
    /// before the loop is among them if what it points to may change.
    pub modified: Vec<Temp>,
    /// The locals that an invariant written at this loop could name.
    pub visible: Vec<LocalId>,
    pub is_inlined: bool,
}

#[derive(Clone, Debug)]
pub struct Instruction {
    pub dests: Vec<Temp>,
    pub op: Op,
    pub args: Vec<Temp>,
    pub loc: Loc,
    /// The `&mut` temporaries that code may still use afterwards. Specifications do not keep one alive.
    pub live_refs: Vec<Temp>,
}

impl Instruction {
    /// The module whose struct this builds or looks into. From another module, that is a call.
    pub fn struct_owner(&self, program: &Program, temps: &[Type]) -> Option<ModuleId> {
        let temp = match self.op {
            Op::Pack { .. } => self.dests.first()?,
            Op::Unpack { .. } | Op::Is { .. } | Op::BorrowField(_) => self.args.first()?,
            _ => return None,
        };
        if let Type::Struct(id, _) = temps[temp.index()].dereferenced() { Some(program[*id].module) } else { None }
    }

    /// The `&mut` arguments that this may write through. `temps` are the types of its body.
    pub fn written_refs<'a>(&'a self, temps: &'a [Type]) -> impl Iterator<Item = Temp> + 'a {
        let writes = matches!(self.op, Op::WriteRef | Op::Call { .. } | Op::Invoke);
        self.args.iter().copied().filter(move |arg| writes && temps[arg.index()].is_mut_ref())
    }
}

/// The types of an operation are those of its temporaries.
#[derive(Clone, Debug)]
pub enum Op {
    Assign(LocalUse),
    /// With the constant that the value came from, if any.
    Load(Literal, Option<ConstId>),
    Unary(UnaryOp),
    /// Arithmetic, bit operations and comparisons; `&&` and `||` are branches. References compare by content.
    Binary(BinaryOp),
    Cast,
    Vector,
    Pack {
        variant: usize,
    },
    /// Of a value. Aborts on another variant.
    Unpack {
        variant: usize,
    },
    /// Of a value or a reference.
    Is {
        variants: Vec<usize>,
    },

    // The type of the destination says whether a borrow is mutable. A part of a `&mut` may be borrowed as `&`.
    BorrowLocal,
    /// Of a reference. Aborts on a variant without the field.
    BorrowField(FieldRef),
    /// Of a reference to a vector, and an index. Aborts past the end.
    BorrowElement,
    /// Of an address.
    BorrowGlobal,
    ReadRef,
    /// The arguments are the reference and the value.
    WriteRef,
    Freeze,

    Exists(Type),
    /// The arguments are a reference to the signer, and the value.
    MoveTo,
    MoveFrom,

    /// An argument is `&mut` exactly where the parameter is.
    Call {
        function: FunId,
        type_args: Vec<Type>,
    },
    /// The arguments are the captured values.
    Closure {
        function: FunId,
        type_args: Vec<Type>,
        mask: Vec<bool>,
    },
    /// The first argument is the function value.
    Invoke,
    Spec(Box<Spec>),
}

impl Op {
    pub fn touches_storage(&self) -> bool {
        matches!(self, Op::BorrowGlobal | Op::Exists(_) | Op::MoveTo | Op::MoveFrom)
    }
}
