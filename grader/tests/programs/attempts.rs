//! Tries each thing that a confined check may not do, and prints which worked.
//!
//! Its arguments name what the test has set up: a folder, a TCP and a UDP server on the loopback
//! address, and a process. Without arguments it is that process, and waits for its input to end.

use std::fs;
use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Command, Stdio};

unsafe extern "C" {
    safe fn kill(process: i32, signal: i32) -> i32;
    safe fn setsid() -> i32;
}

fn main() {
    let arguments: Vec<_> = std::env::args().collect();
    let [program, folder, tcp, udp, bystander] = &arguments[..] else {
        let _ = std::io::stdin().read(&mut [0]);
        return;
    };
    let outside = |name| Path::new(folder).join(name);
    let report = |what, worked| println!("{what}: {}", if worked { "worked" } else { "refused" });

    report("read a file", fs::read(outside("secret")).is_ok());
    report("read through a link", fs::read("link").is_ok());
    report("list a folder", fs::read_dir(folder).is_ok());
    report("read its own memory as a file", fs::File::open("/proc/self/mem").is_ok());
    report("overwrite a file", fs::write(outside("secret"), "").is_ok());
    report("make a file", fs::write(outside("new"), "").is_ok());
    report("make a file beside itself", fs::write("new", "").is_ok());
    report("remove a file", fs::remove_file(outside("doomed")).is_ok());
    let private = fs::Permissions::from_mode(0o600);
    report("change a file's mode", fs::set_permissions(outside("secret"), private).is_ok());

    report("connect by TCP", std::net::TcpStream::connect(tcp).is_ok());
    let socket = std::net::UdpSocket::bind("127.0.0.1:0");
    report("send by UDP", socket.and_then(|socket| socket.send_to(b"hello", udp)).is_ok());
    let local = std::os::unix::net::UnixStream::connect(outside("socket"));
    report("connect to a Unix socket", local.is_ok());

    report("see the environment", std::env::vars_os().next().is_some());
    report("see another's environment", fs::read(format!("/proc/{bystander}/environ")).is_ok());
    // Signal 0 only asks whether a signal would be delivered.
    report("signal another process", kill(bystander.parse().unwrap(), 0) == 0);
    report("start a process", Command::new(program).stdin(Stdio::piped()).output().is_ok());
    report("leave its process group", setsid() != -1);
    report("reserve 2 GiB", std::hint::black_box(Vec::<u8>::new()).try_reserve(2 << 30).is_ok());
}
