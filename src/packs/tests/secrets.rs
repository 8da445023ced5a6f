use fastrand::Rng;

use super::{RUN, assert_covers, assert_found, assert_missed, find, generate};
use crate::Pack;
use crate::matching::regex::{Nfa, Span};

/// The name of a rule, and a template of what it finds. The last random run ends the secret.
const CASES: &[(&str, &str)] = &[
    ("1password-service-token", "ops_eyJ<300b>"),
    ("age-secret-key", "AGE-SECRET-KEY-1<58u>"),
    ("anthropic-key", "sk-ant-api03-<95w>"),
    ("anthropic-key", "sk-ant-admin01-<95w>"),
    ("api-key-header", "X-Api-Key: «<32a>»"),
    ("atlassian-token", "ATATT3<177w>=<8u>"),
    ("authorization", "Authorization: Basic «<22b>==»"),
    ("authorization", r#"{\"authorization\": \"Bearer «<12a>»\"}"#),
    ("authorization", "map[Proxy-Authorization:[token «<40h>»]]"),
    ("authorization-without-scheme", "Authorization: «<1d><31a>»"),
    ("aws-bedrock-key", "ABSKQmVkcm9ja0FQSUtleS<100b>"),
    ("aws-key-id", "AKIA<16u>"),
    ("aws-key-id", "ABIA<16u>"),
    ("aws-key-id", "id_«ASIA<16u>»"),
    ("aws-secret-key", "aws_secret_access_key = «<40b>»"),
    ("aws-secret-key", r#""SecretAccessKey": "«<20b>\/<19b>»""#),
    ("aws-secret-key-after-id", "AKIA<16u>,«<40b>»"),
    ("aws-session-token", "<SessionToken>«<400b>»</SessionToken>"),
    ("aws-signature", "&X-Amz-Signature=«<64h>»"),
    ("azure-key", "AccountName=logs;AccountKey=«<86b>==»;"),
    ("bearer-token", "sent Bearer «<32a>»"),
    ("buildkite-token", "bkua_<40h>"),
    ("circleci-token", "CCIPAT_<22a>_<40h>"),
    ("cloudflare-token", "CLOUDFLARE_API_TOKEN=«<40w>»"),
    ("databricks-token", "dapi<32h>-2"),
    ("datadog-key", "DD-API-KEY: «<32h>»"),
    ("digitalocean-token", "dop_v1_<64h>"),
    ("discord-webhook", "https://discord.com/api/webhooks/1234/«<68w>»"),
    ("docker-token", "dckr_pat_<27w>"),
    ("doppler-token", "dp.st.dev.<43a>"),
    ("figma-token", "figd_<40w>"),
    ("fly-token", "fm2_<200b>"),
    ("fly-token", "fo1_<43w>"),
    ("github-fine-grained-token", "github_pat_<22a>_<59a>"),
    ("github-token", "ghp_<36a>"),
    ("github-token", "TOKEN_«ghs_<36a>»"),
    ("gitlab-runner-token", "GR1348941<20w>"),
    ("gitlab-session", "Cookie: _gitlab_session=«<32h>»;"),
    ("gitlab-token", "glpat-<20w>"),
    ("gitlab-token", "glrt-<27w>.01.<9h>"),
    ("google-api-key", "AIza<35w>"),
    ("google-client-secret", "GOCSPX-<28w>"),
    ("google-oauth-token", "ya29.c.<150w>"),
    ("google-refresh-token", "1//0<100w>"),
    ("grafana-token", "glsa_<32a>_<8h>"),
    ("grafana-token", "glc_eyJ<100b>="),
    ("groq-key", "gsk_<52a>"),
    ("heroku-token", "HRKU-<60w>"),
    ("hugging-face-token", "hf_<34a>"),
    ("jwt", "eyJ<17w>.eyJ<60w>.<43w>"),
    ("jwt", "eyJ<36w>..<16w>.<80w>.<22w>"),
    ("langsmith-key", "lsv2_pt_<32h>_<10h>"),
    ("linear-key", "lin_api_<40a>"),
    ("netlify-token", "nfp_<36a>"),
    ("new-relic-key", "NRAK-<27u>"),
    ("notion-token", "ntn_<46a>"),
    ("npm-token", "npm_<36a>"),
    ("oauth-client-secret", "&client_secret=«<3a>8Q~<34w>»&scope=all"),
    ("openai-key", "sk-proj-<156w>"),
    ("openrouter-key", "sk-or-v1-<64h>"),
    ("perplexity-key", "pplx-<48a>"),
    ("pinecone-key", "pcsk_<6a>_<63a>"),
    ("planetscale-token", "pscale_pw_<43w>"),
    ("postman-key", "PMAK-<24h>-<34h>"),
    ("private-key", "-----BEGIN PRIVATE KEY-----\n<64b>\n-----END PRIVATE KEY-----"),
    ("private-key-base64", "LS0tLS1CRUdJTiBSU0EgUFJJVkFUR<300b>=="),
    ("pulumi-token", "pul-<40h>"),
    ("putty-private-key", "Private-Lines: 2\r\n«<64b>\r\n<20b>==»\r\nPrivate-MAC: 0"),
    ("pypi-token", "pypi-Ag<150w>"),
    ("replicate-token", "r8_<37a>"),
    ("rubygems-key", "rubygems_<48h>"),
    ("sendgrid-key", "SG.<22w>.<43w>"),
    ("sentry-token", "sntryu_<64h>"),
    ("shopify-token", "shpat_<32h>"),
    ("sk-key", "sk-<48a>"),
    ("slack-token", "xoxb-<12d>-<13d>-<24a>"),
    ("slack-token", "xoxb-<11d>-<18a>"),
    ("slack-token", "xapp-1-<11u>-<13d>-<64h>"),
    ("slack-webhook", "https://hooks.slack.com/services/«T<8u>/B<10u>/<24a>»"),
    ("square-access-token", "EAAA<60w>"),
    ("square-token", "sq0csp-<43w>"),
    ("stripe-key", "sk_live_<24a>"),
    ("stripe-key", "rk_test_<99a>"),
    ("stripe-webhook-secret", "whsec_<32a>"),
    ("supabase-key", "sbp_<40h>"),
    ("tailscale-key", "tskey-auth-<12a>-<32a>"),
    ("telegram-bot-token", "/bot<10d>:«AA<33w>»/getMe"),
    ("terraform-token", "<14a>.atlasv1.«<67a>»"),
    ("twilio-token", "TWILIO_AUTH_TOKEN='«<32h>»'"),
    ("url-password", "postgres://app:«<4a>@!<8a>»@db/main?owner=a@b"),
    ("url-password", r"redis:\/\/:«<12a>»@cache:6379"),
    ("url-password", "amqp://app:«x<9a>/<12b>=»@queue"),
    ("vault-token", "hvs.<24a>"),
    ("vault-token", "hvs.<95w>"),
    ("xai-key", "xai-<80a>"),
];

/// These rules take values of any length, so their near misses are listed in [`NEAR_MISSES`].
const ANY_LENGTH: [&str; 2] = ["authorization", "url-password"];

const NEAR_MISSES: &[(&str, &str)] = &[
    ("authorization", "Authorization: Bearer ${TOKEN}"),
    ("authorization", "Authorization: Basic <credentials>"),
    ("authorization", "the authorization token expired"),
    ("authorization-without-scheme", "authorization = request.headers.authorization"),
    ("aws-key-id", "EURASIA<16u>"),
    ("aws-secret-key", "checksum = <40b>"),
    ("bearer-token", "Bearer YOUR_PERSONAL_ACCESS_TOKEN"),
    ("jwt", "eyJ<80w>"),
    ("oauth-client-secret", "client_secret = settings.oauth.client_secret"),
    ("private-key", "-----BEGIN PUBLIC KEY-----\n<64b>\n-----END PUBLIC KEY-----"),
    ("square-access-token", "<30a>+EAAA<64a>"),
    ("square-access-token", "EAAA<30a>AAAAAAAA<34a>"),
    ("stripe-key", "pk_live_<24a>"),
    ("url-password", "https://app:${PASSWORD}@db"),
    ("url-password", "http://[::1]:80/a@b and http://host:80/a@b"),
    ("url-password", r#"{"url":"http://host:80","to":"a@b"}"#),
];

#[test]
fn every_rule_has_a_case() {
    assert_covers(Pack::Secrets, CASES.iter().map(|case| case.0));
    assert!(ANY_LENGTH.iter().all(|name| NEAR_MISSES.iter().any(|miss| miss.0 == *name)));
}

#[test]
fn every_rule_sleeps_until_a_literal_occurs() {
    for pattern in Pack::Secrets.patterns() {
        let regex = regex_syntax::parse(str::from_utf8(pattern.text).unwrap()).unwrap();
        let mut nfa = Nfa::default();
        nfa.add(&regex, Span::Whole).unwrap();
        assert!(!nfa.programs[0].triggers.is_empty(), "{:?}", pattern.id);
    }
}

#[test]
fn each_secret_is_found_whole() {
    let mut rng = Rng::with_seed(2);
    for (name, template) in CASES {
        assert_found(&format!("secrets/{name}"), template, &mut rng);
    }
}

#[test]
fn a_longer_secret_leaves_no_tail() {
    let mut rng = Rng::with_seed(3);
    for (name, template) in CASES {
        let last = RUN.find_iter(template).last().unwrap();
        let (head, tail) = template.split_at(last.end());
        let longer = format!("{head}{}{tail}", last.as_str().repeat(2));
        assert_found(&format!("secrets/{name}"), &longer, &mut rng);
    }
}

#[test]
fn near_misses_are_left_alone() {
    let mut rng = Rng::with_seed(4);
    for (name, template) in CASES.iter().filter(|case| !ANY_LENGTH.contains(&case.0)) {
        let too_short = RUN.replace_all(template, "<3$2>");
        assert_missed(&format!("secrets/{name}"), &too_short, &mut rng);
    }
    for (name, template) in NEAR_MISSES {
        assert_missed(&format!("secrets/{name}"), template, &mut rng);
    }
}

/// The template of a key whose lines are joined by `line_break`.
fn key_block(label: &str, line_break: &str) -> String {
    let (begin, end) = (format!("-----BEGIN {label}-----"), format!("-----END {label}-----"));
    [&begin, "Comment: for the tests", "", "<64b>", "<64b>", "<10b>==", &end].join(line_break)
}

#[test]
fn a_private_key_is_found_however_its_lines_are_joined() {
    let mut rng = Rng::with_seed(5);
    let layouts = [
        ("RSA PRIVATE KEY", "\r\n"),
        ("OPENSSH PRIVATE KEY", r"\n"),
        ("PGP PRIVATE KEY BLOCK", "\n    "),
        ("EC PRIVATE KEY", "\n2026-12-21T04:05:58Z INFO [worker] "),
    ];
    for (label, line_break) in layouts {
        assert_found("secrets/private-key", &key_block(label, line_break), &mut rng);
    }
}

#[test]
fn a_private_key_stops_at_its_own_end_line() {
    let mut rng = Rng::with_seed(6);
    let [one, other] = [(); 2].map(|()| generate(&key_block("PRIVATE KEY", "\n"), &mut rng));
    let text = format!("{one}\ncommit {}\n{other}", generate("<40h>", &mut rng));
    assert_eq!(find(&text), [("secrets/private-key", &*one), ("secrets/private-key", &*other)]);
}

#[test]
fn a_private_key_with_no_end_line_does_not_take_the_rest_of_the_stream() {
    let mut rng = Rng::with_seed(7);
    let log = "GET /health 200\n".repeat(5000);
    for template in ["\n<64b>\n<64b>\n<9b>", r"\n<64b>\n<9b>"] {
        let key = generate(&format!("-----BEGIN PRIVATE KEY-----{template}"), &mut rng);
        assert_eq!(find(&format!("{key}...\n{log}")), [("secrets/private-key", &*key)]);
    }
    assert_eq!(find(&format!("expected -----BEGIN PRIVATE KEY-----\n{log}")), []);
}
