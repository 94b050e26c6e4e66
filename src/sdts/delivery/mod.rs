//! Makes a dataset of the SDTS transfers at a path.

mod assemble;
mod load;
mod survey;

use super::options::OpenOptions;
use super::read::{self, is_catalog};
use crate::dataset::{
    Checked, DamagePolicy, Dataset, Delivery, Host, Loss, Meter, Stage, Stamp, Target,
};
use crate::diag::{Finding, Result};
use crate::storage::{File, split_folder};
use assemble::Labelled;
use load::Loaded;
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
        let survey = Survey::of(target, host.files(), &options.read.limits, stamp)?;
        Ok(Self { survey, options })
    }

    fn read(&self, mut files: Vec<File>, host: &dyn Host) -> Result<Vec<Labelled>> {
        files.sort_by(|a, b| split_folder(&a.label).cmp(&split_folder(&b.label)));
        let catalogs = files.iter().filter(|file| is_catalog(file.name())).count();
        let meter = Meter::new(host, Stage::Reading, catalogs as u64);
        let mut readings = Vec::new();
        for folder in files.chunk_by(|a, b| split_folder(&a.label).0 == split_folder(&b.label).0) {
            let beside: Vec<&File> = folder.iter().collect();
            for catalog in folder.iter().filter(|file| is_catalog(file.name())) {
                if !is_raster(catalog.name(), folder.iter().map(File::name)) {
                    readings.push((
                        catalog.label.clone(),
                        read::read(catalog, &beside, &self.options.read),
                    ));
                    meter.advance(1, 1)?;
                }
            }
        }
        Ok(readings)
    }

    fn refuse_damage(&self, readings: &[Labelled], faults: &[Finding]) -> Result<()> {
        let is_empty = readings
            .iter()
            .all(|(_, reading)| reading.contents.tables.is_empty());
        let around = faults.iter().map(|fault| (fault, Loss::Unbounded));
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
        let Loaded { files, faults } = load::load(&self.survey, &self.options.read.limits, host);
        let readings = self.read(files, host)?;
        self.refuse_damage(&readings, &faults)?;
        if readings.is_empty() && faults.is_empty() {
            return Ok(None);
        }
        let mut dataset = assemble::dataset(readings, faults, host)?;
        dataset.files = self
            .survey
            .inputs
            .into_iter()
            .map(|(path, _)| path)
            .collect();
        Ok(Some(dataset))
    }

    fn check(self: Box<Self>, host: &dyn Host) -> Result<Checked> {
        let Loaded { files, faults } = load::load(&self.survey, &self.options.read.limits, host);
        let readings = self.read(files, host)?;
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
