// A known closure's precondition is owed wherever it is called, however deep in transparent callees.
// flag: --witness-runs=0
module 0x7::digits {
    fun glyph(digit: u8): u8 { digit + 48 }
    spec glyph { requires digit < 10; }

    fun inner(f: |u8|u8, x: u8): u8 { f(x) }
    fun outer(f: |u8|u8, x: u8): u8 { inner(f, x * 2) }

    // It calls `glyph(12)` and returns 60.
    fun bad_two_levels_down(): u8 { outer(glyph, 6) }
    spec bad_two_levels_down { ensures result <= 57; }

    fun two_levels_down(): u8 { outer(glyph, 4) }
    spec two_levels_down { ensures result == 56; }

    struct Font has drop { draw: |u8|u8 has copy + drop }
    fun render(self: &Font, x: u8): u8 { (self.draw)(x) }

    // With x = 250, the addition overflows.
    fun bad_through_a_field(x: u8): u8 { Font { draw: glyph }.render(x) }
    spec bad_through_a_field { aborts_if false; }

    fun through_a_field(x: u8): u8 { Font { draw: glyph }.render(x % 10) }
    spec through_a_field { aborts_if false; }

    fun edit<T>(value: &mut T, change: |&mut T|) { change(value) }

    // With an empty stack, `pop_back` aborts.
    fun bad_lambda_with_a_precondition(stack: &mut vector<u8>) {
        edit(stack, |s| { s.pop_back(); } spec { requires len(s) > 0; })
    }
    spec bad_lambda_with_a_precondition { aborts_if false; }

    fun lambda_with_a_precondition(stack: &mut vector<u8>) {
        edit(stack, |s| { s.pop_back(); } spec { requires len(s) > 0; })
    }
    spec lambda_with_a_precondition { requires len(stack) == 2; aborts_if false; }
}
