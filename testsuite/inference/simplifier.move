// What a contract should not repeat, and what it should keep.
module 0x42::simplifier {
    enum Shape has copy, drop { Dot, Line { length: u64 }, Box { width: u64, height: u64 } }
    struct Point has copy, drop { x: u64, y: u64 }

    // The second overflow covers the first, and the subtraction cannot fail.
    fun subsumed(x: u64): u64 {
        let y = x + 1;
        let z = y + 1;
        z - 2
    }

    fun unreachable_abort(x: u64): u64 {
        if (x > 10) { assert!(x > 5, 1); x - 10 } else x
    }

    fun size(shape: Shape): u64 {
        match (shape) {
            Dot => abort 1,
            Line { length } => length,
            Box { width, height } => width * height,
        }
    }

    fun set_either(point: &mut Point, is_x: bool, value: u64) {
        let target = if (is_x) &mut point.x else &mut point.y;
        *target = value
    }

    // 256 paths, and a contract that grows with the 8 lines.
    fun flags(a: bool, b: bool, c: bool, d: bool, e: bool, f: bool, g: bool, h: bool): u64 {
        let set = 0;
        if (a) set += 1;
        if (b) set += 2;
        if (c) set += 4;
        if (d) set += 8;
        if (e) set += 16;
        if (f) set += 32;
        if (g) set += 64;
        if (h) set += 128;
        set
    }

    fun signed(a: i8, b: i8): i8 { -a / b }

    fun narrow(x: u128, by: u8): u8 { ((x >> by) as u8) << 1 }

    fun rotate(v: &mut vector<u64>) {
        let first = v.remove(0);
        v.push_back(first)
    }

    // What is written stays, and is not said again.
    fun written(x: u64, y: u64): u64 { x / y }
    spec written {
        // Division by zero.
        aborts_if y == 0;
    }

    // A specification cannot name a lambda, so the contract is partial.
    fun adder(n: u64): |u64|u64 { |x| x + n }
}
