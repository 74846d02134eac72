//! The time and memory of a command.

use std::fmt;
use std::io::{Read, Seek};
use std::process::Command;
use std::time::Instant;

use wait4::Wait4;

/// A command is run again, up to this often, while the runs so far took less than `ENOUGH_SECONDS`.
const MOST_RUNS: usize = 7;
const ENOUGH_SECONDS: f64 = 5.0;

pub struct Usage {
    /// In seconds, user and system, with that of its children.
    pub cpu: f64,
    pub wall: f64,
    pub megabytes: u64,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
}

/// The run with the median wall time.
pub fn measure(command: &mut Command) -> Usage {
    let mut runs: Vec<Usage> = Vec::new();
    while runs.len() < MOST_RUNS && runs.iter().map(|run| run.wall).sum::<f64>() < ENOUGH_SECONDS {
        runs.push(once(command).unwrap_or_else(|error| panic!("{command:?}: {error}")));
    }
    runs.sort_by(|a, b| a.wall.total_cmp(&b.wall));
    runs.swap_remove(runs.len() / 2)
}

fn once(command: &mut Command) -> std::io::Result<Usage> {
    let (out, err) = (tempfile::tempfile()?, tempfile::tempfile()?);
    let start = Instant::now();
    let ended = command.stdout(out.try_clone()?).stderr(err.try_clone()?).spawn()?.wait4()?;
    let wall = start.elapsed().as_secs_f64();
    let [stdout, stderr] = [out, err].map(|mut file| {
        let mut bytes = Vec::new();
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).map(|_| bytes)
    });
    let (stdout, stderr) = (stdout?, stderr?);
    if !ended.status.success() {
        return Err(std::io::Error::other(String::from_utf8_lossy(&stderr)));
    }
    let cpu = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
    Ok(Usage { cpu, wall, megabytes: ended.rusage.maxrss >> 20, stdout, stderr })
}

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:7.2} s CPU {:7.2} s wall {:5} MB", self.cpu, self.wall, self.megabytes)
    }
}
