//! A look at a variable's chains that is cheap enough to take after every run.

/// The cuts are quantiles of this many draws, spread over all chains.
const SAMPLED: usize = 64;
/// Batches in each chain.
const BATCHES: usize = 8;

/// The least effective size, by batch means, of being below a low, a middle or a high cut. Chains that
/// disagree have a small one. It needs no sorting of the draws, and bears heavy tails. A variable that
/// never varies gets infinity.
pub fn rough_ess(chains: &[&[f64]]) -> f64 {
    let length = chains.first().map_or(0, |chain| chain.len());
    if length < BATCHES {
        return f64::INFINITY;
    }
    let mut sample: [f64; SAMPLED] =
        std::array::from_fn(|at| chains[at % chains.len()][at * length / SAMPLED]);
    sample.sort_unstable_by(f64::total_cmp);
    // Ties fall on both sides of the median, and on the inner side of the other cuts.
    let (middle, tail) = (sample[SAMPLED / 2], SAMPLED / 20);
    let cuts = [
        sample[tail],
        middle,
        middle.next_up(),
        sample[SAMPLED - 1 - tail].next_up(),
    ];
    let batches = || {
        chains
            .iter()
            .flat_map(|chain| chain.chunks_exact(length / BATCHES).take(BATCHES))
    };
    let ess = |cut: f64| {
        let share = |batch: &[f64]| {
            batch.iter().map(|&x| u64::from(x < cut)).sum::<u64>() as f64 / batch.len() as f64
        };
        let (sum, squares) = batches()
            .map(share)
            .fold((0.0, 0.0), |(sum, squares), p| (sum + p, squares + p * p));
        let count = (BATCHES * chains.len()) as f64;
        let between = (squares - sum * sum / count) / (count - 1.0);
        sum * (1.0 - sum / count) / between.abs()
    };
    cuts.into_iter().map(ess).fold(f64::INFINITY, f64::min)
}
