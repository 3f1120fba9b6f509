//! Deadlines, cancellation, progress and threads.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use crate::{Error, Result};

/// For all threads of a call together, in bytes.
pub const DEFAULT_MEMORY: usize = 2_000_000_000;
const POLL_INTERVAL: Duration = Duration::from_millis(40);

/// What a running solver knows so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    /// Proven lower and upper bounds on the answer.
    pub bounds: Option<(usize, usize)>,
    /// The predicted length of the exact search, in seconds.
    pub forecast: Option<f64>,
    /// Whether some piece had to be left to a weaker method, in any part of the work.
    pub fell_back: bool,
}

/// Gives [`Error::TimeUp`] to end the work as a deadline would, and any other error to cancel it.
type Callback<'a> = dyn Fn(Progress) -> Result<()> + Sync + 'a;

/// Calls back, a few times a second and only on the thread that made it.
pub struct Monitor<'a> {
    callback: &'a Callback<'a>,
    owner: ThreadId,
    cancelled: AtomicBool,
    is_time_up: AtomicBool,
    state: Mutex<(Instant, Progress)>,
}

impl<'a> Monitor<'a> {
    pub fn new(callback: &'a Callback<'a>) -> Self {
        Self {
            callback,
            owner: thread::current().id(),
            cancelled: AtomicBool::new(false),
            is_time_up: AtomicBool::new(false),
            state: Mutex::new((Instant::now(), Progress::default())),
        }
    }

    /// What has been reported so far.
    pub fn progress(&self) -> Progress {
        lock(&self.state).1
    }

    fn poll(&self, now: Instant) {
        if thread::current().id() != self.owner {
            return;
        }
        let mut state = lock(&self.state);
        if now.duration_since(state.0) >= POLL_INTERVAL {
            state.0 = now;
            let progress = state.1;
            drop(state);
            match (self.callback)(progress) {
                Ok(()) => {}
                Err(Error::TimeUp) => self.is_time_up.store(true, Relaxed),
                Err(_) => self.cancelled.store(true, Relaxed),
            }
        }
    }
}

/// The limits of one call. The default is one thread and no deadline.
#[derive(Clone, Copy, Default)]
pub struct Control<'a> {
    deadline: Option<Instant>,
    /// How many more checks may pass.
    steps: Option<&'a AtomicU64>,
    threads: usize,
    memory: Option<usize>,
    monitor: Option<&'a Monitor<'a>>,
    silent: bool,
}

impl<'a> Control<'a> {
    pub fn watched_by(monitor: &'a Monitor<'a>) -> Self {
        Self { monitor: Some(monitor), ..Self::default() }
    }

    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Limits the solvers' large tables to so many bytes.
    pub fn with_memory(self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// For one of `sharers` parts of the work that run at once, with its share of threads and memory.
    pub fn shared_by(self, sharers: usize) -> Self {
        self.with_threads(self.threads() / sharers).with_memory(self.memory() / sharers)
    }

    pub fn memory(&self) -> usize {
        self.memory.unwrap_or(DEFAULT_MEMORY)
    }

    /// For choices that steer a search. With the default limit it is the same on any number of
    /// threads, so that the result is too.
    pub fn steady_memory(&self) -> usize {
        self.memory().min(DEFAULT_MEMORY / 2)
    }

    /// Ends `seconds` from now, or at the present deadline if that is sooner.
    pub fn with_time_limit(self, seconds: Option<f64>) -> Self {
        let end = seconds
            .and_then(|seconds| Duration::try_from_secs_f64(seconds.max(0.0)).ok())
            .and_then(|limit| Instant::now().checked_add(limit));
        Self { deadline: [self.deadline, end].into_iter().flatten().min(), ..self }
    }

    /// Ends as a deadline does, once `steps` checks have passed. On one thread that is the same
    /// place in every run, so a test can stop the work in each of its phases.
    pub fn with_step_limit(self, steps: &'a AtomicU64) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// For a sub-problem, whose bounds are not bounds on the caller's answer.
    pub fn silenced(self) -> Self {
        Self { silent: true, ..self }
    }

    pub fn threads(&self) -> usize {
        self.threads.max(1)
    }

    pub fn seconds_left(&self) -> Option<f64> {
        let left = |end: Instant| end.saturating_duration_since(Instant::now()).as_secs_f64();
        self.deadline.map(left)
    }

    /// Fails once the work is cancelled or out of time. Costs one reading of the clock.
    pub fn check(&self) -> Result<()> {
        if self.steps.is_some_and(|steps| {
            steps.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_err()
        }) {
            return Err(Error::TimeUp);
        }
        if self.monitor.is_none() && self.deadline.is_none() {
            return Ok(());
        }
        let now = Instant::now();
        if let Some(monitor) = self.monitor {
            if !monitor.cancelled.load(Relaxed) {
                monitor.poll(now);
            }
            if monitor.cancelled.load(Relaxed) {
                return Err(Error::Cancelled);
            } else if monitor.is_time_up.load(Relaxed) {
                return Err(Error::TimeUp);
            }
        }
        match self.deadline {
            Some(end) if now >= end => Err(Error::TimeUp),
            _ => Ok(()),
        }
    }

    pub fn report(&self, update: impl FnOnce(&mut Progress)) {
        if let (Some(monitor), false) = (self.monitor, self.silent) {
            update(&mut lock(&monitor.state).1);
        }
    }

    /// Sets [`Progress::fell_back`], even for a sub-problem.
    pub fn report_fallback(&self) {
        Self { silent: false, ..*self }.report(|progress| progress.fell_back = true);
    }

    /// Runs `work` once on each of `workers` threads, while this thread keeps polling.
    ///
    /// Threads last for the call alone. A pool would not survive `fork`.
    pub fn on_workers(&self, workers: usize, work: impl Fn() -> Result<()> + Sync) -> Result<()> {
        if workers <= 1 {
            return work();
        }
        let (sender, receiver) = channel();
        thread::scope(|scope| {
            let spawn = |_: &usize| {
                let (sender, work) = (sender.clone(), &work);
                let job = move || drop(sender.send(work()));
                thread::Builder::new().spawn_scoped(scope, job).is_ok()
            };
            if (0..workers).take_while(spawn).count() == 0 {
                return work();
            }
            drop(sender);
            let mut outcome = Ok(());
            loop {
                match receiver.recv_timeout(POLL_INTERVAL / 4) {
                    Ok(Err(error)) if matches!(outcome, Ok(()) | Err(Error::TimeUp)) => {
                        outcome = Err(error);
                    }
                    Ok(_) => {}
                    Err(RecvTimeoutError::Timeout) => {
                        if self.check() == Err(Error::Cancelled) {
                            outcome = Err(Error::Cancelled);
                        }
                    }
                    Err(RecvTimeoutError::Disconnected) => return outcome,
                }
            }
        })
    }

    /// `job(0)`, `job(1)`, ... `job(count - 1)`, shared among the threads.
    pub fn map<T: Send>(
        &self,
        count: usize,
        job: impl Fn(usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        if self.threads().min(count) <= 1 {
            return (0..count).map(job).collect();
        }
        let (next, done) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
        self.on_workers(self.threads().min(count), || {
            loop {
                let index = next.fetch_add(1, Relaxed);
                if index >= count {
                    return Ok(());
                }
                let value = job(index)?;
                lock(&done).push((index, value));
            }
        })?;
        let mut done = std::mem::take(&mut *lock(&done));
        done.sort_by_key(|entry| entry.0);
        Ok(done.into_iter().map(|entry| entry.1).collect())
    }
}

/// Locks without regard to poisoning: a panic in a worker is passed on when it is joined.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
}
