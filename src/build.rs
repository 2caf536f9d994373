//! Cargo does not notice a file that is added to a folder which the program embeds.

fn main() {
    println!("cargo::rerun-if-changed=suites");
    println!("cargo::rerun-if-changed=golden/reference");
}
