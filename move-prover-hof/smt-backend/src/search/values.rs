//! Reads values from a solver's model. It asks only for numbers and truth values, a layer of structure at a time,
//! so it need not understand how a solver writes datatypes and functions.

use crate::lower::{Builtin, Vocabulary};
use crate::print::Printer;
use crate::query::Query;
use crate::solver::{Session, Sexp, Stop};
use move_prover_ivl::{Op, Sort, SortKind, Term, Terms, Value};
use rustc_hash::{FxHashMap, FxHashSet};

const MAX_ELEMENTS: usize = 64;
const MAX_KEYS: usize = 16;
const MAX_QUESTIONS: usize = 20_000;

pub(super) struct Reader<'r, 'a> {
    terms: &'a Terms,
    vocabulary: &'a Vocabulary<'a>,
    session: &'r mut Session<'a>,
    printer: &'r mut Printer<'a>,
    /// The keys that the query uses with maps or arrays of each sort.
    keys: FxHashMap<Sort, Vec<Term>>,
    answers: FxHashMap<Term, Option<Sexp>>,
    questions: Vec<Term>,
    opaque_elements: Vec<Sexp>,
}

impl<'r, 'a> Reader<'r, 'a> {
    pub fn new(
        vocabulary: &'a Vocabulary<'a>,
        session: &'r mut Session<'a>,
        printer: &'r mut Printer<'a>,
        query: &Query,
    ) -> Self {
        let terms = vocabulary.terms;
        let (mut keys, mut seen) = (FxHashMap::<Sort, Vec<Term>>::default(), FxHashSet::default());
        for assertion in &query.assertions {
            terms.visit_unseen(*assertion, &mut seen, &mut |term| {
                let node = terms.node(term);
                let is_access = matches!(node.op, Op::Select | Op::Store)
                    || vocabulary.meaning(&node.op) == Some(Builtin::Op(Op::MapHas));
                if is_access && terms.is_closed(node.args[1]) && !terms.has_quantifier(node.args[1]) {
                    let known = keys.entry(terms.sort_of(node.args[0])).or_default();
                    if known.len() < MAX_KEYS && !known.contains(&node.args[1]) {
                        known.push(node.args[1]);
                    }
                }
            });
        }
        let (answers, questions, opaque_elements) = Default::default();
        Reader { terms, vocabulary, session, printer, keys, answers, questions, opaque_elements }
    }

    /// For each pair, the value of the second term under the first; `None` if the solver has no model.
    pub fn read(mut self, watched: &[(Term, Term)]) -> Result<Option<FxHashMap<Term, Value>>, Stop> {
        self.printer.share(&watched.iter().flat_map(|pair| [pair.1, pair.1]).collect::<Vec<_>>());
        loop {
            let mut values: FxHashMap<Term, Value> = watched.iter().map(|pair| (pair.0, self.value(pair.1))).collect();
            let questions = std::mem::take(&mut self.questions);
            if questions.is_empty() {
                values.retain(|_, value| *value != Value::Unknown);
                return Ok(Some(values));
            }
            let texts: Vec<String> = questions.iter().map(|question| self.printer.text(*question)).collect();
            self.session.send(&self.printer.take_commands());
            let Some(answers) = self.session.values(&texts)? else { return Ok(None) };
            self.answers.extend(questions.into_iter().zip(answers.into_iter().map(Some)));
        }
    }

    /// The solver's answer, if it has come; else the question is noted for the next layer.
    fn answer(&mut self, term: Term) -> Option<&Sexp> {
        if self.answers.len() < MAX_QUESTIONS && !self.answers.contains_key(&term) {
            self.answers.insert(term, None);
            self.questions.push(term);
        }
        self.answers.get(&term)?.as_ref()
    }

    fn holds(&mut self, formula: Term) -> Option<bool> {
        self.terms.as_bool(formula).or_else(|| self.answer(formula)?.as_bool())
    }

    fn value(&mut self, term: Term) -> Value {
        self.known_value(term).unwrap_or(Value::Unknown)
    }

    fn known_value(&mut self, term: Term) -> Option<Value> {
        let (t, vocabulary) = (self.terms, self.vocabulary);
        Some(match &*t.sort_kind(t.sort_of(term)) {
            SortKind::Bool => Value::Bool(self.holds(term)?),
            SortKind::Int => Value::Int(self.answer(term)?.as_int()?),
            SortKind::Opaque(_) => {
                let element = self.answer(term)?.clone();
                let number = self.opaque_elements.iter().position(|known| *known == element).unwrap_or_else(|| {
                    self.opaque_elements.push(element);
                    self.opaque_elements.len() - 1
                });
                Value::Opaque(number as u32)
            }
            SortKind::Data(data) => {
                let tests: Vec<_> = (0..data.constructors.len()).map(|index| self.holds(t.is(term, index))).collect();
                let index = tests.iter().position(|test| *test == Some(true))?;
                let fields = 0..data.constructors[index].fields.len();
                Value::Data(index, fields.map(|position| self.value(vocabulary.field(term, index, position))).collect())
            }
            SortKind::Seq(_) => {
                let length = self.answer(vocabulary.len(term))?.as_int()?.max(0.into());
                let shown = usize::try_from(&length).map_or(MAX_ELEMENTS, |length| length.min(MAX_ELEMENTS));
                Value::Seq((0..shown).map(|index| self.value(vocabulary.at(term, t.int(index)))).collect(), length)
            }
            SortKind::Map(..) => self.entries(term, |key| (vocabulary.has(term, key), vocabulary.get(term, key))),
            SortKind::Array(..) => self.entries(term, |key| (t.bool(true), t.select(term, key))),
        })
    }

    /// `entry` gives whether a key is present, and its value.
    fn entries(&mut self, collection: Term, entry: impl Fn(Term) -> (Term, Term)) -> Value {
        let mut entries: Vec<(Value, Value)> = Vec::new();
        for key in self.keys.get(&self.terms.sort_of(collection)).cloned().unwrap_or_default() {
            let (is_present, value) = entry(key);
            if self.holds(is_present) == Some(true) {
                let key = self.value(key);
                if entries.iter().all(|known| known.0 != key) {
                    entries.push((key, self.value(value)));
                }
            }
        }
        Value::Map(entries)
    }
}
