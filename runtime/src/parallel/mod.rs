//! The threads that loading and joins share. No result depends on how many there are.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::ThreadPool;

/// Zero until it is set or first asked for.
static THREADS: AtomicUsize = AtomicUsize::new(0);

/// The pool, and the process that started it. A forked process has none of its parent's threads.
static POOL: Mutex<Option<(u32, Option<Arc<ThreadPool>>)>> = Mutex::new(None);

/// Chooses the number of threads, before any work has used them.
pub fn set_threads(count: NonZero<usize>) {
    THREADS.store(count.get(), Ordering::Relaxed);
}

/// That number. It is by default that of the cores.
pub fn threads() -> usize {
    if THREADS.load(Ordering::Relaxed) == 0 {
        set_threads(std::thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN));
    }
    THREADS.load(Ordering::Relaxed)
}

fn pool() -> Option<Arc<ThreadPool>> {
    let (mut pool, process) = (POOL.lock().unwrap_or_else(PoisonError::into_inner), std::process::id());
    if pool.as_ref().is_none_or(|(owner, _)| *owner != process) {
        // The caller is one of the threads.
        let new = rayon::ThreadPoolBuilder::new().num_threads(threads() - 1).build().ok().map(Arc::new);
        std::mem::forget(pool.replace((process, new)));
    }
    pool.as_ref()?.1.clone()
}

/// Works on each item, in this thread alone if no others can be started.
pub fn for_each_in_parallel<T: Send>(items: &mut [T], work: impl Fn(&mut T) + Sync) {
    let Some(pool) = (items.len() > 1 && threads() > 1).then(pool).flatten() else {
        return items.iter_mut().for_each(work);
    };
    let (helpers, items) = (threads().min(items.len()) - 1, Mutex::new(items.iter_mut()));
    let next = || items.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain = || std::iter::from_fn(next).for_each(&work);
    pool.in_place_scope(|scope| {
        (0..helpers).for_each(|_| scope.spawn(|_| drain()));
        drain();
    });
}
