//! Generates places and references, dressed in the forms that may or may not turn a place into a copy.

use super::generate::{Generator, Holds, Ty};
use crate::differential::code::{Code, code, text};

impl Generator {
    /// What can stand left of `=`, if it is `mutable`.
    pub fn place(&mut self, ty: Ty, mutable: bool, depth: usize) -> Code {
        let holds: &[Holds] = if mutable { &[Holds::Value] } else { &[Holds::Value, Holds::Captured] };
        let inner = depth.saturating_sub(1);
        let found = match self.below(8) {
            0..3 => self.variable(ty, holds),
            3..7 if depth > 0 => self.part(ty, mutable, inner),
            _ => None,
        };
        found.unwrap_or_else(|| code("(*$)", [self.reference(ty, mutable, inner)]))
    }

    /// A field or an element.
    fn part(&mut self, ty: Ty, mutable: bool, depth: usize) -> Option<Code> {
        let (whole, path) = match (ty, self.below(12)) {
            (Ty::Number, 0) if self.may_use_storage => return Some(self.stored(".count", mutable, depth)),
            (Ty::Point, 0) if self.may_use_storage => return Some(self.stored(".origin", mutable, depth)),
            (Ty::Number, 1) => (Ty::Shape, self.pick(&["$.size", "$.Box.size"])),
            (Ty::Number, 2..7) => (Ty::Point, self.pick(&["$.x", "$.y"])),
            (Ty::Number, _) => (Ty::Numbers, "$[$]"),
            (Ty::Point, 1..6) => (Ty::Line, "$.start"),
            (Ty::Point, _) => (Ty::Points, "$[$]"),
            (Ty::Numbers, _) => (Ty::Line, "$.marks"),
            _ => return None,
        };
        let base = self.base(whole, mutable, depth);
        let index = path.ends_with(']').then(|| self.index(depth));
        Some(code(path, [base].into_iter().chain(index)))
    }

    fn stored(&mut self, field: &str, mutable: bool, depth: usize) -> Code {
        let borrow = format!("borrow_global{}<Store>($)", if mutable { "_mut" } else { "" });
        let whole = self
            .pick(&["Store[$]", "({ Store[$] })", "(Store[$]: Store)", &borrow, &format!("(*{borrow})")])
            .to_owned();
        let address = if self.one_in(3) { code("{ $; @0x7 }", [self.effect(depth)]) } else { text("@0x7") };
        code(whole + field, [address])
    }

    pub fn index(&mut self, depth: usize) -> Code {
        match self.below(3) {
            0 => code("{ $; 1 }", [self.effect(depth)]).shrinking_to("1"),
            1 => code("$ % 2", [self.exp(Ty::Number, depth)]).shrinking_to("0"),
            _ => text(self.pick(&["0", "1"])),
        }
    }

    /// What a field, an element or a method is asked of.
    pub fn base(&mut self, ty: Ty, mutable: bool, depth: usize) -> Code {
        if self.one_in(4) { self.reference(ty, mutable, depth) } else { self.dressed(ty, mutable, depth) }
    }

    fn dressed(&mut self, ty: Ty, mutable: bool, depth: usize) -> Code {
        let place = self.place(ty, mutable, depth);
        match self.below(16) {
            0 | 1 => code("({ $ })", [place]),
            2 => code(format!("($: {})", ty.name()), [place]),
            3 => code("($)", [place]),
            4 if depth > 0 => code("({ $; $ })", [self.effect(depth - 1), place]),
            5 if depth > 0 => self.exp(ty, depth - 1),
            _ => place,
        }
    }

    pub fn reference(&mut self, ty: Ty, mutable: bool, depth: usize) -> Code {
        let (borrow, inner) = (if mutable { "&mut " } else { "&" }, depth.saturating_sub(1));
        let holds: &[Holds] = if mutable { &[Holds::Mutable] } else { &[Holds::Mutable, Holds::Shared] };
        let found = match self.below(12) {
            0..4 => self.variable(ty, holds),
            _ if depth == 0 => None,
            4 => Some(code("({ $; $ })", [self.effect(inner), self.reference(ty, mutable, inner)])),
            5 => Some(code("lend($)", [self.reference(ty, true, inner)])),
            6 if !mutable => Some(code("freeze($)", [self.reference(ty, true, inner)])),
            7 => {
                let condition = self.exp(Ty::Bool, inner);
                let choices = [self.reference(ty, true, inner), self.reference(ty, true, inner)];
                Some(code("(if ($) $ else $)", [condition].into_iter().chain(choices)))
            }
            8 if ty == Ty::Number => {
                let template = if mutable { "$.borrow_mut($)" } else { "$.borrow($)" };
                Some(code(template, [self.base(Ty::Numbers, mutable, inner), self.index(inner)]))
            }
            _ => Some(code(format!("({borrow}$)"), [self.dressed(ty, mutable, inner)])),
        };
        found.unwrap_or_else(|| {
            let local = self.variable(ty, &[Holds::Value]).unwrap_or_else(|| text(ty.constant()));
            code(format!("({borrow}$)"), [local])
        })
    }
}
