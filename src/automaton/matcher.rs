//! Counts the occurrences of a text in a word.

/// The automaton of Knuth, Morris and Pratt. A state is the length of the longest start of the text, short of
/// the whole, that ends what has been read.
pub struct Matcher<'a> {
    text: &'a [u8],
    /// For each length of a start, that of the longest shorter one that ends it.
    fallbacks: Vec<u32>,
}

impl<'a> Matcher<'a> {
    /// The text is not empty.
    pub fn new(text: &'a str) -> Matcher<'a> {
        let mut matcher = Matcher { text: text.as_bytes(), fallbacks: vec![0, 0] };
        for length in 1..text.len() {
            matcher.fallbacks.push(matcher.extended(matcher.fallbacks[length], matcher.text[length]));
        }
        matcher
    }

    fn extended(&self, mut state: u32, byte: u8) -> u32 {
        while state > 0 && self.text[state as usize] != byte {
            state = self.fallbacks[state as usize];
        }
        state + u32::from(self.text[state as usize] == byte)
    }

    pub fn states(&self) -> u32 {
        self.text.len() as u32
    }

    /// How often the text occurs in a word. Occurrences may overlap.
    pub fn occurrences(&self, word: &str) -> usize {
        self.read(word, 0).1 as usize
    }

    /// The state after a piece of a word, and how many occurrences end in it.
    pub fn read(&self, letter: &str, state: u32) -> (u32, u64) {
        letter.bytes().fold((state, 0), |(state, found), byte| match self.extended(state, byte) {
            whole if whole == self.states() => (self.fallbacks[whole as usize], found + 1),
            state => (state, found),
        })
    }
}
