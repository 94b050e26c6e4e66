//! Builds an R-tree whole, in the form in which SQLite stores it, rather than by inserting one row at a time.
//!
//! SQLite keeps a tree `t` in three plain tables: `t_node` has the nodes, of which number 1 is the root,
//! `t_parent` the parent of each other node, and `t_rowid` the leaf of each row.

use super::rows::Rows;
use crate::geopackage::sql::Outcome;
use crate::model::Bounds;

/// What SQLite uses for two dimensions, with pages of 2 kB or more.
const NODE_CAPACITY: usize = 51;
const NODE_SIZE: usize = 4 + NODE_CAPACITY * 24;
const ROOT: i64 = 1;

/// A row in a leaf, or a node in its parent.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    id: i64,
    min: [f32; 2],
    max: [f32; 2],
}

impl Entry {
    /// The box is rounded outwards, so that no search misses the row.
    pub(super) fn new(id: i64, bounds: Bounds) -> Self {
        Self {
            id,
            min: bounds.min.map(round_down),
            max: bounds.max.map(|high| -round_down(-high)),
        }
    }

    fn around(id: i64, children: &[Self]) -> Self {
        let mut parent = Self { id, ..children[0] };
        for child in children {
            for axis in 0..2 {
                parent.min[axis] = parent.min[axis].min(child.min[axis]);
                parent.max[axis] = parent.max[axis].max(child.max[axis]);
            }
        }
        parent
    }

    fn centre(&self, axis: usize) -> f32 {
        self.min[axis] / 2.0 + self.max[axis] / 2.0
    }
}

fn round_down(exact: f64) -> f32 {
    let nearest = exact as f32;
    if f64::from(nearest) > exact {
        nearest.next_down()
    } else {
        nearest
    }
}

/// Sends the rows of the three tables. The entries are in the order of their ids, which are positive.
pub(super) fn pack(
    tree: &str,
    mut entries: Vec<Entry>,
    send: &mut dyn FnMut(Rows) -> Outcome<()>,
) -> Outcome<()> {
    let mut nodes = Rows::new(&format!("{tree}_node"), 2);
    let mut leaves = Holders::default();
    let mut parents = Holders::default();
    let mut last_node = ROOT;
    let mut depth = 0;
    loop {
        let holders = if depth == 0 {
            &mut leaves
        } else {
            &mut parents
        };
        if entries.len() <= NODE_CAPACITY {
            holders.record(ROOT, &entries);
            push_node(ROOT, depth, &entries, &mut nodes);
            break;
        }
        tile(&mut entries);
        let mut level_above = Vec::new();
        for children in entries.chunks(NODE_CAPACITY) {
            last_node += 1;
            holders.record(last_node, children);
            // Only the root states its depth.
            push_node(last_node, 0, children, &mut nodes);
            level_above.push(Entry::around(last_node, children));
            if nodes.is_full() {
                send(nodes.take())?;
            }
        }
        entries = level_above;
        depth += 1;
    }
    send(nodes)?;
    leaves.send(&format!("{tree}_rowid"), send)?;
    parents.send(&format!("{tree}_parent"), send)
}

/// Sort-tile-recursive order: strips from west to east, each from south to north.
fn tile(entries: &mut [Entry]) {
    let along = |axis| move |a: &Entry, b: &Entry| a.centre(axis).total_cmp(&b.centre(axis));
    let nodes_in_strip = entries.len().div_ceil(NODE_CAPACITY).isqrt();
    entries.sort_unstable_by(along(0));
    for strip in entries.chunks_mut(nodes_in_strip * NODE_CAPACITY) {
        strip.sort_unstable_by(along(1));
    }
}

fn push_node(number: i64, depth: u16, entries: &[Entry], nodes: &mut Rows) {
    nodes.push_integer(number);
    nodes.push_blob(|out| {
        let end = out.len() + NODE_SIZE;
        out.extend(depth.to_be_bytes());
        out.extend((entries.len() as u16).to_be_bytes());
        for entry in entries {
            let sides = [entry.min[0], entry.max[0], entry.min[1], entry.max[1]];
            out.extend(entry.id.to_be_bytes());
            out.extend_from_slice(sides.map(f32::to_be_bytes).as_flattened());
        }
        out.resize(end, 0);
    });
}

/// For each id, the node that holds it, or 0.
#[derive(Default)]
struct Holders(Vec<i64>);

impl Holders {
    fn record(&mut self, node: i64, entries: &[Entry]) {
        for entry in entries {
            let index = entry.id as usize;
            if index >= self.0.len() {
                self.0.resize(index + 1, 0);
            }
            self.0[index] = node;
        }
    }

    fn send(self, table: &str, send: &mut dyn FnMut(Rows) -> Outcome<()>) -> Outcome<()> {
        let mut rows = Rows::new(table, 2);
        for (id, node) in (0..).zip(self.0).filter(|&(_, node)| node != 0) {
            rows.push_integer(id);
            rows.push_integer(node);
            if rows.is_full() {
                send(rows.take())?;
            }
        }
        send(rows)
    }
}

#[cfg(test)]
mod tests {
    use rusqlite::Connection;

    use super::*;

    /// Points on a grid of 10 cm, which single precision cannot tell apart in Lambert 93.
    fn point(id: i64) -> [f64; 2] {
        [
            700_000.0 + (id % 60) as f64 / 10.0,
            6_600_000.0 + (id / 60) as f64 / 10.0,
        ]
    }

    fn packed(count: i64) -> Connection {
        let database = Connection::open_in_memory().unwrap();
        let create =
            "CREATE VIRTUAL TABLE t USING rtree(id, minx, maxx, miny, maxy); DELETE FROM t_node";
        database.execute_batch(create).unwrap();
        let entry = |id| {
            Entry::new(
                2 * id,
                Bounds {
                    min: point(id),
                    max: point(id),
                },
            )
        };
        let entries = (1..=count).map(entry).collect();
        pack("t", entries, &mut |rows| Ok(rows.insert(&database)?)).unwrap();
        database
    }

    #[test]
    fn sqlite_finds_every_row_of_a_tree_of_any_depth_and_can_edit_it() {
        for count in [0, 1, 51, 52, 51 * 51, 51 * 51 + 1] {
            let database = packed(count);
            let check =
                || database.query_row("SELECT rtreecheck('t')", [], |row| row.get::<_, String>(0));
            assert_eq!(check().unwrap(), "ok", "{count}");
            let search = "SELECT 1 FROM t WHERE minx <= ?1 AND maxx >= ?1 AND miny <= ?2 AND maxy >= ?2 AND +id = ?3";
            let mut search = database.prepare(search).unwrap();
            for id in (1..=count).rev().step_by(7) {
                let [x, y] = point(id);
                assert!(search.exists((x, y, 2 * id)).unwrap(), "{id} of {count}");
            }
            let edit =
                "INSERT INTO t VALUES (1, 0, 1, 0, 1); DELETE FROM t WHERE id BETWEEN 2 AND 200";
            database.execute_batch(edit).unwrap();
            assert_eq!(check().unwrap(), "ok", "{count}");
        }
    }
}
