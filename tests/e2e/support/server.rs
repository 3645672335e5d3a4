use std::io::{BufRead, BufReader};
use std::ops::Deref;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::{Arc, LazyLock};

use tempfile::TempDir;

use super::Client;

pub struct Server {
    pub process: Child,
    client: Client,
    output: BufReader<ChildStdout>,
    data: Arc<TempDir>,
    flags: Vec<String>,
}

pub fn program() -> Command {
    const KEPT: [&str; 3] = ["FARLIGHT_ADAPTER", "FARLIGHT_DRIVER_PROFILE", "FARLIGHT_RAY_QUERIES"];
    let mut command = Command::new(env!("CARGO_BIN_EXE_farlight"));
    for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("FARLIGHT_") && !KEPT.contains(&&**name)) {
        command.env_remove(name);
    }
    // No test is about speed, and many run at once.
    command
        .env("FARLIGHT_LOG", "warn,naga=error,wgpu_hal=error")
        .env("FARLIGHT_SHADER_STALL", "2m")
        .env("FARLIGHT_SHADER_TIME", "10m");
    command.env("FARLIGHT_IDLE_TIMEOUT", "10m");
    command
}

/// One server for all tests that only render, so that each shader is compiled once.
pub fn shared() -> &'static Server {
    static SHARED: LazyLock<(Server, Child)> = LazyLock::new(|| {
        let server = Server::start(&[]);
        // A static is never dropped. This shell waits for the test program to end, and then clears up.
        let mut undertaker = Command::new("sh");
        undertaker.args(["-c", r#"cat; kill "$0"; rm -rf "$1""#, &server.process.id().to_string()]).arg(server.data());
        let undertaker = undertaker.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        (server, undertaker)
    });
    &SHARED.0
}

impl Server {
    pub fn start(flags: &[&str]) -> Self {
        Self::start_with(flags, &[])
    }

    pub fn start_with(flags: &[&str], variables: &[(&str, &str)]) -> Self {
        let mut command = program();
        command.envs(variables.iter().copied());
        Self::launch(command, Arc::new(TempDir::new().unwrap()), flags)
    }

    /// Kills the server as `kill -9` does, and starts another on its data.
    pub fn crash_and_restart(self) -> Self {
        let flags = self.flags.clone();
        self.restart_with(&Vec::from_iter(flags.iter().map(String::as_str)))
    }

    pub fn restart_with(self, flags: &[&str]) -> Self {
        let data = self.data.clone();
        drop(self);
        Self::launch(program(), data, flags)
    }

    /// `command` runs the program.
    pub fn launch(mut command: Command, data: Arc<TempDir>, flags: &[&str]) -> Self {
        command.args(["serve", "--bind", "127.0.0.1:0", "--data"]).arg(data.path()).args(flags);
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let (output, client) =
            (BufReader::new(process.stdout.take().unwrap()), Client { address: String::new(), token: None });
        let mut server =
            Self { process, client, output, data, flags: flags.iter().map(|flag| flag.to_string()).collect() };
        server.client.address = server.printed_after("Farlight is at http://");
        server
    }

    /// The rest of the next line of its output that has `marker`.
    pub fn printed_after(&mut self, marker: &str) -> String {
        let mut lines = (&mut self.output).lines().map(Result::unwrap);
        lines
            .find_map(|line| Some(line.split_once(marker)?.1.to_owned()))
            .unwrap_or_else(|| panic!("it never printed {marker}"))
    }

    /// Runs a command on its data, and gives what that prints.
    #[track_caller]
    pub fn command(&self, arguments: &[&str]) -> String {
        let output = program().args(arguments).arg("--data").arg(self.data()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    pub fn student(&self, name: &str) -> Client {
        self.with_token(self.command(&["user", "add", name]).strip_suffix('\n').unwrap())
    }

    pub fn teacher(&self) -> Client {
        self.with_token(self.command(&["user", "add", "The teacher", "--teacher"]).trim())
    }

    pub fn data(&self) -> &Path {
        self.data.path()
    }
}

impl Deref for Server {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}
