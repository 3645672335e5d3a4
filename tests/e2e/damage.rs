//! A damaged data folder loses nothing more than what is damaged, and says what that is.

use std::path::{Path, PathBuf};
use std::process::Output;
use std::sync::Arc;

use tempfile::TempDir;

use crate::support::*;

const TRIANGLE_OBJ: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";

/// A folder that no server is using, and the ids of its square and its triangle.
fn stored() -> (Arc<TempDir>, [String; 2]) {
    let data = Arc::new(TempDir::new().unwrap());
    let server = Server::launch(program(), data.clone(), &[]);
    let upload = |(name, model)| server.post(&format!("scenes?filename={name}.obj"), model).id();
    (data, [("square", SQUARE_OBJ), ("triangle", TRIANGLE_OBJ)].map(upload))
}

fn run(arguments: &[&str], data: &Path) -> Output {
    program().args(arguments).arg("--data").arg(data).output().unwrap()
}

fn files(folder: &Path) -> Vec<PathBuf> {
    folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path()).collect()
}

fn file_with(contents: &str, data: &Path) -> PathBuf {
    files(&data.join("files")).into_iter().find(|path| std::fs::read(path).unwrap() == contents.as_bytes()).unwrap()
}

fn remove_database(data: &Path) {
    files(data)
        .iter()
        .filter(|path| path.to_string_lossy().contains("farlight.db"))
        .for_each(|path| std::fs::remove_file(path).unwrap());
}

fn export(server: &Server, id: &str) -> Reply {
    server.get(&format!("scenes/{id}/export?format=obj"))
}

#[track_caller]
fn assert_fails(output: Output, causes: &[&str]) -> String {
    let text = printed(&output);
    assert!(output.status.code() == Some(1) && causes.iter().all(|cause| text.contains(cause)), "{text}");
    text
}

#[test]
fn without_its_database_nothing_starts_and_nothing_is_deleted() {
    for (contents, cause) in
        [(None, "missing or empty"), (Some(""), "missing or empty"), (Some("not a database"), "is damaged")]
    {
        let (data, _) = stored();
        remove_database(data.path());
        contents.iter().for_each(|contents| std::fs::write(data.path().join("farlight.db"), contents).unwrap());
        for command in [
            &["serve", "--bind", "127.0.0.1:0"][..],
            &["user", "add", "A"],
            &["check"],
            &["serve", "--bind", "127.0.0.1:0"],
        ] {
            assert_fails(run(command, data.path()), &["farlight.db", cause, "Nothing was deleted"]);
        }
        assert_eq!(files(&data.path().join("files")).len(), 2);
    }
}

#[test]
fn a_database_with_damaged_pages_is_refused() {
    let (data, _) = stored();
    // This moves the log into the database.
    assert!(run(&["user", "add", "A"], data.path()).status.success());
    let (path, page) = (data.path().join("farlight.db"), 4096);
    let mut bytes = std::fs::read(&path).unwrap();
    let within = bytes.windows(10).position(|part| part == b"square.obj").unwrap() / page * page;
    bytes[within..within + page].fill(0);
    std::fs::write(&path, bytes).unwrap();
    assert_fails(run(&["serve", "--bind", "127.0.0.1:0"], data.path()), &["is damaged"]);
    assert_fails(run(&["check"], data.path()), &["database is damaged"]);
    assert_eq!(files(&data.path().join("files")).len(), 2);
}

#[test]
fn files_that_an_older_database_does_not_know_come_back_with_the_right_one() {
    let ((data, ids), (other, scratch)) = (stored(), (Server::start(&[]), TempDir::new().unwrap()));
    let [right, wrong] = ["right.zip", "wrong.zip"].map(|name| scratch.path().join(name).to_str().unwrap().to_owned());
    other.command(&["backup", &wrong]);
    assert!(run(&["backup", &right], data.path()).status.success());
    let only_database_of = |backup: &str| {
        let unpacked = TempDir::new().unwrap();
        assert!(run(&["restore", backup], unpacked.path()).status.success());
        remove_database(data.path());
        std::fs::copy(unpacked.path().join("farlight.db"), data.path().join("farlight.db")).unwrap();
        Server::launch(program(), data.clone(), &[])
    };
    export(&only_database_of(&wrong), &ids[0]).expect(404);
    assert_eq!(files(&data.path().join("unclaimed")).len(), 2);
    export(&only_database_of(&right), &ids[0]).expect(200);
    assert!(files(&data.path().join("unclaimed")).is_empty());
}

#[test]
fn a_damaged_file_is_named_costs_nothing_else_and_is_mended_by_uploading_it_again() {
    let damages: [fn(&Path); 3] = [
        |path| std::fs::write(path, SQUARE_OBJ.replace("1 1 0", "1 9 0")).unwrap(),
        |path| std::fs::write(path, "").unwrap(),
        |path| std::fs::remove_file(path).unwrap(),
    ];
    for damage in damages {
        let ((data, [square, triangle]), scratch) = (stored(), TempDir::new().unwrap());
        assert!(printed(&run(&["check"], data.path())).contains("all 2 files"));
        damage(&file_with(SQUARE_OBJ, data.path()));

        let (backup, restored) = (scratch.path().join("backup.zip"), Arc::new(TempDir::new().unwrap()));
        let commands = [
            (&["check"][..], &data),
            (&["backup", backup.to_str().unwrap()], &data),
            (&["restore", backup.to_str().unwrap()], &restored),
        ];
        for (command, folder) in commands {
            let text =
                assert_fails(run(command, folder.path()), &[&square, "`square`", "square.obj", "missing or damaged"]);
            assert!(!text.contains(&triangle), "{text}");
        }
        for folder in [data, restored] {
            let server = Server::launch(program(), folder.clone(), &[]);
            export(&server, &triangle).expect(200);
            export(&server, &square).assert_problem(500, "upload it again");
            server.upload(SQUARE_OBJ);
            export(&server, &square).expect(200);
            assert!(run(&["check"], folder.path()).status.success());
        }
    }
}

#[test]
fn commands_that_only_read_leave_the_database_as_it_is() {
    let ((data, _), scratch) = (stored(), TempDir::new().unwrap());
    let contents = || ["farlight.db", "farlight.db-wal"].map(|name| std::fs::read(data.path().join(name)).unwrap());
    let (before, backup) = (contents(), scratch.path().join("backup.zip"));
    for command in [&["check"][..], &["user", "list"], &["backup", backup.to_str().unwrap()]] {
        assert!(run(command, data.path()).status.success() && contents() == before, "{command:?}");
    }
}
