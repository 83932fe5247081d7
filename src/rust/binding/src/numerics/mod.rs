//! Entry points of the distributions and special functions.

use extendr_api::prelude::*;

extendr_module! {
    mod numerics;
}
