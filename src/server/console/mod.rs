//! The web console: a page and its modules, compiled into the binary as they are.
//!
//! These files need no key, since they hold no data. The page asks for one when the API wants it.

use axum::Router;
use axum::http::header;
use axum::routing::{MethodRouter, get};

/// The page may load from and talk to this server alone, may not be framed, and cannot turn a
/// string into markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'; trusted-types 'none'";

macro_rules! assets {
    ($($name:literal,)*) => {
        &[$(($name, include_str!(concat!("assets/", $name))),)*]
    };
}

/// The name and the content of each file that the page loads.
const ASSETS: &[(&str, &str)] = assets![
    "api.js",
    "base.css",
    "dom.js",
    "icon.svg",
    "indexes/copies.js",
    "indexes/documents.js",
    "indexes/example.js",
    "indexes/pages.js",
    "indexes/reader.js",
    "indexes/search.js",
    "indexes/style.css",
    "indexes/upload.js",
    "indexes/view.js",
    "key.js",
    "live/examples.js",
    "live/steps.js",
    "live/style.css",
    "live/symbols.js",
    "live/view.js",
    "main.js",
    "memory.js",
    "options.js",
    "reference/operation.js",
    "reference/schema.js",
    "reference/style.css",
    "reference/view.js",
    "sets/actions.js",
    "sets/editor.js",
    "sets/example.js",
    "sets/fields.js",
    "sets/rows.js",
    "sets/store.js",
    "sets/style.css",
    "sets/trial.js",
    "sets/view.js",
    "structures/array.js",
    "structures/automaton.js",
    "structures/drawing.js",
    "structures/graph.js",
    "structures/rows.js",
    "structures/style.css",
    "structures/tree.js",
    "structures/view.js",
    "task.js",
    "tester/answers.js",
    "tester/session.js",
    "tester/stream.js",
    "tester/style.css",
    "tester/tester.js",
    "text.js",
];

/// The page at `/`, and its files under `/console/`.
pub(super) fn routes<State: Clone + Send + Sync + 'static>() -> Router<State> {
    let page = Router::new().route("/", serve("index.html", include_str!("assets/index.html")));
    ASSETS.iter().fold(page, |router, (name, content)| {
        router.route(&format!("/console/{name}"), serve(name, content))
    })
}

fn serve<State: Clone + Send + Sync + 'static>(
    name: &str,
    content: &'static str,
) -> MethodRouter<State> {
    let media_type = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    let headers = [
        (header::CONTENT_TYPE, media_type),
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        // Modules from before and after an upgrade must not meet in one page.
        (header::CACHE_CONTROL, "no-cache"),
    ];
    get((headers, content))
}
