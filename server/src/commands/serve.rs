use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use axum::serve::ListenerExt;
use tokio::net::TcpListener;

use crate::app::App;
use crate::http;
use crate::library::Library;
use crate::options::{Auth, ServeOptions};
use crate::scheduler::Scheduler;
use crate::store::Store;

pub fn serve(options: ServeOptions) -> Result<()> {
    let ServeOptions { bind, data, auth: Auth::None, gpu, scene_memory, limits } = options;
    ensure!(
        bind.ip().is_loopback(),
        "--bind {bind}: nobody signs in to this server, so it listens on loopback only, such as 127.0.0.1:8080. \
         From another machine, reach it through `ssh -L 8080:127.0.0.1:8080 HOST`"
    );
    let folder = data
        .or_else(|| Some(dirs::data_dir()?.join("farlight")))
        .context("there is no user data folder; give one with --data")?;
    let store = Store::open(&folder).with_context(|| format!("cannot keep data in {}", folder.display()))?;
    let library = Library::new(store, limits.for_import(), scene_memory, gpu.gpu_memory)?;
    let scheduler = Scheduler::start(gpu.settings(), limits.max_queue)?;
    // An adapter that was asked for by name is not to be done without.
    if let (Err(error), Some(_)) = (&scheduler.adapter, gpu.settings().adapter) {
        scheduler.stop();
        bail!("{error}");
    }
    let app = Arc::new(App::new(library, scheduler, limits));

    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(async {
        let listener = TcpListener::bind(bind)
            .await
            .with_context(|| format!("cannot listen on {bind}; choose another port with --bind"))?;
        match &app.scheduler.adapter {
            Ok(adapter) if adapter.is_software => {
                println!("Rendering on {adapter}\nThis is a software adapter: the CPU does the rendering, so frames are slower than on a GPU.");
            }
            Ok(adapter) => println!("Rendering on {adapter}"),
            Err(advice) => println!("Note: {advice}."),
        }
        println!("Keeping data in {}", folder.display());
        println!("Farlight is at http://{}", listener.local_addr()?);
        // Otherwise the end of each frame waits for the acknowledgement of the part before it.
        let listener = listener.tap_io(|connection| drop(connection.set_nodelay(true)));
        // Everything acknowledged is on disk already, so there is nothing to finish.
        tokio::select! {
            served = axum::serve(listener, http::router(app.clone())) => Ok(served?),
            interrupted = tokio::signal::ctrl_c() => Ok(interrupted?),
        }
    });
    runtime.shutdown_background();
    app.scheduler.stop();
    outcome
}
