"""A small editor that talks to the real server process, and trusts nothing that it writes."""

import json
import re
import subprocess
import sys
import tempfile

URI = "file:///r%C3%A8gles/mine.fcl"
CURSOR = "‸"
_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}
MODERN = {
    "textDocument": {
        "documentSymbol": {
            "hierarchicalDocumentSymbolSupport": True,
            "symbolKind": {"valueSet": list(range(1, 27))},
        },
        "completion": {"completionItemKind": {"valueSet": list(range(1, 26))}},
        "codeAction": {
            "codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}},
            "isPreferredSupport": True,
        },
        "publishDiagnostics": {"tagSupport": {"valueSet": [1, 2]}},
    }
}


class Refused(Exception):
    pass


class Editor:
    def __init__(self, capabilities=MODERN):
        self.log = tempfile.TemporaryFile()  # noqa: SIM115
        self.process = subprocess.Popen(
            [sys.executable, "-m", "fuzzyctl", "lsp"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self.log,
        )
        self.count, self.text, self.is_open = 0, "", False
        greeting = {"processId": None, "rootUri": None, "capabilities": capabilities}
        self.capabilities = self.request("initialize", greeting)["capabilities"]
        self.codec, self.unit = _CODECS[self.capabilities.get("positionEncoding", "utf-16")]
        self.send("initialized", {})

    def quit(self):
        """The exit status, what was left on standard output, and all of standard error."""
        self.request("shutdown", None)
        self.send("exit", None)
        rest = self.process.communicate(timeout=20)[0]
        with self.log:
            self.log.seek(0)
            return self.process.returncode, rest, self.log.read().decode()

    def send(self, method, params, **more):
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self):
        length = re.fullmatch(rb"Content-Length: (\d+)\r\n", self.process.stdout.readline())
        while (line := self.process.stdout.readline()) != b"\r\n":
            assert line.startswith(b"Content-Type: ")
        return json.loads(self.process.stdout.read(int(length[1])))

    def request(self, method, params):
        self.count += 1
        self.send(method, params, id=self.count)
        answer = self.receive()
        assert answer["id"] == self.count
        if "error" in answer:
            assert answer["error"]["code"] == -32803, answer  # anything else is a crash
            raise Refused(answer["error"]["message"])
        return answer["result"]

    def write(self, text):
        """Replace the text, in which CURSOR may mark the cursor. Returns the diagnostics."""
        self.text, self.cursor = text.replace(CURSOR, ""), max(text.find(CURSOR), 0)
        self.count += 1
        file = {"uri": URI, "version": self.count}
        if self.is_open:
            change = {"textDocument": file, "contentChanges": [{"text": self.text}]}
            self.send("textDocument/didChange", change)
        else:
            file |= {"languageId": "fcl", "text": self.text}
            self.send("textDocument/didOpen", {"textDocument": file})
        self.is_open = True
        published = self.receive()
        assert published["method"] == "textDocument/publishDiagnostics", published
        assert (published["params"]["uri"], published["params"]["version"]) == (URI, self.count)
        return published["params"]["diagnostics"]

    def ask(self, method, **more):
        lines = re.split(r"\r\n|\r|\n", self.text[: self.cursor])
        character = len(lines[-1].encode(self.codec)) // self.unit
        at = {"line": len(lines) - 1, "character": character}
        place = {"textDocument": {"uri": URI}, "position": at, "range": {"start": at, "end": at}}
        return self.request(f"textDocument/{method}", place | more)

    def offset(self, position):
        starts = [0, *(match.end() for match in re.finditer(r"\r\n|\r|\n", self.text))]
        start = starts[position["line"]]
        before = self.text[start:].encode(self.codec)[: self.unit * position["character"]]
        return start + len(before.decode(self.codec))

    def within(self, span):
        return self.text[self.offset(span["start"]) : self.offset(span["end"])]

    def applied(self, edits):
        text = self.text
        for edit in sorted(edits, key=lambda edit: -self.offset(edit["range"]["start"])):
            start, end = (self.offset(edit["range"][side]) for side in ("start", "end"))
            text = text[:start] + edit["newText"] + text[end:]
        return text
