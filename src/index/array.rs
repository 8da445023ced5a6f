//! Arrays of numbers that live either on the heap or in a mapped file, and their stored form.

use std::marker::PhantomData;
use std::ops::Deref;

use bytemuck::Pod;
use bytes::Bytes;

/// Every stored array begins at a multiple of this.
const ALIGNMENT: usize = 16;

/// The error for stored bytes that are not a valid segment. It says what is wrong with them.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Malformed(pub(super) &'static str);

impl Malformed {
    pub(super) fn unless(holds: bool, fault: &'static str) -> Result<(), Malformed> {
        if holds { Ok(()) } else { Err(Malformed(fault)) }
    }
}

/// An immutable array.
pub(super) struct Array<T>(Bytes, PhantomData<T>);

impl<T: Pod> Array<T> {
    pub(super) fn open(bytes: Bytes) -> Result<Array<T>, Malformed> {
        let is_whole = bytes.is_empty() || bytemuck::try_cast_slice::<u8, T>(&bytes).is_ok();
        Malformed::unless(is_whole, "an array ends inside a number")?;
        Ok(Array(bytes, PhantomData))
    }

    pub(super) fn bytes(&self) -> Bytes {
        self.0.clone()
    }
}

impl<T: Pod + Send> From<Vec<T>> for Array<T> {
    fn from(numbers: Vec<T>) -> Array<T> {
        struct Owner<T>(Vec<T>);

        impl<T: Pod> AsRef<[u8]> for Owner<T> {
            fn as_ref(&self) -> &[u8] {
                bytemuck::cast_slice(&self.0)
            }
        }

        Array(Bytes::from_owner(Owner(numbers)), PhantomData)
    }
}

impl<T: Pod> Deref for Array<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // `open` has checked the alignment, so the cast can fail only for an empty array.
        bytemuck::try_cast_slice(&self.0).unwrap_or_default()
    }
}

/// The pieces of a file that holds `arrays`: their lengths in bytes, and then each of them.
pub(super) fn pack<const N: usize>(arrays: [Bytes; N]) -> Vec<Bytes> {
    let lengths = arrays.iter().flat_map(|array| (array.len() as u64).to_le_bytes()).collect();
    let pad = |array: Bytes| {
        let padding = array.len().next_multiple_of(ALIGNMENT) - array.len();
        [array, Bytes::from_static(&[0; ALIGNMENT][..padding])]
    };
    [lengths].into_iter().chain(arrays).flat_map(pad).collect()
}

/// The inverse of [`pack`]: reads `N` arrays from the front of `file`, and advances past them.
pub(super) fn unpack<const N: usize>(file: &mut Bytes) -> Result<[Bytes; N], Malformed> {
    let mut take = |length: usize| {
        let padded = length.checked_next_multiple_of(ALIGNMENT).filter(|&all| all <= file.len());
        Ok(file.split_to(padded.ok_or(Malformed("it is cut short"))?).slice(..length))
    };
    let lengths = Array::<u64>::open(take(N * size_of::<u64>())?)?;
    let mut arrays = [const { Bytes::new() }; N];
    for (array, &length) in arrays.iter_mut().zip(lengths.iter()) {
        *array = take(usize::try_from(length).unwrap_or(usize::MAX))?;
    }
    Ok(arrays)
}
