// A function value that a contract calls means one thing to the proof and to its users, also where the call aborts.
// flag: --witness-runs=0
module 0x7::gauges {
    struct Gauge has drop { read: |u8|u8 has copy + drop }

    spec fun reading(gauge: Gauge, x: u8): u8 { (gauge.read)(x) }

    fun mount(_gauge: &Gauge, _x: u8) {}
    spec mount { pragma opaque; aborts_if false; ensures reading(_gauge, _x) >= 0; }

    // With x = 3, it returns 3.
    fun bad_field_underflows(x: u8): u8 { mount(&Gauge { read: |y| y - 10 }, x); x }
    spec bad_field_underflows { ensures result >= 10; }

    fun field_is_total(x: u8): u8 { mount(&Gauge { read: |y| y / 10 }, x); x }
    spec field_is_total { aborts_if false; ensures result == x; }

    fun register(_scale: |u8|u8 has drop) {}
    spec register { pragma opaque; aborts_if false; ensures forall x: u8: _scale(x) < 256; }

    // With factor = 2, it returns 2.
    fun bad_product_under_a_quantifier(factor: u8): u8 { register(|x| x * factor); factor }
    spec bad_product_under_a_quantifier { ensures result < 2; }

    fun quotient_under_a_quantifier(): u8 { register(|x| x / 2); 2 }
    spec quotient_under_a_quantifier { ensures result == 2; }
}
