use fastrand::Rng;

use super::{assert_covers, assert_found, assert_missed, generate};
use crate::Pack;

/// The name of a rule, a template of what it finds, and a template of a near miss.
const CASES: &[(&str, &str, &str)] = &[
    ("email", "to: «<8a>.<4a>+news@mail.example.co.uk».", "<8a>@localhost"),
    ("email", "to '«o'neil@example.org»'", "lodash@4.17.21"),
    ("email", "<«jürgen.müller@bücher.example»>", "@example.org"),
    ("email", " «иван@пример.рф»", "a @ b.org"),
    ("email", "请联系«<6a>@example.cn»谢谢", "logo@3x.png"),
    ("email", "：«用户@例子.中国»", "user@1000.service"),
    ("ipv4", "1<2d>.<1d>.<2d>.1<2d>", "256.<2d>.<2d>.<2d>"),
    ("ipv4", "from «10.0.<2d>.255»:443", "10.0.0.256"),
    ("ipv4", "IP «192.0.2.<2d>».443 >", "1.3.6.1.4.1.311"),
    ("ipv4", "host_«192.0.2.<2d>»_log", "section 4.2.1.3"),
    ("ipv6", "2001:<4h>:<4h>:<4h>:<1h>:<2h>:<3h>:<4h>", "2001:<4h>:<4h>:<4h>"),
    ("ipv6", "[«2001:DB8::<4h>»]:443", "2001::abcdef"),
    ("ipv6", "«fe80::<4h>:<4h>»%eth0", "feed::beef"),
    ("ipv6", "«2001:db8::»/32", "2026:12:21:04:05:58"),
    ("phone", "+1 (<3d>) <3d>-<4d>", "+<1n><5d>"),
    ("phone", "+44 (0)20 <4d> <4d>", "1+<1n><9d>"),
    ("phone", "tel:«+49<11d>»", "+2026-12-21 04:05"),
    ("phone", "+33.<1n>.<2d>.<2d>.<2d>.<2d>", "+1.<15d>"),
    ("us-ssn", "1<2d>-<2n>-<4n>", "000-<2n>-<4n>"),
    ("us-ssn", "SSN:«5<2d>-<2n>-<4n>».", "1<2d>-00-<4n>"),
    ("us-ssn-by-name", r#""ssn": "«1<8n>»""#, "id: 1<8n>"),
    ("us-ssn-by-name", "Social Security number is «1<2d> <2n> <4n>»", "ssn: 1<9n>"),
];

/// The name of a rule, and a template in which `##` stands for two check digits.
const CHECKED_CASES: &[(&str, &str)] = &[
    ("card", "4<13d>##"),
    ("card", "4<16d>##"),
    ("card", "2024 «51<2d> <4d> <4d> <2d>##» 123"),
    ("card", "22<2d>-<4d>-<4d>-<2d>##"),
    ("card", "37<2d> <6d> <3d>##"),
    ("long-card", "62<2d> <4d> <4d> <4d> <1d>##"),
    ("iban", "DE##<18d>"),
    ("iban", "«BE## <4d> <4d> <4d>» BANK"),
    ("iban", "gb## west <4d> <4d> <4d> <2d>"),
    ("iban", "FR##\u{A0}<10d><11u><2d>"),
];

fn passes_luhn(value: &str) -> bool {
    const DOUBLED: [u32; 10] = [0, 2, 4, 6, 8, 1, 3, 5, 7, 9];
    let digits = value.chars().rev().filter_map(|digit| digit.to_digit(10)).enumerate();
    let weights = digits.map(|(place, digit)| [digit, DOUBLED[digit as usize]][place % 2]);
    weights.sum::<u32>() % 10 == 0
}

fn passes_mod_97(value: &str) -> bool {
    let symbols = value[4..].chars().chain(value[..4].chars());
    let decimal: String = symbols.filter_map(|one| Some(one.to_digit(36)?.to_string())).collect();
    decimal.bytes().fold(0, |rest, digit| (10 * rest + u32::from(digit - b'0')) % 97) == 1
}

#[test]
fn every_rule_has_a_case() {
    let checked = CHECKED_CASES.iter().map(|case| case.0);
    assert_covers(Pack::Pii, CASES.iter().map(|case| case.0).chain(checked));
}

#[test]
fn each_value_is_found_and_its_near_miss_is_not() {
    let mut rng = Rng::with_seed(8);
    for (name, template, near_miss) in CASES {
        assert_found(&format!("pii/{name}"), template, &mut rng);
        assert_missed(&format!("pii/{name}"), near_miss, &mut rng);
    }
}

#[test]
fn a_number_is_found_only_with_the_right_check_digits() {
    let mut rng = Rng::with_seed(9);
    for (name, template) in CHECKED_CASES.repeat(3) {
        let passes = if name == "iban" { passes_mod_97 } else { passes_luhn };
        let unchecked = generate(template, &mut rng);
        let (right, wrong): (Vec<_>, Vec<_>) = (2..99)
            .map(|check| unchecked.replace("##", &format!("{check:02}")))
            .partition(|text| passes(text.split(['«', '»']).nth(1).unwrap_or(text)));
        assert_found(&format!("pii/{name}"), &right[0], &mut rng);
        assert_missed(&format!("pii/{name}"), &wrong[0], &mut rng);
    }
}
