//! EDF and BDF: the first byte chooses the kind, and the rest follows its version field.
#![no_main]

mod file;

use ideal_regression::{ReadOptions, Table};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((kind, rest)) = bytes.split_first() else { return };
    let mut options = ReadOptions::default();
    options.channels.extend((kind & 2 != 0).then(|| "1".to_owned()));
    let version: &[u8] = if kind & 1 == 0 { b"0       " } else { b"\xffBIOSEMI" };
    if let Ok(table) = Table::read(file::holding(&[version, rest].concat()), &options) {
        assert!(table.rows() > 0 && !table.names().is_empty());
    }
});
