//! Fits the followers to states of the chain and their gradients.
//!
//! Under a perfect map, each reference coordinate `z` and its force cancel. What is left of their sum
//! is regressed on the changes that each parameter would make to it, which is score matching
//! (Hyvärinen 2005). The noise is only the misfit itself, so a few dozen states suffice.

use super::marginal::shrinkage;
use crate::block::frame::{Followers, Term, Trail, bow};
use crate::block::settings::SETTINGS;
use crate::block::stored::stored;
use distributions::linalg::{axpy, dot};

/// The latest states, each with the followers' part of its gradient.
#[derive(Clone, Default)]
pub struct Visits {
    seen: usize,
    positions: Vec<Vec<f64>>,
    gradients: Vec<Vec<f64>>,
}
stored!(Visits {
    seen,
    positions,
    gradients
});

impl Visits {
    pub fn add(&mut self, position: &[f64], gradient: &[f64]) {
        self.seen += 1;
        self.positions.push(position.to_vec());
        self.gradients.push(gradient.to_vec());
        // The first fifth is dropped, to forget the start.
        let (fewest, most) = SETTINGS.followers.states;
        let room = (SETTINGS.followers.most_values / position.len()).clamp(fewest, most);
        if self.positions.len() > room.min(self.seen - self.seen / 5) {
            self.positions.remove(0);
            self.gradients.remove(0);
        }
    }

    /// Standard followers, unless the states are enough to show better.
    pub fn fit(&self, leading: usize, count: usize) -> Followers {
        if self.positions.len() < SETTINGS.followers.states.0 {
            return Followers::standard(count);
        }
        let mut fit = Fit {
            visits: self,
            leading,
            followers: Followers::standard(count),
            references: vec![vec![0.0; count]; self.positions.len()],
            errors: vec![vec![0.0; count]; self.positions.len()],
        };
        for stage in [Fit::level, Fit::shift, Fit::reshape, Fit::level] {
            fit.measure();
            stage(&mut fit);
        }
        let Followers {
            centres,
            log_scales,
            skews,
            ..
        } = &fit.followers;
        if (centres.iter().chain(log_scales).chain(skews)).all(|value| value.is_finite()) {
            fit.followers
        } else {
            Followers::standard(count)
        }
    }
}

struct Fit<'a> {
    visits: &'a Visits,
    leading: usize,
    followers: Followers,
    /// For each state: the followers' `z`, and that plus its force.
    references: Vec<Vec<f64>>,
    errors: Vec<Vec<f64>>,
}

/// The least-squares fit of each follower's errors to one regressor.
struct Projection {
    loadings: Vec<f64>,
    /// The fall in the sum of squares, over all followers.
    gain: f64,
}

impl Fit<'_> {
    fn count(&self) -> usize {
        self.followers.centres.len()
    }

    fn states(&self) -> f64 {
        self.errors.len() as f64
    }

    fn measure(&mut self) {
        let trail = &mut Trail::default();
        let visits = self.visits.positions.iter().zip(&self.visits.gradients);
        let rows = self.references.iter_mut().zip(&mut self.errors);
        for ((position, gradient), (z, errors)) in visits.zip(rows) {
            let (leading, x) = position.split_at(self.leading);
            self.followers.invert(leading, x, z, trail);
            Followers::forces(gradient, trail, errors);
            axpy(1.0, z, errors);
        }
    }

    /// For each follower, the sum over the states of a function of the state's number, `z` and error.
    fn sums(&self, term: impl Fn(usize, f64, f64) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.count()];
        for (state, (z, errors)) in self.references.iter().zip(&self.errors).enumerate() {
            for (sum, (&z, &error)) in sums.iter_mut().zip(z.iter().zip(errors)) {
                *sum += term(state, z, error);
            }
        }
        sums
    }

    /// The gain that a regressor of no use would show, with a margin for dependence among the states.
    fn noise(&self) -> f64 {
        let squares: f64 = self.errors.iter().map(|errors| dot(errors, errors)).sum();
        1.3 * squares / self.states()
    }

    fn is_real(&self, gain: f64, noise: f64) -> bool {
        let by_chance = noise * (1.0 + 4.0 / (self.count() as f64).sqrt());
        gain > by_chance + SETTINGS.followers.least_gain * self.states()
    }

    /// Sets the centres and scales that make `z` and its force equally wide.
    fn level(&mut self) {
        let n = self.states();
        let (z, force) = (self.sums(|_, z, _| z), self.sums(|_, z, error| error - z));
        let z_squares = self.sums(|_, z, _| z * z);
        let force_squares = self.sums(|_, z, error| (error - z).powi(2));
        for i in 0..self.count() {
            let ratio =
                (n * z_squares[i] - z[i].powi(2)) / (n * force_squares[i] - force[i].powi(2));
            let variance = ratio.sqrt().clamp(1e-6, 1e6);
            let log_scale = &mut self.followers.log_scales[i];
            self.followers.centres[i] += log_scale.exp() * (z[i] + variance * force[i]) / n;
            *log_scale += 0.5 * variance.ln();
        }
    }

    /// A term for each leading coordinate that has moved, with its mean and its centred values.
    fn candidates(&self, squared: bool) -> Vec<(Term, f64, Vec<f64>)> {
        let (positions, n) = (&self.visits.positions, self.states());
        let candidate = |index: usize| {
            let centre = positions.iter().map(|x| x[index]).sum::<f64>() / n;
            let squares: f64 = positions.iter().map(|x| (x[index] - centre).powi(2)).sum();
            let term = Term {
                index,
                centre,
                scale: Some((squares / n).sqrt()).filter(|scale| scale.is_normal())?,
                squared,
                loadings: Vec::new(),
            };
            let values: Vec<f64> = positions.iter().map(|x| term.at(x).0).collect();
            let mean = values.iter().sum::<f64>() / n;
            Some((
                term,
                mean,
                values.iter().map(|value| value - mean).collect(),
            ))
        };
        (0..self.leading).filter_map(candidate).collect()
    }

    /// Chooses the terms of the centres by forward selection.
    fn shift(&mut self) {
        let candidates = [self.candidates(false), self.candidates(true)].concat();
        // Each row holds a term's products with every term, and then with every follower's errors.
        let row = |(_, _, values): &(Term, f64, Vec<f64>)| {
            let mut row: Vec<f64> = candidates
                .iter()
                .map(|other| dot(values, &other.2))
                .collect();
            row.resize(candidates.len() + self.count(), 0.0);
            for (value, errors) in values.iter().zip(&self.errors) {
                axpy(*value, errors, &mut row[candidates.len()..]);
            }
            row
        };
        let (mut rows, terms): (Vec<Vec<f64>>, _) =
            (candidates.iter().map(row).collect(), candidates.len());
        let (mut chosen, mut noise) = (Vec::new(), self.noise());
        while chosen.len() < SETTINGS.followers.most_shifts.min(self.errors.len() / 5) {
            let open =
                (0..terms).filter(|j| !chosen.contains(j) && rows[*j][*j] > 0.02 * self.states());
            let gains = open.map(|j| (dot(&rows[j][terms..], &rows[j][terms..]) / rows[j][j], j));
            let best = gains.max_by(|a, b| a.0.total_cmp(&b.0));
            let Some((gain, j)) = best.filter(|best| self.is_real(best.0, noise)) else {
                break;
            };
            noise -= (gain - noise) / self.states();
            let mut pivot = std::mem::take(&mut rows[j]);
            let inverse = pivot[j].recip();
            pivot.iter_mut().for_each(|entry| *entry *= inverse);
            for row in rows.iter_mut().filter(|row| !row.is_empty()) {
                axpy(-row[j], &pivot, row);
            }
            rows[j] = pivot;
            chosen.push(j);
        }
        for j in chosen {
            let (term, mean, _) = &candidates[j];
            let pairs = rows[j][terms..].iter().zip(&self.followers.log_scales);
            let loadings: Vec<f64> = pairs.map(|(loading, log)| loading * log.exp()).collect();
            axpy(-mean, &loadings, &mut self.followers.centres);
            self.followers.shifts.push(Term {
                loadings,
                ..term.clone()
            });
        }
    }

    fn project(&self, regressor: impl Fn(usize, f64) -> f64) -> Projection {
        let products = self.sums(|state, z, error| regressor(state, z) * error);
        let squares = self.sums(|state, z, _| regressor(state, z).powi(2));
        let loadings: Vec<f64> = products.iter().zip(squares).map(|(a, b)| a / b).collect();
        Projection {
            gain: dot(&loadings, &products),
            loadings,
        }
    }

    /// Takes a projection out of the errors, and returns its shrunken loadings, if it is real.
    fn adopt(
        &mut self,
        Projection { mut loadings, gain }: Projection,
        regressor: impl Fn(usize, f64) -> f64,
    ) -> Option<Vec<f64>> {
        // These regressors are largest where the errors are, which doubles what chance explains.
        let noise = 2.0 * self.noise();
        if !self.is_real(gain, noise) {
            return None;
        }
        let kept = shrinkage(gain, noise);
        loadings.iter_mut().for_each(|loading| *loading *= kept);
        for (state, (z, errors)) in self.references.iter().zip(&mut self.errors).enumerate() {
            for ((error, &z), loading) in errors.iter_mut().zip(z).zip(&loadings) {
                *error -= loading * regressor(state, z);
            }
        }
        Some(loadings)
    }

    /// Fits the skews, and then the terms of the scales one at a time.
    fn reshape(&mut self) {
        let skewing = |_, z: f64| {
            let [value, first, second] = bow(z);
            value + z * first - second
        };
        if let Some(skews) = self.adopt(self.project(skewing), skewing) {
            let most = SETTINGS.followers.most_skew;
            let held = skews.iter().map(|skew| skew.clamp(-most, most));
            self.followers.skews = held.collect();
        }
        let mut ranked: Vec<_> = (self.candidates(false).into_iter())
            .map(|candidate| {
                (
                    self.project(|state, z| z * candidate.2[state]).gain,
                    candidate,
                )
            })
            .collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, (term, _, values)) in ranked.into_iter().take(SETTINGS.followers.most_spreads) {
            let spreading = |state: usize, z: f64| 2.0 * z * values[state];
            if let Some(loadings) = self.adopt(self.project(spreading), spreading) {
                self.followers.spreads.push(Term { loadings, ..term });
            }
        }
    }
}
