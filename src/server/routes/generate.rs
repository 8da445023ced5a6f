//! `GET /v1/generate/{family}`

use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;
use serde::de::IntoDeserializer;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::Routes;
use super::batch::{Batch, BytesPerSymbol, Share};
use crate::protocol::problem::{Code, Problem};
use crate::server::App;
use crate::server::extract::{Path, Query};
use crate::words::families;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(generate))
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
enum Family {
    Fibonacci,
    ThueMorse,
    SquareFree,
    Kolakoski,
    Hanoi,
    Champernowne,
    Richest,
    Morphic,
    Pascal,
    DeBruijn,
    Lyndon,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Options {
    /// How many symbols, for every family that has no `order`.
    length: Option<usize>,
    /// For `pascal` the row, for `de-bruijn` the length of the factors, and for `lyndon` the
    /// greatest length.
    order: Option<usize>,
    /// For `square-free`, `thue` (the default) or `midpoint`. For `de-bruijn`, `lyndon` (the
    /// default) or `euler`.
    method: Option<String>,
    /// For `morphic`, what each symbol becomes.
    #[param(example = "a:ab,b:a")]
    rules: Option<String>,
    /// For `morphic`, the first symbol. The default is the first whose rule begins with itself and
    /// goes on.
    start: Option<char>,
}

#[derive(Serialize, ToSchema)]
#[serde(untagged)]
enum Generated {
    /// From every family but `lyndon`.
    Word { word: String },
    /// From `lyndon`.
    Lyndon {
        /// The binary Lyndon words of at most `order` symbols, in dictionary order.
        words: Vec<String>,
        /// How many binary words of exactly `order` symbols are Lyndon words.
        lyndon_words: u64,
        /// How many are not a power of a shorter word.
        primitive_words: u64,
        /// How many differ even when rotated.
        necklaces: u64,
    },
}

/// Make a word of a well-known family
#[utoipa::path(
    get, path = "/v1/generate/{family}", tag = "generate",
    params(("family" = inline(Family), Path), Options),
    responses((status = OK, description = "The word", body = Generated)),
)]
async fn generate(
    State(app): State<Arc<App>>,
    Path(name): Path<String>,
    Query(options): Query<Options>,
) -> Result<Response, Problem> {
    let family = Family::deserialize(name.as_str().into_deserializer()).map_err(
        |error: serde::de::value::Error| {
            Code::RouteNotFound.because(format_args!("no such family: {error}"))
        },
    )?;
    let (size_option, most, others) = family.options(Share::LINEAR.limit(&app.limits));
    let given = [
        ("length", options.length.is_some()),
        ("order", options.order.is_some()),
        ("method", options.method.is_some()),
        ("rules", options.rules.is_some()),
        ("start", options.start.is_some()),
    ];
    let takes = [&[size_option], others].concat();
    if let Some((option, _)) =
        given.iter().find(|(option, given)| *given && !takes.contains(option))
    {
        let takes = takes.join("`, `");
        return Err(invalid(format!("{name} does not take `{option}`: its options are `{takes}`")));
    }
    let Some(size) = options.length.or(options.order) else {
        return Err(invalid(format!("{name} needs `{size_option}`: add ?{size_option}=10")));
    };
    if size > most {
        return Err(Problem::too_large(format_args!("the {size_option}"), most, Share::FLAG));
    }
    let symbols = match family {
        Family::DeBruijn | Family::Lyndon => 1 << size,
        _ => size,
    };
    let memory = app.budget.reservation();
    let mut batch = Batch::new(app, memory);
    batch.count_input(symbols, Share::LINEAR);
    batch.json(BytesPerSymbol(12), move || family.generate(size, &options)).await
}

impl Family {
    /// The option that gives the size, its greatest value for an output of about `limit` symbols,
    /// and the other options.
    fn options(self, limit: usize) -> (&'static str, usize, &'static [&'static str]) {
        let exponent = limit.max(1).ilog2() as usize;
        match self {
            Family::Pascal => ("order", limit, &[]),
            Family::DeBruijn => ("order", exponent, &["method"]),
            Family::Lyndon => ("order", exponent.saturating_sub(1), &[]),
            Family::SquareFree => ("length", limit, &["method"]),
            Family::Morphic => ("length", limit, &["rules", "start"]),
            _ => ("length", limit, &[]),
        }
    }

    fn generate(self, size: usize, options: &Options) -> Result<Generated, Problem> {
        let unknown_method = |known| Err(invalid(format!("unknown `method`: use {known}")));
        let word = match (self, options.method.as_deref()) {
            (Family::Fibonacci, _) => families::fibonacci(size),
            (Family::ThueMorse, _) => families::thue_morse(size),
            (Family::SquareFree, None | Some("thue")) => families::square_free_thue(size),
            (Family::SquareFree, Some("midpoint")) => families::square_free_midpoint(size),
            (Family::SquareFree, _) => return unknown_method("thue or midpoint"),
            (Family::Kolakoski, _) => families::kolakoski(size),
            (Family::Hanoi, _) => families::hanoi(size),
            (Family::Champernowne, _) => families::champernowne(size),
            (Family::Richest, _) => families::richest(size),
            (Family::Morphic, _) => {
                let rules = parse_rules(options.rules.as_deref().unwrap_or_default())?;
                let grows = |rule: &&(char, &str)| {
                    rule.1.starts_with(rule.0) && rule.1.len() > rule.0.len_utf8()
                };
                let (first, _) = *rules.iter().find(grows).unwrap_or(&rules[0]);
                families::morphic(&rules, options.start.unwrap_or(first), size)
            }
            (Family::Pascal, _) => families::pascal(size),
            (Family::DeBruijn, None | Some("lyndon")) => families::de_bruijn_by_lyndon(size),
            (Family::DeBruijn, Some("euler")) => families::de_bruijn_by_euler(size),
            (Family::DeBruijn, _) => return unknown_method("lyndon or euler"),
            (Family::Lyndon, _) => {
                let counts = families::lyndon_counts(size)?;
                return Ok(Generated::Lyndon {
                    words: families::lyndon_words(size)?,
                    lyndon_words: counts.lyndon,
                    primitive_words: counts.primitive,
                    necklaces: counts.necklaces,
                });
            }
        };
        Ok(Generated::Word { word: word? })
    }
}

/// One or more rules between commas, each a symbol, then `:`, `=` or `->`, then its image.
fn parse_rules(rules: &str) -> Result<Vec<(char, &str)>, Problem> {
    let parsed = rules.split(',').map(|rule| {
        let mut rest = rule.trim().chars();
        let symbol = rest.next()?;
        let rest = rest.as_str().trim_start();
        let image = [":", "=", "->"].iter().find_map(|arrow| rest.strip_prefix(arrow))?;
        Some((symbol, image.trim_start()))
    });
    let rules = parsed.collect::<Option<_>>();
    rules.ok_or_else(|| invalid("`rules` is missing or malformed: write it as in a:ab,b:a".into()))
}

fn invalid(detail: String) -> Problem {
    Code::InvalidOption.because(detail)
}
