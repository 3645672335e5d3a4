use anyhow::{Context, Result};

use crate::options::BackupOptions;
use crate::store;

pub fn backup(BackupOptions { file, data }: &BackupOptions) -> Result<()> {
    let count = store::backup::write(&data.folder()?, file)
        .with_context(|| format!("cannot write the backup {}", file.display()))?;
    println!("Wrote the database and {count} files to {}", file.display());
    Ok(())
}

pub fn restore(BackupOptions { file, data }: &BackupOptions) -> Result<()> {
    let folder = data.folder()?;
    let count = store::backup::restore(file, &folder).with_context(|| format!("cannot restore {}", file.display()))?;
    println!("Restored the database and {count} files to {}", folder.display());
    Ok(())
}
