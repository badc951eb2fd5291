"""What a client knows from following one stream's feed within one epoch."""

from tests.simulation.posts import subjects_of


class FollowedFeed:
    def __init__(self):
        self.events, self.open, self.closed = [], set(), set()
        self._subjects = {}

    @property
    def seq(self):
        return len(self.events)

    def follow(self, event):
        assert event["seq"] == self.seq + 1, f"event {event['seq']} follows event {self.seq}"
        self.events.append(event)
        if not (story := event.get("story")):
            return
        id_, what = story["id"], f"event {event['seq']} of {event['stream']}, {event['type']},"
        if event["type"] == "story.started":
            assert id_ not in self.open | self.closed, f"{what} uses id {id_} again"
            self.open.add(id_)
        for named in filter(None, (id_, event.get("into"), event.get("split_from"))):
            assert named in self.open, f"{what} names story {named}, which is not open"
        self.check_subject(story)
        if event["type"] in ("story.ended", "story.merged"):
            self.open.remove(id_)
            self.closed.add(id_)

    def check_subject(self, story):
        subjects = self._subjects.setdefault(story["id"], set())
        subjects |= subjects_of(story)
        assert len(subjects) <= 1, f"id {story['id']} has meant {sorted(subjects)}"
