use std::sync::{Arc, Mutex};

use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

use super::eventually;

/// A loopback mail server that keeps what it is sent.
pub struct Mailbox {
    /// For the settings file.
    pub settings: String,
    received: Arc<Mutex<Vec<String>>>,
}

impl Mailbox {
    pub async fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let address = listener.local_addr().unwrap();
        let received = Arc::<Mutex<Vec<String>>>::default();

        let kept = received.clone();
        tokio::spawn(async move {
            while let Ok((socket, _)) = listener.accept().await {
                tokio::spawn(receive(socket, kept.clone()));
            }
        });

        let settings = format!("smtp_url = 'smtp://{address}'\nmail_from = 'hub@example.com'\n");
        Self { settings, received }
    }

    /// Waits for a mail to the address that holds `text`, and takes it out.
    pub async fn take(&self, to: &str, text: &str) -> String {
        eventually(text, async || {
            let mut received = self.received.lock().unwrap();
            let index = received
                .iter()
                .position(|mail| mail.contains(&format!("To: {to}\n")) && mail.contains(text))?;
            Some(received.remove(index))
        })
        .await
    }

    /// The path and query of a mailed link to `path`.
    pub async fn link(&self, to: &str, path: &str) -> String {
        let mail = self.take(to, path).await;
        mail[mail.find(path).unwrap()..]
            .lines()
            .next()
            .unwrap()
            .to_owned()
    }
}

async fn receive(socket: TcpStream, received: Arc<Mutex<Vec<String>>>) -> std::io::Result<()> {
    let (reader, mut writer) = socket.into_split();
    let mut lines = BufReader::new(reader).lines();
    writer.write_all(b"220 ready\r\n").await?;

    while let Some(command) = lines.next_line().await? {
        if command == "DATA" {
            writer.write_all(b"354 go on\r\n").await?;

            let mut mail = String::new();
            while let Some(line) = lines.next_line().await?.filter(|line| line != ".") {
                mail = mail + &line + "\n";
            }
            // As much of quoted-printable as an English mail's link needs.
            received
                .lock()
                .unwrap()
                .push(mail.replace("=\n", "").replace("=3D", "="));
        }
        writer.write_all(b"250 ok\r\n").await?;
    }
    Ok(())
}
