// A stored value that is handed a function with effects may break an invariant that its caller never names.
module 0x7::meter {
    struct Reading has key { value: u8 }
    spec module { invariant forall a: address where exists<Reading>(a): Reading[a].value < 100; }

    public fun set(value: u8) { if (value < 100) Reading[@0x7].value = value }
}

module 0x7::relay {
    struct Routes has key { runners: vector<|(|| has copy + drop + store)| has copy + drop + store>, jobs: vector<|| has copy + drop + store>, runs: u64 }

    entry fun plain_call() { let routes = &mut Routes[@0x7]; let job = routes.jobs[0]; job(); routes.runs += 1 }

    entry fun bad_with_any_job() {
        let routes = &mut Routes[@0x7];
        let runner = routes.runners[0];
        runner(routes.jobs[0]);
        routes.runs += 1
    }
}

module 0x7::indirect {
    struct Queue has key { runners: vector<|(|| has copy + drop + store)| has copy + drop + store>, jobs: vector<|| has copy + drop + store>, runs: u64 }

    fun run_first() { let queue = &mut Queue[@0x7]; let runner = queue.runners[0]; runner(queue.jobs[0]); queue.runs += 1 }

    entry fun bad_through_a_helper() { run_first() }
}
