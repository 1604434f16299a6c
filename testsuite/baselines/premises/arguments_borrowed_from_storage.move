// A callee's proof takes its `&mut` arguments to lie outside global memory.
// flag: --witness-runs=0
module 0x7::tanks {
    struct Tank has key { litres: u8, log: vector<u8> }

    fun expect_full(_a: address) {}
    spec expect_full { requires Tank[_a].litres == 50; }

    fun empty(litres: &mut u8, a: address) { *litres = 0; expect_full(a) }
    spec empty { requires Tank[a].litres == 50; }

    // With a full tank, it leaves 0 litres.
    fun bad_precondition_below(a: address) { empty(&mut Tank[a].litres, a) }
    spec bad_precondition_below { requires Tank[a].litres == 50; ensures Tank[a].litres == 50; }

    fun local_argument(a: address): u8 { let spare = 3; empty(&mut spare, a); spare }
    spec local_argument { requires Tank[a].litres == 50; ensures result == 0; }

    fun note(log: &mut vector<u8>, _a: address) { log.push_back(1) }
    spec note {
        pragma opaque;
        ensures len(log) == len(old(log)) + 1;
        ensures Tank[_a].log == old(Tank[_a].log);
    }

    // The log grows by one entry.
    fun bad_frame_of_a_contract(a: address) { note(&mut Tank[a].log, a) }
    spec bad_frame_of_a_contract { ensures Tank[a].log == old(Tank[a].log); }

    fun idle(_a: address) {
        let round = 0;
        while (round < 2) { round += 1 } spec { invariant Tank[_a].litres > 0; };
    }
    spec idle { requires Tank[_a].litres > 0; }

    fun drain(tank: &mut Tank, a: address) { tank.litres = 0; idle(a) }
    spec drain { requires Tank[a].litres > 0; }

    // With 4 litres, it returns 4.
    fun bad_loop_invariant_below(a: address): u8 { let had = Tank[a].litres; drain(&mut Tank[a], a); had }
    spec bad_loop_invariant_below { requires Tank[a].litres > 0; ensures result == 0; }
}
