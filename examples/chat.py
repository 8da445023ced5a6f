"""Masks a model's reply as it streams, also if the fyke server restarts: uvicorn chat:app"""

import fyke
from fastapi import FastAPI
from fastapi.responses import StreamingResponse
from openai import AsyncOpenAI

app = FastAPI()
llm = AsyncOpenAI()
secrets = fyke.AsyncClient().set("secrets")  # The server is at FYKE_URL, with FYKE_API_KEY.


@app.post("/chat")
async def chat(model: str, prompt: str) -> StreamingResponse:
    events = await llm.responses.create(model=model, input=prompt, stream=True)
    tokens = (event.delta async for event in events if event.type == "response.output_text.delta")
    return StreamingResponse(secrets.redact_stream(tokens), media_type="text/plain")
