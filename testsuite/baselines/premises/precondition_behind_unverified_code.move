// Nobody proves `forward`, so its callers answer for the calls that it makes.
module 0x7::shares {
    fun share(parts: u64): u64 { parts }
    spec share { requires parts > 0; }

    fun forward(parts: u64): u64 { share(parts) }
    spec forward { pragma verify = false; }

    fun three(): u64 { forward(3) }
    fun bad_none(): u64 { forward(0) }
}
