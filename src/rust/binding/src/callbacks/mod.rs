//! Entry points of the samplers that call R functions.

use extendr_api::prelude::*;

extendr_module! {
    mod callbacks;
}
