//! The bridge to R. No other crate knows that R exists.

mod bugs_engine;
mod callbacks;
mod checkpoint;
mod diagnostics;
mod guard;
mod numerics;
mod ready_made;
mod run;
mod values;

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
