//! Why a file cannot be read, in words that can be translated.

use std::{error, fmt, io};

use crate::diag::{Code, Finding, Message, message};

/// What the user can do about a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FaultKind {
    /// The file is cut or corrupt.
    Damage,
    /// The file may be sound, but passes a limit.
    Limit,
    /// The file may be sound, but only another tool can unpack it.
    Unsupported,
    /// The system or the server did not give the file. It may do so next time.
    Access,
    DeadLink,
}

/// It travels inside an [`io::Error`], through decoders that know nothing of it.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub kind: FaultKind,
    pub cause: Message,
}

impl Fault {
    pub(crate) fn damage(cause: Message) -> Self {
        Self::new(FaultKind::Damage, cause)
    }

    pub(crate) fn limit(cause: Message) -> Self {
        Self::new(FaultKind::Limit, cause)
    }

    pub(crate) fn unsupported(cause: Message) -> Self {
        Self::new(FaultKind::Unsupported, cause)
    }

    pub(crate) fn access(cause: Message) -> Self {
        Self::new(FaultKind::Access, cause)
    }

    fn new(kind: FaultKind, cause: Message) -> Self {
        Self { kind, cause }
    }

    pub(crate) fn dead_link(target: impl fmt::Display) -> Self {
        let cause = message!("it is a link to {target}, which is not there", target);
        Self::new(FaultKind::DeadLink, cause)
    }

    pub(crate) fn too_large() -> Self {
        Self::limit(message!("it unpacks to more than MAX_UNPACKED_MB allows"))
    }

    pub(crate) fn cut_short() -> Self {
        Self::damage(message!("it is cut short"))
    }

    pub(crate) fn empty() -> Self {
        Self::damage(message!("the file is empty"))
    }

    pub(crate) fn encrypted() -> Self {
        Self::unsupported(message!("it is encrypted"))
    }

    pub(crate) fn split() -> Self {
        Self::unsupported(message!("archives split into several files are not read"))
    }

    pub(crate) fn unread_method(method: impl fmt::Display) -> Self {
        Self::unsupported(message!(
            "its compression method, {method}, is not read",
            method
        ))
    }

    /// The first cause of an error, however many libraries have wrapped it.
    pub(crate) fn of(error: &io::Error) -> Self {
        let mut is_cut_short = false;
        let mut next: Option<&(dyn error::Error + 'static)> = Some(error);
        while let Some(current) = next {
            if let Some(fault) = current.downcast_ref::<Self>() {
                return fault.clone();
            }
            next = current.source();
            if let Some(error) = current.downcast_ref::<io::Error>() {
                if error.raw_os_error().is_some() {
                    return Self::of_system(error);
                }
                is_cut_short |= error.kind() == io::ErrorKind::UnexpectedEof;
                next = error.get_ref().map(|inner| inner as _);
            }
        }
        if is_cut_short {
            return Self::cut_short();
        }
        Self::damage(message!("it is corrupt ({detail})", detail = error))
    }

    fn of_system(error: &io::Error) -> Self {
        Self::access(match error.kind() {
            io::ErrorKind::NotFound => message!("it does not exist"),
            io::ErrorKind::PermissionDenied => message!("permission is denied"),
            _ => Message::verbatim(error),
        })
    }

    /// The same fault, as that of the archive around the member.
    pub(crate) fn inside(self, member: &str) -> Self {
        let cause = message!("{cause}, in {member}", cause = self.cause, member);
        Self { cause, ..self }
    }

    pub(crate) fn finding(&self, label: &str) -> Finding {
        let cause = &self.cause;
        let (code, message) = match self.kind {
            FaultKind::Damage => (
                Code::UNREADABLE_INPUT,
                message!("cannot be read: {cause}; get a sound copy", cause),
            ),
            FaultKind::Limit => (
                Code::LIMIT_EXCEEDED,
                message!(
                    "cannot be read: {cause}; raise that option if the file is sound",
                    cause
                ),
            ),
            FaultKind::Unsupported => (
                Code::UNSUPPORTED_ARCHIVE,
                message!(
                    "cannot be read: {cause}; unpack it with another tool, and open the result",
                    cause
                ),
            ),
            FaultKind::Access => (
                Code::UNREADABLE_INPUT,
                message!("cannot be read: {cause}", cause),
            ),
            FaultKind::DeadLink => (Code::DEAD_LINK, message!("cannot be read: {cause}", cause)),
        };
        Finding::new(code, message).in_file(label).into_damage()
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause.english())
    }
}

impl error::Error for Fault {}

impl From<Fault> for io::Error {
    fn from(fault: Fault) -> Self {
        Self::other(fault)
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::of(&error)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diag::Language;

    #[test]
    fn a_wrapped_fault_keeps_its_code_and_its_translation() {
        let wrapped = io::Error::other(io::Error::from(Fault::encrypted()));
        let finding = Fault::of(&wrapped).finding("a.zip");
        assert_eq!(finding.code.id, "A030");
        assert!(finding.message(Language::French).contains("il est chiffré"));
    }

    #[test]
    fn what_the_system_refuses_is_not_damage() {
        let error = std::fs::File::open("no/such/file").unwrap_err();
        let finding = Fault::of(&error).finding("file");
        assert_eq!(
            finding.message.english(),
            "cannot be read: it does not exist"
        );
    }
}
