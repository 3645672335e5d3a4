//! Accepts connections, drops those that stall, and lets the rest finish when the server stops.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::{ConnectInfo, Request};
use axum::{Router, serve::Listener};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpStream};
use tower::ServiceExt;

use crate::app::App;

/// With WebSockets. Further ones wait in the system's backlog.
const MOST_CONNECTIONS: usize = 4096;

/// Returns when the server begins to stop.
pub async fn accept(app: &Arc<App>, mut listener: TcpListener, router: Router) {
    while let Some((socket, peer)) = app.stopping.run_until_cancelled(Listener::accept(&mut listener)).await {
        // Otherwise the end of each frame waits for the acknowledgement of the part before it.
        socket.set_nodelay(true).ok();
        // This ends a connection whose other end has stopped reading.
        #[cfg(target_os = "linux")]
        socket2::SockRef::from(&socket).set_tcp_user_timeout(Some(app.idle_timeout)).ok();
        app.connections.spawn(serve(app.clone(), socket, peer, router.clone()));
        while app.connections.len() >= MOST_CONNECTIONS && !app.stopping.is_cancelled() {
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    }
}

async fn serve(app: Arc<App>, socket: TcpStream, peer: SocketAddr, router: Router) {
    let service = router.map_request(move |mut request: Request<hyper::body::Incoming>| {
        request.extensions_mut().insert(ConnectInfo(peer));
        request
    });
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(app.idle_timeout);
    let mut connection = std::pin::pin!(
        builder.serve_connection(TokioIo::new(socket), TowerToHyperService::new(service)).with_upgrades()
    );
    if app.stopping.run_until_cancelled(connection.as_mut()).await.is_none() {
        connection.as_mut().graceful_shutdown();
        connection.await.ok();
    }
}
