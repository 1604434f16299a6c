// A lemma has no callers to trust it, so an `[abstract]` conclusion does not escape its proof.
// flag: --witness-runs=0
module 0x7::lengths {
    spec lemma grows(v: vector<u8>) { ensures len(concat(v, v)) >= len(v); }

    // With v = [1], the lengths are 2 and 1.
    spec lemma bad_stays(v: vector<u8>) {
        requires len(v) > 0;
        ensures len(concat(v, v)) > 0;
        ensures [abstract] len(concat(v, v)) == len(v);
    }
}
