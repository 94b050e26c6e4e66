/// Ceilings that keep a corrupt or hostile file from taking all the time or memory.
///
/// Each is the open option named in its comment; the defaults are in `plugin-manifest/`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Limits {
    /// `MAX_UNPACKED_MB`, in bytes: the files of one exchange or transfer.
    pub unpacked_bytes: u64,
    /// `MAX_ARCHIVE_DEPTH`: archives inside archives.
    pub archive_depth: usize,
    /// `MAX_MEMBERS`: entries in one archive.
    pub members: usize,
    /// `MAX_VERTICES`: vertices in all the shapes of one lot or transfer.
    pub vertices: usize,
    /// `MAX_COMPOSITE_DEPTH`: objects made of objects.
    pub composite_depth: usize,
    /// `MAX_FORMAT_REPEAT`: subfields that one ISO 8211 format expands to.
    pub format_repeat: usize,
    /// `MAX_FINDINGS`: findings kept for one lot or transfer.
    pub findings: usize,
}
