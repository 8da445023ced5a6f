//! The rules of the pack `secrets`.
//!
//! Every rule follows three conventions:
//!
//! - It needs a literal of three bytes or more, so that it costs nothing until that occurs. A
//!   class of up to four characters counts as literal, which is why some larger ones are split.
//! - Its occurrence does not begin with a class, which would make a stream hold back every word.
//! - Its last repeat has no upper bound, so that a longer token leaves no tail unmasked.

use super::Pack;
use super::rule::{ESCAPE, Rule};

/// Tokens whose prefix is distinctive, so that they count wherever they begin.
const TOKENS: &[(&str, &str)] = &[
    ("1password-service-token", r"ops_eyJ[A-Za-z0-9+/_-]{100,}=*"),
    ("age-secret-key", r"AGE-SECRET-KEY-(?:PQ-)?1[A-Z0-9]{58,}"),
    ("anthropic-key", r"sk-ant-[a-z]{3,8}[0-9]{2}-[A-Za-z0-9_-]{32,}"),
    ("atlassian-token", r"AT[AC]TT3[A-Za-z0-9_=-]{100,}"),
    ("aws-bedrock-key", r"(?:ABSKQmVkcm9ja0FQSUtleS|bedrock-api-key-)[A-Za-z0-9+/]{40,}=*"),
    ("buildkite-token", r"bk(?:ua|ct|ar)_[A-Za-z0-9]{40,}"),
    ("circleci-token", r"CCIP(?:AT|RJ)_[A-Za-z0-9_]{40,}"),
    ("databricks-token", r"dapi[0-9a-f]{32,}(?:-[0-9]+)?"),
    ("digitalocean-token", r"do[opr]_v1_[0-9a-f]{64,}"),
    ("docker-token", r"dckr_[op]at_[A-Za-z0-9_-]{24,}"),
    ("doppler-token", r"dp\.(?:pt|st|ct|sa|scim|audit)\.(?:[a-z0-9_-]{2,35}\.)?[A-Za-z0-9]{40,}"),
    ("figma-token", r"figd_[A-Za-z0-9_-]{40,}"),
    ("fly-token", r"fm[12][ar]?_[A-Za-z0-9+/_-]{100,}=*|fo1_[A-Za-z0-9_-]{43,}"),
    ("github-fine-grained-token", r"github_pat_[A-Za-z0-9]{22}_[A-Za-z0-9_]{40,}"),
    ("github-token", r"gh(?:[ps]_|[our]_)[A-Za-z0-9]{30}[A-Za-z0-9_]*"),
    ("gitlab-runner-token", r"GR1348941[A-Za-z0-9_-]{20,}"),
    (
        "gitlab-token",
        r"gl(?:pat|oas|dt|rtr?|cbt|ptt|ft|imt|agent|soat|ffct)-[A-Za-z0-9_-]{20,}(?:\.[0-9a-z]{2,})*",
    ),
    ("google-api-key", r"AIza[A-Za-z0-9_-]{35,}"),
    ("google-client-secret", r"GOCSPX-[A-Za-z0-9_-]{28,}"),
    ("google-oauth-token", r"ya29\.(?:[a-z]\.)?[A-Za-z0-9_-]{30,}(?:\.[A-Za-z0-9_-]+)*"),
    ("grafana-token", r"glsa_[A-Za-z0-9]{32}[A-Za-z0-9_]*|glc_eyJ[A-Za-z0-9+/]{32,}=*"),
    ("groq-key", r"gsk_[A-Za-z0-9]{48,}"),
    ("heroku-token", r"HRKU-[A-Za-z0-9_-]{36,}"),
    ("hugging-face-token", r"(?:hf|api_org)_[A-Za-z0-9]{34,}"),
    ("langsmith-key", r"lsv2_(?:pt|sk)_[0-9a-f]{32}[0-9a-f_]*"),
    ("linear-key", r"lin_(?:api|oauth)_[A-Za-z0-9]{40,}"),
    ("netlify-token", r"nf(?:[pc]_|[oub]_)[A-Za-z0-9]{36,}"),
    ("new-relic-key", r"NR(?:AK|AA|II|IQ)-[A-Za-z0-9_-]{27,}"),
    ("notion-token", r"ntn_[A-Za-z0-9]{40,}"),
    ("npm-token", r"npm_[A-Za-z0-9]{36,}"),
    ("openai-key", r"sk-(?:proj|svcacct|admin|None)-[A-Za-z0-9_-]{40,}"),
    ("openrouter-key", r"sk-or-v1-[0-9a-f]{64,}"),
    ("perplexity-key", r"pplx-[A-Za-z0-9]{48,}"),
    ("pinecone-key", r"pcsk_[A-Za-z0-9_]{50,}"),
    ("planetscale-token", r"pscale_(?:tkn|pw|oauth)_[A-Za-z0-9_-]{32,}"),
    ("postman-key", r"PMAK-[0-9a-f]{24}-[0-9a-f]{34,}"),
    ("pulumi-token", r"pul-[0-9a-f]{40,}"),
    ("pypi-token", r"pypi-Ag[A-Za-z0-9_-]{50,}"),
    ("rubygems-key", r"rubygems_[0-9a-f]{48,}"),
    ("sendgrid-key", r"SG\.[A-Za-z0-9_-]{22}\.[A-Za-z0-9_-]{43,}"),
    ("sentry-token", r"sntry[asu]_[A-Za-z0-9+/=_]{60,}"),
    ("shopify-token", r"shp(?:at|ca|pa|ss)_[0-9A-Fa-f]{32,}"),
    ("slack-token", r"(?:xoxe\.)?(?:xox[abceoprs]|xapp)-[0-9]+-[A-Za-z0-9-]{18,}"),
    ("square-token", r"sq0(?:atp|csp)-[A-Za-z0-9_-]{22,}"),
    ("stripe-webhook-secret", r"whsec_[A-Za-z0-9+/]{24,}=*"),
    ("supabase-key", r"sbp_[0-9a-f]{40,}|sb_secret_[A-Za-z0-9_-]{30,}"),
    ("tailscale-key", r"tskey-[a-z]{3,10}-[A-Za-z0-9]{6,}-[A-Za-z0-9]{16,}"),
    // Before each of these two stands an identifier, which is not secret.
    ("telegram-bot-token", r"[0-9]:(?<value>AA[A-Za-z0-9_-]{32,})"),
    ("terraform-token", r"\.atlasv1\.(?<value>[A-Za-z0-9_=-]{60,})"),
    ("vault-token", r"hv[bs]\.[A-Za-z0-9]{24}[A-Za-z0-9_-]*|hv[bs]\.[A-Za-z0-9_-]{80,}"),
    ("xai-key", r"xai-[A-Za-z0-9]{60,}"),
];

/// Tokens whose prefix also occurs inside words, as `sk-` does in `task-`. They count only at the
/// start of a word.
const WORD_TOKENS: &[(&str, &str)] = &[
    ("aws-key-id", r"A[BKS]IA[A-Z0-9]{16,}"),
    ("google-refresh-token", r"1//0[A-Za-z0-9_-]{40,}"),
    ("jwt", r"eyJ[A-Za-z0-9_-]{14,}=*(?:\.\.?[A-Za-z0-9_-]{3,}=*)+"),
    ("replicate-token", r"r8_[A-Za-z0-9]{37,}"),
    // The older keys of OpenAI, and those of the many services that copy its API.
    ("sk-key", r"sk-[A-Za-z0-9]{32}[A-Za-z0-9_-]*"),
    ("stripe-key", r"[rs]k_(?:live|test|prod)_[A-Za-z0-9]{16,}"),
];

/// Values with no prefix, which are known by the name that they are assigned to. Each entry has the
/// rule's name, the regex of that name in any case, and the regex of the value.
const NAMED_VALUES: &[(&str, &str, &str)] = &[
    ("api-key-header", "x-(?:goog-)?api-key", r"[A-Za-z0-9+/_-]{20,}(?:\.[A-Za-z0-9+/_-]+)*=*"),
    ("aws-secret-key", "secret[ _.-]?(?:access[ _.-]?)?key", r"(?:[A-Za-z0-9+/]|\\/){40,}=*"),
    ("aws-session-token", "(?:session|security)[_-]?token", r"[A-Za-z0-9+/%]{100,}=*"),
    ("aws-signature", "x-amz-signature", r"[0-9a-f]{64,}"),
    ("azure-key", "(?:account|sharedaccess)_?key", r"[A-Za-z0-9+/]{43,}=*"),
    ("cloudflare-token", "(?:cloudflare|cf)_api_(?:token|key)", r"[A-Za-z0-9_-]{37,}"),
    ("datadog-key", "(?:datadog|dd)[_-](?:api|app|application)[_-]key", r"[0-9a-f]{32,}"),
    ("gitlab-session", "_gitlab_session", r"[0-9a-f]{32,}"),
    ("oauth-client-secret", "client[_-]?secret", r"[A-Za-z0-9+/_~.-]{24,}=*"),
    ("twilio-token", "twilio_(?:auth_token|api_secret)", r"[A-Za-z0-9]{32,}"),
];

/// What stands between a name and its value in a header, a shell, JSON, YAML, XML or source code.
const ASSIGNMENT: &str = r#"[ \t:=>,"'\\\[\]]{1,32}"#;

/// A line break, as it is or escaped.
const LINE_BREAK: &str = r"(?:\r?\n|(?:\\r)?\\n)";

/// Words in one case that are joined by signs, as the name of a variable or a file is.
const IDENTIFIER: &str = r"^[_./]*(?:[a-z]+(?:[_./-]+[a-z]+)+|[A-Z]+(?:_[A-Z]+)+)\.?$";

/// What templates and masked logs have in place of a value: `${NAME}`, `$NAME`, `{name}`, `%s`, `***`.
const PLACEHOLDER: &str = r"^(?:\$?\{+[A-Za-z0-9_.]*\}+|\$[A-Z_]+|%s|\*+)$";

pub(super) fn rules() -> Vec<Rule> {
    let tokens = TOKENS.iter().map(|(name, token)| rule(name, token));
    let word_tokens = WORD_TOKENS.iter().map(|(name, token)| rule(name, &at_word_start(token)));
    let named_values = NAMED_VALUES.iter().map(|(name, key, value)| {
        rule(name, &format!("(?i-u:{key}){ASSIGNMENT}(?<value>{value})")).except(IDENTIFIER)
    });
    tokens
        .chain(word_tokens)
        .chain([square_access_token()])
        .chain(named_values)
        .chain(private_keys())
        .chain(credentials())
        .collect()
}

fn rule(name: &str, regex: &str) -> Rule {
    Rule::new(Pack::Secrets, name, regex)
}

fn at_word_start(token: &str) -> String {
    format!(r"(?:(?-u:\b)|_|{ESCAPE})(?<value>{token})")
}

/// The prefix of this token is common in Base64, where zero bytes become `A`s. So it does not count
/// after a sign of Base64, or with a further run of `A`s.
fn square_access_token() -> Rule {
    let regex = format!("[+/]?{}", at_word_start("EAAA[A-Za-z0-9_-]{60,}"));
    rule("square-access-token", &regex).except_in_match("^[+/]").except("^.{4,}AAAA")
}

fn private_keys() -> [Rule; 3] {
    // A whole PEM file in Base64, as Kubernetes stores it: `-----BEGIN `, then the key's label.
    let labels =
        "QUklWQVRF|SU0EgUFJJVkFUR|FQyBQUklWQVRF|PUEVOU1NIIFBSSVZBVE|FTkNSWVBURUQgUFJJVkFUR";
    let encoded = format!("LS0tLS1CRUdJTiB(?:{labels})[A-Za-z0-9+/]{{40,}}=*");
    let lines = format!("[A-Za-z0-9+/]{{40,}}=*(?:{LINE_BREAK}[A-Za-z0-9+/=]{{8,}})*");
    let putty = format!("Private-Lines: [0-9]{{1,4}}{LINE_BREAK}(?<value>{lines})");
    [
        rule("private-key", &private_key_block()),
        rule("private-key-base64", &encoded),
        rule("putty-private-key", &putty),
    ]
}

/// A PEM, OpenSSH or PGP block.
///
/// Anything short may stand between its lines of Base64: headers, `\n` escapes, quotes, or the
/// prefix that a log gives each line. A block with no END line stops where the Base64 does. To wait
/// for that line would mask the rest of the stream, once the attempt had passed `max_length`.
fn private_key_block() -> String {
    let label = "[A-Z0-9 ]{1,24}PRIVATE KEY(?: BLOCK)?[ -]----";
    let line = r"(?s:.){0,256}?[A-Za-z0-9+/\\]{32,}=*";
    let whole = format!("(?:{line})+?(?s:.){{0,512}}?----[ -]END{label}");
    let cut_short = format!("(?:{line})+(?:{LINE_BREAK}[A-Za-z0-9+/]+=*)?");
    format!("----[ -]BEGIN{label}(?:{whole}|{cut_short})")
}

/// Credentials that are known by their place in a URL, a header or a file.
fn credentials() -> [Rule; 7] {
    // A password runs to the last `@` before the path. One in Base64 may have slashes too, but it
    // must not look like a port and a path.
    let user = r#"[^\s/:"<>\[\\]{0,256}"#;
    let password = r#"[^\s/"<>]+|[0-9]*[A-Za-z+][A-Za-z0-9+/=]*"#;
    let url = format!(r"(?:://|:\\/\\/){user}:(?<value>{password})@");

    let scheme = "(?i-u:basic|bearer|token|bot|api-?key|key|negotiate|ntlm|oauth|splunk|ssws)";
    // Require a sign after the header's name, since prose has "authorization token" with only a
    // space.
    let header = format!(r#"(?i-u:authorization)[ \\\]]{{0,3}}[:="'](?:{ASSIGNMENT})?"#);
    let token = "[A-Za-z0-9+/_~-][A-Za-z0-9+/_~.:|%=-]";
    let word = "^[A-Za-z][a-z]*[.:]?$";

    let slack = r"hooks\.slack\.com/(?:services|workflows|triggers)/(?<value>[A-Za-z0-9/]{40,})";
    let discord = r"discord(?:app)?\.com/api/webhooks/[0-9]{1,24}/(?<value>[A-Za-z0-9_-]{60,})";
    // The file of credentials that the AWS console hands out has no name beside the secret key.
    let aws = r"AKIA[A-Z0-9]{16}[,:\t ]{1,4}(?<value>[A-Za-z0-9+/]{40,})";
    [
        rule("url-password", &url).except(PLACEHOLDER),
        rule("authorization", &format!("{header}{scheme} {{1,4}}(?<value>{token}{{3,}})")),
        rule("authorization-without-scheme", &format!("{header}(?<value>{token}{{19,}})"))
            .except("^[^0-9]*$"),
        rule("bearer-token", &format!("(?i-u:bearer) (?<value>{token}{{19,}})"))
            .except(IDENTIFIER)
            .except(word),
        rule("slack-webhook", slack),
        rule("discord-webhook", discord),
        rule("aws-secret-key-after-id", aws),
    ]
}
