// Building or reading a public struct of another module is a call into that module.
// flag: --vm-reentrancy
module 0x7::mint {
    public struct Note has copy, drop { value: u8 }

    #[module_lock]
    public fun alone(check: |Note|u8 has drop): u8 { check(Note { value: 5 }) }
    public fun shared(check: |Note|u8 has drop): u8 { check(Note { value: 5 }) }
}

module 0x7::teller {
    use 0x7::mint::Note;

    public fun read(note: Note): u8 { note.value }
    public fun hidden_read(note: Note): u8 { note.value }
    spec hidden_read { pragma opaque; aborts_if false; }
    public fun forge(_note: Note): u8 { let _copy = Note { value: 1 }; 1 }
    public fun ignore(_note: Note): u8 { 1 }
}

module 0x7::client {
    use 0x7::mint;
    use 0x7::teller;

    fun unlocked(): u8 { mint::shared(teller::read) }
    spec unlocked { aborts_if false; ensures result == 5; }

    fun untouched(): u8 { mint::alone(teller::ignore) }
    spec untouched { aborts_if false; }

    fun bad_read(): u8 { mint::alone(teller::read) }
    spec bad_read { aborts_if false; }

    fun bad_read_by_contract(): u8 { mint::alone(teller::hidden_read) }
    spec bad_read_by_contract { aborts_if false; }

    fun bad_pack(): u8 { mint::alone(teller::forge) }
    spec bad_pack { aborts_if false; }
}
