//! The planner: every pass, in order, with its precondition and the reason for its place.

use super::Rule;
use super::precedence::{self, FEW_DISCRETE, MANY_DISCRETE, Normals};
use super::problem::Problem;
use super::reparameterisation::Reparameterisation;
use super::rules::sum_out::{self, Reach};
use super::rules::{assemble, blocks, censoring, conjugate, constraints, forward, gaussian};
use super::rules::{inclusion, recentre, relax, sharpen, singles, unconstrain, whiten};
use super::steps::{self, Step};
use crate::algebra::{Graph, Substitution, Sum};
use crate::diagnostic::Diagnostic;
use crate::network::Network;

pub struct Pass {
    pub name: &'static str,
    /// The pass is skipped when this is switched off.
    pub rule: Option<Rule>,
    /// Why it stands where it does.
    pub place: &'static str,
    precondition: fn(&Planner) -> bool,
    run: fn(&mut Planner),
}

/// The problem, and what passes hand to later ones. Rules see only the problem.
pub struct Planner<'a> {
    pub problem: Problem<'a>,
    pub steps: Vec<Step>,
    pub reparameterisations: Vec<Box<dyn Reparameterisation>>,
    /// For each factor, whether it bears on the posterior, and whether it is still to be written.
    pub informs: Vec<bool>,
    unwritten: Vec<bool>,
    /// The variables that totals fix.
    solved: Substitution,
    /// How many discrete unknowns the series left.
    discrete: usize,
    /// The log density before anything continuous was integrated out, if discrete updates need it.
    uncollapsed: Option<Sum>,
    normals: Option<Normals>,
    /// Continuous slots that no block took.
    loose: Vec<usize>,
    error: Option<Diagnostic>,
}

const ALWAYS: fn(&Planner) -> bool = |_| true;

pub const PASSES: &[Pass] = &[
    Pass {
        name: "forward",
        rule: Some(Rule::Forward),
        place: "First, so that no rule spends work on what the data do not inform.",
        precondition: ALWAYS,
        run: |it| match forward::simulate_uninformed(&mut it.problem) {
            Ok(informs) => (it.unwritten, it.informs) = (informs.clone(), informs),
            Err(error) => it.error = Some(error),
        },
    },
    Pass {
        name: "censoring",
        rule: Some(Rule::Censoring),
        place: "It reads factors, and replaces some before they are written.",
        precondition: ALWAYS,
        run: |it| censoring::integrate(&mut it.problem, &mut it.unwritten),
    },
    Pass {
        name: "totals",
        rule: Some(Rule::Constraint),
        place: "An observed sum has no density, so it must be solved before factors are written.",
        precondition: ALWAYS,
        run: |it| it.solved = constraints::solve_totals(&mut it.problem, &mut it.unwritten),
    },
    Pass {
        name: "assemble",
        rule: None,
        place: "Every later pass works on the log density that this writes.",
        precondition: ALWAYS,
        run: |it| assemble::write(&mut it.problem, &it.unwritten, &mut it.solved),
    },
    Pass {
        name: "bounds",
        rule: Some(Rule::Constraint),
        place: "Sums, integrals and changes of variables all read the bounds.",
        precondition: ALWAYS,
        run: |it| constraints::tighten_bounds(&mut it.problem),
    },
    Pass {
        name: "series",
        rule: Some(Rule::SumOut),
        place: "A series is recognised only before tables have wrapped its terms.",
        precondition: ALWAYS,
        run: |it| sum_out::series(&mut it.problem),
    },
    Pass {
        name: "census",
        rule: None,
        place: "The next passes go by one count, which their own work must not change.",
        precondition: ALWAYS,
        run: |it| it.discrete = it.problem.free_slots(true).len(),
    },
    Pass {
        name: "inclusion",
        rule: Some(Rule::Inclusion),
        place: "An indicator is recognised only before it is summed out.",
        precondition: |it| it.discrete > 0,
        run: |it| {
            let mut switches = inclusion::find(&mut it.problem);
            precedence::switches_yield_to_normals(&it.problem, &mut switches, it.discrete);
            if !switches.is_empty() {
                inclusion::pair(&mut it.problem, &switches, unconstrain::unconstrain);
            }
        },
    },
    Pass {
        name: "tables",
        rule: Some(Rule::SumOut),
        place: "Integrating out their parameters first would tie many labels together.",
        precondition: |it| precedence::labels_go_first(&it.problem, it.discrete),
        run: |it| {
            let reach = Reach::early(it.discrete > MANY_DISCRETE);
            sum_out::tables(&mut it.problem, reach);
            sum_out::tallies(&mut it.problem, reach);
        },
    },
    Pass {
        name: "windows",
        rule: Some(Rule::SumOut),
        place: "It needs counts that share no term with another discrete unknown.",
        precondition: |it| it.discrete > FEW_DISCRETE,
        run: |it| sum_out::windows(&mut it.problem),
    },
    Pass {
        name: "uncollapsed",
        rule: None,
        place: "After integration, each of many discrete updates would cost the whole density.",
        precondition: |it| it.problem.free_slots(true).len() > MANY_DISCRETE,
        run: |it| it.uncollapsed = Some(it.problem.log_density.clone()),
    },
    Pass {
        name: "truncated_gaussian",
        rule: Some(Rule::Gaussian),
        place: "The terms are quadratic only on the model's own scale.",
        precondition: ALWAYS,
        run: |it| gaussian::integrate_bounded(&mut it.problem),
    },
    Pass {
        name: "conjugate",
        rule: Some(Rule::Conjugate),
        place: "The terms are conjugate only on the model's own scale.",
        precondition: ALWAYS,
        run: |it| conjugate::integrate(&mut it.problem, precedence::precisions_yield_to_normals),
    },
    Pass {
        name: "sharpen",
        rule: None,
        place: "Its form of a density hides conjugacy, and wants its logarithms fused with what follows.",
        precondition: ALWAYS,
        run: |it| sharpen::sharpen(&mut it.problem),
    },
    Pass {
        name: "unconstrain",
        rule: None,
        place: "Log-normal nodes become normal, and all later passes want the whole line.",
        precondition: ALWAYS,
        run: |it| unconstrain::unconstrain(&mut it.problem),
    },
    Pass {
        name: "share_normals",
        rule: None,
        place: "The next two passes compete for the same nodes.",
        precondition: |it| !it.problem.free_slots(false).is_empty(),
        run: |it| it.normals = precedence::share_normals(&mut it.problem),
    },
    Pass {
        name: "gaussian",
        rule: Some(Rule::Gaussian),
        place: "What is exactly normal goes before what is only nearly so.",
        precondition: |it| it.normals.is_some(),
        run: |it| {
            let Some(Normals {
                degrees,
                exact,
                effects,
                reference,
            }) = &mut it.normals
            else {
                return;
            };
            if let Some(mut degrees) = degrees.take() {
                gaussian::integrate_unbounded(
                    &mut it.problem,
                    &mut degrees,
                    exact,
                    reference,
                    &effects.concat(),
                );
            }
        },
    },
    Pass {
        name: "whiten",
        rule: Some(Rule::Whiten),
        place: "It climbs the log density, so wants it as small as exact rules can make it.",
        precondition: |it| {
            it.normals
                .as_ref()
                .is_some_and(|normals| !normals.effects.is_empty())
        },
        run: |it| {
            let Some(Normals {
                effects, reference, ..
            }) = it.normals.take()
            else {
                return;
            };
            let may_use_discrete = it.uncollapsed.is_none();
            let change = whiten::standardise(&mut it.problem, effects, reference, may_use_discrete);
            it.reparameterisations.extend(change);
        },
    },
    Pass {
        name: "late_tables",
        rule: Some(Rule::SumOut),
        place: "A few labels wait until the continuous nodes around them are integrated out.",
        precondition: |it| it.uncollapsed.is_none(),
        run: |it| {
            let reach = Reach::late(it.problem.free_slots(false).is_empty());
            sum_out::tables(&mut it.problem, reach);
        },
    },
    Pass {
        name: "recentre",
        rule: Some(Rule::Recentre),
        place: "It suits any effect, so takes those that no better rule would.",
        precondition: ALWAYS,
        run: |it| {
            it.reparameterisations
                .extend(recentre::recentre(&mut it.problem))
        },
    },
    Pass {
        name: "blocks",
        rule: None,
        place: "The log density is final, so steps can be compiled.",
        precondition: |it| !it.problem.free_slots(false).is_empty(),
        run: |it| (it.steps, it.loose) = blocks::share(&mut it.problem),
    },
    Pass {
        name: "singles",
        rule: None,
        place: "It takes whatever is left. Discrete steps come last, after what they condition on is drawn.",
        precondition: ALWAYS,
        run: |it| {
            it.steps.extend(singles::share(
                &mut it.problem,
                &it.loose,
                it.uncollapsed.take(),
            ))
        },
    },
    Pass {
        name: "relax",
        rule: Some(Rule::Relax),
        place: "It joins the slots of finished steps.",
        precondition: |it| it.problem.is_on(Rule::Nuts),
        run: |it| {
            it.reparameterisations
                .extend(relax::relax(&mut it.problem, &it.steps))
        },
    },
    Pass {
        name: "verify",
        rule: None,
        place: "Last, so that an omission by any pass is an error and not a wrong posterior.",
        precondition: ALWAYS,
        run: |it| it.error = steps::verify(&it.problem, &it.steps).err(),
    },
];

impl Pass {
    /// Tells whether it ran.
    pub fn run_if_due(&self, planner: &mut Planner) -> Result<bool, Diagnostic> {
        let is_on = self.rule.is_none_or(|rule| planner.problem.is_on(rule));
        let is_due = is_on && (self.precondition)(planner);
        if is_due {
            (self.run)(planner);
        }
        planner.error.take().map_or(Ok(is_due), Err)
    }
}

impl<'a> Planner<'a> {
    pub fn new(graph: &'a mut Graph, network: &'a Network, disabled: &'a [Rule]) -> Self {
        Self {
            problem: Problem::new(graph, network, disabled),
            steps: Vec::new(),
            reparameterisations: Vec::new(),
            informs: Vec::new(),
            unwritten: Vec::new(),
            solved: Substitution::default(),
            discrete: 0,
            uncollapsed: None,
            normals: None,
            loose: Vec::new(),
            error: None,
        }
    }
}
