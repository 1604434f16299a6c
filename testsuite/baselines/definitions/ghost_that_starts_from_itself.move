// An initial value that reads the state is an equation, which may have no solution.
// flag: --witness-runs=0
module 0x7::clock {
    spec module {
        global ticks: num = ticks + 1;
        global start: num = 4;
    }

    fun starts_at_four() {}
    spec starts_at_four { ensures start == 4; }

    fun bad_anything(): u64 { 1 }
    spec bad_anything { ensures result == 2 && ticks == ticks; ensures ticks == 7; }
}
