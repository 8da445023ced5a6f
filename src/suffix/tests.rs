//! Every builder against its definition, and against its bound.

use std::collections::{BTreeMap, BTreeSet};

use super::*;
use crate::words::samples::{all_words, long_words};
use crate::work;

const ARRAYS: [ArrayAlgorithm; 3] =
    [ArrayAlgorithm::Auto, ArrayAlgorithm::Doubling, ArrayAlgorithm::Skew];
const TREES: [TreeAlgorithm; 3] =
    [TreeAlgorithm::SuffixArray, TreeAlgorithm::Ukkonen, TreeAlgorithm::McCreight];
const GRAPHS: [GraphAlgorithm; 2] = [GraphAlgorithm::Online, GraphAlgorithm::Skeleton];
const AUTOMATA: [AutomatonAlgorithm; 2] =
    [AutomatonAlgorithm::FailureLinks, AutomatonAlgorithm::Direct];

fn widen(word: Vec<u8>) -> Vec<u32> {
    word.into_iter().map(u32::from).collect()
}

fn random(rng: &mut fastrand::Rng, letters: u32, length: usize) -> Vec<u32> {
    (0..length).map(|_| rng.u32(..letters)).collect()
}

/// All short words over two and three letters, the empty one first, and some longer ones.
fn texts() -> Vec<Vec<u32>> {
    let mut texts =
        Vec::from_iter([all_words(b"ab", 8), all_words(b"abc", 5)].concat().into_iter().map(widen));
    let rng = &mut fastrand::Rng::with_seed(1);
    for length in 28..34 {
        texts.extend([2, 4, 20, u32::MAX].map(|letters| random(rng, letters, length)));
        texts.extend(long_words(length).map(widen));
    }
    texts
}

/// Every substring, the empty one included, with its starts in ascending order.
fn substrings<T: Ord>(text: &[T]) -> BTreeMap<&[T], Vec<usize>> {
    let mut all = BTreeMap::<_, Vec<_>>::new();
    for start in 0..=text.len() {
        for end in start..=text.len() {
            all.entry(&text[start..end]).or_default().push(start);
        }
    }
    all
}

fn assert_sorts(array: &SuffixArray, words: &[&[u32]]) {
    let mut order: Vec<u32> = (0..words.len() as u32).collect();
    order.sort_by_key(|&start| words[start as usize]);
    assert_eq!(array.order(), order, "{words:?}");
    let mut before: &[u32] = &[];
    for (place, &start) in order.iter().enumerate() {
        let word = words[start as usize];
        let shared = word.iter().zip(before).take_while(|(a, b)| a == b).count();
        assert_eq!(array.lcp()[place] as usize, shared, "{words:?}");
        assert_eq!(array.rank()[start as usize] as usize, place);
        before = word;
    }
}

#[test]
fn worked_arrays() {
    for algorithm in ARRAYS {
        let array = SuffixArray::build(b"01101001", algorithm).unwrap();
        assert_eq!(array.order(), [5, 6, 3, 0, 7, 4, 2, 1]);
        let array = SuffixArray::build(b"babaabababba", algorithm).unwrap();
        assert_eq!(array.order(), [11, 3, 1, 4, 6, 8, 10, 2, 0, 5, 7, 9]);
        assert_eq!(array.distinct_substrings(), 55);
    }
}

#[test]
fn arrays_sort_suffixes_and_rotations() {
    for text in texts() {
        let (n, twice) = (text.len(), text.repeat(2));
        let suffixes: Vec<_> = (0..n).map(|start| &text[start..]).collect();
        let rotations: Vec<_> = (0..n).map(|start| &twice[start..start + n]).collect();
        let distinct = substrings(&text).len() as u64 - 1;
        for algorithm in ARRAYS {
            for (array, words) in [
                (SuffixArray::build(&text, algorithm).unwrap(), &suffixes),
                (SuffixArray::of_rotations(&text, algorithm).unwrap(), &rotations),
            ] {
                assert_sorts(&array, words);
                assert_eq!(array.distinct_substrings(), distinct, "{text:?}");
            }
        }
    }
}

#[test]
fn tree_nodes_are_the_branching_words_and_the_suffixes() {
    for text in texts() {
        let marked: Vec<_> = text.iter().map(Some).chain([None]).collect();
        let all = substrings(&marked);
        let is_leaf = |word: &[_]| word.last() == Some(&None);
        let branches = |word: &[_], starts: &[usize]| {
            let next = |start: usize| marked[start + word.len()];
            starts.iter().any(|&start| next(start) != next(starts[0]))
        };
        // Preorder is the order of the paths.
        let paths =
            all.iter().filter(|(w, starts)| w.is_empty() || is_leaf(w) || branches(w, starts));
        let paths: Vec<_> = paths.map(|(&word, _)| word).collect();
        let number = |word: &[_]| paths.binary_search(&word).ok();
        let expected = paths.iter().map(|&path| {
            let (start, depth) = (all[path][0], path.len());
            let parent = (0..depth).rev().find_map(|length| number(&path[..length]));
            TreeNode {
                parent,
                label: start + parent.map_or(0, |parent| paths[parent].len())..start + depth,
                depth,
                link: number(&path[depth.min(1)..]).filter(|_| !is_leaf(path)),
                suffix: is_leaf(path).then_some(start),
            }
        });
        let expected: Vec<_> = expected.collect();
        for algorithm in TREES {
            let tree = SuffixTree::build(&text, algorithm).unwrap();
            assert_eq!(tree.nodes().collect::<Vec<_>>(), expected, "{algorithm:?} {text:?}");
            assert_eq!(tree.suffix_array(), SuffixArray::new(&text).unwrap());
        }
    }
}

#[test]
fn graph_states_are_the_classes_of_end_positions() {
    for text in texts() {
        let all = substrings(&text);
        let ends = |word: &[u32]| Vec::from_iter(all[word].iter().map(|start| start + word.len()));
        // Breadth-first order meets each class at its shortest word.
        let mut words: Vec<_> = all.keys().copied().collect();
        words.sort_by_key(|word| word.len());
        let (mut numbers, mut classes) = (BTreeMap::new(), Vec::<Vec<&[u32]>>::new());
        for word in words {
            let number = *numbers.entry(ends(word)).or_insert(classes.len());
            classes.resize(numbers.len(), Vec::new());
            classes[number].push(word);
        }

        let graph = SubwordGraph::build(&text, GRAPHS[0]).unwrap();
        assert_eq!(graph, SubwordGraph::build(&text, GRAPHS[1]).unwrap(), "{text:?}");
        assert_eq!(graph.states().len(), classes.len(), "{text:?}");
        for (number, class) in classes.iter().enumerate() {
            let (shortest, longest) = (class[0], class[class.len() - 1]);
            let expected = GraphState {
                length: longest.len(),
                link: shortest.get(1..).map(|suffix| numbers[&ends(suffix)]),
                accepts: text.ends_with(longest),
            };
            assert_eq!(graph.state(number), Some(expected), "{text:?}");
            let longer = all[longest].iter().filter_map(|&at| text.get(at..=at + longest.len()));
            let edges = longer.map(|word| (word[longest.len()], numbers[&ends(word)]));
            assert!(graph.edges(number).eq(BTreeSet::from_iter(edges)), "{text:?}");
        }
    }
}

#[test]
fn graphs_reach_their_size_bounds_and_never_pass_them() {
    fn size<T: Ord + Copy>(text: &[T]) -> (usize, usize) {
        let graph = SubwordGraph::new(text).unwrap();
        let states = graph.states().len();
        (states, (0..states).map(|state| graph.edges(state).len()).sum())
    }
    for text in texts().iter().filter(|text| text.len() >= 3) {
        let (states, edges) = size(text);
        assert!(states < 2 * text.len() && edges <= 3 * text.len() - 4);
    }
    assert_eq!(size(b"abbbbbbbbb").0, 19);
    assert_eq!(size(b"abbbbbbbbc").1, 26);
}

#[test]
fn automata_go_to_the_longest_suffix_that_is_a_prefix() {
    let rng = &mut fastrand::Rng::with_seed(2);
    for round in 0..400 {
        let letters = 1 + round % 4;
        let lengths: Vec<_> = (0..rng.usize(..6)).map(|_| rng.usize(..6)).collect();
        let patterns: Vec<_> = lengths.iter().map(|&n| random(rng, letters, n)).collect();
        let prefixes = patterns.iter().flat_map(|p| (1..=p.len()).map(|end| &p[..end]));
        let mut prefixes = Vec::from_iter(BTreeSet::from_iter(prefixes.chain([&[][..]])));
        prefixes.sort_by_key(|prefix| prefix.len());
        let state = |word: &[u32]| prefixes.iter().rposition(|p| word.ends_with(p)).unwrap();

        let links = TrieLinks::new(&patterns);
        let states = |words: &[&[u32]]| Vec::from_iter(words.iter().map(|w| state(w) as u32));
        let parents: Vec<_> = prefixes.iter().map(|p| &p[..p.len().saturating_sub(1)]).collect();
        assert_eq!(links.parents, states(&parents));
        assert_eq!(links.ends, states(&Vec::from_iter(patterns.iter().map(Vec::as_slice))));

        for algorithm in AUTOMATA {
            let automaton = PatternAutomaton::build(&patterns, algorithm, usize::MAX).unwrap();
            assert_eq!(automaton.states().len(), prefixes.len());
            let sizes = (0..prefixes.len())
                .map(|s| automaton.edges(s).len() + automaton.state(s).unwrap().matches.len());
            let fits = |limit| PatternAutomaton::<u32>::build(&patterns, algorithm, limit).is_ok();
            let size: usize = sizes.sum();
            assert!(fits(size) && (size == 0 || !fits(size - 1)), "{patterns:?}");
            for (number, &prefix) in prefixes.iter().enumerate() {
                let ending = (0..).zip(&patterns).filter(|(_, p)| prefix.ends_with(p));
                let expected = AutomatonState {
                    fail: prefix.get(1..).map_or(0, state),
                    matches: &ending.map(|(index, _)| index).collect::<Vec<_>>(),
                };
                assert_eq!(automaton.state(number), Some(expected), "{patterns:?}");
                let edges = (0..letters).map(|next| (next, state(&[prefix, &[next]].concat())));
                assert!(automaton.edges(number).eq(edges.filter(|edge| edge.1 != 0)));
            }
        }
    }
}

#[test]
fn a_quadratic_automaton_is_refused_before_it_is_built() {
    let patterns: Vec<_> = (0..5_000).map(|symbol| [symbol]).collect();
    for algorithm in AUTOMATA {
        let (built, steps) =
            work::count(|| PatternAutomaton::build(&patterns, algorithm, 20_000_000));
        assert!(built.unwrap_err().to_string().contains("20000000"));
        assert!(steps < 250_000, "{steps}");
    }
}

#[test]
fn a_text_past_the_limit_is_an_error() {
    let huge = [(); MAX_LEN + 1];
    let errors = [
        SuffixArray::new(&huge).err(),
        SuffixArray::of_rotations(&huge, ArrayAlgorithm::Auto).err(),
        SuffixTree::new(&huge).err(),
        SubwordGraph::new(&huge).err(),
        PatternAutomaton::build(&[&huge[1..], &huge[..1]], AutomatonAlgorithm::Auto, 9).err(),
        longest_repeat(&huge, Occurrences::AtLeast(2)).err(),
        longest_common_substring(&huge[1..], &[]).err(),
    ];
    assert_eq!(errors.map(|error| error.map(|error| error.limit)), [Some(MAX_LEN); 7]);
}

#[test]
fn a_number_past_the_end_names_nothing() {
    let graph = SubwordGraph::new(b"a").unwrap();
    let automaton = PatternAutomaton::build(&["a"], AutomatonAlgorithm::Auto, 9).unwrap();
    for number in [3, usize::MAX] {
        assert_eq!(SuffixTree::new(b"a").unwrap().node(number), None);
        assert_eq!((graph.state(number), graph.edges(number).len()), (None, 0));
        assert_eq!((automaton.state(number), automaton.edges(number).len()), (None, 0));
    }
}

#[test]
fn repeats_are_the_longest_and_then_the_leftmost() {
    let texts = texts();
    let rng = &mut fastrand::Rng::with_seed(3);
    for text in &texts {
        let mut all = Vec::from_iter(substrings(text)).split_off(1);
        all.sort_by_key(|(word, starts)| (std::cmp::Reverse(word.len()), starts[0]));
        let first = |wanted: &dyn Fn(usize) -> bool| {
            let (word, starts) = all.iter().find(|(_, starts)| wanted(starts.len()))?;
            Some(Repeat { start: starts[0], length: word.len(), count: starts.len() })
        };
        for k in 0..5 {
            assert_eq!(longest_repeat(text, Occurrences::AtLeast(k)), Ok(first(&|n| n >= k)));
            assert_eq!(longest_repeat(text, Occurrences::Exactly(k)), Ok(first(&|n| n == k)));
        }

        let other = rng.choice(&texts).unwrap();
        let in_other = substrings(other);
        let expected = all.iter().find_map(|(word, starts)| {
            let other_start = in_other.get(word)?[0];
            Some(CommonSubstring { start: starts[0], other_start, length: word.len() })
        });
        assert_eq!(longest_common_substring(text, other), Ok(expected), "{text:?} {other:?}");
    }
}

/// Checks that `builders` agree, and that each takes at most its number of steps for each symbol.
fn assert_bound<A: Copy + std::fmt::Debug, R: PartialEq>(
    text: &[u32],
    builders: impl IntoIterator<Item = (A, u32)>,
    build: impl Fn(&[u32], A) -> R,
) {
    let mut first = None;
    for (algorithm, bound) in builders {
        let (built, steps) = work::count(|| build(text, algorithm));
        let each = steps as f64 / text.len() as f64;
        assert!((1.0..=f64::from(bound)).contains(&each), "{algorithm:?}: {each} steps a symbol");
        match &first {
            Some(first) => assert!(built == *first, "{algorithm:?} differs"),
            None => first = Some(built),
        }
    }
}

#[test]
fn steps_stay_within_the_bounds() {
    let rng = &mut fastrand::Rng::with_seed(4);
    for n in [1_000, 10_000] {
        let wide = random(rng, n as u32, n);
        for text in long_words(n).map(widen).into_iter().chain([wide]) {
            let log_n = n.ilog2() + 1;
            let log_alphabet = BTreeSet::from_iter(&text).len().ilog2() + 2;
            let search = 15 + 3 * log_alphabet;
            assert_bound(&text, ARRAYS.into_iter().zip([6, 8 + 3 * log_n, 30]), SuffixArray::build);
            assert_bound(&text, TREES.into_iter().zip([22, search, search]), SuffixTree::build);
            assert_bound(&text, GRAPHS.into_iter().zip([search, search + 22]), SubwordGraph::build);
            assert_bound(&text, AUTOMATA.map(|a| (a, search)), |text, algorithm| {
                PatternAutomaton::build(&[text], algorithm, 2 * n + 1).unwrap()
            });
            assert_bound(&text, [(Occurrences::AtLeast(3), 8)], longest_repeat);
            assert_bound(&text, [(n / 2, 8)], |text, half| {
                longest_common_substring(&text[..half], &text[half..])
            });
        }
    }
}
