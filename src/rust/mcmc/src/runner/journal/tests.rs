//! A journal cut or altered at every byte.

use super::*;
use std::path::PathBuf;

/// A journal of two records, with its bytes as they were after each.
struct Example {
    path: PathBuf,
    after_one: Vec<u8>,
    after_two: Vec<u8>,
}

impl Example {
    fn new(name: &str) -> Self {
        let path = std::env::temp_dir().join(format!("gibbsr-{}-{name}", std::process::id()));
        let length = create(&path, b"first").unwrap();
        let after_one = fs::read(&path).unwrap();
        append(&path, length, b"the second").unwrap();
        let after_two = fs::read(&path).unwrap();
        Self {
            path,
            after_one,
            after_two,
        }
    }

    fn records(&self) -> Result<Vec<String>, Error> {
        let mut records = Vec::new();
        let take = |record: &[u8]| records.push(String::from_utf8_lossy(record).into_owned());
        read(&self.path, take).map(|_| records)
    }

    fn records_of(&self, bytes: &[u8]) -> Result<Vec<String>, Error> {
        fs::write(&self.path, bytes).unwrap();
        self.records()
    }
}

impl Drop for Example {
    fn drop(&mut self) {
        fs::remove_file(&self.path).unwrap();
    }
}

#[test]
fn an_append_cut_at_any_byte_leaves_the_earlier_records_and_can_be_redone() {
    let example = Example::new("cut");
    assert_eq!(example.records().unwrap(), ["first", "the second"]);
    let committed = example.after_one.len();
    for end in committed..=example.after_two.len() {
        let torn = [&example.after_one, &example.after_two[committed..end]].concat();
        assert_eq!(example.records_of(&torn).unwrap(), ["first"]);
        append(&example.path, committed as u64, b"x").unwrap();
        assert_eq!(example.records().unwrap(), ["first", "x"]);
    }
}

#[test]
fn every_truncation_and_every_changed_bit_is_refused() {
    let example = Example::new("damage");
    let is_refused = |bytes: &[u8]| {
        let result = example.records_of(bytes);
        matches!(result, Err(Error::Damaged | Error::Foreign))
    };
    for position in 0..example.after_two.len() {
        assert!(is_refused(&example.after_two[..position]));
        for bit in 0..8 {
            let mut bytes = example.after_two.clone();
            bytes[position] ^= 1 << bit;
            assert!(is_refused(&bytes), "byte {position}, bit {bit}");
        }
    }
}

#[test]
fn a_later_format_is_told_from_damage() {
    let example = Example::new("later");
    let mut bytes = example.after_two.clone();
    let later = header(FORMAT + 1, bytes.len() as u64);
    bytes[..HEADER_BYTES].copy_from_slice(&later);
    assert!(matches!(
        example.records_of(&bytes),
        Err(Error::LaterFormat)
    ));
}

#[test]
fn a_writer_that_has_missed_a_record_is_refused() {
    let example = Example::new("rival");
    let result = append(&example.path, example.after_one.len() as u64, b"x");
    assert!(matches!(result, Err(Error::OtherWriter)));
    assert_eq!(fs::read(&example.path).unwrap(), example.after_two);
}
