//! The checkpoint file: a list of records that grows atomically.
//!
//! ```text
//! header:  "gibbsr checkpoint\n", format, committed length, hash of those three
//! record:  length, hash, that many bytes
//! ```
//!
//! Numbers are little-endian `u64`. A record reaches the disk before the header counts it, and the
//! header is rewritten within one sector. So whatever lies past the committed length is a write
//! that was cut short, and any fault before it is damage.

#[cfg(test)]
mod tests;

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::{error, fmt};
use twox_hash::XxHash64;

const MAGIC: &[u8] = b"gibbsr checkpoint\n";
const FORMAT: u64 = 1;
const HEADER_BYTES: usize = MAGIC.len() + 24;

/// Its text is a clause about the file.
#[derive(Debug)]
pub enum Error {
    Foreign,
    LaterFormat,
    Damaged,
    OtherWriter,
    System(io::Error),
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Foreign => "it is not a gibbsr checkpoint",
            Self::LaterFormat => "a later version of gibbsr wrote it",
            Self::Damaged => "it is damaged",
            Self::OtherWriter => "another run is writing to it",
            Self::System(error) => return error.fmt(out),
        })
    }
}

impl error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::Damaged,
            _ => Self::System(error),
        }
    }
}

pub fn hash(bytes: &[u8]) -> u64 {
    XxHash64::oneshot(0, bytes)
}

/// Replaces the file, at one stroke, with a journal of one record. Returns its committed length.
pub fn create(path: &Path, record: &[u8]) -> Result<u64, Error> {
    let draft = path.with_file_name({
        let mut name = path.file_name().unwrap_or_default().to_owned();
        name.push(".gibbsr-draft");
        name
    });
    let write = || {
        let length = commit(&mut File::create(&draft)?, HEADER_BYTES as u64, record)?;
        fs::rename(&draft, path)?;
        Ok(length)
    };
    write().inspect_err(|_| drop(fs::remove_file(&draft)))
}

/// Adds a record to a journal last seen with `length` committed. Returns the new length.
pub fn append(path: &Path, length: u64, record: &[u8]) -> Result<u64, Error> {
    let mut file = File::options().read(true).write(true).open(path)?;
    // Some network file systems have no locks. The check of the length still works there.
    let locked_by_another = matches!(file.try_lock(), Err(fs::TryLockError::WouldBlock));
    if locked_by_another || read_header(&mut file)? != length {
        return Err(Error::OtherWriter);
    }
    file.set_len(length)?;
    Ok(commit(&mut file, length, record)?)
}

/// Hands each committed record to `take`, and returns the committed length.
pub fn read(path: &Path, mut take: impl FnMut(&[u8])) -> Result<u64, Error> {
    let mut file = File::open(path)?;
    let length = read_header(&mut file)?;
    let mut committed = io::BufReader::new(file).take(length - HEADER_BYTES as u64);
    let mut record = Vec::new();
    while committed.limit() > 0 {
        let (size, expected_hash) = (read_number(&mut committed)?, read_number(&mut committed)?);
        record.clear();
        committed.by_ref().take(size).read_to_end(&mut record)?;
        if record.len() as u64 != size || hash(&record) != expected_hash {
            return Err(Error::Damaged);
        }
        take(&record);
    }
    Ok(length)
}

fn commit(file: &mut File, position: u64, record: &[u8]) -> io::Result<u64> {
    file.seek(SeekFrom::Start(position))?;
    file.write_all(&(record.len() as u64).to_le_bytes())?;
    file.write_all(&hash(record).to_le_bytes())?;
    file.write_all(record)?;
    file.sync_data()?;
    let length = file.stream_position()?;
    file.rewind()?;
    file.write_all(&header(FORMAT, length))?;
    file.sync_data()?;
    Ok(length)
}

fn header(format: u64, length: u64) -> Vec<u8> {
    let mut header = [MAGIC, &format.to_le_bytes(), &length.to_le_bytes()].concat();
    header.extend(hash(&header).to_le_bytes());
    header
}

fn read_header(file: &mut File) -> Result<u64, Error> {
    let mut bytes = Vec::new();
    file.take(HEADER_BYTES as u64).read_to_end(&mut bytes)?;
    let mut numbers = bytes.strip_prefix(MAGIC).ok_or(Error::Foreign)?;
    let (format, length) = (read_number(&mut numbers)?, read_number(&mut numbers)?);
    if bytes != header(format, length) || length <= HEADER_BYTES as u64 {
        return Err(Error::Damaged);
    }
    if format > FORMAT {
        return Err(Error::LaterFormat);
    }
    Ok(length)
}

fn read_number(source: &mut impl Read) -> io::Result<u64> {
    let mut bytes = [0; 8];
    source.read_exact(&mut bytes)?;
    Ok(u64::from_le_bytes(bytes))
}
