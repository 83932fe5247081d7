//! The end of a round of warm-up: the frames are refitted, moves chosen and the next round planned.

use super::records::Records;
use super::running::Persistence;
use super::secants::Secants;
use super::step::{StepTuner, first_step};
use super::{Warmup, choice, fit, is_early, tails};
use crate::Failure;
use crate::block::frame::Transport;
use crate::block::moves::independence::Defence;
use crate::block::moves::{Move, Walker};
use crate::block::settings::{Margin, SETTINGS};
use crate::block::{Shape, Tuning};
use crate::kernels::WidthTuner;

/// The sweep from which the frames stay as they are, so that the steps can settle.
fn settling_point(warmup: usize) -> usize {
    let rounds = &SETTINGS.rounds;
    let least = (warmup / rounds.least_settling_parts).min(rounds.least_settling);
    warmup - (warmup / rounds.settling_parts).max(least)
}

fn margin(early: bool) -> &'static Margin {
    if early {
        &SETTINGS.tails.early
    } else {
        &SETTINGS.tails.late
    }
}

impl Warmup {
    pub(super) fn reset_widths(&mut self, shape: &Shape, tuning: &mut Tuning) {
        let axes = if tuning.uses_nuts { 0 } else { shape.dimension };
        self.widths = vec![WidthTuner::new(SETTINGS.slice.width); axes];
        tuning.widths = vec![SETTINGS.slice.width; axes];
    }

    pub(super) fn plan_round(&mut self, tuning: &Tuning, done: usize, warmup: usize) {
        let rounds = &SETTINGS.rounds;
        let length = if tuning.schedule[tuning.local()] == 1 {
            (done / 2).max(rounds.least_local)
        } else {
            done.clamp(rounds.lengths.0, rounds.lengths.1)
        };
        let settle = settling_point(warmup);
        self.round_end = match done {
            _ if done >= settle => warmup,
            _ if done + length + length / 2 > settle => settle,
            _ => done + length,
        };
    }

    /// Ends a round, after `done` sweeps in all.
    pub(super) fn end_round(
        &mut self,
        shape: &Shape,
        tuning: &mut Tuning,
        walker: &mut Walker,
        done: usize,
        warmup: usize,
    ) -> Result<(), Failure> {
        let settle = settling_point(warmup);
        let local = &self.records.moves[tuning.local()];
        if local.tries > 0 {
            self.records.local_cost = local.cost();
        }
        if done <= settle {
            self.refit_metric(shape, tuning);
            if shape.is_transported()
                && self.refit_transport(shape, tuning, done, is_early(done, warmup))
            {
                tails::cover_if_affordable(shape, tuning, walker, done)?;
            }
        }
        if tuning.transport.is_some() {
            let worths = [&self.split_persistence, &self.nuts_persistence].map(Persistence::worth);
            let mut schedule = choice::choose(shape, tuning, &self.records, worths, done < warmup);
            let longest = (done / SETTINGS.choice.net_runs).next_power_of_two().max(2);
            let net = &mut schedule[tuning.local()];
            *net = longest.min(*net);
            tuning.schedule = schedule;
        }
        // The last round is short, so it is judged together with the one before.
        if done < settle {
            self.records = Records {
                local_cost: self.records.local_cost,
                ..Records::default()
            };
            self.split_persistence = Persistence::new(shape);
        }

        self.plan_round(tuning, done, warmup);
        Ok(())
    }

    fn refit_metric(&mut self, shape: &Shape, tuning: &mut Tuning) {
        let (local, metric) = (&SETTINGS.local, &SETTINGS.metric);
        if tuning.uses_nuts
            && self.walled > local.walled_share
            && shape.dimension <= local.most_sliced_if_walled
        {
            tuning.uses_nuts = false;
            self.reset_widths(shape, tuning);
            self.secants = Secants::new(&tuning.metric, 0);
            self.records.moves[Move::SplitHmc] = Default::default();
            self.metric_worth = 0;
        }
        if self.secants.count < self.metric_worth.max(metric.fewest_secants) {
            return;
        }
        self.metric_worth =
            ((metric.kept_worth * self.secants.count as f64) as usize).min(metric.most_worth);
        if self.secants.refit(&mut tuning.metric) > metric.great_change {
            tuning.step = first_step(shape);
            self.nuts_step = StepTuner::new(SETTINGS.nuts.acceptance);
        }
        self.nuts_step.loosen();
        self.reset_widths(shape, tuning);
    }

    /// Tells whether there is a new transport.
    fn refit_transport(
        &mut self,
        shape: &Shape,
        tuning: &mut Tuning,
        done: usize,
        early: bool,
    ) -> bool {
        self.pool.close_round(done);
        let record = &self.records.moves[Move::Independence];
        let settings = &SETTINGS.transport;
        if early == self.seeking_tails
            && record.tries >= settings.fewest_tries
            && record.repeats(usize::MAX) < margin(early).tolerated_repeats
        {
            return false;
        }
        let sample = self.pool.sample(shape.leading());
        if sample.worth < settings.least_worth
            || (sample.worth < settings.growth * self.transport_worth
                && sample.worth < settings.ample_worth)
        {
            return false;
        }
        self.transport_worth = sample.worth;
        if self.centre.is_empty() {
            self.centre = sample
                .columns
                .iter()
                .map(|column| column[column.len() - 1])
                .collect();
        }
        // A moving conditional's densities do not compare from one sweep to the next.
        let budget = if shape.fixed {
            settings.effort * done as f64 * choice::cheapest_sweep(shape, tuning)
        } else {
            0.0
        };
        let Some(transport) =
            fit::fit_transport(sample, &mut self.centre, &tuning.metric.lower, budget)
        else {
            return false;
        };
        self.install(shape, tuning, transport, early);
        self.split_step.loosen();
        true
    }

    /// Puts a transport to use, with a margin on its tails.
    pub(super) fn install(
        &mut self,
        shape: &Shape,
        tuning: &mut Tuning,
        mut transport: Transport,
        early: bool,
    ) {
        let &Margin {
            onset, wide_share, ..
        } = margin(early);
        let rate =
            (SETTINGS.tails.total_rate / shape.leading() as f64).min(SETTINGS.tails.most_rate);
        for coordinate in &mut transport.leading {
            coordinate.warp.widen(-1.0, onset, rate);
            coordinate.warp.widen(1.0, onset, rate);
        }
        transport.followers = self.visits.fit(shape.leading(), shape.standardised);
        tuning.transport = Some(transport);
        tuning.usual_weights = Default::default();
        self.seeking_tails = early;
        tuning.defence = Defence::new(wide_share, shape.leading());
    }
}
