//! A child process and all that it starts, none of which outlives mxl.

use std::io;
use std::process::{Child, Command};

pub struct Family {
    pub child: Child,
    /// It kills the child's process group when its own input ends. So it acts however mxl ends, even if that is killed.
    guard: Option<Child>,
}

impl Family {
    #[cfg(unix)]
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        use std::os::unix::process::CommandExt;
        use std::process::Stdio;

        let mut family = Self { child: command.process_group(0).spawn()?, guard: None };
        let mut guard = Command::new("/bin/sh");
        guard.args(["-c", r#"read line; kill -s KILL -- "-$0""#, &family.child.id().to_string()]);
        // In a group of its own, it survives the Ctrl-C that ends mxl.
        guard.process_group(0).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        family.guard = Some(guard.spawn()?);
        Ok(family)
    }

    /// Windows sends a Ctrl-C to all programs of the console.
    #[cfg(not(unix))]
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        Ok(Self { child: command.spawn()?, guard: None })
    }

    /// A process that has ended already needs nothing more, so errors do not matter here.
    pub fn kill(&mut self) {
        // Waiting closes the guard's input.
        let _ = self.guard.take().map(|mut guard| guard.wait());
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        self.kill();
    }
}
