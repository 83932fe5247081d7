//! Calls the user's R functions, and asks R to word whatever goes wrong in them.

use super::r_api::{CAR, CDR, INTEGER, REAL, TYPEOF, XLENGTH};
use super::r_api::{Rf_cons, Rf_eval, Rf_isFactor, Rf_lcons, Rf_protect, Rf_unprotect};
use super::shield::Shield;
use super::state::{Candidate, State};
use crate::values::Fields;
use extendr_api::{GetSexp, Language, Robj, SEXP, list};
use mcmc::Failure;
use std::cell::Cell;
use std::ffi::c_int;

const LOGICAL: c_int = 10;
const INTEGERS: c_int = 13;
const DOUBLES: c_int = 14;

/// What a function must return.
#[derive(Clone, Copy, PartialEq)]
pub enum Returns {
    /// Numbers below `+Inf`.
    LogDensities,
    /// Any numbers. Far from the mass a formula often overflows, so NaN and `+Inf` count as `-Inf`.
    Probes,
    /// Finite numbers, or logicals.
    Values,
}

/// Which of the user's functions is called, and for which block.
#[derive(Clone, Copy)]
pub struct Callee {
    pub function: usize,
    pub block: usize,
}

/// The R side of a run, as R's `new_host()` makes it.
pub struct Host<'a> {
    /// Where the functions and the extra arguments are bound.
    scope: Robj,
    /// For each function, its call without the state.
    calls: Vec<Robj>,
    activate: Robj,
    explain: Robj,
    shield: Shield,
    /// The chain whose turn it is, and whose state R's generator has.
    active: Cell<Option<usize>>,
    interrupt: &'a dyn Fn(),
}

impl<'a> Host<'a> {
    pub fn new(host: &Robj, interrupt: &'a dyn Fn()) -> Result<Self, Failure> {
        let host = Fields::new(host)?;
        Ok(Self {
            scope: host.get("scope").unwrap_or_default(),
            calls: host.items("calls")?,
            activate: host.get("activate").unwrap_or_default(),
            explain: host.get("explain").unwrap_or_default(),
            shield: Shield::new(),
            active: Cell::new(None),
            interrupt,
        })
    }

    /// Gives R's generator to `chain`. It starts from `seed` on the chain's first turn.
    #[inline]
    pub fn activate(&self, chain: usize, seed: u32) -> Result<(), Failure> {
        if self.active.replace(Some(chain)) != Some(chain) {
            let arguments = list!(chain = chain as f64 + 1.0, seed = f64::from(seed));
            self.ask(&self.activate, arguments.into())?;
        }
        Ok(())
    }

    /// Calls a function on one state for each candidate, and reads its result into `result`.
    #[inline]
    pub fn call(
        &self,
        callee: Callee,
        state: &mut State,
        candidates: &[Candidate],
        returns: Returns,
        result: &mut [f64],
    ) -> Result<(), Failure> {
        let (template, mut valid) = (&self.calls[callee.function], false);
        // SAFETY: the steps have checked their blocks, each new object is protected before the next
        // allocation, and nothing here has a destructor. The call is new too, as R may keep it.
        let returned = unsafe {
            self.shield.run(|| {
                let mut arguments = Rf_protect(CDR(template.get()));
                for &candidate in candidates.iter().rev() {
                    arguments = Rf_cons(state.argument(callee.block, candidate), arguments);
                    Rf_unprotect(1);
                    Rf_protect(arguments);
                }
                let call = Rf_protect(Rf_lcons(CAR(template.get()), arguments));
                let value = Rf_protect(Rf_eval(call, self.scope.get()));
                valid = read(value, returns, result);
                Rf_unprotect(3);
                value
            })
        };
        if valid {
            return Ok(());
        }
        let problem = match (returned, returns) {
            (None, _) => "jump",
            (_, Returns::LogDensities | Returns::Probes) => "log_density",
            (_, Returns::Values) => "values",
        };
        // SAFETY: the shield still protects the value.
        let value = returned.map_or_else(Robj::default, |value| unsafe { Robj::from_sexp(value) });
        let shown = match candidates[0] {
            Candidate::Values(values) => values,
            Candidate::Current | Candidate::Object(_) => state.block(callee.block),
        };
        let returned = list!(value = value, needed = result.len() as f64).into();
        Err(self.fail(problem, callee, state, shown, returned))
    }

    /// The failure that R's `explain_failure()` words. `shown` replaces the callee's block.
    #[cold]
    pub fn fail(
        &self,
        problem: &str,
        callee: Callee,
        state: &State,
        shown: &[f64],
        returned: Robj,
    ) -> Failure {
        let mut values = state.values().to_vec();
        values[state.range(callee.block)].copy_from_slice(shown);
        let function = callee.function as f64 + 1.0;
        let facts = list!(
            problem = problem,
            callee = function,
            values = values,
            returned = returned
        );
        match self.ask(&self.explain, facts.into()) {
            Ok(message) => match message.as_str() {
                Some(message) => Failure::new(mcmc::ErrorKind::Callback, message),
                None => self.leave(&self.shield),
            },
            Err(failure) => failure,
        }
    }

    /// Calls one of the package's own functions, under a shield that leaves the last jump alone.
    fn ask(&self, function: &Robj, argument: Robj) -> Result<Robj, Failure> {
        let (call, shield) = (Language::from_values([function, &argument]), Shield::new());
        // SAFETY: the call and the scope are protected, and so is the answer until `shield` goes.
        let answer = unsafe {
            let answer = shield.run(|| Rf_eval(call.get(), self.scope.get()));
            answer.map(|answer| Robj::from_sexp(answer))
        };
        answer.ok_or_else(|| self.leave(&shield))
    }

    /// Ends the run after a jump that was no error: Ctrl-C, or a handler outside the sampler.
    fn leave(&self, shield: &Shield) -> Failure {
        shield.postpone_jump();
        (self.interrupt)();
        Failure::new(mcmc::ErrorKind::Interrupted, "The run was interrupted.")
    }
}

/// Copies `value` into `result`, and tells whether it is what the function must return.
///
/// # Safety
/// `value` must be protected. R may jump out of this, when it expands a compact vector.
#[inline]
unsafe fn read(value: SEXP, returns: Returns, result: &mut [f64]) -> bool {
    // SAFETY: the type and the length are checked before any element is read.
    unsafe {
        let kind = TYPEOF(value);
        let whole = kind == INTEGERS && Rf_isFactor(value) == 0
            || kind == LOGICAL && returns == Returns::Values;
        if !(kind == DOUBLES || whole) || XLENGTH(value) as usize != result.len() {
            return false;
        }
        if whole {
            let integers = std::slice::from_raw_parts(INTEGER(value), result.len());
            for (number, &integer) in result.iter_mut().zip(integers) {
                let is_missing = integer == c_int::MIN;
                *number = if is_missing { f64::NAN } else { integer.into() };
            }
        } else {
            REAL(value).copy_to(result.as_mut_ptr(), result.len());
        }
    }
    match returns {
        Returns::LogDensities => result.iter().all(|&number| number < f64::INFINITY),
        Returns::Probes => {
            let broken = result.iter_mut().filter(|number| !number.is_finite());
            broken.for_each(|number| *number = f64::NEG_INFINITY);
            true
        }
        Returns::Values => result.iter().all(|number| number.is_finite()),
    }
}
