//! Lowered terms go in, and Boogie expressions come out, with the declarations and assignments that they need.

use crate::tool::Dialect;
use move_prover_ivl::{Binding, Datatype, Node, Op, Sort, SortKind, Symbol, Term, Terms};
use move_prover_smt_backend::lower::{BitOp, Builtin, Vocabulary};
use move_prover_smt_backend::sharing::{Names, shared_closed_terms, shared_open_terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Write;

pub struct Printer<'a> {
    terms: &'a Terms,
    vocabulary: &'a Vocabulary<'a>,
    dialect: Dialect,
    pub declarations: String,
    pub locals: String,
    /// The procedure's statements. A shared term is assigned here before its first use.
    pub body: String,
    names: Names,
    sorts: FxHashMap<Sort, String>,
    /// For each constructor, its name and then those of its fields.
    constructors: FxHashMap<Sort, Vec<Vec<String>>>,
    symbols: FxHashMap<Symbol, String>,
    shared: FxHashSet<Term>,
    /// Of closed terms.
    assigned: FxHashMap<Term, String>,
    variables: FxHashMap<Term, String>,
    /// Of open terms, in the innermost quantifier.
    lets: FxHashMap<Term, String>,
}

impl<'a> Printer<'a> {
    /// `roots` are all the terms that will be printed.
    pub fn new(vocabulary: &'a Vocabulary<'a>, dialect: Dialect, roots: impl IntoIterator<Item = Term>) -> Self {
        Printer {
            terms: vocabulary.terms,
            vocabulary,
            dialect,
            declarations: String::new(),
            locals: String::new(),
            body: String::new(),
            names: Names::default(),
            sorts: FxHashMap::default(),
            constructors: FxHashMap::default(),
            symbols: FxHashMap::default(),
            shared: shared_closed_terms(vocabulary.terms, roots),
            assigned: FxHashMap::default(),
            variables: FxHashMap::default(),
            lets: FxHashMap::default(),
        }
    }

    pub fn text(&mut self, term: Term) -> String {
        if let Some(name) = [&self.assigned, &self.variables, &self.lets].iter().find_map(|names| names.get(&term)) {
            return name.clone();
        }
        let node = self.terms.node(term);
        let text = match node.op.binding() {
            Some(binding) => self.quantifier(&node, binding),
            None => self.operation(&node),
        };
        if !self.shared.contains(&term) {
            return text;
        }
        let (name, sort) = (self.names.fresh("t"), self.sort(node.sort));
        let _ = writeln!(self.locals, "  var {name}: {sort};");
        let _ = writeln!(self.body, "  {name} := {text};");
        self.assigned.insert(term, name.clone());
        name
    }

    fn texts(&mut self, terms: &[Term]) -> Vec<String> {
        terms.iter().map(|term| self.text(*term)).collect()
    }

    fn operation(&mut self, node: &Node) -> String {
        let args = self.texts(&node.args);
        let first_sort = node.args.first().map_or(node.sort, |arg| self.terms.sort_of(*arg));
        let is_modern = self.dialect == Dialect::Boogie3;
        match &node.op {
            Op::Bool(value) => value.to_string(),
            Op::Int(value) if *value < 0.into() => format!("({value})"),
            Op::Int(value) => value.to_string(),
            Op::Apply(symbol) if args.is_empty() => self.symbol(*symbol),
            Op::Apply(symbol) => format!("{}({})", self.symbol(*symbol), args.join(", ")),
            Op::Not => format!("(!{})", args[0]),
            Op::Ite => format!("(if {} then {} else {})", args[0], args[1], args[2]),
            Op::Select => format!("{}[{}]", args[0], args[1]),
            Op::Store => format!("{}[{} := {}]", args[0], args[1], args[2]),
            Op::Construct(index) => format!("{}({})", self.constructor(node.sort, *index)[0], args.join(", ")),
            Op::Field(index, position) => {
                let names = self.constructor(first_sort, *index);
                let (constructor, field, value) = (&names[0], &names[position + 1], &args[0]);
                if is_modern { format!("{value}->{field}") } else { format!("{field}#{constructor}({value})") }
            }
            Op::Is(index) => {
                let (constructor, value) = (&self.constructor(first_sort, *index)[0], &args[0]);
                if is_modern { format!("({value} is {constructor})") } else { format!("is#{constructor}({value})") }
            }
            op => format!("({})", args.join(infix(op))),
        }
    }

    fn quantifier(&mut self, node: &Node, binding: &Binding) -> String {
        // New names each time, since Boogie lets no variable hide another.
        let outer = (self.variables.clone(), std::mem::take(&mut self.lets));
        let mut declared = Vec::new();
        for var in &binding.vars {
            let name = self.names.fresh(&self.terms.display(*var));
            declared.push(format!("{name}: {}", self.sort(self.terms.sort_of(*var))));
            self.variables.insert(*var, name);
        }
        let keyword = if matches!(node.op, Op::Forall(_)) { "forall" } else { "exists" };
        let mut text = format!("({keyword} {} :: {{:weight {}}}", declared.join(", "), binding.weight.unwrap_or(1));
        for trigger in &binding.triggers {
            let _ = write!(text, " {{{}}}", self.texts(trigger).join(", "));
        }
        let shared = shared_open_terms(self.terms, node.args[0]);
        for term in &shared {
            let (value, name) = (self.text(*term), self.names.fresh("l"));
            let _ = write!(text, " (var {name} := {value};");
            self.lets.insert(*term, name);
        }
        let _ = write!(text, " {}{}", self.text(node.args[0]), ")".repeat(shared.len() + 1));
        (self.variables, self.lets) = outer;
        text
    }

    fn symbol(&mut self, symbol: Symbol) -> String {
        if let Some(known) = self.symbols.get(&symbol) {
            return known.clone();
        }
        let signature = self.terms.signature(symbol);
        let (hint, attribute) = match self.vocabulary.meaning(&Op::Apply(symbol)) {
            Some(Builtin::Bits(BitOp::Literal(value))) => return format!("{value}{}", self.sort(signature.result)),
            Some(Builtin::Bits(BitOp::Function(name))) => (name, format!("{{:bvbuiltin \"{name}\"}} ")),
            _ => (signature.name.as_str(), String::new()),
        };
        let params: Vec<String> = signature.params.iter().map(|param| self.sort(*param)).collect();
        let (result, name) = (self.sort(signature.result), self.names.fresh(hint));
        let _ = match params.is_empty() {
            true => writeln!(self.declarations, "const {name}: {result};"),
            false => writeln!(self.declarations, "function {attribute}{name}({}): {result};", params.join(", ")),
        };
        self.symbols.insert(symbol, name.clone());
        name
    }

    fn constructor(&mut self, sort: Sort, index: usize) -> &[String] {
        self.sort(sort);
        &self.constructors[&sort][index]
    }

    fn sort(&mut self, sort: Sort) -> String {
        if let Some(known) = self.sorts.get(&sort) {
            return known.clone();
        }
        let name = match (&*self.terms.sort_kind(sort), self.vocabulary.width(sort)) {
            (_, Some(width)) => format!("bv{width}"),
            (SortKind::Bool, _) => "bool".to_owned(),
            (SortKind::Int, _) => "int".to_owned(),
            (SortKind::Array(key, value), _) => format!("[{}]{}", self.sort(*key), self.sort(*value)),
            (SortKind::Data(data), _) if !self.vocabulary.is_opaque_record(sort) => self.declare_datatype(sort, data),
            (SortKind::Opaque(_) | SortKind::Data(_) | SortKind::Seq(_) | SortKind::Map(..), _) => {
                let name = self.names.fresh(&self.terms.sort_name(sort));
                let _ = writeln!(self.declarations, "type {name};");
                name
            }
        };
        self.sorts.insert(sort, name.clone());
        name
    }

    fn declare_datatype(&mut self, sort: Sort, data: &Datatype) -> String {
        let name = self.names.fresh(&data.name);
        let (mut heads, mut constructors) = (Vec::new(), Vec::new());
        for constructor in &data.constructors {
            let (mut names, mut fields) = (vec![self.names.fresh(&constructor.name)], Vec::new());
            for (field, sort) in &constructor.fields {
                let field = self.names.fresh(field);
                fields.push(format!("{field}: {}", self.sort(*sort)));
                names.push(field);
            }
            heads.push(format!("{}({})", names[0], fields.join(", ")));
            constructors.push(names);
        }
        self.declarations += &match self.dialect {
            Dialect::Boogie3 => format!("datatype {name} {{ {} }}\n", heads.join(", ")),
            Dialect::Boogie2 => {
                let functions = heads.iter().map(|head| format!("function {{:constructor}} {head}: {name};\n"));
                format!("type {{:datatype}} {name};\n{}", functions.collect::<String>())
            }
        };
        self.constructors.insert(sort, constructors);
        name
    }
}

fn infix(op: &Op) -> &'static str {
    match op {
        Op::And => " && ",
        Op::Or => " || ",
        Op::Implies => " ==> ",
        Op::Eq => " == ",
        Op::Add => " + ",
        Op::Sub => " - ",
        Op::Mul => " * ",
        Op::Div => " div ",
        Op::Mod => " mod ",
        Op::Le => " <= ",
        Op::Lt => " < ",
        other => panic!("{other:?} is left in a formula that should be closed and lowered"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use move_prover_ivl::Constructor;
    use move_prover_smt_backend::lower::Lowering;

    #[test]
    fn datatypes_follow_the_dialect() {
        let terms = Terms::default();
        let constructor = |name: &str, fields| Constructor { name: name.to_owned(), fields };
        let constructors = vec![constructor("None", vec![]), constructor("Some", vec![("e".to_owned(), Sort::BOOL)])];
        let value = terms.fresh("o", terms.sort(SortKind::Data(Datatype { name: "Option".to_owned(), constructors })));
        let formula = terms.and(terms.is(value, 1), terms.field(value, 1, 0));
        let lowering = Lowering::new(&terms, &[]);
        let print = |dialect| {
            let mut printer = Printer::new(&lowering.vocabulary, dialect, [formula]);
            (printer.text(formula), printer.declarations.lines().next().unwrap().to_owned())
        };
        let (old, new) = (print(Dialect::Boogie2), print(Dialect::Boogie3));
        assert_eq!((&*old.0, &*old.1), ("(is#Some$1(o$1) && e$1#Some$1(o$1))", "type {:datatype} Option$1;"));
        assert_eq!(new.0, "((o$1 is Some$1) && o$1->e$1)");
        assert_eq!(new.1, "datatype Option$1 { None$1(), Some$1(e$1: bool) }");
    }
}
