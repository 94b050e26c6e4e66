//! Arpent's own codes for files and archives.

codes! {
    A001 LIMIT_EXCEEDED Error "Limit exceeded"
    A003 UNREADABLE_INPUT Error "Unreadable file or archive"
    A004 NO_EXCHANGE Error "Archive without an exchange"
    A030 UNSUPPORTED_ARCHIVE Error "Encrypted or unsupported archive"
    A031 DEAD_LINK Error "Link that leads nowhere"
    A032 NO_CATALOG Error "Modules without a catalog"
    A033 DUPLICATE_FILE Info "Copy of a file"
}
