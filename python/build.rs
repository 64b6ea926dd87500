//! Tells the library's sources that they are being built as the Python extension.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-cfg=python");
}
