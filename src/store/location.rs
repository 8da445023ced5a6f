//! Where a store is, as its operator writes it.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use object_store::path::Path;

/// A folder, or `s3://bucket/prefix`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Location {
    Folder(PathBuf),
    Bucket { name: String, prefix: Path },
}

impl FromStr for Location {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Location, Self::Err> {
        const FORMS: &str = "write a folder, or s3://bucket/prefix with the address of a service \
                             other than Amazon's in AWS_ENDPOINT_URL";
        let is_bucket = text.get(..3).is_some_and(|scheme| scheme.eq_ignore_ascii_case("s3:"));
        if !is_bucket && !text.is_empty() && !text.contains("://") {
            return Ok(Location::Folder(text.into()));
        }
        let rest = is_bucket.then(|| text[3..].strip_prefix("//")).flatten().ok_or(FORMS)?;
        let (name, prefix) = rest.split_once('/').unwrap_or((rest, ""));
        let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || "._-".contains(letter);
        if !name.starts_with(char::is_alphanumeric) || !name.chars().all(is_allowed) {
            return Err(FORMS);
        }
        let prefix = Path::parse(prefix)
            .map_err(|_| "write a prefix without control characters, `.`, `..` or empty parts")?;
        Ok(Location::Bucket { name: name.into(), prefix })
    }
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Location::Folder(root) => root.display().fmt(formatter),
            Location::Bucket { name, prefix } => write!(formatter, "s3://{name}/{prefix}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mistyped_bucket_never_becomes_a_folder() {
        let parse = |text: &str| text.parse::<Location>().map(|location| location.to_string());
        assert_eq!("s3".parse(), Ok(Location::Folder("s3".into())));
        assert_eq!(parse("S3://b").unwrap(), "s3://b/");
        assert_eq!(parse("s3://b/x/y/").unwrap(), "s3://b/x/y");
        for text in ["", "s3:", "s3:/b", "s3://", "gs://b", "s3://host:9000/b", "s3://b/../x"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
