//! A user's text, and the little that has to be read from it before a compiler sees it.

use std::ops::Range;

use farlight_protocol::{Diagnostic, Language};

/// Compilers recurse into brackets, and no shader written by hand comes near this.
const MOST_NESTING: usize = 200;

pub struct Source {
    pub language: Language,
    /// With plain line ends and spaces, so that its lines and columns are those that an editor shows.
    pub text: String,
    /// The same bytes with comments blanked out.
    pub code: String,
    replacements: Vec<(Range<usize>, String)>,
}

impl Source {
    pub fn new(source: &str, language: Language) -> Result<Self, Diagnostic> {
        // Code that was copied from a web page or a PDF has all kinds of spaces.
        let is_odd_space = |letter: char| {
            (letter.is_whitespace() && !"\n\t".contains(letter)) || "\0\u{200b}\u{feff}".contains(letter)
        };
        let text =
            source.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n").replace(is_odd_space, " ");
        let (code, mut depth) = (without_comments(&text, language)?, 0usize);
        for (offset, letter) in code.char_indices() {
            match letter {
                '(' | '[' | '{' => depth += 1,
                ')' | ']' | '}' => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth > MOST_NESTING {
                return Err(Diagnostic::at(
                    &text,
                    offset,
                    format!("brackets are nested more than {MOST_NESTING} deep"),
                ));
            }
        }
        Ok(Self { language, text, code, replacements: Vec::new() })
    }

    /// Where `word` stands in the code by itself.
    pub fn find(&self, word: &str) -> Vec<usize> {
        whole_words(&self.code, word).collect()
    }

    pub fn mentions(&self, word: &str) -> bool {
        !self.find(word).is_empty()
    }

    /// Lines keep their numbers, and columns theirs as far as the new text fits.
    pub fn replace(&mut self, range: Range<usize>, with: &str) {
        let old = &self.code[range.clone()];
        let first_line = old.find('\n').unwrap_or(old.len());
        let rest: String = old[first_line..].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }).collect();
        self.replacements.push((range, format!("{with:first_line$}{rest}")));
    }

    /// The code with the replacements made.
    pub fn rewritten(&self) -> String {
        let (mut replacements, mut code, mut done) = (Vec::from_iter(&self.replacements), String::new(), 0);
        replacements.sort_by_key(|(range, _)| range.start);
        for (range, with) in replacements {
            if range.start >= done {
                code.extend([&self.code[done..range.start], with]);
                done = range.end;
            }
        }
        code + &self.code[done..]
    }

    pub fn fault(&self, offset: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::at(&self.text, offset, message)
    }

    /// A fault at a byte of a line, both counted from 1. One beyond the last line is put at the very end.
    pub fn fault_in_line(&self, line: usize, column: usize, message: impl Into<String>) -> Diagnostic {
        let range = self.line(line).unwrap_or(self.text.trim_end().len()..self.text.trim_end().len());
        self.fault(range.end.min(range.start + column.saturating_sub(1)), message)
    }

    pub fn line(&self, line: usize) -> Option<Range<usize>> {
        let start: usize = self.code.split_inclusive('\n').take(line.checked_sub(1)?).map(str::len).sum();
        (start < self.code.len()).then(|| start..self.end_of_line(start))
    }

    pub fn end_of_line(&self, offset: usize) -> usize {
        self.code[offset..].find('\n').map_or(self.code.len(), |length| offset + length)
    }
}

pub fn is_name_letter(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

pub fn whole_words<'a>(code: &'a str, word: &'a str) -> impl Iterator<Item = usize> + 'a {
    let is_name = word.chars().all(is_name_letter);
    let touches_name =
        move |at: usize| code[..at].ends_with(is_name_letter) || code[at + word.len()..].starts_with(is_name_letter);
    code.match_indices(word).map(|(at, _)| at).filter(move |at| !is_name || !touches_name(*at))
}

fn without_comments(text: &str, language: Language) -> Result<String, Diagnostic> {
    let (bytes, mut code, mut at) = (text.as_bytes(), String::with_capacity(text.len()), 0);
    while let Some(letter) = text[at..].chars().next() {
        let end = match &bytes[at..] {
            [b'/', b'/', ..] => text[at..].find('\n').map_or(text.len(), |length| at + length),
            [b'/', b'*', ..] => end_of_block(bytes, at, language)
                .ok_or_else(|| Diagnostic::at(text, at, "this comment is never closed"))?,
            _ => {
                code.push(letter);
                at += letter.len_utf8();
                continue;
            }
        };
        code.extend(bytes[at..end].iter().map(|byte| if *byte == b'\n' { '\n' } else { ' ' }));
        at = end;
    }
    Ok(code)
}

/// Only WGSL's comments nest.
fn end_of_block(bytes: &[u8], start: usize, language: Language) -> Option<usize> {
    let (mut depth, mut at) = (1, start + 2);
    while depth > 0 {
        match bytes.get(at..at + 2)? {
            b"*/" => (depth, at) = (depth - 1, at + 2),
            b"/*" if language == Language::Wgsl => (depth, at) = (depth + 1, at + 2),
            _ => at += 1,
        }
    }
    Some(at)
}
