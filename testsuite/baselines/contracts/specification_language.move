// Schemas, lets, spec functions, axioms, ghosts and choices.
module 0x7::language {
    spec schema Below { value: num; bound: num; ensures value < bound; }

    fun digit(x: u64): u64 { x % 10 }
    spec digit { let post twice = 2 * result; include Below { value: twice, bound: 20 }; }

    fun bad_digit(x: u64): u64 { x % 10 }
    spec bad_digit { include x > 5 ==> Below { value: result, bound: 9 }; }

    spec fun count(v: vector<bool>, from: num): num { if (from >= len(v)) 0 else count(v, from + 1) + (if (v[from]) 1 else 0) }

    fun two_true(): vector<bool> { vector[true, false, true] }
    spec two_true { ensures count(result, 0) == 2; }

    fun bad_two_true(): vector<bool> { vector[true, false, false] }
    spec bad_two_true { ensures count(result, 0) == 2; }

    fun uses_move_function(x: u64): u64 { x % 10 }
    spec uses_move_function { ensures result == digit(x); }

    spec fun weight<T>(x: T): num;
    spec module {
        axiom<T> forall x: T: weight(x) > 0;
        global steps: num;
    }

    fun by_axiom(_x: bool) {}
    spec by_axiom { ensures weight(_x) >= 1; }

    fun bad_beyond_axiom(_x: bool) {}
    spec bad_beyond_axiom { ensures weight(_x) >= 2; }

    fun step() {}
    spec step { pragma opaque; update steps = steps + 1; }

    fun two_steps() { step(); step() }
    spec two_steps { ensures steps == old(steps) + 2; }

    fun bad_two_steps() { step() }
    spec bad_two_steps { ensures steps == old(steps) + 2; }

    fun fives(): vector<u8> { vector[1, 5, 5] }
    spec fives { ensures (choose min i in 0..len(result) where result[i] == 5) == 1; }

    fun bad_any_five(): vector<u8> { vector[1, 5, 5] }
    spec bad_any_five { ensures (choose i in 0..len(result) where result[i] == 5) == 1; }

    fun assumed(x: u8): u8 { spec { assume x > 3; }; let y = x - 3; spec { assert y > 0; }; y }
    fun bad_asserted(x: u8): u8 { spec { assert x > 3; }; x }
}
