//! The commands of fyke 0.1.0, replayed as [`crate::release`] describes.

use serde_json::json;

use super::Shell;
use crate::release::{bytes, check, recorded, steps};
use crate::support::Server;

#[test]
fn commands_give_what_they_gave() {
    let server = Server::start();
    let shell = Shell::of(&server);
    for step in steps(include_str!("../../fixtures/release-0.1.0/commands.jsonl")) {
        let Some(command) = step["command"].as_str() else {
            shell.write(step["file"].as_str().unwrap(), bytes(&step["body"]));
            continue;
        };
        let ran = shell.pipe(bytes(&step["body"]), command);
        // Of `--help`, a transcript has only the flags, their variables and their defaults.
        if let Some(mentions) = step["mentions"].as_array() {
            for mention in mentions {
                assert!(ran.text().contains(mention.as_str().unwrap()), "{command}: {mention}");
            }
        } else {
            let (out, complains) = (recorded(&ran.out), !ran.errors.is_empty());
            check(&step, &json!({"status": ran.status, "out": out, "complains": complains}));
        }
    }
}
