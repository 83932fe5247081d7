//! Entry points of the ready-made models.

use extendr_api::prelude::*;

extendr_module! {
    mod ready_made;
}
