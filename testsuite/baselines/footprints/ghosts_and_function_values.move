// Ghost variables belong to the footprint of a function value.
// flag: --witness-runs=0
module 0x7::audit {
    spec module { global dirty: bool; global total<T>: num; }

    fun soil() { spec { update dirty = true; }; }
    fun book() {}
    spec book { update total<u8> = total<u8> + 10; }
    fun rest() {}

    fun call(step: || has copy + drop) { step() }
    spec call { pragma opaque; modifies_of<step> *; }

    fun call_if(wanted: bool, step: || has copy + drop) { if (wanted) call(step) }
    spec call_if { pragma opaque; modifies_of<step> *; }

    // `dirty` becomes true.
    fun bad_through_two_contracts() { call_if(true, soil) }
    spec bad_through_two_contracts { requires !dirty; ensures !dirty; }

    // The total rises by 10.
    fun bad_update_in_a_contract() { call_if(true, || book()) }
    spec bad_update_in_a_contract { ensures total<u8> <= old(total<u8>); }

    struct Task has drop { step: || has copy + drop }
    fun soiling(): Task { Task { step: soil } }
    fun perform(task: &Task) { (task.step)() }
    fun perform_all(first: &Task, second: &Task) { perform(first); perform(second) }
    spec perform_all { pragma opaque; }

    // `dirty` becomes true.
    fun bad_through_a_field() { perform_all(&soiling(), &soiling()) }
    spec bad_through_a_field { ensures dirty == old(dirty); }

    fun idle_step() { call_if(true, rest) }
    spec idle_step { requires !dirty; ensures !dirty; }
}
