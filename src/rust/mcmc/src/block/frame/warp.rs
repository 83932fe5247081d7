//! An increasing map of the line with a continuous, piecewise-linear slope.

use crate::block::stored::stored;

/// Quadratic between evenly spaced knots, and linear beyond the outermost.
#[derive(Clone)]
pub struct Warp {
    values: Vec<f64>,
    slopes: Vec<f64>,
}
stored!(Warp { values, slopes });

const REACH: f64 = 4.0;

impl Warp {
    pub const SPACING: f64 = 0.25;
    const KNOTS: usize = (2.0 * REACH / Self::SPACING) as usize + 1;

    pub fn knots() -> impl Iterator<Item = f64> {
        (0..Self::KNOTS).map(|i| i as f64 * Self::SPACING - REACH)
    }

    /// The map that sends zero to `median`, with a positive slope given at each knot.
    pub fn new(median: f64, slopes: Vec<f64>) -> Self {
        let mut values = vec![0.0; Self::KNOTS];
        for i in 1..Self::KNOTS {
            values[i] = values[i - 1] + 0.5 * Self::SPACING * (slopes[i - 1] + slopes[i]);
        }
        let offset = median - values[Self::KNOTS / 2];
        values.iter_mut().for_each(|value| *value += offset);
        Self { values, slopes }
    }

    /// The value and first two derivatives at `z`.
    #[inline]
    pub fn apply(&self, z: f64) -> [f64; 3] {
        let knot = (((z + REACH) / Self::SPACING) as u32 as usize).min(Self::KNOTS - 1);
        let offset = z + REACH - knot as f64 * Self::SPACING;
        let bend = if z.abs() < REACH {
            self.bend(knot)
        } else {
            0.0
        };
        let slope = self.slopes[knot];
        [
            self.values[knot] + offset * (slope + 0.5 * bend * offset),
            slope + bend * offset,
            bend,
        ]
    }

    /// The `z` that has this value, and the slope there.
    #[inline]
    pub fn invert(&self, value: f64) -> (f64, f64) {
        let passed = self.values.partition_point(|&knot| knot <= value);
        let knot = passed.saturating_sub(1);
        let bend = if passed == 0 { 0.0 } else { self.bend(knot) };
        let (rise, slope) = (value - self.values[knot], self.slopes[knot]);
        let final_slope = (slope * slope + 2.0 * bend * rise).max(0.0).sqrt();
        (
            knot as f64 * Self::SPACING - REACH + 2.0 * rise / (slope + final_slope),
            final_slope,
        )
    }

    pub fn slopes(&self) -> &[f64] {
        &self.slopes
    }

    /// Stretches the tail whose sign is `side`, more with each unit of `z` beyond `onset`.
    pub fn widen(&mut self, side: f64, onset: f64, rate: f64) {
        let slopes = Self::knots()
            .zip(&self.slopes)
            .map(|(z, slope)| slope * (1.0 + rate * (side * z - onset).max(0.0)));
        *self = Self::new(self.values[Self::KNOTS / 2], slopes.collect());
    }

    fn bend(&self, knot: usize) -> f64 {
        self.slopes
            .get(knot + 1)
            .map_or(0.0, |next| (next - self.slopes[knot]) / Self::SPACING)
    }
}
