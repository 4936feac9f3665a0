//! The line on which a CSV row starts. The parser's own count is off after an empty line and where
//! lines end in CR LF, and a message that names the wrong row sends people astray.

use std::collections::VecDeque;
use std::io::Read;

/// Passes bytes through, and keeps those that no row has covered yet.
pub struct LineCounter<R> {
    source: R,
    pending: VecDeque<u8>,
    /// How many bytes came before `pending`.
    offset: u64,
    line: usize,
    last_byte: u8,
}

impl<R> LineCounter<R> {
    pub fn new(source: R) -> Self {
        Self {
            source,
            pending: VecDeque::new(),
            offset: 0,
            line: 1,
            last_byte: 0,
        }
    }

    /// For each row in turn. `end` is the offset after it.
    pub fn first_line_of_row(&mut self, end: u64) -> usize {
        let mut first = None;

        while self.offset < end
            && let Some(byte) = self.pending.pop_front()
        {
            match byte {
                b'\n' if self.last_byte == b'\r' => {}
                b'\n' | b'\r' => self.line += 1,
                _ => first = first.or(Some(self.line)),
            }
            self.last_byte = byte;
            self.offset += 1;
        }

        first.unwrap_or(self.line)
    }
}

impl<R: Read> Read for LineCounter<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let count = self.source.read(buffer)?;
        self.pending.extend(&buffer[..count]);

        Ok(count)
    }
}
