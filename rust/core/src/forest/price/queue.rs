//! The open nodes of a search on several threads, which take them in depth-first order.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex};

use crate::control::{Control, lock};
use crate::{Error, Result};

/// The way to a node from the root, by which child was taken. Places sort in depth-first order.
pub(super) type Place = Vec<u8>;

struct State<Task> {
    open: BTreeMap<Place, Task>,
    /// The nodes under way, each with the steps that it may still take.
    running: BTreeMap<Place, Arc<AtomicU64>>,
    /// Nodes after this one are not wanted.
    last: Option<Place>,
}

pub(super) struct NodeQueue<Task> {
    state: Mutex<State<Task>>,
    changed: Condvar,
}

/// Ends a node's turn even on a panic, so that no thread waits for it for ever.
struct Turn<'a, Task>(&'a NodeQueue<Task>, &'a Place);

impl<Task> Drop for Turn<'_, Task> {
    fn drop(&mut self) {
        lock(&self.0.state).running.remove(self.1);
        self.0.changed.notify_all();
    }
}

impl<Task> State<Task> {
    fn wants(&self, place: &Place) -> bool {
        self.last.as_ref().is_none_or(|last| place <= last)
    }
}

impl<Task> NodeQueue<Task> {
    pub fn new(root: Task) -> Self {
        let state =
            State { open: [(Place::new(), root)].into(), running: BTreeMap::new(), last: None };
        Self { state: Mutex::new(state), changed: Condvar::new() }
    }

    /// Drops the nodes that come after `place`, and stops those of them that are under way.
    pub fn close_after(&self, place: &Place) {
        let mut state = lock(&self.state);
        if state.wants(place) {
            state.open.retain(|own, _| own <= place);
            let later = state.running.iter().filter(|entry| entry.0 > place);
            later.for_each(|(_, steps)| steps.store(0, Relaxed));
            state.last = Some(place.clone());
        }
    }

    /// Solves nodes until none is open or under way. `solve` gives a node's children.
    pub fn serve(
        &self,
        control: &Control,
        mut solve: impl FnMut(&Place, Task, &Control) -> Result<Vec<Task>>,
    ) -> Result<()> {
        loop {
            let is_idle =
                |state: &mut State<Task>| state.open.is_empty() && !state.running.is_empty();
            let waited = self.changed.wait_while(lock(&self.state), is_idle);
            let mut state = waited.unwrap_or_else(|poisoned| poisoned.into_inner());
            let Some((place, task)) = state.open.pop_first() else { return Ok(()) };
            let (steps, is_alone) = (Arc::new(AtomicU64::new(u64::MAX)), control.threads() == 1);
            state.running.insert(place.clone(), Arc::clone(&steps));
            drop(state);
            let _turn = Turn(self, &place);
            // A lone thread has no node to stop, and keeps any limit in steps that it was given.
            let outcome = solve(
                &place,
                task,
                &if is_alone { *control } else { control.with_step_limit(&steps) },
            );
            let mut state = lock(&self.state);
            match outcome {
                Ok(children) => {
                    for (index, child) in (0..).zip(children) {
                        let below = [&place[..], &[index]].concat();
                        if state.wants(&below) {
                            state.open.insert(below, child);
                        }
                    }
                }
                Err(Error::TimeUp) if !state.wants(&place) => {}
                Err(error) => {
                    drop(state);
                    self.close_after(&Place::new());
                    return Err(error);
                }
            }
        }
    }
}
