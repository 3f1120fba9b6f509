//! Runs core code without the GIL, and turns its failures into the package's exceptions.

use std::ffi::CStr;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use phyloconvex_core::control::{Control, Monitor, Progress};
use phyloconvex_core::{Error, Result};
use pyo3::import_exception;
use pyo3::prelude::*;

import_exception!(phyloconvex.errors, ParseError);
import_exception!(phyloconvex.errors, TreeError);
import_exception!(phyloconvex.errors, OptionError);
import_exception!(phyloconvex.errors, LimitError);
import_exception!(phyloconvex.errors, InternalError);
import_exception!(phyloconvex.errors, PhyloconvexError);
import_exception!(phyloconvex.errors, PhyloconvexWarning);

const FALLBACK: &CStr = c"part of this comparison is too large, or its polytomies too tangled, to price within \
the memory and time limits, so it falls back to a weaker method, which may not finish. The bounds still hold; \
pass time_limit (--time-limit) to get them, raise memory_limit (--memory-limit), or, if edges were collapsed, collapse fewer";

pub fn raise(error: Error) -> PyErr {
    let text = error.to_string();
    match error {
        Error::Parse { file, line, column, cut_off, .. } => {
            ParseError::new_err((text, file, line, column, cut_off))
        }
        Error::Tree(_) => TreeError::new_err(text),
        Error::Argument(_) => OptionError::new_err(text),
        Error::Limit(_) => LimitError::new_err(text),
        Error::Internal(_) => InternalError::new_err(text),
        Error::TimeUp | Error::Cancelled => PhyloconvexError::new_err(text),
    }
}

/// Runs `work` without the GIL, stopping it on Ctrl-C.
pub fn released<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&Control) -> Result<T> + Send,
) -> PyResult<T> {
    watched(py, |_, _| Ok(false), work)
}

/// As [`released`], calling `watch` a few times a second. An exception from it cancels the work,
/// and `true` ends it as a deadline would.
pub fn watched<T: Send>(
    py: Python<'_>,
    watch: impl Fn(Python<'_>, Progress) -> PyResult<bool> + Sync,
    work: impl FnOnce(&Control) -> Result<T> + Send,
) -> PyResult<T> {
    let (raised, has_warned) = (OnceLock::new(), AtomicBool::new(false));
    let warn_once = |py: Python<'_>, progress: Progress| {
        if progress.fell_back && !has_warned.swap(true, Relaxed) {
            return PyErr::warn(py, &py.get_type::<PhyloconvexWarning>(), FALLBACK, 2);
        }
        Ok(())
    };
    let callback = |progress| {
        // A daemon thread may outlive the interpreter, and then just stops.
        let outcome = Python::try_attach(|py| {
            py.check_signals()?;
            warn_once(py, progress)?;
            watch(py, progress)
        });
        match outcome.map(|outcome| outcome.map_err(|error| raised.set(error))) {
            Some(Ok(false)) => Ok(()),
            Some(Ok(true)) => Err(Error::TimeUp),
            _ => Err(Error::Cancelled),
        }
    };
    let (outcome, progress) = py.detach(|| {
        let monitor = Monitor::new(&callback);
        (
            catch_unwind(AssertUnwindSafe(|| work(&Control::watched_by(&monitor)))),
            monitor.progress(),
        )
    });
    if raised.get().is_none() {
        warn_once(py, progress)?;
    }
    match raised.into_inner() {
        Some(error) => Err(error),
        None => outcome
            .unwrap_or_else(|_| Err(Error::Internal("an internal check failed".into())))
            .map_err(raise),
    }
}
