"""Says which of its routes served a request."""

import sys

import uvicorn
from starlette.applications import Starlette
from starlette.responses import PlainTextResponse
from starlette.routing import Route

routes = [
    Route("/files/secret", lambda request: PlainTextResponse("SECRET")),
    Route("/files/secret/{rest:path}", lambda request: PlainTextResponse("SECRET")),
    Route("/{rest:path}", lambda request: PlainTextResponse("open")),
]
uvicorn.run(Starlette(routes=routes), host="127.0.0.1", port=int(sys.argv[1]), log_level="error")
