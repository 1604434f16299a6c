/// A value that may be absent.
module std::option {
    use std::mem;
    use std::vector;

    const EOPTION_IS_SET: u64 = 0x40000;
    const EOPTION_NOT_SET: u64 = 0x40001;
    const EOPTION_VEC_TOO_LONG: u64 = 0x40002;

    enum Option<Element> has copy, drop, store {
        None,
        Some { e: Element },
    }

    public fun none<Element>(): Option<Element> {
        Option::None
    }

    public fun some<Element>(e: Element): Option<Element> {
        Option::Some { e }
    }

    public fun is_none<Element>(self: &Option<Element>): bool {
        self is Option::None
    }

    public fun is_some<Element>(self: &Option<Element>): bool {
        self is Option::Some
    }

    public fun contains<Element>(self: &Option<Element>, e_ref: &Element): bool {
        is_some(self) && &self.e == e_ref
    }

    public fun borrow<Element>(self: &Option<Element>): &Element {
        if (is_some(self)) &self.e else abort EOPTION_NOT_SET
    }

    public fun borrow_mut<Element>(self: &mut Option<Element>): &mut Element {
        if (is_some(self)) &mut self.e else abort EOPTION_NOT_SET
    }

    public fun borrow_with_default<Element>(self: &Option<Element>, default_ref: &Element): &Element {
        if (is_some(self)) &self.e else default_ref
    }

    public fun get_with_default<Element: copy + drop>(self: &Option<Element>, default: Element): Element {
        if (is_some(self)) self.e else default
    }

    /// Puts `e` into an empty option.
    public fun fill<Element>(self: &mut Option<Element>, e: Element) {
        destroy_none(swap_or_fill(self, e))
    }

    /// Takes the value out and leaves the option empty.
    public fun extract<Element>(self: &mut Option<Element>): Element {
        destroy_some(mem::replace(self, none()))
    }

    /// Exchanges the value of a full option for `el`.
    public fun swap<Element>(self: &mut Option<Element>, el: Element): Element {
        destroy_some(swap_or_fill(self, el))
    }

    /// Stores `e` and returns the option as it was.
    public fun swap_or_fill<Element>(self: &mut Option<Element>, e: Element): Option<Element> {
        mem::replace(self, some(e))
    }

    public fun destroy_some<Element>(self: Option<Element>): Element {
        match (self) {
            Option::Some { e } => e,
            Option::None => abort EOPTION_NOT_SET,
        }
    }

    public fun destroy_none<Element>(self: Option<Element>) {
        if (is_some(&self)) abort EOPTION_IS_SET;
        let Option::None = self;
    }

    public fun destroy_with_default<Element: drop>(self: Option<Element>, default: Element): Element {
        if (is_some(&self)) destroy_some(self) else default
    }

    /// From a vector with at most one element.
    public fun from_vec<Element>(vec: vector<Element>): Option<Element> {
        if (vector::length(&vec) > 1) abort EOPTION_VEC_TOO_LONG;
        let option = if (vector::is_empty(&vec)) none() else some(vector::pop_back(&mut vec));
        vector::destroy_empty(vec);
        option
    }

    public fun to_vec<Element>(self: Option<Element>): vector<Element> {
        match (self) {
            Option::Some { e } => vector[e],
            Option::None => vector[],
        }
    }

    public inline fun for_each<Element>(self: Option<Element>, f: |Element|) {
        if (is_none(&self)) destroy_none(self) else f(destroy_some(self))
    }

    public inline fun for_each_ref<Element>(self: &Option<Element>, f: |&Element|) {
        if (is_some(self)) f(borrow(self))
    }

    public inline fun for_each_mut<Element>(self: &mut Option<Element>, f: |&mut Element|) {
        if (is_some(self)) f(borrow_mut(self))
    }

    public inline fun destroy<Element>(self: Option<Element>, d: |Element|) {
        for_each(self, |element| d(element))
    }

    public inline fun fold<Accumulator, Element>(
        self: Option<Element>,
        init: Accumulator,
        f: |Accumulator, Element| Accumulator
    ): Accumulator {
        let total = init;
        for_each(self, |element| total = f(total, element));
        total
    }

    public inline fun map<Element, OtherElement>(
        self: Option<Element>,
        f: |Element| OtherElement
    ): Option<OtherElement> {
        let mapped = none<OtherElement>();
        for_each(self, |element| fill(&mut mapped, f(element)));
        mapped
    }

    public inline fun map_ref<Element, OtherElement>(
        self: &Option<Element>,
        f: |&Element| OtherElement
    ): Option<OtherElement> {
        if (is_none(self)) none() else some(f(borrow(self)))
    }

    public inline fun filter<Element: drop>(self: Option<Element>, f: |&Element| bool): Option<Element> {
        if (any(&self, |element| f(element))) self else none()
    }

    public inline fun any<Element>(self: &Option<Element>, p: |&Element| bool): bool {
        !is_none(self) && p(borrow(self))
    }

    spec fun spec_none<Element>(): Option<Element> { Option::None }
    spec fun spec_some<Element>(e: Element): Option<Element> { Option::Some { e } }
    spec fun spec_is_none<Element>(self: Option<Element>): bool { self is Option::None }
    spec fun spec_is_some<Element>(self: Option<Element>): bool { self is Option::Some }
    spec fun spec_contains<Element>(self: Option<Element>, e: Element): bool { self == spec_some(e) }

    /// Unspecified for an empty option.
    spec fun spec_borrow<Element>(self: Option<Element>): Element { self.e }

    spec schema AbortsIfNone<Element> {
        self: Option<Element>;
        aborts_if spec_is_none(self) with EOPTION_NOT_SET;
    }
}
