//! Disjoint sets of small whole numbers.

pub struct Groups(Vec<u32>);

impl Groups {
    pub fn new(size: usize) -> Self {
        Self((0..size as u32).collect())
    }

    /// The least member of a number's group.
    pub fn leader(&mut self, mut member: usize) -> usize {
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.leader(a), self.leader(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }

    /// Sorts items into their groups, keeping their order within each.
    pub fn split<T: Copy>(&mut self, items: &[T], member: impl Fn(T) -> usize) -> Vec<Vec<T>> {
        let mut keyed: Vec<(usize, T)> = items
            .iter()
            .map(|&item| (self.leader(member(item)), item))
            .collect();
        keyed.sort_by_key(|entry| entry.0);
        let groups = keyed.chunk_by(|a, b| a.0 == b.0);
        groups
            .map(|group| group.iter().map(|entry| entry.1).collect())
            .collect()
    }
}
