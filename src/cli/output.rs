//! Standard output for every subcommand.

use std::io::{self, Write};

/// Drops colour unless a terminal wants it, and goes quiet when the reader leaves, as `head` does.
/// The subcommand runs on, so that its exit status is the same as with a reader.
pub fn stdout() -> impl Write {
    Patient(anstream::stdout())
}

struct Patient<W>(W);

impl<W: Write> Write for Patient<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        forgive(self.0.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        forgive(self.0.flush())
    }
}

fn forgive(result: io::Result<()>) -> io::Result<()> {
    match result {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}
