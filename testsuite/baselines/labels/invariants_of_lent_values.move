// In a quantified state, what is behind a `&mut` parameter meets its data invariants.
module 0x7::invariants_of_lent_values {
    struct Rate has drop { percent: u8 }
    spec Rate { invariant percent <= 100; }

    fun in_every_state(rate: &mut Rate) { rate.percent = 7 }
    spec in_every_state { ensures forall S in *: S |~ rate.percent <= 100; }

    fun bad_in_some_state(rate: &mut Rate) { rate.percent = 7 }
    spec bad_in_some_state { ensures exists S in *: S |~ rate.percent > 100; }

    fun bad_vacuous(rate: &mut Rate) { rate.percent = 7 }
    spec bad_vacuous { requires forall S in *: S |~ rate.percent <= 100; ensures rate.percent == 8; }
}
