//! Takes each linear or n log n operation from 100,000 to 1,000,000 symbols, and checks its growth.
//!
//! ```sh
//! cargo bench --no-default-features --features bench-steps --bench growth [-- PART_OF_A_NAME...]
//! ```
//!
//! The count of steps must grow as the bound says. A bound speaks of the worst case, and the steps
//! per symbol of a Fibonacci text rise and fall with where it is cut between two Fibonacci numbers.
//! So beside the plain growth, `steps`, there is `worst`: the growth from the most costly of
//! several cuts up to 100,000, scaled to that length. The verdict rests on that.
//!
//! Time also grows as tables leave the caches. It need only stay clear of quadratic, which would
//! show work that no step counts.

use std::hint::black_box;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use fyke::suffix::{self, ArrayAlgorithm, AutomatonAlgorithm, GraphAlgorithm, TreeAlgorithm};
use fyke::suffix::{Occurrences, PatternAutomaton, SubwordGraph, SuffixArray, SuffixTree};
use fyke::words::{self, Automaton, families};
use fyke::{Engine, matching};

const SMALL: usize = 100_000;
const LARGE: usize = 1_000_000;
/// Other lengths to cut the text at. From the first to [`SMALL`], they span about the golden ratio.
const OTHER_CUTS: [usize; 4] = [68_000, 75_000, 83_000, 91_000];

/// How steps may grow from the small text to the large.
const LINEAR: f64 = 10.0;
const N_LOG_N: f64 = 12.0;
/// Words that are made by order grow from 2^16 to 2^19 symbols.
const LINEAR_BY_ORDER: f64 = 8.0;
/// A text's structure moves the count a little, but less than a further logarithm would.
const SLACK: f64 = 1.15;

/// Quadratic growth is 100. This is not applied to runs too short to time.
const MAX_TIME_GROWTH: f64 = 70.0;
const TOO_SHORT: Duration = Duration::from_millis(5);

fn main() -> ExitCode {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut bench = Bench {
        texts: vec![
            ("random", (0..LARGE).map(|_| rng.u8(b'a'..=b'd')).collect()),
            ("one-letter", vec![b'a'; LARGE]),
            ("Fibonacci", families::fibonacci(LARGE).unwrap().into_bytes()),
        ],
        filters: std::env::args().skip(1).filter(|name| !name.starts_with('-')).collect(),
        misfits: 0,
    };
    println!(
        "{:<36}{:<13}{:>6}{:>8}{:>8}{:>8}{:>11}",
        "", "text", "bound", "steps", "worst", "time", "ms at 1M"
    );
    analysis(&mut bench);
    structures(&mut bench);
    // The other texts have a square near their start, where the search would end.
    bench.texts.push(("square-free", families::square_free_thue(LARGE).unwrap().into_bytes()));
    bench.run("square by lz", LINEAR, words::square_by_lz);
    bench.run("square by halving", N_LOG_N, words::square_by_halving);
    bench.texts = vec![("", vec![0; LARGE])];
    generation(&mut bench);

    println!("{} do not fit their bound", bench.misfits);
    ExitCode::from(u8::from(bench.misfits > 0))
}

fn analysis(bench: &mut Bench) {
    bench.run("prefix function", LINEAR, words::prefix_function);
    bench.run("strong borders", LINEAR, words::strong_borders);
    bench.run("z-function", LINEAR, words::z_function);
    bench.run("periods", LINEAR, words::periods);
    bench.run("primitive root", LINEAR, words::root_length);
    bench.run("maximal suffix", LINEAR, words::maximal_suffix);
    bench.run("maximal suffix by borders", LINEAR, words::maximal_suffix_by_borders);
    bench.run("least rotation", LINEAR, words::least_rotation);
    bench.run("cyclic equivalence", LINEAR, |text| {
        words::cyclic_shift(text, &[&text[text.len() / 3..], &text[..text.len() / 3]].concat())
    });
    bench.run("square equivalence", LINEAR, |text| {
        words::square_equivalent(&text[..text.len() / 2], &text[text.len() / 2..])
    });
    bench.run("binary equivalent", LINEAR, words::binary_equivalent);
    bench.run("lz", LINEAR, words::lz_factors);
    bench.run("closest, m = 200", LINEAR, |text| words::closest(text, &b"abc".repeat(67)[1..]));
    bench.run("wildcard, m = 1,000", LINEAR, |text| {
        words::wildcard_starts(text, &text[..1000], b'b')
    });
    bench.run("wildcard, m = n / 16", N_LOG_N, |text| {
        words::wildcard_starts(text, &text[..text.len() / 16], b'b')
    });
    for length in [2, 50] {
        bench.run(&format!("superstring, words of {length}"), LINEAR, |text| {
            words::superstring(&pieces(text, length))
        });
    }
    bench.run("fibonacci factor", LINEAR, |text| {
        // Symbols become indices, high enough that several rounds pass before any can fail.
        words::is_fibonacci_factor(
            &text.iter().map(|&at| usize::from(at % 16 + 8)).collect::<Vec<_>>(),
        )
    });
    bench.run("automata equivalence", LINEAR, |text| cycle(text).witness(&cycle(text)));
    bench.run("minimize", N_LOG_N, |text| cycle(text).minimized());
    for &engine in Engine::ALL {
        bench.run(&format!("trace, {engine}"), LINEAR, |text| {
            matching::trace(engine, &text[..text.len() / 100], text)
        });
    }
}

fn structures(bench: &mut Bench) {
    for (algorithm, bound) in [
        (ArrayAlgorithm::Auto, LINEAR),
        (ArrayAlgorithm::Doubling, N_LOG_N),
        (ArrayAlgorithm::Skew, LINEAR),
    ] {
        bench.run(&format!("suffix array, {algorithm:?}"), bound, |text| {
            SuffixArray::build(text, algorithm)
        });
    }
    bench.run("sorted rotations", LINEAR, |text| {
        SuffixArray::of_rotations(text, ArrayAlgorithm::Auto)
    });
    for algorithm in [TreeAlgorithm::Ukkonen, TreeAlgorithm::McCreight, TreeAlgorithm::SuffixArray]
    {
        bench.run(&format!("suffix tree, {algorithm:?}"), LINEAR, |text| {
            SuffixTree::build(text, algorithm)
        });
    }
    bench.run("suffix tree and its array", LINEAR, |text| {
        SuffixTree::new(text).map(|tree| tree.suffix_array())
    });
    for algorithm in [GraphAlgorithm::Online, GraphAlgorithm::Skeleton] {
        bench.run(&format!("subword graph, {algorithm:?}"), LINEAR, |text| {
            SubwordGraph::build(text, algorithm)
        });
    }
    for algorithm in [AutomatonAlgorithm::FailureLinks, AutomatonAlgorithm::Direct] {
        bench.run(&format!("pattern automaton, {algorithm:?}"), LINEAR, |text| {
            PatternAutomaton::build(&pieces(text, text.len() / 10), algorithm, usize::MAX)
        });
    }
    bench.run("longest repeat", LINEAR, |text| {
        suffix::longest_repeat(text, Occurrences::AtLeast(3))
    });
    bench.run("common substring", LINEAR, |text| {
        suffix::longest_common_substring(&text[..text.len() / 2], &text[text.len() / 2..])
    });
}

fn generation(bench: &mut Bench) {
    type Family = fn(usize) -> Result<String, words::Error>;
    let by_length: [(&str, Family); 10] = [
        ("fibonacci", families::fibonacci),
        ("thue-morse", families::thue_morse),
        ("square-free by thue", families::square_free_thue),
        ("square-free by midpoint", families::square_free_midpoint),
        ("kolakoski", families::kolakoski),
        ("hanoi", families::hanoi),
        ("champernowne", families::champernowne),
        ("richest", families::richest),
        ("pascal", families::pascal),
        ("morphic, growing slowly", |length| {
            families::morphic(&[('a', "ab"), ('b', "b")], 'a', length)
        }),
    ];
    for (name, family) in by_length {
        bench.run(name, LINEAR, |text| family(text.len()));
    }
    let order = |text: &[u8]| text.len().ilog2() as usize;
    bench.run("de bruijn by lyndon", LINEAR_BY_ORDER, |text| {
        families::de_bruijn_by_lyndon(order(text))
    });
    bench.run("de bruijn by euler", LINEAR_BY_ORDER, |text| {
        families::de_bruijn_by_euler(order(text))
    });
    bench.run("lyndon words", LINEAR_BY_ORDER, |text| families::lyndon_words(order(text)));
}

fn pieces(text: &[u8], length: usize) -> Vec<&[u8]> {
    text.chunks(length).collect()
}

/// A cycle of states that accept where the text has an a.
fn cycle(text: &[u8]) -> Automaton<u8> {
    let accepting = (0..text.len()).filter(|&at| text[at] == b'a');
    Automaton::new(0, accepting, (1..=text.len()).map(|next| [(0, next % text.len())])).unwrap()
}

struct Bench {
    texts: Vec<(&'static str, Vec<u8>)>,
    filters: Vec<String>,
    misfits: usize,
}

impl Bench {
    /// Prints how `job` grows on each text, and whether that is within `bound`.
    fn run<T>(&mut self, name: &str, bound: f64, job: impl Fn(&[u8]) -> T) {
        if !self.filters.is_empty() && !self.filters.iter().any(|part| name.contains(part)) {
            return;
        }
        for (kind, text) in &self.texts {
            let [(few, short), (many, long)] =
                [SMALL, LARGE].map(|length| measure(|| job(&text[..length])));
            let (steps, time) = (many as f64 / few as f64, long.div_duration_f64(short));
            let scaled =
                |cut: usize| fyke::count_steps(|| job(&text[..cut])).1 * SMALL as u64 / cut as u64;
            let worst = many as f64 / OTHER_CUTS.map(scaled).into_iter().fold(few, u64::max) as f64;
            let fits = worst <= bound * SLACK && (time <= MAX_TIME_GROWTH || long < TOO_SHORT);
            self.misfits += usize::from(!fits);
            let (milliseconds, verdict) =
                (long.as_secs_f64() * 1e3, if fits { "fits" } else { "DOES NOT FIT" });
            println!(
                "{name:<36}{kind:<13}{bound:>5}x{steps:>7.1}x{worst:>7.1}x{time:>7.1}x{milliseconds:>11.1}  {verdict}"
            );
        }
    }
}

/// The steps of `job`, and its best time in as many runs as fit a twentieth of a second.
fn measure<T>(job: impl Fn() -> T) -> (u64, Duration) {
    let (began, mut best) = (Instant::now(), Duration::MAX);
    loop {
        let start = Instant::now();
        let (_, steps) = fyke::count_steps(|| black_box(job()));
        best = best.min(start.elapsed());
        if began.elapsed() > Duration::from_millis(50) {
            return (steps, best);
        }
    }
}
