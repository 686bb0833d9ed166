//! The built-in shop and the translations are embedded, so a change to them must rebuild the binary.

fn main() {
    println!("cargo::rerun-if-changed=config");
}
