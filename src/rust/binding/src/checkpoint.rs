//! Entry points for checkpoint files, whose records R serialises.

use crate::guard::guard;
use crate::values::Fields;
use extendr_api::prelude::*;
use mcmc::runner::journal;
use mcmc::{ErrorKind, Failure};
use std::path::Path;

fn failure(error: journal::Error) -> Failure {
    Failure::new(ErrorKind::File, error.to_string())
}

/// Appends `record` at `length`, or starts the file afresh when that is 0. Gives the new length.
#[extendr]
fn write_journal(request: Robj) -> Robj {
    guard(|| {
        let request = Fields::new(&request)?;
        let (path, record) = (Path::new(request.text("path")?), request.bytes("record")?);
        let length = match request.count("length")? {
            0 => journal::create(path, record),
            length => journal::append(path, length as u64, record),
        };
        Ok((length.map_err(failure)? as f64).into())
    })
}

#[extendr]
fn read_journal(path: &str) -> Robj {
    guard(|| {
        let mut records = Vec::new();
        let take = |record: &[u8]| records.push(Raw::from_bytes(record));
        let length = journal::read(Path::new(path), take).map_err(failure)?;
        Ok(list!(records = List::from_values(records), length = length as f64).into())
    })
}

#[extendr]
fn hash_bytes(bytes: &[u8], skip: usize) -> String {
    format!("{:016x}", journal::hash(&bytes[skip..]))
}

extendr_module! {
    mod checkpoint;
    fn write_journal;
    fn read_journal;
    fn hash_bytes;
}
