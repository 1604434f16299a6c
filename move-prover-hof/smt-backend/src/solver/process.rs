//! A child process that cannot outlive us, with reads and writes that end at a deadline.

use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

/// More output than this is garbage.
const MAX_OUTPUT: usize = 64 << 20;
const MAX_KEPT_ERROR_OUTPUT: usize = 2000;
const POLL_INTERVAL_MS: i32 = 50;

/// Why an exchange ended early. The process is then of no further use.
#[derive(Debug, PartialEq, Eq)]
pub enum Interruption {
    Deadline,
    /// It used more processor time than it was given.
    CpuLimit,
    /// It ended or flooded us, in the way described.
    Broken(String),
}

pub struct Process {
    child: Child,
    /// Leads the child's process group, and kills the group when our end of its input closes. The system closes
    /// that however we end, and the group includes what the child starts.
    watchdog: Child,
    error_output: Vec<u8>,
}

impl Process {
    pub fn spawn(command: &mut Command) -> io::Result<Process> {
        let mut watchdog = Command::new("/bin/sh")
            .args(["-c", "read line; kill -s KILL 0"])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()?;
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let child = command.process_group(watchdog.id() as i32).spawn().inspect_err(|_| _ = watchdog.wait())?;
        let process = Process { child, watchdog, error_output: Vec::new() };
        for descriptor in process.descriptors() {
            // SAFETY: the descriptor is open, and this call touches no memory.
            unsafe { libc::fcntl(descriptor, libc::F_SETFL, libc::O_NONBLOCK) };
        }
        Ok(process)
    }

    /// Input, output and error output; negative where closed, which `poll` skips.
    fn descriptors(&self) -> [RawFd; 3] {
        let Child { stdin, stdout, stderr, .. } = &self.child;
        let (stdin, stdout) = (stdin.as_ref().map(AsRawFd::as_raw_fd), stdout.as_ref().map(AsRawFd::as_raw_fd));
        [stdin, stdout, stderr.as_ref().map(AsRawFd::as_raw_fd)].map(|descriptor| descriptor.unwrap_or(-1))
    }

    /// Caps the address space, where the system can do that for another process.
    pub fn limit_memory(&self, megabytes: u64) {
        #[cfg(target_os = "linux")]
        {
            let limit = libc::rlimit { rlim_cur: megabytes << 20, rlim_max: megabytes << 20 };
            // SAFETY: `limit` outlives the call, and the old limit may be null.
            unsafe { libc::prlimit(self.child.id() as i32, libc::RLIMIT_AS, &limit, std::ptr::null_mut()) };
        }
        #[cfg(not(target_os = "linux"))]
        let _ = megabytes;
    }

    /// The processor time used so far, where the system tells.
    pub fn cpu_time(&self) -> Option<Duration> {
        #[cfg(target_os = "linux")]
        {
            let (mut clock, mut time) = (0, libc::timespec { tv_sec: 0, tv_nsec: 0 });
            // SAFETY: both pointers are to locals that outlive the calls.
            let is_known = unsafe {
                libc::clock_getcpuclockid(self.child.id() as i32, &mut clock) == 0
                    && libc::clock_gettime(clock, &mut time) == 0
            };
            is_known.then(|| Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
        }
        #[cfg(not(target_os = "linux"))]
        None
    }

    /// Sends `input`, and reads until `is_complete` accepts the output.
    pub fn exchange(
        &mut self,
        input: &str,
        is_complete: impl Fn(&[u8]) -> bool,
        deadline: Instant,
        cpu_limit: Option<Duration>,
    ) -> Result<String, Interruption> {
        self.exchange_until(input, is_complete, &|| Instant::now() >= deadline, cpu_limit)
    }

    pub(super) fn exchange_until(
        &mut self,
        input: &str,
        is_complete: impl Fn(&[u8]) -> bool,
        is_over: &dyn Fn() -> bool,
        cpu_limit: Option<Duration>,
    ) -> Result<String, Interruption> {
        let (mut input, mut output) = (input.as_bytes(), Vec::new());
        let (started, cpu_before) = (Instant::now(), self.cpu_time());
        loop {
            self.wait_for_pipes(!input.is_empty());
            if let (Some(stdin), false) = (&mut self.child.stdin, input.is_empty()) {
                // A closed pipe shows below, as the end of the output.
                input = &input[stdin.write(input).unwrap_or(0)..];
            }
            let is_open = self.read_available(&mut output)?;
            if input.is_empty() && is_complete(&output) {
                return Ok(String::from_utf8_lossy(&output).into_owned());
            }
            if !is_open {
                return Err(Interruption::Broken(self.describe_end(&output)));
            }
            if is_over() {
                return Err(Interruption::Deadline);
            }
            let used = || self.cpu_time().zip(cpu_before).map_or(started.elapsed(), |(now, before)| now - before);
            if cpu_limit.is_some_and(|limit| used() > limit) {
                return Err(Interruption::CpuLimit);
            }
        }
    }

    /// Everything that the process prints, if it ends well.
    pub fn finish(mut self, deadline: Instant) -> Result<String, Interruption> {
        self.child.stdin = None;
        let mut output = Vec::new();
        while self.read_available(&mut output)? {
            if Instant::now() >= deadline {
                return Err(Interruption::Deadline);
            }
            self.wait_for_pipes(false);
        }
        match self.status() {
            Some(status) if status.success() => Ok(String::from_utf8_lossy(&output).into_owned()),
            _ => Err(Interruption::Broken(self.describe_end(&output))),
        }
    }

    fn wait_for_pipes(&self, has_input: bool) {
        let [input, output, errors] = self.descriptors();
        let wanted =
            [(if has_input { input } else { -1 }, libc::POLLOUT), (output, libc::POLLIN), (errors, libc::POLLIN)];
        let mut wanted = wanted.map(|(fd, events)| libc::pollfd { fd, events, revents: 0 });
        // SAFETY: the array has the length given and outlives the call.
        unsafe { libc::poll(wanted.as_mut_ptr(), wanted.len() as libc::nfds_t, POLL_INTERVAL_MS) };
    }

    /// Returns whether more output may come.
    fn read_available(&mut self, output: &mut Vec<u8>) -> Result<bool, Interruption> {
        if !self.child.stderr.as_mut().is_some_and(|pipe| drain(pipe, &mut self.error_output)) {
            self.child.stderr = None;
        }
        self.error_output.drain(..self.error_output.len().saturating_sub(MAX_KEPT_ERROR_OUTPUT));
        let is_open = self.child.stdout.as_mut().is_some_and(|pipe| drain(pipe, output));
        if output.len() > MAX_OUTPUT {
            return Err(Interruption::Broken("printed without end".to_owned()));
        }
        Ok(is_open)
    }

    /// The exit status of a process that has closed its output, which comes a moment later.
    fn status(&mut self) -> Option<ExitStatus> {
        (0..1000).find_map(|_| {
            let status = self.child.try_wait().ok().flatten();
            if status.is_none() {
                std::thread::sleep(Duration::from_millis(2));
            }
            status
        })
    }

    fn describe_end(&mut self, output: &[u8]) -> String {
        let ending = self.status().map_or("closed its output".to_owned(), |status| format!("ended with {status}"));
        let _ = self.read_available(&mut Vec::new());
        let last_words = excerpt(&String::from_utf8_lossy(&[&self.error_output, output].concat()));
        if last_words.is_empty() { ending } else { format!("{ending}: {last_words}") }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // SAFETY: the group is ours until its leader is waited for, and this call touches no memory.
        unsafe { libc::kill(-(self.watchdog.id() as i32), libc::SIGKILL) };
        let _ = self.child.kill();
        let _ = self.child.wait();
        let _ = self.watchdog.wait();
    }
}

/// Reads what a pipe holds now, and returns whether it is still open.
fn drain(pipe: &mut impl Read, into: &mut Vec<u8>) -> bool {
    const MAX_READ: u64 = 1 << 20;
    match pipe.take(MAX_READ).read_to_end(into) {
        Ok(count) => count as u64 == MAX_READ,
        Err(error) => error.kind() == ErrorKind::WouldBlock,
    }
}

/// The start of a tool's output, on one line and without control characters, for a message.
pub fn excerpt(output: &str) -> String {
    output.trim().chars().map(|c| if c.is_control() { ' ' } else { c }).take(300).collect()
}
