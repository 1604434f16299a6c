//! The verdicts of one procedure as an S-expression, and back. Watched terms are known by their positions.

use crate::solver::Sexp;
use move_prover_ivl::{Model, Term, Value, Verdict};
use std::time::Duration;

pub(crate) struct Entry {
    pub verdicts: Vec<Verdict>,
    /// The timeout, if the search ran into it. A longer one may give other verdicts.
    pub stopped_after: Option<Duration>,
}

impl Entry {
    /// `None` after a fault, which says nothing about the procedure.
    pub(super) fn print(&self, watched: &[Term]) -> Option<String> {
        let verdict = |verdict: &Verdict| match verdict {
            Verdict::Proved => Some("(proved)".to_owned()),
            Verdict::OutOfResources => Some("(out-of-resources)".to_owned()),
            Verdict::Undecided => Some("(undecided)".to_owned()),
            Verdict::Refuted(model) => {
                let values = watched.iter().map(|term| model.values.get(term).unwrap_or(&Value::Unknown));
                Some(format!("(refuted {} {})", model.is_candidate, print_values(values)))
            }
            Verdict::Fault(_) => None,
        };
        let verdicts = self.verdicts.iter().map(verdict).collect::<Option<Vec<String>>>()?;
        let stop = self.stopped_after.map_or("finished".to_owned(), |timeout| timeout.as_millis().to_string());
        Some(format!("({stop} {})", verdicts.join(" ")))
    }

    pub(super) fn parse(text: &str, watched: &[Term]) -> Option<Entry> {
        let sexp = Sexp::parse(text)?;
        let (stop, verdicts) = tagged(&sexp)?;
        let verdict = |sexp| match tagged(sexp)? {
            ("proved", []) => Some(Verdict::Proved),
            ("out-of-resources", []) => Some(Verdict::OutOfResources),
            ("undecided", []) => Some(Verdict::Undecided),
            ("refuted", [is_candidate, values @ ..]) => {
                let values = watched.iter().copied().zip(parse_values(values)?);
                let values = values.filter(|pair| pair.1 != Value::Unknown).collect();
                Some(Verdict::Refuted(Model { values, is_candidate: is_candidate.as_bool()? }))
            }
            _ => None,
        };
        let stopped_after = if stop == "finished" { None } else { Some(Duration::from_millis(stop.parse().ok()?)) };
        Some(Entry { verdicts: verdicts.iter().map(verdict).collect::<Option<_>>()?, stopped_after })
    }
}

fn print_values<'a>(values: impl IntoIterator<Item = &'a Value>) -> String {
    let print = |value: &Value| match value {
        Value::Bool(value) => format!("(bool {value})"),
        Value::Int(value) => format!("(int {value})"),
        Value::Data(constructor, fields) => format!("(data {constructor} {})", print_values(fields)),
        Value::Seq(elements, length) => format!("(seq {length} {})", print_values(elements)),
        Value::Map(entries) => {
            format!("(map {})", print_values(entries.iter().flat_map(|(k, v)| [k, v]).collect::<Vec<_>>()))
        }
        Value::Opaque(number) => format!("(opaque {number})"),
        Value::Unknown => "(unknown)".to_owned(),
    };
    values.into_iter().map(print).collect::<Vec<_>>().join(" ")
}

fn parse_values(items: &[Sexp]) -> Option<Vec<Value>> {
    let parse = |sexp| {
        Some(match tagged(sexp)? {
            ("bool", [value]) => Value::Bool(value.as_bool()?),
            ("int", [value]) => Value::Int(value.as_int()?),
            ("data", [index, fields @ ..]) => Value::Data(index.as_atom()?.parse().ok()?, parse_values(fields)?),
            ("seq", [length, elements @ ..]) => Value::Seq(parse_values(elements)?, length.as_int()?),
            ("map", parts) => {
                Value::Map(parse_values(parts)?.chunks_exact(2).map(|e| (e[0].clone(), e[1].clone())).collect())
            }
            ("opaque", [number]) => Value::Opaque(number.as_atom()?.parse().ok()?),
            ("unknown", []) => Value::Unknown,
            _ => return None,
        })
    };
    items.iter().map(parse).collect()
}

fn tagged(sexp: &Sexp) -> Option<(&str, &[Sexp])> {
    let Sexp::List(items) = sexp else { return None };
    let (tag, rest) = items.split_first()?;
    Some((tag.as_atom()?, rest))
}
