//! The sources of the built-in `std`, for programs that bring no standard library of their own.

macro_rules! modules {
    ($($name:literal),*) => {
        &[$((concat!("<std>/", $name, ".move"), include_str!(concat!("../std/", $name, ".move")))),*]
    };
}

/// The file name and the text of each module. They use the named address `std`.
pub fn builtin_sources() -> &'static [(&'static str, &'static str)] {
    modules!["bcs", "cmp", "error", "hash", "mem", "option", "signer", "string", "vector"]
}
