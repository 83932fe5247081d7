//! The parts of R's C interface that a callback needs and extendr does not export.

use extendr_api::SEXP;
use std::ffi::c_int;

#[allow(
    improper_ctypes,
    clashing_extern_declarations,
    reason = "a SEXP is an opaque pointer"
)]
unsafe extern "C" {
    pub fn CAR(call: SEXP) -> SEXP;
    pub fn CDR(call: SEXP) -> SEXP;
    pub fn INTEGER(vector: SEXP) -> *mut c_int;
    pub fn REAL(vector: SEXP) -> *mut f64;
    pub fn Rf_cons(head: SEXP, tail: SEXP) -> SEXP;
    pub fn Rf_eval(call: SEXP, scope: SEXP) -> SEXP;
    pub fn Rf_isFactor(value: SEXP) -> c_int;
    pub fn Rf_lcons(function: SEXP, arguments: SEXP) -> SEXP;
    pub fn Rf_protect(value: SEXP) -> SEXP;
    pub fn Rf_shallow_duplicate(value: SEXP) -> SEXP;
    pub fn Rf_unprotect(count: c_int);
    pub fn SET_VECTOR_ELT(list: SEXP, index: isize, value: SEXP) -> SEXP;
    pub fn TYPEOF(value: SEXP) -> c_int;
    pub fn XLENGTH(vector: SEXP) -> isize;
}
