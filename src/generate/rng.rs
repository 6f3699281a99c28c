//! Random numbers. The generator (SplitMix64) is fixed here, so that no library update changes what a seed means.

#[derive(Clone, Debug)]
pub struct Rng(u64);

impl Rng {
    /// Each `stream` of a seed is independent, so attempts can be made in any order, on any thread.
    pub fn new(seed: u64, stream: u64) -> Rng {
        Rng(Rng(Rng(seed).bits() ^ stream).bits())
    }

    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }

    /// A number in `0..bound`, or 0 if there is none.
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.bits()) * bound as u128) >> 64) as usize
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    pub fn pick<'a, T>(&mut self, choices: &'a [T]) -> Option<&'a T> {
        choices.get(self.below(choices.len()))
    }

    /// An index, as likely as its weight; `None` if all are zero.
    pub fn weighted(&mut self, weights: &[usize]) -> Option<usize> {
        self.weighted_out_of(weights.iter().sum(), weights)
    }

    /// As `weighted`, where the sum of the weights is known.
    #[inline]
    pub fn weighted_out_of(&mut self, total: usize, weights: &[usize]) -> Option<usize> {
        let mut left = self.below(total);
        weights.iter().position(|&weight| left.checked_sub(weight).map(|rest| left = rest).is_none())
    }

    /// The share of `total` that goes to the first of `claimants`.
    pub fn share(&mut self, total: usize, claimants: usize) -> usize {
        if claimants <= 1 { total } else { self.below(2 * total / claimants + 1) }
    }
}
