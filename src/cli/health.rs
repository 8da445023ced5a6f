//! `fyke health`.

use std::process::ExitCode;
use std::time::Duration;

use reqwest::Method;
use serde_json::json;

use super::remote::{Address, Remote};
use super::{Failure, terminal};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    address: Address,

    /// How long to wait for the answer
    #[arg(long, default_value = "3", value_name = "SECONDS")]
    timeout: u32,
}

/// Every failure gives 1, since Docker reserves 2.
pub(super) fn run(arguments: &Arguments) -> ExitCode {
    super::status(probe(arguments).inspect_err(|why| terminal::complain(why)).is_ok())
}

fn probe(arguments: &Arguments) -> Result<(), Failure> {
    let remote = Remote::new(&arguments.address, None)?;
    let request = remote.request(Method::GET, &["readyz"], &json!({}))?;
    remote.call(request.timeout(Duration::from_secs(arguments.timeout.into())))?;
    Ok(())
}
