//! Disjoint sets, numbered in a reproducible order.

pub struct UnionFind(Vec<u32>);

impl UnionFind {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// The smallest member of the set that holds `item`.
    pub fn find(&mut self, mut item: usize) -> usize {
        while self.0[item] as usize != item {
            self.0[item] = self.0[self.0[item] as usize];
            item = self.0[item] as usize;
        }
        item
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }

    /// Each item's set, numbered from 0 in order of first members, and the number of sets.
    pub fn into_labels(mut self) -> (Vec<u32>, usize) {
        let mut count = 0;
        for item in 0..self.0.len() {
            // Parents precede their children, so a parent's entry is its label by now.
            let parent = self.0[item] as usize;
            self.0[item] = if parent == item {
                count += 1;
                count - 1
            } else {
                self.0[parent]
            };
        }
        (self.0, count as usize)
    }
}
