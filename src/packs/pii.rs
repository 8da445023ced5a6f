//! The rules of the pack `pii`: personally identifiable information.

use super::Pack;
use super::rule::{ESCAPE, Rule};
use crate::Check;

/// The edge of an ASCII word. A Chinese character beside a number does not hide it.
const EDGE: &str = r"(?-u:\b)";

/// The spaces that group digits: the plain one and the two that do not break.
const SPACES: &str = r" \u{A0}\u{202F}";

/// The length of an IBAN, and the countries that have it.
const IBAN_LENGTHS: &[(usize, &str)] = &[
    (15, "NO"),
    (16, "BE"),
    (18, "DK|FI|FK|FO|GL|NL|SD"),
    (19, "MK|SI"),
    (20, "AT|BA|EE|KZ|LT|LU|MN|XK"),
    (21, "CH|HR|LI|LV"),
    (22, "BG|BH|CR|DE|GB|GE|IE|ME|RS|VA"),
    (23, "AE|GI|IL|IQ|OM|SO|TL"),
    (24, "AD|CZ|ES|MD|PK|RO|SA|SE|SK|TN|VG"),
    (25, "LY|PT|ST"),
    (26, "IS|TR"),
    (27, "BI|DJ|FR|GR|IT|MC|MR|SM"),
    (28, "AL|AZ|BY|CY|DO|GT|HN|HU|LB|NI|PL|SV"),
    (29, "BR|EG|PS|QA|UA"),
    (30, "JO|KW|MU|YE"),
    (31, "MT|SC"),
    (32, "LC"),
    (33, "RU"),
];

pub(super) fn rules() -> Vec<Rule> {
    vec![email(), card(), long_card(), iban(), ipv4(), ipv6(), phone(), ssn(), named_ssn()]
}

fn rule(name: &str, regex: &str) -> Rule {
    Rule::new(Pack::Pii, name, regex)
}

/// A regex for `value` where it is neither the end of a word nor the decimals of a number.
fn number(value: &str) -> String {
    format!(r"(?:^\.?|[^0-9A-Za-z.]|[^0-9]\.|{ESCAPE})(?<value>{value})")
}

fn email() -> Rule {
    // In a script without spaces, only a change of script shows where an address begins and ends.
    let unspaced = r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}]";
    let letter = format!(r"[\p{{L}}\p{{M}}--{unspaced}]");
    // A bound on this repeat would multiply the states of the DFA that all these rules share, until
    // it overflowed. The price is that one word longer than `max_length` counts as overlong.
    let local = format!("[{letter}0-9_][{letter}0-9_.%+'-]*|{unspaced}{{1,16}}");
    let label = r"[\p{L}\p{M}0-9-]{1,63}";
    let top_level = format!("xn--[a-z0-9-]{{2,59}}|{letter}{{2,24}}|{unspaced}{{2,4}}");
    let address = format!(r"(?:{local})@(?:{label}\.){{1,6}}(?:{top_level})");
    rule("email", &format!("(?:{ESCAPE})?(?<value>{address})"))
        // The account of a Git host, an image such as `icon@2x.png`, and a systemd unit.
        .except(r"^git@|\.(?:png|jpe?g|gif|svg|webp|service)$")
}

/// The first four digits of a payment card. No timestamp of this century begins with them.
const ISSUER: &str = "(?:2[2-7]|[3-6][0-9])[0-9]{2}";

fn card() -> Rule {
    let gap = format!("[{SPACES}-]");
    let in_fours = format!("(?:{gap}[0-9]{{4}}){{3}}");
    let amex_or_diners = format!("{gap}[0-9]{{6}}{gap}[0-9]{{4,5}}");
    let any_issuer = format!("{ISSUER}(?:[0-9]{{12}}|{in_fours}|{amex_or_diners})");
    // One number in ten passes the checksum, so the rarer lengths count only for the networks that
    // issue them: American Express and Diners, Visa, and those with a 6, such as UnionPay.
    let other_lengths = "3[046-9][0-9]{12,13}|4[0-9]{12}(?:[0-9]{6})?|6[0-9]{16,18}";
    let digits = format!("(?:{any_issuer}|{other_lengths}){EDGE}");
    rule("card", &number(&digits)).check(Check::Luhn)
}

/// A card of 19 digits in groups. As a part of [`card`], it would take in the security code after
/// a card of 16, fail the checksum, and so hide that card.
fn long_card() -> Rule {
    let digits = format!("{ISSUER}(?:[{SPACES}-][0-9]{{4}}){{3}}[{SPACES}-][0-9]{{3}}{EDGE}");
    rule("long-card", &number(&digits)).check(Check::Luhn)
}

/// Each country has its exact length, so that the word after an IBAN cannot spoil the checksum.
fn iban() -> Rule {
    let of_length = |(length, countries): &(usize, &str)| {
        format!("(?i-u:{countries})[0-9]{{2}}(?:[{SPACES}]?[A-Za-z0-9]){{{}}}", length - 4)
    };
    let any = IBAN_LENGTHS.iter().map(of_length).collect::<Vec<_>>().join("|");
    rule("iban", &format!("(?:{EDGE}|_|{ESCAPE})(?<value>{any}){EDGE}")).check(Check::Iban)
}

fn ipv4() -> Rule {
    let octet = "(?:25[0-5]|2[0-4][0-9]|[01]?[0-9]?[0-9])";
    let address = number(&format!(r"{octet}(?:\.{octet}){{3}}"));
    // The match takes in the context that shows four numbers to be something else.
    let heading = "(?:(?i-u:version|revision|section)|§)";
    rule("ipv4", &format!(r#"(?:{heading}[ :="]{{0,3}})?{address}(?:\.[0-9]|_|{EDGE})"#))
        .except_in_match(&format!("^{heading}"))
        // An object identifier such as 1.3.6.1.4. Other fifth numbers may be ports, as in tcpdump.
        .except_in_match(r"^[^0-9]*[0-9](?:\.[0-9]+){4}")
}

/// Global, local and multicast addresses. Accepting any first group would also match code such as
/// `x[1::2]`.
fn ipv6() -> Rule {
    let first = "(?i-u:[23][0-9a-f]{3}|f[c-f][0-9a-f]{2}|64:ff9b)";
    let group = "[0-9A-Fa-f]{1,4}";
    let full = format!("(?::{group}){{7}}{EDGE}");
    let shortened = format!(r"(?::{group}){{0,6}}::(?:{group}(?::{group}){{0,5}}{EDGE}|(?-u:\B))");
    rule("ipv6", &number(&format!("{first}(?:{full}|{shortened})")))
        // A path in source code, such as `feed::add` or `iso_2022::*`.
        .except("^[^0-9]*$|^[0-9]{4}::$")
}

/// A plus sign and 8 to 15 digits (ITU-T E.164).
fn phone() -> Rule {
    let digits = format!(r"\+[1-9](?:[{SPACES}.()/-]{{0,2}}[0-9]){{7,14}}{EDGE}");
    rule("phone", &number(&digits))
        // A date on an added line of a diff.
        .except(r"^\+[0-9]{4}[/-][01][0-9][/-][0-3][0-9](?: |$)")
}

/// Numbers that the Social Security Administration never assigns.
const UNASSIGNED_SSN: &str = "^(?:000|666)|^[0-9]{3}[ -]?00|0000$";

fn ssn() -> Rule {
    let digits = number("[0-9]{3}-[0-9]{2}-[0-9]{4}");
    rule("us-ssn", &format!("{digits}{EDGE}")).except(UNASSIGNED_SSN)
}

/// Without hyphens, nine digits are a Social Security number only after its name.
fn named_ssn() -> Rule {
    let name = r#"(?i-u:ssn|social[ _]security(?:[ _](?:number|no\.?))?)(?: is)?[ \t:=#"'\\]{1,8}"#;
    let digits = "[0-9]{3} ?[0-9]{2} ?[0-9]{4}";
    rule("us-ssn-by-name", &format!("{name}(?<value>{digits}){EDGE}")).except(UNASSIGNED_SSN)
}
