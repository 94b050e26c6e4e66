//! Puts each breach in its place.

use crate::diag::{Code, Finding, Findings, Message};
use crate::sdts::transfer::{Address, Module, Transfer};

pub(super) struct Report<'r, 'a> {
    transfer: &'r Transfer<'a>,
    findings: &'r mut Findings,
}

impl<'r, 'a> Report<'r, 'a> {
    pub(super) fn new(transfer: &'r Transfer<'a>, findings: &'r mut Findings) -> Self {
        Self { transfer, findings }
    }

    pub(super) fn on_transfer(&mut self, code: Code, message: Message) {
        let finding = Finding::new(code, message);
        self.findings
            .push(finding.in_file(self.transfer.catalog_label));
    }

    pub(super) fn on_module(&mut self, module: &Module<'_>, code: Code, message: Message) {
        self.findings
            .push(Finding::new(code, message).in_file(module.label));
    }

    /// `text` continues a sentence that starts with the record's name.
    pub(super) fn on_record(&mut self, record: Address, code: Code, text: Message) {
        self.findings
            .push(self.transfer.finding(record, code, text));
    }

    /// For a fault of the encoder, which every record of the module would repeat.
    pub(super) fn on_first(
        &mut self,
        module: usize,
        code: Code,
        breach: impl Fn(Address) -> Option<Message>,
    ) {
        let mut records = self.transfer.addresses_in(module);
        if let Some((record, text)) = records.find_map(|record| Some((record, breach(record)?))) {
            self.on_record(record, code, text);
        }
    }
}
