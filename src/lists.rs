//! Many short lists in one allocation, and sets that merge.

use std::ops::Index;

/// Lists of indices, such as the nodes of each cell.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Lists {
    /// List i is `items[starts[i]..starts[i + 1]]`.
    pub starts: Vec<usize>,
    pub items: Vec<u32>,
}

impl Default for Lists {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl Lists {
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = u32>) {
        self.items.extend(list);
        self.starts.push(self.items.len());
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> + Clone {
        self.starts.windows(2).map(|ends| &self.items[ends[0]..ends[1]])
    }

    pub fn list_mut(&mut self, index: usize) -> &mut [u32] {
        &mut self.items[self.starts[index]..self.starts[index + 1]]
    }

    /// `count` lists from pairs of (list, item), each in the order given.
    pub fn grouped(count: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut starts = vec![0; count + 2];
        pairs.clone().for_each(|(list, _)| starts[list as usize + 2] += 1);
        (2..count + 2).for_each(|i| starts[i] += starts[i - 1]);
        let mut items = vec![0; starts[count + 1]];
        pairs.for_each(|(list, item)| {
            items[starts[list as usize + 1]] = item;
            starts[list as usize + 1] += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    /// For each of `count` items, the lists that hold it.
    pub fn transposed(&self, count: usize) -> Self {
        Self::grouped(
            count,
            self.iter().zip(0..).flat_map(|(list, i)| list.iter().map(move |&item| (item, i))),
        )
    }

    pub fn concatenated(parts: Vec<Self>) -> Self {
        let mut all = Self::default();
        all.items.reserve_exact(parts.iter().map(|part| part.items.len()).sum());
        for part in parts {
            all.starts.extend(part.starts[1..].iter().map(|start| start + all.items.len()));
            all.items.extend(part.items);
        }
        all
    }
}

impl Index<usize> for Lists {
    type Output = [u32];
    #[inline]
    fn index(&self, index: usize) -> &[u32] {
        &self.items[self.starts[index]..self.starts[index + 1]]
    }
}

/// Union-find. A set's root is its lowest member.
#[derive(Debug, Clone)]
pub(crate) struct DisjointSets(Vec<u32>);

impl DisjointSets {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    pub fn root(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            let grandparent = self.0[self.0[member as usize] as usize];
            self.0[member as usize] = grandparent;
            member = grandparent;
        }
        member
    }

    pub fn join(&mut self, members: &[u32]) {
        let Some(&first) = members.first() else { return };
        let mut root = self.root(first);
        for &member in &members[1..] {
            let other = self.root(member);
            self.0[root.max(other) as usize] = root.min(other);
            root = root.min(other);
        }
    }
}
