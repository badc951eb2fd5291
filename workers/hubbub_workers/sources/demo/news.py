"""The demo's news, none of which happened.

A kind's first line lists what `{thing}` may be, and the others are ways to tell of it. Names are made
up for each event, and `[this|that]` is chosen for each post. There are enough kinds that one comes again
only when its last story is old enough to be told apart from it.
"""

OPENERS = (
    "Just in:",
    "Wow.",
    "Oh no way.",
    "So this is a thing.",
    "Well.",
    "News:",
    "Look at this.",
    "Whoa.",
)
CLOSERS = (
    "More to come.",
    "Did anyone else see this?",
    "What a day.",
    "I can't get over it.",
    "Who would have thought?",
    "Never seen anything like it.",
    "It is all anyone can go on about.",
    "Here we go.",
    "Is this for real?",
    "What a time.",
)

# The demo starts with one plain piece of news from each of six categories.
OPENING_EVENTS = (
    """Bridge|Viaduct|Causeway
    Flood [closes|shuts] {place} {thing} as the river [keeps rising|tops its banks].
    {place} {thing} is [closed|shut] [both ways|until further notice] because of the flood.
    The flood has [reached|swallowed] the steps of {place} {thing}. [Go around|Keep well away].
    Mayor {person} says {place} {thing} will stay closed until the flood [drops|eases].
    [Sandbags|Boats] are out by {place} {thing}, and the river flood is still [rising|climbing].
    {number} homes [evacuated|cleared] as the {place} flood spreads past the {thing}.""",
    """Rovers|Wanderers|Athletic
    {place} {thing} win the cup final with a [stoppage-time|last-minute] goal from {person}!
    {person} [scores|heads it in] and {place} {thing} take the cup. [Scenes|Bedlam]!
    What a goal by {person}. {place} {thing} have won the cup final!
    First cup in {number} years for {place} {thing}, and it had to be {person}.
    {other} [heartbroken|stunned] as {place} {thing} [snatch|steal] the cup final.""",
    """recount|runoff|ballot
    {person} wins the {place} election by {number} votes after a {thing}.
    {place} election: the {thing} is over and {person} is the new governor.
    Just {number} votes! {person} takes {place} in the closest election [ever|I can remember].
    Governor {person} thanks {place} voters after an all-night {thing}.
    [Cheers|Car horns] all over {place} as the election {thing} goes to {person}.""",
    """merger|takeover|buyout
    {firm} agrees a {number} billion {thing} of {place} Airways.
    Shares in {place} Airways [soar|jump] on the {firm} {thing}.
    Regulators will [examine|review] the {firm} {thing} of {place} Airways.
    {person} will run {place} Airways after the {firm} {thing}.
    What does the {firm} {thing} mean for my {place} Airways [tickets|miles]?""",
    """rocket|probe|lander
    Liftoff! The {firm} {thing} has [launched|cleared the tower] from Cape {place}.
    {firm} says its {thing} reached orbit {number} minutes after launch.
    [Watched|Saw] the {firm} {thing} launch from Cape {place} and [my windows shook|I cried].
    Flight director {person} calls the {firm} {thing} launch [flawless|a textbook climb to orbit].
    Third time lucky for {firm}: the {thing} is in orbit after its Cape {place} launch.""",
    """documentary|musical|thriller
    {person}'s debut {thing} wins the top prize at the {place} Festival.
    A {number}-minute ovation for {person}'s {thing} at the {place} Festival.
    The {place} Festival jury gives its prize to {person}, for a {thing} shot on a phone.
    {person} in tears, accepting the {place} Festival prize. [So deserved|See that {thing}].
    Nobody tipped {person}'s {thing} for the {place} Festival prize.""",
)
LATER_EVENTS = (
    """whale|orca|humpback
    [Volunteers|Rescuers] are trying to free a stranded {thing} in {place} Harbour.
    There is a {thing} stranded in {place} Harbour and [half the town|everyone] has come to help.
    Vet {person} says the stranded {place} {thing} is [calm|breathing well].
    The {thing} stranded in {place} Harbour [may swim|could be out] on the evening tide.
    {number} people with buckets are keeping the stranded {thing} wet at {place} Harbour.""",
    """comet|asteroid|supernova
    Amateur astronomer {person} [discovers|spots] a new {thing} from a [rooftop|garden] in {place}.
    {place} Observatory confirms the {thing} found by {person}.
    You can see {person}'s {thing} with [binoculars|a small telescope] tonight, says {place} Observatory.
    The new {thing} will be named after {person}, the {place} astronomer who saw it first.
    {number} telescopes are pointed at the {thing} that {person} [discovered|found].""",
    """ferry|tram|metro
    {place} {thing} crews [walk out|go on strike] over [pay|night shifts].
    No {thing} in {place} today: the strike is on. [Walking it is|Long queues for taxis].
    Union leader {person} says the {place} {thing} strike could last {number} days.
    Talks to end the {place} {thing} strike have [collapsed|stalled], says {person}.
    The {thing} strike has [emptied|paralysed] the middle of {place}.""",
    """violin|tiara|tapestry
    [Priceless|Famous] {thing} stolen from {place} Museum [overnight|in a four-minute raid].
    Thieves took the {thing} from {place} Museum and left a [cardboard copy|polite note].
    Curator {person} [begs|appeals] for the return of the stolen {place} {thing}.
    {place} Museum is closed while detectives [hunt|search] for the stolen {thing}.
    Reward of {number} thousand for the {thing} stolen from {place} Museum.""",
    """substation|transformer|pylon
    Blackout across {place} after a {thing} [fails|catches fire].
    {firm} Energy blames a [faulty|damaged] {thing} for the {place} blackout.
    {place} blackout: {number} thousand homes without electricity, says {firm} Energy.
    [Candles out|Torches out] in {place}. {firm} Energy says the blackout may last all night.
    Engineers from {firm} Energy are at the {thing} that caused the {place} blackout.""",
    """mammoth|dinosaur|plesiosaur
    [Builders|Workers] unearth a {thing} skeleton under a [car park|playground] in {place}.
    The {place} {thing} skeleton is [almost complete|the best in decades], says Professor {person}.
    A whole {thing} skeleton, in {place}! [I walk past there every day|Right under our feet].
    {person} and team have lifted {number} bones of the {place} {thing} skeleton.
    Queues round the block to see the {thing} skeleton dug up in {place}.""",
    """wildfire|bushfire|blaze
    {thing} [spreads|races] through {place} Forest as firefighters [dig in|call for help].
    Smoke from the {place} Forest {thing} can be seen from {other}.
    {number} crews of firefighters are [battling|holding] the {thing} in {place} Forest.
    Campers [evacuated|led out] from {place} Forest ahead of the {thing}.
    Chief {person} says firefighters have the {place} Forest {thing} half contained.""",
    """toasters|scooters|doorbells
    {firm} recalls {number} thousand smart {thing} that [sing|beep] at midnight.
    The {firm} recall is real: my two {thing} started [singing|beeping] at midnight.
    {firm} boss {person} [apologises|says sorry] and promises refunds for the recalled {thing}.
    A firmware bug is behind the {firm} {thing} recall.
    Unplug your {firm} {thing}, the recall covers every model with that firmware.""",
    """volcano|crater|caldera
    Mount {place} erupts, sending ash {number} hundred metres above the {thing}.
    Flights to {other} [grounded|diverted] by ash from Mount {place}.
    Lava is [glowing|pouring] from the Mount {place} {thing}, and ash is falling like snow.
    Geologist {person} expects the Mount {place} {thing} to throw out ash and lava for weeks.
    The Mount {place} {thing} is awake. [Ash on every car|Lava lighting up the clouds].""",
    """marathon|triathlon|steeplechase
    {person} [smashes|breaks] the {thing} record in {place} by {number} seconds.
    A new {thing} record for {person}, [in borrowed shoes|into a headwind], at {place}!
    The {place} crowd [roared|carried] {person} to that {thing} record.
    {person} only entered the {place} {thing} last week and now holds the record.
    Officials [confirm|ratify] the {thing} record set by {person}.""",
    """penguins|llamas|flamingos
    {number} {thing} escape from {place} Zoo and [head for|take over] the high street.
    The escaped {place} Zoo {thing} are [in the fountain|outside the bakery] now.
    Keeper {person} asks people not to feed the {thing} that escaped from {place} Zoo.
    Late for work because of escaped {thing}. Thank you, {place} Zoo.
    {place} Zoo says most of the escaped {thing} are [safely back|home for lunch].""",
    """galleon|longship|steamer
    {firm} divers find the wreck of a {thing} off {place} Point, [cargo and all|bell still hanging].
    The {place} Point wreck is a {thing} lost centuries ago, says historian {person}.
    {person}'s first pictures of the {thing} wreck off {place} Point are [eerie|stunning].
    {number} crates raised from the {thing} wreck by {firm} at {place} Point.
    A torn net led {person} to the {place} Point {thing} wreck.""",
    """blizzard|snowstorm|avalanche
    {thing} traps {number} people on {place} Ridge, and an emergency is declared.
    Rescue crews are [inching|crawling] up {place} Ridge to the people caught in the {thing}.
    The {place} Ridge road is blocked by the {thing}, with storm warnings out as far as {other}.
    Innkeeper {person} is sheltering the survivors of the {place} Ridge {thing}.
    Still stranded on {place} Ridge after the {thing}, with no power and snow to the windows.""",
    """pumpkin|cabbage|turnip
    Giant {thing} grown by {person} breaks the scales at {place} Fair.
    It took a [forklift|crane] to get {person}'s giant {thing} into {place} Fair.
    {person} says the secret of the giant {thing} is [seaweed|opera].
    The giant {thing} at {place} Fair weighs as much as {number} sheep.
    Judges at {place} Fair [crown|salute] {person} and that giant {thing}.""",
    """grandmaster|champion|computer
    Schoolgirl {person} beats a chess {thing} in {number} moves at the {place} Open.
    Checkmate! {person} has beaten the {thing} at the {place} chess Open.
    The chess {thing} [resigns|gives up] against {person}, and {place} is on its feet.
    {person} learned chess in {other} and has just beaten a {thing} at {place}.
    Replaying {person}'s chess win over the {thing} at {place}. [That sacrifice|That rook]!""",
    """tornado|cyclone|hailstorm
    A {thing} [tears|rips] the roofs off {number} houses in {place}.
    Roofs gone all over {place} after the {thing}. [Nobody badly hurt|Shelters are open].
    Forecaster {person} says the {place} {thing} is heading for {other}.
    The {thing} went through {place} in minutes and left roofs in the [fields|trees].
    {person} filmed the {thing} lifting roofs in {place}.""",
    """malaria|measles|cholera
    {firm} says its {thing} vaccine passed a trial at {place} Hospital.
    Doctor {person} calls the {firm} {thing} vaccine [a turning point|the best news in years].
    The {firm} vaccine stopped {thing} in {number} villages around {place}.
    {place} Hospital will give the {firm} {thing} vaccine from [spring|autumn].
    A {thing} vaccine that works! Well done, {person} and {firm}.""",
    """ransomware|malware|phishing
    Hackers hit {firm} Bank with {thing}, and cash machines are [down|dark] across {place}.
    {firm} Bank admits the {thing} hackers took {number} thousand passwords.
    Analyst {person} traced the {firm} Bank hackers through their {thing}.
    My {firm} Bank card is no use anywhere in {place}. Thanks, hackers.
    Change your {firm} Bank passwords, says {person}, after the {thing} attack.""",
    """molasses|gravel|timber
    Freight train derails at {place} Junction, spilling {thing} over the tracks.
    {number} wagons of {thing} are off the tracks at {place} Junction.
    No train to {other} until the {thing} is cleared from {place} Junction.
    Signaller {person} stopped an express just short of the {place} Junction wagons.
    The {firm} freight train is on its side at {place} Junction, {thing} everywhere.""",
    """bribery|expenses|lobbying
    Minister {person} resigns over the {firm} {thing} scandal.
    {person} is gone. The {firm} {thing} scandal has claimed a minister.
    [Leaked letters|Secret accounts] tie minister {person} to the {firm} {thing} scandal.
    {number} days after the {firm} scandal broke, {person} resigns.
    Reporters are camped outside {person}'s house in {place} over the {thing} scandal.""",
    """cavers|miners|scouts
    All {number} {thing} trapped in {place} Cavern have been [winched out|brought up] alive.
    The {thing} trapped in {place} Cavern are out! [Hugs all round|Bells are ringing].
    {person} crawled for hours to reach the trapped {thing} in {place} Cavern.
    A drill from {other} broke through to the {thing} in {place} Cavern.
    The last of the {place} Cavern {thing} is up, says {person}.""",
    """portrait|sketch|seascape
    A lost {thing} by {person} fetches {number} million at auction in {place}.
    The {person} {thing} sold at the {place} auction hung in a [barn|chip shop] for decades.
    A mystery bidder from {other} takes the {person} {thing} at auction.
    Gasps at the {place} auction as the hammer falls on the {person} {thing}.
    {number} million for a {thing} by {person}! The {place} auction went wild.""",
    """reunion|farewell|comeback
    Singer {person} announces a {thing} concert at {place} Arena.
    The {person} {thing} concert at {place} Arena sold out in {number} seconds.
    Got seats for {person} at {place} Arena! [Still shaking|Back row, do not care].
    {person} adds a second {thing} concert, in {other}.
    Fans of singer {person} are already camping outside {place} Arena.""",
    """tanker|freighter|dredger
    A {firm} {thing} has run aground and is blocking the {place} Canal.
    {number} ships are waiting behind the {firm} {thing} in the {place} Canal.
    Tugs are [heaving|pulling] at the {thing} aground in the {place} Canal.
    Captain {person} blames a gust for wedging the {firm} {thing} across the {place} Canal.
    The {place} Canal is still blocked, and ships are turning for {other}.""",
)
