"""Invented posts in whole sentences, from which a story gets a title, a category, a language and a place."""

from datetime import timedelta

from tests.support.posts import START

QUAKE = (
    "Strong earthquake hits Varnholm district in Kenya, killing {n} people",
    "Rescuers search the rubble in Varnholm after the earthquake in Kenya injured {n}",
    "Kenya earthquake destroys {n} homes in Varnholm, officials say",
)
FINAL = (
    "Talmouth Rovers win the football cup final in Portugal with a goal in minute {n}",
    "Talmouth Rovers beat the league champions in Portugal, their first cup final win in {n} years",
    "Striker scores his goal number {n} as Talmouth Rovers win the cup final match in Portugal",
)


def reports(lines, count, *, start=START, **fields):
    prefix = lines[0].split()[0].lower()
    return [
        {
            "id": f"{prefix}-{number}",
            "text": lines[number % len(lines)].format(n=12 + number),
            "author": f"{prefix}_reader_{number}",
            "url": f"https://posts.example/{prefix}/{number}",
            "time": (start + timedelta(seconds=number)).isoformat(),
            "lang": "en",
            **fields,
        }
        for number in range(count)
    ]


def quake_and_final():
    """The final has more posts, but the earthquake is the later news."""
    return reports(FINAL, 45) + reports(QUAKE, 40, start=START + timedelta(minutes=10))
