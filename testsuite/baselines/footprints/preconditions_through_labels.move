// A precondition reads what the definitions of its labels read, and may speak of itself through them.
module 0x7::preconditions_through_labels {
    struct Door has key { code: u8 }
    struct Note has key { code: u8 }

    fun enter(at: address) { let _ = at; }
    spec enter {
        requires S |~ Door[at].code == 3;
        ensures false ==> (..S |~ update<Door>(at, Door { code: Note[at].code }));
    }

    fun knock(f: |address| has drop, at: address) { f(at) }
    spec knock { pragma opaque; reads_of<f> Door; requires requires_of<f>(at); }

    fun look_and_knock(f: |address| has drop, at: address) { f(at) }
    spec look_and_knock { pragma opaque; reads_of<f> Door, Note; requires requires_of<f>(at); }

    fun declared(at: address) { look_and_knock(enter, at) }
    spec declared { requires Note[at].code == 3; }

    fun bad_undeclared(at: address) { knock(enter, at) }
    spec bad_undeclared { requires Note[at].code == 3; }

    fun bad_liar(at: address) { let _ = at; }
    spec bad_liar {
        requires S |~ Door[at].code == 0;
        ensures ..S |~ update<Door>(at, Door { code: if (requires_of<bad_liar>(at)) 1 else 0 });
    }
}
