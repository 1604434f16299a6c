// Loops that need a guess at how far they have come.
module 0x7::progress {
    spec fun digit_sum(n: num): num { if (n <= 0) 0 else n % 10 + digit_sum(n / 10) }

    fun add_digits(n: u64): u64 {
        let sum = 0;
        while (n != 0) { sum += n % 10; n /= 10 };
        sum
    }
    spec add_digits { ensures result == digit_sum(n); }

    fun bad_leaves_the_first_digit(n: u64): u64 {
        let sum = 0;
        while (n > 9) { sum += n % 10; n /= 10 };
        sum
    }
    spec bad_leaves_the_first_digit { ensures result == digit_sum(n); }

    fun boxes_for(items: u64): u64 {
        let (few, enough) = (0, items);
        while (enough - few > 1) {
            let middle = few + (enough - few) / 2;
            if (middle * 12 >= items) enough = middle else few = middle
        };
        enough
    }
    spec boxes_for { requires items > 0; ensures result * 12 >= items && (result - 1) * 12 < items; }

    fun bad_boxes_are_full(items: u64): u64 { boxes_for(items) }
    spec bad_boxes_are_full { requires items > 0; ensures result * 12 == items; }
}
