//! Opening an S3 bucket, and checking that it can order commits.

use std::collections::BTreeMap;
use std::env;
use std::ffi::OsString;
use std::sync::Arc;
use std::time::Duration;

use futures_util::TryStreamExt;
use futures_util::future::join_all;
use object_store::aws::{AmazonS3Builder, AmazonS3ConfigKey};
use object_store::path::Path;
use object_store::prefix::PrefixStore;
use object_store::{BackoffConfig, ObjectStore, ObjectStoreExt, PutMode, RetryConfig};
use uuid::Uuid;

use super::connector::Connector;
use super::error::explain;

/// Opens the part of a bucket below `prefix`, as the `AWS_*` variables describe it.
pub(super) async fn open(name: &str, prefix: &Path) -> Result<Arc<dyn ObjectStore>, String> {
    // This fails only if a TLS provider is installed already.
    #[expect(
        deprecated,
        reason = "ring has no post-quantum key exchange, but is far less to build"
    )]
    rustls::crypto::ring::default_provider().install_default().ok();

    let variables = variables();
    let mut builder = AmazonS3Builder::new();
    for (name, value) in &variables {
        if let (Ok(key), Some(value)) = (name.to_ascii_lowercase().parse(), value.to_str()) {
            builder = builder.with_config(key, value);
        }
    }
    let endpoint = [AmazonS3ConfigKey::S3Endpoint, AmazonS3ConfigKey::Endpoint]
        .iter()
        .find_map(|key| builder.get_config_value(key));
    if let Some(endpoint) = &endpoint
        && !reqwest::Url::parse(endpoint).is_ok_and(|url| matches!(url.scheme(), "http" | "https"))
    {
        return Err("the bucket's endpoint is not a URL; write it as in https://host:9000".into());
    }
    if endpoint.is_some_and(|endpoint| endpoint.starts_with("http://")) {
        builder = builder.with_allow_http(true);
    } else if !variables.contains_key("AWS_UNSIGNED_PAYLOAD") {
        // TLS guards the content, and hashing a segment would hold up a thread that serves streams.
        builder = builder.with_unsigned_payload(true);
    }
    // `retry.rs` repeats requests. This only lets a download that is cut go on where it was, however
    // long it has been running.
    let retries = RetryConfig {
        max_retries: 10,
        retry_timeout: Duration::MAX,
        backoff: BackoffConfig { max_backoff: Duration::from_secs(1), ..BackoffConfig::default() },
    };
    let bucket = builder
        .with_bucket_name(name)
        .with_retry(retries)
        .with_http_connector(Connector::new(variables.get("AWS_CA_BUNDLE").map(AsRef::as_ref))?)
        .build()
        .map_err(unusable)?;
    let objects = PrefixStore::new(bucket, prefix.clone());
    match flaw(&objects).await.map_err(unusable)? {
        None => Ok(Arc::new(objects)),
        Some(flaw) => Err(format!(
            "the bucket {flaw}, so commits could be lost; use another service, or a folder"
        )),
    }
}

/// Tests with one object that the bucket has the guarantees that a log relies on. Returns the first
/// that it lacks.
async fn flaw(objects: &dyn ObjectStore) -> object_store::Result<Option<&'static str>> {
    let folder = Path::from("checks").join(Uuid::new_v4().simple().to_string());
    let (before, path) = (folder.clone().join("0"), folder.clone().join("1"));
    let create = async || match objects.put_opts(&path, "fyke".into(), PutMode::Create.into()).await
    {
        Err(object_store::Error::AlreadyExists { .. }) => Ok(0),
        created => created.map(|_| 1),
    };
    let count_after = async |offset| {
        let listing = objects.list_with_offset(Some(&folder), offset);
        listing.try_collect::<Vec<_>>().await.map(|entries| entries.len())
    };

    let raced = join_all([create(), create(), create()]).await;
    let creations = raced.into_iter().sum::<object_store::Result<u32>>()? + create().await?;
    let flaw = if creations > 1 {
        Some("does not honour create-only writes (If-None-Match: *)")
    } else if (count_after(&before).await?, count_after(&path).await?) != (1, 0) {
        Some("does not list exactly what has just been written")
    } else {
        objects.get(&path).await?.bytes().await?;
        None
    };
    objects.delete(&path).await?;
    Ok(flaw)
}

/// The `AWS_*` variables. An empty one counts as unset, since deployment templates leave unused
/// ones empty.
fn variables() -> BTreeMap<String, OsString> {
    let named = env::vars_os().filter_map(|(name, value)| Some((name.into_string().ok()?, value)));
    named.filter(|(name, value)| name.starts_with("AWS_") && !value.is_empty()).collect()
}

fn unusable(error: object_store::Error) -> String {
    format!(
        "the bucket cannot be used ({}); check that it exists, that the keys may list, read, write \
         and delete in it, and the variables AWS_ENDPOINT_URL, AWS_REGION, AWS_ACCESS_KEY_ID and \
         AWS_SECRET_ACCESS_KEY",
        explain(&error)
    )
}
