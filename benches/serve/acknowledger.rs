//! The limit that serving is measured against: an axum server that only acknowledges each frame.

use axum::Router;
use axum::extract::WebSocketUpgrade;
use axum::extract::ws::{Message, Utf8Bytes, WebSocket};
use axum::routing::get;
use axum::serve::ListenerExt;
use tokio::net::TcpListener;

/// Each route has the read buffer that is fastest for its frames.
pub const SMALL_FRAMES: &str = "/small";
pub const LARGE_FRAMES: &str = "/large";

#[tokio::main]
pub async fn serve() {
    let route = |buffer| {
        get(async move |upgrade: WebSocketUpgrade| {
            upgrade.read_buffer_size(buffer).on_upgrade(acknowledge)
        })
    };
    let router =
        Router::new().route(SMALL_FRAMES, route(2 << 10)).route(LARGE_FRAMES, route(128 << 10));
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    println!("http://{}", listener.local_addr().unwrap());
    axum::serve(listener.tap_io(|socket| socket.set_nodelay(true).unwrap()), router).await.unwrap();
}

/// Like fyke, this server sends the first message.
async fn acknowledge(mut socket: WebSocket) {
    while socket.send(Message::Text(Utf8Bytes::from_static("{}"))).await.is_ok() {
        let Some(Ok(Message::Binary(_))) = socket.recv().await else { break };
    }
}
