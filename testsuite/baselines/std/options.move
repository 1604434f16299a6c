// The built-in `option`: results, abort codes and spec functions.
module 0x42::options {
    use std::option::{Self, Option};

    fun fill_then_extract(slot: &mut Option<u64>, value: u64): u64 {
        slot.fill(value);
        slot.extract()
    }
    spec fill_then_extract {
        aborts_if option::spec_is_some(slot) with 0x40000;
        ensures result == value && slot == option::spec_none();
    }

    fun bad_extract_never_aborts(slot: &mut Option<u64>): u64 { slot.extract() }
    spec bad_extract_never_aborts { aborts_if false; }

    fun bump(slot: &mut Option<u8>) { *slot.borrow_mut() /= 2 }
    spec bump {
        include option::AbortsIfNone<u8> { self: slot };
        ensures option::borrow(slot) == option::spec_borrow(old(slot)) / 2;
    }

    fun exchange(slot: &mut Option<u64>): u64 { slot.swap(7) }
    spec exchange {
        aborts_if slot.is_none() with 0x40001;
        ensures option::spec_contains(old(slot), result) && option::spec_contains(slot, 7);
    }

    fun halve_if_even(slot: Option<u64>): u64 {
        slot.filter(|n| *n % 2 == 0).map(|n| n / 2).destroy_with_default(0)
    }
    spec halve_if_even {
        aborts_if false;
        ensures result > 0 ==> slot == option::spec_some(2 * result);
        ensures slot == option::spec_some(8) ==> result == 4;
    }

    fun through_option(items: vector<bool>): vector<bool> { option::from_vec(items).to_vec() }
    spec through_option {
        aborts_if len(items) > 1 with 0x40002;
        ensures result == items;
    }

    fun bad_default_always_wins(slot: Option<u64>): u64 { slot.get_with_default(3) }
    spec bad_default_always_wins { ensures result == 3; }
}
