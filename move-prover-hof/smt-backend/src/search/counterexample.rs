//! Formulas that a solver has satisfied go in, and values of the watched terms come out, small where possible.

use super::Search;
use super::attempt::Attempt;
use super::strategy::LARGE_QUERY;
use super::values::Reader;
use crate::query::Query;
use crate::solver::{Answer, Session, Sexp, Stop};
use move_prover_ivl::{Op, Sort, SortKind, Term, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// Sequences are wished this short, and the facts about this many of their elements are instantiated.
const SHORT: usize = 3;
const SMALL: i32 = 100;
const MAX_PARTS: usize = 400;
/// After this many conflicts with wishes for small numbers, only short sequences are wished for.
const MAX_CONFLICTS: usize = 8;

type Values = FxHashMap<Term, Value>;

/// What is added to a query to get good values from it.
#[derive(Default)]
struct Wishes {
    mentions: Vec<Term>,
    short: Vec<Term>,
    small: Vec<Term>,
    seen: FxHashSet<Term>,
}

impl Search<'_> {
    /// `None` if the facts about the watched terms complete a proof after all.
    pub(super) fn counterexample(
        &self,
        formulas: &[Term],
        query: &Query,
        found: Attempt,
    ) -> Result<Option<Values>, Stop> {
        let values = || {
            if self.procedure.watched.is_empty() {
                return Ok(Some(Values::default()));
            }
            match self.small_values(formulas, found)? {
                (Answer::Unsat, _) if !found.is_pinned => Ok(None),
                (_, Some(values)) => Ok(Some(values)),
                (_, None) => self.first_values(query, found).map(Some),
            }
        };
        match values() {
            Err(Stop::Deadline) => Ok(Some(Values::default())),
            other => other,
        }
    }

    /// Solves the same query again, and reads what its model happens to say.
    fn first_values(&self, query: &Query, found: Attempt) -> Result<Values, Stop> {
        let (mut session, mut printer) = self.open(query, found)?;
        if !matches!(session.check(&[])?, Answer::Sat | Answer::Saturated) {
            return Ok(Values::default());
        }
        let watched = self.procedure.watched.iter().map(|term| (*term, self.lowering.lower(*term)));
        let watched: Vec<_> = watched.filter(|pair| !self.terms.has_quantifier(pair.1)).collect();
        let reader = Reader::new(&self.lowering.vocabulary, &mut session, &mut printer, query);
        Ok(reader.read(&watched)?.unwrap_or_default())
    }

    fn small_values(&self, formulas: &[Term], found: Attempt) -> Result<(Answer, Option<Values>), Stop> {
        let t = self.terms;
        let (mut formulas, mut wishes, mut watched) = (formulas.to_vec(), Wishes::default(), Vec::new());
        for &term in &self.procedure.watched {
            let (lowered, name) = (self.lowering.lower(term), t.fresh("watched", t.sort_of(term)));
            formulas.push(t.eq(name, lowered));
            watched.push((term, name));
            self.wish(lowered, self.is_input(term), SHORT, &mut wishes);
        }
        formulas.append(&mut wishes.mentions);
        let switches = [wishes.short, wishes.small].map(|wished| {
            let switches: Vec<Term> = wished.iter().map(|_| t.fresh("wish", Sort::BOOL)).collect();
            formulas.extend(switches.iter().zip(wished).map(|(switch, wish)| t.implies(*switch, wish)));
            switches
        });
        let query = Query::new(self.lowering, &formulas, found.encoding);
        let (mut session, mut printer) = self.open(&query, found)?;
        let [short, small] = switches.map(|switches| switches.iter().map(|switch| printer.text(*switch)).collect());
        session.send(&printer.take_commands());
        self.terms_since_failure.update(|sent| sent + query.traits.size);
        let answer =
            grant_wishes(&mut session, short, small, if query.traits.size < LARGE_QUERY { MAX_CONFLICTS } else { 1 })?;
        if !matches!(answer, Answer::Sat | Answer::Saturated) {
            return Ok((answer, None));
        }
        Ok((answer, Reader::new(&self.lowering.vocabulary, &mut session, &mut printer, &query).read(&watched)?))
    }

    /// Whether a term is chosen freely, rather than computed.
    fn is_input(&self, term: Term) -> bool {
        let node = self.terms.node(term);
        match node.op {
            Op::Apply(_) => true,
            Op::Field(..) | Op::Select | Op::SeqAt | Op::MapGet => self.is_input(node.args[0]),
            _ => false,
        }
    }

    fn wish(&self, term: Term, is_input: bool, length: usize, wishes: &mut Wishes) {
        let (t, vocabulary) = (self.terms, &self.lowering.vocabulary);
        if wishes.seen.len() >= MAX_PARTS || !wishes.seen.insert(term) {
            return;
        }
        match &*t.sort_kind(t.sort_of(term)) {
            SortKind::Int if is_input => wishes.small.push(vocabulary.within(t.int(-SMALL), term, t.int(SMALL + 1))),
            SortKind::Data(data) => {
                for (index, constructor) in data.constructors.iter().enumerate() {
                    (0..constructor.fields.len()).for_each(|position| {
                        self.wish(vocabulary.field(term, index, position), is_input, length, wishes)
                    });
                }
            }
            SortKind::Seq(_) => {
                wishes.mentions.push(vocabulary.mention(vocabulary.len(term)));
                wishes.short.extend(is_input.then(|| t.le(vocabulary.len(term), t.int(length))));
                for element in (0..length).map(|index| vocabulary.at(term, t.int(index))) {
                    wishes.mentions.push(vocabulary.mention(element));
                    self.wish(element, is_input, (length - 1).max(1), wishes);
                }
            }
            SortKind::Map(..) => wishes.short.extend(is_input.then(|| t.le(vocabulary.size(term), t.int(length)))),
            _ => {}
        }
    }
}

/// Drops wishes until the query is satisfied. The answer is `Unsat` only for a check with none.
fn grant_wishes(
    session: &mut Session,
    mut short: Vec<String>,
    mut small: Vec<String>,
    max_conflicts: usize,
) -> Result<Answer, Stop> {
    let mut conflicts = 0;
    loop {
        let wishes = [&short[..], &small[..]].concat();
        let answer = session.check(&wishes)?;
        if wishes.is_empty() || matches!(answer, Answer::Sat | Answer::Saturated) {
            return Ok(answer);
        }
        conflicts += 1;
        let failed = if answer == Answer::Unsat { session.failed_assumptions()? } else { Vec::new() };
        let has_failed = |wish: &String| failed.iter().filter_map(Sexp::as_atom).any(|name| name == wish);
        match small.iter().rposition(has_failed) {
            Some(position) if conflicts < max_conflicts => _ = small.remove(position),
            None if conflicts < 2 * max_conflicts && short.iter().any(has_failed) => short.retain(|w| !has_failed(w)),
            _ if small.is_empty() => short.clear(),
            _ => small.clear(),
        }
    }
}
