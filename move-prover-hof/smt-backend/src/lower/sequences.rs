//! Facts about one application of an operation on sequences. Each is silent outside the operation's domain.

use super::{Builtin, Vocabulary, Weight};
use move_prover_ivl::{Op, Sort, SortKind, Term};

impl Vocabulary<'_> {
    pub(crate) fn len(&self, seq: Term) -> Term {
        self.apply(Builtin::Op(Op::SeqLen), Sort::INT, &[seq])
    }

    pub(crate) fn at(&self, seq: Term, index: Term) -> Term {
        let SortKind::Seq(element) = *self.terms.sort_kind(self.terms.sort_of(seq)) else {
            unreachable!("the sort checker admits only sequences here")
        };
        self.apply(Builtin::Op(Op::SeqAt), element, &[seq, index])
    }

    pub(super) fn is_index(&self, seq: Term, index: Term) -> Term {
        self.within(self.terms.int(0), index, self.len(seq))
    }

    pub(super) fn describe_seq(&self, op: &Op, result: Term, args: &[Term]) -> Vec<Term> {
        let t = self.terms;
        let has_length = |length| t.eq(self.len(result), length);
        let holds_at = |index, element| t.eq(self.at(result, index), element);
        let zero = t.int(0);
        match (op, args) {
            (Op::SeqLen, _) => vec![t.le(zero, result)],
            (Op::SeqOf, _) => {
                let elements = args.iter().enumerate().map(|(index, element)| holds_at(t.int(index), *element));
                [has_length(t.int(args.len()))].into_iter().chain(elements).collect()
            }
            (Op::SeqPush, &[seq, element]) => vec![
                has_length(t.add(self.len(seq), t.int(1))),
                holds_at(self.len(seq), element),
                self.each_index(&[result, seq], Weight::BUILTIN, |i| {
                    t.implies(self.is_index(seq, i), holds_at(i, self.at(seq, i)))
                }),
            ],
            (Op::SeqUpdate, &[seq, index, element]) => {
                let is_defined = self.is_index(seq, index);
                let others = self.each_index(&[result, seq], Weight::BUILTIN, |i| {
                    let is_other = t.and(is_defined, t.not(t.eq(i, index)));
                    t.implies(is_other, holds_at(i, self.at(seq, i)))
                });
                vec![t.implies(is_defined, t.and(has_length(self.len(seq)), holds_at(index, element))), others]
            }
            (Op::SeqSlice, &[seq, from, to]) => {
                let is_defined = t.all([t.le(zero, from), t.le(from, to), t.le(to, self.len(seq))]);
                let mut facts = vec![t.implies(is_defined, has_length(t.sub(to, from)))];
                facts.extend(self.copies(is_defined, result, seq, from, t.sub(to, from)));
                facts
            }
            (Op::SeqConcat, &[left, right]) => {
                let mut facts = vec![has_length(t.add(self.len(left), self.len(right)))];
                facts.extend(self.copies(t.bool(true), left, result, zero, self.len(left)));
                facts.extend(self.copies(t.bool(true), right, result, self.len(left), self.len(right)));
                facts
            }
            (Op::SeqReverse, &[seq]) => {
                let mirrors = |a, b| {
                    self.each_index(&[a], Weight::SHIFTING, |i| {
                        let mirrored = t.sub(t.sub(self.len(seq), t.int(1)), i);
                        t.implies(self.is_index(seq, i), t.eq(self.at(a, i), self.at(b, mirrored)))
                    })
                };
                vec![has_length(self.len(seq)), mirrors(result, seq), mirrors(seq, result)]
            }
            (Op::SeqContains, &[seq, element]) => {
                let first = self.apply(Builtin::Op(Op::SeqIndexOf), Sort::INT, args);
                let is_at = |index| t.and(self.is_index(seq, index), self.equal(self.at(seq, index), element));
                let is_first = |i| t.implies(is_at(i), t.and(result, t.le(first, i)));
                vec![t.implies(result, is_at(first)), self.each_index(&[seq], Weight::BUILTIN, is_first)]
            }
            (Op::SeqIndexOf, _) => vec![self.mention(self.apply(Builtin::Op(Op::SeqContains), Sort::BOOL, args))],
            _ => Vec::new(),
        }
    }

    /// Under `guard`, `part` holds the `count` elements of `whole` from `offset` on.
    fn copies(&self, guard: Term, part: Term, whole: Term, offset: Term, count: Term) -> Vec<Term> {
        let t = self.terms;
        let agree = |in_part, in_whole| {
            let is_copied = t.and(guard, self.within(t.int(0), in_part, count));
            t.implies(is_copied, t.eq(self.at(part, in_part), self.at(whole, in_whole)))
        };
        if offset == t.int(0) {
            return vec![self.each_index(&[part, whole], Weight::BUILTIN, |i| agree(i, i))];
        }
        vec![
            self.each_index(&[part], Weight::SHIFTING, |i| agree(i, t.add(i, offset))),
            self.each_index(&[whole], Weight::SHIFTING, |i| agree(t.sub(i, offset), i)),
        ]
    }

    /// A formula for every integer, used wherever one of `read` is indexed.
    fn each_index(&self, read: &[Term], weight: u32, body: impl FnOnce(Term) -> Term) -> Term {
        let index = self.terms.bound("i", Sort::INT);
        self.forall(vec![index], read.iter().map(|seq| vec![self.at(*seq, index)]).collect(), weight, body(index))
    }
}
