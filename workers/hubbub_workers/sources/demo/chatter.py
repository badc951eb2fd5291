"""The demo's small talk.

Each line is made of very common words around its slots, and the slots are filled independently, so that
no words appear together more often than by chance, and no story starts from them.
"""

LINES = """\
nothing as {good} as {food} [on a day like this|at this time of year|after work]
[I could|could really|I would] go for some {food} [right now|about now|after all that]
{food} and then {pastime}. [That is the whole day|Nothing more|What a life]
[made|had|just had] {food} for the first time [in years|this year|ever], so {good}
[never|not] going to get over the {good} {food} I just had
who [else is|is] up for {pastime} [on|this|next] {day}?
[been|I have been] into {pastime} [all week|for a year now|since last week] and I am still {bad} at it
[first|last|another] day of {pastime}. I am so {mood}
[think|I think] I might [take up|give up|get back into] {pastime}
my {relative} [is|has been] really into {pastime} [now|these days] and I am {mood}
my {relative} [made|just made] me {food} [again|today|for no one but me]
going to see my {relative} [on|this|next] {day}, [so|a little|very] {mood}
[has anyone|anyone] seen my {object}? [It was just here|I had it last night|Not again]
[found|just found] my {object} in the {room}. [Of all places|No one knows why|So that is where it was]
my {relative} [took|still has|will not give back] my {object}
[I need|time for|might get] a new {object}, [this one|the old one] is {bad}
[the|my|our] {pet} is in the {room} again [and will not move|with my {object}|looking {mood}]
[the|my|our] {pet} [got into|is after|just had all] the {food}
[all I want|what I need] is a {pet} and some {food}
[so|very|a little|still] {mood} [today|this week|right now] and I [do not|don't] know why
[how is it|is it really|why is it] [only|still|not] {day}
{weather} [out there|again|all day] [today|here]. [Good|Great|Not the best] day for {pastime}
[it is|it's] too {weather} to do [anything|much] but {pastime}
[up|been up] since {hour} [because of|thanks to] [the|my] {pet}
{food} at {hour}. [I am who I am|No one has to know|Would do it again]
[did|got through] the whole {room} [today|at last] and now I am {mood}
people who [like|do not like|are good at] {pastime}: [how|why]?
[one|another] {good} thing: my {relative} [was here|is back|has been over]
""".splitlines()

_WORDS = {
    "food": """toast noodles soup pancakes curry dumplings porridge lasagne tacos risotto coffee tea cocoa
        cheesecake waffles salad pizza sushi falafel hummus pie omelette brownies stew ramen gnocchi chips
        lemonade muffins popcorn burritos paella crumble bagels granola kimchi pretzels samosas tiramisu""",
    "pastime": """knitting running baking chess swimming gardening pottery yoga cycling sketching karaoke
        climbing crosswords juggling birdwatching sewing tennis rowing origami dancing camping skating
        fishing painting bowling darts hiking napping podcasts jigsaws badminton woodwork calligraphy""",
    "good": """lovely delicious wonderful perfect brilliant excellent marvellous satisfying glorious splendid
        fantastic comforting superb delightful magical heavenly gorgeous terrific fabulous incredible""",
    "bad": """hopeless terrible useless awful dreadful rubbish pathetic lousy abysmal woeful dismal shocking
        appalling horrible atrocious dire""",
    "mood": """tired cheerful nervous sleepy proud grumpy restless excited hungry baffled relaxed smug bored
        grateful giddy exhausted puzzled jealous calm hopeful nostalgic frazzled chuffed peckish""",
    "relative": """sister brother mum dad aunt uncle cousin neighbour flatmate grandma grandad niece nephew
        boss landlord colleague daughter partner toddler teenager godmother stepdad roommate dentist""",
    "object": """umbrella charger wallet scarf headphones notebook kettle backpack pillow bicycle keyboard
        blanket toothbrush mug laptop jacket torch stapler hairbrush lunchbox suitcase calculator hoodie""",
    "room": """kitchen hallway garage attic bathroom shed wardrobe pantry basement porch bedroom cupboard
        balcony laundry lounge greenhouse cellar loft""",
    "pet": """cat dog puppy kitten hamster rabbit parrot tortoise ferret spaniel beagle budgie gerbil poodle
        terrier greyhound labrador dachshund""",
    "weather": "rainy windy foggy chilly humid cloudy frosty muggy drizzly breezy gloomy damp misty blustery",
    "day": "Monday Tuesday Wednesday Thursday Friday Saturday Sunday",
    "hour": "2am 3am 4am 5am 6am 1am 4:30 5:15 3:45 5:40 2:20 4:10",
}
WORDS = {slot: words.split() for slot, words in _WORDS.items()}
