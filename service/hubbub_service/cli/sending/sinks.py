"""Where `hubbub publish` puts posts, besides the log itself."""

import asyncio
import time
from collections.abc import Sequence

from hubbub_schemas.posts import Item, Receipt, Rejection
from hubbub_schemas.records import Arrival
from hubbub_service.client import Client, RefusedError, UnreachableError
from hubbub_workers.intake.intake import assign_missing_ids
from hubbub_workers.intake.pump import Sink
from hubbub_workers.runtime import metrics
from hubbub_workers.runtime.errors import UnavailableError

TOO_LARGE = 413
PACED_STEP_SECONDS = 0.1
# A longer delay, such as an outage, is not made up for: sending just resumes at the set rate.
MAX_CATCH_UP_SECONDS = 1.0


def server_sink(client: Client) -> Sink:
    def post(arrivals: list[Arrival]) -> Receipt:
        try:
            return client.add_posts(arrivals)
        except UnreachableError as error:
            raise UnavailableError(str(error)) from error
        except RefusedError as error:
            if error.status != TOO_LARGE or len(arrivals) == 1:
                raise
        # The request was too large for the server, so each half is sent by itself.
        middle = len(arrivals) // 2
        return _total([post(arrivals[:middle]), post(arrivals[middle:])])

    async def send(items: Sequence[Item]) -> Receipt:
        unreadable = Receipt(accepted=0, rejected=[item for item in items if isinstance(item, Rejection)])
        arrivals = [item for item in items if not isinstance(item, Rejection)]
        assign_missing_ids(arrivals)
        receipt = _total([unreadable, await asyncio.to_thread(post, arrivals)])
        metrics.POSTS_ACCEPTED.inc(receipt.accepted)
        metrics.POSTS_REJECTED.inc(len(receipt.rejected))
        return receipt

    return send


def paced(sink: Sink, per_second: float) -> Sink:
    step = max(1, int(per_second * PACED_STEP_SECONDS))
    due = 0.0

    async def send(items: Sequence[Item]) -> Receipt:
        nonlocal due
        receipts = []
        for start in range(0, len(items), step):
            part, now = items[start : start + step], time.monotonic()
            due = due if due > now - MAX_CATCH_UP_SECONDS else now
            await asyncio.sleep(due - now)
            receipts.append(await sink(part))
            due += len(part) / per_second
        return _total(receipts)

    return send


def _total(receipts: list[Receipt]) -> Receipt:
    return Receipt(
        accepted=sum(receipt.accepted for receipt in receipts),
        deletions=sum(receipt.deletions for receipt in receipts),
        rejected=[rejection for receipt in receipts for rejection in receipt.rejected],
    )
