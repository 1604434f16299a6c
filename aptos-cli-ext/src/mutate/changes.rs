//! The small changes that are made to a function, as edits of its text.

use move_model::{BinaryOp, Exp, ExpKind, FunId, Literal, Program, Type, UnaryOp};
use move_syntax::{Loc, SourceMap};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Change {
    pub loc: Loc,
    pub replacement: String,
    pub kind: &'static str,
}

/// In the order of the source. Some may not compile.
pub(super) fn changes(sources: &SourceMap, program: &Program, function: FunId) -> Vec<Change> {
    let mut finder = Finder { sources, within: program[function].loc, found: Vec::new() };
    let with_lambdas = program.function_ids().filter(|&id| id == function || program[id].lambda_of == Some(function));
    with_lambdas.filter_map(|id| program[id].body.as_ref()).for_each(|body| finder.walk(body));
    finder.found.sort();
    finder.found.dedup();
    finder.found
}

struct Finder<'a> {
    sources: &'a SourceMap,
    within: Loc,
    found: Vec<Change>,
}

impl Finder<'_> {
    fn walk(&mut self, exp: &Exp) {
        if self.within.contains(exp.loc) {
            self.change(exp);
        }
        match &exp.kind {
            // Few specifications name abort codes, so a changed one says little.
            ExpKind::Spec(_) | ExpKind::Abort(_) => {}
            ExpKind::Loop(repeat) => self.walk(&repeat.body),
            _ => exp.children().into_iter().for_each(|part| self.walk(part)),
        }
    }

    fn add(&mut self, kind: &'static str, loc: Loc, replacement: impl Into<String>) {
        self.found.push(Change { loc, replacement: replacement.into(), kind });
    }

    /// Code that the front end made up has the place of other text, so each change checks what stands there.
    fn change(&mut self, exp: &Exp) {
        let text = self.sources.snippet(exp.loc);
        match &exp.kind {
            ExpKind::If { .. } if text.starts_with("assert") && text.contains("!") => {
                self.add("assertion", exp.loc, "()")
            }
            ExpKind::Binary(op, left, right) => self.change_operator(*op, "", left, right),
            ExpKind::Unary(UnaryOp::Not, _) if text.starts_with('!') => self.add("operator", exp.loc, &text[1..]),
            ExpKind::Literal(Literal::Bool(value)) if text == value.to_string() => {
                self.add("constant", exp.loc, (!value).to_string())
            }
            ExpKind::Literal(Literal::Int(value)) if text.starts_with(|first: char| first.is_ascii_digit()) => {
                let is_greatest = matches!(exp.ty, Type::Int(int) if int.max_value() == *value);
                let suffix = text.find(['u', 'i']).map_or("", |start| &text[start..]);
                self.add("constant", exp.loc, format!("{}{suffix}", value + if is_greatest { -1 } else { 1 }));
            }
            ExpKind::Constant(_) if matches!(exp.ty, Type::Int(_)) => {
                self.add("constant", exp.loc, format!("({text} + 1)"))
            }
            ExpKind::Assign { place, op, value }
                if place.loc != exp.loc && exp.loc.contains(value.loc) && !text.starts_with("for") =>
            {
                self.add("write", exp.loc, "()");
                op.iter().for_each(|&op| self.change_operator(op, "=", place, value));
            }
            ExpKind::MoveTo { .. } => self.add("write", exp.loc, "()"),
            ExpKind::Call { args, .. } | ExpKind::Invoke { args, .. } if text.ends_with(')') => {
                if exp.ty == Type::unit() {
                    self.add("call", exp.loc, "()");
                }
                args.windows(2).for_each(|pair| self.swap(&pair[0], &pair[1]));
            }
            ExpKind::Closure { captured, .. } if text.ends_with(')') => {
                captured.windows(2).for_each(|pair| self.swap(&pair[0], &pair[1]));
            }
            _ => {}
        }
    }

    fn between(&self, left: &Exp, right: &Exp) -> Option<Loc> {
        let is_in_order =
            self.within.contains(left.loc) && self.within.contains(right.loc) && left.loc.end <= right.loc.start;
        is_in_order.then_some(Loc { start: left.loc.end, end: right.loc.start, ..left.loc })
    }

    fn change_operator(&mut self, op: BinaryOp, suffix: &str, left: &Exp, right: &Exp) {
        let (Some((own, other)), Some(gap)) = (spellings(op), self.between(left, right)) else { return };
        let text = self.sources.snippet(gap);
        let written = text.trim_matches(|letter: char| letter.is_whitespace() || "()".contains(letter));
        if let Some(offset) = text.find(own).filter(|_| written.strip_suffix(suffix) == Some(own)) {
            let start = gap.start + offset as u32;
            self.add("operator", Loc { start, end: start + own.len() as u32, ..gap }, other);
        }
    }

    fn swap(&mut self, left: &Exp, right: &Exp) {
        let (first, second) = (self.sources.snippet(left.loc), self.sources.snippet(right.loc));
        let gap = self.between(left, right).map(|gap| self.sources.snippet(gap)).filter(|gap| gap.trim() == ",");
        if let Some(gap) = gap.filter(|_| left.ty == right.ty && first != second) {
            self.add("arguments", left.loc.to(right.loc), format!("{second}{gap}{first}"));
        }
    }
}

/// The operator, and the one that takes its place.
fn spellings(op: BinaryOp) -> Option<(&'static str, &'static str)> {
    use BinaryOp::*;
    Some(match op {
        Add => ("+", "-"),
        Sub => ("-", "+"),
        Mul => ("*", "/"),
        Div => ("/", "*"),
        Mod => ("%", "/"),
        BitAnd => ("&", "|"),
        BitOr => ("|", "&"),
        BitXor => ("^", "|"),
        Shl => ("<<", ">>"),
        Shr => (">>", "<<"),
        Eq => ("==", "!="),
        Ne => ("!=", "=="),
        Lt => ("<", "<="),
        Le => ("<=", "<"),
        Gt => (">", ">="),
        Ge => (">=", ">"),
        And => ("&&", "||"),
        Or => ("||", "&&"),
        Implies | Iff | Range => return None,
    })
}
