//! Connections to listeners on this computer.

use std::net::TcpListener;

use rustix::net::listen;
use tokio::io::AsyncWriteExt;
use tokio::time::timeout;

use super::*;

const BAUD: u32 = 9600;

fn listener() -> (TcpListener, Address) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    (listener, Address::without_scheme(&address).unwrap())
}

#[tokio::test]
async fn a_host_that_never_answers_is_given_up() {
    let (listener, address) = listener();
    // A listener whose queue is full ignores the next caller.
    listen(&listener, 0).unwrap();
    let _queued = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    assert!(matches!(
        connect(&address, BAUD),
        Err(TcpError::NoAnswer(_))
    ));
}

#[tokio::test]
async fn bytes_that_cannot_be_delivered_end_the_connection() {
    let (_never_read, address) = listener();
    let (mut stream, _claim) = connect(&address, BAUD).unwrap();
    assert!(stream.nodelay().unwrap());
    let fill = async {
        loop {
            if let Err(error) = stream.write_all(&[0; READ_BUFFER_BYTES]).await {
                return error.kind();
            }
        }
    };
    let ending = timeout(Duration::from_secs(30), fill).await;
    assert_eq!(ending, Ok(ErrorKind::TimedOut));
}
