// `requires_of` depends on the memory that a precondition reads, even if the code reads none.
// flag: --witness-runs=0
module 0x7::licence {
    struct Licence has key {}
    public fun revoke(a: address) { let Licence {} = move_from<Licence>(a); }

    public fun drive(_a: address) {}
    spec drive { requires exists<Licence>(_a); }

    public fun walk(_a: address) {}
}

module 0x7::trips {
    use 0x7::licence::{Self, Licence};

    fun ban_then_go(go: |address|, a: address) { licence::revoke(a); go(a) }
    spec ban_then_go { requires requires_of<go>(a); }

    // With a licence at `a`, `drive` runs without it and the function returns 1.
    fun bad_drives_after_the_ban(a: address): u8 { ban_then_go(licence::drive, a); 1 }
    spec bad_drives_after_the_ban { requires exists<Licence>(a); ensures result == 0; }

    fun walks_after_the_ban(a: address) { ban_then_go(licence::walk, a) }
    spec walks_after_the_ban { ensures !exists<Licence>(a); }

    struct Plan has drop { go: |address| has copy + drop, who: address }
    spec Plan { invariant requires_of<self.go>(self.who); }

    // With a licence at `a`, the plan that it returns needs the licence that it revokes.
    fun bad_plan_outlives_the_licence(a: address): Plan {
        let plan = Plan { go: licence::drive, who: a };
        licence::revoke(a);
        plan
    }
    spec bad_plan_outlives_the_licence { requires exists<Licence>(a); }

    // With a licence at `a`, a later `revoke(a)` breaks the plan's invariant.
    fun bad_assigned(plan: &mut Plan) { plan.go = licence::drive }
    spec bad_assigned { requires exists<Licence>(plan.who); }

    fun plan_to_walk(a: address): Plan { Plan { go: licence::walk, who: a } }
}
