//! Arpent's own codes for files and archives.

codes! {
    A001 LIMIT_EXCEEDED Error "Limit exceeded"
    A003 UNREADABLE_INPUT Error "Unreadable file or archive"
    A004 NO_EXCHANGE Error "Archive without an exchange"
}
