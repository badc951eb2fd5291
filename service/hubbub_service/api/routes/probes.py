"""Health, readiness and metrics, which every process has."""

from fastapi import APIRouter, FastAPI, HTTPException, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from hubbub_schemas.responses import Ok
from hubbub_service.api.problems import answer_errors, documented
from hubbub_workers.runtime.exposition import exposition
from hubbub_workers.runtime.health import Health

PROBE_PATHS = ("/healthz", "/readyz", "/metrics")


def probes(health: Health) -> APIRouter:
    router = APIRouter(tags=["operating"])

    @router.get("/healthz", responses=documented(503))
    async def healthz() -> Ok:
        """Fails only if a loop has hung, and the process should be restarted."""
        return _ok_unless(health.stalls())

    @router.get("/readyz", responses=documented(503))
    async def readyz() -> Ok:
        """Fails while the log or store is out of reach, or a detector is recovering."""
        return _ok_unless(health.obstacles())

    @router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
    async def metrics() -> Response:
        """For Prometheus."""
        return Response(await exposition(), media_type=CONTENT_TYPE_PLAIN_0_0_4)

    return router


def probes_app(health: Health) -> FastAPI:
    """For a process that has no API, or none yet."""
    app = FastAPI(openapi_url=None)
    app.include_router(probes(health))
    answer_errors(app)
    return app


def _ok_unless(problems: list[str]) -> Ok:
    if problems:
        raise HTTPException(503, "; ".join(problems))
    return Ok()
