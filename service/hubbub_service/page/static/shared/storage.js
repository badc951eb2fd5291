// What the browser keeps between visits. It may refuse to keep anything, and the page must still work.

export function recall(name) {
  try {
    return sessionStorage.getItem(`hubbub.${name}`) ?? localStorage.getItem(`hubbub.${name}`);
  } catch {
    return null;
  }
}

/** Kept for this tab only, unless `lasting`. An empty value is forgotten. */
export function remember(name, value, { lasting = false } = {}) {
  try {
    for (const storage of [sessionStorage, localStorage]) storage.removeItem(`hubbub.${name}`);
    if (value) (lasting ? localStorage : sessionStorage).setItem(`hubbub.${name}`, value);
  } catch {
    // Storage is refused, so the value lasts only as long as the page does.
  }
}
