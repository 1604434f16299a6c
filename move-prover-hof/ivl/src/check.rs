//! The sort checker, which every new term passes.

use crate::{Node, Op, Sort, SortKind, Terms};

impl Terms {
    pub(crate) fn check_sorts(&self, node: &Node) {
        let sorts: Vec<Sort> = node.args.iter().map(|arg| self.sort_of(*arg)).collect();
        if !self.is_well_sorted(&node.op, &sorts, node.sort) {
            let args: Vec<String> = sorts.iter().map(|sort| self.sort_name(*sort)).collect();
            let (op, result) = (self.op_name(&node.op, node.sort, sorts.first().copied()), self.sort_name(node.sort));
            panic!("ill-sorted term: {op}({}): {result}", args.join(", "));
        }
    }

    fn is_well_sorted(&self, op: &Op, args: &[Sort], result: Sort) -> bool {
        const BOOL: Sort = Sort::BOOL;
        const INT: Sort = Sort::INT;
        let is = |params: &[Sort], sort: Sort| args == params && result == sort;
        match op {
            Op::Bool(_) => is(&[], BOOL),
            Op::Int(_) => is(&[], INT),
            Op::Bound(..) => args.is_empty(),
            Op::Apply(symbol) => {
                let signature = self.signature(*symbol);
                is(&signature.params, signature.result)
            }
            Op::Not => is(&[BOOL], BOOL),
            Op::And | Op::Or => result == BOOL && args.iter().all(|arg| *arg == BOOL),
            Op::Implies => is(&[BOOL, BOOL], BOOL),
            Op::Ite => args == [BOOL, result, result],
            Op::Eq => args.first().is_some_and(|sort| is(&[*sort, *sort], BOOL)),
            Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Mod => is(&[INT, INT], INT),
            Op::BitAnd(_) | Op::BitOr(_) | Op::BitXor(_) => is(&[INT, INT], INT),
            Op::Le | Op::Lt => is(&[INT, INT], BOOL),
            Op::Pow2 => is(&[INT], INT),
            Op::Forall(binding) | Op::Exists(binding) => {
                is(&[BOOL], BOOL) && binding.vars.iter().all(|var| matches!(self.node(*var).op, Op::Bound(..)))
            }
            Op::Construct(_) | Op::SeqOf | Op::MapEmpty => match (op, &*self.sort_kind(result)) {
                (Op::Construct(index), SortKind::Data(data)) => data
                    .constructors
                    .get(*index)
                    .is_some_and(|constructor| constructor.fields.iter().map(|field| &field.1).eq(args)),
                (Op::SeqOf, SortKind::Seq(element)) => args.iter().all(|arg| arg == element),
                (Op::MapEmpty, SortKind::Map(..)) => args.is_empty(),
                _ => false,
            },
            _ => args.first().is_some_and(|&whole| match (op, &*self.sort_kind(whole)) {
                (Op::Field(index, position), SortKind::Data(data)) => (data.constructors.get(*index))
                    .and_then(|constructor| constructor.fields.get(*position))
                    .is_some_and(|field| is(&[whole], field.1)),
                (Op::Is(index), SortKind::Data(data)) => *index < data.constructors.len() && is(&[whole], BOOL),
                (Op::Select, &SortKind::Array(key, value)) | (Op::MapGet, &SortKind::Map(key, value)) => {
                    is(&[whole, key], value)
                }
                (Op::Store, &SortKind::Array(key, value)) | (Op::MapPut, &SortKind::Map(key, value)) => {
                    is(&[whole, key, value], whole)
                }
                (Op::SeqLen, SortKind::Seq(_)) | (Op::MapLen, SortKind::Map(..)) => is(&[whole], INT),
                (Op::SeqAt, &SortKind::Seq(element)) => is(&[whole, INT], element),
                (Op::SeqPush, &SortKind::Seq(element)) => is(&[whole, element], whole),
                (Op::SeqUpdate, &SortKind::Seq(element)) => is(&[whole, INT, element], whole),
                (Op::SeqSlice, SortKind::Seq(_)) => is(&[whole, INT, INT], whole),
                (Op::SeqConcat, SortKind::Seq(_)) => is(&[whole, whole], whole),
                (Op::SeqReverse, SortKind::Seq(_)) => is(&[whole], whole),
                (Op::SeqContains, &SortKind::Seq(element)) => is(&[whole, element], BOOL),
                (Op::SeqIndexOf, &SortKind::Seq(element)) => is(&[whole, element], INT),
                (Op::MapHas, &SortKind::Map(key, _)) => is(&[whole, key], BOOL),
                (Op::MapRemove, &SortKind::Map(key, _)) => is(&[whole, key], whole),
                _ => false,
            }),
        }
    }
}
