/// Items gathered under small integer keys, such as the arcs of each face, in two flat lists.
#[derive(Clone, Debug)]
pub(crate) struct Grouped<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Grouped<T> {
    /// Keys are below `key_count`. The items of a key keep their order.
    pub(crate) fn new(key_count: usize, pairs: &[(u32, T)]) -> Self {
        let mut starts = vec![0; key_count + 2];
        pairs
            .iter()
            .for_each(|&(key, _)| starts[key as usize + 2] += 1);
        (2..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut items: Vec<T> = pairs.iter().map(|&(_, item)| item).collect();
        for &(key, item) in pairs {
            let next = &mut starts[key as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        }
        Self { starts, items }
    }

    /// In the order of their keys.
    pub(crate) fn into_items(self) -> Vec<T> {
        self.items
    }

    pub(crate) fn get_mut(&mut self, key: usize) -> &mut [T] {
        &mut self.items[self.starts[key] as usize..self.starts[key + 1] as usize]
    }

    pub(crate) fn get(&self, key: usize) -> &[T] {
        &self.items[self.starts[key] as usize..self.starts[key + 1] as usize]
    }
}
