//! The natives of `std::string`.

use crate::Value;
use crate::machine::Flow;
use move_syntax::Loc;

/// The code with which `internal_sub_string` aborts.
const INVALID_RANGE: u64 = 1;

pub(super) fn run(name: &str, args: &[Value], loc: Loc) -> Flow<Option<Value>> {
    let Some(bytes) = args.first().and_then(Value::as_bytes) else { return Ok(None) };
    let index = |index: &Value| index.as_index().unwrap_or(usize::MAX);
    Ok(match (name, std::str::from_utf8(&bytes), &args[1..]) {
        ("internal_check_utf8", text, []) => Some(Value::Bool(text.is_ok())),
        ("internal_is_char_boundary", Ok(text), [at]) => Some(Value::Bool(text.is_char_boundary(index(at)))),
        ("internal_sub_string", Ok(text), [start, end]) => {
            let part = text.get(index(start)..index(end)).ok_or_else(|| super::abort(INVALID_RANGE, loc))?;
            Some(Value::bytes(part.as_bytes()))
        }
        ("internal_index_of", Ok(text), [wanted]) => {
            let wanted = wanted.as_bytes().and_then(|bytes| String::from_utf8(bytes).ok());
            wanted.map(|wanted| Value::int(text.find(&wanted).unwrap_or(text.len())))
        }
        _ => None,
    })
}
