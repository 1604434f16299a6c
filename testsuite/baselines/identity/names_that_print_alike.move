// Functions, fields and type parameters are told apart even where their names, alone or joined, read the same.
// flag: --witness-runs=0
module 0x7::a_b {
    struct C has key { n: u8 }
    public fun clear() { C[@0x7].n = 0 }
    spec fun c(): num;
}

module 0x7::a {
    struct T0 has drop {}
    struct Cell<phantom T> has key { n: u8 }
    spec fun b_c(): num;
    spec fun size<T>(): num;

    fun bad_joined_names() {}
    spec bad_joined_names { ensures b_c() == 0x7::a_b::c(); }

    fun bad_parameter_and_struct<T>() {}
    spec bad_parameter_and_struct { ensures size<T>() == size<T0>(); }

    fun bad_two_parameters<T, U>() {}
    spec bad_two_parameters { ensures size<vector<T>>() == size<vector<U>>(); }

    // With cells of 0, it returns 0.
    fun bad_nesting_of_function_types(a: address): u8 { Cell<|(|u8|u8)|>[a].n = 1; Cell<|u8|(|u8|)>[a].n }
    spec bad_nesting_of_function_types { ensures result == 1; }

    enum Shape has drop { Box { top_left: u8 }, Box_top { left: u8 } }

    fun corner(shape: Shape): u8 {
        match (shape) { Shape::Box { top_left } => top_left, Shape::Box_top { left } => left }
    }
    spec corner { ensures result == if (shape is Shape::Box) shape.top_left else shape.left; }

    fun shadowed(x: u8): u8 { let get = || x; let x = 0; let other = || x; get() + other() }
    spec shadowed { ensures result == x; }
}
