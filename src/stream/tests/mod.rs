//! Streams against worked cases and against one naive reference.

mod cases;
mod dice;
mod encodings;
mod folding;
#[cfg(feature = "server")]
pub(crate) mod fuzz;
mod naive;
pub(crate) mod naive_fold;
mod naive_regex;
mod patches;
mod properties;
mod regexes;
mod rules;

use super::{Match, Output, PatternSet, Stream, StreamOptions};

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

    /// Cuts `text` at random, and now and then goes on from a checkpoint in a new stream.
    fn with_resumes(
        set: &PatternSet,
        options: &StreamOptions,
        text: &[u8],
        dice: &mut dice::Dice,
    ) -> Outcome {
        let (whole, step) = (naive::Text::new(text), dice.pick(&[2, 9, 200]) + text.len() / 50);
        let (mut stream, mut output) =
            (Stream::new(set, options.clone()).unwrap(), Output::default());
        while stream.offset() < text.len() as u64 && stream.stopped().is_none() {
            let rest = &text[stream.offset() as usize..];
            stream.push_all(&rest[..dice.rng.usize(..=step).min(rest.len())], &mut output);
            if let Ok(checkpoint) = stream.checkpoint()
                && !stream.is_replaying()
                && dice.rng.u8(..4) == 0
            {
                assert!(stream.offset() - checkpoint.from <= set.longest_replay() as u64);
                assert!(whole.is_boundary(checkpoint.from));
                stream = Stream::resume(set, options.clone(), &checkpoint.token).unwrap();
                assert_eq!(stream.offset(), checkpoint.from);
            }
        }
        Outcome::finish(stream, output)
    }
}
