import pytest

from hubbub.text.gazetteer import Entry, _centre
from hubbub.text.places import is_in, place_mentions, places_in
from hubbub_schemas.stories import Place


def places(*texts):
    return places_in([place_mentions(text) for text in texts])


def named(*texts):
    return [f"{place.name}/{place.country}" for place in places(*texts)]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("Floods close the bridges in Lisbon", "Lisbon is under water", ["Lisbon/PT"]),
        ("floods close the bridges in lisbon", "stay dry #PrayForLisbon", ["Lisbon/PT"]),
        ("FLOODS CLOSE BRIDGES IN LISBON", "Lisbon Bridges Closed By Floods", ["Lisbon/PT"]),
        ("Apagón en Bogotá esta noche", "Bogota sigue sin luz", ["Bogotá/CO"]),
        ("Trams stop in Kiev", "No trams run in Kiev today", ["Kyiv/UA"]),
        ("Ferries stop in New York", "Fog covers #NewYork", ["New York City/US"]),
        ("Snow closes roads in New Mexico", "More snow for New Mexico", ["New Mexico/US"]),
        ("The U.S. raises its tariffs", "Tariffs rise, says the USA", ["United States/US"]),
        ("Singapore opens a new port", "A new port for Singapore", ["Singapore/SG"]),
        ("Fires spread in Turkey", "Turkey asks for planes", ["Turkey/TR"]),
        ("A march in Paris angers the US", "Thousands walk through Paris", ["Paris/FR"]),
        ("A fire in Ottawa, U.S. officials say", "Smoke covers Ottawa", ["Ottawa/CA"]),
        ("Talks open in DR Congo", "DR Congo signs", ["Democratic Republic of the Congo/CD"]),
        ("Hail falls on Paris, TX", "Roofs are broken in Paris", ["Paris/US"]),
        ("Hail in Paris, Texas", "Texas sends help to Paris", ["Paris/US"]),
        ("Polls open in Georgia", "Long lines in Georgia, and Atlanta waits", ["Georgia/US"]),
        ("Polls open in Georgia", "Long lines in Georgia, and Tbilisi waits", ["Georgia/GE"]),
    ],
)
def test_a_place_is_found(first, second, expected):
    assert named(first, second) == expected


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("The turkey is in the oven", "Turkey and gravy for dinner"),
        ("I believe in Michael", "Michael sings tonight"),
        ("A new film with Paris Hilton", "Fans believe in Paris Hilton"),
        ("A statue of Michael Jordan", "Nobody jumps like Jordan"),
        ("A late goal in Manchester United colours", "Manchester United win again"),
        ("An essay in Washington Post today", "The Washington Post prints it"),
        ("Roofs lost to Hurricane Florence", "Florence grows stronger"),
        ("Liverpool score again", "What a goal for Liverpool"),
        ("A rise in mobile sales", "growth in mobile games"),
        ("come with us", "COME WITH US"),
        ("two days to go", "#TwoDaysToGo"),
        ("Polls open in Georgia", "Long lines in Georgia"),
        ("Floods in Lisbon", "The river is rising"),
        ("", "# @ , \ud800"),
    ],
)
def test_nothing_is_found_where_it_is_not_sure(first, second):
    assert named(first, second) == []


def test_a_place_needs_a_share_of_the_posts():
    assert named(*["Floods in Lisbon"] * 2, *["The river is rising"] * 10) == []


def test_the_three_best_supported_come_in_order():
    texts = ["Peru, Kenya, Nepal and Norway sign"] * 2 + [
        "Norway, Kenya and Nepal",
        "Norway and Kenya",
        "Norway",
    ]
    assert named(*texts) == named(*reversed(texts)) == ["Norway/NO", "Kenya/KE", "Nepal/NP"]


def test_a_country_lies_among_its_cities():
    [kenya] = places("Rain in Kenya", "Kenya is wet")
    assert (kenya.latitude, kenya.longitude) == pytest.approx((-1, 37), abs=1)


def test_a_centre_can_lie_on_the_date_line():
    cities = [Entry(100, "Varnholm", "city", "FJ", "", -17, longitude) for longitude in (179, -179)]
    assert abs(_centre(cities)[1]) == 180


def test_a_filter_matches_the_name_or_the_country():
    place = Place(name="São Paulo", country="BR", latitude=-23.5, longitude=-46.6)
    assert all(is_in(place, query) for query in ["sao paulo", " SÃO  PAULO", "brazil", "br"])
    assert not any(is_in(place, query) for query in ["paulo", "portugal", ""])
