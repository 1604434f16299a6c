//! A seed goes in, and out comes a function that uses one of the framework's maps and lists what it sees.

use fastrand::Rng;

/// A step is code in which `K`, `L` and `V` stand for small numbers, `KS` and `VS` for vectors of them, and `ITER`
/// for a new iterator. One that starts with `?` may have an outcome that the models leave open.
struct Kind {
    module: &'static str,
    ty: &'static str,
    new: &'static [&'static str],
    steps: &'static [&'static [&'static str]],
    /// What stands before a key that is looked up.
    key: &'static str,
}

const SORTED: &[&str] = &[
    "m.add(K, V)",
    "m.add_all(KS, VS)",
    "note(&mut seen, m.upsert(K, V))",
    "seen.push_back(m.remove(&K))",
    "note(&mut seen, m.remove_or_none(&K))",
    "note(&mut seen, m.get(&K))",
    "*m.borrow_mut(&K) += V",
    "seen.push_back(bit(m.is_empty()))",
    "let (k, v) = m.pop_front(); seen.push_back(k); seen.push_back(v)",
    "let (k, v) = m.pop_back(); seen.push_back(k); seen.push_back(v)",
    "let (_, v) = m.borrow_front(); seen.push_back(*v)",
    "let (_, v) = m.borrow_back(); seen.push_back(*v)",
    "note(&mut seen, m.prev_key(&K))",
    "note(&mut seen, m.next_key(&K))",
    "note_all(&mut seen, m.keys())",
    "seen.push_back(*ITER.iter_borrow(&m))",
    "let at = ITER; *at.iter_borrow_mut(&mut m) = V",
    "seen.push_back(bit(ITER.iter_is_begin(&m)))",
    "seen.push_back(bit(ITER.iter_is_end(&m)))",
    "m.modify_or_add(&K, |v| *v += 1, || V)",
    "?m.for_each_ref(|k, v| seen.push_back(*k + *v))",
    "?m.for_each_mut(|k, v| *v += *k)",
    "?let at = ITER; m.upsert(K, V); *at.iter_borrow_mut(&mut m) = V",
    "?let at = ITER; m.remove_or_none(&K); seen.push_back(*at.iter_borrow(&m))",
    "?let at = ITER; m.remove_or_none(&K); seen.push_back(bit(at.iter_next(&m).iter_is_end(&m)))",
    "?let at = ITER; m.upsert(K, V); seen.push_back(*at.iter_prev(&m).iter_borrow(&m))",
];

const ORDERED: &[&str] = &[
    "seen.push_back(m.length())",
    "m.upsert_all(KS, VS)",
    "m.append(ordered_map::new_from(KS, VS))",
    "m.append_disjoint(ordered_map::new_from(KS, VS))",
    "note_all(&mut seen, m.trim(K).values())",
    "let (keys, values) = (copy m).to_vec_pair(); note_all(&mut seen, keys); note_all(&mut seen, values)",
    "ordered_map::replace_key_inplace(&mut m, &K, L)",
    "seen.push_back(*ITER.iter_borrow_key(&m))",
    "let at = ITER; at.iter_add(&mut m, K, V)",
    "let at = ITER; seen.push_back(at.iter_replace(&mut m, V))",
    "let at = ITER; seen.push_back(at.iter_remove(&mut m))",
];

const BIG: &[&str] = &[
    "seen.push_back(m.compute_length())",
    "seen.push_back(m.front_key()); seen.push_back(m.back_key())",
    "note_all(&mut seen, m.to_ordered_map().values())",
    "seen.push_back(*ITER.iter_borrow_key())",
    "seen.push_back(m.modify_and_return(&K, |v| { *v += 1; 9 / (*v % 4) }))",
    "let at = m.internal_find_with_path(&K); seen.push_back(at.iter_remove(&mut m))",
    "?let at = ITER; m.remove_or_none(&K); at.iter_modify(&mut m, |v| { *v = V; true })",
    "?let at = m.internal_find_with_path(&K); m.remove_or_none(&L); seen.push_back(at.iter_remove(&mut m))",
    "sized(big_ordered_map::new_with_config(4096, 4096, false), &mut seen, 4 * V)",
    "?sized(big_ordered_map::new_with_config(4096, 4096, false), &mut seen, 85 + V)",
    "?sized(big_ordered_map::new_with_type_size_hints(K, 8, L, 3), &mut seen, V)",
    "sized(big_ordered_map::new(), &mut seen, V)",
    "let notes = big_ordered_map::new_with_config(0, 0, true); notes.add(K, b\"\"); notes.borrow_mut(&K).push_back(1); notes.remove(&K); notes.destroy_empty()",
];

const SIMPLE: &[&str] = &[
    "m.add(K, V)",
    "m.add_all(KS, VS)",
    "let (k, v) = m.upsert(K, V); note(&mut seen, k); note(&mut seen, v)",
    "?let (k, v) = m.remove(&K); seen.push_back(k + v)",
    "*m.borrow_mut(&K) += V",
    "note_all(&mut seen, m.keys())",
    "note_all(&mut seen, m.values())",
    "let (keys, values) = (copy m).to_vec_pair(); note_all(&mut seen, keys); note_all(&mut seen, values)",
];

const SMART: &[&str] = &[
    "m.upsert(K, V)",
    "seen.push_back(m.remove(K))",
    "m.clear()",
    "seen.push_back(m.keys().length())",
    "?note_all(&mut seen, m.keys())",
    "?m.for_each_ref(|k, v| seen.push_back(*k + *v))",
    "?seen.push_back(bit(m.any(|k, v| *k + *v > V)))",
    "seen.push_back(*m.to_simple_map().borrow(&K))",
    "let other = smart_table::new(); other.add(K, V); other.destroy()",
];

const KINDS: [Kind; 4] = [
    Kind {
        module: "ordered_map",
        ty: "OrderedMap",
        new: &["new()", "new_from(KS, VS)"],
        steps: &[SORTED, ORDERED],
        key: "&",
    },
    Kind {
        module: "big_ordered_map",
        ty: "BigOrderedMap",
        // The least degrees, so that a few entries make a tree.
        new: &[
            "new_with_config(4, 3, false)",
            "new_with_config(4, 3, true)",
            "new_with_config(4, K, false)",
            "new_with_reusable()",
            "new_from(KS, VS)",
        ],
        steps: &[SORTED, BIG],
        key: "&",
    },
    Kind { module: "simple_map", ty: "SimpleMap", new: &["new()", "new_from(KS, VS)"], steps: &[SIMPLE], key: "&" },
    Kind {
        module: "smart_table",
        ty: "SmartTable",
        new: &["new()", "?new_with_config(K, 20 * L, 1)"],
        steps: &[SMART],
        key: "",
    },
];

const ITERATORS: [&str; 7] = [
    "m.internal_new_begin_iter()",
    "m.internal_new_end_iter()",
    "m.internal_new_end_iter().iter_prev(&m)",
    "m.internal_find(&K)",
    "m.internal_find(&K).iter_next(&m)",
    "m.internal_lower_bound(&K)",
    "m.internal_lower_bound(&K).iter_prev(&m)",
];

const KEYS: u64 = 7;

pub(super) struct Sample {
    pub ty: String,
    pub body: String,
    /// Whether the models say exactly what it does.
    pub is_determined: bool,
}

/// The seeds go through each step of each kind in turn.
pub(super) fn steps_in_all() -> usize {
    all_steps().count()
}

fn all_steps() -> impl Iterator<Item = (&'static Kind, &'static str)> {
    KINDS.iter().flat_map(|kind| kind.steps.concat().into_iter().map(move |step| (kind, step)))
}

impl Sample {
    pub fn new(seed: usize) -> Sample {
        let rng = &mut Rng::with_seed(seed as u64);
        let (kind, step) = all_steps().nth(seed % steps_in_all()).expect("the position is in range");
        let (new, other) = (kind.new[rng.usize(..kind.new.len())], rng.choice(kind.steps.concat()).unwrap_or(step));
        let mut body = format!("let m = {}::{};\n", kind.module, filled(new.trim_start_matches('?'), rng));
        let mut keys: Vec<u64> = (0..KEYS).collect();
        rng.shuffle(&mut keys);
        for key in &keys[..rng.usize(..6)] {
            body += &format!("m.upsert({key}, {});\n", rng.u64(10..20));
        }
        let steps = if rng.bool() { vec![other, step] } else { vec![step] };
        for step in &steps {
            body += &format!("{{ {}; }};\n", filled(step.trim_start_matches('?'), rng));
        }
        let contains = if kind.module == "simple_map" { "contains_key" } else { "contains" };
        for key in (0..KEYS).map(|key| format!("{}{key}", kind.key)) {
            body += &format!("seen.push_back(if (m.{contains}({key})) *m.borrow({key}) else 0);\n");
        }
        let is_determined = steps.iter().chain([&new]).all(|code| !code.starts_with('?'));
        Sample { ty: format!("{}::{}<u64, u64>", kind.module, kind.ty), body, is_determined }
    }
}

fn filled(code: &str, rng: &mut Rng) -> String {
    let (key, length) = (rng.u64(..KEYS), rng.usize(..3));
    let mut text = String::new();
    for piece in code.split_inclusive(|c: char| !c.is_ascii_uppercase()) {
        let word = piece.trim_end_matches(|c: char| !c.is_ascii_uppercase());
        let value = match word {
            "K" => key.to_string(),
            "L" => rng.u64(..KEYS).to_string(),
            "V" => rng.u64(10..20).to_string(),
            "KS" => format!("vector{:?}", Vec::from_iter((0..length).map(|_| rng.u64(..KEYS)))),
            "VS" => format!(
                "vector{:?}",
                Vec::from_iter((0..length + usize::from(rng.u8(..8) == 0)).map(|_| rng.u64(10..20)))
            ),
            "ITER" => filled(ITERATORS[rng.usize(..ITERATORS.len())], rng),
            _ => word.to_owned(),
        };
        text += &(value + &piece[word.len()..]);
    }
    text
}
