//! The check of an object's header that the fuzz targets make.

use bytes::Bytes;
use object_store::path::Path;
use xxhash_rust::xxh3::xxh3_64;

use super::Format;
use super::object::{HEADER_BYTES, seal, unseal};

/// Whether or not its checksums are made right, an object opens only if fyke would write it so.
pub(crate) fn header(data: &[u8]) {
    let mut mended = data.to_vec();
    if let Some((header, content)) = mended.split_first_chunk_mut::<HEADER_BYTES>() {
        header[16..24].copy_from_slice(&xxh3_64(content).to_le_bytes());
        let checksum = xxh3_64(&header[..24]);
        header[24..].copy_from_slice(&checksum.to_le_bytes());
    }
    for object in [data.to_vec(), mended].map(Bytes::from) {
        if let Ok((format, content)) = unseal(&Path::default(), object.clone()) {
            assert_eq!(Bytes::from(seal(format, vec![content])), object);
        }
    }
}

pub(crate) fn examples() -> Vec<Vec<u8>> {
    vec![Bytes::from(seal(Format::V1, vec!["content".into()])).into()]
}
