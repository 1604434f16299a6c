//! Text for people: a procedure or a term goes in, and a listing that names each shared subterm comes out.

use crate::{Op, Procedure, Sort, SortKind, Statement, Symbol, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Write;

/// A subterm that is used twice is named if its text is longer than this.
const MAX_REPEATED_TEXT: usize = 24;
/// Any subterm is named if its text is longer than this.
const MAX_INLINE_TEXT: usize = 400;

impl Terms {
    pub fn sort_name(&self, sort: Sort) -> String {
        match &*self.sort_kind(sort) {
            SortKind::Bool => "Bool".to_owned(),
            SortKind::Int => "Int".to_owned(),
            SortKind::Opaque(name) => name.clone(),
            SortKind::Data(data) => data.name.clone(),
            SortKind::Array(key, value) => format!("Array<{}, {}>", self.sort_name(*key), self.sort_name(*value)),
            SortKind::Seq(element) => format!("Seq<{}>", self.sort_name(*element)),
            SortKind::Map(key, value) => format!("Map<{}, {}>", self.sort_name(*key), self.sort_name(*value)),
        }
    }

    pub(crate) fn op_name(&self, op: &Op, result: Sort, first_arg: Option<Sort>) -> String {
        let constructor = |sort: Option<Sort>, index: usize| match &*self.sort_kind(sort?) {
            SortKind::Data(data) => data.constructors.get(index).cloned(),
            _ => None,
        };
        let name = match op {
            Op::Bool(value) => Some(value.to_string()),
            Op::Int(value) => Some(value.to_string()),
            Op::Bound(_, name) => Some(name.to_string()),
            Op::Apply(symbol) => Some(self.signature(*symbol).name.clone()),
            Op::Construct(index) => constructor(Some(result), *index).map(|c| c.name),
            Op::Field(index, at) => constructor(first_arg, *index).and_then(|c| Some(c.fields.get(*at)?.0.clone())),
            Op::Is(index) => constructor(first_arg, *index).map(|c| c.name),
            Op::Forall(_) => Some("forall".to_owned()),
            Op::Exists(_) => Some("exists".to_owned()),
            _ => None,
        };
        name.unwrap_or_else(|| format!("{op:?}"))
    }

    /// The term, after a `let` line for each long subterm.
    pub fn display(&self, term: Term) -> String {
        let mut listing = Listing::new(self, [term]);
        let text = listing.text(term);
        listing.out + &text
    }
}

impl Procedure {
    /// Every formula and watched term.
    pub fn roots(&self) -> impl Iterator<Item = Term> {
        let axioms = self.axioms.iter().map(|axiom| axiom.formula);
        let statements = self.statements.iter().map(|statement| statement.formula());
        axioms.chain(statements).chain(self.splits.iter().flatten().copied()).chain(self.watched.iter().copied())
    }

    pub fn display(&self, terms: &Terms) -> String {
        self.display_with_remarks(terms, &[])
    }

    /// `remarks` has a comment for each axiom and then for each statement. Empty ones are left out.
    pub fn display_with_remarks(&self, terms: &Terms, remarks: &[String]) -> String {
        let mut remarks = remarks.iter();
        let mut listing = Listing::new(terms, self.roots());
        listing.out = format!("procedure {}\n", self.name);
        for axiom in &self.axioms {
            let about: Vec<String> = axiom.about.iter().map(|symbol| listing.symbol(*symbol)).collect();
            listing.line(&format!("axiom[{}]", about.join(", ")), &[axiom.formula]);
            listing.remark(remarks.next());
        }
        for statement in &self.statements {
            match statement {
                Statement::Assume(formula) => listing.line("assume", &[*formula]),
                Statement::Assert(goal, formula) => listing.line(&format!("assert #{goal}"), &[*formula]),
                Statement::Check(goal, formula) => listing.line(&format!("check #{goal}"), &[*formula]),
            }
            listing.remark(remarks.next());
        }
        for cases in &self.splits {
            listing.line("split", cases);
        }
        if !self.watched.is_empty() {
            listing.line("watch", &self.watched);
        }
        listing.out
    }
}

struct Listing<'a> {
    terms: &'a Terms,
    uses: FxHashMap<Term, u32>,
    texts: FxHashMap<Term, String>,
    symbols: FxHashMap<Symbol, String>,
    name_counts: FxHashMap<String, u32>,
    out: String,
}

impl<'a> Listing<'a> {
    fn new(terms: &'a Terms, roots: impl IntoIterator<Item = Term>) -> Self {
        let (mut uses, mut seen) = (FxHashMap::default(), FxHashSet::default());
        for root in roots {
            *uses.entry(root).or_default() += 1;
            terms.visit_unseen(root, &mut seen, &mut |term| {
                terms.node(term).args.iter().for_each(|arg| *uses.entry(*arg).or_default() += 1);
            });
        }
        let (texts, symbols, name_counts) = Default::default();
        Listing { terms, uses, texts, symbols, name_counts, out: String::new() }
    }

    fn line(&mut self, keyword: &str, terms: &[Term]) {
        let text = self.list(terms, ", ");
        let _ = writeln!(self.out, "  {keyword} {text}");
    }

    fn remark(&mut self, remark: Option<&String>) {
        if let Some(remark) = remark.filter(|remark| !remark.is_empty()) {
            let _ = writeln!(self.out, "    // {remark}");
        }
    }

    fn list(&mut self, terms: &[Term], separator: &str) -> String {
        terms.iter().map(|term| self.text(*term)).collect::<Vec<_>>().join(separator)
    }

    fn distinct_name(&mut self, name: &str) -> String {
        let count = self.name_counts.entry(name.to_owned()).or_default();
        *count += 1;
        if *count == 1 { name.to_owned() } else { format!("{name}'{count}") }
    }

    fn symbol(&mut self, symbol: Symbol) -> String {
        if !self.symbols.contains_key(&symbol) {
            let name = self.distinct_name(&self.terms.signature(symbol).name);
            self.symbols.insert(symbol, name);
        }
        self.symbols[&symbol].clone()
    }

    fn text(&mut self, term: Term) -> String {
        if let Some(known) = self.texts.get(&term) {
            return known.clone();
        }
        let mut text = self.spell(term);
        let limit = if self.uses.get(&term).is_some_and(|n| *n > 1) { MAX_REPEATED_TEXT } else { MAX_INLINE_TEXT };
        if text.len() > limit && !self.terms.node(term).args.is_empty() {
            let mut name = self.distinct_name("$t");
            if !self.terms.is_closed(term) {
                name = format!("{name}({})", self.list(&self.terms.free_vars(term), ", "));
            }
            let _ = writeln!(self.out, "  let {name} = {text}");
            text = name;
        }
        self.texts.insert(term, text.clone());
        text
    }

    fn spell(&mut self, term: Term) -> String {
        let terms = self.terms;
        let node = terms.node(term);
        let args = &node.args[..];
        if let Some(operator) = infix(&node.op) {
            return format!("({})", self.list(args, operator));
        }
        let name = match node.op {
            Op::Apply(symbol) => self.symbol(symbol),
            _ => terms.op_name(&node.op, node.sort, args.first().map(|arg| terms.sort_of(*arg))),
        };
        match &node.op {
            Op::Bound(..) => self.distinct_name(&name),
            Op::Not => format!("!{}", self.text(args[0])),
            Op::Field(..) => format!("{}.{name}", self.text(args[0])),
            Op::Is(_) => format!("({} is {name})", self.text(args[0])),
            Op::Select | Op::SeqAt => format!("{}[{}]", self.text(args[0]), self.text(args[1])),
            Op::SeqOf => format!("[{}]", self.list(args, ", ")),
            Op::Forall(binding) | Op::Exists(binding) => {
                let declare = |var: &Term| format!("{}: {}", self.text(*var), terms.sort_name(terms.sort_of(*var)));
                let vars: Vec<String> = binding.vars.iter().map(declare).collect();
                let triggers: Vec<String> =
                    binding.triggers.iter().map(|trigger| format!(" {{{}}}", self.list(trigger, ", "))).collect();
                format!("({name} {}{} :: {})", vars.join(", "), triggers.concat(), self.text(args[0]))
            }
            _ if args.is_empty() => name,
            _ => format!("{name}({})", self.list(args, ", ")),
        }
    }
}

fn infix(op: &Op) -> Option<&'static str> {
    Some(match op {
        Op::And => " && ",
        Op::Or => " || ",
        Op::Implies => " ==> ",
        Op::Eq => " == ",
        Op::Add => " + ",
        Op::Sub => " - ",
        Op::Mul => " * ",
        Op::Div => " / ",
        Op::Mod => " % ",
        Op::Le => " <= ",
        Op::Lt => " < ",
        _ => return None,
    })
}
