//! The large allocations of a decoder, which its thread keeps for the next one.
//!
//! Most archives have only a block or two, too few to pay for faulting in new pages.

use std::cell::Cell;

use super::block::Tables;

/// How many tables of other threads outlast a decoder. An archive that needs more is large enough
/// to pay for them.
const KEPT_OTHER_TABLES: usize = 3;

thread_local! {
    /// Unlike a shared pool, this has no lock that a fork could leave held.
    static SPARE: Cell<Option<Box<Workspace>>> = const { Cell::new(None) };
}

pub(super) struct Workspace {
    /// The text of the block that is being read.
    pub(super) text: Vec<u8>,
    /// The tables of the caller's thread.
    pub(super) tables: Tables,
    /// The tables of the threads that share its work.
    pub(super) other_tables: Vec<Tables>,
}

impl Workspace {
    /// What the thread's last decoder left, or a new one.
    pub(super) fn reuse() -> Box<Self> {
        match SPARE.try_with(Cell::take) {
            Ok(Some(workspace)) => workspace,
            _ => Box::new(Self {
                text: Vec::new(),
                tables: Tables::new(),
                other_tables: Vec::new(),
            }),
        }
    }

    pub(super) fn leave(mut self: Box<Self>) {
        self.other_tables.truncate(KEPT_OTHER_TABLES);
        // This fails only while the thread is ending, when there is nobody to leave it to.
        let _ = SPARE.try_with(|spare| spare.set(Some(self)));
    }
}
