module 0x42::values {
    struct Coin { value: u64 }
    struct Ticket has copy { id: u64 }
    struct Note has drop { text: vector<u8> }
    struct Purse { coin: Coin, note: Note }
    enum Slot { Empty, Full(Coin) }

    fun burn(coin: Coin): u64 { let Coin { value } = coin; value }
    fun punch(ticket: Ticket) { let Ticket { id: _ } = ticket; }
    fun file(_note: Note) {}
    fun both(_a: u64, _b: u64) {}

    fun moves_on_each_path(coin: Coin, c: bool): u64 { if (c) burn(coin) else burn(coin) + 1 }
    fun drops_on_the_way_to_an_abort(coin: Coin, c: bool): Coin { if (c) abort 1; coin }
    fun refills(coin: Coin): Coin {
        for (i in 0..3) { coin = Coin { value: burn(coin) + i } };
        coin
    }
    fun copies_then_moves(ticket: Ticket) { punch(ticket); punch(ticket) }
    fun reads_before_it_moves(x: u64) { both(x, move x) }
    fun tests_without_taking(slot: Slot): (bool, Slot) { let full = slot is Full; (full, slot) }
    fun orders_without_copying(a: &Purse, b: &Purse): bool { a.note < b.note }
    fun guards_without_copying(slot: Slot): u64 {
        match (slot) { Full(coin) if coin.value > 1 => burn(coin), Full(coin) => burn(coin) + 1, Empty => 0 }
    }
    fun assigns_on_each_path(c: bool): u64 {
        let x;
        if (c) x = 1 else return 0;
        x
    }
    fun borrows_only_to_read(coin: Coin): Coin { *&coin }
    fun calls_twice(f: |u64|u64 has copy): u64 { f(f(1)) }

    fun moves_twice(note: Note) {
        file(note); // error: `note` is used again after it is moved
        file(note)
    }
    fun moves_in_a_loop(note: Note, c: bool) {
        while (c) file(note) // error: does not have the `copy` ability
    }
    fun uses_what_was_moved_explicitly(x: u64): u64 {
        let y = move x; // error: `x` is used again after it is moved
        x + y
    }
    fun calls_twice_without_copy(f: |u64|u64): u64 {
        f(f(1)) // error: `f` is used again
    }
    fun copies_explicitly(note: Note): Note {
        copy note // error: cannot copy `note`
    }
    fun copies_a_field(purse: &Purse): Coin {
        purse.coin // error: cannot copy this value out of its place
    }
    fun overwrites_a_field(purse: &mut Purse, coin: Coin) {
        purse.coin = coin // error: cannot overwrite this value
    }
    fun compares(a: Coin, b: Coin): bool {
        a == b // error: comparing drops the operands
    }
    fun drops_on_one_path(
        coin: Coin, // error: `coin` may be dropped
        c: bool
    ): u64 { if (c) burn(coin) else 0 }
    fun drops_a_generic<T: copy>(_value: T) {} // error: `T` does not have the `drop` ability
    fun overwrites_a_local(): Coin {
        let coin = Coin { value: 1 }; // error: `coin` may be dropped
        coin = Coin { value: 2 };
        coin
    }
    fun drops_a_part(purse: Purse): Note {
        let Purse { note, .. } = purse; // error: this value may be dropped
        note
    }
    fun drops_a_copy(ticket: Ticket) { // error: `ticket` may be dropped
        punch(copy ticket)
    }
    fun drops_in_a_lambda(): |Coin| {
        |_coin| {} // error: `_coin` may be dropped
    }
    fun assigns_in_a_loop_only(c: bool): u64 {
        let x;
        while (c) x = 1;
        x // error: `x` may be used before it is assigned
    }
}
