//! The log: lines on standard error, which never hold up the server.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

/// When this many lines wait for a reader of standard error, further ones are dropped.
const BACKLOG_LINES: usize = 16_384;

/// How long the waiting lines get when the process ends.
const FLUSH_TIMEOUT: Duration = Duration::from_secs(1);

/// The flags that say what is logged, and how.
#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "Logging")]
pub(crate) struct LogFlags {
    /// How much to log on standard error: off, error, warn, info or debug
    #[arg(long, env = "FYKE_LOG", default_value = "info", value_name = "LEVEL")]
    log: LevelFilter,

    /// The form of a line
    #[arg(long, env = "FYKE_LOG_FORMAT", default_value = "text", value_name = "FORMAT")]
    log_format: LogFormat,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

/// The running log. Dropping it writes out what is waiting.
pub(crate) struct Logger {
    queue: Arc<Queue>,
    flushed: mpsc::Receiver<()>,
}

/// Lines on their way to the thread that writes them. `None` asks that thread to report when it has
/// written all before.
struct Queue(mpsc::SyncSender<Option<Vec<u8>>>);

impl Logger {
    /// Starts the process's log.
    pub(crate) fn start(flags: LogFlags) -> io::Result<Logger> {
        let (lines, waiting) = mpsc::sync_channel::<Option<Vec<u8>>>(BACKLOG_LINES);
        let (confirm, flushed) = mpsc::channel();
        thread::Builder::new().name("fyke-log".into()).spawn(move || {
            for line in waiting {
                match line {
                    Some(line) => _ = io::stderr().write_all(&line),
                    None => _ = confirm.send(()),
                }
            }
        })?;
        let queue = Arc::new(Queue(lines));

        let layer =
            tracing_subscriber::fmt::layer().with_target(false).with_writer(Arc::clone(&queue));
        let layer = match flags.log_format {
            LogFormat::Text => layer.with_ansi(io::stderr().is_terminal()).boxed(),
            LogFormat::Json => layer.json().flatten_event(true).boxed(),
        };
        // Libraries log frames and URLs, and a panic's message may quote the text it failed on.
        let ours = Targets::new().with_target(env!("CARGO_CRATE_NAME"), flags.log);
        tracing_subscriber::registry().with(layer).with(ours).init();
        std::panic::set_hook(Box::new(|panic| {
            let cause = panic.payload().downcast_ref::<&'static str>();
            tracing::error!(place = panic.location().map(tracing::field::display), cause, "panic");
        }));
        Ok(Logger { queue, flushed })
    }
}

impl Drop for Logger {
    fn drop(&mut self) {
        if self.queue.0.try_send(None).is_ok() {
            self.flushed.recv_timeout(FLUSH_TIMEOUT).ok();
        }
    }
}

impl Write for &Queue {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        self.0.try_send(Some(line.to_vec())).ok();
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
