//! Lets the Python package stop a solve that its user has interrupted.

/// Unwinds if this thread has been asked to stop. Long loops call it often.
///
/// It costs one load in the Python extension, and is empty in the library and the command.
#[inline(always)]
pub(crate) fn check() {
    #[cfg(feature = "binding")]
    crate::python::stop_if_asked();
}

/// `work` for a new thread, which then counts as part of the job that this thread runs.
pub(crate) fn in_this_job<T>(work: impl FnOnce() -> T + Send) -> impl FnOnce() -> T + Send {
    #[cfg(feature = "binding")]
    let work = crate::python::in_this_job(work);
    work
}
