//! `escapes`: skipping the escape sequences of terminals (ECMA-48).
//!
//! | Kind | Is | Example |
//! | --- | --- | --- |
//! | CSI | `ESC [`, parameters, and a final character from `@` to `~` | `ESC [ 31m`, a colour |
//! | OSC | `ESC ]`, and any text up to BEL or `ESC \` | A window's title, a link |
//! | Short | `ESC`, any of space to `/`, and a final character from `0` to `~` | `ESC ( B` |
//!
//! As in a terminal, each character is judged as it comes, and `ESC` always begins a new sequence.
//! A sequence that was cut off must not hide the text after it from a search for secrets. So it
//! ends before a character that cannot belong to it, before a line end, and at a limit on its
//! length.

use super::Folding;

const ESCAPE: char = '\x1B';
const BELL: char = '\x07';

/// The most characters in a sequence.
const MAX_LENGTH: u16 = 1024;

// The state holds the length of the sequence so far, times `PLACES`, plus one of these places.
const PLACES: u16 = 8;
const IN_TEXT: u16 = 0;
const AFTER_ESCAPE: u16 = 1;
const IN_SHORT: u16 = 2;
const IN_CSI: u16 = 3;
const IN_OSC: u16 = 4;

pub(super) struct Escapes;

impl Folding for Escapes {
    fn read(&self, character: char, state: &mut u16, image: &mut Vec<char>) {
        let length = if character == ESCAPE { 1 } else { *state / PLACES + 1 };
        let place = match (*state % PLACES, character) {
            (_, ESCAPE) => AFTER_ESCAPE,
            (AFTER_ESCAPE, '[') | (IN_CSI, ' '..='?') => IN_CSI,
            (AFTER_ESCAPE, ']') => IN_OSC,
            (AFTER_ESCAPE | IN_SHORT, ' '..='/') => IN_SHORT,
            (AFTER_ESCAPE | IN_SHORT, '0'..='~') | (IN_CSI, '@'..='~') | (IN_OSC, BELL) => IN_TEXT,
            (IN_OSC, _) if !matches!(character, '\n' | '\r') => IN_OSC,
            _ => {
                image.push(character);
                IN_TEXT
            }
        };
        *state = if place == IN_TEXT || length >= MAX_LENGTH { 0 } else { length * PLACES + place };
    }
}
