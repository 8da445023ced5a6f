"""Masks secrets as real programs print them."""

import argparse
import html
import json
import os
import re
import secrets
import shlex
import subprocess
import sys
import textwrap
import threading
import urllib.parse
from collections.abc import Callable
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

MASK = "\N{FULL BLOCK}"
SECRETS = ['a"b/c d', "it's żółć <&> 100%41", "\\n+\N{COMPASS}/~?=", "'x' \"y\" $z"]
ENCODERS: list[Callable[[str], str]] = [
    json.dumps,
    lambda text: json.dumps(json.dumps(text, ensure_ascii=False)),
    lambda text: json.dumps(text).replace("/", "\\/"),
    urllib.parse.quote,
    urllib.parse.quote_plus,
    lambda text: urllib.parse.quote(text, safe="%+'"),
    html.escape,
    lambda text: html.escape(text).encode("ascii", "xmlcharrefreplace").decode(),
    shlex.quote,
    ascii,
]
DENO = "deno eval \"console.log(encodeURIComponent(Deno.env.get('SECRET')))\""


def run(binary: Path, secret: str, script: str, text: str = "") -> str:
    """What `script` prints on both outputs under `fyke run`."""
    command = [str(binary), "run", "--env", "SECRET", "--mask", MASK, "--", "bash", "-c", script]
    variables = os.environ | {"SECRET": secret, "no_proxy": "127.0.0.1"}
    done = subprocess.run(
        command, input=text, env=variables, capture_output=True, text=True, check=True
    )
    return done.stdout + done.stderr


def expect(printed: str, pattern: str, what: str) -> None:
    if not re.fullmatch(pattern.replace("#", MASK), printed.strip(), re.DOTALL):
        sys.exit(f"{what} gave {printed!r}")


def check_secret(binary: Path, secret: str, url: str) -> None:
    for encode in ENCODERS:
        expect(run(binary, secret, "cat", encode(secret)), r"[\\\"']*#[\\\"']*", encode(secret))
    expect(run(binary, secret, DENO), "#", "encodeURIComponent")
    expect(run(binary, secret, 'printf %s "$SECRET" | xxd -p'), "#", "xxd")
    for locale in ["C", "C.UTF-8"]:
        traced = run(binary, secret, f"LC_ALL={locale} bash -xc ': \"$SECRET\"'")
        expect(traced, r"\+ : \$?'*#'*", f"bash -x in {locale}")
    for before in ["", "a", "ab"]:
        encoded = run(binary, secret, f'printf %s "{before}$SECRET" | base64 -w 12')
        expect(encoded, rf"\S{{0,{len(before) + 1}}}#\s?\S?\s?=*", "base64")
    verbose = run(binary, secret, f'curl -sv -u "ann:$SECRET" {url} 2>&1 | grep Authorization')
    expect(verbose, r"> Authorization: Basic YW5uO\S#\S?=*", "curl")


def check_private_key(binary: Path) -> None:
    body = textwrap.wrap(secrets.token_urlsafe(600).replace("_", "/").replace("-", "+"), 64)
    key = "\n".join(["-----BEGIN TEST KEY-----", *body, "-----END TEST KEY-----", ""])
    for text in [textwrap.indent(key, "    "), key.replace("\n", "\r\n"), json.dumps(key)]:
        expect(run(binary, key, "cat", text), r'[#\s"]+', "a private key")
    account = json.dumps({"type": "key", "private_key": key})
    expect(run(binary, account, "cat", textwrap.indent(key, "  ")), r"[#\s]+", "a key in JSON")


class Empty(BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        self.send_response_only(204)
        self.end_headers()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    binary = parser.parse_args().binary
    with HTTPServer(("127.0.0.1", 0), Empty) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        for secret in SECRETS:
            check_secret(
                binary,
                f"{secret}-{secrets.token_hex(12)}",
                f"http://127.0.0.1:{server.server_port}/",
            )
        server.shutdown()
    check_private_key(binary)
    print(f"{len(SECRETS)} secrets and a private key are masked in every form")


if __name__ == "__main__":
    main()
