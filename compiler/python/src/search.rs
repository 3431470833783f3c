//! Searching without the interpreter's lock, in a way that a signal can stop.

use std::cell::RefCell;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::task::Poll;
use std::time::Duration;

use obvert::unstable::api::region_of;
use obvert::{Answer, Cancellation, Goal, Limits, Notation, Session, Truth, Value};
use obvert_runtime::unstable::Budget;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use send_wrapper::SendWrapper;

use crate::errors::{Failure, warn};
use crate::values::bindings;

/// How often the signals are looked at: after so many polls of about a millisecond, or after this long.
const POLLS_PER_LOOK: usize = 32;
const TIME_PER_LOOK: Duration = Duration::from_millis(30);

thread_local! {
    static SESSION: RefCell<Session> = RefCell::default();
}

/// Starts a query in this thread's session.
pub fn ask(goal: &Goal, values: &[Value], limits: Limits) -> Result<obvert::Answers, obvert::Error> {
    SESSION.with_borrow_mut(|session| session.ask(goal, values, limits))
}

/// The next answer. The caller does not hold the lock.
pub fn next(answers: &mut obvert::Answers) -> Result<Option<Answer>, Failure> {
    loop {
        for _ in 0..POLLS_PER_LOOK {
            if let Poll::Ready(item) = answers.poll() {
                answers.pause();
                return Ok(item.transpose()?);
            }
        }
        Python::attach(|py| py.check_signals())?;
    }
}

/// Does work that cannot be polled in a thread of its own, and cancels it at a signal.
pub fn interruptible<T: Send>(
    py: Python<'_>,
    limits: Limits,
    work: impl FnOnce(&mut Budget) -> Result<T, obvert::Error> + Send,
) -> PyResult<T> {
    let (cancellation, (sender, receiver)) = (Cancellation::default(), channel());
    let mut budget = Budget::new(limits).with_cancellation(cancellation.clone());
    let result = py.detach(move || {
        std::thread::scope(|scope| {
            std::thread::Builder::new()
                .spawn_scoped(scope, move || sender.send(work(&mut budget)).is_ok())
                .map_err(PyErr::from)?;
            loop {
                match receiver.recv_timeout(TIME_PER_LOOK) {
                    Ok(result) => return Ok::<T, Failure>(result?),
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(|py| py.check_signals()).inspect_err(|_| cancellation.cancel())?
                    }
                    Err(RecvTimeoutError::Disconnected) => {
                        return Err(PyRuntimeError::new_err("the search has failed").into());
                    }
                }
            }
        })
    });
    Ok(result?)
}

/// An answer's values, its constraints, whether it is true and not undefined, and its text.
type Parts<'py> = (Bound<'py, PyDict>, Vec<String>, bool, String);

/// A query in progress, which belongs to the thread that started it.
#[pyclass(module = "obvert._native")]
pub struct Answers(Option<SendWrapper<obvert::Answers>>);

impl From<obvert::Answers> for Answers {
    fn from(answers: obvert::Answers) -> Answers {
        Answers(Some(SendWrapper::new(answers)))
    }
}

/// The collector may run in any thread, and in another than its own a query cannot be freed.
impl Drop for Answers {
    fn drop(&mut self) {
        std::mem::forget(self.0.take_if(|answers| !answers.valid()));
    }
}

#[pymethods]
impl Answers {
    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Parts<'py>>> {
        let answers = self.0.as_mut().filter(|answers| answers.valid());
        let answers =
            answers.ok_or_else(|| PyRuntimeError::new_err("a query can only be read in the thread that started it"))?;
        let answer = py.detach(|| next(answers).map(SendWrapper::new));
        warn(py, &answers.take_warnings())?;
        let Some(answer) = answer?.take() else { return Ok(None) };
        let ((region, variables), constraints) = (region_of(&answer), answer.written(Notation::Program).constraints);
        Ok(Some((bindings(py, region, variables)?, constraints, answer.truth() == Truth::True, answer.to_string())))
    }
}
