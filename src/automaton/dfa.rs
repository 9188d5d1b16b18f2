//! Minimal deterministic automata.

use indexmap::IndexSet;

pub type State = u32;

/// A minimal automaton with a move for each state and each character of its alphabet.
/// The states are numbered in the order of the shortest texts that lead to them.
#[derive(Clone, Debug)]
pub struct Dfa {
    /// In increasing order.
    alphabet: Vec<char>,
    /// A row for each state.
    moves: Vec<State>,
    accepting: Vec<bool>,
    /// The state from which nothing is accepted.
    dead: Option<State>,
}

impl Dfa {
    pub const START: State = 0;

    /// The minimal automaton for what these tables accept from state 0.
    pub(super) fn minimal(alphabet: Vec<char>, moves: &[State], accepting: &[bool]) -> Dfa {
        let width = alphabet.len();
        let block_of = equivalent_states(width, moves, accepting);
        let (mut blocks, mut members, mut merged) = (IndexSet::from([block_of[0]]), vec![0], Vec::new());
        let mut done = 0;
        while let Some(&member) = members.get(done) {
            for &next in &moves[member * width..][..width] {
                let (state, is_new) = blocks.insert_full(block_of[next as usize]);
                members.extend(is_new.then_some(next as usize));
                merged.push(state as State);
            }
            done += 1;
        }
        let accepting = members.iter().map(|&member| accepting[member]).collect();
        let mut dfa = Dfa { alphabet, moves: merged, accepting, dead: None };
        dfa.dead = dfa.states().find(|&state| !dfa.accepts(state) && dfa.row(state).iter().all(|&next| next == state));
        dfa
    }

    pub fn states(&self) -> std::ops::Range<State> {
        0..self.accepting.len() as State
    }

    pub fn accepts(&self, state: State) -> bool {
        self.accepting[state as usize]
    }

    fn row(&self, state: State) -> &[State] {
        &self.moves[state as usize * self.alphabet.len()..][..self.alphabet.len()]
    }

    /// The state after a character, if some text is still accepted from there.
    pub fn after(&self, state: State, character: char) -> Option<State> {
        let next = self.row(state)[self.alphabet.binary_search(&character).ok()?];
        (Some(next) != self.dead).then_some(next)
    }

    /// Each character that [`Dfa::after`] takes, in order, with the state after it.
    pub fn moves(&self, state: State) -> impl Iterator<Item = (char, State)> {
        let all = self.alphabet.iter().copied().zip(self.row(state).iter().copied());
        all.filter(|(_, next)| Some(*next) != self.dead)
    }
}

/// For each state, a number that it shares with those that accept the same texts. This is Hopcroft's algorithm.
fn equivalent_states(width: usize, moves: &[State], accepting: &[bool]) -> Vec<usize> {
    let mut arrivals = vec![Vec::new(); accepting.len()];
    for (at, &next) in moves.iter().enumerate() {
        arrivals[next as usize].push((at % width, at / width));
    }
    let mut partition = Partition::new(accepting.len());
    let mut splitters = partition.split((0..accepting.len()).filter(|&state| accepting[state]));
    while let Some(block) = splitters.pop() {
        let members = &partition.order[partition.blocks[block].clone()];
        let mut sources: Vec<(usize, usize)> = members.iter().flat_map(|&state| &arrivals[state]).copied().collect();
        sources.sort_unstable();
        for by_character in sources.chunk_by(|one, next| one.0 == next.0) {
            splitters.extend(partition.split(by_character.iter().map(|(_, state)| *state)));
        }
    }
    partition.block_of
}

struct Partition {
    /// The states, a block after a block.
    order: Vec<usize>,
    place: Vec<usize>,
    block_of: Vec<usize>,
    blocks: Vec<std::ops::Range<usize>>,
    /// For each block, how many states at its front are chosen. It is 0 between splits.
    chosen: Vec<usize>,
}

impl Partition {
    fn new(states: usize) -> Partition {
        let (order, zeros) = (Vec::from_iter(0..states), vec![0; states]);
        let blocks = std::iter::once(0..states).collect();
        Partition { place: order.clone(), order, block_of: zeros.clone(), blocks, chosen: zeros }
    }

    /// Parts these states from the others in each block. The smaller half is a new block, and those are given.
    fn split(&mut self, states: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut touched = Vec::new();
        for state in states {
            let block = self.block_of[state];
            touched.extend((self.chosen[block] == 0).then_some(block));
            let (from, to) = (self.place[state], self.blocks[block].start + self.chosen[block]);
            self.order.swap(from, to);
            (self.place[self.order[from]], self.place[state]) = (from, to);
            self.chosen[block] += 1;
        }
        let first_new = self.blocks.len();
        for block in touched {
            let whole = self.blocks[block].clone();
            let middle = whole.start + std::mem::take(&mut self.chosen[block]);
            let mut halves = [whole.start..middle, middle..whole.end];
            halves.sort_by_key(ExactSizeIterator::len);
            let [smaller, larger] = halves;
            if !smaller.is_empty() {
                self.order[smaller.clone()].iter().for_each(|&state| self.block_of[state] = self.blocks.len());
                self.blocks[block] = larger;
                self.blocks.push(smaller);
            }
        }
        (first_new..self.blocks.len()).collect()
    }
}
