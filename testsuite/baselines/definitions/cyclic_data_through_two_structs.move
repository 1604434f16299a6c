// Structs that hold each other through a vector of functions are cyclic data, and are refused.
// flag: --witness-runs=0
module 0x7::observers {
    struct Subject has drop { observers: vector<Observer<u8>> }
    struct Observer<T> has drop { notify: |&Subject, T|bool has copy + drop }

    fun count(subject: &Subject): u64 { subject.observers.length() }
}
