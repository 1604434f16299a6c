// A `requires` binds the callers of a function that has a model.
// flag: --witness-runs=0
module 0x7::m {
    struct M<phantom K, phantom V> has store, drop {}
    spec M { pragma intrinsic = map, map_add_no_override = add; }
    public native fun add<K, V>(m: &mut M<K, V>, k: K, v: V);
    spec add { requires false; }
    fun bad_map_requires(m: &mut M<u8, u8>) { add(m, 1, 1) }
}
