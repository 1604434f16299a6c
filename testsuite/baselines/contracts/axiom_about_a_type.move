// An axiom that is meant of the values in a program, and is false of others, must not prove everything.
module 0x7::axiom_about_a_type {
    struct Roster has drop { ids: vector<u8> }
    spec module {
        axiom forall roster: Roster: forall i in 0..len(roster.ids), j in 0..len(roster.ids):
            i != j ==> roster.ids[i] != roster.ids[j];
    }

    fun first_two_differ(roster: &Roster): bool { roster.ids[0] != roster.ids[1] }
    spec first_two_differ { ensures result; }

    fun bad_with_a_roster(roster: &Roster): u8 { roster.ids[0] }
    spec bad_with_a_roster { ensures result == 1; }

    fun bad_without_one(x: u8): u8 { x }
    spec bad_without_one { ensures result == 1; }
}
