//! The value of an expression: a scalar or an array of scalars.

use crate::algebra::Scalar;
use std::rc::Rc;

#[derive(Clone)]
pub enum Value {
    Scalar(Scalar),
    Array(Rc<(Vec<usize>, Vec<Scalar>)>),
}

impl Value {
    /// An array with exactly these extents, or a scalar if it has one element.
    pub fn shaped(dims: Vec<usize>, items: Vec<Scalar>) -> Self {
        match items[..] {
            [only] => Self::Scalar(only),
            _ => Self::Array(Rc::new((dims, items))),
        }
    }

    pub fn vector(items: Vec<Scalar>) -> Self {
        Self::shaped(vec![items.len()], items)
    }

    pub fn items(&self) -> &[Scalar] {
        match self {
            Self::Scalar(scalar) => std::slice::from_ref(scalar),
            Self::Array(array) => &array.1,
        }
    }

    pub fn dims(&self) -> &[usize] {
        match self {
            Self::Scalar(_) => &[1],
            Self::Array(array) => &array.0,
        }
    }

    /// The order of a square matrix; a scalar is one by one.
    pub fn square_order(&self) -> Option<usize> {
        match *self.dims() {
            [1] => Some(1),
            [rows, columns] if rows == columns => Some(rows),
            _ => None,
        }
    }

    pub fn is_vector(&self) -> bool {
        squeezed(self.dims()).count() <= 1
    }
}

/// The extents other than one.
pub fn squeezed(dims: &[usize]) -> impl Iterator<Item = usize> + '_ {
    dims.iter().copied().filter(|&extent| extent != 1)
}

/// The extents other than one, or a scalar's.
pub fn without_ones(dims: &[usize]) -> Vec<usize> {
    let dims: Vec<usize> = squeezed(dims).collect();
    if dims.is_empty() { vec![1] } else { dims }
}

pub fn same_shape(a: &[usize], b: &[usize]) -> bool {
    squeezed(a).eq(squeezed(b))
}

/// Such as "a single value", "a vector of 3" or "a 2 x 3 matrix".
pub fn describe_shape(dims: &[usize]) -> String {
    let extents: Vec<String> = dims.iter().map(usize::to_string).collect();
    match dims.len() {
        _ if squeezed(dims).count() == 0 => "a single value".into(),
        1 => format!("a vector of {}", dims[0]),
        2 => format!("a {} matrix", extents.join(" x ")),
        _ => format!("a {} array", extents.join(" x ")),
    }
}

/// A count that the user's arithmetic has left a hair off a whole number, put right.
pub fn snapped(count: Scalar) -> Scalar {
    let value = count.number();
    if (value - value.round()).abs() < 1e-7 {
        value.round().into()
    } else {
        count
    }
}

/// The whole number that `value` is, give or take rounding.
pub fn whole_number(value: f64) -> Option<i32> {
    let truncated = value as i32;
    if f64::from(truncated) == value {
        return Some(truncated);
    }
    let nearest = value.round() as i32;
    ((value - f64::from(nearest)).abs() < 1e-8).then_some(nearest)
}
