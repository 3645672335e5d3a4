//! `backup`, `restore` and `check`. Each does all that it can, and then fails if anything is damaged.

use anyhow::{Context, Result, ensure};

use super::announce;
use crate::options::{BackupOptions, DataOptions};
use crate::store::{self, Findings};

pub fn backup(BackupOptions { file, data }: &BackupOptions) -> Result<()> {
    let findings = store::backup::write(&data.folder()?, file)
        .with_context(|| format!("cannot write the backup {}", file.display()))?;
    announce(format!("Wrote the database and {} files to {}", findings.whole_files, file.display()));
    expect_clean(&findings, "the backup has all but this")
}

pub fn restore(BackupOptions { file, data }: &BackupOptions) -> Result<()> {
    let folder = data.folder()?;
    let findings =
        store::backup::restore(file, &folder).with_context(|| format!("cannot restore {}", file.display()))?;
    announce(format!("Restored the database and {} files to {}", findings.whole_files, folder.display()));
    expect_clean(&findings, "all but this was restored, and can be served")
}

pub fn check(data: &DataOptions) -> Result<()> {
    let folder = data.folder()?;
    let findings = store::check(&folder)?;
    if findings.is_clean() {
        announce(format!("The database and all {} files in {} are whole", findings.whole_files, folder.display()));
    }
    expect_clean(&findings, &format!("{} files are whole, but not all is well", findings.whole_files))
}

fn expect_clean(findings: &Findings, summary: &str) -> Result<()> {
    let advice = match findings.damaged_files.is_empty() {
        true => "Restore a backup into another folder.",
        false => "Uploading a file again mends it for all that use it.",
    };
    ensure!(findings.is_clean(), "{summary}:\n{findings}{advice}");
    Ok(())
}
