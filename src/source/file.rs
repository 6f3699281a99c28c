//! Reads text as people's editors save it, and names the characters that pasting brings in.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::{Diagnostic, Span};

/// Spans are 32 bits wide, and decoding may triple a text's length.
const MAX_BYTES: u64 = 1 << 30;

/// What Windows-1252 has at 0x80 to 0x9F; elsewhere it agrees with Unicode.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}', '\u{90}', '‘', '’',
    '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

/// The text of a user's file: see [`decode`].
pub fn read_text(path: &Path) -> Result<String, Diagnostic> {
    let name = path.display();
    if path.is_dir() {
        return Err(Diagnostic::new(format!("`{name}` is a folder, not a file")));
    }
    let file = std::fs::File::open(path).map_err(|error| match error.kind() {
        ErrorKind::NotFound => Diagnostic::new(format!("there is no file `{name}`")),
        _ => Diagnostic::new(format!("cannot read `{name}`: {error}")),
    })?;
    read_stream(file, &name.to_string())
}

/// The files in a folder and in those inside it, in order. Hidden files, backups and links to folders are left out.
pub fn files_in(folder: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    let (mut files, mut folders) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(folder) = folders.pop() {
        let unreadable = |error| Diagnostic::new(format!("cannot read the folder `{}`: {error}", folder.display()));
        for entry in folder.read_dir().map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            let name = entry.file_name().to_string_lossy().into_owned();
            if name.starts_with('.') || name.ends_with('~') {
                continue;
            }
            if entry.file_type().map_err(unreadable)?.is_dir() {
                folders.push(entry.path());
            } else if entry.path().is_file() {
                files.push(entry.path());
            }
        }
    }
    files.sort();
    Ok(files)
}

/// As [`read_text`], for a stream such as standard input. Errors call it `name`.
pub fn read_stream(stream: impl std::io::Read, name: &str) -> Result<String, Diagnostic> {
    let mut bytes = Vec::with_capacity(4096);
    let text = match std::io::Read::read_to_end(&mut stream.take(MAX_BYTES + 1), &mut bytes) {
        Ok(length) if length as u64 > MAX_BYTES => Err(Diagnostic::new("it is larger than 1 GiB")),
        Ok(_) => decode(&bytes),
        Err(error) => Err(Diagnostic::new(error.to_string())),
    };
    text.map_err(|error| Diagnostic { message: format!("cannot read `{name}`: {}", error.message), ..error })
}

/// Text from UTF-8, UTF-16 or Windows-1252, with no byte-order mark, `\n` for every line end, and plain spaces for
/// non-breaking ones.
fn decode(bytes: &[u8]) -> Result<String, Diagnostic> {
    let text = match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [first, 0, ..] if is_plain(*first) => utf16(bytes, u16::from_le_bytes),
        [0, first, ..] if is_plain(*first) => utf16(bytes, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] => eight_bit(rest),
        _ => eight_bit(bytes),
    };
    let first_line = String::from_utf8_lossy(&bytes[..bytes.len().min(64)]);
    if first_line.starts_with("WXME01") || first_line.starts_with("#reader(lib\"read.ss\"\"wxme\")") {
        return Err(Diagnostic::new("it is in DrRacket's own format, which holds pictures and comment boxes")
            .with_help("in DrRacket, choose File > Save Other > Save Definitions as Text"));
    }
    let Some(mut text) = text.filter(|text| !text.contains('\0')) else {
        return Err(Diagnostic::new("it is not text").with_help("save it as plain text, in UTF-8"));
    };
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    for space in ["\u{A0}", "\u{2007}", "\u{202F}"] {
        if text.contains(space) {
            text = text.replace(space, " ");
        }
    }
    Ok(text)
}

fn is_plain(byte: u8) -> bool {
    byte.is_ascii_graphic() || byte.is_ascii_whitespace()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (pairs, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
}

fn eight_bit(bytes: &[u8]) -> Option<String> {
    if let Ok(text) = str::from_utf8(bytes) {
        return Some(text.to_owned());
    }
    let character = |&byte: &u8| match byte {
        0x80..=0x9F => WINDOWS_1252[usize::from(byte - 0x80)],
        _ => char::from(byte),
    };
    let wide: usize = bytes.utf8_chunks().map(|chunk| chunk.valid().matches(|c: char| !c.is_ascii()).count()).sum();
    let stray: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    // A byte pasted into a UTF-8 file must not garble each of its `λ`s.
    let text: String = match wide > stray {
        true => (bytes.utf8_chunks())
            .flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(character)))
            .collect(),
        false => bytes.iter().map(character).collect(),
    };
    // Any bytes can be read as Windows-1252, so only control characters give a binary file away.
    text.chars().all(|each| !each.is_control() || each.is_whitespace()).then_some(text)
}

/// An error for a character, outside any string, that looks like another or cannot be seen.
pub fn misleading_character(character: char, span: Span) -> Option<Diagnostic> {
    let (name, plain) = match character {
        '“' | '”' | '„' => ("a curly double quote", Some('"')),
        '‘' | '’' => ("a curly single quote", Some('\'')),
        '−' => ("a Unicode minus sign", Some('-')),
        '‐' | '‑' | '–' | '—' => ("a typographic dash", Some('-')),
        '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}' | '\u{FEFF}' => {
            ("an invisible character", None)
        }
        _ if character.is_control() && !character.is_whitespace() => ("a control character", None),
        _ => return None,
    };
    let code = u32::from(character);
    Some(match plain {
        Some(plain) => Diagnostic::at(span, format!("`{character}` is {name} (U+{code:04X})"))
            .with_help(format!("type a plain `{plain}` in its place")),
        None => Diagnostic::at(span, format!("there is {name} here (U+{code:04X})")).with_help("delete it"),
    })
}

#[cfg(test)]
mod tests {
    use super::{decode, read_text};

    #[test]
    fn every_encoding_gives_the_same_text() {
        let saved = "(é\u{A0}“a”)\r\nb\rc\n";
        let wide =
            |mark: &str, bytes: fn(u16) -> [u8; 2]| format!("{mark}{saved}").encode_utf16().flat_map(bytes).collect();
        let files: [Vec<u8>; 7] = [
            saved.into(),
            format!("\u{FEFF}{saved}").into(),
            wide("\u{FEFF}", u16::to_le_bytes),
            wide("\u{FEFF}", u16::to_be_bytes),
            wide("", u16::to_le_bytes),
            wide("", u16::to_be_bytes),
            b"(\xE9\xA0\x93a\x94)\r\nb\rc\n".into(),
        ];
        for bytes in files {
            assert_eq!(decode(&bytes).unwrap(), "(é “a”)\nb\nc\n", "{bytes:?}");
        }
    }

    #[test]
    fn a_stray_byte_leaves_the_rest_of_a_utf8_file_alone() {
        assert_eq!(decode(&["(λ α α) ; caf".as_bytes(), b"\xE9"].concat()).unwrap(), "(λ α α) ; café");
    }

    #[test]
    fn what_is_not_text_is_refused() {
        for bytes in [&b"\x7FELF\x02\x01\x01\0"[..], b"\x89PNG\r\n\x1A\n", b"\xFF\xFEa"] {
            assert_eq!(decode(bytes).unwrap_err().message, "it is not text");
        }
        assert!(decode(b"#reader(lib\"read.ss\"\"wxme\")WXME0109 ## \n").unwrap_err().message.contains("DrRacket"));
        let folder = tempfile::tempdir().unwrap();
        assert!(read_text(folder.path()).unwrap_err().message.ends_with("is a folder, not a file"));
        assert!(read_text(&folder.path().join("lost")).unwrap_err().message.starts_with("there is no file"));
    }
}
