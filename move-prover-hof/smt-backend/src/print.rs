//! Lowered terms go in, and SMT-LIB comes out. Each sort, symbol and shared term is declared at its first use.

use crate::Solver;
use crate::lower::{BitOp, Builtin, Vocabulary};
use crate::sharing::{Names, shared_closed_terms, shared_open_terms};
use move_prover_ivl::{Binding, Datatype, Node, Op, Sort, SortKind, Symbol, Term, Terms};
use num_bigint::Sign;
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Write;
use std::rc::Rc;

struct ConstructorNames {
    name: String,
    fields: Vec<String>,
}

pub struct Printer<'a> {
    terms: &'a Terms,
    vocabulary: &'a Vocabulary<'a>,
    solver: Solver,
    commands: String,
    names: Names,
    sorts: FxHashMap<Sort, Rc<str>>,
    constructors: FxHashMap<Sort, Vec<ConstructorNames>>,
    symbols: FxHashMap<Symbol, String>,
    shared: FxHashSet<Term>,
    /// Of closed terms and variables.
    defined: FxHashMap<Term, String>,
    /// Of open terms, in the innermost quantifier.
    lets: FxHashMap<Term, String>,
}

impl<'a> Printer<'a> {
    pub fn new(vocabulary: &'a Vocabulary<'a>, solver: Solver) -> Self {
        let (commands, names, sorts, constructors, symbols, shared, defined, lets) = Default::default();
        let terms = vocabulary.terms;
        Printer { terms, vocabulary, solver, commands, names, sorts, constructors, symbols, shared, defined, lets }
    }

    /// The commands printed since the last call.
    pub fn take_commands(&mut self) -> String {
        std::mem::take(&mut self.commands)
    }

    pub fn assert_all(&mut self, formulas: &[Term]) {
        self.share(formulas);
        for formula in formulas {
            let text = self.text(*formula);
            let _ = writeln!(self.commands, "(assert {text})");
        }
    }

    /// Prepares to print `roots`, so that what they share is printed once.
    pub fn share(&mut self, roots: &[Term]) {
        self.shared.extend(shared_closed_terms(self.terms, roots.iter().copied()));
    }

    /// The text of a term. What it needs declared goes to the commands.
    pub fn text(&mut self, term: Term) -> String {
        let mut text = String::new();
        self.write(term, &mut text);
        text
    }

    fn write(&mut self, term: Term, out: &mut String) {
        if let Some(name) = self.defined.get(&term).or_else(|| self.lets.get(&term)) {
            return out.push_str(name);
        }
        let node = self.terms.node(term);
        if !self.shared.contains(&term) {
            return self.spell(&node, out);
        }
        let mut text = String::new();
        self.spell(&node, &mut text);
        let (name, sort) = (self.names.fresh("t"), self.sort(node.sort));
        let _ = writeln!(self.commands, "(define-fun {name} () {sort} {text})");
        out.push_str(&name);
        self.defined.insert(term, name);
    }

    fn spell(&mut self, node: &Node, out: &mut String) {
        if let Some(binding) = node.op.binding() {
            return self.spell_quantifier(node, binding, out);
        }
        if node.args.is_empty() {
            return self.spell_head(node, out);
        }
        out.push('(');
        self.spell_head(node, out);
        for arg in &node.args {
            out.push(' ');
            self.write(*arg, out);
        }
        out.push(')');
    }

    fn spell_head(&mut self, node: &Node, out: &mut String) {
        let first_sort = node.args.first().map_or(node.sort, |arg| self.terms.sort_of(*arg));
        let _ = match &node.op {
            Op::Bool(value) => write!(out, "{value}"),
            Op::Int(value) if value.sign() == Sign::Minus => write!(out, "(- {})", value.magnitude()),
            Op::Int(value) => write!(out, "{value}"),
            Op::Apply(symbol) => out.write_str(self.symbol(*symbol)),
            Op::Construct(index) => out.write_str(&self.constructor(node.sort, *index).name),
            Op::Field(index, position) => out.write_str(&self.constructor(first_sort, *index).fields[*position]),
            Op::Is(index) => write!(out, "(_ is {})", self.constructor(first_sort, *index).name),
            op => out.write_str(theory_function(op)),
        };
    }

    fn spell_quantifier(&mut self, node: &Node, binding: &Binding, out: &mut String) {
        out.push_str(if matches!(node.op, Op::Forall(_)) { "(forall (" } else { "(exists (" });
        for var in &binding.vars {
            let var_node = self.terms.node(*var);
            let sort = self.sort(var_node.sort);
            let hint = if let Op::Bound(_, name) = &var_node.op { name } else { "x" };
            let _ = write!(out, "({} {sort})", self.defined.entry(*var).or_insert_with(|| self.names.fresh(hint)));
        }
        out.push_str(") ");
        let outer_lets = std::mem::take(&mut self.lets);
        let attributes = self.attributes(binding);
        out.push_str(if attributes.is_empty() { "" } else { "(! " });
        let shared = shared_open_terms(self.terms, node.args[0]);
        for term in &shared {
            let name = self.names.fresh("l");
            let _ = write!(out, "(let (({name} ");
            self.write(*term, out);
            out.push_str(")) ");
            self.lets.insert(*term, name);
        }
        self.write(node.args[0], out);
        out.push_str(&")".repeat(shared.len()));
        out.push_str(&attributes);
        out.push_str(if attributes.is_empty() { ")" } else { "))" });
        self.lets = outer_lets;
    }

    fn attributes(&mut self, binding: &Binding) -> String {
        let mut text = String::new();
        for trigger in &binding.triggers {
            let parts: Vec<String> = trigger.iter().map(|part| self.text(*part)).collect();
            let _ = write!(text, " :pattern ({})", parts.join(" "));
        }
        if let (Some(weight), Solver::Z3) = (binding.weight, self.solver) {
            let _ = write!(text, " :weight {weight}");
        }
        text
    }

    fn symbol(&mut self, symbol: Symbol) -> &str {
        if !self.symbols.contains_key(&symbol) {
            let signature = self.terms.signature(symbol);
            let name = match self.vocabulary.meaning(&Op::Apply(symbol)) {
                Some(Builtin::Bits(BitOp::Function(name))) => name.to_owned(),
                Some(Builtin::Bits(BitOp::Literal(value))) => {
                    format!("(_ bv{value} {})", self.vocabulary.width(signature.result).unwrap_or_default())
                }
                _ => {
                    let params: Vec<Rc<str>> = signature.params.iter().map(|param| self.sort(*param)).collect();
                    let (result, name) = (self.sort(signature.result), self.names.fresh(&signature.name));
                    let _ = writeln!(self.commands, "(declare-fun {name} ({}) {result})", params.join(" "));
                    name
                }
            };
            self.symbols.insert(symbol, name);
        }
        &self.symbols[&symbol]
    }

    fn constructor(&mut self, sort: Sort, index: usize) -> &ConstructorNames {
        self.sort(sort);
        &self.constructors[&sort][index]
    }

    fn sort(&mut self, sort: Sort) -> Rc<str> {
        if let Some(known) = self.sorts.get(&sort) {
            return known.clone();
        }
        let name: Rc<str> = match (&*self.terms.sort_kind(sort), self.vocabulary.width(sort)) {
            (_, Some(width)) => format!("(_ BitVec {width})").into(),
            (SortKind::Bool, _) => "Bool".into(),
            (SortKind::Int, _) => "Int".into(),
            (SortKind::Array(key, value), _) => format!("(Array {} {})", self.sort(*key), self.sort(*value)).into(),
            (SortKind::Data(data), _) if !self.vocabulary.is_opaque_record(sort) => {
                self.declare_datatype(sort, data).into()
            }
            (SortKind::Opaque(_) | SortKind::Data(_) | SortKind::Seq(_) | SortKind::Map(..), _) => {
                let name = self.names.fresh(&self.terms.sort_name(sort));
                let _ = writeln!(self.commands, "(declare-sort {name} 0)");
                name.into()
            }
        };
        self.sorts.insert(sort, name.clone());
        name
    }

    fn declare_datatype(&mut self, sort: Sort, data: &Datatype) -> String {
        let name = self.names.fresh(&data.name);
        let (mut text, mut constructors) = (String::new(), Vec::new());
        for constructor in &data.constructors {
            let mut names = ConstructorNames { name: self.names.fresh(&constructor.name), fields: Vec::new() };
            let _ = write!(text, "({}", names.name);
            for (field, sort) in &constructor.fields {
                let field = self.names.fresh(field);
                let _ = write!(text, " ({field} {})", self.sort(*sort));
                names.fields.push(field);
            }
            text.push(')');
            constructors.push(names);
        }
        let _ = writeln!(self.commands, "(declare-datatypes (({name} 0)) (({text})))");
        self.constructors.insert(sort, constructors);
        name
    }
}

fn theory_function(op: &Op) -> &'static str {
    match op {
        Op::Not => "not",
        Op::And => "and",
        Op::Or => "or",
        Op::Implies => "=>",
        Op::Ite => "ite",
        Op::Eq => "=",
        Op::Add => "+",
        Op::Sub => "-",
        Op::Mul => "*",
        Op::Div => "div",
        Op::Mod => "mod",
        Op::Le => "<=",
        Op::Lt => "<",
        Op::Select => "select",
        Op::Store => "store",
        other => panic!("{other:?} is left in a formula that should be closed and lowered"),
    }
}
