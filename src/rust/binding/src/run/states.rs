//! Chains' states and outcomes as R lists. Fits and checkpoints store the states in this form.

use crate::guard::failure_to_list;
use crate::values::{Fields, snapshot_from_list, snapshot_to_list};
use extendr_api::{Raw, Rinternals, Robj, list};
use mcmc::runner::{ChainState, Moments, Outcome};
use mcmc::{ErrorKind, Failure, Generator};

pub fn state_from_list(state: &Robj) -> Result<Option<ChainState>, Failure> {
    if state.is_null() {
        return Ok(None);
    }
    let state = Fields::new(state)?;
    let generator = state.bytes("generator")?.try_into();
    let generator = generator
        .map_err(|_| Failure::new(ErrorKind::DamagedState, "The stored generator is damaged."))?;
    let moments = match state.get("moments") {
        Some(moments) => moments_from_fields(&Fields::new(&moments)?)?,
        None => Moments::default(),
    };
    Ok(Some(ChainState {
        sweeps: state.count("sweeps")? as u64,
        generator: Generator::new(u128::from_le_bytes(generator)),
        values: snapshot_from_list(&state.get("values").unwrap_or_default())?,
        moments,
    }))
}

fn moments_from_fields(moments: &Fields) -> Result<Moments, Failure> {
    Ok(Moments {
        count: moments.number("count")?,
        mean: moments.numbers("mean")?.to_vec(),
        squares: moments.numbers("squares")?.to_vec(),
    })
}

fn state_to_list(state: ChainState) -> Robj {
    let Moments {
        count,
        mean,
        squares,
    } = state.moments;
    let moments = (!mean.is_empty()).then(|| list!(count = count, mean = mean, squares = squares));
    list!(
        sweeps = state.sweeps as f64,
        generator = Raw::from_bytes(&state.generator.state().to_le_bytes()),
        values = snapshot_to_list(&state.values),
        moments = or_null(moments)
    )
    .into()
}

pub fn outcome_to_list(outcome: Outcome, draws: Robj) -> Robj {
    list!(
        draws = draws,
        rows = outcome.rows as f64,
        sweeps = outcome.sweeps as f64,
        state = or_null(outcome.state.map(state_to_list)),
        report = snapshot_to_list(&outcome.report),
        failure = or_null(outcome.failure.as_ref().map(failure_to_list)),
        started = outcome.started,
        retuned = outcome.retuned
    )
    .into()
}

fn or_null(value: Option<impl Into<Robj>>) -> Robj {
    value.map(Into::into).unwrap_or_default()
}
