// An unknown value that is given a function touches what that function touches, call by call.
// flag: --witness-runs=0
module 0x7::wallet {
    struct Wallet has key { coins: u8 }
    public fun coins(a: address): u8 { Wallet[a].coins }
    public fun spend(a: address): u8 { Wallet[a].coins -= 1; 1 }
}

module 0x7::drivers {
    use 0x7::wallet::{Self, Wallet};

    fun nothing(_a: address): u8 { 0 }

    // With `|f, a| f(a)` and 3 coins, it returns 3.
    fun bad_writer_then_idler(drive: |(|address|u8 has drop), address|u8 has copy + drop, a: address): u8 {
        let had = wallet::coins(a);
        drive(wallet::spend, a);
        drive(nothing, a);
        had
    }
    spec bad_writer_then_idler { ensures result == global<Wallet>(a).coins; }

    // With `|f, a| f(a)` and 3 coins, the readings are 3 and 2.
    fun bad_idler_then_reader(drive: |(|address|u8 has drop), address|u8 has copy + drop, a: address): bool {
        drive(nothing, a);
        let first = drive(wallet::coins, a);
        wallet::spend(a);
        first == drive(wallet::coins, a)
    }
    spec bad_idler_then_reader { ensures result; }

    // With `|f, a| f(a)` and 3 coins, 2 are left.
    fun bad_idler_only_in_the_contract(drive: |(|address|u8 has drop), address|u8, a: address) {
        drive(wallet::spend, a);
    }
    spec bad_idler_only_in_the_contract {
        requires !aborts_of<drive>(nothing, a);
        ensures global<Wallet>(a) == old(global<Wallet>(a));
    }

    fun reader_writes_nothing(drive: |(|address|u8 has drop), address|u8 has copy + drop, a: address) {
        drive(nothing, a);
        drive(wallet::coins, a);
    }
    spec reader_writes_nothing { ensures global<Wallet>(a) == old(global<Wallet>(a)); }
}
