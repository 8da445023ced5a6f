"""The official `openai` and `anthropic` packages read event streams that fyke has masked.

A stand-in for each API builds its events from the packages' own types, and passes them through a
scan with `records=sse`. Each event that comes back is checked against those types again.
"""

import argparse
import json
import threading
import urllib.request
from collections.abc import Iterator
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

import anthropic
import openai
from anthropic.types import RawMessageStreamEvent
from harness import serve
from openai.types.chat import ChatCompletionChunk
from openai.types.responses import ResponseStreamEvent
from pydantic import TypeAdapter

Event = dict[str, Any]

SECRET = 'pl"üm-7731'
# The text ends with what may begin the secret, so that is still held when the text ends.
TEXT, MASKED = f"Use {SECRET} or pl", "Use *** or pl"
ARGUMENTS = json.dumps({"key": SECRET, "pin": 90210})
MASKED_ARGUMENTS = {"key": "***", "pin": "***"}
STOPPING, STOPPED = f"Use {SECRET}.<END> More", "Use ***."
PATTERNS = [SECRET, "90210", {"text": "<END>", "action": "stop"}]


def pieces(text: str) -> list[str]:
    return [text[at : at + 3] for at in range(0, len(text), 3)]


def chat(text: str) -> Iterator[Event]:
    """Choice 0 has the text, and choice 1 a tool call. Their chunks take turns."""

    def chunk(index: int, delta: Event, reason: str | None = None) -> Event:
        tokens: list[Event] = [
            {"token": delta.get("content") or "", "logprob": 0.0, "top_logprobs": []}
        ]
        choice = {
            "index": index,
            "delta": delta,
            "finish_reason": reason,
            "logprobs": {"content": tokens},
        }
        return {
            "id": "c",
            "object": "chat.completion.chunk",
            "created": 1,
            "model": "m",
            "choices": [choice],
        }

    call = {
        "index": 0,
        "id": "t",
        "type": "function",
        "function": {"name": "open", "arguments": ""},
    }
    yield chunk(0, {"role": "assistant", "content": ""})
    yield chunk(1, {"role": "assistant", "tool_calls": [call]})
    words, arguments = pieces(text), pieces(ARGUMENTS)
    for at in range(max(len(words), len(arguments))):
        for piece in words[at : at + 1]:
            yield chunk(0, {"content": piece})
        for piece in arguments[at : at + 1]:
            yield chunk(1, {"tool_calls": [{"index": 0, "function": {"arguments": piece}}]})
    yield chunk(0, {}, "stop")
    yield chunk(1, {}, "tool_calls")


def responses(text: str) -> Iterator[Event]:
    response = {
        "id": "r",
        "object": "response",
        "created_at": 1,
        "model": "m",
        "output": [],
        "status": "in_progress",
    }
    response |= {"parallel_tool_calls": True, "tool_choice": "auto", "tools": []}
    message = {
        "id": "i",
        "type": "message",
        "role": "assistant",
        "status": "in_progress",
        "content": [],
    }
    call = {"id": "f", "type": "function_call", "call_id": "t", "name": "open", "arguments": ""}
    part = {"type": "output_text", "text": "", "annotations": []}
    in_part = {"item_id": "i", "output_index": 0, "content_index": 0}
    in_call = {"item_id": "f", "output_index": 1}
    items = [
        message | {"status": "completed", "content": [part | {"text": text}]},
        call | {"arguments": ARGUMENTS},
    ]
    steps: list[tuple[str, Event]] = [
        ("created", {"response": response}),
        ("output_item.added", {"output_index": 0, "item": message}),
        ("content_part.added", in_part | {"part": part}),
        *[
            (
                "output_text.delta",
                in_part | {"delta": piece, "logprobs": [{"token": piece, "logprob": 0}]},
            )
            for piece in pieces(text)
        ],
        ("output_text.done", in_part | {"text": text, "logprobs": []}),
        ("content_part.done", in_part | {"part": part | {"text": text}}),
        ("output_item.done", {"output_index": 0, "item": items[0]}),
        ("output_item.added", {"output_index": 1, "item": call}),
        *[
            ("function_call_arguments.delta", in_call | {"delta": piece})
            for piece in pieces(ARGUMENTS)
        ],
        ("function_call_arguments.done", in_call | {"arguments": ARGUMENTS}),
        ("output_item.done", {"output_index": 1, "item": items[1]}),
        ("completed", {"response": response | {"status": "completed", "output": items}}),
    ]
    for number, (name, fields) in enumerate(steps):
        yield {"type": f"response.{name}", "sequence_number": number} | fields


def messages(text: str) -> Iterator[Event]:
    usage = {"input_tokens": 1, "output_tokens": 1}
    message = {
        "id": "m",
        "type": "message",
        "role": "assistant",
        "model": "m",
        "content": [],
        "usage": usage,
    }
    yield {"type": "message_start", "message": message}
    blocks: list[tuple[Event, str, str, str]] = [
        ({"type": "text", "text": ""}, "text_delta", "text", text),
        (
            {"type": "tool_use", "id": "t", "name": "open", "input": {}},
            "input_json_delta",
            "partial_json",
            ARGUMENTS,
        ),
    ]
    for index, (block, kind, field, whole) in enumerate(blocks):
        yield {"type": "content_block_start", "index": index, "content_block": block}
        for piece in pieces(whole):
            yield {
                "type": "content_block_delta",
                "index": index,
                "delta": {"type": kind, field: piece},
            }
        yield {"type": "content_block_stop", "index": index}
    yield {"type": "message_delta", "delta": {"stop_reason": "tool_use"}, "usage": usage}
    yield {"type": "message_stop"}


APIS: dict[str, tuple[Any, TypeAdapter[Any]]] = {
    "completions": (chat, TypeAdapter(ChatCompletionChunk)),
    "responses": (responses, TypeAdapter(ResponseStreamEvent)),
    "messages": (messages, TypeAdapter(RawMessageStreamEvent)),
}


def masked_reply(scan_url: str, api: str, text: str) -> bytes:
    make_events, event_type = APIS[api]
    stream = ""
    for event in make_events(text):
        event_type.validate_python(event)
        stream += f"event: {event['type']}\n" if "type" in event else ""
        stream += f"data: {json.dumps(event)}\n\n"
    stream += "data: [DONE]\n\n" if api == "completions" else ""
    request = urllib.request.Request(scan_url, stream.encode(), {"Accept": "text/event-stream"})
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
        masked: bytes = reply.read()
    events = [json.loads(line[6:]) for line in masked.splitlines() if line.startswith(b"data: {")]
    for number, event in enumerate(events):
        event_type.validate_python(event)
        assert event.get("sequence_number", number) == number, event
    assert b"7731" not in masked and b'"token"' not in masked and b"<END>" not in masked, masked
    return masked


def stand_in(scan_url: str) -> ThreadingHTTPServer:
    """A model whose reply is the name that it is asked by."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            asked = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            reply = masked_reply(scan_url, self.path.rsplit("/")[-1], asked["model"])
            self.send_response_only(200)
            self.send_header("Content-Type", "text/event-stream")
            self.end_headers()
            self.wfile.write(reply)

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return server


def check_chat(client: openai.OpenAI, text: str, expected: str) -> None:
    with client.chat.completions.stream(model=text, messages=[], n=2) as stream:
        first, second = stream.get_final_completion().choices
    assert (first.message.content, first.finish_reason) == (expected, "stop"), first
    assert second.message.tool_calls and second.finish_reason
    if text == TEXT:
        assert json.loads(second.message.tool_calls[0].function.arguments) == MASKED_ARGUMENTS


def check_responses(client: openai.OpenAI, text: str, expected: str) -> None:
    with client.responses.stream(model=text, input="") as stream:
        events = list(stream)
        response = stream.get_final_response()
    deltas = [event.delta for event in events if event.type == "response.output_text.delta"]
    assert "".join(deltas) == response.output_text == expected, (deltas, response)
    calls = [json.loads(item.arguments) for item in response.output if item.type == "function_call"]
    parts = [
        event.delta for event in events if event.type == "response.function_call_arguments.delta"
    ]
    assert (
        calls
        == ([json.loads("".join(parts))] if parts else [])
        == [MASKED_ARGUMENTS][: text == TEXT]
    )


def check_messages(client: anthropic.Anthropic, text: str, expected: str) -> None:
    with client.messages.stream(model=text, messages=[], max_tokens=9) as stream:
        assert "".join(stream.text_stream) == expected
        message = stream.get_final_message()
    calls = [block.input for block in message.content if block.type == "tool_use"]
    ending = ([MASKED_ARGUMENTS], "tool_use") if text == TEXT else ([], "stop_sequence")
    assert (calls, message.stop_reason) == ending, message


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    with serve(parser.parse_args().binary) as fyke:
        fyke.put_set("secrets", json.dumps({"patterns": PATTERNS, "secret": True}).encode())
        model = stand_in(
            f"http://{fyke.address}/v1/patterns/secrets/scan?records=sse&mode=redact&mask=***"
        )
        settings: Event = {
            "base_url": f"http://127.0.0.1:{model.server_port}",
            "api_key": "none",
            "max_retries": 0,
        }
        gpt = openai.OpenAI(**settings, http_client=openai.DefaultHttpxClient(trust_env=False))
        claude = anthropic.Anthropic(
            **settings, http_client=anthropic.DefaultHttpxClient(trust_env=False)
        )
        for text, expected in [(TEXT, MASKED), (STOPPING, STOPPED)]:
            check_chat(gpt, text, expected)
            check_responses(gpt, text, expected)
            check_messages(claude, text, expected)
        model.shutdown()
    print("both packages read the masked streams of all three APIs")


if __name__ == "__main__":
    main()
