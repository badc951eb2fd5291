"""Gives every error the same JSON shape."""

from http import HTTPStatus
from typing import Any

from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError, WebSocketRequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, HTTPConnection
from starlette.responses import JSONResponse

from hubbub_schemas.errors import HubbubError, InputError
from hubbub_schemas.responses import Problem
from hubbub_workers.alerts.errors import NoSuchWatchError
from hubbub_workers.intake.intake import BusyError
from hubbub_workers.runtime import metrics
from hubbub_workers.runtime.errors import UnavailableError

CODES = {
    400: "bad_request",
    401: "unauthorized",
    403: "forbidden",
    404: "not_found",
    405: "method_not_allowed",
    409: "conflict",
    413: "too_large",
    415: "unsupported_encoding",
    422: "invalid",
    429: "busy",
    500: "internal",
    501: "no_archive",
    503: "unavailable",
}
_RETRY = {"Retry-After": "1"}
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: _RETRY, 503: _RETRY}


def problem(status: int, message: str) -> JSONResponse:
    body = Problem(error=CODES.get(status, "error"), message=message.encode(errors="replace").decode())
    return JSONResponse(body.model_dump(), status, _HEADERS.get(status))


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    return {status: {"model": Problem, "description": CODES[status].replace("_", " ")} for status in statuses}


def answer_errors(app: FastAPI) -> None:
    invalid = RequestValidationError, WebSocketRequestValidationError
    for kind in (HTTPException, *invalid, ClientDisconnect, HubbubError, Exception):
        app.add_exception_handler(kind, _answer)


async def _answer(connection: HTTPConnection, error: Exception) -> JSONResponse:
    match error:
        case HTTPException():
            response = problem(error.status_code, _explain_refusal(connection, error))
            response.headers.update(error.headers or {})
            return response
        case RequestValidationError() | WebSocketRequestValidationError():
            return problem(422, "; ".join(map(_explain, error.errors()[:3])))
        case ClientDisconnect():
            return problem(400, "The client left before its request was answered.")
        case InputError():
            return problem(422, str(error))
        case NoSuchWatchError():
            return problem(404, str(error))
        case BusyError():
            return problem(429, str(error))
        case UnavailableError():
            metrics.BACKEND_FAILURES.inc()
            return problem(503, f"Try again shortly: {error}")
        case HubbubError():
            return problem(503, str(error))
    return problem(500, "The server failed; its log has the details.")


def _explain_refusal(connection: HTTPConnection, error: HTTPException) -> str:
    """Adds a remedy to the router's own 404 and 405, which give only the name of their status."""
    if error.status_code not in (404, 405) or error.detail != HTTPStatus(error.status_code).phrase:
        return error.detail
    if connection.scope["path"] == "/v1/feed":
        return "The feed is a websocket. Follow it with a websocket client, or with `hubbub watch`."
    if error.status_code == 405:
        return f"This route does not take {connection.scope['method']}. The API's /docs lists its methods."
    return "There is no such route. The API's /docs lists them."


def _explain(fault: dict[str, Any]) -> str:
    place = (
        "body" if fault["type"] == "json_invalid" else ".".join(map(str, fault["loc"][1:] or fault["loc"]))
    )
    return f"{place}: {fault['msg'].removeprefix('Value error, ')}"
