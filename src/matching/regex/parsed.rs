//! The pieces of a parsed regex that both the compiler and the choice of triggers read.

use regex_syntax::hir::{self, Hir, HirKind};

/// One item of a regex's top-level sequence. Groups are flattened into the sequence, and `Open` and
/// `Close` mark the bounds of a wanted group.
#[derive(Clone, Copy)]
pub(super) enum Item<'a> {
    Part(&'a Hir),
    Open,
    Close,
}

/// The ranges of `class`. The parser allows only ASCII in a class of bytes.
pub(super) fn ranges(class: &hir::Class) -> Vec<(char, char)> {
    match class {
        hir::Class::Unicode(class) => class.iter().map(|one| (one.start(), one.end())).collect(),
        hir::Class::Bytes(class) => {
            class.iter().map(|one| (one.start().into(), one.end().into())).collect()
        }
    }
}

/// Appends the top-level sequence of `part` to `items`, with `Open` and `Close` around each
/// outermost group that `is_wanted`.
pub(super) fn flatten<'a>(
    part: &'a Hir,
    is_wanted: &dyn Fn(&hir::Capture) -> bool,
    items: &mut Vec<Item<'a>>,
) {
    match part.kind() {
        HirKind::Concat(parts) => parts.iter().for_each(|part| flatten(part, is_wanted, items)),
        HirKind::Capture(group) if is_wanted(group) => {
            items.push(Item::Open);
            flatten(&group.sub, &|_| false, items);
            items.push(Item::Close);
        }
        HirKind::Capture(group) => flatten(&group.sub, is_wanted, items),
        _ => items.push(Item::Part(part)),
    }
}
