module 0x42::matches {
    enum Side has copy, drop { Left, Right }
    enum Tree has copy, drop { Leaf, Node { side: Side, open: bool }, Pair(Side, Side) }

    fun nested(tree: &Tree): u8 {
        match (tree) {
            Node { side: Left, .. } => 0,
            Node { side: Right, .. } => 1,
            Pair(Left, _) => 2,
            Pair(_, Left) => 3,
            Pair(Right, Right) => 4,
            Leaf => 5,
        }
    }
    fun tuple(a: bool, b: bool): u8 { match (a, b) { (true, _) => 0, (_, true) => 1, (false, false) => 2 } }
    fun ranges(x: i8): u8 { match (x) { ..0 => 0, 0 => 1, 1..=127 => 2 } }
    fun bytes(text: vector<u8>): u8 { match (text) { b"a" => 0, _ => 1 } }

    fun misses_a_variant(side: Side): u8 {
        match (side) { Left => 0 } // error: does not cover `Side::Right`
    }
    fun counts_on_a_guard(side: Side, c: bool): u8 {
        match (side) { Left if c => 0, Right => 1 } // error: does not cover `Side::Left`
    }
    fun misses_a_field(tree: Tree): u8 {
        match (tree) { // error: does not cover `Tree::Node { side: Side::Right, open: _ }`
            Leaf => 0,
            Node { side: Left, .. } => 1,
            Pair(..) => 2,
        }
    }
    fun misses_a_combination(a: bool, b: bool): u8 {
        match (a, b) { (true, _) => 0, (_, false) => 1 } // error: does not cover `(false, true)`
    }
    fun misses_a_number(x: u8): u8 {
        match (x) { 0..10 => 0, 11.. => 1 } // error: does not cover `10`
    }
    fun misses_other_bytes(text: vector<u8>): u8 {
        match (text) { b"a" => 0 } // error: does not cover `_`
    }
}
