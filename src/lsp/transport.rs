//! Messages in and out. `lsp_server`'s own reader stops at the first malformed one; this goes on.

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};

/// What was wrong with a message, or why a request can't be met.
#[derive(Debug)]
pub struct Refusal(pub ErrorCode, pub String);

pub type Reply = Result<Value, Refusal>;

/// The next message, or `None` once the input has ended.
pub fn read(input: &mut impl BufRead) -> Option<Result<Message, Refusal>> {
    let mut length = None;
    let length = loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|&bytes| bytes > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // What is left of a message with a wrong length may stand before the next one's header.
        match (line.rsplit_once("content-length:"), length) {
            (Some((_, number)), _) => length = number.trim().parse::<u64>().ok(),
            (None, Some(length)) if line.trim().is_empty() => break length,
            _ => {}
        }
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().filter(|&bytes| bytes as u64 == length)?;
    Some(parse(&body))
}

fn parse(body: &[u8]) -> Result<Message, Refusal> {
    let value: Value = serde_json::from_slice(body)
        .map_err(|cause| Refusal(ErrorCode::ParseError, format!("the message is not JSON: {cause}")))?;
    let has_id = !value["id"].is_null();
    match serde_json::from_value(value) {
        Ok(Message::Notification(_)) if has_id => None,
        message => message.ok(),
    }
    .ok_or(Refusal(ErrorCode::InvalidRequest, "the message is not JSON-RPC".into()))
}

/// The way to the editor.
pub struct Client<W> {
    output: W,
    requests_sent: i32,
}

impl<W: Write> Client<W> {
    pub fn new(output: W) -> Client<W> {
        Client { output, requests_sent: 0 }
    }

    pub fn notify(&mut self, method: &str, params: Value) -> io::Result<()> {
        Message::from(Notification { method: method.into(), params }).write(&mut self.output)
    }

    /// No request of ours needs its answer.
    pub fn request(&mut self, method: &str, params: Value) -> io::Result<()> {
        self.requests_sent = self.requests_sent.wrapping_add(1);
        let request = Request { id: self.requests_sent.into(), method: method.into(), params };
        Message::from(request).write(&mut self.output)
    }

    pub fn respond(&mut self, id: RequestId, answer: Reply) -> io::Result<()> {
        let response = match answer {
            Ok(result) => Response { id, response_result: Ok(result) },
            Err(Refusal(code, message)) => Response::new_err(id, code as i32, message),
        };
        Message::from(response).write(&mut self.output)
    }

    /// Answers a message whose id could not be read.
    pub fn reject(&mut self, Refusal(code, message): Refusal) -> io::Result<()> {
        let error = json!({ "code": code as i32, "message": message });
        let body = json!({ "jsonrpc": "2.0", "id": null, "error": error }).to_string();
        write!(self.output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        self.output.flush()
    }
}
