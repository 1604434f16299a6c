// The natives that the tests need. The whole library would take longer to compile than the tests.
module std::vector {
    #[bytecode_instruction]
    public native fun length<Element>(self: &vector<Element>): u64;
    #[bytecode_instruction]
    public native fun borrow<Element>(self: &vector<Element>, i: u64): &Element;
    #[bytecode_instruction]
    public native fun borrow_mut<Element>(self: &mut vector<Element>, i: u64): &mut Element;
    #[bytecode_instruction]
    public native fun push_back<Element>(self: &mut vector<Element>, e: Element);
    #[bytecode_instruction]
    public native fun pop_back<Element>(self: &mut vector<Element>): Element;
    #[bytecode_instruction]
    public native fun swap<Element>(self: &mut vector<Element>, i: u64, j: u64);
}

module std::bcs {
    public native fun to_bytes<MoveValue>(v: &MoveValue): vector<u8>;
}

// The compiler makes each module with tests refer to this one.
module std::unit_test {
    public native fun create_signers_for_testing(count: u64): vector<signer>;
}
