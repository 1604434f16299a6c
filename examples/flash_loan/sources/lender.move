/// A pool that lends to any callback, and keeps its books whatever that does.
///
/// The callback may write any memory. It still cannot reach `Pool`: the VM aborts each access to the resources of a
/// module that is re-entered. `Prover.toml` turns that rule on; without it `flash_loan` does not verify.
module examples::lender {
    const ENOT_REPAID: u64 = 1;

    /// It can be neither copied nor dropped.
    struct Coins has store {
        amount: u64,
    }

    struct Pool has key {
        cash: Coins,
        /// What the depositors are owed.
        deposits: u64,
        fees: u64,
    }

    spec fun is_balanced(pool: Pool): bool {
        pool.cash.amount == pool.deposits + pool.fees
    }

    public fun open(admin: &signer) {
        move_to(admin, Pool { cash: Coins { amount: 0 }, deposits: 0, fees: 0 })
    }

    public fun deposit(at: address, coins: Coins) {
        let (pool, Coins { amount }) = (&mut Pool[at], coins);
        pool.cash.amount += amount;
        pool.deposits += amount;
    }
    spec deposit {
        ensures old(is_balanced(Pool[at])) ==> is_balanced(Pool[at]);
    }

    /// A borrower that could `deposit` the loan would refill the pool, and be owed the loan too.
    public fun flash_loan(at: address, amount: u64, borrower: |Coins| Coins) {
        let before = Pool[at].cash.amount;
        Pool[at].cash.amount -= amount;
        let repayment = borrower(Coins { amount });
        let pool = &mut Pool[at];
        pool.cash.merge(repayment);
        assert!(pool.cash.amount >= before + amount / 1000, ENOT_REPAID);
        pool.fees += pool.cash.amount - before;
    }
    spec flash_loan {
        modifies_of<borrower> *;
        ensures old(is_balanced(Pool[at])) ==> is_balanced(Pool[at]);
        ensures Pool[at].deposits == old(Pool[at].deposits);
        ensures Pool[at].fees >= old(Pool[at].fees) + amount / 1000;
    }

    public fun merge(self: &mut Coins, other: Coins) {
        let Coins { amount } = other;
        self.amount += amount
    }

    #[test_only]
    public fun mint(amount: u64): Coins {
        Coins { amount }
    }
}
