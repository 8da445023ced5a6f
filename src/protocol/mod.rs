//! The stream protocol and the API's shared types, without any I/O.
//!
//! A [`Session`] takes the frames of a text and gives JSON messages. A [`Matcher`] does the
//! searching for it. The server carries the messages over a WebSocket or HTTP, and the command line
//! prints them, so both give the same output.

mod fields;
mod following;
mod json;
mod matcher;
pub(crate) mod problem;
mod query;
mod record_matcher;
mod role;
pub(crate) mod session;
mod set_matcher;
pub(crate) mod sets;
pub(crate) mod token;
pub(crate) mod wire;

pub(crate) use fields::write_passage;
pub(crate) use following::Following;
pub(crate) use json::Object;
pub(crate) use matcher::{Field, Matcher, Output, Update};
pub(crate) use query::{Mode, StreamQuery};
pub(crate) use record_matcher::{IndexName, RecordLimits, RecordMatcher};
pub(crate) use role::{Role, check_use};
pub(crate) use session::{Delivery, Session, Step};
pub(crate) use set_matcher::{Opened, SetMatcher};
