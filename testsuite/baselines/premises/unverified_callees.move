// A transparent callee with no proof is known by its code, which may break an invariant.
// flag: --witness-runs=0
module 0x7::queue {
    struct Queue has key { head: u8, tail: u8 }
    invariant forall a: address where exists<Queue>(a): Queue[a].head <= Queue[a].tail;

    struct Odd has key, copy, drop { n: u8 }
    spec Odd { invariant n % 2 == 1; }

    fun overrun(a: address) { let queue = &mut Queue[a]; queue.head = 9; queue.tail = 0 }
    spec overrun { pragma verify = false; }

    // With rounds = 1, the subtraction is 0 - 9 and aborts.
    fun bad_global_invariant_after_a_loop(a: address, rounds: u8): u8 {
        while (rounds > 0) { overrun(a); rounds -= 1 } spec { invariant exists<Queue>(a); };
        Queue[a].tail - Queue[a].head
    }
    spec bad_global_invariant_after_a_loop { requires exists<Queue>(a); aborts_if false; }

    fun clear(odd: &mut Odd) { odd.n = 0 }
    spec clear { pragma verify = false; }

    // With rounds = 1, it returns 0.
    fun bad_data_invariant_after_a_loop(rounds: u8): u8 {
        let odd = Odd { n: 1 };
        while (rounds > 0) { clear(&mut odd); rounds -= 1 };
        odd.n
    }
    spec bad_data_invariant_after_a_loop { ensures result != 0; }

    fun value(odd: Odd): u8 { odd.n }
    spec value { pragma opaque; ensures result == odd.n && result > 0; }

    // It returns 0.
    fun bad_contract_of_the_next_callee(): u8 { let odd = Odd { n: 3 }; clear(&mut odd); value(odd) }
    spec bad_contract_of_the_next_callee { ensures result == 3; }

    fun length(a: address): u8 { Queue[a].tail - Queue[a].head }
    spec length { aborts_if !exists<Queue>(a); }
}
