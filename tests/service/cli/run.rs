//! `fyke run`.

use super::{Running, Shell};

fn start(shell: &Shell, script: &str) -> Running {
    Running(shell.command("run --env FYKE_SECRET --mask # -- sh -c").arg(script).spawn().unwrap())
}

fn shell() -> Shell {
    let mut shell = Shell::new();
    shell.variables.push(("FYKE_SECRET", "plum-7731".into()));
    shell
}

#[test]
fn each_output_is_masked_as_it_is_written_and_the_status_passes_through() {
    let shell = shell();
    let mut job = start(
        &shell,
        "printf 'Name: '; read a; printf \"$a plum-\"; echo \"$FYKE_SECRET\" >&2; printf 7731; exit 3",
    );
    job.expect("Name: ").send("Ann\n");
    let ran = job.finish();
    assert_eq!((ran.status, &*ran.text(), &*ran.errors), (3, "Ann #", "#\n"));
}

#[test]
fn a_command_that_is_missing_or_killed_gives_the_status_of_a_shell() {
    let shell = shell();
    shell.run("run -e a -- ./missing").says(127, "", "command not found");
    shell.write("text", "").run("run -e a -- ./text").says(126, "", "denied");
    start(&shell, "echo so far; kill -KILL $$").finish().gives(137, "so far\n");
    shell.run("run --env FYKE_UNSET -- echo a").fails("FYKE_UNSET");
}

#[test]
fn signals_are_forwarded() {
    for (signal, script, status, out) in [
        (libc::SIGTERM, "trap 'echo $FYKE_SECRET; exit 7' TERM; echo ready; read a", 7, "#\n"),
        (libc::SIGUSR1, "echo ready; read a", 128 + libc::SIGUSR1, ""),
    ] {
        let shell = shell();
        let mut job = start(&shell, script);
        let input = job.expect("ready\n").0.stdin.take();
        // SAFETY: the call takes no pointers, and the id is that of our own unreaped child.
        unsafe { libc::kill(job.0.id() as i32, signal) };
        job.finish().gives(status, out);
        drop(input);
    }
}

#[test]
fn a_process_that_is_left_in_the_background_is_not_waited_for() {
    let shell = shell();
    let mut job = start(&shell, "exec 3<&0; read a <&3 & echo done");
    let input = job.0.stdin.take();
    job.finish().gives(0, "done\n");
    drop(input);
}

#[test]
fn output_that_cannot_be_masked_is_dropped_and_fails_the_job() {
    let ran = start(&shell(), r"printf 'p\0l\0u\0m\0-\0'; echo on >&2").finish();
    ran.says(2, "", "UTF-16");
    assert!(ran.errors.contains("on\n"));
}
