// A generic function that writes through a reference from a function value may break its type argument's invariant.
// flag: --witness-runs=0
module 0x7::accessors {
    use std::mem;

    struct Sorted has copy, drop { low: u8, high: u8 }
    spec Sorted { invariant low <= high; }

    enum Batch has drop { Items { items: vector<u8> } }
    spec Batch { invariant len(self.items) > 0; }

    struct Loose has drop { low: u8, high: u8 }

    fun exchange<W>(whole: &mut W, both: |&mut W|(&mut u8, &mut u8)) { let (a, b) = both(whole); mem::swap(a, b) }
    spec exchange { pragma opaque; }

    // It returns low = 2 and high = 1.
    fun bad_swapped(): Sorted {
        let pair = Sorted { low: 1, high: 2 };
        exchange(&mut pair, |p| (&mut p.low, &mut p.high));
        pair
    }

    fun shorten<W>(whole: &mut W, list: |&mut W|&mut vector<u8>) { list(whole).pop_back(); }
    spec shorten { pragma opaque; }

    // It returns 0.
    fun bad_emptied(): u64 {
        let batch = Batch::Items { items: vector[5] };
        shorten(&mut batch, |b| &mut b.items);
        batch.items.length()
    }
    spec bad_emptied { ensures result >= 1; }

    fun maximize<W>(whole: W, part: |&mut W|&mut u8): W { *part(&mut whole) = 255; whole }

    // It returns low = 255 and high = 2.
    fun bad_transparent(): Sorted { maximize(Sorted { low: 1, high: 2 }, |p| &mut p.low) }

    fun transparent(): Sorted { maximize(Sorted { low: 1, high: 2 }, |p| &mut p.high) }
    spec transparent { ensures result.high == 255; }

    fun no_invariant(pair: &mut Loose) { exchange(pair, |p| (&mut p.low, &mut p.high)) }
}
