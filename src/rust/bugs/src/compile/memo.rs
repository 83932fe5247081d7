//! Remembers the values of expressions that a loop would otherwise compute again and again.

use super::resolve::Node;
use super::value::Value;
use crate::algebra::Scalar;
use rustc_hash::FxHashMap;

#[derive(Clone, Default)]
pub struct Memo {
    /// Serves while only loops that the expression ignores move on.
    latest: Option<(Vec<i32>, Value)>,
    /// Serves a summary that comes round again, such as `mean(x[, j])` in loops over `i` and `j`.
    earlier: FxHashMap<Vec<i32>, Scalar>,
}

fn uses(node: &Node, depth: usize) -> bool {
    node.counters >> depth & 1 == 1
}

fn key(node: &Node, counters: &[i32]) -> Vec<i32> {
    let used = counters
        .iter()
        .enumerate()
        .filter(|(depth, _)| uses(node, *depth));
    used.map(|(_, &counter)| counter).collect()
}

impl Memo {
    pub fn recall(&self, node: &Node, counters: &[i32]) -> Option<Value> {
        let (then, value) = self.latest.as_ref()?;
        let mut pairs = then.iter().zip(counters).enumerate();
        if pairs.all(|(depth, (then, now))| then == now || !uses(node, depth)) {
            return Some(value.clone());
        }
        let earlier = node
            .comes_round()
            .then(|| self.earlier.get(&key(node, counters)))??;
        Some(Value::Scalar(*earlier))
    }

    pub fn keep(&mut self, node: &Node, counters: &[i32], value: &Value) {
        if let (Value::Scalar(scalar), true) = (value, node.comes_round()) {
            self.earlier.insert(key(node, counters), *scalar);
        }
        let mut then = self
            .latest
            .take()
            .map(|latest| latest.0)
            .unwrap_or_default();
        counters.clone_into(&mut then);
        self.latest = Some((then, value.clone()));
    }
}
