//! The options of an index, as a request gives them and a description shows them.

use std::sync::Arc;

use axum::body::HttpBody;
use axum::extract::{FromRequest, Request};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::Fold;
use crate::protocol::problem::{Code, Problem};
use crate::protocol::sets::{foldings, parse_names};
use crate::server::App;
use crate::server::extract::Parsed;
use crate::stream::View;

/// What an index reads its documents, its queries and its streams through.
#[derive(Default, Deserialize, Serialize, IntoParams, ToSchema)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
pub(super) struct IndexOptions {
    /// Compare under Unicode simple case folding.
    ignore_case: Option<bool>,
    /// The foldings. In a query, put commas between them.
    #[param(schema_with = foldings, style = Form, explode = false)]
    #[schema(schema_with = foldings)]
    fold: Option<Vec<String>>,
    /// Add `ignore_case` and the foldings `escapes`, `forms`, `accents` and `spaces` to the other
    /// options. A description has it if the index has all of those.
    loose: Option<bool>,
}

/// A body with options, which may be left out.
pub(super) struct OptionsInBody(pub(super) IndexOptions);

impl IndexOptions {
    /// The options that either gives. If both give one, they must agree.
    pub(super) fn and(self, other: IndexOptions) -> Result<IndexOptions, Problem> {
        fn either<T: PartialEq>(
            name: &str,
            one: Option<T>,
            other: Option<T>,
        ) -> Result<Option<T>, Problem> {
            if one.is_some() && other.is_some() && one != other {
                let cause = format_args!("the query and the body differ on `{name}`: give it once");
                return Err(Code::InvalidOption.because(cause));
            }
            Ok(one.or(other))
        }

        Ok(IndexOptions {
            ignore_case: either("ignore_case", self.ignore_case, other.ignore_case)?,
            fold: either("fold", self.fold, other.fold)?,
            loose: either("loose", self.loose, other.loose)?,
        })
    }

    pub(super) fn view(self) -> Result<View, Problem> {
        let folds = parse_names::<Fold, _>(self.fold.as_deref())?;
        let view = View::new(folds, self.ignore_case.unwrap_or_default());
        Ok(if self.loose == Some(true) { view.loosened() } else { view })
    }
}

impl From<View> for IndexOptions {
    fn from(view: View) -> IndexOptions {
        IndexOptions {
            ignore_case: Some(view.ignores_case()),
            fold: Some(view.folds().iter().map(|fold| fold.to_string()).collect()),
            loose: Some(view == view.loosened()),
        }
    }
}

impl FromRequest<Arc<App>> for OptionsInBody {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self, Problem> {
        if request.body().size_hint().exact() == Some(0) {
            return Ok(OptionsInBody(IndexOptions::default()));
        }
        let Parsed(options, _) = Parsed::from_request(request, app).await?;
        Ok(OptionsInBody(options))
    }
}
