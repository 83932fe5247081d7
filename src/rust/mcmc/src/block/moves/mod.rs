//! The list of moves, each of which leaves the target exactly invariant, and what each must state.

mod counted;
pub mod independence;
mod leapfrog;
mod nuts;
pub mod rescue;
mod slice;
mod split_hmc;
mod walker;

pub use counted::Counted;
pub use walker::{Known, Scratch, Walker};

use super::frame::Transport;
use super::settings::SETTINGS;
use super::{Shape, Tuning};
use crate::{ErrorKind, Failure, Generator};
use distributions::draw::standard_normal;

/// Declares [`Move`] from the list, so that no move can be missing from [`Move::ALL`].
macro_rules! moves {
    ($($(#[$about:meta])+ $kind:ident => $descriptor:path,)*) => {
        /// A way to move a block.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Move { $($(#[$about])+ $kind,)* }

        impl Move {
            /// Every move, in the order that a sweep makes those that are due.
            pub const ALL: [Self; [$(Self::$kind),*].len()] = [$(Self::$kind),*];

            #[inline(always)]
            const fn descriptor(self) -> &'static Descriptor {
                match self { $(Self::$kind => &$descriptor,)* }
            }

            /// A loop over [`Move::ALL`], unrolled so that each descriptor is read at compile time.
            #[inline(always)]
            pub(super) fn try_each(
                mut visit: impl FnMut(Self) -> Result<(), Failure>,
            ) -> Result<(), Failure> {
                $(visit(Self::$kind)?;)*
                Ok(())
            }

            /// Makes the move, which must apply. Each arm is a direct call, and can be inlined.
            #[inline(always)]
            pub(super) fn make(
                self,
                walker: &mut Walker,
                setup: &Setup,
            ) -> Result<Outcome, Failure> {
                match self { $(Self::$kind => ($descriptor.make)(walker, setup),)* }
            }
        }
    };
}

moves! {
    /// A fresh draw from the transport, for one density.
    Independence => independence::MOVE,
    /// A local move from a state that refuses proposals. It comes next, while the weight is known.
    Rescue => rescue::MOVE,
    /// A quarter turn of Hamiltonian dynamics under the transport, for a few gradients.
    SplitHmc => split_hmc::MOVE,
    /// The local move that uses gradients.
    Nuts => nuts::MOVE,
    /// The local move that needs none.
    Slice => slice::MOVE,
}

/// All that a sweep knows about a move.
struct Descriptor {
    name: &'static str,
    turn: Turn,
    /// The precondition. A move that is due is skipped unless it holds.
    applies: fn(&Shape, &Tuning) -> bool,
    /// Operations in one step: an evaluation of the target, and the move's own arithmetic.
    price: fn(&Shape, &Tuning) -> f64,
    make: fn(&mut Walker, &Setup) -> Result<Outcome, Failure>,
}

/// A turn is a place in the sweep, with a period in the schedule and a record in warm-up.
#[derive(Clone, Copy)]
pub(super) enum Turn {
    Own,
    /// That of another move, when that one does not apply.
    InsteadOf(Move),
    /// That of another move, which this one aids.
    After(Move),
}

/// What a move reads and may not change.
pub(super) struct Setup<'a> {
    pub shape: &'a Shape,
    pub tuning: &'a Tuning,
    pub stage: Stage,
}

impl Setup<'_> {
    /// For the moves whose precondition is that there is one.
    #[inline]
    fn transport(&self) -> Result<&Transport, Failure> {
        let transport = self.tuning.transport.as_ref();
        transport.ok_or_else(|| {
            Failure::new(
                ErrorKind::Internal,
                "A move needs a transport, and none is fitted.",
            )
        })
    }
}

/// How far the moves go, which warm-up limits while the frames are poor.
#[derive(Clone, Copy)]
pub(super) struct Stage {
    /// The order of slices and the step of NUTS are drawn at random, and chains are rescued.
    pub is_tuned: bool,
    /// A step whose energy goes astray is taken again, in parts.
    pub refines: bool,
    /// The most doublings of a trajectory.
    pub depth: usize,
}

impl Stage {
    pub const TUNED: Self = Self {
        is_tuned: true,
        refines: true,
        depth: SETTINGS.nuts.depth,
    };
}

/// What came of one move. Its densities and gradients are counted by the walker's [`Counted`] target.
#[derive(Clone, Copy)]
pub(super) struct Outcome {
    /// The chance of acceptance, at the step that the tuning asked for, or an unbiased estimate of it.
    pub acceptance: f64,
    pub accepted: bool,
    /// The units that the move is priced by: proposals, kicks, leapfrog steps or points on a slice.
    pub steps: usize,
    /// A trajectory diverged, in a way that casts doubt on the draws.
    pub diverged: bool,
    /// A trajectory ended where the density is zero.
    pub hit_wall: bool,
}

impl Outcome {
    /// No step taken, and nothing accepted.
    const NONE: Self = Self::new(0.0, false, 0);

    /// With no trajectory cut short.
    const fn new(acceptance: f64, accepted: bool, steps: usize) -> Self {
        Self {
            acceptance,
            accepted,
            steps,
            diverged: false,
            hit_wall: false,
        }
    }
}

impl Move {
    pub fn name(self) -> &'static str {
        self.descriptor().name
    }

    #[inline(always)]
    pub(super) fn turn(self) -> Turn {
        self.descriptor().turn
    }

    /// The move whose turn this one takes.
    #[inline(always)]
    pub(super) fn owner(self) -> Self {
        match self.turn() {
            Turn::Own => self,
            Turn::InsteadOf(owner) | Turn::After(owner) => owner,
        }
    }

    #[inline(always)]
    pub(super) fn applies(self, shape: &Shape, tuning: &Tuning) -> bool {
        (self.descriptor().applies)(shape, tuning)
    }

    #[inline]
    pub(super) fn price(self, shape: &Shape, tuning: &Tuning) -> f64 {
        (self.descriptor().price)(shape, tuning)
    }
}

#[inline]
pub fn fill_normal(rng: &mut Generator, values: &mut [f64]) {
    values
        .iter_mut()
        .for_each(|value| *value = standard_normal(rng));
}

/// The chance of acceptance, which is zero where arithmetic broke down.
#[inline]
fn acceptance(log_ratio: f64) -> f64 {
    if log_ratio.is_nan() {
        0.0
    } else {
        log_ratio.min(0.0).exp()
    }
}
