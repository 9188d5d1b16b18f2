//! Which guesses a statement rests on, so that its answer can say so.

use crate::ir::Object;
use std::cell::RefCell;

/// The guesses that the running statement has used, each with whether its evidence has been reported.
#[derive(Default)]
pub struct Guesses(RefCell<Vec<(Object, bool)>>);

impl Guesses {
    /// Records the guesses that an object rests on.
    pub fn add_used(&self, object: &Object) {
        let mut known = self.0.borrow_mut();
        for guess in object.guesses() {
            if known.iter().all(|(other, _)| other.address() != guess.address()) {
                known.push((guess.clone(), false));
            }
        }
    }

    /// Records a guess that was just made. It needs no note, since its evidence has been reported.
    pub fn add_reported(&self, guess: &Object) {
        self.0.borrow_mut().push((guess.clone(), true));
    }

    pub fn any(&self) -> bool {
        !self.0.borrow().is_empty()
    }

    /// A note on each guess that has not been reported. It leaves the list empty for the next statement.
    pub fn take_notes(&self) -> Vec<String> {
        let unreported = self.0.take().into_iter().filter(|(_, is_reported)| !is_reported);
        unreported.map(|(guess, _)| format!("this rests on `{}`, which is a guess", guess.name())).collect()
    }
}
