//! Runs the binary from the root of the project.

use std::io::Write;
use std::path::Path;
use std::process::{Child, Command, Stdio};

#[derive(Debug)]
pub struct Finished {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    /// The last line of standard output.
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(self.stdout.lines().last().unwrap_or_default())
            .unwrap_or_else(|_| panic!("no JSON: {self:?}"))
    }
}

pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_refocus"));
    command.args(arguments).current_dir(env!("CARGO_MANIFEST_DIR"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn start(command: &mut Command, input: &str) -> Child {
    let mut child = command.spawn().unwrap();
    // The binary may end without reading its input.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    child
}

pub fn finish(command: &mut Command, input: &str) -> Finished {
    wait(start(command, input))
}

fn wait(child: Child) -> Finished {
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Finished { status: output.status.code().unwrap_or(-1), stdout: text(output.stdout), stderr: text(output.stderr) }
}

pub fn refocus(arguments: &[&str]) -> Finished {
    refocus_with_input(arguments, "")
}

pub fn refocus_with_input(arguments: &[&str], input: &str) -> Finished {
    finish(&mut command(arguments), input)
}

/// Runs with an output that no one reads.
pub fn refocus_into_closed_pipe(arguments: &[&str], input: &str) -> Finished {
    let (_, writer) = std::io::pipe().unwrap();
    finish(command(arguments).stdout(writer), input)
}

/// Presses Ctrl-C once the binary has begun to catch it, and has then worked for a tenth of a second.
#[cfg(target_os = "linux")]
pub fn refocus_interrupted(arguments: &[&str], input: &str) -> Finished {
    let mut child = start(&mut command(arguments), input);
    let id = child.id();
    let read = |file: &str| std::fs::read_to_string(format!("/proc/{id}/{file}")).unwrap();
    let is_catching = || {
        let caught = read("status").lines().find_map(|line| line.strip_prefix("SigCgt:\t").map(str::to_owned));
        u64::from_str_radix(&caught.unwrap(), 16).unwrap() & 2 != 0
    };
    let ticks = || read("stat").rsplit_once(") ").unwrap().1.split(' ').nth(11).unwrap().parse::<u64>().unwrap();
    let mut wait_until = |is_ready: &dyn Fn() -> bool| {
        while !is_ready() {
            assert_eq!(child.try_wait().unwrap(), None, "it ended by itself");
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
    };
    wait_until(&is_catching);
    let before = ticks();
    wait_until(&|| ticks() >= before + 10);
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {id}")]).status().unwrap().success());
    wait(child)
}

/// A folder that is removed when it is dropped.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// Writes a file, and gives its path.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, contents).unwrap();
        path.to_str().unwrap().to_owned()
    }
}
