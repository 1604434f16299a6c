use move_syntax::{MAX_FILE_BYTES, decode, encode_like};

const TEXT: &str = "// größe 大小 🙂\r\n\tmodule";

#[test]
fn unicode_encodings_are_read_and_written_back() {
    for mark in ["", "\u{FEFF}"] {
        let marked = format!("{mark}{TEXT}");
        let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [marked.into_bytes(), little, big] {
            assert_eq!(decode(&bytes).unwrap(), TEXT);
            assert_eq!(encode_like(&bytes, TEXT), bytes);
        }
    }
}

#[test]
fn what_cannot_be_read_gets_its_cause() {
    let utf32: Vec<u8> = TEXT.chars().flat_map(|it| u32::from(it).to_le_bytes()).collect();
    for (bytes, cause) in [
        (&b"\n// gr\xF6\xDFe"[..], "line 2 is not valid UTF-8 (byte 0xF6); the file is probably in a legacy code page"),
        (&utf32, "UTF-32"),
        (b"\xFF\xFEa\0b", "not valid UTF-16"),
        (b"module\0", "not a text file"),
        (&vec![b' '; MAX_FILE_BYTES + 1], "limit of 16 MiB"),
    ] {
        let message = decode(bytes).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}
