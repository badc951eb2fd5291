"""Tokens, and what the present one may do."""

from typing import Annotated

from fastapi import APIRouter, Path

from hubbub_schemas.tokens import Caller, NewToken, TokenList, TokenRequest
from hubbub_service.api.access import CurrentCaller
from hubbub_service.api.json_route import JsonRoute
from hubbub_service.api.problems import documented
from hubbub_service.api.services import Api

router = APIRouter(tags=["access"], route_class=JsonRoute)


@router.get("/v1/access")
async def get_access(caller: CurrentCaller) -> Caller:
    """What this request's token, or a request without one, may do."""
    return caller


@router.post("/v1/tokens", status_code=201, responses=documented(400, 413))
async def create_token(api: Api, request: TokenRequest) -> NewToken:
    """Only this answer has the `token`. From the first token on, reading needs one, unless --open-reads."""
    return await api.tokens.create(request)


@router.get("/v1/tokens")
async def list_tokens(api: Api) -> TokenList:
    """Those that are not revoked."""
    return TokenList(tokens=await api.tokens.all())


@router.delete("/v1/tokens/{id}", status_code=204)
async def revoke_token(api: Api, id: Annotated[str, Path(max_length=200)]) -> None:
    """Its requests are refused at once, and its websockets are closed within about a second."""
    await api.tokens.revoke(id)
