"""The options that methods take and the replies that they give, for type checkers.

At run time these are plain dicts. Their names are the server's, and the manual explains them.
"""

import os
from collections.abc import AsyncIterable, Iterable, Sequence
from typing import Any, Literal, NotRequired, Required, TypedDict

Unit = Literal["byte", "char", "utf16"]
Folding = Literal["escapes", "forms", "accents", "punctuation", "spaces", "gaps"]
Engine = Literal[
    "auto", "aho-corasick", "mp", "kmp", "realtime", "automaton", "frugal", "constant-space"
]

# A string is always the text itself. Only a `Path` names a file.
Text = str | bytes | os.PathLike[str]
# Models' clients give `None` for an event without text. It counts as an empty piece.
Piece = str | bytes | None
# Only the async client takes an async iterable.
Pieces = Iterable[Piece] | AsyncIterable[Piece]

# `except` is a keyword, so a class cannot declare it.
_Except = TypedDict("_Except", {"except": Sequence[str]}, total=False)


class PatternFields(_Except, total=False):
    """A pattern with options of its own. It has one of `text`, `base64` and `regex`."""

    text: str
    base64: str
    regex: str
    id: str
    mask: str
    ignore_case: bool
    whole_words: bool
    action: Literal["allow", "stop"]
    group: int | str
    check: Literal["luhn", "iban"]
    min_entropy: float
    except_in_match: Sequence[str]
    keywords: Sequence[str]
    within: int
    verbatim: bool


class ListedPattern(PatternFields):
    index: int


Pattern = str | bytes | PatternFields


class VersionOption(TypedDict, total=False):
    min_version: int


class IndexOptions(TypedDict, total=False):
    ignore_case: bool
    fold: Sequence[Folding]
    loose: bool


class SetOptions(IndexOptions, total=False):
    whole_words: bool
    unspaced_words: bool
    normalize: bool
    encodings: bool
    wildcard: str
    max_edits: int
    max_length: int
    packs: Sequence[Literal["secrets", "pii"]]
    secret: bool
    engine: Engine


class ListOptions(SetOptions, total=False):
    format: Literal["json", "lines", "regexes", "csv", "env", "fasta", "gitleaks"]
    column: str
    id_column: str
    mask_column: str
    comments: bool
    charset: str


class MaskOptions(TypedDict, total=False):
    mask: str
    mask_style: Literal["fixed", "id", "stars"]
    binary: bool


class SelectOptions(TypedDict, total=False):
    select: Literal["all", "longest", "best"]
    unit: Unit


class _RecordOptions(VersionOption, total=False):
    records: Literal["lines", "jsonl", "json", "sse"]
    field: str | Sequence[str]
    id_field: str


class _BodyOptions(TypedDict, total=False):
    limit: int
    charset: str


class _MatchOptions(MaskOptions, SelectOptions, _RecordOptions, total=False):
    mode: Literal["matches", "symbols", "count", "redact", "stop"]
    show: bool
    tally: bool


class ScanOptions(_MatchOptions, _BodyOptions):
    pass


class StreamOptions(_MatchOptions, total=False):
    follow: bool


class RedactOptions(MaskOptions, _RecordOptions, total=False):
    charset: str


class RedactStreamOptions(MaskOptions, _RecordOptions, total=False):
    follow: bool


class PassageOptions(_RecordOptions, total=False):
    mode: Literal["matches", "symbols", "stop"]
    min_length: int
    unit: Unit
    show: bool
    binary: bool


class PassageScanOptions(PassageOptions, _BodyOptions):
    pass


class BulkOptions(TypedDict, total=False):
    id_field: str
    text_field: str
    on_error: Literal["fail", "skip"]


class BulkFileOptions(BulkOptions, total=False):
    format: Literal["jsonl", "json", "csv"]
    charset: str


class CountOptions(VersionOption, total=False):
    ignore_case: bool


class SearchOptions(CountOptions, total=False):
    context: int
    unit: Unit


class NextOptions(VersionOption, total=False):
    backoff: bool


class RepeatOptions(VersionOption, total=False):
    min_length: int
    min_count: int
    limit: int
    unit: Unit


class Problem(TypedDict):
    status: int
    title: str
    code: str
    detail: str


class SetDescription(SetOptions):
    """In a listing, a set that cannot be read has only `name` and `error`."""

    name: str
    version: int
    count: int
    memory_bytes: int
    warnings: NotRequired[list[str]]
    error: NotRequired[Problem]


class SetExport(SetOptions):
    patterns: list[Pattern]


class Match(TypedDict, total=False):
    """An occurrence of a pattern, or a passage that is copied from an index."""

    start: Required[int]
    end: Required[int]
    index: int
    pattern: str
    id: str
    match: str
    match_base64: str
    match_truncated: bool
    edits: int
    overlong: bool
    version: int
    document: str
    document_start: int
    count: int
    path: str
    record: int


class Source(TypedDict):
    document: str
    covered: float


class Record(TypedDict, total=False):
    record: Required[int]
    matches: Required[list[Match]]
    id: str | float
    text: str
    base64: str
    text_truncated: bool
    covered: float
    sources: list[Source]


class TallyEntry(TypedDict):
    index: int
    count: int
    id: NotRequired[str]
    version: NotRequired[int]


class Message(TypedDict, total=False):
    """An answer on a stream, or the `done` of a stream or scan. Each has its mode's field."""

    type: Required[Literal["answer", "done"]]
    matches: list[Match]
    records: list[Record]
    symbols: str
    lengths: list[int]
    text: str
    base64: str
    count: int
    offset: int
    more: bool
    version: int
    bytes: int
    stopped: Match | None
    tally: list[TallyEntry]
    tally_truncated: bool
    covered: float
    records_read: int
    truncated: bool
    warnings: list[str]


class IndexDescription(IndexOptions):
    name: str
    version: int
    documents: int
    bytes: int
    segments: int
    stored_bytes: int
    error: NotRequired[Problem]


class Document(TypedDict):
    """A listing gives `metadata`, and a write gives `version` and `warnings`."""

    id: str
    bytes: int
    metadata: NotRequired[dict[str, Any]]
    version: NotRequired[int]
    warnings: NotRequired[list[str]]


class BulkError(TypedDict):
    line: int
    code: str
    detail: str


class BulkResult(TypedDict):
    added: int
    replaced: int
    version: int
    skipped: NotRequired[int]
    errors: NotRequired[list[BulkError]]
    warnings: NotRequired[list[str]]


class DocumentCount(TypedDict):
    document: str
    count: int


class Place(TypedDict):
    document: str
    start: int
    end: int


class Hit(Place):
    before: str
    match: str
    after: str
    before_base64: NotRequired[str]
    match_base64: NotRequired[str]
    after_base64: NotRequired[str]
    metadata: NotRequired[dict[str, Any]]


class CountedText(TypedDict):
    text: str
    count: int
    base64: NotRequired[str]


class NextSymbols(TypedDict):
    total: int
    ends: int
    next: list[CountedText]
    suffix: NotRequired[str]
    suffix_base64: NotRequired[str]


class Repeat(CountedText):
    length: int
    occurrences: list[Place]


class Repeats(TypedDict):
    repeats: list[Repeat]
    truncated: bool
