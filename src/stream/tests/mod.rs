//! Streams against worked cases and against one naive reference.

mod cases;
mod dice;
mod folding;
mod naive;
mod naive_fold;
mod properties;
mod rules;

use super::{Match, Output, Stream};

/// All that a stream gave.
#[derive(Debug, Default, PartialEq)]
struct Outcome {
    output: Output,
    count: u64,
    stopped: Option<Match>,
    tally: Vec<(usize, u64)>,
}

impl Outcome {
    fn finish(mut stream: Stream, mut output: Output) -> Outcome {
        stream.finish(&mut output);
        let tally = stream.tally().iter().map(|entry| (entry.index, entry.count)).collect();
        Outcome { output, count: stream.count(), stopped: stream.stopped(), tally }
    }

    fn of<P: AsRef<[u8]>>(mut stream: Stream, pieces: impl IntoIterator<Item = P>) -> Outcome {
        let mut output = Output::default();
        pieces.into_iter().for_each(|piece| stream.push_all(piece.as_ref(), &mut output));
        Outcome::finish(stream, output)
    }
}
