//! A look at a variable's chains that is cheap enough to take after every run.

/// The cuts are quantiles of this many draws, spread over all chains.
const SAMPLED: usize = 64;

/// The largest split R-hat of being below a low, a middle or a high cut. It takes one pass and no
/// sorting, and bears heavy tails. A variable that never varies gets 1.
pub fn rough_rhat(chains: &[&[f64]]) -> f64 {
    let length = chains.first().map_or(0, |chain| chain.len());
    if length < 2 {
        return 1.0;
    }
    let mut sample: [f64; SAMPLED] =
        std::array::from_fn(|at| chains[at % chains.len()][at * length / SAMPLED]);
    sample.sort_unstable_by(f64::total_cmp);
    // Ties fall on both sides of the median, and on the inner side of the other cuts.
    let middle = sample[SAMPLED / 2];
    let cuts = [
        sample[SAMPLED / 10],
        middle,
        middle.next_up(),
        sample[SAMPLED - 1 - SAMPLED / 10].next_up(),
    ];
    let halves = || {
        chains
            .iter()
            .flat_map(|chain| chain.chunks_exact(length / 2).take(2))
    };
    let rhat = |cut: f64| {
        let share = |half: &[f64]| {
            half.iter().map(|&x| u64::from(x < cut)).sum::<u64>() as f64 / half.len() as f64
        };
        let (sum, squares) = halves()
            .map(share)
            .fold((0.0, 0.0), |(sum, squares), p| (sum + p, squares + p * p));
        let count = 2.0 * chains.len() as f64;
        let between = (squares - sum * sum / count) / (count - 1.0);
        (1.0 + between / ((sum - squares) / count)).sqrt()
    };
    cuts.into_iter().map(rhat).fold(1.0, f64::max)
}
