//! The server's limits: one struct gives the flags, the variables and the defaults.

use std::num::NonZeroUsize;
use std::time::Duration;

use crate::catalog::sets::SetLimits;
use crate::memory::{self, Budget};
use crate::quantity::{duration, duration_or_zero, size};

/// What the server refuses, and how long it waits.
#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct Limits {
    /// The most memory for all work and loaded sets together [default: 3/4 of the container's limit, or of the RAM]
    #[arg(long, env = "FYKE_MAX_MEMORY", value_name = "SIZE", value_parser = size)]
    pub max_memory: Option<usize>,

    /// How long work waits for memory before it is refused
    #[arg(long, env = "FYKE_MEMORY_TIMEOUT", default_value = "30s", value_name = "TIME", value_parser = duration_or_zero)]
    pub memory_timeout: Duration,

    /// The largest WebSocket message from a client
    #[arg(long, env = "FYKE_MAX_FRAME_BYTES", default_value = "16MiB", value_name = "SIZE", value_parser = size)]
    pub max_frame_bytes: usize,

    /// The largest record that has to be held whole, such as a JSON value or an event
    #[arg(long, env = "FYKE_MAX_RECORD_BYTES", default_value = "4MiB", value_name = "SIZE", value_parser = size)]
    pub max_record_bytes: usize,

    /// The longest pattern
    #[arg(long, env = "FYKE_MAX_PATTERN_BYTES", default_value = "1MiB", value_name = "SIZE", value_parser = size)]
    pub max_pattern_bytes: usize,

    /// The most patterns in a set
    #[arg(long, env = "FYKE_MAX_SET_PATTERNS", default_value = "5000000", value_name = "COUNT", value_parser = size)]
    pub max_set_patterns: usize,

    /// The most bytes in a set's patterns, ids and masks together
    #[arg(long, env = "FYKE_MAX_SET_BYTES", default_value = "256MiB", value_name = "SIZE", value_parser = size)]
    pub max_set_bytes: usize,

    /// The most steps that one symbol of text may take in a set with max_edits
    #[arg(long, env = "FYKE_MAX_EDIT_COST", default_value = "512Ki", value_name = "COUNT", value_parser = size)]
    pub max_edit_cost: usize,

    /// The largest document, bulk of documents or upload of patterns, once decoded
    #[arg(long, env = "FYKE_MAX_UPLOAD_BYTES", default_value = "1GiB", value_name = "SIZE", value_parser = size)]
    pub max_upload_bytes: usize,

    /// The largest JSON body of any other request, once decoded
    #[arg(long, env = "FYKE_MAX_JSON_BYTES", default_value = "256MiB", value_name = "SIZE", value_parser = size)]
    pub max_json_bytes: usize,

    /// The most symbols in the input of a batch job; work that is more than linear gets a share
    #[arg(long, env = "FYKE_MAX_BATCH_SYMBOLS", default_value = "16Mi", value_name = "COUNT", value_parser = size)]
    pub max_batch_symbols: usize,

    /// The largest index whose repeats are found, which takes 12 bytes of memory for each byte
    #[arg(long, env = "FYKE_MAX_REPEATS_BYTES", default_value = "512MiB", value_name = "SIZE", value_parser = size)]
    pub max_repeats_bytes: usize,

    /// The most output in the reply to a scan that is not streamed
    #[arg(long, env = "FYKE_MAX_REPLY_BYTES", default_value = "64MiB", value_name = "SIZE", value_parser = size)]
    pub max_reply_bytes: usize,

    /// The most streams and scans that are open at once
    #[arg(long, env = "FYKE_MAX_STREAMS", default_value = "20000", value_name = "COUNT", value_parser = size)]
    pub max_streams: usize,

    /// The most heavy jobs that run at once [default: the number of cores, and at least 4]
    #[arg(long, env = "FYKE_MAX_JOBS", value_name = "COUNT")]
    pub max_jobs: Option<NonZeroUsize>,

    /// The most heavy jobs that wait for their turn
    #[arg(long, env = "FYKE_MAX_QUEUED_JOBS", default_value = "64", value_name = "COUNT", value_parser = size)]
    pub max_queued_jobs: usize,

    /// How long the output of an HTTP scan may go unread before the scan is given up
    #[arg(long, env = "FYKE_STALL_TIMEOUT", default_value = "30s", value_name = "TIME", value_parser = duration)]
    pub stall_timeout: Duration,

    /// How long a client may be silent before or in a request, other than a stream or a streamed scan
    #[arg(long, env = "FYKE_READ_TIMEOUT", default_value = "75s", value_name = "TIME", value_parser = duration)]
    pub read_timeout: Duration,

    /// How long a client may take none of the output that waits for it before it is cut off
    #[arg(long, env = "FYKE_WRITE_TIMEOUT", default_value = "10m", value_name = "TIME", value_parser = duration)]
    pub write_timeout: Duration,

    /// How often a silent WebSocket is pinged; after three unanswered pings it is closed
    #[arg(long, env = "FYKE_PING_INTERVAL", default_value = "30s", value_name = "TIME", value_parser = duration)]
    pub ping_interval: Duration,

    /// How long a replaced version of a set stays resumable
    #[arg(long, env = "FYKE_RESUME_WINDOW", default_value = "24h", value_name = "TIME", value_parser = duration)]
    pub resume_window: Duration,

    /// How often to look in the store for the writes of other servers
    #[arg(long, env = "FYKE_REFRESH_INTERVAL", default_value = "2s", value_name = "TIME", value_parser = duration)]
    pub refresh_interval: Duration,

    /// How long the server goes on serving, with /readyz failing, once it is told to stop
    #[arg(long, env = "FYKE_DRAIN_TIME", default_value = "0s", value_name = "TIME", value_parser = duration_or_zero)]
    pub drain_time: Duration,

    /// How long requests in flight may take to finish after the drain time
    #[arg(long, env = "FYKE_SHUTDOWN_TIMEOUT", default_value = "20s", value_name = "TIME", value_parser = duration)]
    pub shutdown_timeout: Duration,
}

impl Limits {
    pub(crate) fn budget(&self) -> Budget {
        Budget::new(self.max_memory.unwrap_or_else(memory::default_limit), self.memory_timeout)
    }

    pub(crate) fn sets(&self) -> SetLimits {
        SetLimits {
            pattern_bytes: self.max_pattern_bytes,
            patterns: self.max_set_patterns,
            bytes: self.max_set_bytes,
            edit_cost: self.max_edit_cost,
        }
    }

    /// How many heavy jobs run at once. Running more than there are cores lets a short job overtake
    /// long ones.
    pub(crate) fn jobs(&self) -> usize {
        self.max_jobs.map_or(crate::machine::cores().max(4), usize::from)
    }
}
