//! The maximiser and the transport, apart from any chain.

use super::Run;
use super::zoo::*;
use crate::block::frame::Trace;
use crate::block::maximise;
use crate::block::moves::fill_normal;

#[test]
fn the_maximiser_finds_curved_and_badly_scaled_peaks() {
    let mut position = [-3.0, -4.0];
    assert!(maximise(&mut position, &mut banana(), 100, 1e-10).unwrap() > -1e-10);
    assert!(position.iter().all(|x| x.abs() < 1e-4));
    let mut narrow = ridge(4, 0.99, 30.0);
    assert!(maximise(&mut narrow.start.clone(), &mut narrow, 300, 1e-10).unwrap() > -1e-8);
}

#[test]
fn the_maximiser_respects_walls() {
    let mut position = [1.0, 2.0];
    assert!(maximise(&mut position, &mut walled(2), 100, 1e-10).unwrap() > -1e-3);
    let mut outside = [-1.0, 2.0];
    assert_eq!(
        maximise(&mut outside, &mut walled(2), 100, 1e-10),
        Ok(f64::NEG_INFINITY)
    );
    assert_eq!(outside, [-1.0, 2.0]);
}

#[test]
fn a_fitted_transport_inverts_and_differentiates() {
    for mut case in [banana(), funnel(4, 0.7), whitened(3, 0.3)] {
        let mut run = Run::new(&case, 600, 1);
        run.sweeps(&mut case, 0..600);
        let transport = run.kernel.state.tuning.transport.unwrap();
        let n = case.shape.dimension;
        let trace = &mut Trace::new(transport.leading.len());
        let [mut z, mut x, mut back, mut gradient, mut force] = [(); 5].map(|()| vec![0.0; n]);
        for _ in 0..200 {
            fill_normal(&mut run.rng, &mut z);
            z.iter_mut().for_each(|z| *z *= 1.8);
            let mut level = |i: usize, shift: f64| {
                let mut z = z.clone();
                z[i] += shift;
                transport.push(&z, &mut x, trace) + (case.density)(&x, &mut gradient)
            };
            let slopes: Vec<f64> = (0..n)
                .map(|i| (level(i, 1e-7) - level(i, -1e-7)) / 2e-7)
                .collect();
            let size = 1.0 + level(0, 0.0).abs();
            transport.pull_back(&gradient, trace, &mut force);
            transport.invert(&x, &mut back, trace);
            for i in 0..n {
                assert!(
                    (back[i] - z[i]).abs() < 1e-8,
                    "{}: {back:?} for {z:?}",
                    case.name
                );
                assert!(
                    (force[i] - slopes[i]).abs() < 1e-5 * size,
                    "{}: {force:?} for {slopes:?}",
                    case.name
                );
            }
        }
    }
}
