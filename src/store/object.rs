//! The header that every stored object begins with. It has this shape in every format.
//!
//! | Bytes | Holds (little-endian) |
//! | --- | --- |
//! | 0..4 | `fyke` |
//! | 4..8 | the number of its [`Format`] |
//! | 8..16 | the length of the content |
//! | 16..24 | XXH3-64 of the content |
//! | 24..32 | XXH3-64 of the bytes before, so that damage never passes for a newer format |

use bytes::{Buf, BufMut, Bytes};
use object_store::PutPayload;
use object_store::path::Path;
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use super::{Error, Format};

pub(super) const HEADER_BYTES: usize = 32;
const MAGIC: &[u8] = b"fyke";

/// Joins `parts`, and puts the header before them.
pub(super) fn seal(format: Format, parts: Vec<Bytes>) -> PutPayload {
    let mut checksum = Xxh3Default::new();
    parts.iter().for_each(|part| checksum.update(part));
    let mut header = MAGIC.to_vec();
    header.put_u32_le(format.number());
    header.put_u64_le(parts.iter().map(|part| part.len() as u64).sum());
    header.put_u64_le(checksum.digest());
    header.put_u64_le(xxh3_64(&header));
    [Bytes::from(header)].into_iter().chain(parts).collect()
}

/// Checks the header and the checksum of `object`, and returns its format and content.
pub(super) fn unseal(path: &Path, object: Bytes) -> Result<(Format, Bytes), Error> {
    if object.len() < HEADER_BYTES || !object.starts_with(MAGIC) {
        return Err(Error::damaged(path, "it has no header"));
    }
    let mut fields = &object[MAGIC.len()..];
    let number = fields.get_u32_le();
    let [length, checksum, header_checksum] = [(); 3].map(|()| fields.get_u64_le());
    if header_checksum != xxh3_64(&object[..HEADER_BYTES - size_of::<u64>()]) {
        return Err(Error::damaged(path, "its header's checksum is wrong"));
    }
    let Some(format) = Format::from_number(number) else {
        let cause = format!("it has format {number}, and this fyke reads up to {}", Format::NEWEST);
        return Err(Error::newer(path, cause));
    };
    let content = object.slice(HEADER_BYTES..);
    if content.len() as u64 != length {
        let cause = format!("it holds {} bytes instead of {length}", content.len());
        return Err(Error::damaged(path, cause));
    }
    if xxh3_64(&content) != checksum {
        return Err(Error::damaged(path, "its checksum is wrong"));
    }
    Ok((format, content))
}
