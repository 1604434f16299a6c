//! The bytes of a source or manifest, as an editor saved them, to text and back.

use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The largest file that is read.
pub const MAX_FILE_BYTES: usize = 16 << 20;

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16 { big_endian: bool },
    Utf32,
}

/// The encoding, and the length of the byte-order mark.
fn detect(bytes: &[u8]) -> (Encoding, usize) {
    match bytes {
        [0xEF, 0xBB, 0xBF, ..] => (Encoding::Utf8, 3),
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => (Encoding::Utf32, 4),
        [0xFF, 0xFE, ..] => (Encoding::Utf16 { big_endian: false }, 2),
        [0xFE, 0xFF, ..] => (Encoding::Utf16 { big_endian: true }, 2),
        // Without a mark, the zeros in the first two characters, which are ASCII, tell.
        [1..=127, 0, 0, 0, ..] | [0, 0, 0, 1..=127, ..] => (Encoding::Utf32, 0),
        [1..=127, 0, 1..=127, 0, ..] => (Encoding::Utf16 { big_endian: false }, 0),
        [0, 1..=127, 0, 1..=127, ..] => (Encoding::Utf16 { big_endian: true }, 0),
        _ => (Encoding::Utf8, 0),
    }
}

pub(crate) fn too_large() -> String {
    format!("the file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)
}

/// The text of UTF-8 or UTF-16 bytes, without a byte-order mark and with the line ends as they are.
/// The error names the cause and leaves naming the file to the caller.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(too_large());
    }
    let (encoding, mark) = detect(bytes);
    let bytes = &bytes[mark..];
    let text = match encoding {
        Encoding::Utf8 => decode_utf8(bytes)?,
        Encoding::Utf16 { big_endian } => decode_utf16(bytes, big_endian)?,
        Encoding::Utf32 => return Err("the file is encoded as UTF-32; save it as UTF-8".into()),
    };
    match text.find('\0') {
        Some(at) => Err(format!("line {} has a zero byte, so this is not a text file", line_at(text.as_bytes(), at))),
        None => Ok(text),
    }
}

/// [`decode`] of the file at `path`. A file over the limit is not read to its end.
pub fn read_text(path: &Path) -> Result<String, String> {
    let mut bytes = Vec::new();
    let file = File::open(path).map_err(|error| error.to_string())?;
    file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
    decode(&bytes)
}

/// `text` in the encoding and with the byte-order mark of `original`, for writing a file back.
pub fn encode_like(original: &[u8], text: &str) -> Vec<u8> {
    match detect(original) {
        (Encoding::Utf8, mark) => [&original[..mark], text.as_bytes()].concat(),
        (Encoding::Utf16 { big_endian }, mark) => {
            let to_bytes = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
            original[..mark].iter().copied().chain(text.encode_utf16().flat_map(to_bytes)).collect()
        }
        (Encoding::Utf32, _) => text.as_bytes().to_vec(),
    }
}

fn decode_utf8(bytes: &[u8]) -> Result<String, String> {
    std::str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        let at = error.valid_up_to();
        format!(
            "line {} is not valid UTF-8 (byte 0x{:02X}); the file is probably in a legacy code page such as \
             Windows-1252 or GBK, so save it as UTF-8",
            line_at(bytes, at),
            bytes[at]
        )
    })
}

fn decode_utf16(bytes: &[u8], big_endian: bool) -> Result<String, String> {
    let from_bytes = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    let units: Vec<u16> = bytes.chunks_exact(2).map(|pair| from_bytes([pair[0], pair[1]])).collect();
    match String::from_utf16(&units) {
        Ok(text) if units.len() * 2 == bytes.len() => Ok(text),
        _ => Err("the file starts as UTF-16 but is not valid UTF-16; save it as UTF-8".into()),
    }
}

fn line_at(bytes: &[u8], offset: usize) -> usize {
    bytes[..offset].iter().filter(|&&byte| byte == b'\n').count() + 1
}
