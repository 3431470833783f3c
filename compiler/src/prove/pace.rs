//! Work that can be paused. It is written as `async` functions, so that a recursive search keeps its own stack.

use std::cell::Cell;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

/// The steps between two pauses: about a millisecond.
const STEPS_PER_TURN: usize = 1 << 15;

/// The steps that some work has taken. Its clones are one and the same.
#[derive(Clone, Default)]
pub struct Pace(Rc<(Cell<usize>, Cell<usize>)>);

impl Pace {
    pub fn steps(&self) -> usize {
        self.0.0.get()
    }

    pub fn charge(&self, steps: usize) {
        self.0.0.set(self.steps() + steps);
    }

    /// Pauses, if its turn is over.
    pub async fn rest(&self) {
        std::future::poll_fn(|_| if self.steps() < self.0.1.get() { Poll::Ready(()) } else { Poll::Pending }).await
    }
}

/// Work in progress.
pub struct Task<T> {
    work: Option<Pin<Box<dyn Future<Output = Option<T>>>>>,
    pace: Pace,
}

impl<T> Task<T> {
    pub fn new<F: Future<Output = Option<T>> + 'static>(start: impl FnOnce(Pace) -> F) -> Task<T> {
        let pace = Pace::default();
        Task { work: Some(Box::pin(start(pace.clone()))), pace }
    }

    /// Whether it has not ended.
    pub fn is_running(&self) -> bool {
        self.work.is_some()
    }

    pub fn steps(&self) -> usize {
        self.pace.steps()
    }

    /// Works for one turn, and gives the result if it ends with one.
    pub fn advance(&mut self) -> Option<T> {
        self.pace.0.1.set(self.pace.steps() + STEPS_PER_TURN);
        let Poll::Ready(result) = self.work.as_mut()?.as_mut().poll(&mut Context::from_waker(Waker::noop())) else {
            return None;
        };
        self.work = None;
        result
    }
}
