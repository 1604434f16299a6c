// A transaction may pick a type argument that has a data invariant.
module 0x7::boxes {
    struct Box<T> has key { content: T }
    struct Handle<T> has key { focus: |&mut T|&mut u64 has copy + drop + store }

    entry fun replace<T: store + drop + copy>(from: address, to: address) { Box<T>[to].content = Box<T>[from].content }

    entry fun bad_write_inside<T: store>(at: address) { let focus = Handle<T>[at].focus; *focus(&mut Box<T>[at].content) = 0 }
}
