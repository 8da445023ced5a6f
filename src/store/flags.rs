//! The flags of `fyke serve` that describe its store.

use std::path::PathBuf;

use super::{Format, Location};
use crate::quantity;

/// Where the store is, and how it may be used.
#[derive(clap::Args)]
pub(crate) struct StoreFlags {
    /// What keeps sets and indexes: a folder, or s3://BUCKET/PREFIX with the usual AWS_* variables
    #[arg(long, env = "FYKE_STORE", default_value = "./fyke-data", value_name = "PLACE")]
    pub(super) store: Location,

    /// The newest stored format to write, so that older servers can share the store. A write that
    /// needs a newer one is refused
    #[arg(long, env = "FYKE_STORE_FORMAT", default_value_t = Format::NEWEST, value_name = "NUMBER")]
    pub(super) store_format: Format,

    /// Where a bucket's segments are copied to [default: the system's temporary folder]
    #[arg(long, env = "FYKE_CACHE", value_name = "FOLDER")]
    pub(super) cache: Option<PathBuf>,

    /// The most that those copies may take together [default: no limit]
    #[arg(long, env = "FYKE_MAX_CACHE_BYTES", value_parser = quantity::size, value_name = "SIZE")]
    pub(super) max_cache_bytes: Option<usize>,
}
