//! Entry points of the BUGS engine.

use extendr_api::prelude::*;

extendr_module! {
    mod bugs_engine;
}
