//! Tests of the service through real sockets.
