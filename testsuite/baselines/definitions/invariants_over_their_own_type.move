// A data invariant that ranges over its own type, by way of another struct, gives users no more than a pack proves.
// flag: --witness-runs=0
module 0x7::records {
    struct Record has drop { height: u8 }
    spec Record { invariant forall shelf: Shelf: shelf.record.height != height; }

    struct Shelf has drop { record: Record }

    spec fun is_new(height: u8): bool { forall shelf: Shelf: shelf.record.height != height }

    // The record that it packs can be shelved, and no height differs from itself.
    fun bad_pack(height: u8): Record { spec { assert is_new(height); }; Record { height } }
}
