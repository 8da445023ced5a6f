//! `forms`: reading each character in its plainest form.
//!
//! That is its compatibility decomposition (NFKD), which undoes full width, ligatures and the
//! no-break space. Quotes and dashes become those of ASCII. The code points that Unicode calls
//! default-ignorable, such as the zero-width space and the soft hyphen, are skipped.

use icu_properties::props::{BinaryProperty, Dash, DefaultIgnorableCodePoint};
use unicode_normalization::char::decompose_compatible;

use super::Folding;

pub(super) struct Forms;

impl Folding for Forms {
    fn read(&self, character: char, _: &mut u16, image: &mut Vec<char>) {
        decompose_compatible(character, |part| match part {
            '‘' | '’' | '‚' | '‛' | '‹' | '›' | 'ʼ' => image.push('\''),
            '“' | '”' | '„' | '‟' | '«' | '»' => image.push('"'),
            _ if Dash::for_char(part) => image.push('-'),
            _ if DefaultIgnorableCodePoint::for_char(part) => {}
            _ => image.push(part),
        });
    }
}
