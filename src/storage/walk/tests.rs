//! Seeded random deliveries, in which every file must end as it should.

use std::collections::BTreeMap;
use std::io::{Cursor, Write};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;

use super::listing::each_outcome;
use super::*;
use crate::diag::Limits;
use crate::storage::{Doubt, File, Native, Stamp};

const LIMITS: Limits = Limits {
    unpacked_bytes: 1 << 20,
    archive_depth: 9,
    members: 100,
    vertices: 0,
    composite_depth: 0,
    format_repeat: 0,
    findings: 0,
};

struct Ours;

impl Sieve for Ours {
    fn is_own(&self, name: &str) -> bool {
        name.ends_with(".own")
    }

    fn may_hold(&self, label: &str) -> bool {
        !label.contains("unwanted")
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Fate {
    Read(Vec<u8>),
    Unpacked,
    Duplicate,
    Unwanted,
    Foreign,
    Failed(&'static str),
}

enum Node {
    File(Vec<u8>),
    Link(String),
}

/// Paths within a folder or an archive.
type Tree = Vec<(String, Node)>;

struct Maker {
    rng: Rng,
    expected: BTreeMap<String, Fate>,
}

impl Maker {
    fn tree(&mut self, prefix: &str, depth: usize) -> Tree {
        let mut tree = Tree::new();
        for number in 0..self.rng.usize(1..6) {
            let stem = format!(
                "{}{number}",
                self.rng.choice(["", "", "St.Malo/", "a.csv/b/"]).unwrap()
            );
            self.add(&mut tree, prefix, &stem, depth);
        }
        self.rng.shuffle(&mut tree);
        tree
    }

    fn add(&mut self, tree: &mut Tree, prefix: &str, stem: &str, depth: usize) {
        let bytes: Vec<u8> = (0..self.rng.usize(..1500))
            .map(|_| self.rng.alphabetic() as u8)
            .collect();
        let name = stem.rsplit('/').next().unwrap();
        let (suffix, node, fate) = match self.rng.usize(..if depth < 3 { 11 } else { 8 }) {
            0 => (".own", Node::File(bytes.clone()), Fate::Read(bytes)),
            1 => (".pdf", Node::File(bytes), Fate::Foreign),
            2 => (".unwanted.zip", Node::File(bytes), Fate::Unwanted),
            3 => (
                ".rar",
                Node::File(b"Rar!\x1a\x07\x01\0".into()),
                Fate::Failed("A030"),
            ),
            4 => (".zip", Node::File(bytes), Fate::Failed("A003")),
            5 => ("", Node::Link("gone".to_owned()), Fate::Failed("A031")),
            6 => (
                ".own",
                Node::Link(format!("{name}.own")),
                Fate::Failed("A031"),
            ),
            7 => {
                tree.push((format!("{stem}.bin"), Node::File(bytes.clone())));
                self.expected
                    .insert(format!("{prefix}{stem}.bin"), Fate::Foreign);
                (
                    ".own",
                    Node::Link(format!("./{name}.bin")),
                    Fate::Read(bytes),
                )
            }
            _ => {
                let suffix = self
                    .rng
                    .choice([".zip", ".tar.bz2", ".7z", ".download"])
                    .unwrap();
                let inner = self.tree(&format!("{prefix}{stem}{suffix}/"), depth + 1);
                (suffix, Node::File(self.pack(&inner)), Fate::Unpacked)
            }
        };
        self.expected
            .insert(format!("{prefix}{stem}{suffix}"), fate);
        tree.push((format!("{stem}{suffix}"), node));
    }

    /// In any container, whatever the name says.
    fn pack(&mut self, tree: &Tree) -> Vec<u8> {
        match self.rng.usize(..4) {
            0 => as_zip(tree),
            1 => as_tar(tree),
            2 => {
                let mut encoder =
                    flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
                encoder.write_all(&as_tar(tree)).unwrap();
                encoder.finish().unwrap()
            }
            _ => {
                let level = ruzstd::encoding::CompressionLevel::Uncompressed;
                let frame = |part: &[u8]| ruzstd::encoding::compress_to_vec(part, level);
                as_tar(tree).chunks(3000).flat_map(frame).collect()
            }
        }
    }
}

fn as_tar(tree: &Tree) -> Vec<u8> {
    let mut tar = tar::Builder::new(Vec::new());
    for (path, node) in tree {
        let mut header = tar::Header::new_gnu();
        match node {
            Node::File(bytes) => {
                header.set_size(bytes.len() as u64);
                tar.append_data(&mut header, path, &bytes[..]).unwrap();
            }
            Node::Link(target) => {
                header.set_size(0);
                header.set_entry_type(tar::EntryType::Symlink);
                tar.append_link(&mut header, path, target).unwrap();
            }
        }
    }
    tar.into_inner().unwrap()
}

fn as_zip(tree: &Tree) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (path, node) in tree {
        match node {
            Node::File(bytes) => {
                zip.start_file(path, options).unwrap();
                zip.write_all(bytes).unwrap();
            }
            Node::Link(target) => zip.add_symlink(path, target, options).unwrap(),
        }
    }
    zip.finish().unwrap().into_inner()
}

#[cfg(unix)]
fn save(tree: &Tree, root: &Path) {
    for (path, node) in tree {
        let path = root.join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        match node {
            Node::File(bytes) => std::fs::write(path, bytes).unwrap(),
            Node::Link(target) => std::os::unix::fs::symlink(target, path).unwrap(),
        }
    }
}

struct Ledger<'l> {
    reader: &'l Reader<'l>,
    fates: BTreeMap<String, Fate>,
    work: u64,
}

impl Receiver for Ledger<'_> {
    fn room(&self) -> u64 {
        LIMITS.unpacked_bytes
    }

    fn receive(&mut self, label: &str, outcome: Outcome<File>, work: u64) {
        self.work += work;
        self.enter(label, outcome, |file| file.bytes);
    }
}

impl Ledger<'_> {
    fn enter<Own>(
        &mut self,
        label: &str,
        outcome: Outcome<Own>,
        read: impl FnOnce(Own) -> Vec<u8>,
    ) {
        let fate = match outcome {
            Outcome::Own(own) => Fate::Read(read(own)),
            Outcome::Archive(archive) => {
                let ending = self.reader.unpack(&archive, 1, self);
                self.work += ending.work;
                ending
                    .fault
                    .map_or(Fate::Unpacked, |fault| Fate::Failed(fault.code.id))
            }
            Outcome::Duplicate => Fate::Duplicate,
            Outcome::Unwanted => Fate::Unwanted,
            Outcome::Foreign => Fate::Foreign,
            Outcome::Failed(finding) => {
                assert_eq!(finding.file(), Some(label));
                Fate::Failed(finding.code.id)
            }
        };
        assert_eq!(self.fates.insert(label.to_owned(), fate), None, "{label}");
    }
}

/// Also checks that the work of the archives adds up to their size.
fn fates_in(root: &Path, is_cancelled: &(dyn Fn() -> bool + Sync)) -> BTreeMap<String, Fate> {
    let reader = Reader {
        files: &Native,
        sieve: &Ours,
        limits: &LIMITS,
        is_cancelled,
        doubt: &Doubt::default(),
    };
    let mut ledger = Ledger {
        reader: &reader,
        fates: BTreeMap::new(),
        work: 0,
    };
    let mut packed_bytes = 0;
    let walked = each_outcome(
        root,
        &Native,
        &Ours,
        &mut Stamp::default(),
        &mut |label, outcome| {
            if let Outcome::Archive(archive) = &outcome {
                packed_bytes += archive.size;
            }
            ledger.enter(label, outcome, |input| {
                reader.read(&input, 9999).unwrap().bytes
            });
            Ok(())
        },
    );
    walked.unwrap();
    assert_eq!(ledger.work, packed_bytes);
    ledger.fates
}

#[cfg(unix)]
#[test]
fn every_file_has_one_outcome_and_the_right_one() {
    for seed in 0..150 {
        let mut maker = Maker {
            rng: Rng::with_seed(seed),
            expected: BTreeMap::new(),
        };
        let mut tree = maker.tree("", 0);
        tree.push(("up".to_owned(), Node::Link(".".to_owned())));
        maker.expected.insert("up".to_owned(), Fate::Duplicate);
        let root = tempfile::tempdir().unwrap();
        save(&tree, root.path());
        assert_eq!(
            fates_in(root.path(), &|| false),
            maker.expected,
            "seed {seed}"
        );
    }
}

#[test]
fn a_cancellation_stops_within_a_member() {
    let root = tempfile::tempdir().unwrap();
    let tree = vec![
        ("a.pdf".to_owned(), Node::File(vec![1; 900_000])),
        ("b.own".to_owned(), Node::File(vec![1])),
    ];
    std::fs::write(root.path().join("all.tar"), as_tar(&tree)).unwrap();
    let questions = AtomicUsize::new(0);
    let fates = fates_in(root.path(), &|| {
        questions.fetch_add(1, Ordering::Relaxed) >= 12
    });
    assert_eq!(
        fates.keys().collect::<Vec<_>>(),
        ["all.tar", "all.tar/a.pdf"]
    );
    assert_eq!(questions.into_inner(), 13);
}
