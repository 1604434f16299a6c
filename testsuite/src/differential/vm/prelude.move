    struct Point has copy, drop, store { x: u64, y: u64 }
    struct Line has copy, drop, store { start: Point, marks: vector<u64> }
    struct Store has key, copy, drop { count: u64, origin: Point }
    struct Wrapper(|u64|u64 has copy + drop) has copy, drop;
    struct Duo<T>(T, T) has copy, drop;
    enum Shape has copy, drop { Dot, Ring { size: u64 }, Box { size: u64, corner: Point } }

    const THREE: u64 = 3;
    const PAIR: vector<u64> = vector[4, 5];

    public fun mix(a: u64, b: u64): u64 { (a * 7 + b) % 1000 }
    public fun next(a: u64): u64 { a + 1 }
    public fun last<T: drop>(_ignored: T, a: u64): u64 { a }
    fun twice(a: u64): u64 { a * 2 % 1000 }
    fun pass<T>(value: T): T { value }
    fun lend<T>(reference: &mut T): &mut T { reference }
    fun bump(n: &mut u64): u64 { *n += 1; *n }
    fun both(a: u64, b: u64): (u64, u64) { (b, a) }
    fun is_same(f: |u64|u64 has drop, g: |u64|u64 has drop): bool { f == g }
    fun shift(self: &mut Point, by: u64) { self.x += by }
    fun weigh(self: &Point, by: u64): u64 { mix(self.x, by) }
    fun spend(self: Point, by: u64): u64 { mix(self.y, by) }

    inline fun inline_pass<T>(value: T): T { value }
    inline fun inline_read<T>(reference: &mut T): T { *reference }
    inline fun inline_run<T>(f: ||T): T { f() }
    inline fun inline_mix(a: u64, b: u64): u64 { b += 1; mix(b, a) }
    inline fun inline_repeat(n: u64, f: |u64|u64): u64 { mix(f(n), f(n)) }
    inline fun inline_each(numbers: &mut vector<u64>, visit: |&mut u64|) {
        for (i in 0..numbers.length()) visit(&mut numbers[i])
    }

    // What a run leaves behind, as numbers.
    fun note_point(seen: &mut vector<u64>, point: Point) { seen.push_back(point.x); seen.push_back(point.y) }
    fun note_numbers(seen: &mut vector<u64>, numbers: vector<u64>) {
        seen.push_back(numbers.length());
        for (i in 0..numbers.length()) seen.push_back(numbers[i]);
    }
    fun noted(
        n: u64, m: u64, small: u8, signed: i8, flag: bool, point: Point, line: Line, numbers: vector<u64>,
        points: vector<Point>, shape: Shape, action: |u64|u64,
    ): vector<u64> {
        let seen = vector[n, m, small as u64, ((signed as i64) + 128) as u64, if (flag) 1 else 0, action(2)];
        note_point(&mut seen, point);
        note_point(&mut seen, line.start);
        note_numbers(&mut seen, line.marks);
        note_numbers(&mut seen, numbers);
        for (i in 0..points.length()) note_point(&mut seen, points[i]);
        match (shape) {
            Shape::Dot => {},
            Shape::Ring { size } => seen.push_back(size),
            Shape::Box { size, corner } => { seen.push_back(size); note_point(&mut seen, corner) },
        };
        seen
    }
    // Inline, since the VM would lock the resources during the call of a function value.
    inline fun observe(
        account: &signer, run: |&mut u64, &mut Point, &mut vector<u64>, &Line|vector<u64>,
    ): vector<u64> {
        move_to(account, Store { count: 20, origin: Point { x: 21, y: 22 } });
        let (cell, spot, list) = (23, Point { x: 24, y: 25 }, vector[26, 27]);
        let seen = run(&mut cell, &mut spot, &mut list, &Line { start: Point { x: 28, y: 29 }, marks: vector[30, 31] });
        note_rest(seen, cell, spot, list)
    }
    fun note_rest(seen: vector<u64>, cell: u64, spot: Point, list: vector<u64>): vector<u64> {
        seen.push_back(cell);
        note_point(&mut seen, spot);
        note_numbers(&mut seen, list);
        if (exists<Store>(@0x7)) {
            seen.push_back(Store[@0x7].count);
            note_point(&mut seen, Store[@0x7].origin);
        };
        seen
    }
    // The code shows where the first difference is, and what the VM has there.
    fun expect(seen: vector<u64>, expected: vector<u64>) {
        for (i in 0..seen.length()) {
            assert!(i < expected.length() && seen[i] == expected[i], (i + 1) * 1_000_000_000 + seen[i] % 1_000_000_000);
        };
        assert!(seen.length() == expected.length(), 1_000_000_000_000);
    }
