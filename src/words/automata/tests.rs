use std::collections::HashSet;

use super::*;
use crate::words::samples;

fn follow(automaton: &Automaton<u8>, state: usize, word: &[u8]) -> Option<usize> {
    word.iter().try_fold(state, |state, symbol| {
        let edge = automaton.edges.row(state).iter().find(|edge| edge.0 == *symbol);
        edge.map(|edge| edge.1)
    })
}

fn accepts(automaton: &Automaton<u8>, word: &[u8]) -> bool {
    follow(automaton, automaton.start, word).is_some_and(|state| automaton.accepts[state])
}

/// Whether two states accept the same words, by visiting every pair that they lead to.
fn equivalent(automata: [&Automaton<u8>; 2], states: [Option<usize>; 2]) -> bool {
    let (mut seen, mut pending) = (HashSet::from([states]), vec![states]);
    while let Some(pair) = pending.pop() {
        let [one, other] = [0, 1].map(|side| pair[side].is_some_and(|s| automata[side].accepts[s]));
        if one != other {
            return false;
        }
        let next = b"abc".map(|c| [0, 1].map(|side| follow(automata[side], pair[side]?, &[c])));
        pending.extend(next.into_iter().filter(|&pair| seen.insert(pair)));
    }
    true
}

/// All automata with two states over two letters, and random larger ones over two and three.
fn automata() -> Vec<Automaton<u8>> {
    // A target past the last state stands for a missing edge.
    let build = |accepting: Vec<usize>, targets: &[u8], letters: usize| {
        let states = targets.len() / letters;
        let rows = targets.chunks(letters).map(|row| {
            let edges = (b'a'..).zip(row.iter().map(|&target| usize::from(target)));
            edges.filter(|edge| edge.1 < states)
        });
        Automaton::new(0, accepting, rows).unwrap()
    };
    let mut all = Vec::new();
    for targets in samples::all_words(&[0, 1, 2], 4).iter().filter(|t| t.len() == 4) {
        all.extend([vec![], vec![0], vec![1], vec![0, 1]].map(|set| build(set, targets, 2)));
    }
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..600 {
        let (states, letters) = (3 + round % 12, rng.usize(1..=3));
        let targets: Vec<u8> = (0..states * letters).map(|_| rng.u8(..=states as u8)).collect();
        let accepting = (0..states).filter(|_| rng.u8(..3) == 0).collect();
        all.push(build(accepting, &targets, letters));
    }
    all
}

#[test]
fn a_witness_exists_exactly_when_the_languages_differ() {
    let (all, mut rng) = (automata(), fastrand::Rng::with_seed(2));
    for one in &all {
        let mut changed = one.minimized();
        *changed.accepts.last_mut().unwrap() ^= true;
        let others = (0..10).map(|_| all[rng.usize(..all.len())].clone());
        for other in &Vec::from_iter(others.chain([one.minimized(), changed])) {
            match one.witness(other) {
                Some(word) => assert_ne!(accepts(one, &word), accepts(other, &word)),
                None => assert!(equivalent([one, other], [Some(one.start), Some(other.start)])),
            }
        }
    }
}

#[test]
fn the_minimized_automaton_is_equivalent_and_has_no_two_states_alike() {
    for automaton in automata() {
        let minimal = automaton.minimized();
        assert!(equivalent([&automaton, &minimal], [Some(0); 2]));
        assert_eq!(minimal.minimized(), minimal);
        let states = minimal.edges.len();
        for state in 0..states {
            let alike = |other| equivalent([&minimal; 2], [Some(state), other]);
            assert!(!(0..state).map(Some).any(alike));
            assert!(states == 1 || !alike(None));
        }
    }
}

#[test]
fn both_stay_within_their_bounds() {
    // A cycle that accepts where the word has an a is the hardest case for refinement.
    let cycle = |word: &[u8]| {
        let accepting = (0..word.len()).filter(|&at| word[at] == b'a');
        let edges = (1..=word.len()).map(|next| [(0, next % word.len())]);
        Automaton::new(0, accepting, edges).unwrap()
    };
    samples::assert_steps_per_symbol(12 + 12, |word| cycle(word).minimized());
    samples::assert_steps_per_symbol(14, |word| cycle(word).witness(&cycle(word)));
}

#[test]
fn the_last_edge_for_a_symbol_counts() {
    let automaton = Automaton::new(0, [], [vec![('b', 0), ('a', 0), ('b', 1)], vec![]]).unwrap();
    assert!(automaton.edges().eq([&[('a', 0), ('b', 1)][..], &[]]));
}

#[test]
fn a_state_that_does_not_exist_is_named() {
    let missing = |start, accepting, target| Automaton::new(start, [accepting], [[('a', target)]]);
    assert_eq!(missing(1, 0, 0), Err(Error::NoSuchState(1)));
    assert_eq!(missing(0, 2, 0), Err(Error::NoSuchState(2)));
    assert_eq!(missing(0, 0, 3), Err(Error::NoSuchState(3)));
}
