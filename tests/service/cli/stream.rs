//! `fyke stream`.

use std::io::{self, Read};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use super::Shell;
use crate::support::Server;

/// Passes connections on to a server, and cuts each after some bytes of its replies.
struct Relay {
    address: String,
    target: Arc<Mutex<String>>,
}

impl Relay {
    /// Once the `allowances` are used up, connections are left whole.
    fn new(server: &Server, allowances: Vec<u64>) -> Relay {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap().to_string();
        let target = Arc::new(Mutex::new(server.address().to_owned()));
        let relay = Relay { address, target: target.clone() };
        let allowances = allowances.into_iter().chain(std::iter::repeat(u64::MAX));
        thread::spawn(move || {
            for (client, allowance) in listener.incoming().flatten().zip(allowances) {
                let Ok(server) = TcpStream::connect(&*target.lock().unwrap()) else { continue };
                thread::scope(|scope| {
                    scope.spawn(|| io::copy(&mut &client, &mut &server));
                    io::copy(&mut (&server).take(allowance), &mut &client).ok();
                    client.shutdown(Shutdown::Both).ok();
                    server.shutdown(Shutdown::Both).ok();
                });
            }
        });
        relay
    }
}

#[test]
fn each_mode_prints_its_output() {
    let server = Server::start();
    let shell = Shell::of(&server);
    server.put("/v1/patterns/set", r#"["he", {"text": "she", "id": "pronoun"}]"#).json(201);
    server.put("/v1/indexes/docs/documents/d", "the ushers").json(201);
    shell.write("text", "żushers");
    for (flags, out) in [
        ("set --unit char", "2\t5\tshe\tpronoun\n3\t5\the\n"),
        ("set --mode symbols", "0000100\n"),
        ("set -c --follow", "2\n"),
        ("set --mode redact --mask &", "żu&rs"),
        ("set --mode stop", "żu"),
        ("-e Ż -i --secret", "0\t2\t#0\n"),
        ("--index docs --min-length 4", "2\t8\td\t4\n"),
        ("--index docs --min-length 4 --mode symbols", "0\n1\n2\n3\n4\n5\n6\n"),
    ] {
        shell.run(&format!("stream {flags} text")).gives(0, out);
    }
    shell.run("stream set").gives(1, "");
    assert_eq!(shell.pipe(b"\xFFhe", "stream set --mode redact").out, b"\xFF[REDACTED]");
    shell.run("stream absent").fails("there is no set");
    shell.run("stream set -i").fails("fyke patterns put");
}

#[test]
fn dropped_connections_lose_and_repeat_nothing() {
    let (server, mut rng) = (Server::start(), fastrand::Rng::with_seed(3));
    let list = "ab\naab\nbżb\nżżaaż";
    server.put("/v1/patterns/set", list).json(201);
    let text: String = (0..150_000).map(|_| rng.choice(['a', 'b', 'ż']).unwrap()).collect();
    // Answers with matches come in several parts, so some cuts fall between those.
    for (flags, most) in [("", 1_500_000), (" --mode redact", 200_000), (" -c", 700)] {
        let relay =
            Relay::new(&server, (1..=4).map(|cut| rng.u64(300..most * cut / 4 + 300)).collect());
        let (direct, relayed) = (Shell::of(&server), Shell::at(&relay.address));
        let line = format!("stream set text{flags}");
        let resumed = relayed.write("text", &text).run(&line);
        assert!(resumed.status == 0 && resumed.errors.contains("resuming"), "{}", resumed.errors);
        assert!(resumed.out == direct.write("text", &text).run(&line).out, "{flags}");
    }
}

#[test]
fn it_goes_on_inside_a_secret_after_a_restart() {
    let mut server = Server::start();
    server.put("/v1/patterns/set", "plum-7731").json(201);
    let relay = Relay::new(&server, Vec::new());
    let shell = Shell::at(&relay.address);
    let mut stream = shell.start("stream set --mode redact");
    stream.send("key=plum-").expect("key=");
    {
        let mut target = relay.target.lock().unwrap();
        server.restart();
        *target = server.address().to_owned();
    }
    stream.send("7731; pl").expect("[REDACTED]; ");
    stream.finish().says(0, "pl", "dropped after byte 9: resuming");
}

#[test]
fn it_gives_up_with_the_reason_and_releases_nothing() {
    for (flag, mention) in [("--retry-for=0", "could not resume"), ("--follow", "cannot resume")] {
        let mut server = Server::start();
        server.put("/v1/patterns/set", "plum-7731").json(201);
        let shell = Shell::of(&server);
        let mut stream = shell.start(&format!("stream set --mode redact {flag}"));
        stream.send("key=plum-").expect("key=");
        server.kill();
        stream.finish().fails(mention);
    }
}
