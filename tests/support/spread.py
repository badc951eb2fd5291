"""Invented stories that spread in ordinary ways, and rings of accounts to plant among them."""

from itertools import combinations, permutations

from hubbub_schemas.posts import Post

OUTLETS = ["harbour_post", "varnholm_radio", "kestrel_times", "city_hall", "weather_desk"]
RING_SHAPES = {
    "cycle": lambda size: [(i, (i + 1) % size) for i in range(size)],
    "two-way cycle": lambda size: [(i, (i + step) % size) for i in range(size) for step in (1, -1)],
    "clique": lambda size: list(permutations(range(size), 2)),
    "pile-on": lambda size: [(later, earlier) for earlier, later in combinations(range(max(size, 4)), 2)],
    "two camps": lambda size: [(i, j) for i, j in permutations(range(max(size, 4)), 2) if (i + j) % 2],
}
RING_ACTIONS = ("mention", "reply", "repost", "mixed")


def ordinary_story(random, name, size, rates=None):
    """Popular posts draw most reposts and replies, some authors return, and some answer those who reply."""
    reposts, replies, mentions = rates or (
        random.uniform(0, 0.5),
        random.uniform(0, 0.25),
        random.uniform(0, 0.3),
    )
    posts, noticed = [], []
    for number in range(size):
        author = random.choice(posts).author if posts and random.random() < 0.1 else f"{name}_user{number}"
        fields, draw = {"text": f"News of {name}"}, random.random()
        if posts and draw < reposts + replies:
            earlier = random.choice(noticed)
            noticed.append(earlier)
            target = earlier.id if random.random() < 0.8 else f"{name}-unsampled{random.randrange(3)}"
            fields["repost_of" if draw < reposts else "reply_to"] = target
            answered = [post for post in posts if post.id == earlier.reply_to]
            if answered and draw >= reposts and random.random() < 0.5:
                author = answered[0].author
        elif random.random() < mentions:
            named = random.choice(posts).author if posts and random.random() < 0.3 else random.choice(OUTLETS)
            fields["text"] += f" via @{named}"
        posts.append(Post(id=f"{name}-{number}", author=author, **fields))
        if not posts[-1].repost_of:
            noticed.append(posts[-1])
    return posts


def ordinary_stories(random, count):
    sizes = [round(5 * 20 ** random.random()) for _ in range(count)]
    return {f"s{number}": ordinary_story(random, f"s{number}", size) for number, size in enumerate(sizes)}


def ring(shape, size, action):
    links = RING_SHAPES[shape](size)
    members = sorted({member for link in links for member in link})
    posts = [Post(id=f"ring-{member}", author=f"Member{member}", text="Look at this") for member in members]
    for number, (source, target) in enumerate(links):
        fields = {
            "mention": {"text": f"Look at this, @member{target}!"},
            "reply": {"text": "So true", "reply_to": f"ring-{target}"},
            "repost": {"text": "Look at this", "repost_of": f"ring-{target}"},
        }[RING_ACTIONS[number % 3] if action == "mixed" else action]
        posts.append(Post(id=f"ring-link{number}", author=f"Member{source}", **fields))
    return posts
