// Only closures of public and persistent functions have bytes.
module 0x7::serializing {
    use std::bcs;

    struct Job has drop { id: u8, steps: vector<|u64|u64 has drop> }

    public fun double(n: u64): u64 { n * 2 }
    #[persistent]
    fun kept(n: u64): u64 { n }
    fun hidden(n: u64): u64 { n }
    public fun before(_first: |u64|u64 has drop, n: u64): u64 { n }

    fun bytes_of<T>(value: &T): vector<u8> { bcs::to_bytes(value) }
    spec bytes_of { pragma opaque; aborts_if false; }

    fun lasting_functions_have_bytes() {
        bcs::to_bytes(&Job { id: 1, steps: vector[double, kept] });
    }
    spec lasting_functions_have_bytes { aborts_if false; }

    fun captures_of_lasting_functions_have_bytes() {
        let first: |u64|u64 has drop = kept;
        let step: |u64|u64 has drop = |n| before(first, n);
        bcs::to_bytes(&step);
    }
    spec captures_of_lasting_functions_have_bytes { aborts_if false; }

    fun no_closure_is_in_the_way() { bytes_of(&Job { id: 1, steps: vector[] }); }
    spec no_closure_is_in_the_way { aborts_if false; }

    fun storable(step: &|u64|u64 has store): vector<u8> { bcs::to_bytes(step) }
    spec storable { aborts_if false; }

    fun chosen(lasts: bool): vector<u8> {
        let step: |u64|u64 has drop = if (lasts) kept else hidden;
        bcs::to_bytes(&step)
    }
    spec chosen { aborts_if !lasts with 0x1c5; }

    fun bad_private_function_in_a_field() { bcs::to_bytes(&Job { id: 1, steps: vector[double, hidden] }); }
    spec bad_private_function_in_a_field { aborts_if false; }

    fun bad_captured_lambda() {
        let first: |u64|u64 has drop = |n| n / 2;
        let step: |u64|u64 has drop = |n| before(first, n);
        bcs::to_bytes(&step);
    }
    spec bad_captured_lambda { aborts_if false; }

    fun bad_by_a_generic_proof() { bytes_of(&Job { id: 1, steps: vector[hidden] }); }
    spec bad_by_a_generic_proof { aborts_if false; }

    fun bad_any_job(job: &Job): u64 { bcs::to_bytes(job).length() }
    spec bad_any_job { aborts_if false; }
}
