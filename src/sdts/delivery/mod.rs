//! Makes a dataset of the SDTS transfers at a path.

mod assemble;
mod load;
mod master;
mod merge;
mod survey;

use super::names::is_catalog;
use super::options::OpenOptions;
use super::read::{self, Reading};
use super::transfer::catalog::missing_dictionary;
use crate::dataset::atlas::{Atlas, Page, Role};
use crate::dataset::{Checked, DamagePolicy, Dataset, Delivery, Host, Loss, Stamp, Target};
use crate::diag::{Finding, Result};
use crate::storage::{File, split_folder};
use master::{Master, Search};
use survey::{Survey, is_raster};

pub(crate) struct Transfers {
    survey: Survey,
    search: Search,
    options: OpenOptions,
}

/// All that was read.
struct Outcome {
    readings: Vec<Reading>,
    /// Those that belong to no one transfer.
    findings: Vec<Finding>,
    /// What the first damage among those takes away.
    loss: Loss,
}

fn folder_of(file: &File) -> &str {
    split_folder(&file.label).0
}

impl Transfers {
    pub(crate) fn survey(
        target: &Target,
        options: OpenOptions,
        host: &dyn Host,
        stamp: &mut Stamp,
    ) -> Result<Self> {
        Ok(Self {
            survey: Survey::of(target, &options, host, stamp)?,
            search: Search::new(target, options.dictionary.as_deref(), host.files(), stamp)?,
            options,
        })
    }

    fn read(&self, host: &dyn Host) -> Result<Outcome> {
        let options = &self.options.read;
        let mut loaded = load::load(&self.survey, &options.limits, host)?;
        let files = &mut loaded.files;
        files.sort_by(|one, other| split_folder(&one.label).cmp(&split_folder(&other.label)));
        let mut master = Master::new(&self.search, files, host.files(), &options.limits);
        let mut readings = Vec::new();
        for folder in files.chunk_by(|one, other| folder_of(one) == folder_of(other)) {
            for catalog in folder.iter().filter(|file| is_catalog(file.name())) {
                if is_raster(catalog.name(), folder.iter().map(File::name)) {
                    continue;
                }
                let mut modules: Vec<&File> = folder.iter().collect();
                let wanted = missing_dictionary(catalog, &modules);
                modules.extend(master.files(&wanted, catalog)?);
                readings.push(read::read(catalog, &modules, options));
                loaded.progress.count_transfer()?;
            }
        }
        let mut findings = loaded.faults;
        findings.extend(master.absence());
        Ok(Outcome {
            readings,
            findings,
            loss: loaded.loss,
        })
    }

    fn refuse_damage(&self, outcome: &Outcome) -> Result<()> {
        let readings = || outcome.readings.iter();
        let is_empty = readings().all(|reading| reading.contents.tables.is_empty());
        let around = outcome.findings.iter().map(|it| (it, outcome.loss));
        let within = readings().flat_map(|reading| &reading.findings);
        for (finding, loss) in around.chain(within.map(|it| (it, Loss::Part))) {
            let loss = if is_empty { Loss::Everything } else { loss };
            if finding.is_damage && self.options.damage.is_fatal(loss) {
                let root = &self.survey.root;
                return Err(DamagePolicy::refusal(root, finding, 0, !is_empty));
            }
        }
        Ok(())
    }
}

impl Delivery for Transfers {
    fn open(self: Box<Self>, host: &dyn Host) -> Result<Option<Dataset>> {
        let outcome = self.read(host)?;
        self.refuse_damage(&outcome)?;
        if outcome.readings.is_empty() && outcome.findings.is_empty() {
            return Ok(None);
        }
        let merges = self.options.merges;
        let mut dataset = assemble::dataset(outcome.readings, outcome.findings, merges, host)?;
        dataset.files = self.survey.paths();
        Ok(Some(dataset))
    }

    fn check(self: Box<Self>, host: &dyn Host, atlas: &Atlas) -> Result<Checked> {
        let outcome = self.read(host)?;
        let mut checked = Checked {
            count: outcome.readings.len(),
            findings: outcome.findings,
        };
        for mut reading in outcome.readings {
            for finding in &mut reading.findings {
                finding.crs = reading.crs.as_ref().map(ToString::to_string);
            }
            atlas.add(&Page {
                file: &reading.label,
                sheet: None,
                tables: &reading.contents.tables,
                findings: &reading.findings,
                role_of: |_| Some(Role::Line),
                label_field: "",
            });
            checked.findings.extend(reading.findings);
        }
        Ok(checked)
    }
}
