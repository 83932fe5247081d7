//! Ctrl-C during work that comes before the chains.

use super::session::interrupt_is_pending;
use mcmc::runner::catch_panic;
use mcmc::{ErrorKind, Failure};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

/// No less than R's own thread has, since the compiler recurses.
pub const STACK_BYTES: usize = 16 << 20;
const PATIENCE: Duration = Duration::from_millis(50);

pub fn unless_interrupted(activity: &str) -> Result<(), Failure> {
    if interrupt_is_pending() {
        return Err(Failure::new(
            ErrorKind::Interrupted,
            format!("Interrupted while {activity}."),
        ));
    }
    Ok(())
}

/// Waits for work that cannot be stopped. After Ctrl-C its thread runs on, and drops the result.
pub fn abandonable<T: Send + 'static>(
    activity: &str,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Failure> {
    let (sender, receiver) = channel();
    let worker = thread::Builder::new().stack_size(STACK_BYTES);
    let failed = |cause: String| {
        Failure::new(
            ErrorKind::Limit,
            format!("The thread for {activity} failed: {cause}."),
        )
    };
    worker
        .spawn(move || _ = sender.send(catch_panic(|| Ok(work()))))
        .map_err(|error| failed(error.to_string()))?;
    loop {
        match receiver.recv_timeout(PATIENCE) {
            Ok(outcome) => return outcome,
            Err(RecvTimeoutError::Timeout) => unless_interrupted(activity)?,
            Err(error) => return Err(failed(error.to_string())),
        }
    }
}
