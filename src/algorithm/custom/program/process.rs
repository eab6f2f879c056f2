//! One running program, which gets a line and must answer with one line in time.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use serde_json::Value;

use super::family::Family;

/// Time is counted in these steps, so that the time for which mxl itself is suspended does not count.
const TICK: Duration = Duration::from_millis(50);
/// A program has so long to end by itself, once its input or its output is closed.
const TIME_TO_END: Duration = Duration::from_secs(2);
const LEAST_WAIT: Duration = Duration::from_millis(1);
const QUOTED_CHARACTERS: usize = 200;

pub enum Breakdown {
    Silence(String),
    Other(String),
}

pub struct Process {
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    watched: Arc<Watched>,
    patience: Duration,
    line: Vec<u8>,
    /// The longest time that an answer to feedback has taken in this run.
    slowest: Duration,
}

/// What a process shares with the thread that watches it. Reading and writing then need no timeout, and cost no more.
struct Watched {
    family: Mutex<Family>,
    /// It counts the starts and the ends of exchanges, and so is odd while an answer is awaited.
    turns: AtomicU64,
    was_silent: AtomicBool,
}

impl Watched {
    fn family(&self) -> MutexGuard<'_, Family> {
        self.family.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn status_by(&self, deadline: Instant) -> Option<ExitStatus> {
        loop {
            let status = self.family().child.try_wait().ok()?;
            if status.is_some() || Instant::now() >= deadline {
                return status;
            }
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}

fn watch(watched: &Weak<Watched>, patience: Duration) {
    let mut turn = 0;
    let mut waited = Duration::ZERO;
    loop {
        std::thread::sleep(TICK);
        let Some(watched) = watched.upgrade() else { return };
        let latest = watched.turns.load(Ordering::SeqCst);
        waited = if latest == turn && latest % 2 == 1 { waited + TICK } else { Duration::ZERO };
        turn = latest;
        if waited >= patience {
            watched.was_silent.store(true, Ordering::SeqCst);
            return watched.family().kill();
        }
    }
}

impl Process {
    pub fn spawn(words: &[String], patience: Duration) -> io::Result<Self> {
        let mut family =
            Family::spawn(Command::new(&words[0]).args(&words[1..]).stdin(Stdio::piped()).stdout(Stdio::piped()))?;
        let input = family.child.stdin.take().expect("it is piped");
        let output = BufReader::new(family.child.stdout.take().expect("it is piped"));
        let watched = Arc::new(Watched { family: family.into(), turns: 0.into(), was_silent: false.into() });
        let weak = Arc::downgrade(&watched);
        std::thread::Builder::new().spawn(move || watch(&weak, patience))?;
        Ok(Self { input, output, watched, patience, line: Vec::new(), slowest: Duration::ZERO })
    }

    /// Gives the answer, which may have at most so many bytes.
    pub fn exchange(&mut self, message: &Value, longest: usize) -> Result<&[u8], Breakdown> {
        self.line.clear();
        serde_json::to_writer(&mut self.line, message).expect("a value can be written");
        self.line.push(b'\n');
        self.watched.turns.fetch_add(1, Ordering::SeqCst);
        let asked = Instant::now();
        // A program that has ended cannot be written to. What it printed before that says more than this error does.
        let _ = self.input.write_all(&self.line);
        self.read_line(longest);
        self.slowest = if message.get("start").is_some() { Duration::ZERO } else { self.slowest.max(asked.elapsed()) };
        self.watched.turns.fetch_add(1, Ordering::SeqCst);

        let is_whole = self.line.ends_with(b"\n");
        let line = self.line.trim_ascii();
        let so_far = || if line.is_empty() { String::new() } else { format!(". It had sent {}", quoted(line)) };
        if self.watched.was_silent.load(Ordering::SeqCst) {
            return Err(Breakdown::Silence(format!(
                "the program sent no whole line for {} s{}. It may be stuck, or may not flush each answer with a newline at its \
                 end; a slow program needs a longer --learner-timeout",
                self.patience.as_secs_f64(),
                so_far()
            )));
        }
        let unasked = self.output.buffer().trim_ascii();
        let fault = if !is_whole && self.line.len() >= longest {
            format!("the program's line is longer than {longest} bytes{}", so_far())
        } else if !is_whole {
            let status = self.watched.status_by(Instant::now() + TIME_TO_END);
            let ending = status.map_or("closed its output".to_owned(), |status| format!("ended ({status})"));
            format!("the program {ending} without an answer{}", so_far())
        } else if !unasked.is_empty() {
            // The later answers would else be paired with the wrong frames.
            format!(
                "the program sent more than one line: {}, and then {}; print all else to stderr",
                quoted(line),
                quoted(unasked)
            )
        } else {
            return Ok(line);
        };
        Err(Breakdown::Other(fault))
    }

    /// After one answer too many, each later answer is taken for the next frame's. That shows only when a run is over, as
    /// a last line that comes in the time of an ordinary answer.
    pub fn check_in_step(&mut self) -> Result<(), String> {
        if !speaks_within(self.output.get_ref(), (2 * self.slowest).clamp(LEAST_WAIT, self.patience)) {
            return Ok(());
        }
        let unasked = self.output.fill_buf().map_or(&[][..], <[u8]>::trim_ascii);
        match unasked.is_empty() {
            true => Ok(()),
            false => Err(format!(
                "the program sent more than one line for some line that it read. Its last was {}",
                quoted(unasked)
            )),
        }
    }

    /// It skips empty lines. An error of the pipe leaves the line without its end, as the end of the output does.
    fn read_line(&mut self, longest: usize) {
        let mut output = (&mut self.output).take(longest as u64);
        self.line.clear();
        let mut start = 0;
        while output.read_until(b'\n', &mut self.line).is_ok_and(|count| count > 0) {
            if !self.line[start..].trim_ascii().is_empty() {
                return;
            }
            start = self.line.len();
        }
        self.line.iter_mut().for_each(|byte| *byte = if *byte == b'\n' { b' ' } else { *byte });
    }

    /// Closes their inputs, and kills those that do not end soon after.
    pub fn let_end(processes: Vec<Self>) {
        let deadline = Instant::now() + TIME_TO_END;
        // Their outputs stay open, so that a last word does not kill them.
        let closed: Vec<_> = processes.into_iter().map(|Self { watched, output, .. }| (watched, output)).collect();
        for (watched, _output) in closed {
            watched.status_by(deadline);
            watched.family().kill();
        }
    }
}

#[cfg(unix)]
fn speaks_within(output: &ChildStdout, wait: Duration) -> bool {
    use rustix::event::{PollFd, PollFlags, poll};

    let wait = wait.try_into().unwrap_or_default();
    poll(&mut [PollFd::new(output, PollFlags::IN)], Some(&wait)).is_ok_and(|ready| ready > 0)
}

/// A pipe of Windows cannot be read with a timeout.
#[cfg(not(unix))]
fn speaks_within(_: &ChildStdout, _: Duration) -> bool {
    false
}

/// The start of a program's text, on one line and without the codes that steer a terminal.
pub fn quoted(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(bytes);
    let start: String = text.chars().take(QUOTED_CHARACTERS).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{start}{}`", if text.chars().nth(QUOTED_CHARACTERS).is_some() { "…" } else { "" })
}
