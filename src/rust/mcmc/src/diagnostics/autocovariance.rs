//! The autocovariance of centred chains, averaged over the chains, a lag at a time.

use distributions::linalg::dot;
use std::f64::consts::TAU;

/// Chains that mix need only a few lags. About this many dot products cost one Fourier transform.
const DIRECT_LAGS: usize = 256;

pub struct Autocovariance<'a> {
    chains: &'a [f64],
    length: usize,
    /// The sums of products at every lag, once a long one has been asked for.
    products: Vec<f64>,
}

impl<'a> Autocovariance<'a> {
    pub fn new(chains: &'a [f64], length: usize) -> Self {
        Self {
            chains,
            length,
            products: Vec::new(),
        }
    }

    pub fn at(&mut self, lag: usize) -> f64 {
        let products = if lag < DIRECT_LAGS {
            self.products_at(lag)
        } else {
            if self.products.is_empty() {
                self.products = self.all_products();
            }
            self.products[lag]
        };
        products / self.chains.len() as f64
    }

    fn products_at(&self, lag: usize) -> f64 {
        let lagged = |chain: &[f64]| dot(&chain[lag..], &chain[..self.length - lag]);
        self.chains.chunks_exact(self.length).map(lagged).sum()
    }

    /// Two chains share a transform: the real part of a complex series' autocovariance is the sum
    /// of those of its parts.
    fn all_products(&self) -> Vec<f64> {
        let size = (2 * self.length).next_power_of_two();
        let angles = (0..size / 2).map(|k| -TAU * k as f64 / size as f64);
        let turns: Vec<_> = angles.map(|angle| [angle.cos(), angle.sin()]).collect();
        let mut power = vec![[0.0; 2]; size];
        for pair in self.chains.chunks(2 * self.length) {
            let mut series = vec![[0.0; 2]; size];
            for (part, chain) in pair.chunks_exact(self.length).enumerate() {
                series.iter_mut().zip(chain).for_each(|(z, &x)| z[part] = x);
            }
            fourier_transform(&mut series, &turns);
            for (total, [re, im]) in power.iter_mut().zip(series) {
                total[0] += re * re + im * im;
            }
        }
        fourier_transform(&mut power, &turns);
        power.iter().map(|z| z[0] / size as f64).collect()
    }
}

/// Radix-2 Cooley-Tukey, in place. `turns` holds the first half of the roots of unity.
fn fourier_transform(series: &mut [[f64; 2]], turns: &[[f64; 2]]) {
    let bits = series.len().trailing_zeros();
    for i in 0..series.len() {
        let j = i.reverse_bits() >> (usize::BITS - bits);
        if i < j {
            series.swap(i, j);
        }
    }
    for half in (0..bits).map(|level| 1 << level) {
        for block in series.chunks_exact_mut(2 * half) {
            let (low, high) = block.split_at_mut(half);
            let turns = turns.iter().step_by(turns.len() / half);
            for ((a, b), [cos, sin]) in low.iter_mut().zip(high).zip(turns) {
                let (re, im) = (b[0] * cos - b[1] * sin, b[0] * sin + b[1] * cos);
                (*a, *b) = ([a[0] + re, a[1] + im], [a[0] - re, a[1] - im]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_transform_agrees_with_dot_products() {
        let chains: Vec<f64> = (0..3 * 37).map(|i| f64::from(i * i).sin()).collect();
        let autocovariance = Autocovariance::new(&chains, 37);
        let all = autocovariance.all_products();
        for (lag, products) in all.iter().take(37).enumerate() {
            assert!((products - autocovariance.products_at(lag)).abs() < 1e-11);
        }
    }
}
