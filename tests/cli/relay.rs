//! A plain TCP relay on loopback that can lose commands.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;

pub enum Verdict {
    Forward,
    HangUp,
    Swallow,
}

pub struct Relay {
    pub address: String,
    most: Arc<AtomicUsize>,
}

impl Relay {
    /// `decide` gets each command with its number on its connection.
    pub fn start(
        server: &str,
        decide: impl Fn(usize, &str) -> Verdict + Send + Sync + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let relay = Self {
            address: listener.local_addr().unwrap().to_string(),
            most: Arc::default(),
        };
        let (server, decide, most) = (server.to_owned(), Arc::new(decide), relay.most.clone());
        let open = Arc::new(AtomicUsize::new(0));
        thread::spawn(move || {
            for client in listener.incoming().map_while(Result::ok) {
                most.fetch_max(open.fetch_add(1, SeqCst) + 1, SeqCst);
                let (server, decide, open) = (
                    TcpStream::connect(&server).unwrap(),
                    decide.clone(),
                    open.clone(),
                );
                let (mut from, mut to) = (server.try_clone().unwrap(), client.try_clone().unwrap());
                to.set_nodelay(true).unwrap();
                thread::spawn(move || {
                    let _ = io::copy(&mut from, &mut to);
                    open.fetch_sub(1, SeqCst);
                    let _ = to.shutdown(Shutdown::Both);
                });
                thread::spawn(move || {
                    let _ = forward(&client, &server, &*decide);
                    let _ = server.shutdown(Shutdown::Both);
                });
            }
        });
        relay
    }

    pub fn most_at_once(&self) -> usize {
        self.most.load(SeqCst)
    }
}

fn forward(
    mut client: &TcpStream,
    mut server: &TcpStream,
    decide: &impl Fn(usize, &str) -> Verdict,
) -> io::Result<()> {
    for count in 1.. {
        let mut header = [0; 4];
        client.read_exact(&mut header)?;
        let mut command = vec![0; u32::from_be_bytes(header) as usize - 4];
        client.read_exact(&mut command)?;
        match decide(count, &String::from_utf8_lossy(&command)) {
            Verdict::Forward => server.write_all(&[&header[..], &command].concat())?,
            Verdict::HangUp => break,
            Verdict::Swallow => {}
        }
    }
    Ok(())
}
