//! One version of an index, and what its manifest says.

use serde::{Deserialize, Serialize};

use crate::index::{Part, Snapshot};
use crate::store::{Blob, Error, Format, Log, Manifest};
use crate::stream::View;
use crate::{Fold, UnknownFold};

/// An index as of one commit.
#[derive(Default)]
pub(crate) struct Version {
    /// Its parts are those in the manifest's blobs, in their order.
    pub(crate) snapshot: Snapshot,
    pub(crate) summary: Summary,
    pub(super) manifest: Option<Manifest>,
}

/// A part, and where its segment is stored.
pub(super) type StoredPart = (Blob, Part);

/// The options and the size of an index.
#[derive(Clone, Copy, Default)]
pub(crate) struct Summary {
    pub(crate) version: u64,
    pub(crate) view: View,
    pub(crate) documents: usize,
    pub(crate) bytes: usize,
    pub(crate) segments: usize,
    pub(crate) stored_bytes: u64,
}

/// The body of an index's manifest: all that it holds besides the list of segments.
#[derive(Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Body {
    documents: usize,
    bytes: usize,
    /// For each segment, the numbers of its deleted documents.
    pub(super) deleted: Vec<Vec<u32>>,
    /// Absent unless the index folds, since format 1 does not have it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    view: Option<StoredView>,
}

/// The stored form of an index's view.
#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct StoredView {
    ignore_case: bool,
    fold: Vec<StoredFold>,
}

/// A folding, by its name.
#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(try_from = "String", into = "&str")]
struct StoredFold(Fold);

/// The oldest format that can hold the manifests and segments of an index with `view`.
pub(super) fn format_for(view: View) -> Format {
    if view.changes_nothing() { Format::V1 } else { Format::V3 }
}

impl Body {
    pub(super) fn of(snapshot: &Snapshot) -> Body {
        let view = Some(snapshot.view()).filter(|view| !view.changes_nothing());
        Body {
            documents: snapshot.document_count(),
            bytes: snapshot.bytes(),
            deleted: snapshot.parts().iter().map(|part| part.deleted().to_vec()).collect(),
            view: view.map(|view| StoredView {
                ignore_case: view.ignores_case(),
                fold: view.folds().iter().map(StoredFold).collect(),
            }),
        }
    }

    pub(super) fn view(&self) -> View {
        self.view.as_ref().map_or_else(View::default, |stored| {
            View::new(stored.fold.iter().map(|fold| fold.0).collect(), stored.ignore_case)
        })
    }
}

impl TryFrom<String> for StoredFold {
    type Error = UnknownFold;

    fn try_from(name: String) -> Result<StoredFold, UnknownFold> {
        name.parse().map(StoredFold)
    }
}

impl From<StoredFold> for &str {
    fn from(fold: StoredFold) -> Self {
        fold.0.name()
    }
}

impl Summary {
    /// The summary of the newest version in `log`, or `None` if there is no such index.
    pub(super) async fn read(log: &Log) -> Result<Option<Summary>, Error> {
        let Some(head) = log.head().await? else {
            return Ok(None);
        };
        Ok(log.body(&head)?.map(|body| Summary::new(&head, &body)))
    }

    fn new(manifest: &Manifest, body: &Body) -> Summary {
        Summary {
            version: manifest.number,
            view: body.view(),
            documents: body.documents,
            bytes: body.bytes,
            segments: manifest.blobs.len(),
            stored_bytes: manifest.blobs.iter().map(|blob| blob.bytes).sum(),
        }
    }
}

impl Version {
    pub(super) fn exists(&self) -> bool {
        self.manifest.as_ref().is_some_and(|manifest| !manifest.is_tombstone())
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = (&Blob, &Part)> {
        self.manifest.iter().flat_map(|manifest| &manifest.blobs).zip(self.snapshot.parts())
    }

    pub(super) fn part(&self, blob: &Blob) -> Option<&Part> {
        self.entries().find(|(stored, _)| *stored == blob).map(|(_, part)| part)
    }

    pub(super) fn new(manifest: Manifest, body: &Body, snapshot: Snapshot) -> Version {
        Version { snapshot, summary: Summary::new(&manifest, body), manifest: Some(manifest) }
    }
}
