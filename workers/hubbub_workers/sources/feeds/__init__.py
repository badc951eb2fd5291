"""RSS, Atom and JSON Feed as a live source: addresses, files and OPML lists of them, polled."""
