//! Segments of an index, as the store gives them once their checksum has been found right.

use bytes::Bytes;

use crate::Unit;
use crate::index::{Document, Mode, Part, PassageScanner, Segment, Snapshot};
use crate::stream::View;

/// `data` is a stored segment, or the texts of one with `|` between them.
pub(super) fn open_or_build(seed: u64, data: &[u8]) {
    let view = if seed & 1 == 0 { View::default() } else { View::default().loosened() };
    if seed & 2 == 0 {
        return open(data, view).iter().for_each(query);
    }
    let texts = Vec::from_iter(data.split(|&byte| byte == b'|').take(9));
    let snapshot = open(&store(&texts, view), view).unwrap();
    let documents = snapshot.documents("", usize::MAX);
    assert!(documents.iter().map(|document| document.text()).eq(texts.iter().copied()));
    if view.changes_nothing() && !texts[0].is_empty() {
        let windows = texts.iter().flat_map(|text| text.windows(texts[0].len()));
        assert_eq!(snapshot.count(texts[0], false), windows.filter(|one| *one == texts[0]).count());
    }
    query(&snapshot);
}

fn store(texts: &[&[u8]], view: View) -> Vec<u8> {
    let document = |(id, text): (usize, &&[u8])| Document {
        id: id.to_string().into(),
        text: text.to_vec().into(),
        metadata: "{}".into(),
    };
    Segment::build(texts.iter().enumerate().map(document).collect(), view).into_pieces().concat()
}

fn open(stored: &[u8], view: View) -> Option<Snapshot> {
    struct Aligned(Vec<u128>);

    impl AsRef<[u8]> for Aligned {
        fn as_ref(&self) -> &[u8] {
            bytemuck::cast_slice(&self.0)
        }
    }

    let aligned = Bytes::from_owner(Aligned(bytemuck::pod_collect_to_vec(stored)));
    let segment = Segment::open(aligned.slice(..stored.len()), view).ok()?;
    Some(Snapshot::new(view, vec![Part::new(segment)]))
}

/// A segment that was altered may give wrong answers, but none that lies outside its text.
fn query(snapshot: &Snapshot) {
    for hit in snapshot.search(b"AB", true, None, 9).1 {
        assert!(hit.document.text().get(hit.bytes(Unit::Byte)).is_some());
        hit.offsets(Unit::Char);
    }
    snapshot.next(b"b");
    snapshot.count_by_document(b"b", false, "", 9);
    let mut scanner = PassageScanner::new(snapshot.clone(), Mode::Passages, 2, Unit::Utf16);
    let (mut text, mut found) = ("ababab\0abé baba  ba".as_bytes(), Vec::new());
    while !text.is_empty() {
        text = &text[scanner.push(text, &mut found, &mut Vec::new())..];
    }
    scanner.finish(&mut found, &mut Vec::new());
    assert!((0.0..=1.0).contains(&scanner.covered()));
}

pub(super) fn examples() -> Vec<Vec<u8>> {
    let texts = ["abé\0ab".as_bytes(), b"", b"baba  bA"];
    let stored = [View::default(), View::default().loosened()].map(|view| store(&texts, view));
    [texts.join(&b'|')].into_iter().chain(stored).collect()
}
