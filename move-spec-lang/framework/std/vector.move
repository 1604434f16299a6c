/// Growable sequences.
///
/// The verifier knows the exact meaning of the functions marked `native` or `intrinsic`. The bodies of the
/// intrinsic ones are for the interpreter.
module std::vector {
    const EINDEX_OUT_OF_BOUNDS: u64 = 0x20000;
    const EINVALID_RANGE: u64 = 0x20001;
    /// Inline functions spell this code out, because their bodies end up in other modules.
    const EVECTORS_LENGTH_MISMATCH: u64 = 0x20002;
    const EINVALID_STEP: u64 = 0x20003;
    const EINVALID_SLICE_RANGE: u64 = 0x20004;

    public native fun empty<Element>(): vector<Element>;
    public native fun length<Element>(self: &vector<Element>): u64;
    public native fun borrow<Element>(self: &vector<Element>, i: u64): &Element;
    public native fun borrow_mut<Element>(self: &mut vector<Element>, i: u64): &mut Element;
    public native fun push_back<Element>(self: &mut vector<Element>, e: Element);
    public native fun pop_back<Element>(self: &mut vector<Element>): Element;
    public native fun destroy_empty<Element>(self: vector<Element>);
    public native fun swap<Element>(self: &mut vector<Element>, i: u64, j: u64);

    /// Cuts `length` elements out of `from` and splices them into `to`, keeping their order.
    public native fun move_range<T>(
        from: &mut vector<T>,
        removal_position: u64,
        length: u64,
        to: &mut vector<T>,
        insert_position: u64
    );

    public fun singleton<Element>(e: Element): vector<Element> {
        vector[e]
    }
    spec singleton { pragma intrinsic; }

    public fun is_empty<Element>(self: &vector<Element>): bool {
        length(self) == 0
    }
    spec is_empty { pragma intrinsic; }

    public fun last<Element>(self: &vector<Element>): &Element {
        if (is_empty(self)) abort EINDEX_OUT_OF_BOUNDS;
        borrow(self, length(self) - 1)
    }

    public fun last_mut<Element>(self: &mut vector<Element>): &mut Element {
        let size = length(self);
        if (size == 0) abort EINDEX_OUT_OF_BOUNDS;
        borrow_mut(self, size - 1)
    }

    public fun reverse<Element>(self: &mut vector<Element>) {
        let size = length(self);
        reverse_slice(self, 0, size)
    }
    spec reverse { pragma intrinsic; }

    /// Reverses the elements from `left` up to, but without, `right`.
    public fun reverse_slice<Element>(self: &mut vector<Element>, left: u64, right: u64) {
        if (left > right) abort EINVALID_RANGE;
        for (offset in 0..(right - left) / 2) {
            swap(self, left + offset, right - 1 - offset)
        }
    }
    spec reverse_slice { pragma intrinsic; }

    public fun append<Element>(self: &mut vector<Element>, other: vector<Element>) {
        reverse(&mut other);
        reverse_append(self, other)
    }
    spec append { pragma intrinsic; }

    /// Appends the elements of `other`, last one first.
    public fun reverse_append<Element>(self: &mut vector<Element>, other: vector<Element>) {
        while (!is_empty(&other)) push_back(self, pop_back(&mut other));
        destroy_empty(other)
    }
    spec reverse_append { pragma intrinsic; }

    /// Keeps the first `new_len` elements and returns the others.
    public fun trim<Element>(self: &mut vector<Element>, new_len: u64): vector<Element> {
        let tail = trim_reverse(self, new_len);
        reverse(&mut tail);
        tail
    }
    spec trim { pragma intrinsic; }

    /// Keeps the first `new_len` elements and returns the others, last one first.
    public fun trim_reverse<Element>(self: &mut vector<Element>, new_len: u64): vector<Element> {
        if (new_len > length(self)) abort EINDEX_OUT_OF_BOUNDS;
        let tail = empty();
        while (length(self) > new_len) push_back(&mut tail, pop_back(self));
        tail
    }
    spec trim_reverse { pragma intrinsic; }

    public fun contains<Element>(self: &vector<Element>, e: &Element): bool {
        let (found, _) = index_of(self, e);
        found
    }
    spec contains { pragma intrinsic; }

    /// The first position of `e`, or `(false, 0)`.
    public fun index_of<Element>(self: &vector<Element>, e: &Element): (bool, u64) {
        for (position in 0..length(self)) {
            if (borrow(self, position) == e) return (true, position)
        };
        (false, 0)
    }
    spec index_of { pragma intrinsic; }

    public fun insert<Element>(self: &mut vector<Element>, i: u64, e: Element) {
        let tail = trim_reverse(self, i);
        push_back(self, e);
        reverse_append(self, tail)
    }
    spec insert { pragma intrinsic; }

    /// Takes out the element at `i`, keeping the order of the others.
    public fun remove<Element>(self: &mut vector<Element>, i: u64): Element {
        if (i >= length(self)) abort EINDEX_OUT_OF_BOUNDS;
        let tail = trim_reverse(self, i + 1);
        let removed = pop_back(self);
        reverse_append(self, tail);
        removed
    }
    spec remove { pragma intrinsic; }

    /// Takes out the first element that equals `val`. The result holds it, or is empty.
    public fun remove_value<Element>(self: &mut vector<Element>, val: &Element): vector<Element> {
        let removed = empty();
        let (found, position) = index_of(self, val);
        if (found) push_back(&mut removed, remove(self, position));
        removed
    }
    spec remove_value { pragma intrinsic; }

    /// Takes out the element at `i`; the last element fills the gap.
    public fun swap_remove<Element>(self: &mut vector<Element>, i: u64): Element {
        let size = length(self);
        if (size == 0) abort EINDEX_OUT_OF_BOUNDS;
        swap(self, i, size - 1);
        pop_back(self)
    }
    spec swap_remove { pragma intrinsic; }

    /// Puts `val` at `i` and returns what was there.
    public fun replace<Element>(self: &mut vector<Element>, i: u64, val: Element): Element {
        if (i >= length(self)) abort EINDEX_OUT_OF_BOUNDS;
        std::mem::replace(borrow_mut(self, i), val)
    }

    /// Moves the first `rot` elements to the end and returns where they now start.
    public fun rotate<Element>(self: &mut vector<Element>, rot: u64): u64 {
        let size = length(self);
        rotate_slice(self, 0, rot, size)
    }
    spec rotate { pragma intrinsic; }

    /// Exchanges the parts `left..rot` and `rot..right` and returns where the former now starts.
    public fun rotate_slice<Element>(self: &mut vector<Element>, left: u64, rot: u64, right: u64): u64 {
        reverse_slice(self, left, rot);
        reverse_slice(self, rot, right);
        reverse_slice(self, left, right);
        right - (rot - left)
    }
    spec rotate_slice { pragma intrinsic; }

    /// The numbers from `start` up to, but without, `end`.
    public fun range(start: u64, end: u64): vector<u64> {
        let numbers = empty();
        let next = start;
        while (next < end) {
            push_back(&mut numbers, next);
            next += 1
        } spec {
            invariant next == start + len(numbers);
            invariant next == start || next <= end;
            invariant forall k in 0..len(numbers): numbers[k] == start + k;
        };
        numbers
    }
    spec range {
        pragma opaque;
        aborts_if false;
        ensures len(result) == (if (start < end) end - start else 0);
        ensures forall k in 0..len(result): result[k] == start + k;
    }

    /// Every `step`th number from `start` up to, but without, `end`.
    public fun range_with_step(start: u64, end: u64, step: u64): vector<u64> {
        if (step == 0) abort EINVALID_STEP;
        let numbers = empty();
        let next = start;
        while (next < end) {
            push_back(&mut numbers, next);
            next += step
        } spec {
            invariant next == start + len(numbers) * step;
            invariant len(numbers) == 0 || next - step < end;
            invariant forall k in 0..len(numbers): numbers[k] == start + k * step;
        };
        numbers
    }

    /// A copy of the elements from `start` up to, but without, `end`.
    public fun slice<Element: copy>(self: &vector<Element>, start: u64, end: u64): vector<Element> {
        if (start > end || end > length(self)) abort EINVALID_SLICE_RANGE;
        let part = empty();
        let next = start;
        while (next < end) {
            push_back(&mut part, *borrow(self, next));
            next += 1
        } spec {
            invariant next == start + len(part) && next <= end;
            invariant forall k in 0..len(part): part[k] == self[start + k];
        };
        part
    }
    spec slice {
        pragma opaque;
        aborts_if start > end || end > len(self) with EINVALID_SLICE_RANGE;
        ensures result == self[start..end];
    }

    // The loops below have no invariants, because the right ones depend on the lambda.

    /// The first position whose element satisfies `f`, or `(false, 0)`.
    public inline fun find<Element>(self: &vector<Element>, f: |&Element| bool): (bool, u64) {
        let position = 0;
        while (position < length(self)) {
            if (f(borrow(self, position))) break;
            position += 1
        };
        if (position < length(self)) (true, position) else (false, 0)
    }

    public inline fun any<Element>(self: &vector<Element>, p: |&Element| bool): bool {
        let position = 0;
        while (position < length(self)) {
            if (p(borrow(self, position))) break;
            position += 1
        };
        position < length(self)
    }

    public inline fun all<Element>(self: &vector<Element>, p: |&Element| bool): bool {
        !any(self, |element| !p(element))
    }

    public inline fun for_each<Element>(self: vector<Element>, f: |Element|) {
        reverse(&mut self);
        for_each_reverse(self, |element| f(element))
    }

    public inline fun for_each_reverse<Element>(self: vector<Element>, f: |Element|) {
        while (!is_empty(&self)) f(pop_back(&mut self));
        destroy_empty(self)
    }

    public inline fun for_each_ref<Element>(self: &vector<Element>, f: |&Element|) {
        enumerate_ref(self, |_position, element| f(element))
    }

    public inline fun for_each_mut<Element>(self: &mut vector<Element>, f: |&mut Element|) {
        enumerate_mut(self, |_position, element| f(element))
    }

    public inline fun enumerate_ref<Element>(self: &vector<Element>, f: |u64, &Element|) {
        let position = 0;
        while (position < length(self)) {
            f(position, borrow(self, position));
            position += 1
        }
    }

    public inline fun enumerate_mut<Element>(self: &mut vector<Element>, f: |u64, &mut Element|) {
        let position = 0;
        while (position < length(self)) {
            f(position, borrow_mut(self, position));
            position += 1
        }
    }

    /// Hands the elements to `d`, last one first.
    public inline fun destroy<Element>(self: vector<Element>, d: |Element|) {
        for_each_reverse(self, |element| d(element))
    }

    public inline fun zip<Element1, Element2>(self: vector<Element1>, v2: vector<Element2>, f: |Element1, Element2|) {
        reverse(&mut self);
        reverse(&mut v2);
        zip_reverse(self, v2, |first, second| f(first, second))
    }

    public inline fun zip_reverse<Element1, Element2>(
        self: vector<Element1>,
        v2: vector<Element2>,
        f: |Element1, Element2|
    ) {
        if (length(&self) != length(&v2)) abort 0x20002;
        while (!is_empty(&self)) f(pop_back(&mut self), pop_back(&mut v2));
        destroy_empty(self);
        destroy_empty(v2)
    }

    public inline fun zip_ref<Element1, Element2>(
        self: &vector<Element1>,
        v2: &vector<Element2>,
        f: |&Element1, &Element2|
    ) {
        if (length(self) != length(v2)) abort 0x20002;
        enumerate_ref(self, |position, first| f(first, borrow(v2, position)))
    }

    public inline fun zip_mut<Element1, Element2>(
        self: &mut vector<Element1>,
        v2: &mut vector<Element2>,
        f: |&mut Element1, &mut Element2|
    ) {
        if (length(self) != length(v2)) abort 0x20002;
        enumerate_mut(self, |position, first| f(first, borrow_mut(v2, position)))
    }

    public inline fun fold<Accumulator, Element>(
        self: vector<Element>,
        init: Accumulator,
        f: |Accumulator, Element| Accumulator
    ): Accumulator {
        let total = init;
        for_each(self, |element| total = f(total, element));
        total
    }

    public inline fun foldr<Accumulator, Element>(
        self: vector<Element>,
        init: Accumulator,
        f: |Element, Accumulator| Accumulator
    ): Accumulator {
        let total = init;
        for_each_reverse(self, |element| total = f(element, total));
        total
    }

    public inline fun map<Element, NewElement>(self: vector<Element>, f: |Element| NewElement): vector<NewElement> {
        let mapped = empty<NewElement>();
        for_each(self, |element| push_back(&mut mapped, f(element)));
        mapped
    }

    public inline fun map_ref<Element, NewElement>(
        self: &vector<Element>,
        f: |&Element| NewElement
    ): vector<NewElement> {
        let mapped = empty<NewElement>();
        for_each_ref(self, |element| push_back(&mut mapped, f(element)));
        mapped
    }

    public inline fun zip_map<Element1, Element2, NewElement>(
        self: vector<Element1>,
        v2: vector<Element2>,
        f: |Element1, Element2| NewElement
    ): vector<NewElement> {
        let mapped = empty<NewElement>();
        zip(self, v2, |first, second| push_back(&mut mapped, f(first, second)));
        mapped
    }

    public inline fun zip_map_ref<Element1, Element2, NewElement>(
        self: &vector<Element1>,
        v2: &vector<Element2>,
        f: |&Element1, &Element2| NewElement
    ): vector<NewElement> {
        let mapped = empty<NewElement>();
        zip_ref(self, v2, |first, second| push_back(&mut mapped, f(first, second)));
        mapped
    }

    public inline fun filter<Element: drop>(self: vector<Element>, p: |&Element| bool): vector<Element> {
        let kept = empty<Element>();
        for_each(self, |element| if (p(&element)) push_back(&mut kept, element));
        kept
    }

    /// Moves the elements that satisfy `pred` to the front, in their order, and returns how many there are.
    public inline fun partition<Element>(self: &mut vector<Element>, pred: |&Element| bool): u64 {
        let chosen = 0;
        let position = 0;
        while (position < length(self)) {
            if (pred(borrow(self, position))) {
                swap(self, chosen, position);
                chosen += 1
            };
            position += 1
        };
        chosen
    }

    /// Like `partition`, but the other elements keep their order too. `p` sees the last element first.
    public inline fun stable_partition<Element>(self: &mut vector<Element>, p: |&Element| bool): u64 {
        let front = empty<Element>();
        let back = empty<Element>();
        while (!is_empty(self)) {
            let element = pop_back(self);
            if (p(&element)) push_back(&mut front, element) else push_back(&mut back, element)
        };
        let chosen = length(&front);
        reverse_append(self, front);
        reverse_append(self, back);
        chosen
    }

    spec fun spec_contains<Element>(self: vector<Element>, e: Element): bool {
        exists k in 0..len(self): self[k] == e
    }

    /// `self` is `v2` followed by `e`.
    spec fun eq_push_back<Element>(self: vector<Element>, v2: vector<Element>, e: Element): bool {
        self == concat(v2, vec(e))
    }

    /// `self` is `v1` followed by `v2`.
    spec fun eq_append<Element>(self: vector<Element>, v1: vector<Element>, v2: vector<Element>): bool {
        self == concat(v1, v2)
    }

    /// `self` is `v2` without its first element.
    spec fun eq_pop_front<Element>(self: vector<Element>, v2: vector<Element>): bool {
        len(v2) > 0 && self == v2[1..len(v2)]
    }

    /// `v1` is `v2` without its element at `i`.
    spec fun eq_remove_elem_at_index<Element>(i: u64, v1: vector<Element>, v2: vector<Element>): bool {
        len(v1) == len(v2) - 1 && (forall k in 0..len(v1): v1[k] == v2[if (k < i) k else k + 1])
    }
}
