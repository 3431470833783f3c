//! Whose turn it is: of the tasks that can go on, the one that has had the least work.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub(super) struct Agenda {
    ready: BinaryHeap<Reverse<(usize, usize)>>,
    is_ready: Vec<bool>,
    /// The work that each task has had. A task that waits saves nothing up.
    clocks: Vec<usize>,
    now: usize,
}

impl Agenda {
    /// This many tasks, all ready.
    pub fn new(tasks: usize) -> Agenda {
        let ready = (0..tasks).map(|task| Reverse((0, task))).collect();
        Agenda { ready, is_ready: vec![true; tasks], clocks: vec![0; tasks], now: 0 }
    }

    pub fn wake(&mut self, task: usize) {
        if !std::mem::replace(&mut self.is_ready[task], true) {
            self.clocks[task] = self.clocks[task].max(self.now);
            self.ready.push(Reverse((self.clocks[task], task)));
        }
    }

    /// The next task. It has no other turn until it is woken.
    pub fn take(&mut self) -> Option<usize> {
        let Reverse((now, task)) = self.ready.pop()?;
        (self.now, self.is_ready[task]) = (now, false);
        Some(task)
    }

    pub fn charge(&mut self, task: usize, work: usize) {
        self.clocks[task] += work;
    }
}
