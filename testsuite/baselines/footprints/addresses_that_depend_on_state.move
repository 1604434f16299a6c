// The addresses of `modifies_of` are those of the state on entry to the function that declares them.
// flag: --witness-runs=0
module 0x7::board {
    struct Cell has key { mark: u8 }
    struct Cursor has key { at: address }
    public fun mark_home() { Cell[@0xa].mark = 1 }
    public fun go(at: address) { Cursor[@0x7].at = at }
}

module 0x7::player {
    use 0x7::board::{Self, Cell, Cursor};

    spec fun cursor(): address { global<Cursor>(@0x7).at }

    // With the cursor at 0xa and `to` elsewhere, `play` may still mark the cell at 0xa.
    fun bad_moves_the_cursor_first(play: ||, to: address) { board::go(to); play() }
    spec bad_moves_the_cursor_first {
        modifies_of<play>() Cell[cursor()];
        ensures to != @0xa ==> Cell[@0xa] == old(Cell[@0xa]);
    }

    fun moves_the_cursor_first(play: ||, to: address) { board::go(to); play() }
    spec moves_the_cursor_first {
        modifies_of<play>() Cell[cursor()];
        ensures old(cursor()) != @0xa ==> Cell[@0xa] == old(Cell[@0xa]);
    }

    fun play_here(play: ||) { play() }
    spec play_here {
        pragma opaque;
        modifies_of<play>() Cell[cursor()];
        modifies Cell[cursor()];
    }

    // With the cursor at 0xa, away = true and a blank cell at 0xa, that cell is marked.
    fun bad_caller_moves_the_cursor(away: bool) { if (away) board::go(@0xc); play_here(board::mark_home) }
    spec bad_caller_moves_the_cursor { requires cursor() == @0xa; ensures away ==> Cell[@0xa] == old(Cell[@0xa]); }

    fun marks_the_cursor() { play_here(board::mark_home) }
    spec marks_the_cursor { requires cursor() == @0xa; ensures Cell[@0xb] == old(Cell[@0xb]); }
}
