//! A plain TCP relay on loopback that rewrites a server's responses.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::thread;

/// Relays to `server` for as long as the test binary runs. Gives its own address.
pub fn relay(server: &str, rewrite: fn(&str) -> String) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let server = server.to_owned();
    thread::spawn(move || {
        for client in listener.incoming().flatten() {
            let upstream = TcpStream::connect(&server).unwrap();
            let (mut from, mut to) = (client.try_clone().unwrap(), upstream.try_clone().unwrap());
            thread::spawn(move || {
                io::copy(&mut from, &mut to).and_then(|_| to.shutdown(Shutdown::Write))
            });
            thread::spawn(move || {
                while forward(&upstream, &client, rewrite).is_ok() {}
                client.shutdown(Shutdown::Both)
            });
        }
    });
    address
}

fn forward(
    mut from: &TcpStream,
    mut to: &TcpStream,
    rewrite: fn(&str) -> String,
) -> io::Result<()> {
    let mut header = [0; 4];
    from.read_exact(&mut header)?;
    let mut frame = String::new();
    from.take(u64::from(u32::from_be_bytes(header)) - 4)
        .read_to_string(&mut frame)?;
    let frame = rewrite(&frame);
    let length = u32::try_from(frame.len() + 4).unwrap();
    to.write_all(&[&length.to_be_bytes(), frame.as_bytes()].concat())
}
