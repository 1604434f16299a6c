/// It is a module of its own because the VM locks the resources of a module that a function value re-enters.
module examples::campaign {
    use examples::batch;
    use examples::points;

    public fun reward(members: &vector<address>) {
        batch::for_each(members, points::stamp)
    }

    public fun pool(a: address, b: address): u64 {
        batch::fold(&vector[a, b], 0, points::redeem)
    }
}
