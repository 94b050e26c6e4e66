//! Makes a dataset of the SDTS transfers at a path.

mod assemble;
mod load;
mod survey;

use super::options::OpenOptions;
use super::read::{self, is_catalog};
use crate::dataset::atlas::{Atlas, Page, Role};
use crate::dataset::{Checked, DamagePolicy, Dataset, Delivery, Host, Loss, Stamp, Target};
use crate::diag::{Finding, Result};
use crate::storage::{File, split_folder};
use assemble::Labelled;
use load::Parsing;
use survey::{Survey, is_raster};

pub(crate) struct Transfers {
    survey: Survey,
    options: OpenOptions,
}

impl Transfers {
    pub(crate) fn survey(
        target: &Target,
        options: OpenOptions,
        host: &dyn Host,
        stamp: &mut Stamp,
    ) -> Result<Self> {
        let survey = Survey::of(target, &options, host, stamp)?;
        Ok(Self { survey, options })
    }

    fn read(&self, mut files: Vec<File>, progress: &Parsing<'_>) -> Result<Vec<Labelled>> {
        files.sort_by(|a, b| split_folder(&a.label).cmp(&split_folder(&b.label)));
        let mut readings = Vec::new();
        for folder in files.chunk_by(|a, b| split_folder(&a.label).0 == split_folder(&b.label).0) {
            let beside: Vec<&File> = folder.iter().collect();
            for catalog in folder.iter().filter(|file| is_catalog(file.name())) {
                if !is_raster(catalog.name(), folder.iter().map(File::name)) {
                    readings.push((
                        catalog.label.clone(),
                        read::read(catalog, &beside, &self.options.read),
                    ));
                    progress.count_transfer()?;
                }
            }
        }
        Ok(readings)
    }

    fn refuse_damage(&self, readings: &[Labelled], faults: &[Finding], loss: Loss) -> Result<()> {
        let is_empty = readings
            .iter()
            .all(|(_, reading)| reading.contents.tables.is_empty());
        let around = faults.iter().map(|fault| (fault, loss));
        let within = readings
            .iter()
            .flat_map(|(_, reading)| &reading.findings)
            .map(|finding| (finding, Loss::Part));
        for (finding, loss) in around.chain(within) {
            let loss = if is_empty { Loss::Everything } else { loss };
            if finding.is_damage && self.options.damage.is_fatal(loss) {
                return Err(DamagePolicy::refusal(
                    &self.survey.root,
                    finding,
                    0,
                    !is_empty,
                ));
            }
        }
        Ok(())
    }
}

impl Delivery for Transfers {
    fn open(self: Box<Self>, host: &dyn Host) -> Result<Option<Dataset>> {
        let loaded = load::load(&self.survey, &self.options.read.limits, host)?;
        let faults = loaded.faults;
        let readings = self.read(loaded.files, &loaded.progress)?;
        self.refuse_damage(&readings, &faults, loaded.loss)?;
        if readings.is_empty() && faults.is_empty() {
            return Ok(None);
        }
        let mut dataset = assemble::dataset(readings, faults, host)?;
        dataset.files = self.survey.paths();
        Ok(Some(dataset))
    }

    fn check(self: Box<Self>, host: &dyn Host, atlas: &Atlas) -> Result<Checked> {
        let loaded = load::load(&self.survey, &self.options.read.limits, host)?;
        let faults = loaded.faults;
        let readings = self.read(loaded.files, &loaded.progress)?;
        for (file, reading) in &readings {
            atlas.add(&Page {
                file,
                sheet: None,
                tables: &reading.contents.tables,
                findings: &reading.findings,
                role_of: |_| Some(Role::Line),
                label_field: "",
            });
        }
        let mut checked = Checked {
            count: readings.len(),
            findings: faults,
        };
        checked.findings.extend(
            readings
                .into_iter()
                .flat_map(|(_, reading)| reading.findings),
        );
        Ok(checked)
    }
}
