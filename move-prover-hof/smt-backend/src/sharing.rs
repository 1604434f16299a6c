//! What printers need to print a shared term once: which subterms to name, and legal, distinct names.

use move_prover_ivl::{Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// The closed terms with arguments that occur more than once under `roots`.
pub fn shared_closed_terms(terms: &Terms, roots: impl IntoIterator<Item = Term>) -> FxHashSet<Term> {
    let (mut seen, mut shared) = (FxHashSet::default(), FxHashSet::default());
    let mut pending: Vec<Term> = roots.into_iter().collect();
    while let Some(term) = pending.pop() {
        let node = terms.node(term);
        if node.args.is_empty() {
            continue;
        }
        if seen.insert(term) {
            pending.extend(&node.args);
        } else if terms.is_closed(term) {
            shared.insert(term);
        } else {
            // An open term is printed once for each quantifier that has it.
            shared.extend(node.args.iter().filter(|arg| terms.is_closed(**arg) && !terms.node(**arg).args.is_empty()));
        }
    }
    shared
}

/// The open terms with arguments that occur more than once in a quantifier's body, outside inner quantifiers,
/// arguments first.
pub fn shared_open_terms(terms: &Terms, body: Term) -> Vec<Term> {
    fn count(terms: &Terms, term: Term, uses: &mut FxHashMap<Term, u32>, order: &mut Vec<Term>) {
        let node = terms.node(term);
        if terms.is_closed(term) || node.args.is_empty() {
            return;
        }
        let uses_so_far = uses.entry(term).or_default();
        *uses_so_far += 1;
        if *uses_so_far == 1 {
            if node.op.binding().is_none() {
                node.args.iter().for_each(|arg| count(terms, *arg, uses, order));
            }
            order.push(term);
        }
    }
    let (mut uses, mut order) = Default::default();
    count(terms, body, &mut uses, &mut order);
    order.retain(|term| uses[term] > 1);
    order
}

/// Makes identifiers that no solver or Boogie reserves. They depend only on the order of the requests.
#[derive(Default)]
pub struct Names(FxHashMap<String, u32>);

impl Names {
    pub fn fresh(&mut self, hint: &str) -> String {
        let legal = hint.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
        let mut stem: String = legal.skip_while(|c| !c.is_ascii_alphabetic()).take(60).collect();
        if stem.is_empty() {
            stem.push('x');
        }
        let count = self.0.entry(stem.clone()).or_default();
        *count += 1;
        format!("{stem}${count}")
    }
}
