//! Keys and certificates as OpenSSL makes them, and each way in which a handshake fails.

use libtest_mimic::Trial;

use crate::needs::trial;
use crate::openssl::{Folder, KEY_PASSWORD, NEW_KEY, OPENSSL};
use crate::support::{Finished, Run, Server, finish};

const SERVER: &str = "-cert server.pem -key server.key";
const DEMANDING: &str =
    "-cert server.pem -key server.key -CAfile ca.pem -Verify 1 -verify_return_error";

pub fn trials() -> Vec<Trial> {
    let tests: [(&str, fn()); 5] = [
        (
            "every_form_of_key_is_accepted_by_a_server",
            every_form_of_key,
        ),
        ("a_key_that_cannot_be_used_names_the_remedy", unusable_keys),
        ("a_server_is_trusted_in_each_way", each_trust),
        (
            "a_failed_handshake_names_cause_and_remedy",
            failed_handshakes,
        ),
        (
            "a_run_keeps_a_keys_password_secret_and_owns_up_to_no_verification",
            whole_run,
        ),
    ];
    tests
        .map(|(name, test)| trial(&format!("tls::{name}"), &[OPENSSL], test))
        .into()
}

#[track_caller]
fn says(finished: Finished, status: i32, phrases: &[&str]) {
    let said = finished.exits(status).stderr;
    assert!(
        phrases.iter().all(|phrase| said.contains(phrase)),
        "{phrases:?} in {said}"
    );
    assert!(!said.contains(KEY_PASSWORD), "{said}");
}

fn every_form_of_key() {
    let folder = Folder::new();
    folder.issue("rsa", "-newkey rsa:2048", "-days 2");
    folder.issue("edwards", "-newkey ed25519", "-days 2");
    let topk8 = "pkcs8 -topk8 -in client.key -passout env:KEY";
    let export = "pkcs12 -export -in client.pem -inkey client.key -certfile ca.pem";
    for line in [
        "rsa -in rsa.key -traditional -out pkcs1.key",
        "rsa -in rsa.key -traditional -outform DER -out pkcs1.der",
        "ec -in client.key -out sec1.key",
        "ec -in client.key -outform DER -out sec1.der",
        "pkcs8 -topk8 -nocrypt -in client.key -outform DER -out pkcs8.der",
        "x509 -in client.pem -outform DER -out client.der",
        &format!("{topk8} -out aes256.key"),
        &format!("{topk8} -v2 aes-128-cbc -v2prf hmacWithSHA1 -outform DER -out aes128.der"),
        &format!("{topk8} -v2 des3 -out des3.key"),
        &format!("{export} -passout env:KEY -out client.p12"),
        &format!("{export} -passout pass: -out open.p12"),
    ] {
        folder.openssl(line);
    }
    let parts = ["ca.pem", "aes256.key", "client.pem"].map(|name| folder.read(name));
    folder.write("combined.pem", parts.concat());
    let pasted = folder.read("sec1.key") + &folder.read("client.pem");
    folder.write(
        "pasted.pem",
        format!("\u{feff}{}", pasted.replace('\n', " \r\n  ")),
    );

    for files in [
        "client.pem --key client.key",
        "edwards.pem --key edwards.key",
        "rsa.pem --key pkcs1.key",
        "rsa.pem --key pkcs1.der",
        "client.pem --key sec1.key",
        "client.der --key sec1.der",
        "client.der --key pkcs8.der",
        "client.pem --key aes256.key --key-password-env KEY",
        "client.pem --key aes128.der --key-password-env KEY",
        "client.pem --key des3.key --key-password-env KEY",
        "client.p12 --key-password-env KEY",
        "open.p12",
        "combined.pem --key-password-env KEY",
        "pasted.pem",
    ] {
        let finished = folder.connect(DEMANDING, &format!("--ca ca.pem --certificate {files}"));
        assert_eq!(finished.status, Some(0), "{files}: {finished:?}");
    }
}

fn unusable_keys() {
    let folder = Folder::new();
    folder.issue("small", "-newkey rsa:1024", "-days 2");
    let export = "pkcs12 -export -in client.pem -inkey client.key -passout env:KEY";
    for line in [
        "pkcs8 -topk8 -in client.key -passout env:KEY -out locked.key",
        "pkcs8 -topk8 -in client.key -passout env:KEY -scrypt -out scrypt.key",
        "ec -in client.key -aes128 -passout env:KEY -out old.key",
        &format!("{export} -out client.p12"),
        &format!("{export} -legacy -out old.p12"),
    ] {
        folder.openssl(line);
    }
    let connect =
        |files: &str| folder.connect(DEMANDING, &format!("--ca ca.pem --certificate {files}"));
    for (files, phrases) in [
        (
            "client.pem --key locked.key",
            ["is encrypted", "key_password_env"],
        ),
        ("client.p12", ["is encrypted", "key_password_env"]),
        (
            "client.pem --key locked.key --key-password-env PATH",
            ["locked.key", "does not open with this password"],
        ),
        (
            "client.p12 --key-password-env PATH",
            ["client.p12", "does not open with this password"],
        ),
        (
            "client.pem --key server.key",
            ["do not belong together", "give the key"],
        ),
        ("small.pem --key small.key", ["too small", "2048 bits"]),
        ("client.pem", ["holds no private key", "set `key`"]),
        ("client.key", ["holds no certificate", "BEGIN CERTIFICATE"]),
    ] {
        says(connect(files), 2, &phrases);
    }

    for (old, converted) in [
        ("client.pem --key old.key", "client.pem --key converted.key"),
        (
            "client.pem --key scrypt.key",
            "client.pem --key converted.key",
        ),
        ("old.p12", "converted.pem"),
    ] {
        let said = connect(&format!("{old} --key-password-env KEY"))
            .exits(2)
            .stderr;
        let (_, advice) = said.trim().split_once("convert it: openssl ").expect(&said);
        folder.openssl(&format!("{advice} -passin env:KEY -passout env:KEY"));
        connect(&format!("{converted} --key-password-env KEY")).exits(0);
    }
}

fn self_signed(folder: &Folder) -> &'static str {
    folder.openssl(&format!(
        "req -x509 {NEW_KEY} -nodes -subj /CN=epp -keyout own.key -out own.pem"
    ));
    "-cert own.pem -key own.key"
}

fn fingerprint(folder: &Folder, file: &str) -> String {
    let printed = folder.openssl(&format!("x509 -noout -fingerprint -sha256 -in {file}"));
    printed.trim().split_once('=').unwrap().1.to_owned()
}

fn each_trust() {
    let folder = Folder::new();
    let own = self_signed(&folder);
    let version_1 = "-cert client.pem -key client.key";
    folder.openssl("x509 -in ca.pem -outform DER -out ca.der");
    for (server, client) in [
        (SERVER, "--ca ca.der --server-name localhost".to_owned()),
        (own, "--ca own.pem".to_owned()),
        (
            own,
            format!("--fingerprint {}", fingerprint(&folder, "own.pem")),
        ),
        (
            version_1,
            format!("--fingerprint {}", fingerprint(&folder, "client.pem")),
        ),
        (version_1, "--no-verify".to_owned()),
    ] {
        for version in ["-tls1_2", "-tls1_3"] {
            folder
                .connect(&format!("{server} {version}"), &client)
                .exits(0);
        }
    }
    folder
        .serve(SERVER, |address| {
            let mut init = folder.eppspec();
            init.env("SSL_CERT_FILE", "ca.pem")
                .args(["init", address, "--out", "system.toml"]);
            finish(&mut init)
        })
        .exits(0);
}

fn failed_handshakes() {
    let folder = Folder::new();
    let own = self_signed(&folder);
    folder.issue("lapsed", NEW_KEY, "-extfile names -days -1");
    folder.write("nameless", "basicConstraints=CA:FALSE");
    folder.issue("bare", NEW_KEY, "-extfile nameless");
    let pin = fingerprint(&folder, "own.pem");
    let shown_pin = format!(
        "tls.fingerprint = \"{}\"",
        pin.replace(':', "").to_lowercase()
    );
    let old = format!("{SERVER} -tls1_1 -cipher ALL:@SECLEVEL=0");
    let ca = "--ca ca.pem";
    let cases: [(&str, &str, [&str; 2]); 12] = [
        (SERVER, "", ["not from a trusted authority", "set tls.ca"]),
        (
            SERVER,
            "--ca own.pem",
            ["not from a trusted authority", "set tls.ca"],
        ),
        (
            SERVER,
            "--ca ca.pem --server-name epp.example",
            ["for another name", "set tls.server_name"],
        ),
        (
            SERVER,
            &format!("--fingerprint {pin}"),
            ["not the pinned one", "update tls.fingerprint"],
        ),
        (own, ca, ["self-signed", &shown_pin]),
        (
            "-cert lapsed.pem -key lapsed.key",
            ca,
            ["has expired", "renew it"],
        ),
        (
            "-cert bare.pem -key bare.key",
            ca,
            ["names no host", "subjectAltName"],
        ),
        (
            DEMANDING,
            ca,
            ["wants a client certificate", "set tls.certificate"],
        ),
        (
            &format!("{DEMANDING} -tls1_2"),
            ca,
            ["HandshakeFailure", "may want a client certificate"],
        ),
        (
            DEMANDING,
            "--ca ca.pem --certificate own.pem --key own.key",
            ["UnknownCA", "knows this client certificate"],
        ),
        (
            DEMANDING,
            "--ca ca.pem --certificate lapsed.pem --key lapsed.key",
            ["client certificate has expired", "renew it"],
        ),
        (&old, ca, ["ProtocolVersion", "needs TLS 1.2 or 1.3"]),
    ];
    for (server, client, phrases) in cases {
        says(folder.connect(server, client), 3, &phrases);
    }
    let plain = Server::start(&["--plain"]);
    let finished = finish(folder.eppspec().args(["init", &plain.address]));
    says(finished, 3, &["plain TCP", "tls.enabled = false"]);
}

fn whole_run() {
    let server = Server::start(&[]);
    let folder = Folder::new();
    let within = |name: &str| server.dir.path().join(name).display().to_string();
    std::fs::write(within("key.password"), format!("{KEY_PASSWORD}\r\n")).unwrap();
    let target = server.edited_target(|settings| {
        for registrar in settings["registrar"].as_array_mut().unwrap() {
            let registrar = registrar.as_table_mut().unwrap();
            let key = within(registrar.remove("key").unwrap().as_str().unwrap());
            let certificate = within(registrar["certificate"].as_str().unwrap());
            folder.openssl(&format!(
                "pkcs12 -export -in {certificate} -inkey {key} -passout env:KEY -out {key}.p12"
            ));
            registrar["certificate"] = format!("{key}.p12").into();
        }
        settings["registrar"][1]
            .as_table_mut()
            .unwrap()
            .insert("key_password_env".into(), "KEY".into());
        settings["tls"] = toml::toml! { verify = false key_password_file = "key.password" }.into();
    });
    let run = Run::with(
        folder.eppspec(),
        ["--target", target.to_str().unwrap(), "core/greeting"],
    )
    .exits(0);
    assert!(run.finished.stdout.contains("certificate was not verified"));
    assert!(!run.written().contains("0pen-s"));
}
