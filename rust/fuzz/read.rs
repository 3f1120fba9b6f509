//! Any text is read or refused, in the same way however it is split, and what is read survives
//! being written.

#![no_main]

use phyloconvex_core::format::{Reader, parse_one};

/// The trees before the first error, and whether there was one.
fn read(pieces: &[&str]) -> (Vec<String>, bool) {
    let (mut reader, mut trees) = (Reader::new("input"), Vec::new());
    for piece in pieces.iter().map(Some).chain([None]) {
        match piece {
            Some(text) => reader.feed(text),
            None => reader.close(),
        }
        loop {
            match reader.next_tree() {
                Ok(Some(tree)) => trees.push(tree.to_newick(true)),
                Ok(None) => break,
                Err(_) => return (trees, true),
            }
        }
    }
    (trees, false)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let text = String::from_utf8_lossy(data);
    let whole = read(&[&text]);
    assert_eq!(whole, read(&text.split_inclusive(|_| true).collect::<Vec<_>>()));
    for written in whole.0 {
        assert_eq!(parse_one(&written).unwrap().to_newick(true), written);
    }
});
