//! `fyke health`.

use std::process::ExitCode;
use std::time::Duration;

use reqwest::Method;
use serde_json::json;

use super::access::Address;
use super::{Failure, terminal};
use crate::quantity;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    address: Address,

    /// How long to wait for the answer
    #[arg(long, default_value = "3s", value_name = "TIME", value_parser = quantity::duration)]
    timeout: Duration,
}

/// Every failure exits with 1, since Docker reserves the status 2.
pub(super) fn run(arguments: &Arguments) -> ExitCode {
    super::status(probe(arguments).inspect_err(|why| terminal::complain(why)).is_ok())
}

fn probe(arguments: &Arguments) -> Result<(), Failure> {
    let remote = arguments.address.remote()?;
    let request = remote.request(Method::GET, &["readyz"], &json!({}))?;
    remote.call(request.timeout(arguments.timeout))?;
    Ok(())
}
