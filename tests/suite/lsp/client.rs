//! An editor's side of the protocol, talking to the real `idx lsp`.

use serde_json::{Value, json};
use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

/// Only a hung server takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Editor {
    pub server: Child,
    incoming: Receiver<Value>,
    /// Messages that came while another was awaited.
    unread: VecDeque<Value>,
    /// The last request id or document version.
    counter: i64,
    folder: tempfile::TempDir,
}

impl Editor {
    /// A server that has not been initialised.
    pub fn spawn() -> Editor {
        let folder = tempfile::Builder::new().prefix("my σ files").tempdir().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_idx"));
        command.args(["lsp", "--stdio", &format!("--clientProcessId={}", std::process::id())]);
        command.current_dir(folder.path()).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, incoming) = mpsc::channel();
        std::thread::spawn(move || std::iter::from_fn(|| read(&mut output)).try_for_each(|found| sender.send(found)));
        Editor { server, incoming, unread: VecDeque::new(), counter: 0, folder }
    }

    pub fn start() -> Editor {
        let abilities = json!({
            "hover": { "contentFormat": ["markdown", "plaintext"] },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
            "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } } },
        });
        let mut editor = Editor::spawn();
        editor
            .request("initialize", json!({ "capabilities": { "textDocument": abilities }, "rootUri": editor.uri("") }));
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().canonicalize().unwrap().join(name)
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}", self.path(name).display()).replace(' ', "%20").replace('σ', "%CF%83")
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send_body(&mut self, body: &str) {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_body(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// Sends a request, and gives its id.
    pub fn ask(&mut self, method: &str, params: Value) -> i64 {
        self.counter += 1;
        self.send_body(
            &json!({ "jsonrpc": "2.0", "id": self.counter, "method": method, "params": params }).to_string(),
        );
        self.counter
    }

    pub fn response(&mut self, id: i64) -> Value {
        self.wait_for(|message| message["id"] == id && message["method"].is_null())
    }

    /// The whole response, with its result or its error.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        self.response(id)
    }

    pub fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        let mut found = self.unread.iter().position(&is_wanted);
        while found.is_none() {
            let Ok(message) = self.incoming.recv_timeout(PATIENCE) else { panic!("only got {:#?}", self.unread) };
            found = is_wanted(&message).then_some(self.unread.len());
            self.unread.push_back(message);
        }
        self.unread.remove(found.unwrap()).unwrap()
    }

    /// The next diagnostics that are published for a file.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        let uri = self.uri(name);
        let message = self.wait_for(|message| message["params"]["uri"] == uri);
        message["params"]["diagnostics"].as_array().unwrap().clone()
    }

    /// Opens a buffer, and gives its first diagnostics.
    pub fn open(&mut self, name: &str, text: &str) -> Vec<Value> {
        let document = json!({ "uri": self.uri(name), "languageId": "idx", "version": self.counter, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self.diagnostics(name)
    }

    /// Changes a buffer, and gives the first diagnostics of the new version.
    pub fn change(&mut self, name: &str, changes: Value) -> Vec<Value> {
        self.counter += 1;
        let (uri, version) = (self.uri(name), self.counter);
        let document = json!({ "uri": uri, "version": version });
        self.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
        let message =
            self.wait_for(|message| message["params"]["uri"] == uri && message["params"]["version"] == version);
        self.unread.retain(|message| message["params"]["uri"] != uri);
        message["params"]["diagnostics"].as_array().unwrap().clone()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

fn read(output: &mut BufReader<impl Read>) -> Option<Value> {
    let mut header = String::new();
    output.read_line(&mut header).and_then(|_| output.read_line(&mut header)).ok()?;
    let mut body = vec![0; header.strip_prefix("Content-Length: ")?.trim().parse().ok()?];
    output.read_exact(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}
