//! The words on which the tests compare each algorithm with brute force.

/// Every word of at most `longest` symbols from `alphabet`, the shortest first.
pub(crate) fn all_words(alphabet: &[u8], longest: usize) -> Vec<Vec<u8>> {
    let mut words = vec![Vec::new()];
    let mut next = 0;
    while words[next].len() < longest {
        for &letter in alphabet {
            words.push([&words[next][..], &[letter]].concat());
        }
        next += 1;
    }
    words
}

/// A word over the first `letters` letters, in which random symbols alternate with copies of
/// earlier parts. Plain random words have too few repetitions to reach the hard cases.
pub(crate) fn random_word(rng: &mut fastrand::Rng, letters: u8, length: usize) -> Vec<u8> {
    let mut word = Vec::new();
    while word.len() < length {
        word.push(b'a' + rng.u8(..letters));
        if rng.u8(..4) == 0 {
            let from = rng.usize(..word.len());
            for at in from..from + rng.usize(..=length / 3) {
                word.push(word[at]);
            }
        }
    }
    word.truncate(length);
    word
}

/// All short words over two and three letters, and random longer ones.
pub(crate) fn words() -> Vec<Vec<u8>> {
    let mut rng = fastrand::Rng::with_seed(1);
    let random = (0..150).map(|round| random_word(&mut rng, 2 + round % 3, 12 + round as usize));
    let short = [all_words(b"ab", 11), all_words(b"abc", 7)].concat();
    short.into_iter().chain(random).collect()
}

/// All pairs of short words over two and three letters, and random longer pairs.
pub(crate) fn pairs() -> Vec<(Vec<u8>, Vec<u8>)> {
    let mut pairs = Vec::new();
    for words in [all_words(b"ab", 5), all_words(b"abc", 3)] {
        for word in &words {
            pairs.extend(words.iter().map(|other| (word.clone(), other.clone())));
        }
    }
    let mut rng = fastrand::Rng::with_seed(3);
    for round in 0..156 {
        // The last few span several machine words. Cutting one word in two makes its parts alike.
        let length = if round < 150 { 24 } else { 260 };
        let mut word = random_word(&mut rng, 2 + (round % 3) as u8, length);
        let other = word.split_off(rng.usize(..length));
        pairs.push((word, other));
    }
    pairs
}

pub(crate) fn contains(word: &[u8], factor: &[u8]) -> bool {
    (0..=word.len()).any(|start| word[start..].starts_with(factor))
}

/// Long words for counting steps: random, one letter, Fibonacci, and one letter but for the last.
pub(crate) fn long_words(length: usize) -> [Vec<u8>; 4] {
    let mut rng = fastrand::Rng::with_seed(2);
    let random = (0..length).map(|_| rng.u8(b'a'..=b'c')).collect();
    let (mut fibonacci, mut before) = (b"ab".to_vec(), 1);
    while fibonacci.len() < length {
        let length = fibonacci.len();
        fibonacci.extend_from_within(..before);
        before = length;
    }
    fibonacci.truncate(length);
    let nearly_flat = [&vec![b'a'; length - 1][..], b"b"].concat();
    [random, vec![b'a'; length], fibonacci, nearly_flat]
}

/// Checks that `job` takes at most `bound` steps for each symbol of each long word.
#[track_caller]
pub(crate) fn assert_steps_per_symbol<T>(bound: u64, job: impl Fn(&[u8]) -> T) {
    const LENGTH: u64 = 4096;
    for word in long_words(LENGTH as usize) {
        let (_, steps) = crate::work::count(|| job(&word));
        assert!((1..=bound * LENGTH).contains(&steps), "{steps} steps");
    }
}
