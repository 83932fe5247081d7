//! Calls into R that cannot jump over Rust's frames. Only R's main thread may make them.

use extendr_api::{GetSexp, Language, Robj, SEXP, base_env};
use std::ffi::{c_int, c_void};

#[allow(improper_ctypes, reason = "a SEXP is an opaque pointer")]
unsafe extern "C" {
    fn R_CheckUserInterrupt();
    fn R_ToplevelExec(function: extern "C" fn(*mut c_void), data: *mut c_void) -> c_int;
    fn R_tryEvalSilent(expression: SEXP, environment: SEXP, failed: *mut c_int) -> SEXP;
}

/// Whether the user has pressed Ctrl-C since the last look.
pub fn interrupt_is_pending() -> bool {
    extern "C" fn check(_: *mut c_void) {
        // SAFETY: a jump from here lands in `R_ToplevelExec`, and this frame owns nothing.
        unsafe { R_CheckUserInterrupt() }
    }
    // SAFETY: `check` ignores its argument.
    unsafe { R_ToplevelExec(check, std::ptr::null_mut()) == 0 }
}

/// Calls one of the package's own R functions. `None` means an error or an interrupt.
pub fn call(function: &Robj, arguments: &[Robj]) -> Option<Robj> {
    let parts: Vec<_> = std::iter::once(function).chain(arguments).collect();
    let (call, mut failed) = (Language::from_values(parts), 0);
    // SAFETY: `call` is protected while it lives, and R catches every jump.
    let value = unsafe { R_tryEvalSilent(call.get(), base_env().get(), &mut failed) };
    // SAFETY: without a failure `value` is a live R object, and nothing has allocated since.
    (failed == 0).then(|| unsafe { Robj::from_sexp(value) })
}
