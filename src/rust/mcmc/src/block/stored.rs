//! Flattens the kernel's tuning to numbers and back, bit for bit.

/// Numbers being written or read, with a running digest of the counts among them.
///
/// Counts become lengths and indices, so the digest keeps a damaged record from being used.
#[derive(Default)]
pub struct Tape {
    numbers: Vec<f64>,
    cursor: usize,
    digest: u32,
}

impl Tape {
    fn absorb(&mut self, count: usize) {
        self.digest = (self.digest ^ count as u32)
            .wrapping_mul(16_777_619)
            .wrapping_add(1);
    }
}

pub trait Stored: Sized {
    fn write(&self, tape: &mut Tape);
    fn read(tape: &mut Tape) -> Option<Self>;
}

pub fn flatten(value: &impl Stored) -> Vec<f64> {
    let mut tape = Tape::default();
    value.write(&mut tape);
    tape.numbers.push(tape.digest.into());
    tape.numbers
}

pub fn unflatten<T: Stored>(numbers: &[f64]) -> Option<T> {
    let mut tape = Tape {
        numbers: numbers.to_vec(),
        ..Tape::default()
    };
    let value = T::read(&mut tape)?;
    (numbers[tape.cursor..] == [f64::from(tape.digest)]).then_some(value)
}

impl Stored for f64 {
    fn write(&self, tape: &mut Tape) {
        tape.numbers.push(*self);
    }

    fn read(tape: &mut Tape) -> Option<Self> {
        tape.cursor += 1;
        tape.numbers.get(tape.cursor - 1).copied()
    }
}

impl Stored for usize {
    fn write(&self, tape: &mut Tape) {
        tape.absorb(*self);
        (*self as f64).write(tape);
    }

    fn read(tape: &mut Tape) -> Option<Self> {
        let number = f64::read(tape)?;
        let count = number as u64;
        tape.absorb(count as usize);
        (count as f64 == number && count < 1 << 53).then_some(count as usize)
    }
}

impl Stored for bool {
    fn write(&self, tape: &mut Tape) {
        usize::from(*self).write(tape);
    }

    fn read(tape: &mut Tape) -> Option<Self> {
        Some(usize::read(tape)? == 1)
    }
}

impl<T: Stored> Stored for Vec<T> {
    fn write(&self, tape: &mut Tape) {
        self.len().write(tape);
        self.iter().for_each(|item| item.write(tape));
    }

    fn read(tape: &mut Tape) -> Option<Self> {
        (0..usize::read(tape)?).map(|_| T::read(tape)).collect()
    }
}

impl<T: Stored, const N: usize> Stored for [T; N] {
    fn write(&self, tape: &mut Tape) {
        self.iter().for_each(|item| item.write(tape));
    }

    fn read(tape: &mut Tape) -> Option<Self> {
        let items: Vec<T> = (0..N).map(|_| T::read(tape)).collect::<Option<_>>()?;
        items.try_into().ok()
    }
}

impl<T: Stored> Stored for Option<T> {
    fn write(&self, tape: &mut Tape) {
        self.is_some().write(tape);
        self.iter().for_each(|item| item.write(tape));
    }

    fn read(tape: &mut Tape) -> Option<Self> {
        if bool::read(tape)? {
            T::read(tape).map(Some)
        } else {
            Some(None)
        }
    }
}

/// Implements [`Stored`] for a struct, whose fields must all be listed.
macro_rules! stored {
    ($name:ident { $($field:ident),* }) => {
        impl $crate::block::stored::Stored for $name {
            fn write(&self, tape: &mut $crate::block::stored::Tape) {
                $($crate::block::stored::Stored::write(&self.$field, tape);)*
            }

            fn read(tape: &mut $crate::block::stored::Tape) -> Option<Self> {
                Some(Self { $($field: $crate::block::stored::Stored::read(tape)?),* })
            }
        }
    };
}
pub(super) use stored;
