// Behind a contract, a wrapper or a result, a field may be filled outside the precondition of its maker.
// flag: --witness-runs=0
module 0x7::store {
    struct Cell has key { n: u64 }
    public fun write() { Cell[@0x7].n = 5 }
}

module 0x7::jobs {
    use 0x7::store::{Self, Cell};

    struct Other has key { n: u64 }
    struct Job has drop { run: || has copy + drop }
    spec Job { reads_of<run> Other; }

    fun idle() {}
    fun make(is_admin: bool): Job { if (is_admin) Job { run: store::write } else Job { run: idle } }
    spec make { requires !is_admin; }
    fun run(job: Job) { (job.run)() }

    fun maker(): |bool|Job { make }
    spec maker { pragma opaque; }
    fun hidden_pipe(first: |bool|Job, second: |Job|) { second(first(true)) }
    spec hidden_pipe { pragma opaque; reads_of<second> Other; }

    fun bad_contract() { hidden_pipe(maker(), run) }

    fun pipe<T>(first: |bool|T has copy + drop, second: |T| has copy + drop) { second(first(true)) }
    fun wrap(first: |bool|Job has copy + drop, second: |Job| has copy + drop) { pipe(first, second) }
    spec wrap { reads_of<second> Other; }
    fun call(f: ||) { f() }
    spec call { pragma opaque; reads_of<f> Other; }

    fun bad_wrapper() {
        let first: |bool|Job has copy + drop = make;
        let second: |Job| has copy + drop = run;
        call(|| wrap(first, second))
    }

    fun piped(): || has copy + drop {
        let first: |bool|Job has copy + drop = make;
        let second: |Job| has copy + drop = run;
        || pipe<Job>(first, second)
    }
    spec piped { pragma opaque; }

    fun bad_result() { (piped())() }

    fun in_sight() { run(make(false)) }

    spec schema Keeps { ensures Cell[@0x7] == old(Cell[@0x7]); }
    spec module { apply Keeps to bad_*, in_sight; }
}
