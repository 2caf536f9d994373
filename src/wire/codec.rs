//! The data unit: four bytes of total length, then one XML document.

use std::io;

use bytes::{Buf, BytesMut};
use tokio_util::codec::{Decoder, Encoder};

use super::NO_HTTPS;

const HEADER_BYTES: usize = 4;

/// The largest data unit that is read, header included.
const MAX_UNIT_BYTES: usize = 4 * 1024 * 1024;

#[derive(Debug, thiserror::Error)]
pub enum FrameError {
    #[error("the header announces {0} bytes, which leaves no room for a document")]
    TooShort(usize),
    #[error("the header announces {0} bytes, over the limit of {MAX_UNIT_BYTES}")]
    TooLong(usize),
    #[error("{start:?} stands where a length header belongs{}", guess(.start))]
    NotEpp { start: String },
    #[error("the data unit stopped after {received} bytes{}", of(*.announced))]
    Cut {
        received: usize,
        announced: Option<usize>,
    },
    #[error(transparent)]
    Io(#[from] io::Error),
}

fn guess(start: &str) -> String {
    match start {
        // To what is not even a request, a web server may send its error page without a header.
        "HTTP" | "<htm" | "<HTM" | "<!DO" | "<!do" => {
            return format!(": this is a web server, and {NO_HTTPS}");
        }
        "SSH-" => ": this is an SSH server",
        _ if start.starts_with('<') => ": XML without a length, or a length that was too small",
        _ => "",
    }
    .to_owned()
}

fn of(announced: Option<usize>) -> String {
    announced.map_or_else(
        || " of its header".into(),
        |total| format!(" of the {total} announced"),
    )
}

/// Splits a stream into documents, and puts the header before each one written.
#[derive(Clone, Copy, Debug, Default)]
pub struct FrameCodec;

impl FrameCodec {
    /// The error for a data unit of which only `buffer` arrived.
    pub fn cut(buffer: &[u8]) -> FrameError {
        FrameError::Cut {
            received: buffer.len(),
            announced: buffer.first_chunk().map(total_length),
        }
    }
}

fn total_length(header: &[u8; HEADER_BYTES]) -> usize {
    u32::from_be_bytes(*header) as usize
}

impl Decoder for FrameCodec {
    type Item = Vec<u8>;
    type Error = FrameError;

    fn decode(&mut self, buffer: &mut BytesMut) -> Result<Option<Vec<u8>>, FrameError> {
        let Some(header) = buffer.first_chunk::<HEADER_BYTES>() else {
            return Ok(None);
        };
        if header
            .iter()
            .all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace())
        {
            return Err(FrameError::NotEpp {
                start: String::from_utf8_lossy(header).into_owned(),
            });
        }
        let total = match total_length(header) {
            total if total <= HEADER_BYTES => return Err(FrameError::TooShort(total)),
            total if total > MAX_UNIT_BYTES => return Err(FrameError::TooLong(total)),
            total => total,
        };
        let Some(document) = buffer.get(HEADER_BYTES..total).map(<[u8]>::to_vec) else {
            return Ok(None);
        };
        buffer.advance(total);
        Ok(Some(document))
    }

    fn decode_eof(&mut self, buffer: &mut BytesMut) -> Result<Option<Vec<u8>>, FrameError> {
        match self.decode(buffer)? {
            None if !buffer.is_empty() => Err(Self::cut(buffer)),
            decoded => Ok(decoded),
        }
    }
}

impl<T: AsRef<[u8]>> Encoder<T> for FrameCodec {
    type Error = FrameError;

    fn encode(&mut self, document: T, buffer: &mut BytesMut) -> Result<(), FrameError> {
        buffer.extend_from_slice(&data_unit(document.as_ref()));
        Ok(())
    }
}

/// A document with its length header.
pub fn data_unit(document: &[u8]) -> Vec<u8> {
    let total = u32::try_from(document.len() + HEADER_BYTES).unwrap_or(u32::MAX);
    [&total.to_be_bytes(), document].concat()
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn error(bytes: &[u8]) -> String {
        FrameCodec
            .decode_eof(&mut BytesMut::from(bytes))
            .unwrap_err()
            .to_string()
    }

    #[test]
    fn the_length_counts_bytes_and_the_header() {
        assert_eq!(data_unit("é".as_bytes()), [0, 0, 0, 6, 0xc3, 0xa9]);
    }

    #[test]
    fn impossible_headers_are_named() {
        assert!(error(&[0, 0, 0, 3]).contains("announces 3 bytes"));
        assert!(error(&[0xff; 4]).contains("announces 4294967295 bytes"));
        assert!(error(b"HTTP/1.1 400").contains("a web server, and EPP over HTTPS is not"));
        assert!(error(&[0, 0, 0, 9, b'<']).ends_with("after 5 bytes of the 9 announced"));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5734), ..Default::default() })]

        #[test]
        fn any_write_boundaries_give_the_same_documents(
            documents in vec(vec(any::<u8>(), 1..200), 0..6),
            piece in 1_usize..64,
        ) {
            let stream: Vec<u8> = documents.iter().flat_map(|document| data_unit(document)).collect();
            let (mut buffer, mut read) = (BytesMut::new(), Vec::new());
            for piece in stream.chunks(piece) {
                buffer.extend_from_slice(piece);
                read.extend(std::iter::from_fn(|| FrameCodec.decode(&mut buffer).unwrap()));
            }
            prop_assert_eq!(read, documents);
        }

        #[test]
        fn any_bytes_give_an_error_or_a_part_of_themselves(bytes in vec(0_u8..12, 1..40)) {
            if let Ok(document) = FrameCodec.decode_eof(&mut BytesMut::from(&bytes[..])) {
                prop_assert!(bytes.starts_with(&data_unit(&document.unwrap())));
            }
        }
    }
}
