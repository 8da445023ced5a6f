//! A program that was written for fyke 0.1.0, and that uses every public item of that release.
//! It passes there, and has to pass here without being changed.

use std::error::Error;
use std::fmt::Debug;
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

use fyke::matching::{self, Trace, UnknownEngine};
use fyke::suffix::{
    self, ArrayAlgorithm, AutomatonAlgorithm, AutomatonState, CommonSubstring, GraphAlgorithm,
    GraphState, Occurrences, PatternAutomaton, Repeat, SubwordGraph, SuffixArray, SuffixTree,
    TooLarge, TreeAlgorithm, TreeNode,
};
use fyke::words::families::{self, LyndonCounts};
use fyke::words::{self, Automaton, Closest, Edit, Factor, LeastRotation, MaximalSuffix, Square};
use fyke::{
    BuildError, Checkpoint, Engine, Match, Mode, Output, PatternSet, PatternSetBuilder, Scanner,
    Select, Stream, StreamError, StreamOptions, Unit,
};

type Outcome = Result<(), Box<dyn Error>>;

/// Compiles only if each of the types has the traits.
macro_rules! have {
    ($($type:ty),+: $($traits:tt)+) => {
        const _: () = {
            const fn check<T: Clone + Debug + Send + Sync + Unpin + $($traits)+>() {}
            $(check::<$type>();)+
        };
    };
}

/// Can be shared with a closure that `catch_unwind` calls.
trait Unwinds: UnwindSafe + RefUnwindSafe {}
impl<T: UnwindSafe + RefUnwindSafe> Unwinds for T {}

have!(PatternSet, Scanner, Stream: 'static);
have!(PatternSetBuilder: Default + Unwinds);
have!(Engine, Mode, Select, Unit: Copy + Default + Eq + Hash + Unwinds);
have!(ArrayAlgorithm, AutomatonAlgorithm, GraphAlgorithm, TreeAlgorithm: Copy + Default + Eq + Hash);
have!(Match, Occurrences: Copy + Eq + Hash + Unwinds);
have!(StreamOptions, Output, Trace: Default + Eq + Unwinds);
have!(Checkpoint, SuffixArray, SuffixTree, TreeNode: Eq + Unwinds);
have!(PatternAutomaton<u8>, SubwordGraph<u8>, Automaton<u8>: Eq + Unwinds);
have!(AutomatonState<'static>, GraphState, Repeat, CommonSubstring, LyndonCounts: Copy + Eq);
have!(Closest, Edit<u8>, Factor, LeastRotation, MaximalSuffix, Square: Copy + Eq);
have!(BuildError, UnknownEngine, words::Error: Error + Eq + Unwinds);
have!(StreamError, TooLarge: Error + Copy + Eq + Unwinds);

/// The index, the start, the end and the edits of each match.
fn scan(set: &PatternSet, text: &str) -> Vec<(usize, u64, u64, u32)> {
    let (mut scanner, mut all): (Scanner, Vec<Match>) = (set.scanner(), Vec::new());
    text.as_bytes().chunks(2).for_each(|piece| scanner.push(piece, |found| all.push(found)));
    scanner.finish(|found| all.push(found));
    all.iter().map(|found| (found.index, found.start, found.end, found.edits)).collect()
}

#[test]
fn sets_and_their_options() -> Outcome {
    let set = PatternSet::new(["he", "she"])?;
    assert_eq!((set.len(), set.is_empty(), set.pattern(1)), (2, false, Some(&b"she"[..])));
    assert_eq!((set.engine(), set.memory_bytes() > 0), (Engine::Auto, true));
    assert_eq!(scan(&set, "ushers"), [(1, 1, 4, 0), (0, 2, 4, 0)]);

    let builder: fn() -> PatternSetBuilder = PatternSet::builder;
    for (builder, pattern, text, expected) in [
        (builder().ignore_case(true), "É", "aé", (0, 1, 3, 0)),
        (builder().whole_words(true), "he", "she he", (0, 4, 6, 0)),
        (builder().normalize(true), "é", "e\u{301}", (0, 0, 3, 0)),
        (builder().wildcard('?').max_edits(None), "a?c", "aéc", (0, 0, 4, 0)),
        (builder().max_edits(1).wildcard(None), "fyke", "a fike", (0, 2, 6, 1)),
    ] {
        assert_eq!(scan(&builder.build([pattern])?, text), [expected]);
    }
    Ok(())
}

#[test]
fn sets_that_are_refused() {
    let refusal = |builder: PatternSetBuilder, patterns: &[&str]| match builder.build(patterns) {
        Err(BuildError::EmptyPattern { index, .. }) => format!("empty {index}"),
        Err(BuildError::OnePatternOnly { engine, count, .. }) => format!("{engine} {count}"),
        Err(BuildError::WrongEngine { option, engine, .. }) => format!("{option} {engine}"),
        Err(BuildError::ExcludedByEdits { option, .. }) => option.to_owned(),
        Err(BuildError::TooManyEdits { index, length, .. }) => format!("edits {index} {length}"),
        Err(BuildError::TooManySymbols { count, limit, .. }) => format!("{count} > {limit}"),
        Err(BuildError::TooLarge) => "too large".to_owned(),
        other => panic!("{other:?}"),
    };
    let builder = PatternSet::builder;
    assert_eq!(refusal(builder(), &["a", ""]), "empty 1");
    assert_eq!(refusal(builder().engine(Engine::Kmp), &["a", "b"]), "kmp 2");
    assert_eq!(refusal(builder().engine(Engine::Mp).wildcard('?'), &["a?"]), "wildcard mp");
    assert_eq!(refusal(builder().max_edits(1).whole_words(true), &["ab"]), "whole_words");
    assert_eq!(refusal(builder().max_edits(2), &["ab"]), "edits 0 2");
}

#[test]
fn engines() -> Outcome {
    use Engine::{AhoCorasick, Auto, Automaton, ConstantSpace, Frugal, Kmp, Mp, Realtime};
    let engines = [Auto, AhoCorasick, Mp, Kmp, Realtime, Automaton, Frugal, ConstantSpace];
    let names = "auto aho-corasick mp kmp realtime automaton frugal constant-space".split(' ');
    for (engine, name) in engines.into_iter().zip(names) {
        assert_eq!((engine.name(), &*engine.to_string(), name.parse()?), (name, name, engine));
        assert!(Engine::ALL.contains(&engine));
        assert_eq!(engine.takes_many_patterns(), matches!(engine, Auto | AhoCorasick));
        let set = PatternSet::builder().engine(engine).build(["aba"])?;
        assert_eq!(scan(&set, "ababa"), [(0, 0, 3, 0), (0, 2, 5, 0)]);
    }
    let unknown: Result<matching::Engine, UnknownEngine> = "none".parse();
    assert!(unknown.is_err());

    let Trace { starts, comparisons, max_delay, steps, .. } = matching::trace(Mp, b"aab", b"aaab")?;
    assert_eq!((starts, comparisons, max_delay, steps), (vec![1], 5, 2, vec![1, 1, 2, 1]));
    Ok(())
}

#[test]
fn modes() -> Outcome {
    let set = PatternSet::new(["he", "hers"])?;
    let run = |set: &PatternSet, mode, select, unit| {
        let mut options = StreamOptions::new(mode);
        assert_eq!((options.mode, &*options.mask), (mode, "[REDACTED]"));
        (options.select, options.unit, options.mask) = (select, unit, "*".to_owned());
        let (mut stream, mut output) = (Stream::new(set, options)?, Output::default());
        stream.push_all("🧭 hers!".as_bytes(), &mut output);
        stream.finish(&mut output);
        let Output { matches, symbols, text, .. } = output;
        let spans = Vec::from_iter(matches.iter().map(|found| found.start..found.end));
        let (text, stop) = (String::from_utf8_lossy(&text), stream.stopped().map(|one| one.end));
        Ok::<_, StreamError>(format!("{spans:?} {symbols}{text} {} {stop:?}", stream.count()))
    };
    for (mode, select, unit, expected) in [
        (Mode::Matches, Select::All, Unit::Byte, "[5..7, 5..9]  2 None"),
        (Mode::Matches, Select::Longest, Unit::Char, "[2..6]  1 None"),
        (Mode::Symbols, Select::All, Unit::Byte, "[] 0001010 2 None"),
        (Mode::Count, Select::All, Unit::Byte, "[]  2 None"),
        (Mode::Redact, Select::All, Unit::Byte, "[] 🧭 *! 2 None"),
        (Mode::Stop, Select::All, Unit::Utf16, "[] 🧭  1 Some(5)"),
    ] {
        assert_eq!(run(&set, mode, select, unit)?, expected);
    }
    let near = PatternSet::builder().max_edits(1).build(["hers"])?;
    assert_eq!(run(&near, Mode::Matches, Select::Best, Unit::Char)?, "[2..6]  1 None");
    let refused = run(&set, Mode::Matches, Select::Best, Unit::Char);
    assert!(matches!(refused, Err(StreamError::Unsupported(cause)) if cause.contains("best")));
    Ok(())
}

#[test]
fn resuming_and_following() -> Outcome {
    let (set, options) = (PatternSet::new(["hers"])?, StreamOptions::default);
    let (mut stream, mut output) = (Stream::new(&set, options())?, Output::default());
    assert_eq!((stream.push(b"a he", &mut output), stream.offset()), (4, 4));
    let Checkpoint { from, token, .. } = stream.checkpoint()?;
    let mut resumed = Stream::resume(&set, options(), &token)?;
    assert_eq!((from, resumed.offset(), resumed.is_replaying()), (1, 1, true));
    assert_eq!(Stream::resume(&set, options(), &token[1..]).err(), Some(StreamError::Damaged));
    let other = PatternSet::new(["s"])?;
    assert_eq!(Stream::resume(&other, options(), &token).err(), Some(StreamError::Mismatch));

    resumed.push_all(b" he", &mut output);
    assert_eq!((resumed.follow(&other)?, resumed.oldest_generation()), (1, 0));
    resumed.push_all(b"rs", &mut output);
    let found = output.matches.iter().map(|found| (found.start, found.end, found.generation));
    assert_eq!(Vec::from_iter(found), [(2, 6, 0), (5, 6, 1)]);
    Ok(())
}

#[test]
fn suffix_arrays_and_trees() -> Outcome {
    let (array, tree) = (SuffixArray::new(b"banana")?, SuffixTree::new(b"banana")?);
    assert_eq!([array.order(), array.rank()], [[5, 3, 1, 0, 4, 2], [3, 2, 5, 1, 4, 0]]);
    assert_eq!((array.lcp(), array.distinct_substrings()), (&[0, 1, 3, 0, 0, 2][..], 15));
    for algorithm in [ArrayAlgorithm::Auto, ArrayAlgorithm::Doubling, ArrayAlgorithm::Skew] {
        assert_eq!(SuffixArray::build(b"banana", algorithm)?, array);
        assert_eq!(SuffixArray::of_rotations(b"bab", algorithm)?.order(), [1, 0, 2]);
    }
    use TreeAlgorithm::{Auto, McCreight, Ukkonen};
    for algorithm in [Auto, Ukkonen, McCreight, TreeAlgorithm::SuffixArray] {
        assert_eq!(SuffixTree::build(b"banana", algorithm)?, tree);
    }
    assert_eq!((tree.suffix_array(), tree.nodes().len()), (array, 11));
    assert_eq!(tree.nodes().next_back(), tree.node(10));
    let TreeNode { parent, label, depth, link, suffix, .. } = tree.node(2).unwrap();
    assert_eq!((parent, label.len(), depth, link, suffix), (Some(0), 1, 1, Some(0), None));

    let repeat = |occurrences| {
        let repeat = suffix::longest_repeat(b"banana", occurrences).unwrap();
        repeat.map(|Repeat { start, length, count, .. }| (start, length, count))
    };
    assert_eq!(repeat(Occurrences::AtLeast(2)), Some((1, 3, 2)));
    assert_eq!(repeat(Occurrences::Exactly(3)), Some((1, 1, 3)));
    let CommonSubstring { start, other_start, length, .. } =
        suffix::longest_common_substring(b"banana", b"nab")?.unwrap();
    assert_eq!((start, other_start, length, suffix::MAX_LEN), (2, 0, 2, (1 << 30) - 1));
    Ok(())
}

#[test]
fn graphs_and_automata() -> Outcome {
    let graph = SubwordGraph::new(b"ab")?;
    for algorithm in [GraphAlgorithm::Auto, GraphAlgorithm::Online, GraphAlgorithm::Skeleton] {
        assert_eq!(SubwordGraph::build(b"ab", algorithm)?, graph);
    }
    let GraphState { length, link, accepts, .. } = graph.states().next_back().unwrap();
    assert_eq!((length, link, accepts), (2, Some(0), true));
    assert_eq!((graph.states().len(), graph.state(3), graph.edges(0).len()), (3, None, 2));
    assert_eq!(Vec::from_iter(graph.edges(0)), [(b'a', 1), (b'b', 2)]);

    use AutomatonAlgorithm::{Auto, Direct, FailureLinks};
    for algorithm in [Auto, FailureLinks, Direct] {
        let automaton = PatternAutomaton::build(&[b"aa"], algorithm, 100)?;
        let AutomatonState { fail, matches, .. } = automaton.states().next_back().unwrap();
        assert_eq!((fail, matches, automaton.states().len()), (1, &[0][..], 3));
        assert_eq!((automaton.state(3), automaton.edges(2).len()), (None, 1));
        assert_eq!(Vec::from_iter(automaton.edges(2)), [(b'a', 2)]);
    }
    let too_large: TooLarge = PatternAutomaton::build(&[b"abc"], Auto, 1).unwrap_err();
    let TooLarge { what, limit, .. } = too_large;
    let converted = words::Error::from(too_large);
    assert!(matches!(converted, words::Error::TooLarge { what: w, limit: 1, .. } if w == what));
    assert_eq!(limit, 1);

    let twice = Automaton::new(0, [0, 1], [[('a', 1)], [('a', 0)]])?;
    let least = twice.minimized();
    assert_eq!((least.start(), Vec::from_iter(least.accepting())), (0, vec![0]));
    assert_eq!((least.edges().len(), least.edges().next()), (1, Some(&[('a', 0)][..])));
    let even = Automaton::new(0, [0], [[('a', 1)], [('a', 0)]])?;
    assert_eq!((twice.witness(&least), twice.witness(&even)), (None, Some(vec!['a'])));
    assert_eq!(Automaton::new(0, [0], [[('a', 7)]]), Err(words::Error::NoSuchState(7)));
    Ok(())
}

#[test]
fn analysis_of_words() -> Outcome {
    let word = b"abaab";
    assert_eq!(words::prefix_function(word), [0, 0, 1, 1, 2]);
    assert_eq!(words::strong_borders(word), [-1, 0, -1, 1, 0, 2]);
    assert_eq!(words::z_function(word), [0, 0, 1, 2, 0]);
    assert_eq!((words::periods(word), words::root_length(b"abab")), (vec![3, 5], 2));
    assert_eq!(words::binary_equivalent(b"abcab").len(), 5);
    for find in [words::maximal_suffix, words::maximal_suffix_by_borders] {
        let MaximalSuffix { start, period, .. } = find(word);
        assert_eq!((start, period), (1, 3));
    }
    let LeastRotation { start, lyndon, .. } = words::least_rotation(word);
    assert_eq!((start, lyndon, words::cyclic_shift(word, b"aabab")), (2, false, Some(2)));
    for square in [words::square_by_lz(b"cabab")?, words::square_by_halving(b"cabab")] {
        assert_eq!(square.map(|Square { start, period, .. }| (start, period)), Some((1, 2)));
    }
    let Factor { start, length, source, .. } = words::lz_factors(word)?[3];
    assert_eq!((start, length, source), (3, 2, Some(0)));
    assert!(words::square_equivalent(b"abab", b"aab")? && words::is_fibonacci_factor(&[3, 2]));
    assert_eq!(words::superstring(&[b"ab", b"bc"])?, b"abc");
    assert_eq!(words::wildcard_starts(word, b"a?", b'?')?, [0, 2, 3]);

    assert_eq!(words::edit_distance(b"kitten", b"sitting"), 3);
    let describe = |edit| match edit {
        Edit::Insert(at, symbol) => ('+', at, symbol),
        Edit::Delete(at) => ('-', at, 0),
        Edit::Substitute(at, symbol) => ('=', at, symbol),
    };
    let scripts = [&b"abc"[..], b"b", b"ac"].map(|other| words::edit_script(b"ab", other));
    let edits = Vec::from_iter(scripts.concat().into_iter().map(describe));
    assert_eq!(edits, [('+', 2, b'c'), ('-', 0, 0), ('=', 1, b'c')]);
    let Closest { distance, start, end, .. } = words::closest(b"a fike net", b"fyke");
    assert_eq!((distance, start, end), (1, 2, 6));
    Ok(())
}

#[test]
fn families_of_words() -> Outcome {
    for (word, expected) in [
        (families::fibonacci(8), "abaababa"),
        (families::thue_morse(8), "01101001"),
        (families::square_free_thue(7), "2102012"),
        (families::square_free_midpoint(8), "abacbcab"),
        (families::kolakoski(9), "221121221"),
        (families::hanoi(7), "aCbacBa"),
        (families::champernowne(12), "012345678910"),
        (families::pascal(5), "110011"),
        (families::de_bruijn_by_lyndon(3), "00010111"),
        (families::de_bruijn_by_euler(3), "00010111"),
        (families::morphic(&[('a', "ab"), ('b', "a")], 'a', 5), "abaab"),
    ] {
        assert_eq!(word?, expected);
    }
    assert_eq!(SuffixArray::new(families::richest(5)?.as_bytes())?.distinct_substrings(), 12);
    assert_eq!(families::lyndon_words(2)?, ["0", "01", "1"]);
    let LyndonCounts { lyndon, primitive, necklaces, .. } = families::lyndon_counts(4)?;
    assert_eq!((lyndon, primitive, necklaces), (3, 12, 6));
    assert_eq!(families::morphic(&[('a', "ab")], 'a', 5), Err(words::Error::NotOneRule('b')));
    assert_eq!(families::morphic(&[('a', "a")], 'a', 5), Err(words::Error::NeverGrows(1)));
    Ok(())
}
