//! The one place that decides what damage does to a read.

use super::{Options, choice};
use crate::diag::{Error, Finding, Message, Result, message};

choice! {
    /// What to do with input that has lost data, such as a cut or missing file.
    #[non_exhaustive]
    pub enum OnError {
        /// Read what is sound and report the rest. Fail if nothing is sound.
        Auto = "AUTO",
        /// Fail on any damage.
        Fail = "FAIL",
        /// Also read what is left of a damaged lot or archive.
        Salvage = "SALVAGE",
    }
}

/// How much of a dataset some damage takes away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Loss {
    /// A part that findings can name, such as one sheet or one module.
    Part,
    /// An unknown share of what was read.
    Unbounded,
    Everything,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct DamagePolicy {
    on_error: OnError,
    /// Whoever asks for a check wants to hear of everything, not of the first damage alone.
    is_check: bool,
}

impl DamagePolicy {
    pub(crate) fn parse(options: &Options) -> Result<Self> {
        Ok(Self {
            on_error: options.choice("ON_ERROR")?.unwrap_or(OnError::Auto),
            is_check: options.flag("CHECK")?,
        })
    }

    /// Whether a damaged lot is read as far as it goes, rather than skipped.
    pub(crate) fn keeps_damaged(self, is_salvageable: bool) -> bool {
        self.is_check || (self.on_error == OnError::Salvage && is_salvageable)
    }

    pub(crate) fn is_fatal(self, loss: Loss) -> bool {
        match (self.on_error, loss) {
            (OnError::Fail, _) => true,
            _ if self.is_check => false,
            (_, Loss::Everything) | (OnError::Auto, Loss::Unbounded) => true,
            _ => false,
        }
    }

    /// The error of a read that `damage` stops. `others` counts the further lots that are damaged.
    pub(crate) fn refusal(
        root: &std::path::Path,
        damage: &Finding,
        others: usize,
        is_salvageable: bool,
    ) -> Error {
        let mut cause = damage.in_full();
        if others > 0 {
            cause = message!(
                "{cause}, and {others} more exchanges are damaged",
                cause,
                others
            );
        }
        let advice: Message = if is_salvageable {
            message!("Set the open option ON_ERROR=SALVAGE to read what is left")
        } else {
            message!("No ON_ERROR setting can recover it")
        };
        Error::damaged(
            damage,
            message!(
                "{root}: {cause}. {advice}.",
                root = root.display(),
                cause,
                advice
            ),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_setting_tolerates_a_wider_loss() {
        let fatal = |on_error, is_check| {
            [Loss::Part, Loss::Unbounded, Loss::Everything]
                .map(|loss| DamagePolicy { on_error, is_check }.is_fatal(loss))
        };
        assert_eq!(fatal(OnError::Fail, true), [true, true, true]);
        assert_eq!(fatal(OnError::Auto, false), [false, true, true]);
        assert_eq!(fatal(OnError::Salvage, false), [false, false, true]);
        assert_eq!(fatal(OnError::Auto, true), [false, false, false]);
    }
}
