//! Turns a panic into a failure, so that a bug ends one chain or one call and no more.

use crate::{ErrorKind, Failure};
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Whatever `work` was changing must not be used again after an `Err`.
pub fn catch_panic<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| Err(to_failure(payload)))
}

pub(super) fn to_failure(payload: Box<dyn Any + Send>) -> Failure {
    let owned = payload.downcast_ref::<String>().map(String::as_str);
    let cause = owned.or(payload.downcast_ref::<&str>().copied());
    Failure::new(
        ErrorKind::Internal,
        format!(
            "Internal error ({}). This is a bug in gibbsr; please report it.",
            cause.unwrap_or("no details")
        ),
    )
}
