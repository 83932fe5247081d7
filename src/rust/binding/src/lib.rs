//! The bridge to R. No other crate knows that R exists.

pub mod guard;
pub mod run;
pub mod values;

mod bugs_engine;
mod callbacks;
mod checkpoint;
mod diagnostics;
mod numerics;
mod ready_made;

use extendr_api::prelude::*;

extendr_module! {
    mod gibbsr;
    use bugs_engine;
    use callbacks;
    use diagnostics;
    use checkpoint;
    use numerics;
    use ready_made;
}
