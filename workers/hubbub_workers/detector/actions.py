"""Describes a command for the log of actions."""

from hubbub.stories.tracking.story import as_datetime
from hubbub_schemas.controls import Blocklist
from hubbub_schemas.editing import Action
from hubbub_schemas.records import EditStory, MergeStories, SetBlocklist, SetThreshold

# A whole blocklist can be a megabyte, and the log keeps a thousand actions.
MAX_NAMES = 10


def action_of(
    command: EditStory | MergeStories | SetBlocklist | SetThreshold, blocklist: Blocklist
) -> Action:
    """`blocklist` is the one in force before the command."""
    story = None
    change: dict[str, object]
    match command:
        case EditStory():
            story, change = command.id, {str(name): value for name, value in command.edit.items()}
        case MergeStories():
            story, change = command.id, {"into": command.into}
        case SetThreshold():
            change = command.change.model_dump(exclude_none=True)
        case SetBlocklist():
            before, after = ({*each.authors, *each.entities} for each in (blocklist, command.blocklist))
            change = {
                "blocked": sorted(after - before)[:MAX_NAMES],
                "unblocked": sorted(before - after)[:MAX_NAMES],
            }
    time = as_datetime(command.at)
    return Action(time=time, by=command.by, type=command.type, story=story, change=change)
