//! Files made by `openssl`, and `openssl s_server` as an EPP server that only greets.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::needs::Need;
use crate::support::{Finished, eppspec, finish};

pub const OPENSSL: Need = Need::Program(&["openssl", "version"]);
pub const KEY_PASSWORD: &str = "0pen-sésame";
pub const NEW_KEY: &str = "-newkey ec -pkeyopt ec_paramgen_curve:P-256";

const GREETING: &str =
    "<epp xmlns='urn:ietf:params:xml:ns:epp-1.0'><greeting><svID>Greeter</svID></greeting></epp>";

/// A folder with `ca.pem`, `server.pem` for `localhost`, a version 1 `client.pem`, and their keys.
pub struct Folder(pub TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("names", "subjectAltName=DNS:localhost,IP:127.0.0.1");
        folder.openssl(&format!(
            "req -x509 {NEW_KEY} -nodes -subj /CN=Authority -keyout ca.key -out ca.pem"
        ));
        folder.issue("server", NEW_KEY, "-extfile names");
        folder.issue("client", NEW_KEY, "-days 2");
        folder
    }

    pub fn issue(&self, name: &str, key: &str, options: &str) {
        self.openssl(&format!(
            "req {key} -nodes -subj /CN={name} -keyout {name}.key -out request"
        ));
        self.openssl(&format!(
            "x509 -req -in request -CA ca.pem -CAkey ca.key -out {name}.pem {options}"
        ));
    }

    pub fn openssl(&self, line: &str) -> String {
        finish(self.within(Command::new("openssl")).args(line.split(' ')))
            .exits(0)
            .stdout
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// In this folder, with the key's password in `KEY`.
    fn within(&self, mut command: Command) -> Command {
        command.current_dir(&self.0).env("KEY", KEY_PASSWORD);
        command
    }

    pub fn eppspec(&self) -> Command {
        self.within(eppspec())
    }

    /// Gives `client` the address of a server that takes one connection.
    pub fn serve<T>(&self, options: &str, client: impl FnOnce(&str) -> T) -> T {
        let mut server = self
            .within(Command::new("openssl"))
            .args(["s_server", "-accept", "127.0.0.1:0", "-naccept", "1"])
            .args(options.split_whitespace())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let header = u32::try_from(GREETING.len() + 4).unwrap().to_be_bytes();
        let unit = [&header, GREETING.as_bytes()].concat();
        server.stdin.as_mut().unwrap().write_all(&unit).unwrap();
        let address = BufReader::new(server.stdout.as_mut().unwrap())
            .lines()
            .find_map(|line| Some(line.unwrap().strip_prefix("ACCEPT ")?.to_owned()));
        let result = address.map(|address| client(&address));
        let _ = server.kill();
        server.wait().unwrap();
        result.unwrap_or_else(|| panic!("s_server {options} did not start"))
    }

    /// Runs `init` against such a server.
    pub fn connect(&self, server: &str, client: &str) -> Finished {
        let _ = fs::remove_file(self.0.path().join("eppspec.toml"));
        let finished = self.serve(server, |address| {
            finish(
                self.eppspec()
                    .args(["init", address])
                    .args(client.split_whitespace()),
            )
        });
        if finished.status == Some(0) {
            let written = self.read("eppspec.toml");
            assert!(written.contains("Greeter") && !written.contains(KEY_PASSWORD));
        }
        finished
    }
}
