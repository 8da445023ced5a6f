//! The trait through which a session drives a pattern set or an index.

use futures_util::future::BoxFuture;

use super::json::Object;
use super::problem::Problem;

/// The bytes that a message keeps free by default: enough for a match with the longest pattern and
/// id, however they are escaped.
pub(crate) const SPARE_BYTES: usize = 32 << 10;

/// What a stream is matched against, with the stream's position in it.
///
/// The methods may run on threads that all streams share, so none may take much more than a
/// millisecond.
pub(crate) trait Matcher: Send + 'static {
    /// An entry of `matches` or `lengths`.
    type Item: Send;

    /// The field that carries the output.
    fn field(&self) -> Field;

    /// The name of the index that it reads, or `None` if it matches a pattern set.
    fn index_name(&self) -> Option<&str> {
        None
    }

    /// The offset of the first byte that will be pushed.
    fn start(&self) -> u64 {
        0
    }

    /// What has to be waited for before the next frame may begin, if anything.
    fn update(&self) -> Option<Update> {
        None
    }

    /// Called before the first byte of each frame.
    fn begin_frame(&mut self) -> Result<(), Problem> {
        Ok(())
    }

    /// Scans a prefix of `text` in bounded time, appends the output, and returns the prefix's
    /// length. It is called again with the rest, unless it has stopped.
    fn push(&mut self, text: &[u8], output: &mut Output<Self::Item>) -> usize;

    /// Whether it has more output than the last push or [`Matcher::finish`] could append. Then
    /// [`Matcher::push`] is called again for it, perhaps with no text.
    fn has_backlog(&self) -> bool {
        false
    }

    /// Called after each push. It fails if the text is malformed, or if the stream's state has
    /// outgrown the memory that is free.
    fn check_push(&mut self) -> Result<(), Problem> {
        Ok(())
    }

    /// Called before [`Matcher::finish`].
    fn check_end(&mut self) -> Result<(), Problem> {
        Ok(())
    }

    /// Appends what was waiting for the end of the text. Not called once it has stopped.
    fn finish(&mut self, output: &mut Output<Self::Item>);

    /// Whether the stream has ended before the end of its text, as in `mode=stop`.
    fn has_stopped(&self) -> bool;

    /// The number of matches so far.
    fn count(&self) -> u64;

    /// The bytes that a message keeps free: for the item that passes its limit, or for the fields
    /// of `done`.
    fn spare_bytes(&self) -> usize {
        SPARE_BYTES
    }

    /// Whether `item` belongs to the same entry of the list as the item before it.
    fn continues(&self, _item: &Self::Item) -> bool {
        false
    }

    /// The media type of its output as bare text, if that is more specific than `text/plain`.
    fn text_type(&self) -> Option<&'static str> {
        None
    }

    /// Why the text may have been misread. Asked once it has ended.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }

    /// Appends `item` as a JSON value, after the comma that ends `json` if that has any. An item
    /// that [continues](Matcher::continues) an entry may add itself to that instead.
    fn write_item(&self, item: &Self::Item, json: &mut Vec<u8>);

    /// Adds its fields to `ready`, which has `type` and `offset`.
    fn describe_ready(&self, ready: &mut Object<'_>);

    /// Adds its fields to a complete answer, which has `type`, `offset` and the output.
    fn describe_answer(&mut self, _answer: &mut Object<'_>) {}

    /// Adds its fields to `done`, which has `type`, `bytes`, `count` and the output.
    fn describe_done(&mut self, done: &mut Object<'_>);

    /// Resolves if the stream has to end although its client is silent.
    fn interruption(&self) -> impl Future<Output = Problem> + Send + use<Self> {
        std::future::pending()
    }
}

/// Resolves once a matcher has the patterns that it is to use, or fails with why it cannot.
pub(crate) type Update = BoxFuture<'static, Result<(), Problem>>;

/// The field of a message that carries a mode's output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    /// A list of [`Output::items`], which a scan's `limit` may cut short.
    Matches,
    /// The same, for records.
    Records,
    /// A list of [`Output::items`].
    Lengths,
    /// A string of [`Output::text`], which has only digits.
    Symbols,
    /// A string of [`Output::text`], which a scan may send bare.
    Text,
    /// [`Matcher::count`].
    Count,
}

/// Output that has not been sent yet. A matcher only appends to it.
pub(crate) struct Output<Item> {
    pub items: Vec<Item>,
    /// Output text. It is always cut between symbols.
    pub text: Vec<u8>,
}
