use std::option::Option;
use aptos_std::simple_map;
use aptos_std::smart_table;
use aptos_framework::big_ordered_map;
use aptos_framework::ordered_map;

fun bit(holds: bool): u64 { if (holds) 1 else 0 }

fun note(seen: &mut vector<u64>, value: Option<u64>) { seen.push_back(value.destroy_with_default(99)) }

fun note_all(seen: &mut vector<u64>, values: vector<u64>) {
    seen.push_back(values.length());
    seen.push_back(if (values.is_empty()) 0 else values[0]);
    seen.push_back(if (values.is_empty()) 0 else values[values.length() / 2]);
    seen.push_back(if (values.is_empty()) 0 else values[values.length() - 1]);
}

/// Stores a value of this many bytes, and lets it grow by one.
fun sized(notes: big_ordered_map::BigOrderedMap<u8, vector<u8>>, seen: &mut vector<u64>, length: u64) {
    let bytes = x"00000000000000000000000000000000000000000000000000000000000000000000000000000000";
    let long = bytes;
    long.append(bytes);
    long.append(bytes);
    notes.add(1, long.trim(120 - length));
    notes.modify(&1, |note| note.push_back(1));
    seen.push_back(notes.remove(&1).length());
    notes.destroy_empty();
}
