use std::path::Path;
use std::process::Output;

use crate::support::*;

/// A textured OBJ, a bare one, and a private picture that has nothing to do with either.
fn models() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let obj = "mtllib Paint.MTL\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nusemtl red\nf 1/1 2/1 3/1 4/1\n";
    let files: [(&str, Vec<u8>); 5] = [
        ("in/red.obj", obj.into()),
        ("in/paint.mtl", "newmtl red\nmap_Kd C:\\art\\red.png\n".into()),
        ("in/red.png", png([1, 1], |_, _| [255, 0, 0, 255])),
        ("in/more/plain.obj", SQUARE_OBJ.into()),
        ("in/private.png", vec![0; 200_000]),
    ];
    std::fs::create_dir_all(folder.path().join("in/more")).unwrap();
    files.iter().for_each(|(path, contents)| std::fs::write(folder.path().join(path), contents).unwrap());
    folder
}

fn render(folder: &Path, arguments: &str) -> Output {
    program()
        .current_dir(folder)
        .args("render --technique software --height 24".split(' '))
        .args(arguments.split(' '))
        .output()
        .unwrap()
}

#[track_caller]
fn assert_exit(output: Output, code: i32, words: &str) {
    assert!(
        output.status.code() == Some(code) && printed(&output).contains(words),
        "{}: {}",
        output.status,
        printed(&output)
    );
}

#[test]
fn a_model_renders_alike_here_and_through_a_server() {
    let (folder, server) = (models(), Server::start(&["--auth", "required", "--max-upload", "100k"]));
    let (folder, token) = (folder.path(), server.student("A").token.unwrap());
    let request = "\u{feff}{\"width\": 99, \"shading\": \"albedo\", \"camera\": {\"azimuth\": 80}}";
    std::fs::write(folder.join("request.json"), Vec::from_iter(request.encode_utf16().flat_map(u16::to_le_bytes)))
        .unwrap();
    let common = "in/red.obj --request request.json --width 32 --set camera.azimuth=-10 --background 0,0,1";
    assert_exit(render(folder, &format!("{common} -o here.png")), 0, "");
    assert_exit(render(folder, &format!("{common} -o there.png --server {} --token {token}", server.address)), 0, "");
    let [here, there] = ["here.png", "there.png"].map(|name| std::fs::read(folder.join(name)).unwrap());
    let picture = Picture::decode(&here);
    assert_eq!(
        (picture.width, picture.height, picture.middle().x, picture.middle().y, picture.at(0, 0).z),
        (32, 24, 255.0, 0.0, 255.0)
    );
    assert!(here == there && here == render(folder, &format!("{common} -o -")).stdout);
    assert_exit(render(folder, "in/red.obj -o photo.JPG"), 0, "");
    assert!(std::fs::read(folder.join("photo.JPG")).unwrap().starts_with(&[0xff, 0xd8]));
    assert_exit(render(folder, &format!("in/red.obj --server {}", server.address)), 4, "--token");
}

#[test]
fn a_folder_is_rendered_whole_despite_a_bad_model_and_no_texture_is_written_over() {
    let folder = models();
    let (folder, texture) = (folder.path(), std::fs::read(folder.path().join("in/red.png")).unwrap());
    std::fs::write(folder.join("in/broken.obj"), "v 0 0 0\nf 1 2 9\n").unwrap();
    assert_exit(render(folder, "in -o out"), 3, "broken.obj");
    assert!(
        ["out/red.png", "out/more/plain.png"].iter().all(|path| Picture::decode(
            &std::fs::read(folder.join(path)).unwrap()
        )
        .coverage()
            > 0.1)
    );
    assert_exit(render(&folder.join("in"), "red.obj"), 0, "");
    assert!(std::fs::read(folder.join("in/red.png")).unwrap() == texture && folder.join("in/red.obj.png").exists());
    std::fs::rename(folder.join("in/red.obj"), folder.join("in/chair.obj")).unwrap();
    std::fs::write(folder.join("in/red.stl"), "solid\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid\n").unwrap();
    render(&folder.join("in"), ".");
    assert!(std::fs::read(folder.join("in/red.png")).unwrap() == texture && folder.join("in/red.stl.png").exists());
    assert_exit(render(folder, "in/chair.obj -o new/"), 0, "");
    assert!(folder.join("new/chair.png").exists());
}

#[test]
fn exit_codes_tell_what_went_wrong() {
    let (folder, stopped) = (models(), Server::start(&[]).address.clone());
    let cases = [
        ("in/red.obj --widht 3".to_owned(), 2, "--width"),
        ("in/red.obj -o a.tiff".into(), 2, ".png"),
        ("in/red.obj -o a.png --format jpeg".into(), 2, "asks for png"),
        ("in -o -".into(), 2, "standard output"),
        ("missing.obj".into(), 3, "missing.obj"),
        ("in/red.obj --samples 0".into(), 3, "`samples`"),
        ("in/red.obj -o in/red.obj/a.png".into(), 1, "cannot write"),
        (format!("in/red.obj --server {stopped}"), 4, "cannot reach"),
    ];
    cases.into_iter().for_each(|(arguments, code, words)| assert_exit(render(folder.path(), &arguments), code, words));
    assert_exit(program().args(["completions", "bash"]).output().unwrap(), 0, "--tone-mapping");
}

#[test]
fn it_ends_cleanly_however_its_threads_are_timed() {
    let folder = models();
    std::thread::scope(|scope| {
        for _ in 0..6 {
            scope
                .spawn(|| (0..25).for_each(|_| assert_exit(render(folder.path(), "in/red.obj --width 8 -o -"), 0, "")));
        }
    });
}
