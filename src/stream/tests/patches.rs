//! Patched sets against the same patterns compiled whole.

use super::Outcome;
use super::dice::Dice;
use crate::stream::set::Options;
use crate::stream::set::Patchable;
use crate::{Output, Pattern, PatternSet, Stream};

#[test]
fn a_patched_set_gives_the_same_output_and_tokens_after_each_piece() {
    let mut compared = [0; 3];
    // Every third seed has regexes, which are slow to compile and which a patch only renumbers.
    for seed in (60_000..61_500).filter(|seed| seed % 3 > 0 || seed % 5 == 0) {
        let mut dice = Dice::new(seed);
        let (mut rules, first, options) = dice.setting();
        let (more, second, _) = dice.setting();
        rules.patterns.extend(more.patterns);
        let matching = Options { encodings: seed % 8 == 0, ..*first.options() };
        let mut all: Vec<Pattern> = first.patterns().chain(second.patterns()).collect();
        let mut added = all.split_off(dice.rng.usize(all.len() / 2..=all.len()));
        added.retain(|pattern| pattern.regex.is_none());
        let Ok(base) = matching.build(all.clone()) else { continue };
        let Some(base) = Patchable::new(&base) else { continue };

        let odds = dice.pick(&[0, 1, 3]);
        let is_removed =
            |&index: &u32| all[index as usize].regex.is_none() && dice.rng.u8(..4) < odds;
        let removed: Vec<u32> = (0..all.len() as u32).filter(is_removed).collect();
        let kept = (0..).zip(&all).filter(|(index, _)| !removed.contains(index));
        let whole = matching.build(kept.map(|(_, &pattern)| pattern).chain(added.clone()));
        let Some(patched) = base.patched(&removed, added) else {
            let has_reason = whole.ok().is_none_or(|whole| whole.is_empty() || matching.encodings);
            assert!(has_reason, "{seed}");
            continue;
        };
        let whole = whole.unwrap();
        assert!(patched.patterns().eq(whole.patterns()) && patched.len() == whole.len(), "{seed}");
        assert_eq!(patched.has_stops(), whole.has_stops(), "{seed}");
        compared[usize::from(!removed.is_empty())] += 1;
        compared[2] += usize::from(matching.encodings);

        let text = dice.text(&rules.patterns);
        let start = |set: &PatternSet| Stream::new(set, options.clone()).unwrap();
        let mut streams = [start(&patched), start(&whole)];
        for piece in dice.cut(&text) {
            let [actual, expected] = streams.each_mut().map(|stream| {
                let mut output = Output::default();
                stream.push_all(piece, &mut output);
                (output, stream.checkpoint())
            });
            assert_eq!(actual, expected, "{seed} {rules:?} {removed:?} {options:?} {text:x?}");
        }
        let [actual, expected] = streams.map(|stream| Outcome::finish(stream, Output::default()));
        assert_eq!(actual, expected, "{seed}");
        let resumed = Outcome::with_resumes(&patched, &options, &text, &mut dice);
        assert_eq!(resumed, Outcome::of(start(&whole), [&text]), "{seed}");
    }
    assert!(compared.iter().all(|&count| count > 20), "{compared:?}");
}

#[test]
fn many_removals_renumber_a_long_list() {
    let mut dice = Dice::with_alphabet(1, &[b"a", b"b", b"c", b"d"]);
    let words: Vec<_> = (0..700).map(|_| dice.word(12)).collect();
    let (old, new) = words.split_at(600);
    let base = Patchable::new(&PatternSet::new(old).unwrap()).unwrap();
    let copies = old.iter().step_by(5).flat_map(|word| base.indices_of(word));
    let mut removed: Vec<u32> = copies.copied().collect();
    removed.sort_unstable();
    removed.dedup();
    let patched = base.patched(&removed, new.iter().map(Pattern::new)).unwrap();
    let kept = old.iter().filter(|&word| !old.iter().step_by(5).any(|gone| gone == word));
    let whole = PatternSet::new(kept.chain(new)).unwrap();
    assert!(patched.patterns().eq(whole.patterns()));
    let text = words.concat();
    let run = |set| Outcome::of(Stream::new(set, Default::default()).unwrap(), text.chunks(999));
    assert_eq!(run(&patched), run(&whole));
}
