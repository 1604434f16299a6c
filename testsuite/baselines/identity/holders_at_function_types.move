// A struct with a function field has one sort at each function type, wherever a value of it goes.
// flag: --witness-runs=0
module 0x7::stages {
    enum Stage<T> has copy, drop { Idle, Feeds(|T|bool has copy + drop) }

    fun from_a_result(next: ||Stage<|u8| has copy + drop>): bool { next() is Stage::Idle }
    spec from_a_result { ensures result == (result_of<next>() is Stage::Idle); }

    // With `|| Stage::Idle`, it returns true.
    fun bad_from_a_result(next: ||Stage<|u8| has copy + drop>): bool { next() is Stage::Idle }
    spec bad_from_a_result { ensures !result; }

    fun in_a_vector(count: |vector<Stage<|u8| has drop>>|u8): u8 { count(vector[Stage::Idle]) }
    spec in_a_vector { ensures result == result_of<count>(vec(Stage::Idle<|u8| has drop>)); }

    // With `|_| 1`, it returns 1.
    fun bad_behind_a_reference(stage: &mut Stage<|u8| has drop>, edit: |&mut Stage<|u8| has drop>|u8): u8 {
        edit(stage)
    }
    spec bad_behind_a_reference { ensures result == 0; }
}
