//! Hash tables that number their keys 0, 1, 2, … in order of arrival.
//!
//! A search asks for keys that differ little in their last word. The hash keeps such keys in
//! neighbouring buckets, so that a table far larger than the cache is still read in order.

const NONE: u32 = u32::MAX;
const NEIGHBOUR_BITS: u32 = 10;

#[inline]
fn hash(words: impl Iterator<Item = u64>, last: u64) -> usize {
    let mix = |state: u64, word: u64| {
        let wide = u128::from(state ^ word) * 0x9E37_79B9_7F4A_7C15;
        (wide >> 64) as u64 ^ wide as u64
    };
    mix(words.fold(0x243F_6A88_85A3_08D3, mix), last >> NEIGHBOUR_BITS).wrapping_add(last) as usize
}

/// Keys of a fixed number of words each.
pub struct Interner<Word> {
    width: usize,
    words: Vec<Word>,
    /// For each key, the one before it in its bucket.
    earlier: Vec<u32>,
    buckets: Vec<u32>,
}

impl<Word: Copy + Eq + Into<i64>> Interner<Word> {
    pub fn new(width: usize) -> Self {
        Interner { width, words: Vec::new(), earlier: Vec::new(), buckets: vec![NONE; 64] }
    }

    pub fn len(&self) -> usize {
        self.earlier.len()
    }

    #[inline]
    pub fn get(&self, id: u32) -> &[Word] {
        &self.words[id as usize * self.width..][..self.width]
    }

    /// [`Interner::get`] for a width that the caller knows.
    #[inline]
    pub fn array<const WIDTH: usize>(&self, id: u32) -> [Word; WIDTH] {
        self.words.as_chunks().0[id as usize]
    }

    #[inline(always)]
    fn bucket(&self, key: &[Word]) -> usize {
        let word = |word: &Word| (*word).into() as u64;
        let spread = key.split_last().map_or(0, |(last, others)| hash(others.iter().map(word), word(last)));
        spread & (self.buckets.len() - 1)
    }

    #[inline(always)]
    fn find_in(&self, bucket: usize, key: &[Word]) -> Option<u32> {
        let mut id = self.buckets[bucket];
        while id != NONE {
            if self.words[id as usize * key.len()..][..key.len()].iter().zip(key).all(|(a, b)| a == b) {
                return Some(id);
            }
            id = self.earlier[id as usize];
        }
        None
    }

    #[inline]
    pub fn find(&self, key: &[Word]) -> Option<u32> {
        self.find_in(self.bucket(key), key)
    }

    /// The key's number, and whether it is new.
    #[inline(always)]
    pub fn intern(&mut self, key: &[Word]) -> (u32, bool) {
        let bucket = self.bucket(key);
        if let Some(id) = self.find_in(bucket, key) {
            return (id, false);
        }
        let id = self.len() as u32;
        self.words.extend_from_slice(key);
        self.earlier.push(std::mem::replace(&mut self.buckets[bucket], id));
        if self.len() > self.buckets.len() {
            self.grow();
        }
        (id, true)
    }

    #[cold]
    fn grow(&mut self) {
        let size = self.buckets.len() * 4;
        self.buckets = Vec::new();
        self.buckets.resize(size, NONE);
        for id in 0..self.len() {
            let bucket = self.bucket(self.get(id as u32));
            self.earlier[id] = std::mem::replace(&mut self.buckets[bucket], id as u32);
        }
    }
}
