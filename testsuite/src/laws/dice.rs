//! Seeded choices.

use fastrand::Rng;
use std::cell::RefCell;

/// Works through a shared reference, so that a choice can be made among what its owner holds.
pub(super) struct Dice(RefCell<Rng>);

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice(RefCell::new(Rng::with_seed(seed)))
    }

    /// Gives each name its own choices, which stay the same when other names come and go.
    pub fn for_name(seed: u64, name: &str) -> Dice {
        Dice::new(name.bytes().fold(seed, |seed, byte| Rng::with_seed(seed).u64(..) ^ u64::from(byte)))
    }

    pub fn below(&self, bound: usize) -> usize {
        self.0.borrow_mut().u32(..bound as u32) as usize
    }

    pub fn chance(&self, percent: usize) -> bool {
        self.below(100) < percent
    }

    pub fn among<T, const N: usize>(&self, items: [T; N]) -> T {
        self.pick(items).expect("there are items")
    }

    pub fn pick<T>(&self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let mut items: Vec<T> = items.into_iter().collect();
        (!items.is_empty()).then(|| items.swap_remove(self.below(items.len())))
    }

    /// Favours the last items, so that what was just made gets used.
    pub fn pick_late<T>(&self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let mut items: Vec<T> = items.into_iter().collect();
        if self.chance(40) { items.pop() } else { self.pick(items) }
    }

    pub fn weighted<T: Copy>(&self, items: &[(usize, T)]) -> T {
        self.pick(items.iter().flat_map(|&(weight, item)| std::iter::repeat_n(item, weight))).expect("one has weight")
    }

    pub fn shuffle<T>(&self, items: &mut [T]) {
        (1..items.len()).for_each(|last| items.swap(last, self.below(last + 1)));
    }
}
