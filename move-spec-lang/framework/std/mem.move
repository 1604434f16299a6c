/// Moving values in and out of references.
module std::mem {
    public native fun swap<T>(left: &mut T, right: &mut T);

    /// Puts `new` behind `ref` and returns what was there.
    public fun replace<T>(ref: &mut T, new: T): T {
        let held = new;
        swap(&mut held, ref);
        held
    }
}
