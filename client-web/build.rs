fn main() {
    // The embedding macro notices changed files, but not new ones.
    if std::env::var("PROFILE").as_deref() == Ok("release") {
        println!("cargo::rerun-if-changed=public");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
