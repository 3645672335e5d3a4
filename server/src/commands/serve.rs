use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use tokio::net::TcpListener;

use super::{Failure, announce, announce_adapter, stop_signal};
use crate::accounts::sign_in_link;
use crate::app::App;
use crate::http;
use crate::jobs::queue::Queue;
use crate::options::{Auth, ServeOptions};
use crate::store::Store;

/// How long requests under way get to finish.
const GRACE: Duration = Duration::from_secs(20);
/// How soon `farlight user revoke` closes a stream.
const OUTSIDE_CHANGES: Duration = Duration::from_secs(1);

pub fn serve(options: ServeOptions) -> Result<()> {
    let is_exposed = !options.bind.ip().is_loopback() || options.public_url.is_some();
    ensure!(
        !is_exposed || options.auth != Some(Auth::None),
        "--auth none is for loopback only, and without --public-url: others could read and delete every scene. Leave it out to have accounts"
    );
    let folder = options.data.folder()?;
    let store = Store::open(&folder).with_context(|| format!("cannot keep data in {}", folder.display()))?;
    allow_many_files();
    let runtime = tokio::runtime::Runtime::new()?;
    let listener = runtime.block_on(TcpListener::bind(options.bind));
    let listener =
        listener.with_context(|| format!("cannot listen on {}; choose another port with --bind", options.bind))?;
    let queue = runtime.block_on(Queue::connect(&options.nats))?;
    let app = Arc::new(App::new(&options, store, queue, is_exposed || options.auth == Some(Auth::Required))?);
    announce_adapter(&app.engine);
    announce(format!("Keeping data in {}", folder.display()));
    let outcome = runtime.block_on(run(&app, listener));
    runtime.shutdown_background();
    app.engine.stop();
    outcome
}

async fn run(app: &Arc<App>, listener: TcpListener) -> Result<()> {
    let (address, stop) = (listener.local_addr()?, stop_signal()?);
    let invitation = if app.accounts.are_required { app.accounts.invite_teacher()? } else { None };
    let library = app.library.clone();
    tokio::task::spawn_blocking(move || library.upgrade_all());
    app.jobs.clone().supervise().await.map_err(Failure::of)?;
    announce(format!("Farlight is at http://{address}"));
    if let Some(token) = invitation {
        let link = sign_in_link(&app.public_url.clone().unwrap_or_else(|| reachable_at(address)), &token);
        announce(format!("Open this link to sign in as the teacher. It works once: {link}"));
    }
    if app.accounts.are_required {
        tokio::spawn(notice_outside_changes(app.clone()));
    }
    let stopping = async {
        stop.await;
        app.stopping.cancel();
    };
    tokio::join!(http::accept(app, listener, http::router(app.clone())), stopping);

    tracing::info!("stopping: requests under way get {GRACE:?} to finish, or until another signal");
    app.connections.close();
    tokio::select! {
        _ = tokio::time::timeout(GRACE, app.connections.wait()) => {}
        () = stop_signal()? => {}
    }
    Ok(())
}

/// An address that stands for all of the machine's is of no use in a link.
fn reachable_at(address: SocketAddr) -> String {
    if address.ip().is_unspecified() {
        format!("http://localhost:{}", address.port())
    } else {
        format!("http://{address}")
    }
}

async fn notice_outside_changes(app: Arc<App>) {
    let mut known = None;
    loop {
        let version = app.blocking(|app| Ok(app.store.outside_version()?)).await.ok();
        if std::mem::replace(&mut known, version) != version {
            app.accounts.changed.send_replace(());
        }
        tokio::time::sleep(OUTSIDE_CHANGES).await;
    }
}

/// The usual limit of 1024 is fewer than the connections that are accepted.
fn allow_many_files() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let limit = getrlimit(Resource::Nofile);
        let wanted = limit.maximum.unwrap_or(u64::MAX).min(10_000);
        if limit.current.is_some_and(|current| current < wanted) {
            setrlimit(Resource::Nofile, Rlimit { current: Some(wanted), ..limit }).ok();
        }
    }
}
