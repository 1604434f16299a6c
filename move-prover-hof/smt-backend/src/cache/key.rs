//! A procedure goes in, and a hash of its content comes out. Terms, symbols and sorts are numbered as they are
//! met and names are left out, so nothing else in the store or the program affects it.

use move_prover_ivl::{Op, Procedure, Sort, SortKind, Statement, Symbol, Term, Terms};
use rustc_hash::FxHashMap;
use std::fmt::{Arguments, Write};

pub(super) fn key(terms: &Terms, procedure: &Procedure, settings: &str) -> blake3::Hash {
    let (text, numbers, symbols, sorts) = Default::default();
    let mut content = Content { terms, text, numbers, symbols, sorts };
    content.line(format_args!("{settings:?}"));
    for axiom in &procedure.axioms {
        let about: Vec<usize> = axiom.about.iter().map(|symbol| content.symbol(*symbol)).collect();
        let formula = content.term(axiom.formula);
        content.line(format_args!("axiom {formula} {about:?}"));
    }
    for statement in &procedure.statements {
        let keyword = match statement {
            Statement::Assume(_) => "assume",
            Statement::Assert(..) => "assert",
            Statement::Check(..) => "check",
        };
        let formula = content.term(statement.formula());
        content.line(format_args!("{keyword} {formula}"));
    }
    for (keyword, list) in procedure.splits.iter().map(|cases| ("split", cases)).chain([("watch", &procedure.watched)])
    {
        let list = content.terms(list);
        content.line(format_args!("{keyword} {list:?}"));
    }
    blake3::hash(content.text.as_bytes())
}

/// A line for each thing met, which refers to earlier things by their numbers.
struct Content<'a> {
    terms: &'a Terms,
    text: String,
    numbers: FxHashMap<Term, usize>,
    symbols: FxHashMap<Symbol, usize>,
    sorts: FxHashMap<Sort, usize>,
}

impl Content<'_> {
    /// Returns a number that no other line has.
    fn line(&mut self, line: Arguments) -> usize {
        let _ = writeln!(self.text, "{line}");
        self.text.len()
    }

    fn terms(&mut self, terms: &[Term]) -> Vec<usize> {
        terms.iter().map(|term| self.term(*term)).collect()
    }

    fn term(&mut self, term: Term) -> usize {
        if let Some(known) = self.numbers.get(&term) {
            return *known;
        }
        let node = self.terms.node(term);
        let (args, sort) = (self.terms(&node.args), self.sort(node.sort));
        let number = match &node.op {
            Op::Bound(..) => self.line(format_args!("variable {sort}")),
            Op::Apply(symbol) => {
                let symbol = self.symbol(*symbol);
                self.line(format_args!("apply {symbol} {args:?}"))
            }
            Op::Forall(binding) | Op::Exists(binding) => {
                let (is_universal, vars) = (matches!(node.op, Op::Forall(_)), self.terms(&binding.vars));
                let triggers: Vec<Vec<usize>> = binding.triggers.iter().map(|trigger| self.terms(trigger)).collect();
                self.line(format_args!("quantifier {is_universal} {vars:?} {triggers:?} {:?} {args:?}", binding.weight))
            }
            op => self.line(format_args!("{op:?} {sort} {args:?}")),
        };
        self.numbers.insert(term, number);
        number
    }

    fn symbol(&mut self, symbol: Symbol) -> usize {
        if let Some(known) = self.symbols.get(&symbol) {
            return *known;
        }
        let signature = self.terms.signature(symbol);
        let sorts = self.sorts(signature.params.iter().copied().chain([signature.result]));
        let number = self.line(format_args!("symbol {sorts:?}"));
        self.symbols.insert(symbol, number);
        number
    }

    fn sorts(&mut self, sorts: impl IntoIterator<Item = Sort>) -> Vec<usize> {
        sorts.into_iter().map(|sort| self.sort(sort)).collect()
    }

    fn sort(&mut self, sort: Sort) -> usize {
        if let Some(known) = self.sorts.get(&sort) {
            return *known;
        }
        let (kind, parts) = match &*self.terms.sort_kind(sort) {
            SortKind::Bool => ("bool", Vec::new()),
            SortKind::Int => ("int", Vec::new()),
            SortKind::Opaque(_) => ("opaque", Vec::new()),
            SortKind::Array(key, value) => ("array", vec![self.sorts([*key, *value])]),
            SortKind::Seq(element) => ("seq", vec![self.sorts([*element])]),
            SortKind::Map(key, value) => ("map", vec![self.sorts([*key, *value])]),
            SortKind::Data(data) => {
                ("data", data.constructors.iter().map(|c| self.sorts(c.fields.iter().map(|field| field.1))).collect())
            }
        };
        let number = self.line(format_args!("sort {kind} {parts:?}"));
        self.sorts.insert(sort, number);
        number
    }
}
