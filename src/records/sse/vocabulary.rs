//! The APIs' own names, such as those of fields and event types. They are never masked: a client
//! could not read the event otherwise, and they can hide no secret.

/// The fields whose values are such names.
const NAMING_FIELDS: [&str; 7] =
    ["type", "object", "role", "status", "finish_reason", "stop_reason", "reason"];

/// The words that such values and the names of fields are made of, sorted.
const WORDS: &[&str] = &[
    "added",
    "annotation",
    "annotations",
    "arguments",
    "assistant",
    "at",
    "audio",
    "block",
    "cache",
    "cached",
    "call",
    "calls",
    "chat",
    "choice",
    "choices",
    "chunk",
    "citation",
    "citations",
    "code",
    "command",
    "compaction",
    "completed",
    "completion",
    "content",
    "created",
    "creation",
    "custom",
    "data",
    "delta",
    "details",
    "done",
    "end",
    "error",
    "failed",
    "filter",
    "fingerprint",
    "finish",
    "format",
    "function",
    "id",
    "in",
    "incomplete",
    "index",
    "input",
    "instructions",
    "interpreter",
    "item",
    "json",
    "length",
    "logprobs",
    "max",
    "mcp",
    "message",
    "metadata",
    "model",
    "name",
    "number",
    "obfuscation",
    "object",
    "output",
    "p",
    "parallel",
    "part",
    "partial",
    "pause",
    "ping",
    "progress",
    "prompt",
    "queued",
    "read",
    "reason",
    "reasoning",
    "redacted",
    "refusal",
    "response",
    "result",
    "role",
    "search",
    "sequence",
    "server",
    "service",
    "shell",
    "signature",
    "start",
    "status",
    "stderr",
    "stdout",
    "stop",
    "summary",
    "system",
    "temperature",
    "text",
    "thinking",
    "tier",
    "tokens",
    "tool",
    "tools",
    "top",
    "total",
    "transcript",
    "turn",
    "type",
    "usage",
    "use",
    "web",
];

/// Whether `text` is such a name, as `content_block_delta` is.
pub(super) fn is_name(text: &[u8]) -> bool {
    let is_known = |word: &[u8]| WORDS.binary_search_by(|known| known.as_bytes().cmp(word)).is_ok();
    text.split(|byte| b"._".contains(byte)).all(is_known)
}

/// Whether the field `key` has a name for its value.
pub(super) fn has_name(key: &[u8]) -> bool {
    NAMING_FIELDS.iter().any(|field| field.as_bytes() == key)
}

/// Whether the field `key` spells out the reply a token at a time, so that it has to be dropped.
pub(super) fn has_tokens(key: &[u8]) -> bool {
    matches!(key, b"logprobs" | b"prompt_logprobs" | b"token_ids" | b"prompt_token_ids")
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_words_are_in_order() {
        assert!(super::WORDS.is_sorted());
    }
}
