//! What the items of the program are called in one module, and what to call a value.

use crate::logic::{Op, Pure, Term, Terms, is_named_address};
use move_model::{BinaryOp, ExpKind, FunId, ModuleId, Program, Type};
use move_syntax::{FileId, Loc, SourceMap, ast};
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// Stands for `signer::address_of` in a program whose code does not use it.
pub(crate) const ADDRESS_OF: FunId = FunId(u32::MAX);

pub(super) fn address_of(program: &Program) -> FunId {
    let is_it =
        |id: &FunId| program[*id].name == "address_of" && program.function_name(*id) == "0x1::signer::address_of";
    program.function_ids().find(is_it).unwrap_or(ADDRESS_OF)
}

/// The syntax trees of the files, parsed as they are needed.
pub(crate) struct Trees<'a> {
    pub sources: &'a SourceMap,
    pub program: &'a Program,
    parsed: RefCell<FxHashMap<FileId, Rc<ast::File>>>,
    /// Whether the code of the targets has any.
    has_bit_operations: bool,
}

impl<'a> Trees<'a> {
    pub fn new(sources: &'a SourceMap, program: &'a Program) -> Trees<'a> {
        use BinaryOp::*;
        let mut has_bit_operations = false;
        for body in program.functions.iter().filter(|it| program[it.module].is_target).filter_map(|it| it.body.as_ref())
        {
            body.visit(&mut |part| {
                has_bit_operations |= matches!(
                    part.kind,
                    ExpKind::Binary(BitAnd | BitOr | BitXor, ..)
                        | ExpKind::Assign { op: Some(BitAnd | BitOr | BitXor), .. }
                )
            });
        }
        Trees { sources, program, parsed: RefCell::default(), has_bit_operations }
    }

    pub fn of(&self, file: FileId) -> Rc<ast::File> {
        self.parsed
            .borrow_mut()
            .entry(file)
            .or_insert_with(|| Rc::new(move_syntax::parse(self.sources, file).0))
            .clone()
    }

    fn with_module<T>(&self, id: ModuleId, read: impl FnOnce(&ast::Module) -> Option<T>) -> Option<T> {
        let loc = self.program[id].loc;
        self.of(loc.file)
            .modules
            .iter()
            .find(|module| module.loc.contains(loc) || loc.contains(module.loc))
            .and_then(read)
    }

    /// As the module's header has it: `std::signer`.
    pub fn module_path(&self, id: ModuleId) -> String {
        let named = self.with_module(id, |module| match &module.kind {
            ast::ModuleKind::Code(path) => named_address(path),
            _ => None,
        });
        named.map_or_else(|| self.program.module_name(id), |address| format!("{address}::{}", self.program[id].name))
    }
}

fn named_address(path: &ast::ModulePath) -> Option<String> {
    if let ast::Address::Named(name) = &path.address { Some(name.text.to_string()) } else { None }
}

/// One name that a `use` brings into scope.
struct Alias {
    module: String,
    member: Option<String>,
    alias: String,
}

pub(crate) struct Names<'a> {
    trees: &'a Trees<'a>,
    module: ModuleId,
    aliases: Vec<Alias>,
    /// Set once a built-in function is used by a name that means something else to the Aptos compiler.
    pub is_any_hidden: Cell<bool>,
    pub has_bit_operations: bool,
}

impl<'a> Names<'a> {
    pub fn new(trees: &'a Trees<'a>, module: ModuleId) -> Names<'a> {
        let aliases = trees.with_module(module, |tree| {
            let members = tree.members.iter().filter(|member| member.attributes.is_empty());
            let uses = members
                .filter_map(|member| if let ast::MemberKind::Use(item) = &member.kind { Some(item) } else { None });
            let alias = |(own, item): (&ast::Use, &ast::UseItem)| Alias {
                module: own.module.name.text.to_string(),
                member: item.member.as_ref().map(|name| name.text.to_string()),
                alias: item.alias.text.to_string(),
            };
            Some(uses.flat_map(|own| own.items.iter().map(move |item| (own, item))).map(alias).collect())
        });
        Names {
            trees,
            module,
            aliases: aliases.unwrap_or_default(),
            is_any_hidden: Cell::default(),
            has_bit_operations: trees.has_bit_operations,
        }
    }

    pub fn program(&self) -> &'a Program {
        self.trees.program
    }

    /// The shortest path to a member of a module.
    pub fn path(&self, module: ModuleId, member: &str) -> String {
        let program = self.program();
        // An alias is known by its module's name alone.
        let is_unique = program.modules.iter().filter(|other| other.name == program[module].name).count() == 1;
        match is_unique.then(|| self.aliased(&program[module].name, member)).flatten() {
            _ if module == self.module => member.to_owned(),
            Some(aliased) => aliased,
            None => format!("{}::{member}", self.trees.module_path(module)),
        }
    }

    fn aliased(&self, module: &str, member: &str) -> Option<String> {
        let of_module = || self.aliases.iter().filter(|alias| alias.module == module);
        let direct = of_module().find(|alias| alias.member.as_deref() == Some(member)).map(|alias| alias.alias.clone());
        direct.or_else(|| {
            of_module().find(|alias| alias.member.is_none()).map(|alias| format!("{}::{member}", alias.alias))
        })
    }

    /// The Aptos compiler looks up no imported function in `aborts_of<..>`.
    pub fn with_module(&self, id: FunId) -> String {
        let (item, path) = (&self.program()[id], self.function(id));
        let of_module = |alias: &&Alias| alias.module == self.program()[item.module].name && alias.member.is_none();
        match self.aliases.iter().find(of_module) {
            _ if item.module == self.module || path.contains("::") => path,
            Some(alias) => format!("{}::{}", alias.alias, item.name),
            None => format!("{}::{}", self.trees.module_path(item.module), item.name),
        }
    }

    /// Whether a function of the module, or one that it imports, hides the built-in one of this name.
    pub fn hides(&self, name: &str) -> bool {
        let is_declared =
            |member: &ast::Member| matches!(&member.kind, ast::MemberKind::Function(it) if it.name.as_str() == name);
        self.aliases.iter().any(|alias| alias.member.is_some() && alias.alias == name)
            || self.trees.with_module(self.module, |tree| Some(tree.members.iter().any(is_declared))) == Some(true)
            || self.program().spec_functions.iter().any(|it| it.module == self.module && it.name == name)
    }

    pub fn vector_length(&self) -> String {
        self.aliased("vector", "length").unwrap_or_else(|| "std::vector::length".to_owned())
    }

    /// As the source has it, if it is a name.
    pub fn named_address(&self, loc: Loc) -> Option<&'a str> {
        Some(self.trees.sources.snippet(loc)).filter(|text| is_named_address(text))
    }

    pub fn address_of(&self) -> String {
        self.aliased("signer", "address_of").unwrap_or_else(|| "std::signer::address_of".to_owned())
    }

    pub fn function(&self, id: FunId) -> String {
        match id {
            ADDRESS_OF => self.address_of(),
            _ => self.path(self.program()[id].module, &self.program()[id].name),
        }
    }
}

/// A name for a value that the code did not name.
pub(crate) fn name_for(t: &Terms, function: FunId, term: Term) -> String {
    let (program, node) = (t.program, t.node(term));
    let of_type = || if let Type::Struct(id, _) = node.ty { snake_case(&program[id].name) } else { "value".to_owned() };
    match &node.op {
        Op::Param(local) | Op::ParamAt(local) => {
            program[function].scope.locals[local.index()].name.trim_start_matches('_').to_owned()
        }
        Op::AddressOf => format!("{}_address", name_for(t, function, node.args[0])),
        Op::Len => "length".to_owned(),
        Op::Field(field) => match (t.ty(node.args[0]), field.0[0]) {
            (Type::Struct(id, _), (variant, position)) if !program[id].variants[variant].is_positional => {
                program[id].variants[variant].fields[position].name.clone()
            }
            _ => of_type(),
        },
        Op::Results => match t.callee(node.args[0]).named {
            Some((callee, _)) => format!("{}_result", program[callee].name),
            None => format!("{}_result", name_for(t, function, t.node(node.args[0]).args[1])),
        },
        Op::Apply(Pure::Move(callee), _) if node.ty != Type::Bool => format!("{}_result", program[*callee].name),
        _ if node.ty == Type::Bool => "holds".to_owned(),
        _ => of_type(),
    }
}

fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    for (position, letter) in name.char_indices() {
        if letter.is_ascii_uppercase() && name[..position].ends_with(|before: char| before.is_ascii_lowercase()) {
            snake.push('_');
        }
        snake.push(letter.to_ascii_lowercase());
    }
    snake
}
