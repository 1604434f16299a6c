/// Loops over function values that may change any resource.
module examples::batch {
    public fun for_each<T: copy>(items: &vector<T>, f: |T| has copy + drop) {
        for (i in 0..items.length()) {
            f(items[i])
        }
    }

    public fun fold<T: copy, A>(items: &vector<T>, first: A, f: |A, T|A has copy + drop): A {
        let value = first;
        for (i in 0..items.length()) {
            value = f(value, items[i])
        };
        value
    }
}
