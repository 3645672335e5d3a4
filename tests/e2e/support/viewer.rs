use std::net::TcpStream;
use std::time::Duration;

use farlight_protocol::stream::FrameHeader;
use serde_json::{Value, json};
use tungstenite::client::IntoClientRequest;
use tungstenite::{HandshakeError, Message, WebSocket};

use super::Client;

/// Only so that a failing test ends.
const PATIENCE: Duration = Duration::from_secs(240);

pub struct Viewer(WebSocket<TcpStream>);

impl Viewer {
    pub fn open(client: &Client, scene: &str) -> Self {
        Self::connect(client, &format!("scenes/{scene}/stream"), &[]).unwrap()
    }

    /// Or the status with which it was refused.
    pub fn connect(client: &Client, route: &str, headers: &[(&'static str, &str)]) -> Result<Self, u16> {
        let socket = TcpStream::connect(&client.address).unwrap();
        socket.set_nodelay(true).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        let mut request = format!("ws://{}/api/v1/{route}", client.address).into_client_request().unwrap();
        let bearer = client.token.iter().map(|token| ("authorization", format!("Bearer {token}")));
        for (name, value) in headers.iter().map(|(name, value)| (*name, value.to_string())).chain(bearer) {
            request.headers_mut().insert(name, value.parse().unwrap());
        }
        match tungstenite::client(request, socket) {
            Ok((socket, _)) => Ok(Self(socket)),
            Err(HandshakeError::Failure(tungstenite::Error::Http(response))) => Err(response.status().as_u16()),
            Err(error) => panic!("{error}"),
        }
    }

    fn read(&mut self) -> tungstenite::Result<Message> {
        std::iter::repeat_with(|| self.0.read()).find(|message| !matches!(message, Ok(Message::Ping(_)))).unwrap()
    }

    pub fn send(&mut self, text: impl ToString) {
        self.0.send(Message::text(text.to_string())).unwrap();
    }

    pub fn view(&mut self, seq: u64, request: &Value) {
        self.send(json!({"type": "view", "seq": seq, "request": request}));
    }

    pub fn acknowledge(&mut self, frame: u64) {
        self.send(json!({"type": "ack", "frame": frame}));
    }

    /// The next message, which must be a frame.
    #[track_caller]
    pub fn frame(&mut self) -> (FrameHeader, Vec<u8>) {
        match self.read().unwrap() {
            Message::Binary(message) => {
                FrameHeader::unpack(&message).map(|(header, image)| (header, image.to_vec())).unwrap()
            }
            other => panic!("expected a frame, got {other:?}"),
        }
    }

    /// The next message, which must be text: an error, or news of the presentation.
    #[track_caller]
    pub fn error(&mut self) -> Value {
        let message = self.read().unwrap();
        assert!(message.is_text(), "expected an error, got a message of {} bytes", message.len());
        serde_json::from_slice(&message.into_data()).unwrap()
    }

    /// Acknowledges frames up to the final one of the view `seq`. Gives all their headers, and the last picture.
    #[track_caller]
    pub fn settle(&mut self, seq: u64) -> (Vec<FrameHeader>, Vec<u8>) {
        let mut headers = Vec::new();
        loop {
            let (header, image) = self.frame();
            self.acknowledge(header.frame);
            headers.push(header.clone());
            if header.is_final && header.seq == seq {
                return (headers, image);
            }
        }
    }

    /// Checks that no frame is on its way, by provoking an error and finding it next in line.
    #[track_caller]
    pub fn assert_silent(&mut self) {
        std::thread::sleep(Duration::from_millis(400));
        self.send("{}");
        assert_eq!(self.error()["type"], "error");
    }

    /// Gives the code with which the server answers.
    pub fn close(&mut self, code: u16) -> Option<u16> {
        self.0.close(Some(tungstenite::protocol::CloseFrame { code: code.into(), reason: "".into() })).unwrap();
        let Ok(Message::Close(answer)) = self.read() else { return None };
        answer.map(|answer| answer.code.into())
    }

    pub fn is_closed(&mut self) -> bool {
        matches!(self.read(), Ok(Message::Close(_)))
    }
}
