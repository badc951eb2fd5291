// Tells whether someone is using a pane, so that its contents do not move while they read.

// A pointer left resting on the pane must not stop its updates for good.
const ABANDONED_MS = 120_000;
const TOUCH_MS = 5_000;
const SCROLLED_PIXELS = 80;

const WORDS = [
  "title",
  "title_post_id",
  "retitled",
  "headline",
  "category",
  "places",
  "entities",
  "posts",
  "links",
];

/** The part of a story that is not updated while someone reads it. */
export const wordsOf = (story) => Object.fromEntries(WORDS.map((name) => [name, story[name]]));

/** Returns a function that tells whether the pane is in use. `onLeave` is called as the pointer or focus leaves. */
export function watchAttention(pane, onLeave) {
  let [isPointedAt, activeAt, touchedAt] = [false, 0, 0];
  const noteActivity = () => (activeAt = Date.now());
  const leave = () => setTimeout(onLeave, 300);
  for (const type of ["pointermove", "pointerdown"]) {
    pane.addEventListener(type, (event) => {
      isPointedAt = event.pointerType !== "touch";
      touchedAt = isPointedAt ? 0 : Date.now();
      noteActivity();
    });
  }
  pane.addEventListener("pointerleave", () => {
    isPointedAt = false;
    leave();
  });
  pane.addEventListener("focusin", noteActivity);
  pane.addEventListener("focusout", leave);
  pane.addEventListener("keydown", noteActivity);
  // On a phone it is the page that scrolls.
  for (const scroller of [pane, document]) scroller.addEventListener("scroll", noteActivity);

  return () => {
    const selection = getSelection();
    const isReading =
      pane.scrollTop + scrollY > SCROLLED_PIXELS ||
      pane.querySelector("a:focus-visible, button:focus-visible") !== null ||
      (!selection.isCollapsed && pane.contains(selection.anchorNode));
    const isTouched = Date.now() - touchedAt < TOUCH_MS;
    return (isPointedAt || isReading || isTouched) && Date.now() - activeAt < ABANDONED_MS;
  };
}
