//! Each thread keeps the buffers of one sheet's files for the next, since fresh memory costs a fault a page.

use std::cell::RefCell;
use std::sync::Once;

/// The allocator reuses smaller blocks by itself.
const MIN_BYTES: usize = 32 << 10;
/// For each thread: a few times the largest real lot.
const MAX_KEPT_BYTES: usize = 12 << 20;

/// All that reading one of the largest real lots takes, and more.
pub(crate) const REUSED_BYTES: usize = 16 << 20;

/// glibc hands large blocks back to the system until it has seen a larger one freed, and each sheet would then
/// fault the same pages in again: a tenth of the time to read it. This block is never touched, so it costs nothing.
pub(crate) fn let_the_allocator_reuse_memory() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        drop(std::hint::black_box(Vec::<u8>::with_capacity(
            REUSED_BYTES + MIN_BYTES,
        )))
    });
}

thread_local! {
    /// From the smallest.
    static KEPT: RefCell<Vec<Vec<u8>>> = const { RefCell::new(Vec::new()) };
}

/// An empty buffer with room for `size` bytes.
pub(super) fn take(size: usize) -> Vec<u8> {
    if size < MIN_BYTES {
        return Vec::with_capacity(size);
    }
    KEPT.with_borrow_mut(|kept| {
        let index = kept.partition_point(|buffer| buffer.capacity() < size);
        // A much larger buffer would be held for nothing while its file waits its turn.
        if kept
            .get(index)
            .is_some_and(|buffer| buffer.capacity() <= 4 * size)
        {
            return kept.remove(index);
        }
        // The allocator can make the new buffer of the pages of those that are too small.
        kept.drain(..index);
        Vec::with_capacity(size)
    })
}

pub(crate) fn give_back(mut buffer: Vec<u8>) {
    if !(MIN_BYTES..=MAX_KEPT_BYTES).contains(&buffer.capacity()) {
        return;
    }
    buffer.clear();
    // A thread that is ending has no next sheet.
    let _ = KEPT.try_with(|kept| {
        let mut kept = kept.borrow_mut();
        let index = kept.partition_point(|other| other.capacity() < buffer.capacity());
        kept.insert(index, buffer);
        while kept.iter().map(Vec::capacity).sum::<usize>() > MAX_KEPT_BYTES {
            kept.remove(0);
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_buffer_comes_back_empty_and_only_so_much_is_kept() {
        let used = vec![7; 100_000];
        let address = used.as_ptr();
        give_back(used);
        let again = take(90_000);
        assert_eq!((again.as_ptr(), again.len()), (address, 0));
        (0..20).for_each(|_| give_back(Vec::with_capacity(1 << 20)));
        assert_eq!(KEPT.with_borrow(Vec::len), MAX_KEPT_BYTES >> 20);
    }
}
