//! Runs code that R may jump out of, and turns the jump into a value.
//!
//! Unlike `R_tryEval`, this leaves the user's handlers in place, so warnings and errors keep their
//! text and class.

use extendr_api::{GetSexp, Robj, SEXP};
use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

#[allow(
    improper_ctypes,
    clashing_extern_declarations,
    reason = "a SEXP is an opaque pointer"
)]
unsafe extern "C-unwind" {
    fn R_MakeUnwindCont() -> SEXP;
    fn R_ContinueUnwind(token: SEXP) -> !;
    fn R_UnwindProtect(
        work: extern "C-unwind" fn(*mut c_void) -> SEXP,
        work_data: *mut c_void,
        afterwards: extern "C-unwind" fn(*mut c_void, c_int),
        afterwards_data: *mut c_void,
        token: SEXP,
    ) -> SEXP;
    fn Rf_protect(value: SEXP) -> SEXP;
}

thread_local! {
    static POSTPONED: Cell<Option<Robj>> = const { Cell::new(None) };
}

pub struct Shield {
    /// Protects the last result, or records where the last jump was bound.
    token: Robj,
}

impl Shield {
    pub fn new() -> Self {
        // SAFETY: the token is a new R object, and is protected at once.
        let token = unsafe { Robj::from_sexp(R_MakeUnwindCont()) };
        Self { token }
    }

    /// `None` if R jumped out of `work`. A result stays protected until the next run.
    ///
    /// # Safety
    /// `work` must not panic, and its frames must own nothing with a destructor.
    #[inline]
    pub unsafe fn run<F: FnMut() -> SEXP>(&self, mut work: F) -> Option<SEXP> {
        extern "C-unwind" fn call<F: FnMut() -> SEXP>(work: *mut c_void) -> SEXP {
            // SAFETY: this is the pointer to `work` made below.
            unsafe { (*work.cast::<F>())() }
        }
        // R has left the protected context by now, and would go on jumping if this returned.
        extern "C-unwind" fn stop_jump(_: *mut c_void, jumping: c_int) {
            if jumping != 0 {
                resume_unwind(Box::new(()));
            }
        }
        let work = (&raw mut work).cast();
        // SAFETY: `work` outlives the call, and the token is protected.
        let run = || unsafe { R_UnwindProtect(call::<F>, work, stop_jump, work, self.token.get()) };
        catch_unwind(AssertUnwindSafe(run)).ok()
    }

    /// Keeps the last jump for [`continue_jump`].
    pub fn postpone_jump(&self) {
        POSTPONED.set(Some(self.token.clone()));
    }
}

/// Sends a postponed jump on its way. The caller's frames must own nothing with a destructor.
pub fn continue_jump() {
    // SAFETY: R's own stack protects the token from here on, and the jump resets that stack.
    let token = POSTPONED.take().map(|t| unsafe { Rf_protect(t.get()) });
    if let Some(token) = token {
        // SAFETY: R calls this from the frame that began the run, so the jump's target still exists.
        unsafe { R_ContinueUnwind(token) }
    }
}
