//! Makes a dataset of the SDTS transfers at a path.

use std::io::Cursor;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::cache::Stamp;
use super::layer::{Layer, Part};
use super::open::{Form, Target};
use super::store::Store;
use super::{Dataset, Host, Options, findings};
use crate::diag::{Error, ErrorKind, Finding, Limits, Result};
use crate::edigeo::Charset;
use crate::model::{Table, unique_name};
use crate::sdts::{self, Reading, catalog_of, is_catalog, is_module, is_raster_module};
use crate::storage::archive::{self, has_archive_name};
use crate::storage::{File, FileSystem, ReadSeek, file_name, is_clutter, split_folder, too_large};

const MOST_FOLDER_DEPTH: usize = 3;

/// The modules and archives to read, each with its path within the dataset.
pub struct Survey {
    root: PathBuf,
    inputs: Vec<(PathBuf, String)>,
    is_archive: bool,
}

/// Whether the file belongs to the same transfer as one of the raster modules among `labels`.
fn is_raster<'l>(label: &str, mut labels: impl Iterator<Item = &'l str>) -> bool {
    let catalog = |label| catalog_of(label).map(|name| name.to_ascii_uppercase());
    labels.any(|other| is_raster_module(other) && catalog(other) == catalog(label))
}

impl Survey {
    pub(super) fn of(
        target: &Target,
        files: &dyn FileSystem,
        limits: &Limits,
        stamp: &mut Stamp,
    ) -> Result<Self> {
        let mut survey = Self {
            root: target.path.clone(),
            inputs: Vec::new(),
            is_archive: target.form == Form::Archive,
        };
        match target.form {
            Form::Archive => survey.inputs.push((target.path.clone(), String::new())),
            Form::Folder => survey.walk(&target.path, "", files, MOST_FOLDER_DEPTH),
            Form::Entry => survey.around(&target.path, files, limits)?,
        }
        let rasters: Vec<String> = survey
            .inputs
            .iter()
            .map(|input| input.1.clone())
            .filter(|label| is_raster_module(label))
            .collect();
        survey
            .inputs
            .retain(|(_, label)| !is_raster(label, rasters.iter().map(String::as_str)));
        survey
            .inputs
            .iter()
            .for_each(|(path, _)| stamp.add(path, files.stat(path)));
        Ok(survey)
    }

    fn walk(&mut self, folder: &Path, prefix: &str, files: &dyn FileSystem, depth: usize) {
        let mut names = files.list(folder).unwrap_or_default();
        names.sort();
        for raw in names
            .iter()
            .filter(|name| !is_clutter(&name.to_string_lossy()))
        {
            let (path, label) = (
                folder.join(raw),
                format!("{prefix}{}", raw.to_string_lossy()),
            );
            if is_module(&label) || has_archive_name(&label) {
                self.inputs.push((path, label));
            } else if depth > 0 && files.stat(&path).is_some_and(|stat| stat.is_folder) {
                self.walk(&path, &format!("{label}/"), files, depth - 1);
            }
        }
    }

    fn around(&mut self, entry: &Path, files: &dyn FileSystem, limits: &Limits) -> Result<()> {
        let name = file_name(entry);
        let Some(catalog) =
            catalog_of(&name).and_then(|catalog| files.find_beside(entry, &catalog))
        else {
            return Ok(());
        };
        let bytes = files
            .read(&catalog, limits.unpacked_bytes)
            .map_err(|error| Error::io(&catalog, error))?;
        let named = sdts::files_named_by(&bytes);
        if named.iter().any(|name| is_raster_module(name)) {
            return Ok(());
        }
        let listed = entry
            .parent()
            .and_then(|folder| files.list(folder).ok())
            .unwrap_or_default();
        let is_wanted = |other: &String| {
            catalog_of(other).is_some_and(|own| own.eq_ignore_ascii_case(&file_name(&catalog)))
                || (!is_catalog(other) && named.iter().any(|name| name.eq_ignore_ascii_case(other)))
        };
        let mut paths: Vec<PathBuf> = match listed.is_empty() {
            true => named
                .iter()
                .filter_map(|name| files.find_beside(entry, name))
                .chain([catalog.clone()])
                .collect(),
            false => listed
                .iter()
                .map(|name| entry.with_file_name(name))
                .filter(|path| is_wanted(&file_name(path)))
                .collect(),
        };
        paths.sort();
        paths.dedup();
        self.inputs = paths
            .into_iter()
            .map(|path| (path.clone(), file_name(&path)))
            .collect();
        if !is_catalog(&name) && !self.inputs.iter().any(|(_, label)| is_raster_module(label)) {
            let (entry, catalog) = (entry.display(), file_name(&catalog));
            return Err(Error::unsuitable(format!(
                "{entry} is only one module of an SDTS transfer: open {catalog}, or the folder"
            )));
        }
        Ok(())
    }
}

/// The modules in memory.
struct Loader<'l> {
    limits: &'l Limits,
    room: u64,
    files: Vec<File>,
    faults: Vec<Finding>,
}

impl Loader<'_> {
    fn add(&mut self, label: String, bytes: Vec<u8>) {
        self.room -= bytes.len() as u64;
        self.files.push(File { label, bytes });
    }

    fn unpack(
        &mut self,
        source: &mut dyn ReadSeek,
        label: &str,
        depth: usize,
    ) -> std::io::Result<()> {
        if depth > self.limits.archive_depth {
            return Err(archive::too_deep());
        }
        archive::walk(source, self.limits, &mut |mut member| {
            let inner = if label.is_empty() {
                member.path.clone()
            } else {
                format!("{label}/{}", member.path)
            };
            if is_module(&inner)
                && !is_raster(&inner, self.files.iter().map(|file| file.label.as_str()))
            {
                let bytes = member.read(self.room)?;
                self.add(inner, bytes);
            } else if has_archive_name(&inner) {
                let bytes = member.read(self.room)?;
                self.room = self
                    .room
                    .checked_sub(bytes.len() as u64)
                    .ok_or_else(too_large)?;
                self.unpack(&mut Cursor::new(bytes), &inner, depth + 1)?;
            }
            Ok(ControlFlow::Continue(()))
        })
    }
}

/// The label of a transfer's catalog, and what was read from it.
type Labelled = (String, Reading);

/// Each transfer, and the faults of the files and archives around them.
pub(super) fn read(
    survey: &Survey,
    options: &Options,
    host: &dyn Host,
) -> Result<(Vec<Labelled>, Vec<Finding>)> {
    let limits = options.limits();
    let mut loader = Loader {
        limits: &limits,
        room: limits.unpacked_bytes,
        files: Vec::new(),
        faults: Vec::new(),
    };
    for (path, label) in &survey.inputs {
        let loaded = match survey.is_archive || !is_module(label) {
            true => host
                .files()
                .open(path)
                .and_then(|mut file| loader.unpack(&mut file, label, 1)),
            false => host
                .files()
                .read(path, loader.room)
                .map(|bytes| loader.add(label.clone(), bytes)),
        };
        let shown = if label.is_empty() {
            file_name(path)
        } else {
            label.clone()
        };
        loader.faults.extend(
            loaded
                .err()
                .map(|error| findings::unreadable(&shown, &error)),
        );
    }
    let encoding = match options.charset()? {
        Some(Charset::French646) => {
            return Err(Error::bad_option("ENCODING=646-FRANCE is only for EDIGÉO"));
        }
        Some(Charset::Encoding(encoding)) => Some(encoding),
        None => None,
    };
    let read_options = sdts::ReadOptions {
        encoding,
        height_unit: options.text("Z_UNIT").and_then(sdts::HeightUnit::named),
        shows_modules: options.is("SCHEMA", "MODULES"),
        checks: options.flag("CHECK"),
        limits,
    };
    let Loader {
        mut files, faults, ..
    } = loader;
    files.sort_by(|a, b| split_folder(&a.label).cmp(&split_folder(&b.label)));
    let mut readings = Vec::new();
    for folder in files.chunk_by(|a, b| split_folder(&a.label).0 == split_folder(&b.label).0) {
        let beside: Vec<&File> = folder.iter().collect();
        let is_vector = |file: &&File| !is_raster(file.name(), folder.iter().map(File::name));
        for catalog in folder
            .iter()
            .filter(|file| is_catalog(file.name()))
            .filter(is_vector)
        {
            readings.push((
                catalog.label.clone(),
                sdts::read(catalog, &beside, &read_options),
            ));
        }
    }
    Ok((readings, faults))
}

pub fn open(survey: Survey, options: &Options, host: &dyn Host) -> Result<Option<Dataset>> {
    let (readings, mut remarks) = read(&survey, options, host)?;
    let is_empty = readings
        .iter()
        .all(|(_, reading)| reading.contents.tables.is_empty());
    let within = readings
        .iter()
        .flat_map(|(_, reading)| &reading.findings)
        .filter(|_| is_empty || options.is("ON_ERROR", "FAIL"));
    let around = remarks
        .iter()
        .filter(|_| is_empty || !options.is("ON_ERROR", "SALVAGE"));
    let may_fail = !options.flag("CHECK") || options.is("ON_ERROR", "FAIL");
    if let Some(damage) = around
        .chain(within)
        .find(|finding| finding.is_damage && may_fail)
    {
        return Err(Error::new(
            ErrorKind::Damaged,
            format!(
                "{}: {damage}. {}.",
                survey.root.display(),
                findings::advice(!is_empty)
            ),
        ));
    } else if readings.is_empty() && remarks.is_empty() {
        return Ok(None);
    }

    let mut dataset = Dataset {
        files: survey.inputs.into_iter().map(|(path, _)| path).collect(),
        ..Dataset::default()
    };
    let (is_alone, crs) = (
        readings.len() == 1,
        readings
            .first()
            .and_then(|(_, reading)| reading.crs.clone()),
    );
    let mut tables: Vec<Table> = Vec::new();
    let mut add = |mut table: Table| {
        let is_taken = |name: &str| {
            tables
                .iter()
                .any(|known| known.schema.name.eq_ignore_ascii_case(name))
        };
        table.schema.name = unique_name(&table.schema.name, is_taken);
        tables.push(table);
    };
    for (
        label,
        Reading {
            contents,
            crs: own_crs,
            findings,
        },
    ) in readings
    {
        // Several transfers have modules of the same names.
        let prefix = if is_alone {
            String::new()
        } else {
            format!(
                "{}_",
                label[..label.len() - "CATD.DDF".len()].replace('/', "_")
            )
        };
        for mut table in contents.tables {
            table.schema.name.insert_str(0, &prefix);
            table
                .schema
                .fields
                .iter_mut()
                .flat_map(|field| &mut field.domain)
                .for_each(|name| name.insert_str(0, &prefix));
            add(table);
        }
        dataset.metadata.extend(
            contents
                .metadata
                .into_iter()
                .map(|(key, value)| (format!("{prefix}{key}"), value)),
        );
        for mut domain in contents.domains {
            domain.name.insert_str(0, &prefix);
            dataset.domains.push(domain);
        }
        remarks.extend(findings.into_iter().map(|finding| Finding {
            point: finding.point.filter(|_| own_crs == crs),
            ..finding
        }));
    }
    if !remarks.is_empty() {
        add(findings::table(&remarks, crs));
    }
    dataset.warnings = findings::warnings(findings::summarise(&remarks));
    let store = Store::new(host);
    for Table { schema, rows } in tables {
        let part = Part::new(Arc::new(schema), rows, &store)?;
        dataset
            .layers
            .push(Arc::new(Layer::unite(vec![part], &store, &mut Vec::new())?));
    }
    Ok(Some(dataset))
}
