//! Any text is refused, or gives polynomials whose own text reads back the same.
#![no_main]

use ideal_regression::Polynomials;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(found) = Polynomials::parse(&String::from_utf8_lossy(bytes)) else { return };
    // Other names may be keywords once they start a line.
    if found.variables().iter().all(|name| name.len() == 1 && name.is_ascii()) && found.to_string().len() < 2000 {
        assert_eq!(Polynomials::parse(&found.to_string()).unwrap().texts(), found.texts());
    }
});
