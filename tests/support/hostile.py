"""Posts whose every field would do something if it were taken for markup."""

from tests.support.posts import FLOOD, burst

MARKUP = '</script><img src=x onerror="window.harmed=1"><b>&amp;]]>'
ENTITIES = ["<i>Varnholm</i>", '"><svg onload=harmed=1>', "$script ${style}", "גשר קסטרל"]


def hostile_posts():
    return [
        post
        | {
            "text": f"{post['text']} {MARKUP} \x00\x1b\uffff\u202e",
            "author": f"<u>{number}</u>",
            "url": "javascript:window.harmed=1",
            "entities": ENTITIES,
        }
        for number, post in enumerate(burst(FLOOD))
    ]
